package build

import (
	"errors"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// readNumber reads a cell that is not blank into value, or says why it is no number.
func (b *Builder) readNumber(numbers *numeral.Reader, r *cells.Row, column int, role *roles.Role, value *float64) error {
	cell, kind, at := r.Cell(column), r.Kind(column), r.At(column)
	if err := numbers.Read(cell, kind, at, value); err == nil || !errors.Is(err, numeral.ErrNotNumber) {
		return err
	}
	if x, ok := numeral.Percent(cell); ok && role.Measure == roles.Share {
		*value = x
		return nil
	}
	what, name := role.Name, ""
	if b.reading.Layout == roles.Long {
		what = words.Quote(r.Cell(b.reading.Columns.Column(roles.Items)))
	}
	if len(b.keys) > 0 && b.keys[0].column >= 0 {
		name = b.table.Label(r, b.keys[0].column)
		what += " of " + words.Quote(name)
	}
	switch {
	case kind == cells.Unsaved:
		return b.table.ErrorAt(at, "the %s is %v; %s", what, kind, cells.Recalculate)
	case !kind.Plain():
		return b.table.ErrorAt(at, "%s is %v, so it cannot be the %s; correct the cell", words.Quote(cell), kind, what)
	}
	refusal := b.table.ErrorAt(at, "%s is not a number, so it cannot be the %s; correct the cell",
		words.Quote(cell), what)
	onlyWords := strings.IndexAny(cell, "0123456789") != 0 && !slices.ContainsFunc(r.Cells, numeral.Is)
	if b.count == 1 && name != "" && onlyWords {
		refusal.Offer("if this row belongs to the header", note.Exclude(name)...)
	}
	return refusal
}

var dropMissing = note.Set("missing", "drop")

// checkName refuses a cell that cannot be a name.
func (b *Builder) checkName(name string, kind cells.Kind, at cells.Place, role *roles.Role) error {
	if roles.IsErrorText(name) {
		kind = cells.Error
	}
	switch {
	case name == "":
		return b.table.ErrorAt(at, "the %s has no name", role.Name).Offer("to leave out the incomplete rows", dropMissing)
	case kind.Plain(), kind == cells.Date && role == roles.Scenario, b.reading.Excludes(name):
		return nil
	case kind == cells.Unsaved:
		return b.table.ErrorAt(at, "the %s is %v; %s", role.Name, kind, cells.Recalculate)
	}
	return b.table.ErrorAt(at, "%s is %v, so it cannot be the name of the %s; store the name as text",
		words.Quote(name), kind, role.Name).
		Offer("to leave it out", note.Exclude(name)...)
}
