package ensemble

import (
	"math"
	"math/big"
	"math/bits"

	"example.com/systemicrisk/riskkit/internal/base/interval"
)

// A Tally counts the failures over some networks. It holds only integers, so
// tallies add up to the same result in any order and any grouping. Shocks on
// one network are not independent, so it also sums squares network by network.
// Shards store it, so its JSON is a format.
type Tally struct {
	Networks int    `json:"networks"`
	Counts   []int  `json:"counts"`         // shocks that caused F failures, by F
	Squares  []Wide `json:"squared_counts"` // Σ (one network's count)², by F
	Totals   Wide   `json:"squared_totals"` // Σ (one network's failures)²
}

// Wide is a 128-bit count, high word first.
type Wide [2]uint64

func (w *Wide) add(other Wide) {
	var carry uint64
	w[1], carry = bits.Add64(w[1], other[1], 0)
	w[0] += other[0] + carry
}

func square(n int) Wide {
	high, low := bits.Mul64(uint64(n), uint64(n))
	return Wide{high, low}
}

func (w Wide) big() *big.Int {
	n := new(big.Int).SetUint64(w[0])
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(w[1]))
}

// A histogram counts the shocks on one network by their number of failures.
type histogram []int

func (h *histogram) add(failures, shocks int) {
	for len(*h) <= failures {
		*h = append(*h, 0)
	}
	(*h)[failures] += shocks
}

func (t *Tally) extend(size int) {
	for len(t.Counts) < size {
		t.Counts, t.Squares = append(t.Counts, 0), append(t.Squares, Wide{})
	}
}

func (t *Tally) addNetwork(h histogram) {
	t.extend(len(h))
	total := 0
	for failures, count := range h {
		t.Counts[failures] += count
		t.Squares[failures].add(square(count))
		total += failures * count
	}
	t.Networks++
	t.Totals.add(square(total))
}

// Add takes in the networks of another tally.
func (t *Tally) Add(other Tally) {
	t.extend(len(other.Counts))
	for failures, count := range other.Counts {
		t.Counts[failures] += count
		t.Squares[failures].add(other.Squares[failures])
	}
	t.Networks += other.Networks
	t.Totals.add(other.Totals)
}

// Shocks returns the number of shocks counted.
func (t *Tally) Shocks() (n int) {
	for _, count := range t.Counts {
		n += count
	}
	return n
}

// Mean returns ⟨F⟩ and its standard error, which is NaN for a single network.
func (t *Tally) Mean() (mean, stdError float64) {
	total := new(big.Int)
	for failures, count := range t.Counts {
		term := big.NewInt(int64(failures))
		total.Add(total, term.Mul(term, big.NewInt(int64(count))))
	}
	sum, _ := total.Float64()
	shocks := t.Shocks()
	return sum / float64(shocks), math.Sqrt(variance(total, t.Totals, t.Networks, shocks))
}

// variance returns that of the mean, sum/shocks. Only whole networks are independent,
// so squares must be the sum of the square of each network's part of sum.
func variance(sum *big.Int, squares Wide, networks, shocks int) float64 {
	spread := new(big.Int).Mul(squares.big(), big.NewInt(int64(networks)))
	exact, _ := spread.Sub(spread, new(big.Int).Mul(sum, sum)).Float64()
	return exact / float64(networks-1) / float64(shocks) / float64(shocks)
}

// Distribution returns P(F) with 95% Wilson intervals. Their sample size is the
// number of independent shocks that would vary as much as the networks did
// (Korn and Graubard 1998). Where networks do not vary, it is their number.
func (t *Tally) Distribution() (probability, low, high []float64) {
	shocks := t.Shocks()
	for failures, count := range t.Counts {
		p, n := float64(count)/float64(shocks), float64(t.Networks)
		if v := variance(big.NewInt(int64(count)), t.Squares[failures], t.Networks, shocks); v > 0 {
			n = max(n, min(p*(1-p)/v, float64(shocks)))
		}
		from, to := interval.Wilson(p, n)
		probability = append(probability, p)
		low, high = append(low, from), append(high, to)
	}
	return probability, low, high
}
