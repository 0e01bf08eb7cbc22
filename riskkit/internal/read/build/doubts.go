package build

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// noteShares points out a matrix whose rows or columns each add up to 1 or 100, as relative liabilities do.
func (b *Builder) noteShares(net *network.Network) {
	if b.reading.Layout != roles.Square || len(net.Creditors) <= net.Size() || net.Amounts == nil {
		return
	}
	for _, whole := range []float64{1, 100} {
		for _, sums := range [][]float64{net.Lent, net.Borrowed} {
			if !slices.ContainsFunc(sums, func(sum float64) bool { return sum != 0 && !near(sum, whole) }) {
				b.table.Notef(note.Units, "every bank's amounts add up to %v, so they may be shares; if so, multiply them by each bank's total first", whole)
				return
			}
		}
	}
}

// looksLikePercentages reports whether banks of very different sizes all have a capital that would do for a regulatory ratio.
func looksLikePercentages(sheets []contagion.Sheet) bool {
	const lowest, highest = 4, 40
	least, most, smallest, largest := math.Inf(1), 0.0, math.Inf(1), 0.0
	for _, s := range sheets {
		least, most = min(least, s.Capital()), max(most, s.Capital())
		smallest, largest = min(smallest, s.Assets()), max(largest, s.Assets())
	}
	return len(sheets) > 2 && least >= lowest && most <= highest && most < 2*least && largest/smallest > 3*most/least
}

// noteSmallLosses points out losses that are all below 1 among banks that lend far more, as rates would be.
func noteSmallLosses(t *cells.Table, losses []float64, net *network.Network) {
	const farMore = 50
	largest := 0.0
	for _, loss := range losses {
		largest = max(largest, math.Abs(loss))
	}
	if largest > 0 && largest < 1 && net.Size() > 0 && slices.Max(net.Lent) > farMore*max(largest, 0.5) && !t.Notes.Has(note.Units) {
		t.Notef(note.Units, "every loss is under 1, and was read as an amount of money, not as a rate")
	}
}
