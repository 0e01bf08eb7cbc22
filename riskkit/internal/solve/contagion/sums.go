package contagion

import "math"

// Sums adds up an amount for each bank over one shock to every bank. It counts in
// whole numbers of a tiny grain, so the order of the shocks and their division
// among workers cannot change a sum, as they would with floats.
type Sums struct {
	grains []int64
	scales []float64 // grains in a unit; each is a power of two
}

// NewSums makes room for sums whose terms are no larger than a bound for each bank.
func NewSums(banks int, bound func(bank int32) float64) *Sums {
	const bits = 60 // of an int64, with room for the rounding of the bound and of its logarithm
	s := &Sums{make([]int64, banks), make([]float64, banks)}
	for bank := range int32(banks) {
		if s.scales[bank] = 1; bound(bank) > 0 {
			s.scales[bank] = math.Ldexp(1, bits-math.Ilogb(float64(banks)*bound(bank)))
		}
	}
	return s
}

// Add adds a term to a bank's sum.
func (s *Sums) Add(bank int32, amount float64) { s.grains[bank] += int64(amount * s.scales[bank]) }

// Join adds in another worker's sums, which have the same bounds. They may both be nil.
func (s *Sums) Join(other *Sums) {
	if other == nil {
		return
	}
	for bank, grains := range other.grains {
		s.grains[bank] += grains
	}
}

// Sum returns a bank's sum.
func (s *Sums) Sum(bank int32) float64 { return float64(s.grains[bank]) * s.grain(bank) }

// grain is the most by which a term is rounded.
func (s *Sums) grain(bank int32) float64 { return 1 / s.scales[bank] }
