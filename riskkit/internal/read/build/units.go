package build

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// rescale multiplies an amount by a factor. A power of ten moves its decimal point, so that 0.009 thousand is exactly 9.
func rescale(x, factor float64) float64 {
	const rounding = 1e-15
	power := int(math.Round(math.Log10(factor)))
	isPowerOfTen := math.Abs(factor/math.Pow10(power)-1) < rounding
	if !isPowerOfTen || x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return x * factor
	}
	digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	n, _ := strconv.Atoi(exponent)
	y, _ := strconv.ParseFloat(digits+"e"+strconv.Itoa(n+power), 64)
	return y
}

// scale multiplies a value by the factor of its column, and if it is money, by the user's factor too.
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

// scaleAmounts scales every figure of every record.
func (b *Builder) scaleAmounts() error {
	for i := range b.figures {
		f := &b.figures[i]
		if b.reading.Scale == 0 && f.Factor == 1 {
			continue
		}
		for record := range b.count {
			if err := b.scale(f.values.at(record), f.Use, func() cells.Place { return b.place(record, i) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func isMoney(use roles.Use) bool { return use.Role.Measure == roles.Money }

// convertUnits reads the columns that state each row's unit or currency. It brings the figures that are money to the
// commonest scale, and refuses money whose unit is that of a ratio.
func (b *Builder) convertUnits(money func(record, figure int) bool) error {
	holdsFigures := func(f *facet) bool { return f.All(numeral.Is) && !f.HoldsDates() }
	for _, f := range b.facets {
		if !f.StatesUnits() {
			continue
		}
		if f.All(roles.IsRatio) && slices.ContainsFunc(b.facets, holdsFigures) {
			b.table.Notef(note.Guessed,
				"column %s has %s, which was taken for the unit of another column than the amounts",
				words.Quote(f.Handle), words.List(f.Values))
			continue
		}
		rows := make([]int, len(f.Values)) // by value, how many hold money
		for record := range b.count {
			if !money(record, 0) {
				continue
			}
			code := *f.codes.at(record)
			if rows[code]++; rows[code] == 1 && roles.IsRatio(f.Values[code]) && !f.Chosen {
				refusal := b.table.ErrorAt(cells.Place{Line: b.lines.line(record), Column: f.column},
					"the unit %s is that of a ratio, but an amount of money is needed", words.Quote(f.Values[code]))
				amounts := roles.Facet{Handle: f.Handle, Values: lists.Without(f.Stated(), roles.IsRatio)}
				return amounts.Offer(refusal, "to keep the rows that have one")
			}
		}
		b.unify(f, rows, money)
	}
	return nil
}

// unify brings the amounts to the commonest scale in a column of units, given how many rows have each of its values.
// Currencies, and units that it does not know, cannot be converted, and get a note.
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
		b.table.Notef(note.Units, "column %s gives no unit for %s, so %s was assumed there",
			words.Quote(f.Handle), words.Count(blank, "row"), words.Quote(f.Values[commonest])).
			Offer("to keep only those that say so", note.Where(f.Handle, f.Values[commonest]))
	}
	differ := func(how func(u roles.Unit) bool) bool {
		return slices.ContainsFunc(codes, func(code int) bool {
			return !strings.EqualFold(f.Values[code], f.Values[commonest]) && how(units[code])
		})
	}
	unknown := differ(func(u roles.Unit) bool {
		return !u.Stated() || !main.Stated() || (u.Scale == 0) != (main.Scale == 0)
	})
	if unknown || differ(main.OtherCurrency) {
		f.Offer(b.table.Notef(note.Units,
			"column %s has %s, but all amounts were taken to be in one currency and unit; convert them",
			words.Quote(f.Handle), words.List(values)), "to keep one")
	} else {
		b.Unit = b.Unit.Or(main)
	}
	if unknown || !differ(main.OtherScale) {
		return
	}
	b.table.Notef(note.Guessed, "column %s has %s, so every amount was brought to the scale of %s",
		words.Quote(f.Handle), words.List(values), words.Quote(f.Values[commonest]))
	for record := range b.count {
		for i := range b.figures {
			if unit, value := units[*f.codes.at(record)], b.figures[i].values.at(record); unit.OtherScale(main) &&
				money(record, i) {
				*value = rescale(*value, unit.Scale/main.Scale)
			}
		}
	}
}
