package contagion

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A StressTest is the result of shocking every bank in turn.
type StressTest struct {
	Failures    []int     // of other banks, when this one is shocked
	Losses      []float64 // on interbank loans, beyond those without a shock
	DebtRank    []float64 // nil under the other models
	TimesFailed []int     // how many of the other banks' shocks leave this one failed
}

// calm is the state of the system without a shock.
type calm struct {
	failed    []bool
	sent, cut []float64
}

func (s *System) calm(ctx context.Context) (calm, error) {
	solver, n := s.solver(), s.Net.Size()
	c := calm{make([]bool, n), make([]float64, n), make([]float64, n)}
	err := solver.Run(ctx, clearing.NoBank, clearing.Terms{})
	for _, bank := range solver.Reached() {
		c.failed[bank], c.sent[bank], c.cut[bank] = solver.Failed(bank), solver.Sent(bank), solver.Cut(bank)
	}
	return c, s.explain(err)
}

// FailedUnshocked names the banks that fail without any shock.
func (s *System) FailedUnshocked(ctx context.Context) (names []string, err error) {
	before, err := s.calm(ctx)
	for bank, failed := range before.failed {
		if failed {
			names = append(names, s.Net.Names[bank])
		}
	}
	return names, err
}

// eachShock shocks every bank in turn. Each worker calls setup once, and then
// the function that it returned with the solver's state after each shock.
func (s *System) eachShock(ctx context.Context, job parallel.Job, setup func(*clearing.Solver) func(shocked int32)) error {
	job.Tasks, job.Batch = s.Net.Size(), 256
	return s.explain(job.Run(ctx, func(int) (func(context.Context, int) error, error) {
		solver := s.solver()
		record := setup(solver)
		return func(ctx context.Context, task int) error {
			bank := int32(task)
			err := solver.Run(ctx, bank, s.terms(bank, true))
			if err == nil {
				record(bank)
			}
			return err
		}, solver.Settle(ctx)
	}))
}

// Stress shocks every bank in turn.
func (s *System) Stress(ctx context.Context, job parallel.Job) (*StressTest, error) {
	before, err := s.calm(ctx)
	if err != nil {
		return nil, err
	}
	n := s.Net.Size()
	out := &StressTest{Failures: make([]int, n), Losses: make([]float64, n), TimesFailed: make([]int, n)}
	var weights []float64
	if s.Model.DebtRank {
		out.DebtRank, weights = make([]float64, n), s.AssetShares()
	}
	links, debts := s.links(), make([]float64, n)
	for bank := range debts {
		debts[bank] = links.Debt(int32(bank))
	}
	felled := make([]atomic.Int32, n)
	err = s.eachShock(ctx, job, func(solver *clearing.Solver) func(int32) {
		return func(shocked int32) {
			out.Failures[shocked] = solver.Failures()
			for _, bank := range solver.Reached() {
				out.Losses[shocked] += (solver.Sent(bank) - before.sent[bank]) * debts[bank]
				if bank == shocked {
					continue
				}
				if solver.Failed(bank) && !before.failed[bank] {
					felled[bank].Add(1)
				}
				if weights != nil {
					out.DebtRank[shocked] += weights[bank] * (solver.Cut(bank) - before.cut[bank])
				}
			}
		}
	})
	for bank := range int32(n) {
		out.TimesFailed[bank] = int(felled[bank].Load())
		if before.failed[bank] {
			out.TimesFailed[bank] = n - 1
		}
	}
	return out, err
}

// AssetShares returns each bank's share of all assets, its weight in the DebtRank score.
func (s *System) AssetShares() []float64 {
	shares, total := make([]float64, s.Net.Size()), 0.0
	for bank := range shares {
		sheet := s.Sheet(int32(bank))
		external, _ := sheet.External()
		shares[bank] = external + sheet.Lent
		total += shares[bank]
	}
	for bank := range shares {
		if total > 0 {
			shares[bank] /= total
		}
	}
	return shares
}

// A Victim is a bank that a shock brings down, and how many loans away it is.
type Victim struct{ Bank, Distance int32 }

// Victims lists, for each bank, the others that fail because it is shocked, nearest first.
func (s *System) Victims(ctx context.Context, job parallel.Job) ([][]Victim, error) {
	before, err := s.calm(ctx)
	if err != nil {
		return nil, err
	}
	victims := make([][]Victim, s.Net.Size())
	err = s.eachShock(ctx, job, func(solver *clearing.Solver) func(int32) {
		search := network.NewSearch(&s.Net.Links)
		return func(shocked int32) {
			felled := func(bank int32) bool { return bank != shocked && solver.Failed(bank) && !before.failed[bank] }
			wanted := 0
			for _, bank := range solver.Reached() {
				if felled(bank) {
					wanted++
				}
			}
			var found []Victim
			search.From([]int32{shocked}, func(bank int32, distance int) bool {
				if felled(bank) {
					found = append(found, Victim{bank, int32(distance)})
				}
				return len(found) < wanted
			})
			slices.SortFunc(found, func(a, b Victim) int {
				return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.Bank, b.Bank))
			})
			victims[shocked] = found
		}
	})
	return victims, err
}
