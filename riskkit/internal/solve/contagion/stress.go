package contagion

import (
	"cmp"
	"context"
	"slices"
	"sync"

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

// Stress shocks every bank in turn.
func (s *System) Stress(ctx context.Context, job parallel.Job) (*StressTest, error) {
	calm, err := s.Calm(ctx)
	if err != nil {
		return nil, err
	}
	return calm.Stress(ctx, job)
}

// Stress shocks every bank in turn.
func (c *Calm) Stress(ctx context.Context, job parallel.Job) (*StressTest, error) {
	s, calm := &c.system, c.states
	n := s.Net.Size()
	out := &StressTest{Failures: make([]int, n), Losses: make([]float64, n), TimesFailed: make([]int, n)}
	var weights []float64
	if s.Model.DebtRank {
		out.DebtRank, weights = make([]float64, n), s.AssetShares()
	}
	debts := s.debts(c.engine)
	var counting sync.Mutex
	var counts [][]int32 // of each bank's failures, by worker
	err := c.eachShock(ctx, job, s.allBanks(), func() recorder {
		felled := make([]int32, n)
		counting.Lock()
		defer counting.Unlock()
		counts = append(counts, felled)
		return func(shocked int32, failures int, states []clearing.State) {
			losses, score := 0.0, 0.0
			for i := range states {
				now := &states[i]
				before := &calm[now.Bank]
				if losses += (now.Sent - before.Sent) * debts[now.Bank]; now.Bank == shocked {
					continue
				}
				if now.Failed {
					felled[now.Bank]++
				}
				if weights != nil {
					score += weights[now.Bank] * (now.Cut - before.Cut)
				}
			}
			if out.Failures[shocked], out.Losses[shocked] = failures, losses; weights != nil {
				out.DebtRank[shocked] = score
			}
		}
	})
	for bank := range n {
		for _, felled := range counts {
			out.TimesFailed[bank] += int(felled[bank])
		}
		// Where each bank sends once, a shock can spare one that fails without it.
		if calm[bank].Failed && !s.Model.Once {
			out.TimesFailed[bank] = n - 1
		}
	}
	return out, err
}

// debts returns what each bank owes the others, as the model counts it.
func (s *System) debts(e *engine) []float64 {
	if !s.Model.capped {
		return s.Net.Borrowed
	}
	debts := make([]float64, s.Net.Size())
	for bank := range debts {
		debts[bank] = e.links.Debt(int32(bank))
	}
	return debts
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
func (c *Calm) Victims(ctx context.Context, job parallel.Job) ([][]Victim, error) {
	s, calm := &c.system, c.states
	victims := make([][]Victim, s.Net.Size())
	err := c.eachShock(ctx, job, s.allBanks(), func() recorder {
		search, felled := network.NewSearch(&s.Net.Links), make([]bool, len(calm))
		return func(shocked int32, _ int, states []clearing.State) {
			wanted := 0
			for _, now := range states {
				if now.Bank != shocked && now.Failed && !calm[now.Bank].Failed {
					felled[now.Bank] = true
					wanted++
				}
			}
			var found []Victim
			search.From([]int32{shocked}, func(bank int32, distance int) bool {
				if felled[bank] {
					found = append(found, Victim{bank, int32(distance)})
				}
				return len(found) < wanted
			})
			for _, now := range states {
				felled[now.Bank] = false
			}
			slices.SortFunc(found, func(a, b Victim) int {
				return cmp.Or(cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.Bank, b.Bank))
			})
			victims[shocked] = found
		}
	})
	return victims, err
}
