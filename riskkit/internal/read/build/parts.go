package build

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// dropParts looks for totals among their parts, as in these rows:
//
//	Alder,Birch,All instruments,10
//	Alder,Birch,Loans,7
//	Alder,Birch,Bonds,3
//
// Where the amounts bear that out, it keeps only the totals.
func (b *Builder) dropParts() {
	const mostTried = 3 // values of one facet, since each is a pass over all the records
	for _, f := range b.facets {
		if f.Many || f.Chosen {
			continue
		}
		b.dropMemoranda(f)
		claims, debts := f.Sides()
		if len(f.Values) < 2 || claims != nil && debts != nil { // "Total claims" is no total of "Total liabilities"
			continue
		}
		tried := 0
		for code, value := range f.Values {
			if whole, _ := f.Whole(value); !whole {
				continue
			}
			tried++
			if b.dropPartsOf(f, uint16(code)) || tried == mostTried {
				break
			}
		}
	}
}

// dropMemoranda drops the rows marked "of which" that another row of the same pair is large enough to include.
func (b *Builder) dropMemoranda(f *facet) {
	if !slices.ContainsFunc(f.Values, roles.IsMemorandum) {
		return
	}
	isPart := func(record int) bool { return roles.IsMemorandum(f.value(record)) }
	var dropped batch
	for _, group := range b.repeated(1) {
		largest := math.Inf(-1)
		for _, record := range lists.Without(group, isPart) {
			largest = max(largest, *b.amount(record))
		}
		for _, record := range lists.Only(group, isPart) {
			if *b.amount(record) <= largest {
				b.dropInto(&dropped, record)
			}
		}
	}
	if b.tally("part of a total in "+f.Handle, dropped) {
		b.table.Notef(note.LeftOut, "%s in column %s is part of the row beside it, so left out %s",
			words.Quote(f.value(dropped.first)), words.Quote(f.Handle), dropped.describe("such row"))
	}
}

// dropPartsOf tests whether one value of a facet marks the total of the other rows with the same keys.
// If so, it drops those and reports true.
func (b *Builder) dropPartsOf(f *facet, whole uint16) bool {
	isWhole := func(record int) bool { return *f.codes.at(record) == whole }
	var parts []int
	var pairs int   // that have both such a row and others
	var equal int   // of those, the ones in which it is the sum of the others
	var covered int // and the ones in which it is large enough to include them
	for _, group := range b.repeated(1) {
		var total, rest batch
		for _, record := range group {
			if isWhole(record) {
				total.add(record, *b.amount(record))
			} else {
				rest.add(record, *b.amount(record))
			}
		}
		if total.count == 0 || rest.count == 0 {
			continue
		}
		parts = append(parts, slices.DeleteFunc(group, isWhole)...)
		pairs, equal = pairs+1, equal+btoi(near(total.sum, rest.sum))
		hasSubtotals := near(2*total.sum, rest.sum) // which count every part a second time
		covered += btoi(total.sum >= (1-tolerance)*rest.sum || hasSubtotals)
	}
	if pairs == 0 {
		return false
	}
	// A value that plainly means a total need not add up, since it may include parts that are not listed.
	value := f.Values[whole]
	_, plainly := f.Whole(value)
	if borneOut := nearlyAll(equal, pairs) || plainly && covered == pairs; !borneOut {
		b.table.Notef(note.Overlap, "%s in column %s may be a total of the rows beside it, which were added to it",
			words.Quote(value), words.Quote(f.Handle)).
			Offer("to keep it alone", note.Where(f.Handle, value))
		return false
	}
	var dropped batch
	slices.Sort(parts)
	for _, record := range parts {
		b.dropInto(&dropped, record)
	}
	b.tally("part of a total in "+f.Handle, dropped)
	b.table.Notef(note.LeftOut, "%s in column %s is the total of the rows beside it, so left out %s",
		words.Quote(value), words.Quote(f.Handle), dropped.describe("such row")).
		Offer("to keep a part instead", note.Ask(note.Where(f.Handle, "VALUE")))
	return true
}

// nearlyAll reports whether a pattern holds often enough to be believed.
// Rounding and gaps spoil some cases of a true one.
func nearlyAll(cases, of int) bool {
	const enough = 0.8
	return float64(cases) >= enough*float64(of)
}
