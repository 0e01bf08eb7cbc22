package rescue

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A prover searches every choice by branch and bound. It settles the banks' fates one at a time,
// and leaves a branch as soon as a lower bound shows that all its choices cost too much.
type prover struct {
	*pricer
	best   *choice
	budget float64
	work   float64 // that is left
	target int     // a choice is wanted if it leaves so many banks solvent, and beats the best
}

type fate uint8

const (
	open fate = iota
	solvent
	abandoned // it gets nothing, and defaults
)

var errOutOfWork = errors.New("out of work")

// run improves the best choice. It reports whether no choice within the budget leaves fewer
// defaults, and then whether none leaves as few for less.
func (p *prover) run(ctx context.Context) (fewest, cheapest bool, err error) {
	search := func(target int) error {
		p.target = target
		return p.visit(ctx, make([]fate, len(p.banks)), slices.Repeat([]float64{0.5}, len(p.banks)))
	}
	for before := -1; err == nil && p.best.solvent > before; {
		before = p.best.solvent
		err = search(before + 1)
	}
	if fewest = err == nil; fewest {
		err = search(p.best.solvent)
	}
	if errors.Is(err, errOutOfWork) {
		return fewest, false, nil
	}
	return fewest, err == nil, err
}

// limit is the most that a wanted choice can cost.
func (p *prover) limit() float64 {
	if p.best.solvent < p.target {
		return p.budget
	}
	return p.best.cost * (1 - rounding)
}

// try prices a choice, and keeps it if it is the best so far.
func (p *prover) try(ctx context.Context, saves func(bank int) bool) (*choice, error) {
	if p.work -= usualSweeps * p.sweepWork(); p.work < 0 {
		return nil, errOutOfWork
	}
	saved := make([]bool, len(p.banks))
	for bank := range saved {
		saved[bank] = saves(bank)
	}
	c, err := p.price(ctx, saved)
	if err == nil && c.cost <= p.budget && c.beats(p.best) {
		p.best = c
	}
	return c, err
}

// visit searches the choices that agree with some fates. It changes both its arguments.
func (p *prover) visit(ctx context.Context, fates []fate, prices []float64) error {
	for {
		r, err := p.relax(ctx, fates, prices)
		if r == nil || err != nil {
			return err
		}
		steps, bound := r.raise(p.limit())
		if p.work -= float64(steps) * 4 * p.sweepWork(); bound > p.limit() {
			return nil
		}
		if _, err := p.try(ctx, func(bank int) bool { return r.chosen[bank] }); err != nil {
			return err
		}
		if r.settle(p.limit() - bound) {
			continue
		}
		bank := r.mostTelling()
		first, second := abandoned, solvent
		if r.chosen[bank] {
			first, second = second, first
		}
		branch := slices.Clone(fates)
		branch[bank], fates[bank] = first, second
		if err := p.visit(ctx, branch, slices.Clone(prices)); err != nil {
			return err
		}
	}
}

// relax finds the range of each bank's need over a branch, or returns nil if the branch has nothing more to offer.
func (p *prover) relax(ctx context.Context, fates []fate, prices []float64) (*relaxation, error) {
	worst, err := p.try(ctx, func(bank int) bool { return fates[bank] == solvent })
	if err != nil {
		return nil, err
	}
	r := &relaxation{Problem: p.Problem, fates: fates, prices: prices, most: worst.needs, wanted: p.target}
	for bank, need := range worst.needs {
		switch {
		case need == 0 && fates[bank] == abandoned:
			return nil, nil // it is solvent after all, which another branch covers
		case need == 0 || fates[bank] == solvent:
			fates[bank] = solvent
			r.wanted--
		case fates[bank] == open:
			r.open = append(r.open, bank)
		}
	}
	// Saving one more bank never lowers the total cost, since its lenders gain at most what it is given.
	if r.wanted <= 0 || r.wanted > len(r.open) || worst.cost > p.limit() {
		return nil, nil
	}
	mildest, err := p.try(ctx, func(bank int) bool { return fates[bank] != abandoned })
	if err != nil || r.wanted == len(r.open) {
		return nil, err
	}
	r.least = mildest.needs
	return r, nil
}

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
	dearer     []float64 // what saving a bank costs more than abandoning it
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
// Each price moves in inverse proportion to its bank's range, so that small banks count as much as large ones.
func (r *relaxation) raise(limit float64) (steps int, bound float64) {
	const mostSteps, overshoot, slowing, memory = 40, 1.002, 0.85, 0.7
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
