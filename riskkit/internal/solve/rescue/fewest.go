package rescue

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/model"
)

// Work is counted in banks and loans visited, never in time, so the same input always gets the same answer.
const (
	searchWork = 3e9  // beyond this, each step of the search prices only its likeliest banks
	mostWork   = 3e11 // if even a few banks at each step would take more, the search is refused
	proofWork  = 2e9  // what is spent on trying to prove the plan the best
)

// FewestDefaults finds the least cash that leaves the fewest defaults within a budget. It grows
// a good plan bank by bank, and then spends a fixed amount of work on proving it the best or finding a better one.
func (p *Problem) FewestDefaults(ctx context.Context, budget float64) (*Plan, error) {
	if plan := p.obvious(budget); plan != nil {
		return plan, nil
	}
	return p.fewestDefaults(ctx, budget, proofWork)
}

func (p *Problem) fewestDefaults(ctx context.Context, budget, work float64) (*Plan, error) {
	pricer := p.newPricer()
	best, err := pricer.grow(ctx, budget*(1+rounding))
	if err != nil {
		return nil, err
	}
	proof := &prover{pricer: pricer, best: best, budget: budget * (1 + rounding), work: work}
	fewest, cheapest, err := proof.run(ctx)
	return &Plan{Cash: p.byBank(proof.best.cash()), Proven: fewest && cheapest, Fewest: fewest}, err
}

// A choice is a set of banks to save, and what comes of it. Giving cash to a bank that still defaults is never a
// cheaper way to save another, so every plan worth having is such a choice.
type choice struct {
	saved   []bool
	needs   []float64 // what each bank then lacks, or 0: its cash if it is saved, and otherwise its gap
	cost    float64
	solvent int // the banks that pay in full, whether they are given cash or not
}

func (c *choice) beats(other *choice) bool {
	return c.solvent > other.solvent || c.solvent == other.solvent && c.cost < other.cost*(1-rounding)
}

func (c *choice) cash() []float64 {
	cash := slices.Clone(c.needs)
	for bank, saved := range c.saved {
		if !saved {
			cash[bank] = 0
		}
	}
	return cash
}

// A pricer clears the network with some banks held to paying in full.
type pricer struct {
	*Problem
	solver clearing.Solver
	saved  []bool
}

func (p *Problem) newPricer() *pricer {
	r := &pricer{Problem: p}
	r.solver.Problem = clearing.Problem{Links: &p.loans.Links, Cap: 1, Terms: func(bank int32) clearing.Terms {
		if r.saved[bank] {
			return clearing.Terms{Start: math.Inf(1), Fail: math.Inf(1)}
		}
		lack, owed := p.lack[bank], p.owed[bank]
		return clearing.Terms{Start: model.Tolerance*owed - lack, Fail: math.Inf(1), Base: lack / owed, Slope: 1 / owed}
	}}
	return r
}

// sweepWork is the work of visiting every bank and loan once.
func (r *pricer) sweepWork() float64 { return float64(len(r.banks) + len(r.loans.Creditors)) }

// price works out what comes of saving some banks. The choice keeps saved, which must not change afterwards.
func (r *pricer) price(ctx context.Context, saved []bool) (*choice, error) {
	r.saved = saved
	r.solver.Load()
	if err := cmp.Or(r.solver.RunAll(ctx, nil), ctx.Err()); err != nil {
		return nil, err
	}
	c := &choice{saved: saved, needs: make([]float64, len(saved))}
	for bank, held := range saved {
		if need := r.lack[bank] + r.solver.Loss(int32(bank)); need >= model.Tolerance*r.owed[bank] {
			c.needs[bank] = need
		}
		if held {
			c.cost += c.needs[bank]
		}
		if held || c.needs[bank] == 0 {
			c.solvent++
		}
	}
	return c, nil
}

// grow starts from saving nobody. At each step it adds the bank, of those that the budget allows, with the least
// added cost for each default avoided. It returns the best choice that it priced on the way.
func (r *pricer) grow(ctx context.Context, budget float64) (best *choice, err error) {
	const fewestTried = 3
	m := len(r.banks)
	each := float64(m) * usualSweeps * r.sweepWork() // of trying one bank at every step
	if fewestTried*each > mostWork {
		return nil, fmt.Errorf("%s in default, with %s among them, are too many to search for the fewest defaults; "+
			"use another rule, or a smaller shock",
			words.Count(m, "bank"), words.Count(len(r.loans.Creditors), "loan"))
	}
	if best, err = r.price(ctx, make([]bool, m)); err != nil {
		return nil, err
	}
	for now := best; now != nil; {
		var next *choice
		least, candidates := math.Inf(1), r.likeliest(now)
		for _, bank := range candidates[:min(len(candidates), max(fewestTried, int(searchWork/each)))] {
			saved := slices.Clone(now.saved)
			saved[bank] = true
			c, err := r.price(ctx, saved)
			if err != nil {
				return nil, err
			}
			if c.cost > budget {
				continue
			}
			if rate := (c.cost - now.cost) / float64(c.solvent-now.solvent); rate < least {
				next, least = c, rate
			}
			if c.beats(best) {
				best = c
			}
		}
		now = next
	}
	return best, nil
}

// likeliest lists the banks that are still in default, with those first that seem cheapest to save. That goes by a
// bank's gap, less the part of it that is owed to saved banks, since paying that part lowers what they need.
func (r *pricer) likeliest(c *choice) (banks []int) {
	helped, costs := make([]float64, len(c.saved)), make([]float64, len(c.saved))
	for bank, cash := range c.cash() {
		if cash > 0 {
			helped[bank] = 1
		}
	}
	for bank, need := range c.needs {
		if need > 0 && !c.saved[bank] {
			banks, costs[bank] = append(banks, bank), need*(1-weighed(&r.shares.Links, bank, helped))
		}
	}
	slices.SortStableFunc(banks, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	return banks
}
