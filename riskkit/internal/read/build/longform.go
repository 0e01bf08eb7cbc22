package build

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// readLong reads the items that have a role, and turns them into a row for each bank.
func (t *bankTable) readLong() error {
	banks := newNameTable()
	t.addKey(roles.Bank, banks)
	t.addKey(roles.Items, newNameTable())
	figures := map[string][]int{} // those that each item gives
	for i, use := range t.uses {
		key := network.Key(t.reading.Items.Names[use.Column])
		figures[key] = append(figures[key], i)
	}
	figuresOf := func(record int) []int { return figures[t.keys[1].names.keys[t.id(1, record)]] }
	s := t.newScan()
	s.ofBanks = true
	s.wanted = func(row *cells.Row) bool {
		// Every bank gets a row, so that one with none of the wanted items is refused, and not silently lost.
		if name := t.table.Label(row, t.keys[0].column); name != "" {
			banks.id(name, row.Line)
		}
		wanted := figures[network.Key(t.table.Label(row, t.keys[1].column))]
		s.furtherRow = wanted != nil && t.uses[wanted[0]].Role.Further
		if wanted == nil {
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
		for _, figure := range figuresOf(record) {
			if err := t.setFigure(record, figure); err != nil {
				return err
			}
		}
	}
	return nil
}

// setFigure gives a bank the figure that a record of long form has for it. It refuses a second one.
func (t *bankTable) setFigure(record, figure int) error {
	row := &t.rows[t.id(0, record)]
	if first := row.records[figure]; first >= 0 && !t.reading.Excludes(row.name) {
		at, what := t.place(record, 0), words.Quote(t.name(1, record))+" of "+words.Quote(row.name)
		if !t.uses[figure].Role.Further {
			return t.refuseRepeat(at, what, t.lines.line(first))
		}
		if t.doubt == nil {
			t.doubt = t.table.ErrorAt(at, "%s is also on line %d", what, t.lines.line(first))
		}
	}
	row.records[figure], row.values[figure] = record, *t.amount(record)
	return nil
}
