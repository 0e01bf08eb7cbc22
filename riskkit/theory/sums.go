package theory

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
)

// damping is the logarithm of how far the end of the grid is scaled down, so that
// sums which run past it and wrap round count for nothing. Only the first half is
// read, where undoing it does not magnify rounding much.
const damping = 20.0

// A summer finds the law of a sum of independent terms, by raising the Fourier
// transform of one term's law to a power.
type summer struct {
	points   float64
	fft      *fourier.FFT
	damped   []float64 // by grid point
	grid     []float64
	spectrum []complex128
}

// newSummer prepares for terms of so many different sizes. The sums of a few sizes
// come in lumps, which need a fine grid, and there are few enough to afford one.
func newSummer(sizes int) *summer {
	const usualPoints, finePoints, fewSizes = 1 << 12, 1 << 15, 16
	points := usualPoints
	if sizes <= fewSizes {
		points = finePoints
	}
	s := &summer{points: float64(points), fft: fourier.NewFFT(points), damped: make([]float64,
		points), grid: make([]float64, points)}
	for i := range s.damped {
		s.damped[i] = math.Exp(-damping * float64(i) / s.points)
	}
	return s
}

// atMost returns the chance that the sum of count terms is at most each limit. A
// term takes each of the sizes with the given probability.
func (s *summer) atMost(limits []float64, count int, sizes, probability []float64) []float64 {
	least, most := math.Inf(1), 0.0
	for i, size := range sizes {
		if probability[i] > 0 {
			least, most = min(least, size), max(most, size)
		}
	}
	// Terms are measured from the least, which keeps ties exact at both extremes.
	n, chances := float64(count), make([]float64, len(limits))
	var open []int
	for i, limit := range limits {
		if limit >= n*most {
			chances[i] = 1
		} else if limit >= n*least {
			open = append(open, i)
		}
	}
	slices.SortFunc(open, func(a, b int) int { return cmp.Compare(limits[b], limits[a]) })
	const (
		rounding   = 1e-14
		leastShare = 16 // a limit within the first 16th of the grid would be read too coarsely, so it gets a finer one
		unlikely   = 1e-12
	)
	step, exact := math.Inf(1), false
	for _, i := range open {
		room := max(limits[i]-n*least, rounding*limits[i])
		if room < step*s.points/leastShare {
			// A power of two, so that whole sizes lie on the grid.
			step = math.Exp2(math.Ceil(math.Log2(2 * room / s.points)))
			exact = s.convolve(count, sizes, probability, least, step)
		}
		if chances[i] = s.read(room/step, exact); chances[i] < unlikely {
			break // and the lower limits are less likely still
		}
	}
	return chances
}

// convolve leaves the cumulative law of the sum on the grid. A size between two
// points is shared between them, and exact says that none was.
func (s *summer) convolve(count int, sizes, probability []float64, least, step float64) (exact bool) {
	clear(s.grid)
	exact = true
	for i, size := range sizes {
		if at := (size - least) / step; probability[i] > 0 && at < s.points-1 {
			point, above := int(at), at-math.Floor(at)
			s.grid[point] += probability[i] * (1 - above) * s.damped[point]
			s.grid[point+1] += probability[i] * above * s.damped[point+1]
			exact = exact && above == 0
		}
	}
	s.spectrum = s.fft.Coefficients(s.spectrum, s.grid)
	for i, term := range s.spectrum {
		s.spectrum[i] = power(term, count)
	}
	total := 0.0
	for i, mass := range s.fft.Sequence(s.grid, s.spectrum) {
		total += mass / s.points / s.damped[i]
		s.grid[i] = max(0, min(1, total))
	}
	return exact
}

// read returns the cumulative law at a place on the grid. Where sizes were
// shared, a point stands for the sums within half a step of it.
func (s *summer) read(at float64, exact bool) float64 {
	if exact {
		return s.grid[int(at)]
	}
	point, above := math.Modf(at - 0.5)
	return (1-above)*s.grid[int(point)] + above*s.grid[int(point)+1]
}

// power is z^n for |z| ≤ 1, and 0 once that is sure to be negligible.
func power(z complex128, n int) complex128 {
	const negligible = 1e-30 // squaring on would reach subnormal numbers, which are slow
	out := complex(1, 0)
	for ; n > 0; n, z = n/2, z*z {
		if math.Abs(real(z))+math.Abs(imag(z)) < negligible {
			return 0
		}
		if n%2 == 1 {
			out *= z
		}
	}
	return out
}
