package build

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// repeated groups the live records that have the same keys, for about one set of keys in every stride.
func (b *Builder) repeated(stride int) (groups [][]int) {
	type entry struct {
		pair   uint64
		record int
	}
	var entries []entry
	for record := range b.count {
		pair := uint64(b.id(0, record))<<32 | uint64(b.id(len(b.keys)-1, record))
		if b.live(record) && (stride == 1 || pair*0x9e3779b97f4a7c15>>40%uint64(stride) == 0) {
			entries = append(entries, entry{pair, record})
		}
	}
	slices.SortFunc(entries, func(x, y entry) int { return cmp.Or(cmp.Compare(x.pair, y.pair), x.record-y.record) })
	for from, to := 0, 0; from < len(entries); from = to {
		for to < len(entries) && entries[to].pair == entries[from].pair {
			to++
		}
		if to-from > 1 {
			group := make([]int, to-from)
			for i := range group {
				group[i] = entries[from+i].record
			}
			groups = append(groups, group)
		}
	}
	return groups
}

// dropParts looks for totals among their parts, as "All instruments" is beside
// "Loans". Where the amounts bear that out, it keeps only the totals.
func (b *Builder) dropParts() {
	const mostTried = 3
	for _, f := range b.facets {
		b.dropMemoranda(f)
		if claims, debts := f.Sides(); claims != nil && debts != nil { // "Total claims" is no total of "Total liabilities"
			continue
		}
		tried := 0
		for code, value := range f.Values {
			if whole, _ := f.Whole(value); f.Many || f.Chosen || len(f.Values) < 2 || tried == mostTried || !whole {
				continue
			}
			if tried++; b.dropPartsOf(f, uint16(code)) {
				break
			}
		}
	}
}

// dropMemoranda drops the rows marked "of which" that another row of the same pair is large enough to include.
func (b *Builder) dropMemoranda(f *facet) {
	if f.Many || f.Chosen || !slices.ContainsFunc(f.Values, roles.IsMemorandum) {
		return
	}
	var dropped batch
	for _, group := range b.repeated(1) {
		largest := math.Inf(-1)
		group = slices.DeleteFunc(group, func(record int) bool {
			whole := !roles.IsMemorandum(f.value(record))
			if whole {
				largest = max(largest, *b.amount(record))
			}
			return whole
		})
		for _, record := range group {
			if *b.amount(record) <= largest {
				dropped.add(record, *b.amount(record))
				b.drop(record)
			}
		}
	}
	if b.tally("part of a total in "+f.Handle, dropped); dropped.count > 0 {
		b.table.Notef(note.LeftOut, "%s in column %s is part of the row beside it, so left out %s", words.Quote(f.value(dropped.first)), words.Quote(f.Handle), dropped.describe("such row"))
	}
}

// nearlyAll reports whether a pattern holds often enough to be believed. Rounding and gaps spoil some cases of a true one.
func nearlyAll(cases, of int) bool { return float64(cases) >= 0.8*float64(of) }

func (b *Builder) dropPartsOf(f *facet, whole uint16) bool {
	var parts []int
	var pairs, equal, covered int
	for _, group := range b.repeated(1) {
		var total, rest batch
		for _, record := range group {
			if *f.codes.at(record) == whole {
				total.add(record, *b.amount(record))
			} else {
				rest.add(record, *b.amount(record))
			}
		}
		if total.count == 0 || rest.count == 0 {
			continue
		}
		parts = append(parts, slices.DeleteFunc(group, func(record int) bool { return *f.codes.at(record) == whole })...)
		pairs, equal = pairs+1, equal+btoi(near(total.sum, rest.sum))
		covered += btoi(total.sum >= (1-tolerance)*rest.sum || near(2*total.sum, rest.sum)) // subtotals count the parts twice
	}
	value := f.Values[whole]
	switch _, plainly := f.Whole(value); {
	case pairs == 0:
		return false
	case !nearlyAll(equal, pairs) && (!plainly || covered < pairs): // a plain total may include parts that are not listed
		b.table.Notef(note.Overlap, "%s in column %s may be a total of the rows beside it, which were added to it", words.Quote(value), words.Quote(f.Handle)).
			Offer("to keep it alone", note.Where(f.Handle, value))
		return false
	}
	var dropped batch
	slices.Sort(parts)
	for _, record := range parts {
		dropped.add(record, *b.amount(record))
		b.drop(record)
	}
	b.tally("part of a total in "+f.Handle, dropped)
	b.table.Notef(note.LeftOut, "%s in column %s is the total of the rows beside it, so left out %s", words.Quote(value), words.Quote(f.Handle), dropped.describe("such row")).
		Offer("to keep a part instead", note.Ask(note.Where(f.Handle, "VALUE")))
	return true
}

// noteRepeats says that entries were added up, and what told them apart. Dates and meanings get notes of their own.
func (b *Builder) noteRepeats(repeats int, noun, between string) {
	const sampled, mostNamed = 50_000, 4
	dated := b.noteDates(map[bool]string{false: "read together", true: "added up, which is right for transactions but not for balances"}[repeats > 0])
	noted := append(b.noteMeanings(), dated)
	if repeats == 0 {
		return
	}
	var groups [][]int
	if b.facets != nil || b.count <= sampled {
		groups = b.repeated(1 + b.count/sampled)
	}
	telling := slices.DeleteFunc(slices.Clone(b.facets), func(f *facet) bool {
		return !f.Classifies(b.count) || !f.Many && (groups != nil || b.count <= sampled) && !f.differs(groups)
	})
	untold := slices.DeleteFunc(slices.Clone(telling), func(f *facet) bool { return slices.Contains(noted, f) })
	slices.SortStableFunc(untold, func(f, g *facet) int { return len(f.Values) - len(g.Values) })
	layer := b.facetOf(roles.Layer)
	switch i := slices.IndexFunc(untold, func(f *facet) bool { return f.TellsBanksApart() }); {
	case i >= 0:
		b.table.Notef(note.Names, "rows with the same names were added up, though they differ in %v; if one name stands for two banks, rename one, or read the banks from their codes", untold[i])
	case len(untold) == 1 && untold[0] == layer: // which is how such a file is meant
		b.table.Notef(note.AddedUp, "added up the layers in %v", layer).Weigh(note.Minor).Offer("to keep one", note.Ask(note.Where(layer.Handle, "VALUE")))
	case len(untold) > 0 || len(telling) == 0:
		n := b.table.Notef(note.AddedUp, "added %s to earlier ones %s", words.Count(repeats, "repeated "+noun), between)
		for i, f := range untold[:min(len(untold), mostNamed)] {
			if n.Text += []string{"; they differ in ", " and "}[min(i, 1)] + f.String(); f != layer && i < 2 {
				f.Offer(n, "if the values of "+words.Quote(f.Handle)+" overlap")
			}
		}
	}
	b.noteCopies(groups, untold, len(telling) > len(untold) || slices.Contains(telling, layer))
}

// noteCopies points out rows that look like copies, or like totals that nothing labels.
// Equal amounts are no copies if the repeats are explained, as by dates or layers.
func (b *Builder) noteCopies(groups [][]int, telling []*facet, explained bool) {
	var copies, totals, large, example int
	for _, group := range groups {
		var all batch
		same := true
		for _, record := range group {
			all.add(record, *b.amount(record))
			same = same && *b.amount(record) == *b.amount(group[0])
		}
		copies, large = copies+btoi(same && *b.amount(group[0]) != 1), large+btoi(len(group) > 2)
		if i := slices.IndexFunc(group, func(record int) bool { return near(*b.amount(record), all.sum/2) }); i >= 0 && len(group) > 2 && !same {
			totals, example = totals+1, group[i]
		}
	}
	if totals > 1 && nearlyAll(totals, large) {
		n := b.table.NoteAt(b.place(example, 0).Line, note.Overlap, "one row of each repeated pair, such as this, is the sum of the others, so amounts may count twice")
		if i := slices.IndexFunc(telling, func(f *facet) bool { return !f.Many }); i >= 0 {
			n.Offer("to keep those rows alone", note.Where(telling[i].Handle, telling[i].value(example)))
		}
	}
	if 2*copies > len(groups) && b.reading.Matrix == nil && !explained {
		b.table.Notef(note.Overlap, "most repeated rows repeat the amount too, so they may be copies")
	}
}
