package build

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// matrix makes a record of each cell with a loan, or if zeros are wanted, with a number.
func (b *Builder) matrix(zeros bool) error {
	m, names := b.reading.Matrix, b.keys[0].names
	b.figures = []figure{{Use: roles.Use{Role: roles.Amount, Factor: 1}}}
	var banks [2][]int32              // of the rows and of the columns
	var lines [2]map[int32]roles.Line // by bank
	for side, all := range [2][]roles.Line{m.Rows, m.Columns} {
		lines[side] = map[int32]roles.Line{}
		for _, l := range all {
			if l.Label == "" {
				return b.table.ErrorAt(l.At, "the bank has no name").Choose("if the labels are elsewhere", note.Set("labels", "top"), note.Set("labels", "left"))
			}
			if err := b.checkName(l.Label, l.Kind, l.At, roles.Bank); err != nil {
				return err
			}
			bank := names.id(l.Label, l.At.Line)
			if first, ok := lines[side][bank]; ok && !b.reading.Excludes(l.Label) {
				refusal := b.table.ErrorAt(l.At, "%s is also at %v; rename one", words.Quote(l.Label), first.At).Offer("to leave both out", note.Exclude(l.Label)...)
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
	if b.Kept = b.count; len(m.TotalRows)+len(m.TotalColumns) > 0 {
		b.table.Notef(note.Format, "skipped %s and %s", words.Count(len(m.TotalRows), "total row"), words.Count(len(m.TotalColumns), "total column"))
	}
	return b.checkTotals(totals)
}

func (b *Builder) readCells(banks [2][]int32, down int, zeros bool) error {
	m, values := b.reading.Matrix, &b.figures[0].values
	var blanks batch // by line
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
				values.len--
				continue
			}
			*b.keys[down].ids.grow(), *b.keys[1-down].ids.grow() = banks[0][i], banks[1][j]
			b.count++
		}
	}
	b.noteBlanks(blanks, errorCells, zeros)
	return nil
}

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
	b.table.NoteAt(blanks.first, note.Guessed, "read %s as %s%s", words.Count(blanks.count, "blank or n/a cell"), as, among)
}

// A total is a cell that should be the sum of what one bank has lent or borrowed.
type total struct {
	label string
	at    cells.Place
	value float64
	key   int
	bank  int32
}

// readTotals reads the cells that are plainly labelled as totals. Others, such as "Total assets", need not add up.
func (b *Builder) readTotals(banks [2][]int32, down int) (totals []*total, err error) {
	m := b.reading.Matrix
	add := func(label string, r *cells.Row, column, key int, bank int32) {
		if err == nil && !numeral.IsBlank(r.Cell(column)) && r.Kind(column) != cells.Unsaved && (label == "" || notice.IsTotal(label)) && !b.reading.Excludes(label) {
			totals = append(totals, &total{label: label, at: r.At(column), key: key, bank: bank})
			err = b.readNumber(b.numbers, r, column, roles.Amount, &totals[len(totals)-1].value)
		}
	}
	for _, r := range m.TotalRows {
		for j, c := range m.Columns {
			add(r.Label, &m.Body[r.Index], c.Index, 1-down, banks[1][j])
		}
	}
	for _, c := range m.TotalColumns {
		for i, r := range m.Rows {
			add(c.Label, &m.Body[r.Index], c.Index, down, banks[0][i])
		}
	}
	for _, l := range slices.Concat(m.TotalRows, m.TotalColumns) {
		if b.reading.Excludes(l.Label) {
			b.excluded = append(b.excluded, l.Label)
		}
	}
	return totals, err
}

func (b *Builder) checkTotals(totals []*total) error {
	if totals == nil {
		return nil
	}
	names := b.keys[0].names
	sums := [2][]float64{make([]float64, len(names.keys)), make([]float64, len(names.keys))}
	for record := range b.count {
		sums[0][b.id(0, record)] += *b.amount(record)
		sums[1][b.id(1, record)] += *b.amount(record)
	}
	largest := max(slices.Max(sums[0]), slices.Max(sums[1]))
	for _, t := range totals {
		if sum := sums[t.key][t.bank]; math.Abs(t.value-sum) > tolerance*max(math.Abs(sum), largest/10) {
			return b.table.ErrorAt(t.at, `the total "%s" for %s is not the sum of its amounts, %s`, words.Amount(t.value), words.Quote(names.name(t.bank)), words.Amount(sum)).
				Offer("to pass over the totals", note.Exclude(t.label)...)
		}
	}
	return nil
}

// noteTriangle points out a matrix that is filled on one side of its diagonal only.
func (b *Builder) noteTriangle() {
	size, above := len(b.keys[0].names.keys), 0
	if size < 4 || b.reading.Reciprocal || 3*b.count < size*(size-1) || 2*b.count > size*(size+1) {
		return
	}
	for record := range b.count {
		above += btoi(b.id(0, record) < b.id(1, record))
	}
	if above == 0 || above == b.count {
		b.table.Notef(note.Guessed, "only one triangle of the matrix is filled").Offer("if each cell is a loan both ways", note.Set("reciprocal", ""))
	}
}
