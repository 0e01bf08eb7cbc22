package build

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A facet is a [roles.Facet] with the value of each record. A value's code is its position in Values.
type facet struct {
	roles.Facet
	column int
	index  map[string]uint16 // the code of each value
	codes  column[uint16]    // by record; empty if there are too many values
	last   uint16            // the code of the latest record, which the next often shares
}

// mostFacetValues is more than there are dates, classes or currencies in a file.
// A column with more holds figures or codes.
const mostFacetValues = 4096

// add gives the next record its value.
func (f *facet) add(cell string) {
	if len(f.Values) == 0 || cell != f.Values[f.last] {
		code, ok := f.index[cell]
		if !ok && len(f.Values) == mostFacetValues {
			f.Many, f.index, f.codes = true, nil, column[uint16]{}
			return
		}
		if !ok {
			code, cell = uint16(len(f.Values)), strings.Clone(cell)
			f.index[cell], f.Values = code, append(f.Values, cell)
		}
		f.last = code
	}
	*f.codes.grow() = f.last
}

func (f *facet) value(record int) string { return f.Values[*f.codes.at(record)] }

// differs reports whether the facet has several values within any of some groups of records.
func (f *facet) differs(groups [][]int) bool {
	return slices.ContainsFunc(groups, func(group []int) bool {
		return slices.ContainsFunc(group, func(record int) bool { return f.value(record) != f.value(group[0]) })
	})
}

// facetOf returns the facet of a role's column, or nil.
func (b *Builder) facetOf(role *roles.Role) *facet {
	i := slices.IndexFunc(b.facets, func(f *facet) bool { return f.column == b.reading.Columns.Column(role) && !f.Many })
	if i < 0 {
		return nil
	}
	return b.facets[i]
}

// dates returns the dates of the rows that were read, in order, and the column that has them.
// Without such a column, it returns the date that a title or a header states.
func (b *Builder) dates() (dates []string, column string) {
	for _, f := range b.facets {
		if !f.Many && len(f.Stated()) > 0 && f.HoldsDates() {
			return slices.SortedFunc(slices.Values(f.Stated()), roles.CompareDates), f.Handle
		}
	}
	if b.reading.Date != "" {
		return []string{b.reading.Date}, ""
	}
	return nil, ""
}

// noteDates points out rows of several dates, and says what was done with them. It returns their facet, or nil.
func (b *Builder) noteDates(what string) *facet {
	for _, f := range b.facets {
		if len(f.Stated()) > 1 && !f.Chosen && f.HoldsDates() {
			f.Offer(b.table.Notef(note.Dates, "%v has several dates, whose rows were %s", f, what), "to keep one")
			return f
		}
	}
	return nil
}

// noteMeanings points out rows that are debts and not claims, or changes and not amounts. It returns their facets.
func (b *Builder) noteMeanings() (noted []*facet) {
	for _, f := range b.facets {
		if !f.Many && (b.noteSides(f) || b.noteFlows(f)) {
			noted = append(noted, f)
		}
	}
	return noted
}

// noteSides makes a note, and reports true, if a facet says that some rows of a list of loans run the other way.
func (b *Builder) noteSides(f *facet) bool {
	claims, debts := f.Sides()
	lenderFirst := b.reading.Columns.Column(roles.Lender) < b.reading.Columns.Column(roles.Borrower)
	switch {
	case b.keys[0].role != roles.Lender || debts == nil:
		return false
	case claims != nil:
		b.table.Notef(note.Overlap,
			"column %s has both %s and %s, but every row was read as a loan from its lender to its borrower",
			words.Quote(f.Handle), words.List(claims), words.List(debts)).
			Offer("to keep the claims alone", note.Where(f.Handle, claims[0]))
		return true
	case len(debts) == len(f.Values) && lenderFirst:
		b.table.Notef(note.Overlap,
			"%v makes every row a debt of the first bank that it names, but that bank was read as the lender", f).
			Offer("to turn that round", b.reading.TurnedRound()...)
		return true
	}
	return false
}

// noteFlows makes a note, and reports true, if a facet says that some rows are changes over a period.
func (b *Builder) noteFlows(f *facet) bool {
	flows := f.Flows()
	if len(flows) == 0 {
		return false
	}
	stocks := roles.Facet{Header: f.Header, Handle: f.Handle}
	stocks.Values = lists.Without(f.Values, func(value string) bool { return slices.Contains(flows, value) })
	if len(stocks.Values) == 0 {
		b.table.Notef(note.Units, "%v makes every row a change, but they were read as amounts outstanding", f)
	} else {
		n := b.table.Notef(note.Overlap, "%v has changes beside amounts outstanding, but all were read as amounts", f)
		stocks.Offer(n, "to keep the amounts alone")
	}
	return true
}
