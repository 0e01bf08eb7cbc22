package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

// ErrNotCovered is wrapped by the error of a theory that does not apply to the case.
var ErrNotCovered = errors.New("the theory does not cover this case")

// WithLoanExponent returns the law for networks in which banks of degrees k and l
// lend each other (k·l)^θ, for θ from −5 to 5. The paper's loans have θ = 0.
//
// The mean field then lets a neighbour of a shocked bank of degree k fail when
// the degrees k′ of its other counterparties have Σ k′^θ ≤ (k* − 1)·k^θ. The law
// of that sum is computed on a grid, which blurs it by less than 1%.
// [Branching] returns [ErrNotCovered].
func (d Law) WithLoanExponent(exponent float64) Law {
	d.err, d.growth = cmp.Or(d.err, generate.CheckLoanExponent(exponent)), nil
	if exponent != 0 {
		d.growth = &growth{exponent: exponent}
	}
	return d
}

// A growth is a loan exponent. It keeps the last mean field that was computed for it, since that is slow to find.
type growth struct {
	exponent float64
	mutex    sync.Mutex
	critical float64 // the k* of field
	field    field
}

// A class is a range of degrees that are treated as one.
type class struct {
	degree int     // their mean, over link ends
	ends   float64 // Σ k·p(k)
	q      float64 // the chance that a neighbour of such a bank fails with it
}

// A field is the mean field under a loan exponent: every class with its q, by ascending degree.
type field []class

// growingField returns the mean field of a law that has a loan exponent.
func (d Law) growingField(p model.Params) (field, error) {
	if _, err := lastFailingDegree(p); err != nil || d.Err() != nil {
		return nil, cmp.Or(d.Err(), err)
	}
	g, critical := d.growth, firstLoss(p)/tiedCushion(p)
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.field == nil || g.critical != critical {
		g.field, g.critical = d.classes(), critical
		g.field.solve(d, critical)
	}
	// An unbounded law's last class holds all the degrees beyond it. As they grow,
	// q tends to 1 if θ is positive, and to at least 0 if it is negative.
	if n := len(g.field); d.last == unbounded {
		doubt := g.field[n-1].q
		if g.exponent > 0 && critical > 1 {
			doubt = 1 - doubt
		}
		if doubt*g.field[n-1].ends > mostTruncated*d.mean && g.field[n-1].q != g.field[n-2].q {
			return nil, fmt.Errorf("%w: too many links end at banks of degree above %d; set a greatest degree",
				ErrIntractable, unbounded/2)
		}
	}
	return g.field, nil
}

// classes lists small degrees singly, and larger ones in ever wider ranges.
func (d Law) classes() (f field) {
	const negligible = 1e-18
	left := d.mean
	for from := max(1, d.first); from <= d.last; {
		width := d.classWidth(from)
		if d.last == unbounded && from > unbounded/2 {
			return append(f, class{degree: from, ends: max(0, left)})
		}
		// Unbounded laws are smooth, so a sample of a wide range does for all of it.
		step := 1
		if d.last == unbounded {
			const samples = 256
			step = width/samples | 1 // an odd step has a middle degree
			width -= width % step
		}
		ends, moment := 0.0, 0.0
		for k := from + step/2; k < from+width && k <= d.last; k += step {
			weight := float64(step) * float64(k) * d.P(k)
			ends, moment = ends+weight, moment+float64(k)*weight
		}
		left -= ends
		if ends > negligible*d.mean {
			f = append(f, class{degree: int(math.Round(moment / ends)), ends: ends})
		}
		from += width
	}
	return f
}

// classWidth returns how many degrees the class that starts at a degree holds.
func (d Law) classWidth(from int) int {
	const (
		fewestClasses = 256 // in the range of a bounded law
		// A class spans a 24th of its first degree. In the far tail, where few links end, it spans a quarter.
		usual, coarse = 24, 4
		farTail       = 1024 // times the least degree
	)
	closeness := usual
	switch {
	case d.last != unbounded && d.conditional != nil:
		return 1 // a measured p(l|k) exists only at the degrees that occur
	case from > farTail*max(1, d.first):
		closeness = coarse
	}
	return max(1, min(from/closeness, (d.last-d.first)/fewestClasses))
}

// neighbours returns the law of the class of a neighbour of a bank of degree k.
func (f field) neighbours(d Law, k int) []float64 {
	shares := make([]float64, len(f))
	for i, c := range f {
		shares[i] = c.ends
		if d.conditional != nil {
			shares[i] *= d.Conditional(c.degree, k) / (float64(c.degree) * d.P(c.degree))
		}
	}
	floats.Scale(1/floats.Sum(shares), shares)
	return shares
}

// solve finds each class's q, for a critical degree.
func (f field) solve(d Law, critical float64) {
	sizes, limits, neighbours := make([]float64, len(f)), make([]float64, len(f)), make([][]float64, len(f))
	for i, c := range f {
		sizes[i] = math.Pow(float64(c.degree), d.growth.exponent)
		limits[i], neighbours[i] = (critical-1)*sizes[i], f.neighbours(d, c.degree)
	}
	sums := newSummer(len(f))
	for l, neighbour := range f {
		for k, fails := range sums.atMost(limits, neighbour.degree-1, sizes, neighbours[l]) {
			f[k].q = min(1, f[k].q+neighbours[k][l]*fails)
		}
	}
}

// q interpolates between classes, in the logarithm of the degree.
func (f field) q(k int) float64 {
	i, found := slices.BinarySearchFunc(f, k, func(c class, k int) int { return c.degree - k })
	switch {
	case len(f) == 0:
		return 0
	case found || i == 0:
		return f[i].q
	case i == len(f):
		return f[i-1].q
	}
	below, above := f[i-1], f[i]
	beyond := func(degree int) float64 { return math.Log(float64(degree) / float64(below.degree)) }
	return below.q + (above.q-below.q)*beyond(k)/beyond(above.degree)
}

func (f field) mean() (mean float64) {
	for _, c := range f {
		mean += c.ends * c.q
	}
	return mean
}
