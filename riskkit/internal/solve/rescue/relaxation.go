package rescue

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A relaxation bounds the cost of a branch from below. In place of each bank's equation,
//
//	cash_i + gap_i ≥ lack_i + Σ_j share_ij·gap_j
//
// it charges a price from 0 to 1 for each unit by which that is broken. The banks then no longer
// depend on each other: each has a cost if it is saved and a cost if it is not, and the cheapest
// are saved. Whatever the prices, no real choice costs less.
type relaxation struct {
	*Problem
	fates       []fate
	open        []int
	wanted      int       // of the open banks, to be saved
	least, most []float64 // of each bank's need
	prices      []float64

	// These are for the last prices that were evaluated.
	chosen     []bool
	dearer     []float64 // how much more it costs to save a bank than to abandon it
	cash, gaps []float64
}

// evaluate returns the bound, and leaves the open banks sorted with the chosen first.
func (r *relaxation) evaluate() (bound float64) {
	for bank, price := range r.prices {
		r.cash[bank], r.gaps[bank] = r.least[bank], r.least[bank]
		perGap := weighed(&r.shares.Links, bank, r.prices) - price
		if perGap < 0 {
			r.gaps[bank] = r.most[bank]
		}
		bound += price*r.lack[bank] + perGap*r.gaps[bank]
		r.dearer[bank], r.chosen[bank] = (1-price)*r.cash[bank]-perGap*r.gaps[bank], r.fates[bank] == solvent
	}
	slices.SortFunc(r.open, func(a, b int) int { return cmp.Compare(r.dearer[a], r.dearer[b]) })
	for _, bank := range r.open[:r.wanted] {
		r.chosen[bank] = true
	}
	for bank, chosen := range r.chosen {
		if chosen {
			bound, r.gaps[bank] = bound+r.dearer[bank], 0
		} else {
			r.cash[bank] = 0
		}
	}
	return bound
}

// raise moves the prices towards a bound above a limit, by the subgradient method, and ends at the best that it met.
// Each price moves in inverse proportion to its bank's gap without help, so that small banks count as much as large ones.
func (r *relaxation) raise(limit float64) (steps int, bound float64) {
	// The bound is valid whatever these are. They only affect how soon it is high enough.
	const (
		mostSteps = 40
		overshoot = 1.002 // each step aims this far above the limit, so that it can pass it and not just approach it
		slowing   = 0.85  // the steps shrink by this factor whenever one fails to raise the bound
		memory    = 0.7   // the share of the last direction that the next keeps, which damps zigzags
	)
	m := len(r.prices)
	r.chosen, r.dearer, r.cash, r.gaps = make([]bool, m), make([]float64, m), make([]float64, m), make([]float64, m)
	best, broken, direction, pace := slices.Clone(r.prices), make([]float64, m), make([]float64, m), 1.0
	for bound = math.Inf(-1); steps < mostSteps; steps++ {
		now := r.evaluate()
		if now > bound {
			bound = now
			copy(best, r.prices)
		} else {
			pace *= slowing
		}
		if bound > limit {
			return steps, bound
		}
		floats.SubTo(broken, r.lack, r.cash)
		floats.Sub(broken, r.gaps)
		passOn(&r.shares.Links, broken, r.gaps)
		length := 0.0
		for bank, price := range r.prices {
			d := memory*direction[bank] + broken[bank]
			if price == 0 && d < 0 || price == 1 && d > 0 {
				d = 0
			}
			direction[bank], length = d, length+d*d/r.Problem.gaps[bank]
		}
		if length == 0 {
			break
		}
		for bank, d := range direction {
			r.prices[bank] = max(0, min(1, r.prices[bank]+pace*(overshoot*limit-now)/length*d/r.Problem.gaps[bank]))
		}
	}
	copy(r.prices, best)
	return steps, r.evaluate()
}

// settle fixes the fate of each open bank whose other fate would add more than some room to the bound.
func (r *relaxation) settle(room float64) (settled bool) {
	lastIn, firstOut := r.dearer[r.open[r.wanted-1]], r.dearer[r.open[r.wanted]]
	for _, bank := range r.open {
		switch {
		case r.chosen[bank] && firstOut-r.dearer[bank] > room:
			r.fates[bank], settled = solvent, true
		case !r.chosen[bank] && r.dearer[bank]-lastIn > room:
			r.fates[bank], settled = abandoned, true
		}
	}
	return settled
}

// mostTelling returns the open bank whose fate would narrow the other banks' ranges most.
func (r *relaxation) mostTelling() int {
	weight := func(bank int) float64 {
		return r.most[bank]*r.shares.Borrowed[bank] + r.most[bank] - r.least[bank]
	}
	return slices.MaxFunc(r.open, func(a, b int) int { return cmp.Compare(weight(a), weight(b)) })
}
