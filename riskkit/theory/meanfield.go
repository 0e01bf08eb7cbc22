package theory

import (
	"errors"
	"fmt"

	"example.com/systemicrisk/riskkit/model"
)

// ErrIntractable is wrapped by the errors of predictions that cannot be made
// in reasonable time, which happens as R → 1 and Λ → 0.
var ErrIntractable = errors.New("the prediction is intractable")

const (
	mostFailures = 20_000     // the longest P(F) that may be asked for
	mostTerms    = 20_000_000 // in a sum over degrees: a few seconds
)

// criticalRange returns the last degree of the law that fails next to the shock.
func criticalRange(p model.Params, law Law) (int, error) {
	if err := law.Err(); err != nil {
		return 0, err
	}
	last, err := lastFailingDegree(p)
	if last = min(last, law.last); err == nil && last > mostTerms {
		return 0, fmt.Errorf("%w: k* is above %d", ErrIntractable, mostTerms)
	}
	return last, err
}

// Subcritical returns q(k), the probability that a neighbour of a shocked bank
// of degree k fails. With loans of 1, that is when its degree is at most k*.
func Subcritical(p model.Params, law Law, k int) (float64, error) {
	q, _, err := law.failing(p)
	if err != nil {
		return 0, err
	}
	if k < 0 {
		return 0, fmt.Errorf("degree k = %d: it cannot be negative", k)
	}
	return q(k), nil
}

// failing returns the function q(k), and the terms that each call adds up.
func (d Law) failing(p model.Params) (q func(k int) float64, terms int, err error) {
	if d.growth != nil {
		f, err := d.growingField(p)
		return f.q, 0, err
	}
	last, err := criticalRange(p, d)
	if err != nil {
		return nil, 0, err
	}
	if d.conditional == nil {
		constant := d.subcritical(last, d.first)
		return func(int) float64 { return constant }, 0, nil
	}
	return func(k int) float64 { return d.subcritical(last, k) }, max(0, last-d.first), nil
}

func (d Law) subcritical(last, k int) (q float64) {
	for l := d.first; l <= last; l++ {
		q += d.Conditional(l, k)
	}
	return min(q, 1)
}

// MeanFieldMean returns the paper's ⟨F⟩ = Σ k·p(k)·q(k). Counting each link
// from its other end turns that slow sum into the finite one Σ l·p(l) over
// l ≤ k*, whatever the correlations, if the loans are of 1.
func MeanFieldMean(p model.Params, law Law) (float64, error) {
	if law.growth != nil {
		f, err := law.growingField(p)
		return f.mean(), err
	}
	last, err := criticalRange(p, law)
	mean := 0.0
	for l := law.first; l <= last && err == nil; l++ {
		mean += float64(l) * law.P(l)
	}
	return mean, err
}

// MeanField returns the paper's P(F) for F from 0 to maxFailures:
//
//	P(F) = Σ_k p(k)·C(k, F)·q(k)^F·(1 − q(k))^(k − F)
//
// With loans of 1, each value keeps its relative accuracy down to about 1e-300.
func MeanField(p model.Params, law Law, maxFailures int) ([]float64, error) {
	failing, cost, err := law.failing(p)
	if err != nil {
		return nil, err
	}
	if err := checkMaxFailures(maxFailures); err != nil {
		return nil, err
	}
	out := make([]float64, maxFailures+1)
	if mean, _ := MeanFieldMean(p, law); mean == 0 {
		out[0] = 1
		return out, nil
	}
	left := 1.0
	for k, terms := law.first, 0; k <= law.last; k++ {
		weight := law.P(k)
		if weight == 0 && law.last != unbounded {
			continue
		}
		if terms += 1 + cost; terms > mostTerms {
			return nil, fmt.Errorf("%w: the sum over degrees needs more than %d terms; ask for fewer failures",
				ErrIntractable, mostTerms)
		}
		q := failing(k)
		addBinomial(out, weight, k, q)
		left -= weight
		if law.last == unbounded && law.restIsNegligible(left, float64(k)*q, maxFailures) {
			break
		}
	}
	return out, nil
}

// restIsNegligible ends a sum over an unbounded law, given the probability of the
// degrees that are left and the mean F at the last one.
func (d Law) restIsNegligible(left, mean float64, maxFailures int) bool {
	if d.growth != nil && d.growth.exponent < 0 {
		// Where loans shrink with degree, even the largest banks may fell few. So they must be too rare to matter.
		const rare = 1e-7
		return left < rare
	}
	return farBeyond(mean, maxFailures)
}

func checkMaxFailures(n int) error {
	if n < 0 || n > mostFailures {
		return fmt.Errorf("maximum of %d failures: it must be from 0 to %d", n, mostFailures)
	}
	return nil
}
