package build

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// repeated groups the live records that have the same keys, and leaves out those that are alone. With a stride above 1
// it returns a sample, of about one group in every stride, which is picked by a hash of the keys.
func (b *Builder) repeated(stride int) (groups [][]int) {
	const mixer = 0x9e3779b97f4a7c15 // the high bits of a product with this are well spread
	type entry struct {
		pair   uint64
		record int
	}
	var entries []entry
	for record := range b.count {
		pair := uint64(b.id(0, record))<<32 | uint64(b.id(len(b.keys)-1, record))
		if b.live(record) && (stride == 1 || (pair*mixer>>40)%uint64(stride) == 0) {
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

// noteRepeats says that so many entries were added to earlier ones, and names the facets that told them apart.
// A facet of dates, or one that changes what a row means, gets a note of its own, even if nothing repeats.
func (b *Builder) noteRepeats(repeats int, noun, between string) {
	fate := "read together"
	if repeats > 0 {
		fate = "added up, which is right for transactions but not for balances"
	}
	dated := b.noteDates(fate)
	noted := append(b.noteMeanings(), dated)
	if repeats == 0 {
		return
	}
	groups, telling := b.tellingFacets()
	untold := lists.Without(telling, func(f *facet) bool { return slices.Contains(noted, f) })
	slices.SortStableFunc(untold, func(f, g *facet) int { return len(f.Values) - len(g.Values) })
	layer := b.facetOf(roles.Layer)
	switch i := slices.IndexFunc(untold, (*facet).TellsBanksApart); {
	case i >= 0:
		b.table.Notef(note.Names, "rows with the same names were added up, though they differ in %v; "+
			"if one name stands for two banks, rename one, or read the banks from their codes", untold[i])
	case len(untold) == 1 && untold[0] == layer: // layers are meant to be added up
		b.table.Notef(note.AddedUp, "added up the layers in %v", layer).Weigh(note.Minor).
			Offer("to keep one", note.Ask(note.Where(layer.Handle, "VALUE")))
	case len(untold) > 0 || len(telling) == 0:
		n := b.table.Notef(note.AddedUp, "added %s to earlier ones %s", words.Count(repeats, "repeated "+noun), between)
		nameFacets(n, untold, layer)
	}
	b.noteCopies(groups, untold, len(telling) > len(untold) || slices.Contains(telling, layer))
}

// tellingFacets returns groups of repeated records, and the facets whose values differ within them.
// In a large file the groups are a sample. If that finds none, every facet that sorts rows into classes may be telling.
func (b *Builder) tellingFacets() (groups [][]int, telling []*facet) {
	const sampled = 50_000 // records, which take no noticeable time to sort
	complete := b.count <= sampled
	if b.facets != nil || complete {
		groups = b.repeated(1 + b.count/sampled)
	}
	return groups, lists.Only(b.facets, func(f *facet) bool {
		unknown := f.Many || groups == nil && !complete
		return f.Classifies(b.count) && (unknown || f.differs(groups))
	})
}

// nameFacets adds to a note the first few facets in which repeated rows differ, and offers filters on some of them.
func nameFacets(n *note.Note, facets []*facet, layer *facet) {
	const mostNamed, mostOffered = 4, 2 // more would bury the note
	lead := "; they differ in "
	for i, f := range facets[:min(len(facets), mostNamed)] {
		n.Text, lead = n.Text+lead+f.String(), " and "
		if f != layer && i < mostOffered {
			f.Offer(n, "if the values of "+words.Quote(f.Handle)+" overlap")
		}
	}
}

// noteCopies points out repeated rows that look like copies, or like totals that nothing labels.
// Equal amounts are no sign of copies if the repeats are explained, as by dates or layers.
func (b *Builder) noteCopies(groups [][]int, telling []*facet, explained bool) {
	var copies int  // the groups whose amounts are all the same, and not just 1
	var large int   // those with three rows or more, as a total and its parts have
	var totals int  // of those, the ones in which a row is the sum of the others
	var example int // such a row
	for _, group := range groups {
		var all batch
		for _, record := range group {
			all.add(record, *b.amount(record))
		}
		first := *b.amount(group[0])
		same := lists.All(group, func(record int) bool { return *b.amount(record) == first })
		copies, large = copies+btoi(same && first != 1), large+btoi(len(group) > 2)
		total := slices.IndexFunc(group, func(record int) bool { return near(*b.amount(record), all.sum/2) })
		if total >= 0 && len(group) > 2 && !same {
			totals, example = totals+1, group[total]
		}
	}
	if totals > 1 && nearlyAll(totals, large) {
		n := b.table.NoteAt(b.place(example, 0).Line, note.Overlap,
			"one row of each repeated pair, such as this, is the sum of the others, so amounts may count twice")
		if i := slices.IndexFunc(telling, func(f *facet) bool { return !f.Many }); i >= 0 {
			n.Offer("to keep those rows alone", note.Where(telling[i].Handle, telling[i].value(example)))
		}
	}
	if 2*copies > len(groups) && b.reading.Matrix == nil && !explained {
		b.table.Notef(note.Overlap, "most repeated rows repeat the amount too, so they may be copies")
	}
}

// refuseRepeat is the refusal of a record that repeats an earlier one.
// It offers the columns that tell such records apart.
func (b *Builder) refuseRepeat(at cells.Place, what string, firstLine int) *note.Note {
	refusal := b.table.ErrorAt(at, "%s is also on %s", what, b.table.Line(firstLine))
	groups := b.repeated(1)
	// A column with far more values than a bank has rows tells the banks apart, and not the rows of one bank.
	rowsEach := b.count / len(b.keys[0].names.keys)
	mostValues := 2*rowsEach + 1
	for _, f := range b.facets {
		if !f.Many && !f.Chosen && len(f.Values) <= mostValues && f.differs(groups) && f.Classifies(b.count) {
			refusal.Text += fmt.Sprintf(", and such rows differ in %v", f)
			f.Offer(refusal, "to keep one value of "+words.Quote(f.Handle))
		}
	}
	return refusal
}
