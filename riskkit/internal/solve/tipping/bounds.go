package tipping

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// Suffices tries to prove that a ratio just above the last forecast is high enough. False means only that it could not.
//
// It raises the cuts at the end of the path until no bank's loss calls for more. Clearing rises
// from no cuts, so it can never pass such cuts, and fails no bank that survives them.
func (p *Path) Suffices(ratio float64) bool {
	rises := func(change float64) bool { return change > clearing.Negligible }
	return p.sweepOneWay(p.end, ratio, rises) && p.spare(p.end) > 0
}

// Below follows a call of Suffices that returned true. It returns cuts that are close to the tipping point, but no
// greater than the solution at that ratio or any lower one, so that clearing may start from them. It returns nil
// if it cannot prove that, or if the path does not end by tipping.
//
// It takes cuts from a little way back along the path, and lowers them until no bank's loss calls for less. Suppose
// that they exceeded the solution. Then some mixture of the solution and the end would lie just above them, and
// touch them at one bank. On convex curves, the losses of a mixture call for less than the mixture
// itself, so that bank's loss would call for less after all.
func (p *Path) Below() []clearing.State {
	const (
		back  = 2 * Precision // in the ratio
		apart = 1e-6          // the least share of the path's length that must lie between these cuts and its end
	)
	if p.bend == 0 || p.Convex == nil {
		return nil
	}
	ratio := *p.end.ratio()
	floor := p.floor(ratio) // the solution lies between this and the end
	for bank, loss := range p.end.losses() {
		if !p.Convex(ratio, int32(bank), floor.losses()[bank], loss) {
			return nil
		}
	}
	below := p.interpolate(p.distress(p.end) - math.Sqrt(back/p.bend))
	p.settle(below, Precision/100)
	if !p.sweepOneWay(below, ratio, func(change float64) bool { return change < -clearing.Negligible }) {
		return nil
	}
	states := make([]clearing.State, len(below.cuts()))
	for bank, cut := range below.cuts() {
		start, end := floor.cuts()[bank], p.end.cuts()[bank]
		if cut > end-apart*(end-start)+clearing.Negligible {
			return nil
		}
		states[bank] = clearing.State{Bank: int32(bank), Sent: cut}
	}
	return states
}

// sweepOneWay puts a point at a ratio, and reports whether the allowed changes then come to an end.
func (p *Path) sweepOneWay(at point, ratio float64, allowed func(change float64) bool) bool {
	const mostSweeps = 50 // a few do, if the point is on the right side of the path
	*at.ratio() = ratio
	p.recount(at)
	for range mostSweeps {
		if !p.sweep(at, allowed) {
			return at.finite()
		}
	}
	return false
}
