package generate

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

// A Stream is a SplitMix64 generator (Steele, Lea and Flood 2014). It is a
// counter and a scrambler, so it starts for free, and an inner loop can keep it
// in a register, which the generators of math/rand/v2 do not allow.
type Stream uint64

// NewStream starts one of a seed's streams. Every seeded result in riskkit goes
// through it. Each trial has a stream of its own, which is why neither the
// number of workers nor the division into shards can change a result.
func NewStream(seed uint64, number int) Stream {
	_, mixed := Stream(seed).Next()
	_, start := Stream(mixed + uint64(number)).Next()
	return Stream(start)
}

// Next returns the rest of the stream and 64 random bits.
func (s Stream) Next() (Stream, uint64) {
	s += 0x9e3779b97f4a7c15
	x := uint64(s)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return s, x ^ x>>31
}

// Uint64 makes a Stream a [rand.Source].
func (s *Stream) Uint64() (random uint64) {
	*s, random = s.Next()
	return random
}

// NewRand returns the first stream of a seed.
func NewRand(seed uint64) *rand.Rand {
	stream := NewStream(seed, 0)
	return rand.New(&stream)
}

// below maps random bits to a number from 0 to n − 1. The bias is under n/2⁶⁴.
func below(random uint64, n int) int {
	high, _ := bits.Mul64(random, uint64(n))
	return int(high)
}

// gaps draws how many trials fail before one succeeds, by inverting the
// geometric distribution. The logarithm is most of the cost of a network, so the
// answer is looked up whenever the leading random bits already decide it.
type gaps struct {
	scale float64 // 1 / ln(1 − p)
	table [1 << tableBits]int16
}

const (
	tableBits = 14
	undecided = -1
	maxGap    = 1 << 60
)

func newGaps(p float64) *gaps {
	g := &gaps{scale: 1 / math.Log1p(-p)}
	for i := range g.table {
		first := uint64(i) << (64 - tableBits)
		last := first | (1<<(64-tableBits) - 1)
		g.table[i] = undecided
		if gap := g.compute(first); gap == g.compute(last) && gap <= math.MaxInt16 {
			g.table[i] = int16(gap)
		}
	}
	return g
}

func (g *gaps) compute(random uint64) uint64 {
	uniform := float64(random>>11+1) / (1 << 53)
	if gap := math.Log(uniform) * g.scale; gap >= 0 && gap < maxGap {
		return uint64(gap)
	}
	return maxGap // p is 0, or as good as 0
}

func (g *gaps) draw(random uint64) uint64 {
	if gap := g.table[random>>(64-tableBits)]; gap != undecided {
		return uint64(gap)
	}
	return g.compute(random)
}
