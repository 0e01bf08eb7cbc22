package build

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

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
	if err := network.CheckAmount(*value); err != nil {
		return b.table.ErrorAt(at(), "after %s, %w", b.reading.Flag("scale"), err)
	}
	return nil
}

func (b *Builder) scaleAmounts() error {
	for record := 0; record < b.count && b.reading.Scale != 0; record++ {
		if err := b.scale(b.amount(record), b.figures[0].Use, func() cells.Place { return b.place(record, 0) }); err != nil {
			return err
		}
	}
	return nil
}

func isMoney(use roles.Use) bool { return use.Role.Measure == roles.Money }

// origin is what other files need to know of this one. Its unit is unknown once it is scaled.
func (b *Builder) origin() network.Origin {
	if b.reading.Scale != 0 && b.reading.Scale != 1 {
		return network.Origin{Excluded: b.excluded}
	}
	return network.Origin{Unit: b.Unit.Text, Excluded: b.excluded}
}

var (
	saysUnit     = regexp.MustCompile(`(?i)^\W*units?\b|\b(amounts?|figures|values|data|all|notes?:) (\w+ ){0,2}in\b`)
	spelledScale = regexp.MustCompile(`(?i)thousand|illion`) // a lone letter in a sentence is no scale
)

// readFootnote takes the unit from a remark such as "Note: amounts in EUR million", unless the header gave it.
func (b *Builder) readFootnote(r *cells.Row) {
	if text := strings.TrimSpace(strings.Join(r.Cells, " ")); saysUnit.MatchString(text) {
		if unit := roles.UnitOf(text); unit.Scale != 0 && (unit.Currency != "" || spelledScale.MatchString(text)) {
			b.Unit = b.Unit.Or(unit)
		}
	}
}

// checkUnit refuses a table whose unit is not that of the files before it. It writes its notes to t.
func (b *Builder) checkUnit(t *cells.Table, origin network.Origin) error {
	if origin.Unit == "" {
		return nil
	}
	own, other, c := b.Unit, roles.UnitOf(origin.Unit), b.reading.Choices
	both := fmt.Sprintf("the unit here is that of %s, but for the loans it is that of %s", words.Quote(own.Text), words.Quote(other.Text))
	switch {
	case own.OtherCurrency(other) && c.Scale == 0:
		return t.Errorf("%s; give the factor that converts this file, with the exchange rate in it, as %s", both, c.Flag("scale"))
	case own.OtherScale(other) && c.Scale == 0:
		return t.Errorf("%s; to convert this file, pass %s %s", both, c.Flag("scale"), words.Amount(own.Scale/other.Scale))
	case own.OtherScale(other) && !own.OtherCurrency(other) && !near(c.Scale, own.Scale/other.Scale):
		t.Notef("%s, which calls for %s %s, and not %v", both, c.Flag("scale"), words.Amount(own.Scale/other.Scale), c.Scale)
	case own.Stated() && other.Stated() && (own.Scale == 0) != (other.Scale == 0) && c.Scale == 0:
		t.Notef("%s; if they differ, convert this file with %s", both, c.Flag("scale"))
	}
	return nil
}

// unit reads a value of a column of units. In SDMX, a multiplier is a power of ten.
func (f *facet) unit(value string) roles.Unit {
	named := func(scale float64) roles.Unit {
		return roles.Unit{Scale: scale, Text: map[float64]string{1e3: "thousands", 1e6: "millions", 1e9: "billions"}[scale]}
	}
	n, err := strconv.Atoi(value)
	switch header := strings.ToLower(f.header); {
	case err == nil && strings.Contains(header, "mult") && n >= 0 && n <= 12 && (n != 1 || strings.Contains(header, "unit")):
		return named(math.Pow10(n))
	case err == nil && slices.Contains([]int{1, 1e3, 1e6, 1e9}, n):
		return named(float64(n))
	case slices.Contains([]string{"unit", "units", "ones"}, strings.ToLower(value)):
		return named(1)
	}
	return roles.UnitOf(value)
}

// convertUnits reads the columns that state each row's unit or currency. It
// brings the figures that are money to the commonest scale.
func (b *Builder) convertUnits(money func(record, figure int) bool) error {
	isUnit := func(value string) bool {
		return len(value) > 2 && roles.IsUnit(value) && !roles.IsRatio(value) && !numeral.Is(value)
	}
	for _, f := range b.facets {
		if f.many || !roles.NamesUnit(f.header) && !roles.NamesCurrency(f.header) && !f.all(isUnit) {
			continue
		}
		if f.all(numeral.Is) && !f.all(func(value string) bool { return f.unit(value).Stated() }) {
			continue // a figure, such as an exchange rate
		}
		if f.all(roles.IsRatio) && slices.ContainsFunc(b.facets, func(other *facet) bool { return other.all(numeral.Is) && !other.holdsDates() }) {
			b.table.Notef("column %s has %s, which was taken for the unit of another column than the amounts", words.Quote(f.handle), words.List(f.values))
			continue
		}
		rows := make([]int, len(f.values)) // that have money, by value
		for record := range b.count {
			if !money(record, 0) {
				continue
			}
			code := *f.codes.at(record)
			if rows[code]++; rows[code] == 1 && roles.IsRatio(f.values[code]) && !f.chosen {
				return b.table.ErrorAt(cells.Place{Line: b.lines.line(record), Column: f.column}, "the unit %s is that of a ratio, but an amount of money is needed; keep the rows that have one with %s",
					words.Quote(f.values[code]), b.reading.WhereFlag(f.handle, "UNIT"))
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
	units := make([]roles.Unit, len(f.values))
	blank := 0
	for code, value := range f.values {
		if numeral.IsBlank(value) {
			blank += rows[code]
		} else if rows[code] > 0 {
			units[code], values, codes = f.unit(value), append(values, value), append(codes, code)
		}
	}
	if codes == nil {
		return
	}
	commonest := slices.MaxFunc(codes, func(x, y int) int { return rows[x] - rows[y] })
	main, flag := units[commonest], b.reading.WhereFlag(f.handle, f.values[commonest])
	if blank > 0 && main.Scale != 0 {
		b.table.Notef("column %s gives no unit for %s, so %s was assumed there; to keep only those that say so, pass %s",
			words.Quote(f.handle), words.Count(blank, "row"), words.Quote(f.values[commonest]), flag)
	}
	differ := func(how func(u roles.Unit) bool) bool {
		return slices.ContainsFunc(codes, func(code int) bool {
			return !strings.EqualFold(f.values[code], f.values[commonest]) && how(units[code])
		})
	}
	unknown := differ(func(u roles.Unit) bool { return !u.Stated() || !main.Stated() || (u.Scale == 0) != (main.Scale == 0) })
	if unknown || differ(main.OtherCurrency) {
		b.table.Notef("column %s has %s, but all amounts were taken to be in one currency and unit; convert them, or keep one with %s", words.Quote(f.handle), words.List(values), flag)
	} else {
		b.Unit = b.Unit.Or(main)
	}
	if unknown || !differ(main.OtherScale) {
		return
	}
	b.table.Notef("column %s has %s, so every amount was brought to the scale of %s; to keep one unit, pass %s", words.Quote(f.handle), words.List(values), words.Quote(f.values[commonest]), flag)
	for record := range b.count {
		for i := range b.figures {
			if unit, value := units[*f.codes.at(record)], b.figures[i].values.at(record); unit.OtherScale(main) && money(record, i) {
				*value = rescale(*value, unit.Scale/main.Scale)
			}
		}
	}
}
