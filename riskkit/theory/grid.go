package theory

import (
	"context"
	"math"
)

// The correction for short loops rounds amounts to a grid. This file chooses that grid, and reads it.

// closeEnough is a relative error from rounding at which no other grid is tried.
const closeEnough = 0.002

// grids are the numbers of steps to try, between nothing unpaid and what the shocked bank leaves unpaid.
// They are all about as fine, but put their points in different places.
var grids = []int{53, 48, 57, 45, 50, 55}

// chooseGrid picks the grid whose rounding least changes two things that we know exactly: the failures on a tree, and
// those in a lone triangle. The choice matters where a common loss very nearly equals a cushion, since most grids
// then put it on the wrong side. It returns the failures on the chosen grid for a shock whose branches never meet.
func (w *thicket) chooseGrid(ctx context.Context, apart shock) (best toll, err error) {
	// The tree to match is the one that the grid stands for: it knows banks by their degree alone,
	// and its shocked bank's shortfall stays as it began.
	p, law := w.params, w.law
	p.InterbankRate, law.size, law.attachments, law.grown = w.start, 0, 0, nil
	exact, err := Branching(ctx, p, law, Cutoffs{})
	if err != nil {
		return best, err
	}
	off, chosen := math.Inf(1), 0
	for _, steps := range grids {
		w.useGrid(steps)
		alone, err := w.failures(ctx, apart)
		if err != nil {
			return best, err
		}
		gap := (math.Abs(alone.all-exact.Mean) + math.Abs(w.misjudged(apart))) / exact.Mean
		if !(gap >= off) { // also true of NaN, so that some grid is always chosen
			best, off, chosen = alone, gap, steps
		}
		if off < closeEnough {
			break
		}
	}
	w.useGrid(chosen)
	return best, nil
}

// misjudged is roughly how many failures the rounding adds where one creditor of the shocked bank
// fails and passes a loss straight to another.
func (w *thicket) misjudged(s shock) (excess float64) {
	for i, l := range w.degrees {
		spare := float64(l)*w.tied - w.start
		for _, k := range w.degrees {
			passed := w.start/float64(k) - w.tied
			if spare <= 0 || passed <= 0 {
				continue
			}
			var rounded series
			rounded.add(int(math.Round(passed/w.step)), 1)
			wrong := w.atLeast(rounded.tail(), spare)
			if passed >= spare {
				wrong--
			}
			triangles := float64((l-1)*(k-1)) * w.law.Conditional(k, l) / float64(w.law.size)
			excess += s.creditors[i] * triangles * wrong
		}
	}
	return excess
}

// useGrid sets the grid. The more links banks have, the smaller are the losses that they pass on,
// and the fewer steps those span. So the grid is made finer with the mean degree, at little cost.
func (w *thicket) useGrid(steps int) {
	const (
		plainDegree = 4 // up to this mean degree, the grid is as given
		finest      = 4 // and it is never more than this many times finer
	)
	fineness := w.law.mean / plainDegree
	if w.law.conditional == nil {
		fineness *= 2 // there is only one group of shocks to pay for
	}
	w.steps = int(float64(steps) * min(max(1, fineness), finest))
	w.step = w.start / float64(w.steps)
}

// level is the shortfall from which an amount is rounded to so many steps.
func (w *thicket) level(steps int) float64 { return max(0, float64(steps)-0.5) * w.step }

// length is how much of the law of a sum must be kept to tell whether it reaches an amount.
func (w *thicket) length(amount float64) int { return int(amount/w.step) + 2 }

// atLeast is the chance that a sum reaches an amount, from its tail on the grid. A point
// stands for the sums within half a step of it, except the first, which is no loss at all.
func (w *thicket) atLeast(tail series, amount float64) float64 {
	if amount <= 0 {
		return 1
	}
	point, above := math.Modf(max(1, amount/w.step+0.5))
	end := len(tail) - 1
	return (1-above)*tail[min(int(point), end)] + above*tail[min(int(point)+1, end)]
}
