package theory

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// A Law is a degree distribution p(k), with the distribution p(l|k) of the
// degree of a neighbour. A law made from impossible values reports them from
// [Law.Err], and from every function that takes it.
type Law struct {
	err         error
	first, last int // the range of degrees with any probability
	mean        float64
	p           func(k int) float64
	conditional func(l, k int) float64 // nil if degrees are uncorrelated
	attachments int                    // m, for the Barabási–Albert law only
	growth      *growth                // nil if every loan is 1

	size  int                 // the number of banks, or 0 for a large network
	sized func(banks int) Law // nil if the law is not known at a finite size
	grown *grown              // for the Barabási–Albert law at a finite size only
}

const (
	unbounded = math.MaxInt32 // as a last degree or a length, it means that there is none
	maxMean   = 1e6           // the greatest mean degree that is accepted
)

// Err returns what is wrong with the law, if anything.
func (d Law) Err() error {
	if d.err == nil && d.p == nil {
		return errors.New("the degree law is empty")
	}
	return d.err
}

// Mean returns the mean degree z.
func (d Law) Mean() float64 {
	if d.Err() != nil {
		return math.NaN()
	}
	return d.mean
}

// P returns p(k).
func (d Law) P(k int) float64 {
	switch {
	case d.Err() != nil:
		return math.NaN()
	case k < d.first || k > d.last:
		return 0
	}
	return d.p(k)
}

// Conditional returns p(l|k), the probability that a neighbour of a bank of
// degree k has degree l.
func (d Law) Conditional(l, k int) float64 {
	switch {
	case d.Err() != nil:
		return math.NaN()
	case l < max(1, d.first) || l > d.last:
		return 0
	case d.conditional == nil:
		return float64(l) * d.p(l) / d.mean
	case k < max(1, d.first) || k > d.last:
		return 0
	}
	return d.conditional(l, k)
}

// Poisson is the law of large Erdős–Rényi networks of mean degree z:
// p(k) = exp(−z)·z^k/k!, without correlations.
func Poisson(z float64) Law {
	if !(z >= 0 && z <= maxMean) {
		return Law{err: fmt.Errorf("degree z = %v: it must be from 0 to %g", z, maxMean)}
	}
	d := Regular(0)
	if z > 0 {
		// Outside this range p(k) is below the smallest float64.
		spread := 40 * math.Sqrt(z)
		d = Law{first: int(max(0, z-spread)), last: int(z + spread + 200), mean: z, p: func(k int) float64 {
			return distuv.Poisson{Lambda: z}.Prob(float64(k))
		}}
	}
	d.sized = func(banks int) Law { return binomial(z, banks) }
	return d
}

// Regular is the law in which every bank has degree k, as on an infinite Cayley tree.
func Regular(k int) Law {
	if k < 0 || k > maxMean {
		return Law{err: fmt.Errorf("degree k = %d: it must be from 0 to %g", k, maxMean)}
	}
	return Law{first: k, last: k, mean: float64(k), p: func(int) float64 { return 1 }}
}

// PowerLaw is p(k) ∝ k^−γ from minDegree to maxDegree, without correlations.
// A maxDegree of 0 means no limit, which needs γ > 2.
func PowerLaw(gamma float64, minDegree, maxDegree int) Law {
	const (
		steepest = 30        // so that k^−γ does not underflow at the least degree
		widest   = mostTerms // since the law is normalised by a sum over its degrees
	)
	switch {
	case !(gamma > 0 && gamma <= steepest):
		return Law{err: fmt.Errorf("exponent γ = %v: it must be above 0 and at most %d", gamma, steepest)}
	case minDegree < 1 || minDegree > maxMean:
		return Law{err: fmt.Errorf("least degree %d: it must be from 1 to %g", minDegree, maxMean)}
	case maxDegree == 0 && gamma <= 2:
		return Law{err: fmt.Errorf("exponent γ = %v: without a greatest degree, the mean is finite only for γ > 2",
			gamma)}
	case maxDegree != 0 && (maxDegree < minDegree || maxDegree > widest):
		return Law{err: fmt.Errorf("greatest degree %d: it must be 0, or from %d to %d", maxDegree, minDegree, widest)}
	}
	var total, ends float64
	for k := maxDegree; k >= minDegree; k-- {
		weight := math.Pow(float64(k), -gamma)
		total, ends = total+weight, ends+float64(k)*weight
	}
	if maxDegree == 0 {
		maxDegree = unbounded
		total, ends = mathext.Zeta(gamma, float64(minDegree)), mathext.Zeta(gamma-1, float64(minDegree))
	}
	return Law{first: minDegree, last: maxDegree, mean: ends / total, p: func(k int) float64 {
		return math.Pow(float64(k), -gamma) / total
	}}
}

// Tabulated is the law with p(k) in proportion to weights[k]. If conditional is
// nil, degrees are uncorrelated. Otherwise it gives p(l|k), which must add up to
// 1 over l, and must count each link the same from both ends:
// k·p(k)·p(l|k) = l·p(l)·p(k|l).
func Tabulated(weights []float64, conditional func(l, k int) float64) Law {
	var linked []int
	total := floats.Sum(weights)
	d := Law{last: len(weights) - 1}
	for k, weight := range weights {
		if !(weight >= 0) || math.IsInf(weight, 0) {
			return Law{err: fmt.Errorf("weight %v of degree %d: it must be finite, and not negative", weight, k)}
		}
		if weight > 0 && k > 0 {
			linked = append(linked, k)
			d.mean += float64(k) * weight / total
		}
	}
	if !(total > 0) || math.IsInf(total, 0) {
		return Law{err: fmt.Errorf("the weights of the degrees add up to %v", total)}
	}
	weights = slices.Clone(weights)
	d.p = func(k int) float64 { return weights[k] / total }
	if len(linked) == 0 {
		return Regular(0)
	}
	if conditional != nil {
		d.conditional = func(l, k int) float64 {
			if weights[k] == 0 || weights[l] == 0 {
				return 0
			}
			return conditional(l, k)
		}
		d.err = d.checkConditional(linked)
	}
	return d
}

func (d Law) checkConditional(degrees []int) error {
	const rounding = 1e-9
	for _, k := range degrees {
		total := 0.0
		for _, l := range degrees {
			p := d.conditional(l, k)
			if !(p >= 0) {
				return fmt.Errorf("p(%d|%d) = %v is not a probability", l, k, p)
			}
			from, to := float64(k)*d.p(k)*p, float64(l)*d.p(l)*d.conditional(k, l)
			if math.Abs(from-to) > rounding*d.mean {
				return fmt.Errorf("links between degrees %d and %d number %v per bank from one end "+
					"and %v from the other", k, l, from, to)
			}
			total += p
		}
		if math.Abs(total-1) > rounding {
			return fmt.Errorf("p(l|%d) adds up to %v, not 1", k, total)
		}
	}
	return nil
}
