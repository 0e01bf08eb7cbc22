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
	b.noteNegative(negative)
	if missing.count > 0 {
		b.table.Notef(note.LeftOut, "read %s as no loss", words.Count(missing.count, "blank"))
	}
	// The tally added the negative losses as they stood. Dropping them takes them out once, and reversing them twice.
	t.Totals[1].Value -= negative.sum * float64(1+btoi(b.reading.Negative == "reverse"))
	return &LossTable{t}, nil
}

// Apply gives each bank of a network its loss. Those that the table leaves out
// lose nothing. If the network is nil, the table is only checked.
func (l *LossTable) Apply(net *network.Network) (Losses, error) {
	t, notes := l.t, l.t.notebook()
	if net == nil {
		net = &network.Network{Names: slices.DeleteFunc(t.names(), notice.IsTotal), Lent: make([]float64, len(t.rows))}
	}
	excluded := slices.Concat(net.Origin.Excluded, t.excluded)
	rows, err := t.banks(notes, net, excluded)
	if err = cmp.Or(t.checkOrigin(notes, net.Origin), t.checkExcluded(excluded, t.names()), err); err != nil {
		return Losses{}, err
	}
	amounts := make([]float64, len(net.Names))
	var unknown faults
	for i := range rows {
		row := &rows[i]
		bank, known := net.Lookup(row.name)
		switch loss := row.values[0]; {
		case !known && notice.IsTotal(row.name):
			notes.NoteAt(row.at.Line, note.Format, "skipped %s, as a total", words.Quote(row.name))
		case !known:
			unknown.find(t.table, net, row.name, row.at)
		case math.IsNaN(loss):
			return Losses{}, t.table.ErrorAt(t.placeOf(row, 0), "%s has no value for %s; write 0 if there is no loss",
				roles.Loss.Name, words.Quote(row.name)).
				Offer("to read blanks so", dropMissing)
		case loss < 0:
			return Losses{}, t.table.ErrorAt(t.placeOf(row, 0), `%s cannot be negative, but is "%s"`,
				roles.Loss.Name, words.Amount(loss)).
				Offer("if losses are written with a minus", note.Set("negative", "reverse")).
				Offer("to leave gains out", note.Set("negative", "drop"))
		default:
			amounts[bank] = loss
		}
	}
	noteSmallLosses(notes, amounts, net)
	return Losses{amounts, notes.Notes}, unknown.withoutThem()
}
