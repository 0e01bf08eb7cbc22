// Package clearing finds how far each bank's debt must be written down after a
// shock, under any model in which a greater loss means a greater write-down.
//
// The write-down on one unit of a bank's debt is its cut. A bank's loss is the
// sum over its loans of the amount times the debtor's cut. Starting from no
// cuts, the solver passes each increase on to the creditors, and so reaches the
// least fixed point in cuts: the greatest repayment vector. It visits only the
// banks that losses reach.
package clearing

import "example.com/systemicrisk/riskkit/internal/solve/network"

// Terms say how a bank responds to its loss. Once the loss reaches Start,
//
//	cut = min(Cap, Base + Slope·loss)
//
// and once it reaches Fail, the bank has failed. A fifth field would stop the
// compiler from keeping Terms in registers, and slow the solver.
type Terms struct {
	Start, Fail float64
	Base, Slope float64
}

// Cut returns the cut that a loss calls for, up to a limit.
func (t Terms) Cut(loss, limit float64) float64 {
	if loss < t.Start {
		return 0
	}
	if cut := t.Base + t.Slope*loss; cut < limit {
		return cut
	}
	return limit
}

// A Problem is a network and each bank's response.
type Problem struct {
	Links *network.Links
	Cap   float64 // the cut on a debt that is worthless
	Terms func(bank int32) Terms
	// Table, if set, is where Terms looks its answers up. The solver only prefetches from it.
	Table []Terms
	// ByDegree[k], where present, is the terms of every bank with k creditors.
	ByDegree []Terms
	// Curve, if set, gives the cut in place of the straight line in Terms.
	Curve func(bank int32, loss float64, shocked bool) (float64, error)
	// LeastSlope, if set, lets a run leap along Curve. It returns a slope that the curve has
	// at least, from a loss until that has grown by reach. A reach of ahead would be enough.
	LeastSlope func(bank int32, loss, ahead float64, shocked bool) (slope, reach float64)
	// Once lets each bank pass on only its first cut, in simultaneous rounds.
	Once bool
	// Margin, if positive, lets a run stop as soon as the set of failed banks is
	// certain, leaving the cuts unfinished. It is the total loss that may be held
	// back, and is valid only for terms under which no bank
	// passes on more than it loses. What is held back then bounds any bank's
	// further loss, so no bank that is further than that from failing can fail.
	Margin float64
	// Wakes, if set, saves asking for the terms of banks that no loss troubles. It
	// has for each bank a loss that is at most its Start and its Fail.
	Wakes []float64
	// Widest, if positive, is the most banks that may pass on a cut: see ErrTooWide.
	Widest int
	// Settles, if set, ends a run as soon as it is true of the number of Failures, leaving the cuts unfinished.
	Settles func(failures int) bool
}

// NoBank as the shocked bank runs the problem as it stands.
const NoBank int32 = -1

// A NotMonotoneError reports a curve whose cut fell when the loss rose.
type NotMonotoneError struct{ Bank int32 }

// CheckMonotone returns a NotMonotoneError if a bank's cut fell by more than rounding.
func CheckMonotone(bank int32, before, after float64) error {
	const rounding = 1e-9
	if after < before-rounding {
		return NotMonotoneError{bank}
	}
	return nil
}

func (NotMonotoneError) Error() string {
	return "the rule values the bank's debt higher when its assets are lower"
}
