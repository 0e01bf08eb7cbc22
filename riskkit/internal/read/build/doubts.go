package build

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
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
				b.table.Notef(note.NoMoney, "every bank's amounts add up to %v, so they may be shares; if so, multiply them by each bank's total first", whole)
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

// noteSmallLosses points out losses that are all at most 1 among banks that lend far more, as rates would be.
func noteSmallLosses(t *cells.Table, losses []float64, net *network.Network) {
	const farMore = 20
	largest := 0.0
	for _, loss := range losses {
		largest = max(largest, math.Abs(loss))
	}
	if largest > 0 && largest <= 1 && net.Size() > 0 && slices.Max(net.Lent) > farMore*largest && !t.Notes.Has(note.NoMoney) {
		t.Notef(note.NoMoney, "no loss is over 1, but each was read as an amount of money, and not as a rate")
	}
}

// noteDisagreements compares the sheets with the columns that were not needed to make them. If most banks differ, the
// column measures something else, as accounting equity does beside CET1. If only a few do, their figures are in doubt.
func (t *bankTable) noteDisagreements(notes *cells.Table, sheets []contagion.Sheet, rows []bankRow) {
	const within = 0.05 // of the capital, or for loans of the figure itself, since files round their figures
	for _, check := range t.reading.Checks {
		i := slices.IndexFunc(t.facets, func(f *facet) bool { return f.column == check.Column && !f.Many })
		var odd []int
		for bank := 0; bank < len(sheets) && i >= 0; bank++ {
			s := sheets[bank]
			stated, ok := numeral.Guess(t.facets[i].value(rows[bank].record))
			own, size := s.Capital(), s.Capital()
			switch check.Role {
			case roles.TotalLiabilities:
				own = s.Assets() - s.Capital()
			case roles.Lent:
				own, size = s.Lent, s.Lent
			case roles.Borrowed:
				own, size = s.Borrowed, s.Borrowed
			}
			if ok && math.Abs(stated*cmp.Or(t.reading.Scale, 1)-own) > within*math.Abs(size) {
				odd = append(odd, bank)
			}
		}
		if len(odd) == 0 || 2*len(odd) > len(rows) && check.Role != roles.Capital {
			continue
		}
		var names []string
		for _, bank := range odd {
			names = append(names, rows[bank].name)
		}
		f := t.facets[i]
		n := notes.NoteAt(rows[odd[0]].at.Line, note.Damaged, "column %s was not used, and does not agree with the loans and the other figures for %s; %s has %s there",
			words.Quote(f.Handle), words.List(names), words.Quote(names[0]), f.value(rows[odd[0]].record))
		if check.Role == roles.Capital {
			n.Text += ", but its capital was worked out as " + words.Amount(sheets[odd[0]].Capital())
			n.Offer("to read the capital from it", roles.Capital.Given(f.Handle))
		}
	}
}
