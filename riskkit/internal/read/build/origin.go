package build

import (
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// origin is what the reading of other files needs to know of this one. A file that is scaled has no known unit.
func (b *Builder) origin() network.Origin {
	origin := network.Origin{Excluded: b.excluded}
	origin.Dates, origin.DateColumn = b.dates()
	if b.reading.Scale == 0 || b.reading.Scale == 1 {
		origin.Unit = b.Unit.Text
	}
	return origin
}

// anyScale is the remedy of scaling a file, by a factor that the user must fill in.
var anyScale = note.Ask(note.Set("scale", "FACTOR"))

// checkOrigin refuses a table whose unit is not that of the loans, and notes one of another date.
// It writes its notes to t.
func (b *Builder) checkOrigin(t *cells.Table, origin network.Origin) error {
	ofLosses := b.reading.Figures().Has(roles.Loss) // which may well be of a later date
	if dates, _ := b.dates(); roles.Apart(dates, origin.Dates) && !ofLosses {
		t.Notef(note.Dates, "its figures are of %s, but the loans are of %s", words.List(dates), words.List(origin.Dates))
	}
	own, other, scale := b.Unit, roles.UnitOf(origin.Unit), b.reading.Scale
	both := fmt.Sprintf("the unit here is that of %s, but for the loans it is that of %s",
		words.Quote(own.Text), words.Quote(other.Text))
	convert := note.Set("scale", words.Amount(own.Scale/other.Scale))
	switch {
	case own.OtherCurrency(other) && scale == 0:
		return t.Errorf("%s", both).Offer("to convert this file, by a factor with the exchange rate in it", anyScale)
	case own.OtherScale(other) && scale == 0:
		return t.Errorf("%s", both).Offer("to convert this file", convert)
	case own.OtherScale(other) && !own.OtherCurrency(other) && !near(scale, own.Scale/other.Scale):
		t.Notef(note.Units, "%s, which does not call for a factor of %v", both, scale).
			Offer("to convert this file", convert)
	case own.Stated() && other.Stated() && (own.Scale == 0) != (other.Scale == 0) && scale == 0:
		t.Notef(note.Units, "%s", both).Offer("if they differ", anyScale)
	}
	return nil
}
