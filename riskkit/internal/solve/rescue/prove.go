package rescue

import (
	"context"
	"errors"
	"slices"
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

// A fate is what a branch of the search has decided for a bank.
type fate uint8

const (
	open      fate = iota // nothing yet
	solvent               // it pays in full, with whatever cash that takes
	abandoned             // it gets nothing, and defaults
)

var errOutOfWork = errors.New("out of work")

// run improves the best choice. It reports whether it has proved that no choice within the budget leaves fewer
// defaults, and whether it has also proved that none leaves as few for less.
func (p *prover) run(ctx context.Context) (fewest, cheapest bool, err error) {
	search := func(target int) error {
		p.target = target
		prices := slices.Repeat([]float64{0.5}, len(p.banks)) // the middle of their range
		return p.visit(ctx, make([]fate, len(p.banks)), prices)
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
		const sweepsPerStep = 4
		p.work -= float64(steps) * sweepsPerStep * p.sweepWork()
		if bound > p.limit() {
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
