package build

import (
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// matrix makes a record of each cell that holds a loan. If zeros is set, a cell of 0 is one too.
func (b *Builder) matrix(zeros bool) error {
	m, names := b.reading.Matrix, b.keys[0].names
	b.figures = []figure{{Use: roles.Use{Role: roles.Amount, Factor: 1}}}
	var banks [2][]int32              // of the rows and of the columns
	var lines [2]map[int32]roles.Line // by bank
	for side, all := range [2][]roles.Line{m.Rows, m.Columns} {
		lines[side] = map[int32]roles.Line{}
		for _, l := range all {
			if l.Label == "" {
				return b.table.ErrorAt(l.At, "the bank has no name").
					Choose("if the labels are elsewhere", note.Set("labels", "top"), note.Set("labels", "left"))
			}
			if err := b.checkName(l.Label, l.Kind, l.At, roles.Bank); err != nil {
				return err
			}
			bank := names.id(l.Label, l.At.Line)
			if first, ok := lines[side][bank]; ok && !b.reading.Excludes(l.Label) {
				refusal := b.table.ErrorAt(l.At, "%s is also at %v; rename one", words.Quote(l.Label), first.At).
					Offer("to leave both out", note.Exclude(l.Label)...)
				if side == 0 && len(all) > len(m.Columns) {
					refusal.Offer("if matrices are stacked, then to keep one", note.Ask(note.Where("COLUMN", "VALUE")))
				}
				return refusal
			}
			lines[side][bank], banks[side] = l, append(banks[side], bank)
		}
	}
	down := btoi(b.reading.Rows == "borrow") // the key that the rows hold
	b.place = func(record, _ int) cells.Place {
		return cells.Place{Line: lines[0][b.id(down, record)].At.Line, Column: lines[1][b.id(1-down, record)].Index}
	}
	if err := b.readCells(banks, down, zeros); err != nil {
		return err
	}
	totals, err := b.readTotals(banks, down)
	if err == nil {
		err = b.finish()
	}
	if err != nil {
		return err
	}
	b.Kept = b.count
	if len(m.TotalRows)+len(m.TotalColumns) > 0 {
		b.table.Notef(note.Format, "skipped %s and %s",
			words.Count(len(m.TotalRows), "total row"), words.Count(len(m.TotalColumns), "total column"))
	}
	return b.checkTotals(totals)
}

// readCells reads the body of a matrix. Banks has the id of each row and then of each column, and down is the key that
// the rows hold: 0 if they lend, and 1 if they borrow.
func (b *Builder) readCells(banks [2][]int32, down int, zeros bool) error {
	m, values := b.reading.Matrix, &b.figures[0].values
	var blanks batch // its first is a line here, and not a record
	errorCells := false
	for i, row := range m.Rows {
		if err := b.table.Growth.Add(cells.CellBytes * len(m.Columns)); err != nil {
			return err
		}
		r := &m.Body[row.Index]
		for j := range m.Columns {
			cell := r.Cell(m.Columns[j].Index)
			if blank := numeral.IsBlank(cell); blank && banks[0][i] != banks[1][j] {
				blanks.add(r.Line, 0)
				errorCells = errorCells || roles.IsErrorText(cell)
				continue
			} else if blank || cell == "0" && !zeros {
				continue
			}
			value := values.grow()
			err := b.numbers.Read(cell, r.Kind(m.Columns[j].Index), r.At(m.Columns[j].Index), value)
			if err != nil { // reading it again finds what to say
				err = b.readNumber(b.numbers, r, m.Columns[j].Index, roles.Amount, value)
			}
			if err != nil && !b.reading.Excludes(row.Label) && !b.reading.Excludes(m.Columns[j].Label) {
				return err
			}
			if err != nil || *value == 0 && !zeros {
				values.len-- // take back the element, since this cell is no record
				continue
			}
			*b.keys[down].ids.grow(), *b.keys[1-down].ids.grow() = banks[0][i], banks[1][j]
			b.count++
		}
	}
	b.noteBlanks(blanks, errorCells, zeros)
	return nil
}

// noteBlanks says how the blank cells off the diagonal were read: as no loan, or among known loans, as not known.
func (b *Builder) noteBlanks(blanks batch, errorCells, unknown bool) {
	if blanks.count == 0 {
		return
	}
	b.skip("blank cell", blanks.first, blanks.count)
	as, among := "no loan", ""
	if unknown {
		as = "not known"
	}
	if errorCells {
		among = "; the error #N/A is among them"
	}
	b.table.NoteAt(blanks.first, note.Guessed, "read %s as %s%s",
		words.Count(blanks.count, "blank or n/a cell"), as, among)
}

// noteTriangle points out a matrix that is filled on one side of its diagonal only, as one of reciprocal loans may be.
func (b *Builder) noteTriangle() {
	const (
		fewestBanks = 4       // in a smaller matrix, that may well be chance
		leastFilled = 2.0 / 3 // of the triangle; so may it in a sparse one
	)
	size, above := len(b.keys[0].names.keys), 0
	triangle := size * (size - 1) / 2
	if size < fewestBanks || b.reading.Reciprocal {
		return
	}
	if float64(b.count) < leastFilled*float64(triangle) || b.count > triangle+size {
		return
	}
	for record := range b.count {
		above += btoi(b.id(0, record) < b.id(1, record))
	}
	if above == 0 || above == b.count {
		b.table.Notef(note.Guessed, "only one triangle of the matrix is filled").
			Offer("if each cell is a loan both ways", note.Set("reciprocal", ""))
	}
}
