package firesale

import (
	"context"
	"fmt"
	"sync/atomic"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// A StressTest is the result of shocking every bank in turn, with a fire sale after each.
type StressTest struct {
	contagion.StressTest
	PriceLosses []float64 // on all banks' holdings, beyond those without a shock
	Calm        *Result   // the equilibrium without a shock
}

// Stress shocks every bank in turn.
func (p *Problem) Stress(ctx context.Context, job parallel.Job) (*StressTest, error) {
	n := p.system.Net.Size()
	calm, err := p.SolveShowing(ctx, make([]contagion.Hit, n), func(int, int) { job.Report(0) })
	if err != nil {
		return nil, err
	}
	out := &StressTest{StressTest: *p.system.NewStressTest(), Calm: calm, PriceLosses: make([]float64, n)}
	var weights []float64
	if p.system.Model.DebtRank {
		weights = p.system.AssetShares()
	}
	// No loss exceeds a bank's loans and holdings.
	newSums := func() *contagion.Sums {
		return contagion.NewSums(n, func(bank int32) float64 {
			sheet := p.system.Sheet(bank)
			external, _ := sheet.External()
			return external + p.system.FaceValue()*sheet.Lent
		})
	}
	caused, sums := make([]float64, n), make([]*contagion.Sums, job.Workers)
	start := calm.Discounts // no shock lowers them
	if p.Worst {
		start = p.extremes()
	}
	felled := make([]atomic.Int32, n)
	job.Tasks, job.Batch = n, 1
	err = job.Run(ctx, func(worker int) (func(context.Context, int) error, error) {
		s, shock := p.solver(), make([]contagion.Hit, n)
		sums[worker] = newSums()
		return func(ctx context.Context, shocked int) error {
			clear(shock)
			shock[shocked].Share = p.system.Severity
			if err := s.settle(ctx, shock, start); err != nil {
				return fmt.Errorf("with %s shocked: %w", words.Quote(p.system.Net.Names[shocked]), err)
			}
			out.record(s, shocked, weights, felled)
			charge := func(bank int32, loss float64) {
				if int(bank) != shocked {
					caused[shocked] += loss
					sums[worker].Add(bank, loss)
				}
			}
			for bank, loss := range s.cleared.Loss {
				charge(int32(bank), loss-calm.Banks[bank].Loss)
			}
			for i, h := range p.holders {
				loss := s.priceLoss(i, shock[h.bank]) - calm.Banks[h.bank].PriceLoss
				out.PriceLosses[shocked] += loss
				charge(h.bank, loss)
			}
			return nil
		}, nil
	})
	all, suffered := newSums(), make([]float64, n)
	for _, part := range sums {
		all.Join(part)
	}
	for bank := range felled {
		out.TimesFailed[bank], suffered[bank] = int(felled[bank].Load()), all.Sum(int32(bank))
	}
	out.Contagion, out.Vulnerability = p.system.Indices(caused, suffered)
	return out, err
}

// record takes in the failures and the losses on loans after one shock.
func (t *StressTest) record(s *solver, shocked int, weights []float64, felled []atomic.Int32) {
	for _, bank := range s.cleared.Reached {
		fall := t.Calm.Banks[bank].Value - s.cleared.Value[bank]
		t.Losses[shocked] += fall * s.system.FaceValue() * s.system.Net.Borrowed[bank]
		if int(bank) == shocked {
			continue
		}
		if s.cleared.Failed[bank] {
			t.Failures[shocked]++
			t.FailedAssets[shocked] += s.system.Assets(bank)
			felled[bank].Add(1)
		}
		if weights != nil {
			t.DebtRank[shocked] += weights[bank] * fall
		}
	}
}
