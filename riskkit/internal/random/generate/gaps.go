package generate

import "math"

// gaps draws how many trials fail before one succeeds, by inverting the
// geometric distribution. The logarithm is most of the cost of a network, so the
// answer is looked up whenever the leading random bits already decide it.
type gaps struct {
	scale float64                // 1 / ln(1 − p)
	table [1 << tableBits]uint16 // 1 more than the gap, or 0 if it must be computed
}

const (
	tableBits = 14
	maxGap    = 1 << 60
)

func newGaps(p float64) *gaps { return &gaps{scale: 1 / math.Log1p(-p)} }

// tabulate makes draw faster, and changes none of its answers.
func (g *gaps) tabulate() {
	for i := range g.table {
		first := uint64(i) << (64 - tableBits)
		last := first | (1<<(64-tableBits) - 1)
		if gap := g.compute(first); gap == g.compute(last) && gap < math.MaxUint16 {
			g.table[i] = uint16(gap + 1)
		}
	}
}

func (g *gaps) compute(random uint64) uint64 {
	uniform := float64(random>>11+1) / (1 << 53)
	if gap := math.Log(uniform) * g.scale; gap >= 0 && gap < maxGap {
		return uint64(gap)
	}
	return maxGap // p is 0, or as good as 0
}

func (g *gaps) draw(random uint64) uint64 {
	if gap := g.table[random>>(64-tableBits)]; gap != 0 {
		return uint64(gap) - 1
	}
	return g.compute(random)
}
