package reconstruct

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A group is some nodes of one side, with their total.
type group struct {
	nodes []int32
	total float64
}

// separateTies closes the pairs across any tie that cannot be a coincidence, and
// reports whether there was one.
//
// If some lenders' totals add up to some borrowers' in every digit, and the totals
// are not round, then those banks deal only with each other. Few enough groups
// are compared that a chance match is out of the question. Ties that no network
// could honour, such as a bank's own two totals, show that the totals were made
// to tie, as do several ties between single banks. Then none is believed.
// The chains take all other ties for chance: see [play].
func (s *space) separateTies(ctx context.Context) bool {
	const widest = 1e6    // beyond this ratio, the last digits of one total are the first of another
	const mostSingles = 2 // more ties than this between single banks were made on purpose
	sizes := slices.DeleteFunc(slices.Clone(s.rest), func(size float64) bool { return size == 0 })
	if len(sizes) == 0 || slices.Max(s.whole) > widest*slices.Min(sizes) || areRound(s.whole) {
		return false
	}
	before := slices.Clone(s.open.words)
	borrowers, singles := s.smallGroups(s.n), 0
	for _, a := range s.smallGroups(0) {
		for _, b := range borrowers {
			if math.Abs(a.total-b.total) > dust*a.total {
				continue
			}
			if len(a.nodes)+len(b.nodes) == 2 {
				singles++
			}
			for u, v := range s.openPairs() {
				s.open.set(u, v, slices.Contains(a.nodes, u) == slices.Contains(b.nodes, v))
			}
		}
	}
	if slices.Equal(before, s.open.words) {
		return false
	}
	one := newSupport(s.n)
	if singles > mostSingles || s.fill(ctx, one, rand.New(rand.NewPCG(0, 0))) != nil {
		s.open.words = before
		return false
	}
	s.closeForced(one)
	return true
}

// smallGroups lists all groups of one node, then of two, and so on while they are few.
func (s *space) smallGroups(first int32) (all []group) {
	const most = 128
	for level := []group{{}}; len(level) > 0; all = append(all, level...) {
		var larger []group
		for _, g := range level {
			for node := first; node < first+s.n; node++ {
				if s.rest[node] > 0 && (g.nodes == nil || node > g.nodes[len(g.nodes)-1]) {
					larger = append(larger, group{append(slices.Clone(g.nodes), node), g.total + s.rest[node]})
				}
			}
		}
		if level = larger; len(all)+len(level) > most {
			break
		}
	}
	return all
}

// areRound reports whether most sizes stand to the largest as whole numbers of
// up to six or seven digits do, in whatever unit.
func areRound(sizes []float64) bool {
	largest, round, others := slices.Max(sizes), 0, 0
	for _, size := range sizes {
		if size > 0 && size < largest*(1-dust) {
			if others++; isFraction(size / largest) {
				round++
			}
		}
	}
	return 2*round >= others
}

// isFraction reports whether x is a ratio of whole numbers of up to seven digits. It tries the convergents of its
// continued fraction, which are the best such ratios.
func isFraction(x float64) bool {
	const largest, rounding = 1e7, 1e-15
	for a, b, previous, denominator := 1.0, x, 0.0, 1.0; denominator <= largest; {
		if whole := x * denominator; math.Abs(whole-math.Round(whole)) <= rounding*whole {
			return true
		}
		rest := math.Mod(a, b)
		a, b, previous, denominator = b, rest, denominator, math.Round((a-rest)/b)*denominator+previous
	}
	return false
}
