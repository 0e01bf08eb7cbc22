package ensemble

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A triangleFinder finds the sets of three banks that all lend to each other, in a network of reciprocal loans.
//
// Banks are ranked by degree, so that even a hub has few neighbours of a higher rank (Chiba and Nishizeki 1985, SIAM J.
// Comput. 14). The two lower banks of a triangle both have the third among those. Comparing their signatures rules that
// out for nearly every link, without reading the other bank's list.
type triangleFinder struct {
	links      *network.Links
	degrees    []uint8
	signatures []signature // of each bank's neighbours of a higher rank
}

// rank orders banks by degree, and then by number.
func rank(degree uint8, bank int32) int64 { return int64(degree)<<32 | int64(bank) }

// A signature is a rough record of a set of banks, a Bloom filter: each sets one bit in each word.
type signature struct{ first, second uint64 }

func signatureOf(bank int32) signature {
	const scramble = 0x9e3779b1 // 2³² over the golden ratio, so that the second bit does not follow from the first
	return signature{1 << (bank & 63), 1 << (uint32(bank) * scramble >> 26)}
}

// meets is true if two sets have a bank in common, and now and then if they have none.
func (s signature) meets(other signature) bool {
	return min(s.first&other.first, s.second&other.second) != 0
}

// each calls visit once for each triangle that has a bank of up to a given degree, until it returns false.
// The banks come in order of rank.
func (f *triangleFinder) each(most uint8, visit func(low, middle, high int32) bool) {
	const lead = 8 // the banks that take about as long as a read from main memory
	degrees, signatures, large := f.degrees, f.signatures, !memory.Cached(f.signatures)
	for i, degree := range degrees {
		low := int32(i)
		if large && i+lead < len(degrees) && degrees[i+lead] <= most {
			memory.Prefetch(signatures, f.links.CreditorsOf(low+lead))
		}
		if degree > most {
			continue
		}
		own := signatures[low]
		for _, middle := range f.links.CreditorsOf(low) {
			if own.meets(signatures[middle]) && !f.complete(low, middle, visit) {
				return
			}
		}
	}
}

// complete visits the triangles whose two lower banks are given, and returns false once visit does.
func (f *triangleFinder) complete(low, middle int32, visit func(low, middle, high int32) bool) bool {
	above, least := f.signatures[middle], rank(f.degrees[middle], middle)
	if least < rank(f.degrees[low], low) {
		return true
	}
	for _, high := range f.links.CreditorsOf(low) {
		if above.meets(signatureOf(high)) && rank(f.degrees[high], high) > least &&
			slices.Contains(f.links.CreditorsOf(middle), high) && !visit(low, middle, high) {
			return false
		}
	}
	return true
}
