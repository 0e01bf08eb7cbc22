package firesale

import (
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// A Result is the equilibrium after one shock.
type Result struct {
	Banks     []Outcome
	Sold      []float64 // by asset, at the prices before any sale
	Discounts []float64 // by asset
}

// An Outcome is what became of one bank. Its equity has fallen by ShockLoss,
// PriceLoss and Loss, which is that on its loans.
type Outcome struct {
	contagion.Outcome
	SoldShare float64
	ShockLoss float64
	PriceLoss float64 // on all its holdings, sold or kept
}

// Solve finds the equilibrium after each bank takes its hit.
func (p *Problem) Solve(ctx context.Context, shock []contagion.Hit) (*Result, error) {
	return p.SolveShowing(ctx, shock, nil)
}

// SolveShowing is Solve that tells progress, unless it is nil, how near the equilibrium each round has come.
func (p *Problem) SolveShowing(
	ctx context.Context, shock []contagion.Hit, progress func(done, total int),
) (*Result, error) {
	if err := p.system.CheckHits(shock); err != nil {
		return nil, err
	}
	s := p.solver()
	s.progress = progress
	if err := s.settle(ctx, shock, p.extremes()); err != nil {
		return nil, err
	}
	r := &Result{Banks: make([]Outcome, len(shock)), Sold: slices.Clone(s.sold), Discounts: slices.Clone(s.discounts)}
	for bank, hit := range shock {
		r.Banks[bank] = Outcome{Outcome: s.cleared.Outcome(int32(bank)), ShockLoss: p.system.Cost(int32(bank), hit)}
	}
	for i, h := range p.holders {
		r.Banks[h.bank].SoldShare, r.Banks[h.bank].PriceLoss = s.shares[i], s.priceLoss(i, shock[h.bank])
	}
	return r, nil
}

// priceLoss is the fall in the value of a holder's assets, or less if the shock
// has left it less than that to lose.
func (s *solver) priceLoss(holder int, shock contagion.Hit) float64 {
	bank, fall := s.holders[holder].bank, s.falls[holder]
	if left := s.system.Cost(bank, s.hits[bank]) - s.system.Cost(bank, shock); left < fall-s.holders[holder].tie {
		return max(left, 0)
	}
	return fall
}
