package firesale

import (
	"context"
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// negligible is the largest relative change in a discount that ends the rounds:
// a few units in the last place. Anything looser would stop near a tipping
// point, where discounts crawl for a long time before they collapse. With this,
// the answer is the exact equilibrium of depths that differ by rounding.
const negligible = 1e-15

// A solver finds the equilibrium of one shock after another, reusing its memory.
type solver struct {
	*Problem
	clearer   *contagion.Clearer
	cleared   *contagion.Result
	hits      []contagion.Hit // the shock, and the fall in the value of holdings
	falls     []float64       // in the value of holdings, by holder
	shares    []float64       // sold, by holder
	sold      []float64       // by asset
	discounts []float64
	progress  func(done, total int) // may be nil
}

func (p *Problem) solver() *solver {
	return &solver{
		Problem: p, clearer: p.system.NewClearer(), hits: make([]contagion.Hit, p.system.Net.Size()),
		falls: make([]float64, len(p.holders)), shares: make([]float64, len(p.holders)),
		sold: make([]float64, len(p.Depths)), discounts: make([]float64, len(p.Depths)),
	}
}

// extremes returns the discounts from which the rounds start: none, or for the worst equilibrium, those of selling all.
func (p *Problem) extremes() []float64 {
	discounts := make([]float64, len(p.Depths))
	if p.Worst {
		for asset, held := range p.held {
			discounts[asset] = p.Impact(held / p.Depths[asset])
		}
	}
	return discounts
}

// settle leaves the solver at the equilibrium of a shock. The discounts start
// below those of the best equilibrium, or above those of the worst.
func (s *solver) settle(ctx context.Context, shock []contagion.Hit, start []float64) (err error) {
	copy(s.discounts, start)
	copy(s.hits, shock)
	reached := 0.0
	for round := range s.mostRounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.markToMarket(shock)
		if s.cleared, err = s.clearer.Clear(ctx, s.hits); err != nil {
			return err
		}
		s.sell()
		change := s.reprice()
		if s.progress != nil {
			// The rounds end when all the digits of the discounts have settled, or when there are none left.
			const parts = 1000
			reached = max(reached, math.Log(change)/math.Log(negligible), float64(round)/float64(s.mostRounds))
			done := parts
			if change > 0 {
				done = min(int(parts*reached), parts-1)
			}
			s.progress(done, parts)
		}
		if change == 0 {
			return nil
		}
	}
	return fmt.Errorf("the fire sale has not converged after %s rounds: "+
		"the system is so near a tipping point that prices could still either hold or collapse; "+
		"a slightly different shock, floor or depth will show each side",
		words.Number(s.mostRounds))
}

// markToMarket adds to the shock what each bank's holdings have lost.
func (s *solver) markToMarket(shock []contagion.Hit) {
	for i := range s.holders {
		h, fall := &s.holders[i], 0.0
		for _, x := range h.holdings {
			fall += x.Amount * s.discounts[x.Asset]
		}
		s.falls[i], s.hits[h.bank].Loss = fall, shock[h.bank].Loss+fall
	}
}

// sell has each bank sell the share of its holdings that takes it back to the floor.
func (s *solver) sell() {
	clear(s.sold)
	for i := range s.holders {
		h := &s.holders[i]
		equity := s.equity(s.cleared.Outcome(h.bank))
		// Selling 1 to repay debt leaves equity as it is, but lowers the equity that the floor asks for by φ.
		lacks, freed := s.Floor*(equity+h.debt)-equity, s.Floor*(h.total-s.falls[i])
		if lacks <= h.tie {
			// Under √x the first sale moves the price without bound, so a bank
			// exactly at the floor must not be tipped by rounding.
			s.shares[i] = 0
			continue
		}
		share := 1.0
		if lacks < freed {
			share = lacks / freed
		}
		s.shares[i] = share
		for _, x := range h.holdings {
			s.sold[x.Asset] += share * x.Amount
		}
	}
}

// reprice moves the discounts to those of the amounts sold, and returns the largest
// relative change, or 0 if none moved. None moves back, so rounding cannot make them circle.
func (s *solver) reprice() (change float64) {
	for asset, was := range s.discounts {
		now := s.Impact(s.sold[asset] / s.Depths[asset])
		if s.Worst && now < was*(1-negligible) || !s.Worst && now > was*(1+negligible) {
			s.discounts[asset], change = now, max(change, math.Abs(now-was)/max(now, was))
		}
	}
	return change
}

// equity is assets less debts at face value. In the paper's model, net worth is
// what is left after default, so the debt that went unpaid comes off it.
func (p *Problem) equity(o contagion.Outcome) float64 {
	if p.system.Model.IsPaper() {
		return o.NetWorth - o.Owed*(1-o.Value)
	}
	return o.NetWorth
}
