package scenarios

import (
	"math"
	"sync"

	"example.com/systemicrisk/riskkit/internal/random/generate"
)

// A normal draw and an exponential for each bank are most of the cost of a
// calm scenario. The standard library's take over twice as long as these, whose
// usual paths are inlined.

const (
	layers   = 1 << 8
	tailEdge = 3.6541528853610088 // where the tail starts, for that many layers
)

// A ziggurat covers the half-normal density with layers of equal area (Marsaglia
// and Tsang 2000). Layer i is width[i] wide, and spans height[i] to height[i+1].
// The lowest includes the tail.
type ziggurat struct{ width, height [layers + 1]float64 }

var sharedZiggurat = sync.OnceValue(func() *ziggurat {
	z, base := &ziggurat{}, density(tailEdge)
	area := tailEdge*base + math.Sqrt(math.Pi/2)*math.Erfc(tailEdge/math.Sqrt2)
	z.width[0], z.width[1], z.height[1], z.height[layers] = area/base, tailEdge, base, 1
	for i := 2; i < layers; i++ {
		z.height[i] = z.height[i-1] + area/z.width[i-1]
		z.width[i] = math.Sqrt(-2 * math.Log(z.height[i]))
	}
	return z
})

func density(x float64) float64 { return math.Exp(-x * x / 2) }

// try picks a layer by the low bits and a place in it by the high ones. If that
// is under the layer above, as it is 98.5% of the time, it is a normal draw.
func (z *ziggurat) try(bits uint64) (x float64, ok bool) {
	layer := bits % layers
	x = float64(int64(bits)>>11) * 0x1p-52 * z.width[layer]
	return x, math.Abs(x) < z.width[layer+1]
}

// draw returns the first standard normal draw of a stream. It begins with try.
func (z *ziggurat) draw(stream generate.Stream) float64 {
	uniform := func() float64 { return float64(stream.Uint64()>>11+1) * 0x1p-53 }
	for {
		bits := stream.Uint64()
		x, ok := z.try(bits)
		switch layer := bits % layers; {
		case ok:
			return x
		case layer == 0:
			for {
				if beyond := -math.Log(uniform()) / tailEdge; -2*math.Log(uniform()) > beyond*beyond {
					return math.Copysign(tailEdge+beyond, x)
				}
			}
		case z.height[layer]+uniform()*(z.height[layer+1]-z.height[layer]) < density(x):
			return x
		}
	}
}

// powers holds exp(k/powerSteps) for exponents from −2 to 2, with negative k counted back from the end.
type powers [4 * powerSteps]float64

const (
	powerSteps    = 256
	usualExponent = 1.99 // within the table, which reaches 2
)

var sharedPowers = sync.OnceValue(func() *powers {
	p := &powers{}
	for k := -len(p) / 2; k < len(p)/2; k++ {
		p[(k+len(p))%len(p)] = math.Exp(float64(k) / powerSteps)
	}
	return p
})

// exp is within 1e-15 of math.Exp, relatively, for |x| < usualExponent. At 0 it
// is exactly 1, so a bank without volatility loses nothing.
func (p *powers) exp(x float64) float64 {
	const shift = 0x1.8p52 / powerSteps // adding it rounds x to a step, and leaves k in the last bits
	rounded := x + shift
	r := x - (rounded - shift)
	return p[math.Float64bits(rounded)%uint64(len(p))] * (1 + r + r*r*(1.0/2+r*(1.0/6+r*(1.0/24))))
}
