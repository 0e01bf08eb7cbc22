package generate

import (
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

// stride is what each draw adds to the counter.
const stride = 0x9e3779b97f4a7c15

// skip returns the stream as it will be after so many draws.
func (s Stream) skip(draws int) Stream { return s + Stream(draws)*stride }

// Next returns the rest of the stream and 64 random bits.
func (s Stream) Next() (Stream, uint64) {
	s += stride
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
