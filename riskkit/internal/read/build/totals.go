package build

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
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
	rows, err := t.banks(b.table, &network.Network{}, b.excluded)
	if err = cmp.Or(b.checkExcluded(nil, t.names()), err, t.checkFigures(rows, func(*roles.Role) bool { return false })); err != nil {
		return Totals{}, err
	}
	out := Totals{Origin: b.origin(), HasSheets: b.reading.HasSheets}
	for i := range rows {
		lent := t.value(&rows[i], roles.Lent)
		out.Names, out.Lent, out.Borrowed = append(out.Names, rows[i].name), append(out.Lent, lent), append(out.Borrowed, firstKnown(t.value(&rows[i], roles.Borrowed), lent))
	}
	notePairs(b.table, out.Names, func(int) bool { return false })
	out.Notes = b.table.Notes
	return out, nil
}

// Losses is what each bank of a network loses of its external assets.
type Losses struct {
	Amounts []float64
	Notes   note.List
}

// A LossTable has been read, and can be applied to any number of networks.
type LossTable struct{ t *bankTable }

// LossTable reads a loss for each of some banks.
func (b *Builder) LossTable() (*LossTable, error) {
	t, err := b.bankTable()
	if err != nil {
		return nil, err
	}
	var missing, negative batch
	for i := range t.rows {
		switch loss := &t.rows[i].values[0]; {
		case t.rows[i].total:
		case math.IsNaN(*loss) && b.reading.Missing == "drop":
			missing.add(i, 0)
			*loss = 0
		case *loss < 0 && b.reading.Negative == "reverse":
			negative.add(i, *loss)
			*loss = -*loss
		case *loss < 0 && b.reading.Negative == "drop":
			negative.add(i, *loss)
			*loss = 0
		}
	}
	if b.noteNegative(negative); missing.count > 0 {
		b.table.Notef("read %s as no loss", words.Count(missing.count, "blank"))
	}
	t.Totals[1].Value -= negative.sum * float64(1+btoi(b.reading.Negative == "reverse"))
	return &LossTable{t}, nil
}

// Apply gives each bank of a network its loss. Those that the table leaves out
// lose nothing. If the network is nil, the table is only checked.
func (l *LossTable) Apply(net *network.Network) (Losses, error) {
	t, notes, c := l.t, l.t.notebook(), l.t.reading.Choices
	if net == nil {
		net = &network.Network{Names: slices.DeleteFunc(t.names(), notice.IsTotal), Lent: make([]float64, len(t.rows))}
	}
	excluded := slices.Concat(net.Origin.Excluded, t.excluded)
	rows, err := t.banks(notes, net, excluded)
	if err = cmp.Or(t.checkUnit(notes, net.Origin), t.checkExcluded(excluded, t.names()), err); err != nil {
		return Losses{}, err
	}
	amounts, shares := make([]float64, len(net.Names)), true
	for i := range rows {
		row := &rows[i]
		bank, err := net.Find(row.name)
		switch loss := row.values[0]; {
		case err != nil && notice.IsTotal(row.name):
			notes.Notef("skipped %s on line %d, as a total", words.Quote(row.name), row.at.Line)
		case err != nil:
			return Losses{}, t.table.ErrorAt(row.at, "%w; correct it, or leave it out with --exclude %s", err, words.Shell(row.name))
		case math.IsNaN(loss):
			return Losses{}, t.table.ErrorAt(t.placeOf(row, 0), "%s has no value for %s; write 0 if there is no loss, or pass %s drop", roles.Loss.Name, words.Quote(row.name), c.Flag("missing"))
		case loss < 0:
			return Losses{}, t.table.ErrorAt(t.placeOf(row, 0), `%s cannot be negative, but is "%s"; pass %[3]s reverse if losses are written with a minus, or %[3]s drop to leave gains out`,
				roles.Loss.Name, words.Amount(loss), c.Flag("negative"))
		default:
			amounts[bank], shares = loss, shares && (loss == 0 || loss < 1 && net.Lent[bank] > 1000*loss)
		}
	}
	if shares && slices.ContainsFunc(amounts, func(loss float64) bool { return loss > 0 }) {
		notes.Notef("every loss is under 1, and was read as an amount of money, not as a share")
	}
	return Losses{amounts, notes.Notes}, nil
}
