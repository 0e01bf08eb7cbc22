package roles

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// This file recognises columns whose headers fit a role, but whose cells are something else.

// onlyAsRatio is the refusal for a table that lacks an amount but has it as a ratio, such as "CET1 ratio" for the
// capital. It is nil if there is no such column.
func (h *heading) onlyAsRatio(role *Role) error {
	i := slices.IndexFunc(h.columns, func(c column) bool { return role.hinted(headerKey(c.name)) && IsRatio(c.label()) })
	if i < 0 || role.Measure != Money {
		return nil
	}
	return h.checkRatio(role, h.columns[i])
}

// checkRatio refuses a ratio in place of an amount, and a percentage in place of a rate, unless the user has named
// the column. A percentage that the user has named for a rate is divided by 100 in findUnit.
func (h *heading) checkRatio(role *Role, c column) error {
	saysPercent, saysRatio := percentWords().MatchString(c.label()), IsRatio(c.label())
	switch {
	case !saysRatio && !c.percent:
		return nil
	case role.Measure == Rate && role != CapitalRatio && saysPercent && !h.isNamed(role):
		return h.table.ErrorAt(c.at, "%s is a percentage, but %s is a plain number", words.Quote(c.label()), role.Name).
			Offer("to have it divided by 100", role.Given(c.name))
	case role.Measure != Money:
		return nil
	}
	what := "a ratio"
	if saysPercent || c.percent {
		what = "a percentage"
	}
	if h.isNamed(role) || role == Amount && !saysRatio {
		h.table.Notef(note.NoMoney,
			"%s looks like %s, but was read as an amount of money; if it is not one, multiply it by its base first",
			words.Quote(c.label()), what)
		return nil
	}
	refusal := h.table.ErrorAt(c.at, "%s is %s, but %s must be an amount of money, so multiply it by its base first",
		words.Quote(c.label()), what, role.Name)
	refusal.Choose("if another "+h.noun+" has the amounts", h.candidates(role)...)
	if role == Capital {
		refusal.Offer("if it is a ratio to total assets, and not to risk-weighted ones", CapitalRatio.Given(c.name))
	}
	return refusal
}

// numbersLoans reports whether a column called "loan" or the like holds serial numbers, and not amounts. Serial
// numbers all differ. They either leave no gap, or are long and close together, as 50210, 50214 and 50231 are.
func numbersLoans(c column) bool {
	const (
		fewest    = 3    // fewer rows could be in sequence by chance
		long      = 1000 // the least number with four digits
		closeness = 50   // amounts would spread over more than a fiftieth of the smallest
	)
	if len(c.sample) < fewest ||
		!slices.Contains([]string{"loan", "claim", "debt", "position"}, stem(headerKey(c.name))) {
		return false
	}
	var serials []int
	for _, cell := range c.sample {
		n, err := strconv.Atoi(cell)
		if err != nil {
			return false
		}
		serials = append(serials, n)
	}
	slices.Sort(serials)
	first, span := serials[0], serials[len(serials)-1]-serials[0]
	noGap, nearby := span == len(c.sample)-1, first >= long && span < first/closeness
	return len(slices.Compact(serials)) == len(c.sample) && (noGap || nearby)
}

// isCompactDate reports whether a cell is a recent date without separators, such as 20231231.
func isCompactDate(cell string) bool {
	const earliest, latest = 1970, 2099
	date, err := time.Parse("20060102", cell)
	return err == nil && date.Year() >= earliest && date.Year() <= latest
}

// meansShares reports whether a column called "equity" is the shares that the banks hold, and not what they are worth.
// It is if it stands among classes of exposure, or if another column that could be the capital is over twice as large.
func (h *heading) meansShares(c column) bool {
	isClass := func(c column) bool {
		return hasWord(c.name, "retail corporates institutions securitisation sovereigns governments") && c.numeric()
	}
	dwarfs := func(f fit) bool {
		return !IsRatio(h.columns[f.column].label()) && size(h.columns[f.column]) > 2*size(c)
	}
	return stem(headerKey(c.name)) == "equity" &&
		(slices.ContainsFunc(h.columns, isClass) || slices.ContainsFunc(h.fits[Capital], dwarfs))
}

// size adds up the sample of a column.
func size(c column) (sum float64) {
	for _, cell := range c.sample {
		x, _ := numeral.Guess(cell)
		sum += math.Abs(x)
	}
	return sum
}

var ownReserves = pattern.Lazy(`(?i)reserves?\W+(and\W+)?surplus|retained|share premium|` +
	`(revenue|other|statutory|capital) reserves`)

// reserves returns the header of a column of the reserves that belong to capital, if there is one.
func (h *heading) reserves() string {
	if i := slices.IndexFunc(h.columns, func(c column) bool {
		return ownReserves().MatchString(strings.ReplaceAll(c.name, "_", " ")) && c.numeric()
	}); i >= 0 && !h.fits.takes(i) {
		return h.columns[i].name
	}
	return ""
}
