package build

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A bankRow is the figures of one bank, or of a total.
type bankRow struct {
	name    string
	at      cells.Place
	record  int       // in a list, the one that it comes from
	records []int     // in long form, the one that each figure comes from, or -1
	values  []float64 // by figure; NaN if blank
	total   bool      // it is a total, unless the network has a bank of this name
}

// A bankTable is a table with a row for each bank. Nothing changes it once it is read.
type bankTable struct {
	*Builder
	uses    []roles.Use // its figures
	rows    []bankRow
	unnamed bool // no column names the banks, so they are numbered from 1
}

// bankTable reads a table of banks in any layout.
func (b *Builder) bankTable() (*bankTable, error) {
	r, t := b.reading, &bankTable{Builder: b}
	t.uses = lists.Without(r.Figures().Uses, func(u roles.Use) bool { return u.Role.Measure == roles.Names })
	var err error
	switch r.Layout {
	case roles.Bare:
		err = t.readBare()
	case roles.Long:
		err = t.readLong()
	default:
		err = t.readList()
	}
	if err != nil {
		return nil, err
	}
	for i := range t.rows {
		row := &t.rows[i]
		if t.unnamed {
			row.name = strconv.Itoa(i + 1)
		}
		for j, use := range t.uses {
			if err := b.scale(&row.values[j], use, func() cells.Place { return t.placeOf(row, j) }); err != nil {
				return nil, err
			}
		}
		if r.Excludes(row.name) {
			b.excluded = append(b.excluded, row.name)
		}
	}
	if len(t.rows) == 0 {
		return nil, t.errNoBanks()
	}
	t.markTotals()
	t.noteDates("read together")
	t.sumUp()
	return t, nil
}

func (t *bankTable) errNoBanks() error { return t.table.Errorf("there are no banks below the header") }

// readBare reads one row or column of numbers as the capital of numbered banks.
func (t *bankTable) readBare() error {
	t.uses, t.unnamed = []roles.Use{{Role: roles.Capital, Factor: 1}}, true
	err := t.table.Each(func(r *cells.Row) error {
		for column := range r.Cells {
			row := bankRow{at: r.At(column), values: make([]float64, 1)}
			t.rows = append(t.rows, row)
			if err := t.readNumber(t.numbers, r, column, roles.Capital, &row.values[0]); err != nil {
				return err
			}
		}
		return nil
	})
	t.Kept = len(t.rows)
	t.table.Notef(note.Assumed,
		"the numbers have no labels, so they were read as the capital of banks 1 to %d, "+
			"and total_assets is made up from each bank's lending and the liquidity ratio", len(t.rows))
	return cmp.Or(err, t.finish())
}

// readList reads a table that has a row for each bank, and a column for each figure.
func (t *bankTable) readList() error {
	column := t.reading.Columns.Column(roles.Bank)
	t.unnamed = column < 0
	if !t.unnamed {
		t.addKey(roles.Bank, newNameTable())
	} else {
		t.table.Notef(note.Guessed, "no column names the banks, so they are numbered from 1")
	}
	s := t.newScan()
	s.ofBanks = true
	if err := s.run(); err != nil {
		return err
	}
	if slices.ContainsFunc(t.uses, isMoney) {
		if err := t.convertUnits(func(_, figure int) bool { return isMoney(t.uses[figure]) }); err != nil {
			return err
		}
	}
	t.rows = make([]bankRow, 0, t.count)
	values := make([]float64, 0, t.count*len(t.uses))
	for record := range t.count {
		for i := range t.figures {
			values = append(values, *t.figures[i].values.at(record))
		}
		at := cells.Place{Line: t.lines.line(record), Column: max(column, 0)}
		row := bankRow{at: at, record: record, values: values[len(values)-len(t.uses):]}
		if !t.unnamed {
			row.name = t.name(0, record)
		}
		t.rows = append(t.rows, row)
	}
	return nil
}

// placeOf returns where a figure of a row stands in the file.
func (t *bankTable) placeOf(row *bankRow, figure int) cells.Place {
	switch {
	case t.reading.Layout == roles.List:
		return t.place(row.record, figure)
	case row.records != nil && row.records[figure] >= 0:
		return t.place(row.records[figure], 0)
	}
	return row.at
}

// sumUp fills in the tally: it counts the banks, adds up their figures, and counts the totals and the excluded
// banks as skipped.
func (t *bankTable) sumUp() {
	sums, banks := make([]batch, len(t.uses)), 0
	for i, row := range t.rows {
		switch {
		case t.reading.Excludes(row.name):
			t.skipRow("excluded", row)
		case row.total:
			t.skipRow(totalRow, row)
		default:
			banks++
			for j, value := range row.values {
				sums[j].add(i, value)
			}
		}
	}
	t.Totals, t.Left = []Figure{{"banks", float64(banks)}}, Extent{Rows: t.Kept, Banks: banks}
	for j, use := range t.uses {
		if j > 0 && t.uses[j-1].Role == use.Role { // a figure that is the sum of several columns
			t.Totals[len(t.Totals)-1].Value += sums[j].sum
		} else if isMoney(use) {
			t.Totals = append(t.Totals, Figure{use.Role.Name, sums[j].sum})
		}
	}
}

// skipRow counts the records of a row as skipped. A total does not even count as a part of the whole table.
func (t *bankTable) skipRow(reason string, row bankRow) {
	records := max(1, lists.Count(row.records, func(record int) bool { return record >= 0 }))
	t.Kept -= records
	t.skip(reason, row.at.Line, records)
	if row.total {
		t.Whole.Rows -= records
		t.Whole.Banks--
	}
}

// value returns a figure of a row, or NaN if the table does not have it.
func (t *bankTable) value(row *bankRow, role *roles.Role) float64 {
	sum, found := 0.0, false
	for j, use := range t.uses {
		if use.Role == role {
			sum, found = sum+row.values[j], true
		}
	}
	if !found {
		return math.NaN()
	}
	return sum
}

func (t *bankTable) has(role *roles.Role) bool {
	return slices.ContainsFunc(t.uses, func(use roles.Use) bool { return use.Role == role })
}

func (t *bankTable) names() []string {
	names := make([]string, len(t.rows))
	for i, row := range t.rows {
		names[i] = row.name
	}
	return names
}

// onSheet reports whether a figure is an amount on the balance sheet.
func onSheet(use roles.Use) bool { return isMoney(use) && !use.Role.Further }
