package build

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A bankRow is the figures of one bank, or of a total.
type bankRow struct {
	name    string
	at      cells.Place
	record  int
	records []int     // in long form, by figure; -1 if there is none
	values  []float64 // by figure; NaN if blank
	total   bool      // unless the network has a bank of this name
}

// A bankTable is a table with a row for each bank. Nothing changes it once it is read.
type bankTable struct {
	*Builder
	uses    []roles.Use // its figures
	rows    []bankRow
	unnamed bool // so its banks are numbered from 1
}

func (b *Builder) bankTable() (*bankTable, error) {
	r, t := b.reading, &bankTable{Builder: b}
	t.uses = slices.DeleteFunc(slices.Clone(r.Figures().Uses), func(u roles.Use) bool { return u.Role.Measure == roles.Names })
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

func (t *bankTable) readBare() error {
	t.uses, t.unnamed = []roles.Use{{Role: roles.Capital, Factor: 1}}, true
	err := t.table.Each(func(r *cells.Row) error {
		for column := range r.Cells {
			t.rows = append(t.rows, bankRow{at: r.At(column), values: make([]float64, 1)})
			if err := t.readNumber(t.numbers, r, column, roles.Capital, &t.rows[len(t.rows)-1].values[0]); err != nil {
				return err
			}
		}
		return nil
	})
	t.Kept = len(t.rows)
	t.table.Notef(note.Assumed, "the numbers have no labels, so they were read as the capital of banks 1 to %d, and total_assets is made up from each bank's lending and the liquidity ratio", len(t.rows))
	return cmp.Or(err, t.finish())
}

func (t *bankTable) readList() error {
	column := t.reading.Columns.Column(roles.Bank)
	if t.unnamed = column < 0; !t.unnamed {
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
		row := bankRow{at: cells.Place{Line: t.lines.line(record), Column: max(column, 0)}, record: record, values: values[len(values)-len(t.uses):]}
		if !t.unnamed {
			row.name = t.name(0, record)
		}
		t.rows = append(t.rows, row)
	}
	return nil
}

// readLong reads the items that have a role, and turns them into a row for each bank.
func (t *bankTable) readLong() error {
	r, banks := t.reading, newNameTable()
	t.addKey(roles.Bank, banks)
	t.addKey(roles.Items, newNameTable())
	figures := map[string][]int{} // by item
	for i, use := range t.uses {
		key := network.Key(r.Items.Names[use.Column])
		figures[key] = append(figures[key], i)
	}
	figuresOf := func(record int) []int { return figures[t.keys[1].names.keys[t.id(1, record)]] }
	s := t.newScan()
	s.ofBanks, s.wanted = true, func(row *cells.Row) bool {
		if name := t.table.Label(row, t.keys[0].column); name != "" { // so that a bank with none of the items is missed
			banks.id(name, row.Line)
		}
		wanted := figures[network.Key(t.table.Label(row, t.keys[1].column))]
		if s.furtherRow = wanted != nil && t.uses[wanted[0]].Role.Further; wanted == nil {
			t.skip("item without a role", row.Line, 1)
		}
		return wanted != nil
	}
	if err := s.run(); err != nil {
		return err
	}
	if err := t.convertUnits(func(record, _ int) bool { return isMoney(t.uses[figuresOf(record)[0]]) }); err != nil {
		return err
	}
	for id := range int32(len(banks.keys)) {
		t.rows = append(t.rows, bankRow{
			name: banks.name(id), at: cells.Place{Line: int(banks.lines[id]), Column: t.keys[0].column},
			records: slices.Repeat([]int{-1}, len(t.uses)), values: slices.Repeat([]float64{math.NaN()}, len(t.uses)),
		})
	}
	for record := range t.count {
		row := &t.rows[t.id(0, record)]
		for _, i := range figuresOf(record) {
			if first := row.records[i]; first >= 0 && !r.Excludes(row.name) {
				if !t.uses[i].Role.Further {
					return t.refuseRepeat(t.place(record, 0), words.Quote(t.name(1, record))+" of "+words.Quote(row.name), t.lines.line(first))
				} else if t.doubt == nil {
					t.doubt = t.table.ErrorAt(t.place(record, 0), "%s of %s is also on line %d", words.Quote(t.name(1, record)), words.Quote(row.name), t.lines.line(first))
				}
			}
			row.records[i], row.values[i] = record, *t.amount(record)
		}
	}
	return nil
}

func (t *bankTable) placeOf(row *bankRow, figure int) cells.Place {
	switch {
	case t.reading.Layout == roles.List:
		return t.place(row.record, figure)
	case row.records != nil && row.records[figure] >= 0:
		return t.place(row.records[figure], 0)
	}
	return row.at
}

func (t *bankTable) sumUp() {
	sums := make([]batch, len(t.uses))
	t.Totals = []Figure{{Name: "banks"}}
	for i, row := range t.rows {
		reason := totalRow
		if t.reading.Excludes(row.name) {
			reason = "excluded"
		} else if !row.total {
			t.Totals[0].Value++
			for j, value := range row.values {
				sums[j].add(i, value)
			}
			continue
		}
		records := max(1, len(slices.DeleteFunc(slices.Clone(row.records), func(record int) bool { return record < 0 })))
		t.Kept -= records
		t.skip(reason, row.at.Line, records)
		t.Whole.Rows, t.Whole.Banks = t.Whole.Rows-records*btoi(row.total), t.Whole.Banks-btoi(row.total)
	}
	t.Left = Extent{Rows: t.Kept, Banks: int(t.Totals[0].Value)}
	for j, use := range t.uses {
		if j > 0 && t.uses[j-1].Role == use.Role { // a figure that is the sum of several columns
			t.Totals[len(t.Totals)-1].Value += sums[j].sum
		} else if isMoney(use) {
			t.Totals = append(t.Totals, Figure{use.Role.Name, sums[j].sum})
		}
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
