// Package tipping finds the least leverage ratio that contains a shock, under
// models in which a bank's cut rises smoothly with its loss.
//
// As the ratio falls, the cuts rise along a path. The path ends where too many
// banks fail, or at a tipping point, below which the cuts jump. Clearing at a
// given ratio crawls near a tipping point, because the path turns back there.
// So this package turns the question round: it fixes how much distress there
// is, and asks which ratio gives that much. The answer comes in a few sweeps,
// and the tipping point is simply the least such ratio.
//
// A forecast made in this way proves nothing. Suffices and Below turn it into
// bounds that do, and package clearing has the last word.
package tipping

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Problem is a network and a shock to it, at every leverage ratio.
type Problem struct {
	Links *network.Links
	// Cut is a bank's cut after a loss on its loans. It must not fall as the loss rises.
	Cut func(ratio float64, bank int32, loss float64) (float64, error)
	// Spare is how much more a bank can lose before it fails, as a share of its assets.
	Spare func(ratio float64, bank int32, loss float64) float64
	// Allowed is how many banks may fail. It is less than the number of banks.
	Allowed int
	// Convex, if set, reports whether a bank's Cut is certainly convex from one loss to another.
	Convex func(ratio float64, bank int32, from, to float64) bool
}

// A Path follows the cuts of one Problem as the ratio falls.
type Path struct {
	Problem
	solution   []clearing.State // that the last forecast was given
	start, end point            // of that forecast
	recent     []point          // the last three points that were found, the latest last
	bend       float64          // half the second derivative of the ratio by distress, if the path ends by tipping

	// response is how much one sweep changes a point for each unit that the ratio falls.
	response point
	// weights turn a point's cuts into its distress. They favour the large debts that respond most.
	weights    []float64
	measuredAt float64 // the distress at which the response and the weights were measured
}

// A point is every bank's cut, every bank's loss, and the ratio. They are kept in
// one vector because the losses are linear in the cuts, so points can be added up.
type point []float64

func (p point) cuts() []float64   { return p[:len(p)/2] }
func (p point) losses() []float64 { return p[len(p)/2 : len(p)-1] }
func (p point) ratio() *float64   { return &p[len(p)-1] }

// finite is false of a point that has been spoilt by a division by zero or by an error from Cut.
func (p point) finite() bool { return math.Abs(floats.Sum(p)) <= math.MaxFloat64 }

// distress is one number for how far along the path a point is. The response has a distress of 1.
func (p *Path) distress(at point) float64 { return floats.Dot(p.weights, at.cuts()) }

// sweep lets each bank in turn change its cut to what its loss calls for, if the change is
// allowed, and reports whether any did. An error from Cut leaves the point no longer finite.
func (p *Path) sweep(at point, allowed func(change float64) bool) (moved bool) {
	if !at.finite() {
		return false
	}
	cuts, losses := at.cuts(), at.losses()
	for bank := range int32(len(cuts)) {
		cut, err := p.Cut(*at.ratio(), bank, max(0, losses[bank]))
		if err != nil {
			cuts[bank] = math.NaN()
			return false
		}
		if change := cut - cuts[bank]; allowed(change) {
			cuts[bank], moved = cut, true
			p.Links.Charge(losses, bank, change)
		}
	}
	return moved
}

func anyChange(change float64) bool { return change != 0 }

// recount adds up a point's losses afresh from its cuts.
func (p *Path) recount(at point) {
	clear(at.losses())
	for bank, cut := range at.cuts() {
		p.Links.Charge(at.losses(), int32(bank), cut)
	}
}

// measure finds the response and the weights at a point. That takes a sweep of the point itself, which it keeps.
func (p *Path) measure(at point) {
	const nudge = 1e-7 // small beside the ratio, and large beside its rounding
	p.response = append(p.response[:0], at...)
	*p.response.ratio() -= nudge
	p.sweep(at, anyChange)
	p.sweep(p.response, anyChange)
	floats.Sub(p.response, at)
	floats.Scale(1/nudge, p.response)
	p.weights = p.weights[:0]
	for bank, rise := range p.response.cuts() {
		p.weights = append(p.weights, max(0, rise)*p.Links.Debt(int32(bank)))
	}
	floats.Scale(1/p.distress(p.response), p.weights)
	p.measuredAt = p.distress(at)
}

// settle moves a point towards the path, and keeps its distress. After each sweep, the ratio takes
// up whatever the distress has gained or lost. It stops once a sweep is worth less than a tolerance in the ratio.
func (p *Path) settle(at point, tolerance float64) {
	const mostSweeps = 12 // the next point starts from this one, and carries on the work
	distress := p.distress(at)
	change, lastChange, lastResult := make(point, len(at)), make(point, len(at)), make(point, len(at))
	for sweep := range mostSweeps {
		copy(change, at)
		p.sweep(at, anyChange)
		floats.AddScaled(at, distress-p.distress(at), p.response)
		floats.SubTo(change, at, change)
		size, along, length := math.Abs(*change.ratio()), 0.0, 0.0
		for bank, step := range change.cuts() {
			weight, turn := p.weights[bank], step-lastChange[bank]
			size += weight * math.Abs(step)
			along, length = along+weight*step*turn, length+weight*turn*turn
		}
		// Of all mixtures of the last two results, take the one whose change would be least (Anderson's method).
		back := 0.0
		if sweep > 0 {
			if !(size > tolerance && length > 0) {
				return
			}
			back = along / length
		}
		for i, result := range at {
			at[i], lastResult[i] = result-back*(result-lastResult[i]), result
		}
		change, lastChange = lastChange, change
	}
}

// spare returns the Spare of the bank whose failure would be one too many.
func (p *Path) spare(at point) float64 {
	spares := make([]float64, len(at.losses()))
	for bank, loss := range at.losses() {
		spares[bank] = p.Spare(*at.ratio(), int32(bank), loss)
	}
	slices.Sort(spares)
	return spares[p.Allowed]
}
