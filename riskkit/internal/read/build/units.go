package build

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// rescale multiplies exactly by a power of ten, so that 0.009 thousand is 9.
func rescale(x, factor float64) float64 {
	if power := int(math.Round(math.Log10(factor))); x != 0 && math.Abs(x) <= math.MaxFloat64 && math.Abs(factor/math.Pow10(power)-1) < 1e-15 {
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
		n, _ := strconv.Atoi(exponent)
		y, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(n+power), 64)
		return y
	}
	return x * factor
}

// scale applies the conversion of a column, and to money the user's factor.
func (b *Builder) scale(value *float64, use roles.Use, at func() cells.Place) error {
	factor := use.Factor
	if isMoney(use) && b.reading.Scale != 0 {
		factor *= b.reading.Scale
	}
	if factor == 1 || math.IsNaN(*value) || math.IsInf(*value, 0) {
		return nil
	}
	*value = rescale(*value, factor)
	if err := network.CheckAmount(*value); err != nil && !use.Role.Further {
		return b.table.ErrorAt(at(), "after scaling, %w", err)
	}
	return nil
}

func (b *Builder) scaleAmounts() error {
	for i := range b.figures {
		for record, f := 0, &b.figures[i]; record < b.count && (b.reading.Scale != 0 || f.Factor != 1); record++ {
			if err := b.scale(f.values.at(record), f.Use, func() cells.Place { return b.place(record, i) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func isMoney(use roles.Use) bool { return use.Role.Measure == roles.Money }

// origin is what other files need to know of this one. Its unit is unknown once it is scaled.
func (b *Builder) origin() network.Origin {
	origin := network.Origin{Excluded: b.excluded}
	origin.Dates, origin.DateColumn = b.dates()
	if b.reading.Scale == 0 || b.reading.Scale == 1 {
		origin.Unit = b.Unit.Text
	}
	return origin
}

// checkUnit refuses a table whose unit is not that of the files before it. It writes its notes to t.
var anyScale = note.Ask(note.Set("scale", "FACTOR"))

// checkOrigin refuses a table whose unit is not that of the loans, and notes one of another date. It writes its notes to t.
func (b *Builder) checkOrigin(t *cells.Table, origin network.Origin) error {
	if dates, _ := b.dates(); roles.Apart(dates, origin.Dates) && !b.reading.Figures().Has(roles.Loss) { // losses may well lie ahead
		t.Notef(note.Dates, "its figures are of %s, but the loans are of %s", words.List(dates), words.List(origin.Dates))
	}
	own, other, scale := b.Unit, roles.UnitOf(origin.Unit), b.reading.Scale
	both := fmt.Sprintf("the unit here is that of %s, but for the loans it is that of %s", words.Quote(own.Text), words.Quote(other.Text))
	convert := note.Set("scale", words.Amount(own.Scale/other.Scale))
	switch {
	case own.OtherCurrency(other) && scale == 0:
		return t.Errorf("%s", both).Offer("to convert this file, by a factor with the exchange rate in it", anyScale)
	case own.OtherScale(other) && scale == 0:
		return t.Errorf("%s", both).Offer("to convert this file", convert)
	case own.OtherScale(other) && !own.OtherCurrency(other) && !near(scale, own.Scale/other.Scale):
		t.Notef(note.Units, "%s, which does not call for a factor of %v", both, scale).Offer("to convert this file", convert)
	case own.Stated() && other.Stated() && (own.Scale == 0) != (other.Scale == 0) && scale == 0:
		t.Notef(note.Units, "%s", both).Offer("if they differ", anyScale)
	}
	return nil
}

// convertUnits reads the columns that state each row's unit or currency. It
// brings the figures that are money to the commonest scale.
func (b *Builder) convertUnits(money func(record, figure int) bool) error {
	for _, f := range b.facets {
		if !f.StatesUnits() {
			continue
		}
		if f.All(roles.IsRatio) && slices.ContainsFunc(b.facets, func(other *facet) bool { return other.All(numeral.Is) && !other.HoldsDates() }) {
			b.table.Notef(note.Guessed, "column %s has %s, which was taken for the unit of another column than the amounts", words.Quote(f.Handle), words.List(f.Values))
			continue
		}
		rows := make([]int, len(f.Values)) // that have money, by value
		for record := range b.count {
			if !money(record, 0) {
				continue
			}
			code := *f.codes.at(record)
			if rows[code]++; rows[code] == 1 && roles.IsRatio(f.Values[code]) && !f.Chosen {
				amounts := roles.Facet{Handle: f.Handle, Values: slices.DeleteFunc(f.Stated(), roles.IsRatio)}
				at := cells.Place{Line: b.lines.line(record), Column: f.column}
				return amounts.Offer(b.table.ErrorAt(at, "the unit %s is that of a ratio, but an amount of money is needed", words.Quote(f.Values[code])), "to keep the rows that have one")
			}
		}
		b.unify(f, rows, money)
	}
	return nil
}

// unify takes the number of rows with each value of a column of units.
func (b *Builder) unify(f *facet, rows []int, money func(record, figure int) bool) {
	var values []string
	var codes []int
	units := make([]roles.Unit, len(f.Values))
	blank := 0
	for code, value := range f.Values {
		if numeral.IsBlank(value) {
			blank += rows[code]
		} else if rows[code] > 0 {
			units[code], values, codes = f.Unit(value), append(values, value), append(codes, code)
		}
	}
	if codes == nil {
		return
	}
	commonest := slices.MaxFunc(codes, func(x, y int) int { return rows[x] - rows[y] })
	main := units[commonest]
	if blank > 0 && main.Scale != 0 {
		b.table.Notef(note.Units, "column %s gives no unit for %s, so %s was assumed there", words.Quote(f.Handle), words.Count(blank, "row"), words.Quote(f.Values[commonest])).
			Offer("to keep only those that say so", note.Where(f.Handle, f.Values[commonest]))
	}
	differ := func(how func(u roles.Unit) bool) bool {
		return slices.ContainsFunc(codes, func(code int) bool {
			return !strings.EqualFold(f.Values[code], f.Values[commonest]) && how(units[code])
		})
	}
	unknown := differ(func(u roles.Unit) bool { return !u.Stated() || !main.Stated() || (u.Scale == 0) != (main.Scale == 0) })
	if unknown || differ(main.OtherCurrency) {
		f.Offer(b.table.Notef(note.Units, "column %s has %s, but all amounts were taken to be in one currency and unit; convert them", words.Quote(f.Handle), words.List(values)), "to keep one")
	} else {
		b.Unit = b.Unit.Or(main)
	}
	if unknown || !differ(main.OtherScale) {
		return
	}
	b.table.Notef(note.Guessed, "column %s has %s, so every amount was brought to the scale of %s", words.Quote(f.Handle), words.List(values), words.Quote(f.Values[commonest]))
	for record := range b.count {
		for i := range b.figures {
			if unit, value := units[*f.codes.at(record)], b.figures[i].values.at(record); unit.OtherScale(main) && money(record, i) {
				*value = rescale(*value, unit.Scale/main.Scale)
			}
		}
	}
}
