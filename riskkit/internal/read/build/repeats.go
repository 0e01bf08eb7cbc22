package build

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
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
		tried := 0
		for code, value := range f.values {
			if f.many || f.chosen || len(f.values) < 2 || tried == mostTried || !notice.IsWhole(value) {
				continue
			}
			if tried++; b.dropPartsOf(f, uint16(code)) {
				break
			}
		}
	}
}

var ofWhich = regexp.MustCompile(`(?i)^\W*(of[ _]which|o/w|thereof|darunter|dont|di cui|в том числе)([^\pL]|$)`)

// dropMemoranda drops the rows marked "of which" that another row of the same pair is large enough to include.
func (b *Builder) dropMemoranda(f *facet) {
	if f.many || f.chosen || !slices.ContainsFunc(f.values, ofWhich.MatchString) {
		return
	}
	var dropped batch
	for _, group := range b.repeated(1) {
		largest := math.Inf(-1)
		group = slices.DeleteFunc(group, func(record int) bool {
			whole := !ofWhich.MatchString(f.value(record))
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
	if b.tally("part of a total in "+f.handle, dropped); dropped.count > 0 {
		value := f.value(dropped.first)
		b.table.Notef("%s in column %s is part of the row beside it, so left out %s; to choose, pass %s or another value",
			words.Quote(value), words.Quote(f.handle), dropped.describe("such row"), b.reading.WhereFlag(f.handle, value))
	}
}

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
	value := f.values[whole]
	flag := b.reading.WhereFlag(f.handle, value)
	// "Total return swap" is no total, so a phrase needs more proof than a word.
	plain := notice.IsTotal(value) || strings.HasPrefix(strings.ToLower(value), "all ") && !strings.HasPrefix(strings.ToLower(value), "all other") || value == "_T"
	switch {
	case pairs == 0:
		return false
	case 5*equal < 4*pairs && (!plain || covered < pairs):
		b.table.Notef("%s in column %s may be a total of the rows beside it, which were added to it; to keep it alone, pass %s", words.Quote(value), words.Quote(f.handle), flag)
		return false
	}
	var dropped batch
	slices.Sort(parts)
	for _, record := range parts {
		dropped.add(record, *b.amount(record))
		b.drop(record)
	}
	b.tally("part of a total in "+f.handle, dropped)
	b.table.Notef("%s in column %s is the total of the rows beside it, so left out %s; to choose, pass %s or another value",
		words.Quote(value), words.Quote(f.handle), dropped.describe("such row"), flag)
	return true
}

// noteRepeats says that entries were added up, and what told them apart.
func (b *Builder) noteRepeats(repeats int, noun, between string) {
	const sampled = 50_000
	if repeats == 0 {
		b.noteDates(nil)
		return
	}
	var groups [][]int
	if b.facets != nil || b.count <= sampled {
		groups = b.repeated(1 + b.count/sampled)
	}
	var telling []*facet
	for _, f := range b.facets {
		differs := func(group []int) bool {
			return slices.ContainsFunc(group, func(record int) bool { return f.value(record) != f.value(group[0]) })
		}
		if f.classifies(b.count) && (f.many || groups == nil && b.count > sampled || slices.ContainsFunc(groups, differs)) {
			telling = append(telling, f)
		}
	}
	slices.SortStableFunc(telling, func(f, g *facet) int {
		return cmp.Or(btoi(g.holdsDates())-btoi(f.holdsDates()), len(f.values)-len(g.values))
	})
	telling = telling[:min(len(telling), 4)]
	var columns, flags []string
	for _, f := range telling {
		column, flag := b.describe(f)
		columns, flags = append(columns, column), append(flags, flag)
	}
	note := fmt.Sprintf("added %s to earlier ones %s", words.Count(repeats, "repeated "+noun), between)
	if telling != nil {
		note += fmt.Sprintf("; they differ in %s. That is right for transactions, but not for balances at several dates or for overlapping classes: to keep one, pass %s", strings.Join(columns, " and "), flags[0])
	}
	b.table.Notef("%s", note)
	b.noteDates(telling)
	b.noteCopies(groups, telling)
}

// noteCopies points out rows that look like copies, or like totals that nothing labels.
func (b *Builder) noteCopies(groups [][]int, telling []*facet) {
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
	if totals > 1 && 5*totals >= 4*large {
		way := "remove the totals or the parts"
		if i := slices.IndexFunc(telling, func(f *facet) bool { return !f.many && !f.holdsDates() }); i >= 0 {
			way = "to keep those rows alone, pass " + b.reading.WhereFlag(telling[i].handle, telling[i].value(example))
		}
		b.table.Notef("one row of each repeated pair, such as line %d, is the sum of the others, so amounts may count twice; %s", b.place(example, 0).Line, way)
	}
	if 2*copies > len(groups) && b.reading.Matrix == nil {
		b.table.Notef("most repeated rows repeat the amount too, so they may be copies")
	}
}
