package contagion

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/systemicrisk/riskkit/model"
)

// A slopeBound is clearing.Problem.LeastSlope for a position that has taken its loss.
//
// Both bounds below are in terms of a bank's need, the debt that its loans leave
// uncovered, which rises one for one with its loss. The density of default rises
// with the need to one peak and then falls, so on any stretch it is least at an end.
// The curve is convex up to that peak, which is therefore the reach when nothing is asked for ahead.
type slopeBound func(p model.Position, ahead float64) (slope, reach float64)

// mertonSlope bounds the slope (1 − recovery)·density + recovery·Φ(d)/debt, whose second term only rises.
func mertonSlope(recovery float64) slopeBound {
	return func(p model.Position, ahead float64) (slope, reach float64) {
		need, sigma := p.Debt-p.InterbankAssets, p.Volatility
		if need <= model.Tolerance*p.Debt || sigma == 0 {
			return 0, 0
		}
		density := func(need float64) float64 {
			return distuv.UnitNormal.Prob(distance(p, need)) / (sigma * need)
		}
		peak := p.ExternalAssets * math.Exp(-1.5*sigma*sigma)
		reach = min(max(ahead, peak-need), p.InterbankAssets)
		below := distuv.UnitNormal.CDF(distance(p, need))
		return (1-recovery)*min(density(need), density(need+reach)) + recovery*below/p.Debt, reach
	}
}

// blackCoxSlope bounds the slope up to the barrier, beyond which the curve is flat.
func blackCoxSlope(recovery float64) slopeBound {
	return func(p model.Position, ahead float64) (slope, reach float64) {
		need, sigma, tie := p.Debt-p.InterbankAssets, p.Volatility, model.Tolerance*p.Debt
		if need <= tie || sigma == 0 || p.Equity() <= tie {
			return 0, 0
		}
		density := func(need float64) float64 {
			d := distance(p, need)
			return (2*distuv.UnitNormal.Prob(d)/sigma - p.ExternalAssets/need*distuv.UnitNormal.CDF(d-sigma)) / need
		}
		beforePeak := p.ExternalAssets * math.Exp(-2*sigma*sigma)
		reach = min(max(ahead, beforePeak-need), p.InterbankAssets, p.Equity())
		return (1 - recovery) * max(0, min(density(need), density(need+reach))), reach
	}
}

// leastSlope is clearing.Problem.LeastSlope.
func (s *System) leastSlope(bank int32, loss, ahead float64, shocked bool) (slope, reach float64) {
	p := s.book(bank, s.hit(bank, shocked)).Position
	if p.InterbankAssets -= loss; p.InterbankAssets <= 0 || p.Debt == 0 {
		return 0, 0
	}
	return s.Model.slope(p, ahead)
}
