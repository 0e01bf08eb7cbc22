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

	lows, middles [batchLinks]int32 // the two ends of each link in a batch
}

const batchLinks = 1024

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

// each calls visit once for each triangle that has a bank of up to a given degree, which must be below largestClass.
// The banks come in order of rank. It stops if visit returns false.
//
// It lists a batch of links before it tries any of them, which gives the processor time to fetch their signatures.
func (f *triangleFinder) each(most uint8, visit func(low, middle, high int32) bool) {
	listed, large := 0, !memory.Cached(f.signatures)
	for low, degree := range f.degrees {
		if degree > most {
			continue
		}
		first := listed
		if listed = f.list(int32(low), listed); large {
			memory.Prefetch(f.signatures, f.middles[first:listed])
		}
		if listed >= batchLinks-largestClass {
			if !f.try(listed, visit) {
				return
			}
			listed = 0
		}
	}
	f.try(listed, visit)
}

// list adds to the batch the links from a bank to those of a higher rank, and a few more. It returns the batch's new length.
//
//go:noinline
func (f *triangleFinder) list(low int32, listed int) int {
	above := f.signatures[low]
	for _, middle := range f.links.CreditorsOf(low) {
		f.lows[listed], f.middles[listed] = low, middle
		listed += oneIf(above.meets(signatureOf(middle)))
	}
	return listed
}

// try visits the triangles whose two lower banks are a link of the batch. It returns false if visit does.
func (f *triangleFinder) try(listed int, visit func(low, middle, high int32) bool) bool {
	kept, signatures := 0, f.signatures
	for i, middle := range f.middles[:listed] {
		low := f.lows[i]
		f.lows[kept], f.middles[kept] = low, middle
		kept += oneIf(signatures[low].meets(signatures[middle]))
	}
	if !memory.Cached(f.links.Creditors) {
		f.links.Prefetch(f.middles[:kept])
	}
	for i, middle := range f.middles[:kept] {
		low, above := f.lows[i], signatures[middle]
		for _, high := range f.links.CreditorsOf(low) {
			if above.meets(signatureOf(high)) && f.isTriangle(low, middle, high) && !visit(low, middle, high) {
				return false
			}
		}
	}
	return true
}

// isTriangle reports whether two neighbours of a bank are linked, and the three are in order of rank.
func (f *triangleFinder) isTriangle(low, middle, high int32) bool {
	between := rank(f.degrees[middle], middle)
	return rank(f.degrees[low], low) < between && between < rank(f.degrees[high], high) &&
		slices.Contains(f.links.CreditorsOf(middle), high)
}

// oneIf lets a loop write every item to a list and keep only some, with no branch for the processor to mispredict.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
