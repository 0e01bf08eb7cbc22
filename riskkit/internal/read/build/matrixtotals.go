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

// A total is a cell that should be the sum of what one bank has lent or borrowed.
type total struct {
	label string
	at    cells.Place
	value float64
	key   int // 0 if it sums what the bank has lent, and 1 if what it has borrowed
	bank  int32
}

// readTotals reads the cells that are plainly labelled as totals. Others, such as "Total assets", need not add up.
func (b *Builder) readTotals(banks [2][]int32, down int) (totals []*total, err error) {
	m := b.reading.Matrix
	add := func(label string, r *cells.Row, column, key int, bank int32) {
		plain := (label == "" || notice.IsTotal(label)) && !b.reading.Excludes(label)
		if err == nil && plain && !numeral.IsBlank(r.Cell(column)) && r.Kind(column) != cells.Unsaved {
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

// checkTotals refuses a total that is not the sum of its bank's amounts.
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
	// All cells are rounded to the same unit, so a small sum is allowed the error of one a tenth as large as the largest.
	small := max(slices.Max(sums[0]), slices.Max(sums[1])) / 10
	for _, t := range totals {
		if sum := sums[t.key][t.bank]; math.Abs(t.value-sum) > tolerance*max(math.Abs(sum), small) {
			return b.table.ErrorAt(t.at, `the total "%s" for %s is not the sum of its amounts, %s`,
				words.Amount(t.value), words.Quote(names.name(t.bank)), words.Amount(sum)).
				Offer("to pass over the totals", note.Exclude(t.label)...)
		}
	}
	return nil
}
