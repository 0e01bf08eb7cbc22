package build

import (
	"cmp"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Totals is what each bank has lent and borrowed in all.
type Totals struct {
	Names          []string
	Lent, Borrowed []float64
	Notes          note.List
	Origin         network.Origin // for the networks that are made from them
	HasSheets      bool           // the table has balance-sheet figures too
}

// BankTotals reads totals. If the reading has no borrowing, it equals the lending.
func (b *Builder) BankTotals() (Totals, error) {
	t, err := b.bankTable()
	if err != nil {
		return Totals{}, err
	}
	optional := func(role *roles.Role) bool { return role.Further }
	if b.reading.Missing == "drop" {
		b.excluded = append(b.excluded, t.incomplete(t.rows, optional)...)
	}
	rows, err := t.banks(b.table, &network.Network{}, b.excluded)
	if err = cmp.Or(b.checkExcluded(nil, t.names()), err, t.checkFigures(rows, optional)); err != nil {
		return Totals{}, err
	}
	out := Totals{Origin: b.origin(), HasSheets: b.reading.HasSheets}
	for i := range rows {
		lent := t.value(&rows[i], roles.Lent)
		out.Names, out.Lent = append(out.Names, rows[i].name), append(out.Lent, lent)
		out.Borrowed = append(out.Borrowed, firstKnown(t.value(&rows[i], roles.Borrowed), lent))
	}
	notePairs(b.table, "bank", out.Names, func(int) bool { return false })
	b.Left.Banks = len(rows)
	return out, nil
}
