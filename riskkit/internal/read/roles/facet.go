package roles

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A Facet is a column that holds neither banks nor amounts, but may change what the amounts mean: it may
// hold dates, currencies, units or a breakdown. Its meaning is judged from all its values, once they are read.
//
// Some of the codes below are those of SDMX, the format in which the BIS, the IMF and the ECB publish statistics.
type Facet struct {
	Header string
	Handle string   // what picks out the column in a flag
	Values []string // each once
	Many   bool     // there were too many values to follow, so Values has only the first of them
	Chosen bool     // the user has picked its values, with a filter
}

// Stated lists the values that are not blank.
func (f *Facet) Stated() []string { return lists.Without(f.Values, numeral.IsBlank) }

// All reports whether it has values, and all of them pass a test.
func (f *Facet) All(is func(string) bool) bool {
	values := f.Stated()
	return len(values) > 0 && lists.All(values, is)
}

func (f *Facet) String() string {
	if f.Many {
		return "column " + words.Quote(f.Handle) + " (thousands of values)"
	}
	return "column " + words.Quote(f.Handle) + " (" + words.List(f.Values) + ")"
}

// HoldsDates reports whether the facet may say when each row held.
func (f *Facet) HoldsDates() bool {
	const longest = 24 // a longer header over numbers is that of a figure, such as "Debt due within one year"
	return namesDate(f.Header) && (len(f.Header) <= longest || !f.All(numeral.Is)) ||
		!namesTerm(f.Header) &&
			f.All(func(value string) bool { return dateValue().MatchString(value) && !numeral.Is(value) })
}

// Classifies reports whether the facet sorts a table of so many rows into classes. A column of numbers does so only
// if each comes about twice or more; otherwise it is another figure, or a serial number.
func (f *Facet) Classifies(rows int) bool {
	valuesRecur := 2*len(f.Values) <= rows+1
	return len(f.Values) > 1 && (f.HoldsDates() || !f.Many && (valuesRecur || !f.All(numeral.Is)))
}

// Identifies reports whether the facet could name the banks in a table of so many rows, with a name or a code for each.
func (f *Facet) Identifies(rows int) bool {
	allDiffer := f.Many || len(f.Values) == rows
	return allDiffer && !f.HoldsDates() && (namesCode(f.Header) || f.Header == "" || !f.All(numeral.Is))
}

// TellsBanksApart reports whether the facet describes a bank of the row, as a code or a country does, and not the amount.
func (f *Facet) TellsBanksApart() bool {
	return hasWord(f.Header, "lei bic swift") ||
		hasWord(f.Header, "lender borrower creditor debtor bank") && hasWord(f.Header, "id code country")
}

// Offer adds remedies to a note: for each value, the filter that keeps it. If there are too many, the user must name one.
func (f *Facet) Offer(n *note.Note, purpose string) *note.Note {
	values := f.Stated()
	if f.HoldsDates() && len(values) > mostOffered && !f.Many {
		n.Offer("to keep the latest", note.Where(f.Handle, slices.MaxFunc(values, CompareDates)))
	}
	var choices []note.Change
	for _, value := range values {
		choices = append(choices, note.Where(f.Handle, value))
	}
	return n.Choose(purpose, fewOr(choices, note.Where(f.Handle, "VALUE"))...)
}

// mostOffered is as many choices as a message can list, and still be read.
const mostOffered = 5

// fewOr returns some choices, or if there are too many to list, a pattern for the user to fill in.
func fewOr(choices []note.Change, pattern note.Change) []note.Change {
	if len(choices) > mostOffered {
		return []note.Change{note.Ask(pattern)}
	}
	return choices
}

// Whole reports whether a value may stand for the total over all the others, and whether it plainly does.
// "All instruments" plainly does. "Total return swap" only may, so the amounts must bear it out.
func (f *Facet) Whole(value string) (may, plainly bool) {
	// SDMX codes a total as _T. The BIS has TO1 and 5J, and in columns such as L_INSTR it has A.
	bisColumn := value == "A" && hasWord(f.Header, "l cbs rem") && !hasWord(f.Header, "position measure")
	if value == "_T" || value == "TO1" || value == "5J" || bisColumn {
		return true, true
	}
	lower := strings.ToLower(value)
	startsWithAll := strings.HasPrefix(lower, "all ") && !strings.HasPrefix(lower, "all other")
	return notice.IsWhole(value), notice.IsTotal(value) || startsWithAll
}

var (
	ofWhich = pattern.Lazy(`(?i)^\W*(of[ _]which|o/w|thereof|darunter|dont|di cui|в том числе)([^\pL]|$)`)
	// The words for the two sides may follow a code, as in "C: Total claims". I_A_ and I_L_ start the IMF's indicators.
	lendingSide = pattern.Lazy(`(?i)^(\w:\s*)?((total|interbank)[ _])?` +
		`(claims?|assets?|lend(ing)?|lent|receivables?|due[ _]from|aktiva|forderung(en)?|actifs?)(,|$)|^(?-i:I_A_)`)
	borrowingSide = pattern.Lazy(`(?i)^(\w:\s*)?((total|interbank|local)[ _])?` +
		`(liabilit(y|ies)|borrow(ing|ed)?|payables?|due[ _]to|passiva|verbindlichkeit(en)?|passifs?)(,|$)|^(?-i:I_L_)`)
	flowWords = pattern.Lazy(`(?i)(^|[^a-z])(changes?|flows?|growth|break in)([^a-z]|$)`)
)

// IsMemorandum reports whether a label says that its row is a part of another, as "of which: secured" does.
func IsMemorandum(label string) bool { return ofWhich().MatchString(label) }

// Sides lists the values that make a row a claim, and those that make it a debt, which runs the other way.
// The BIS codes them C and L, and the IMF A and L.
func (f *Facet) Sides() (claims, debts []string) {
	coded := hasWord(f.Header, "position pos entry accounting") && !hasWord(f.Header, "type")
	for _, value := range f.Values {
		if lendingSide().MatchString(value) || coded && (value == "C" || value == "A") {
			claims = append(claims, value)
		} else if borrowingSide().MatchString(value) || coded && value == "L" {
			debts = append(debts, value)
		}
	}
	return claims, debts
}

// Flows lists the values that make a row a change over a period, and not an amount outstanding.
// The BIS codes them F, B and G.
func (f *Facet) Flows() []string {
	coded := hasWord(f.Header, "measure")
	return lists.Only(f.Values, func(value string) bool {
		return flowWords().MatchString(value) || coded && (value == "F" || value == "B" || value == "G")
	})
}

// StatesUnits reports whether the facet gives each row's unit or currency, going by its header or by its values.
// Numbers must be scales, such as 1000: a column of exchange rates states no unit.
func (f *Facet) StatesUnits() bool {
	const shortest = 3 // "M" and "B" are as likely to be codes as scales
	namesUnit := hasWord(f.Header, "unit units scale multiplier magnitude einheit") && !hasWord(f.Header, "business")
	namesCurrency := hasWord(f.Header, `currency currencies ccy cur curr denomination denom
		währung waehrung devise valuta moneda moeda divisa waluta валюта`)
	isUnit := func(value string) bool {
		return len(value) >= shortest && IsUnit(value) && !IsRatio(value) && !numeral.Is(value)
	}
	if f.Many || !namesUnit && !namesCurrency && !f.All(isUnit) {
		return false
	}
	return !f.All(numeral.Is) || f.All(func(value string) bool { return f.Unit(value).Stated() })
}

// Unit reads a value of a column of units. A number there is a factor, except that SDMX's UNIT_MULT holds a power
// of ten. So 1 means tens under that header, and ones under any other.
func (f *Facet) Unit(value string) Unit {
	const highestPower = 12 // trillions
	named := func(scale float64) Unit {
		return Unit{Scale: scale, Text: map[float64]string{1e3: "thousands", 1e6: "millions", 1e9: "billions"}[scale]}
	}
	n, err := strconv.Atoi(value)
	header := strings.ToLower(f.Header)
	isPower := strings.Contains(header, "mult") && (n != 1 || strings.Contains(header, "unit"))
	switch {
	case err == nil && isPower && n >= 0 && n <= highestPower:
		return named(math.Pow10(n))
	case err == nil && slices.Contains([]int{1, 1e3, 1e6, 1e9}, n):
		return named(float64(n))
	case slices.Contains([]string{"unit", "units", "ones"}, strings.ToLower(value)):
		return named(1)
	}
	return UnitOf(value)
}

// Undirected reports whether a value in the column of directions says that its loan runs both ways.
func (f *Facet) Undirected(value string) bool {
	switch strings.ToLower(value) {
	case "undirected", "mutual":
		return true
	case "false", "0", "no":
		return headerKey(f.Header) == "directed"
	}
	return false
}
