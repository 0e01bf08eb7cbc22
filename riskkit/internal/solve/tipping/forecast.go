package tipping

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// Precision is about how far a forecast may be from the end of the path.
const Precision = 1e-9

// Forecast follows the path down from about a high ratio, and returns the ratio at which it seems to end. Low is a
// ratio that is likely to be too low. It gives up on a path that is not smooth enough to follow. The solution
// at the high ratio may be nil, and a few sweeps then stand in for it.
func (p *Path) Forecast(ctx context.Context, solution []clearing.State, high, low float64) (ratio float64, ok bool) {
	const (
		mostPoints = 25   // about a dozen are usual
		stale      = 0.1  // the share by which distress may change before the response is measured again
		exactness  = 1e-3 // a point is settled to this share of the gain that it is to make, or better
	)
	p.solution = solution
	p.start = p.floor(high)
	if p.measure(p.start); solution == nil {
		p.settle(p.start, exactness*exactness*high)
	}
	p.recent = append(p.recent[:0], p.start)
	spares := [2]float64{1: p.spare(p.start)} // at the last two points
	if !(spares[1] > 0) {
		return 0, false // the high ratio is not high enough
	}
	for range mostPoints {
		next, gain := p.aim(spares, low), math.Inf(1)
		for _, at := range p.recent {
			gain = min(gain, math.Abs(*next.ratio()-*at.ratio()))
		}
		if math.Abs(p.distress(next)/p.measuredAt-1) > stale {
			p.measure(next)
		}
		p.settle(next, max(Precision/100, gain*min(exactness, math.Sqrt(gain/high))))
		if !next.finite() || ctx.Err() != nil {
			break
		}
		if gain < Precision && len(p.recent) == 3 {
			p.end = next
			return *next.ratio(), true
		}
		p.recent, spares = append(p.recent[max(0, len(p.recent)-2):], next), [2]float64{spares[1], p.spare(next)}
	}
	return 0, false
}

// floor returns cuts that are no greater than the solution at a ratio. Those are the
// solution that the forecast was given, which is for a ratio at least as high, or else a few sweeps from no cuts.
func (p *Path) floor(ratio float64) point {
	const sweeps = 2 // enough to fell most of the banks that the shock alone fells
	at := make(point, 2*p.Links.Size()+1)
	*at.ratio() = ratio
	for _, state := range p.solution {
		at.cuts()[state.Bank] = state.Sent
		p.Links.Charge(at.losses(), state.Bank, state.Sent)
	}
	for i := 0; i < sweeps && p.solution == nil; i++ {
		p.sweep(at, anyChange)
	}
	return at
}

// aim guesses the point at which the path ends, from the recent ones, but goes at most one stride ahead.
func (p *Path) aim(spares [2]float64, low float64) point {
	y := p.recentDistress()
	last := len(y) - 1
	// At a tipping point the ratio is about (stride²/2y) higher one stride away, so this is a share of the way to low.
	// If low was not too low after all, the strides go by the way that the path has come.
	ratio := *p.recent[last].ratio()
	stride := min(2*y[last], math.Sqrt(y[last]*max(ratio-low, (*p.start.ratio()-ratio)/10))/2)
	if p.bend = 0; last == 0 {
		return floats.AddScaledTo(make(point, len(p.start)), p.start, stride/2, p.response)
	}
	distress := y[last] + stride
	if last == 2 {
		// The ratio is fitted by a + b·log y + c·y. Cuts grow about exponentially as the
		// ratio falls, which gives the logarithm, and their feedback gives the last term.
		r := [3]float64{*p.recent[0].ratio(), *p.recent[1].ratio(), *p.recent[2].ratio()}
		logs := [3]float64{math.Log(y[0] / y[2]), math.Log(y[1] / y[2]), 0}
		b := turn(y, r) / turn(y, logs)
		c := (r[2] - r[1] + b*logs[1]) / (y[2] - y[1])
		if least := -b / c; b < 0 && c > 0 && least < distress {
			distress, p.bend = least, c/least/2
		}
	}
	if slope := (spares[1] - spares[0]) / (y[last] - y[last-1]); slope < 0 && y[last]-spares[1]/slope < distress {
		distress, p.bend = y[last]-spares[1]/slope, 0 // one bank too many fails first
	}
	distress = max(distress, y[last]/2)
	return p.interpolate(distress)
}

func (p *Path) recentDistress() (y []float64) {
	for _, at := range p.recent {
		y = append(y, p.distress(at))
	}
	return y
}

// turn is the change in the slope of some values between three points at y.
func turn(y []float64, values [3]float64) float64 {
	return (values[2]-values[1])/(y[2]-y[1]) - (values[1]-values[0])/(y[1]-y[0])
}

// interpolate guesses the point with a given distress y. It fits a + b·log y + c·y to three
// recent points. With only two, the ratio is taken as linear in log y, and the rest as linear in y.
func (p *Path) interpolate(distress float64) point {
	y := p.recentDistress()
	last := len(y) - 1
	latest, before := p.recent[last], p.recent[last-1]
	share := (distress - y[last]) / (y[last-1] - y[last])
	log, logBefore := math.Log(distress/y[last]), math.Log(y[last-1]/y[last])
	next := slices.Clone(latest)
	for i := range next {
		next[i] += share * (before[i] - latest[i])
	}
	if last == 1 {
		*next.ratio() = *latest.ratio() + log/logBefore*(*before.ratio()-*latest.ratio())
		return next
	}
	curve := (log - share*logBefore) / turn(y, [3]float64{math.Log(y[0] / y[2]), logBefore, 0})
	for i := range next {
		next[i] += curve * turn(y, [3]float64{p.recent[0][i], before[i], latest[i]})
	}
	return next
}
