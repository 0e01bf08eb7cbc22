package build

import (
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A facet is a [roles.Facet] with the value of each record.
type facet struct {
	roles.Facet
	column int
	index  map[string]uint16
	codes  column[uint16] // by record; empty if there are too many values
	last   uint16
}

const mostFacetValues = 4096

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

// dates returns those of the rows that were read and their column, or else the one that a title or a header states.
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

// noteDates points out rows of several dates, and returns their facet, if there is one.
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
		claims, debts := f.Sides()
		flows, before := f.Flows(), len(b.table.Notes)
		switch ofLoans := b.keys[0].role == roles.Lender; {
		case f.Many:
		case ofLoans && claims != nil && debts != nil:
			b.table.Notef(note.Overlap, "column %s has both %s and %s, but every row was read as a loan from its lender to its borrower", words.Quote(f.Handle), words.List(claims), words.List(debts)).
				Offer("to keep the claims alone", note.Where(f.Handle, claims[0]))
		case ofLoans && len(debts) == len(f.Values) && debts != nil && b.reading.Columns.Column(roles.Lender) < b.reading.Columns.Column(roles.Borrower):
			b.table.Notef(note.Overlap, "%v makes every row a debt of the first bank that it names, but that bank was read as the lender", f).Offer("to turn that round", b.reading.TurnedRound()...)
		case len(flows) == len(f.Values) && len(flows) > 0:
			b.table.Notef(note.Units, "%v makes every row a change, but they were read as amounts outstanding", f)
		case len(flows) > 0:
			stocks := roles.Facet{Header: f.Header, Handle: f.Handle, Values: slices.DeleteFunc(slices.Clone(f.Values), func(value string) bool { return slices.Contains(flows, value) })}
			stocks.Offer(b.table.Notef(note.Overlap, "%v has changes beside amounts outstanding, but all were read as amounts", f), "to keep the amounts alone")
		}
		if len(b.table.Notes) > before {
			noted = append(noted, f)
		}
	}
	return noted
}

// refuseRepeat is the refusal of a record that repeats an earlier one. It offers the columns that tell such records apart.
func (b *Builder) refuseRepeat(at cells.Place, what string, firstLine int) *note.Note {
	refusal := b.table.ErrorAt(at, "%s is also on %s", what, b.table.Line(firstLine))
	groups := b.repeated(1)
	rowsEach := b.count / len(b.keys[0].names.keys) // a column with many more values than that tells banks apart, and not their rows
	for _, f := range b.facets {
		if !f.Many && f.differs(groups) && f.Classifies(b.count) && !f.Chosen && len(f.Values) <= 2*rowsEach+1 {
			refusal.Text += fmt.Sprintf(", and such rows differ in %v", f)
			f.Offer(refusal, "to keep one value of "+words.Quote(f.Handle))
		}
	}
	return refusal
}
