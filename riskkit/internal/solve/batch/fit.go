package batch

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

const degree = 8

// A Fit is a polynomial that equals a smooth curve, to rounding, over a range of
// losses. When banks are shocked in turn, a bank has the same curve in nearly
// every lane, and a loss near its unshocked one. The zero Fit covers no loss.
type Fit struct {
	from, to     float64             // it covers from ≤ loss < to
	scale        float64             // 1/(to − from)
	coefficients [degree + 1]float64 // of the powers of (loss − from)·scale − 1/2
}

// NewFit interpolates a curve from a loss onwards, over as much of a width as
// it can. The curve must have no kink or jump there. Size is that of the amounts
// that it works with, and so says how much it is blurred by rounding.
func NewFit(curve func(loss float64) float64, from, width, size float64) Fit {
	const attempts, epsilon = 6, 0x1p-52
	for range attempts {
		if !(width > 0x1p20*epsilon*size) {
			break
		}
		f := interpolate(curve, from, width)
		slope := math.Abs(f.at(f.to)-f.at(from)) / width
		if f.matches(curve, clearing.Negligible+2*epsilon*size*slope) {
			return f
		}
		width /= 2
	}
	return Fit{}
}

// interpolate goes through the curve at the Chebyshev nodes, by Newton's divided differences.
func interpolate(curve func(float64) float64, from, width float64) Fit {
	f := Fit{from: from, to: from + width, scale: 1 / width}
	var nodes, differences [degree + 1]float64
	for i := range nodes {
		nodes[i] = math.Cos(math.Pi*(float64(i)+0.5)/(degree+1)) / 2
		differences[i] = curve(from + (nodes[i]+0.5)*width)
	}
	for order := 1; order <= degree; order++ {
		for i := degree; i >= order; i-- {
			differences[i] = (differences[i] - differences[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	c := &f.coefficients
	for i := degree; i >= 0; i-- { // multiply by (x − node), and add the difference
		for power := degree; power > 0; power-- {
			c[power] = c[power-1] - nodes[i]*c[power]
		}
		c[0] = differences[i] - nodes[i]*c[0]
	}
	return f
}

// matches compares the fit with the curve where its error peaks: between the nodes, and at both ends.
func (f *Fit) matches(curve func(float64) float64, tolerance float64) bool {
	for i := range degree + 2 {
		loss := f.from + (1+math.Cos(math.Pi*float64(i)/(degree+1)))/2*(f.to-f.from)
		if !(math.Abs(f.at(loss)-curve(loss)) <= tolerance) {
			return false
		}
	}
	return true
}

func (f *Fit) at(loss float64) float64 {
	c, x := &f.coefficients, (loss-f.from)*f.scale-0.5
	return c[0] + x*(c[1]+x*(c[2]+x*(c[3]+x*(c[4]+x*(c[5]+x*(c[6]+x*(c[7]+x*c[8])))))))
}

// apply sets the cut in each lane that it covers, other than those to skip, and
// returns the lanes that it left alone.
func (f *Fit) apply(cuts, losses *kernel.Row, skip uint32) (left uint32) {
	for lane, loss := range losses {
		if loss >= f.from && loss < f.to && skip>>lane&1 == 0 {
			cuts[lane] = f.at(loss)
		} else {
			left |= 1 << lane
		}
	}
	return left
}
