package generate

import (
	"math/bits"
	"slices"
)

// block is the number of entries that find compares at a time.
const block = 64

// A match is a block, with a bit for each of its entries that is the bank sought.
type match struct {
	start  int
	places uint64
}

// SearchesPerIndex is about how many calls of AppendNeighbours cost as much as one of Index.
const SearchesPerIndex = 48

// Searchable reports whether AppendNeighbours works for these networks on this
// processor. They must have reciprocal unit loans, and no repeats to erase.
func (s Spec) Searchable() bool {
	return vectors && !s.Directed && s.Kind != Configuration && s.LoanExponent == 0
}

// AppendNeighbours adds a bank's neighbours to a list, by searching the links
// that List drew. They come in the order that Index would give.
func (d *Drawer) AppendNeighbours(list []int32, bank int32) []int32 {
	pairs := d.pairs
	d.matches = slices.Grow(d.matches[:0], cap(pairs)/block)[:len(pairs)/block]
	for _, m := range d.matches[:find(pairs, bank, d.matches)] {
		for places := m.places; places != 0; places &= places - 1 {
			list = append(list, pairs[(m.start+bits.TrailingZeros64(places))^1])
		}
	}
	for at := len(d.matches) * block; at < len(pairs); at++ {
		if pairs[at] == bank {
			list = append(list, pairs[at^1])
		}
	}
	return list
}

// LeastDegree returns the fewest neighbours that a bank with any can have.
func (s Spec) LeastDegree() int32 {
	if s.Kind == BarabasiAlbert {
		return int32(s.Degree) / 2
	}
	return 1
}
