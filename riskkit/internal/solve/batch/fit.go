package batch

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

// A Fit is a polynomial that equals a smooth curve, to rounding, over a range of
// losses. When banks are shocked in turn, a bank has the same curve in nearly
// every lane, and a loss near its unshocked one. The zero Fit covers no loss.
type Fit = kernel.Polynomial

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
		slope := math.Abs(f.At(f.To)-f.At(from)) / width
		if matches(&f, curve, clearing.Negligible+2*epsilon*size*slope) {
			return f
		}
		width /= 2
	}
	return Fit{}
}

// interpolate goes through the curve at the Chebyshev nodes, by Newton's divided differences.
func interpolate(curve func(float64) float64, from, width float64) Fit {
	const degree = kernel.Degree
	f := Fit{From: from, To: from + width, Centre: from + width/2, Scale: 2 / width}
	var nodes, differences [degree + 1]float64
	for i := range nodes {
		nodes[i] = math.Cos(math.Pi * (float64(i) + 0.5) / (degree + 1))
		differences[i] = curve(f.Centre + nodes[i]/f.Scale)
	}
	for order := 1; order <= degree; order++ {
		for i := degree; i >= order; i-- {
			differences[i] = (differences[i] - differences[i-1]) / (nodes[i] - nodes[i-order])
		}
	}
	c := &f.Coefficients
	for i := degree; i >= 0; i-- { // multiply by (x − node), and add the difference
		for power := degree; power > 0; power-- {
			c[power] = c[power-1] - nodes[i]*c[power]
		}
		c[0] = differences[i] - nodes[i]*c[0]
	}
	return f
}

// matches compares a fit with the curve where its error peaks: between the nodes, and at both ends.
func matches(f *Fit, curve func(float64) float64, tolerance float64) bool {
	for i := range kernel.Degree + 2 {
		loss := f.Centre + math.Cos(math.Pi*float64(i)/(kernel.Degree+1))/f.Scale
		if !(math.Abs(f.At(loss)-curve(loss)) <= tolerance) {
			return false
		}
	}
	return true
}
