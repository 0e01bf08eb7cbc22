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

// powers holds the exponentials of the middles of small steps.
type powers [2 * tableReach * powerSteps]float64

const (
	usualExponent = 1.9 // short of the table's reach, so that rounding cannot leave it
	tableReach    = 2
	powerSteps    = 256
)

var sharedPowers = sync.OnceValue(func() *powers {
	p := &powers{}
	for i := range p {
		p[i] = math.Exp((float64(i)+0.5)/powerSteps - tableReach)
	}
	return p
})

// exp is within 1e-15 of math.Exp, relatively, for |x| < usualExponent.
func (p *powers) exp(x float64) float64 {
	i := int((x + tableReach) * powerSteps)
	r := x - (float64(i)*(1.0/powerSteps) + (0.5/powerSteps - tableReach))
	return p[uint(i)%uint(len(p))] * (1 + r + r*r*(1.0/2+r*(1.0/6+r*(1.0/24))))
}
