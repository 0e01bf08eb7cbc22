package build

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// wide reads a table in wide form. It makes a record of every cell under a header of the second key, row by row, and
// drops the blank ones.
func (b *Builder) wide() error {
	r, keys := b.reading, b.keys
	side := slices.IndexFunc(keys, func(k key) bool { return k.role == r.Across })
	across, down, uses := &keys[side], &keys[1-side], r.Columns.Uses[1:]
	for i, use := range uses {
		name, at := b.table.Label(&r.Header, use.Column), r.Header.At(use.Column)
		if err := b.checkName(name, r.Header.Kind(use.Column), at, r.Across); err != nil {
			return err
		}
		if across.names.id(name, at.Line) != int32(i) {
			return b.table.ErrorAt(at, "two columns are called %s; rename or remove one", words.Quote(name))
		}
	}
	b.keys = []key{*down} // a row has only this key, so admit must not look for the other
	s, amounts := &scan{Builder: b, header: &r.Header, width: len(r.Header.Cells)}, figure{Use: uses[0]}
	err := b.table.Each(func(row *cells.Row) error {
		if ok, err := s.admit(row); !ok {
			return err
		}
		if b.count += len(uses); b.count > cells.MaxCells {
			return b.table.ErrorAt(row.At(0), "the table is over the limit of %s cells", words.Number(cells.MaxCells))
		}
		b.lines.add(row.Line)
		id := down.names.id(b.table.Label(row, down.column), row.Line)
		for i, use := range uses {
			*down.ids.grow(), *across.ids.grow() = id, int32(i)
			if err := s.oddFigure(b.numbers, row, use, amounts.values.grow()); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	b.keys, b.figures, b.Kept = keys, []figure{amounts}, b.count
	b.place = func(record, _ int) cells.Place {
		return cells.Place{Line: b.lines.line(record / len(uses)), Column: uses[record%len(uses)].Column}
	}
	var blanks batch
	for record := range b.count {
		if math.IsNaN(*b.amount(record)) {
			b.dropInto(&blanks, record)
		}
	}
	if b.tally("blank cell", blanks) {
		b.table.NoteAt(b.place(blanks.first, 0).Line, note.Guessed,
			"read %s as 0", words.Count(blanks.count, "blank or n/a cell"))
	}
	return b.finish()
}
