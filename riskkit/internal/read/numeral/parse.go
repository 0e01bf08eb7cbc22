// Package numeral reads numbers as people and programs write them, with either decimal mark.
package numeral

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

// A numeral is a number as written. One such as 1,234 is two-way: its mark may be decimal, or may separate thousands.
type numeral struct {
	value    float64 // of a two-way numeral, as if its mark separated thousands
	mark     byte    // the decimal mark that it needs, or 0 if it has no point or comma
	twoWay   bool
	plain    bool // a program wrote it: digits, a point and an exponent only
	currency string
}

const (
	space    = `[ \x{a0}\x{202f}\x{2009}]`
	currency = `[$€£¥₹₽₩]|EUR|USD|GBP|CHF|JPY`
)

var (
	// decorated captures a sign, a currency, another sign, the digits with their marks, and another currency.
	// A number may have one of the signs and one of the currencies, as "-€5", "€-5" and "-5 €" do.
	decorated = pattern.Lazy(`^([-+−–]?)(` + currency + `)?` + space + `?([-+−–]?)([\d.,].*?)` +
		space + `?(` + currency + `)?$`)
	// notations has the pattern of a number's digits under each decimal mark.
	notations = map[byte]func() *regexp.Regexp{'.': notation(`\.`, `,`), ',': notation(`,`, `\.`)}
)

// notation matches the digits of a number, given its decimal mark and the mark that separates its thousands. The
// digits are either grouped, in threes or as in India (12,34,567), or else ungrouped, and may then have an exponent.
func notation(mark, group string) func() *regexp.Regexp {
	group = `(?:` + group + `|['’]|` + space + `)`
	inThrees := `[1-9]\d{0,2}(?:` + group + `\d{3})+`
	indian := `[1-9]\d?(?:` + group + `\d{2})+` + group + `\d{3}`
	grouped := `(?:` + inThrees + `|` + indian + `)(?:` + mark + `\d*)?`
	ungrouped := `(?:\d+(?:` + mark + `\d*)?|` + mark + `\d+)(?:[eE][-+]?\d+)?`
	return pattern.Lazy(`^(?:` + grouped + `|` + ungrouped + `)$`)
}

// parseNumeral reads a cell in any notation. It reports false for anything that is not a number under either mark.
func parseNumeral(cell string) (numeral, bool) {
	if n, ok := parseSimple(cell); ok {
		return n, true
	}
	if strings.IndexFunc(cell, unicode.IsDigit) < 0 {
		return numeral{}, false
	}
	cell = width.Fold.String(cell) // full-width digits and marks
	if inner, ok := strings.CutPrefix(cell, "("); ok && strings.HasSuffix(inner, ")") {
		cell = "-" + strings.TrimSuffix(inner, ")") // as accountants write it
	} else if digits, ok := strings.CutSuffix(cell, "-"); ok {
		cell = "-" + digits // as ledgers do
	}
	parts := decorated().FindStringSubmatch(cell)
	if parts == nil || parts[1] != "" && parts[3] != "" || parts[2] != "" && parts[5] != "" {
		return numeral{}, false
	}
	sign, digits := parts[1]+parts[3], parts[4]
	n := numeral{currency: parts[2] + parts[5]}
	point, comma := notations['.']().MatchString(digits), notations[',']().MatchString(digits)
	switch marked := strings.IndexAny(digits, ".,"); {
	case !point && !comma:
		return numeral{}, false
	case marked < 0:
	case point && comma:
		n.mark, n.twoWay = digits[marked], true
	case point:
		n.mark = '.'
	default:
		n.mark = ','
	}
	clean := strings.Map(func(r rune) rune {
		switch {
		case r == rune(n.mark) && !n.twoWay:
			return '.'
		case strings.ContainsRune("0123456789eE+-", r):
			return r
		}
		return -1
	}, digits)
	n.value = parseFloat(clean)
	if sign != "" && sign != "+" {
		n.value = -n.value
	}
	n.plain = point && strings.Trim(cell, "0123456789.eE+-") == ""
	return n, true
}

// parseSimple is a fast path for digits with at most one mark among them.
func parseSimple(cell string) (numeral, bool) {
	marked := -1
	for i := range len(cell) {
		if c := cell[i]; (c == '.' || c == ',') && marked < 0 && i > 0 {
			marked = i
		} else if c < '0' || c > '9' {
			return numeral{}, false
		}
	}
	if marked < 0 {
		return numeral{value: parseFloat(cell), plain: true}, cell != ""
	}
	n := numeral{mark: cell[marked], plain: cell[marked] == '.'}
	const group = 3 // the digits between separators of thousands
	n.twoWay = marked <= group && len(cell)-marked-1 == group && cell[0] != '0'
	if n.twoWay {
		cell = cell[:marked] + cell[marked+1:]
	} else if !n.plain {
		cell = cell[:marked] + "." + cell[marked+1:]
	}
	n.value = parseFloat(cell)
	return n, true
}

// parseFloat reads valid digits. What is out of range comes back as a value
// that network.CheckAmount refuses, and never as 0.
func parseFloat(digits string) float64 {
	x, _ := strconv.ParseFloat(digits, 64)
	if x == 0 {
		if mantissa, _, _ := strings.Cut(strings.ToLower(digits), "e"); strings.ContainsAny(mantissa, "123456789") {
			return math.SmallestNonzeroFloat64
		}
	}
	return x
}

func isDigit(c byte) bool { return c-'0' <= 9 }

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parsePlain is the fastest path: a number that starts with a digit and is as a program writes it.
func parsePlain(cell string) (float64, bool) {
	var digits uint64
	decimals, point := 0, false
	for i := range len(cell) {
		switch c := cell[i]; {
		case isDigit(c):
			digits = 10*digits + uint64(c-'0')
		case c == '.' && !point && i > 0:
			decimals, point = len(cell)-1-i, true
		case c|0x20 == 'e' && i > 0 && !strings.Contains(cell, "_"):
			// Go would read 1_0e1 as a number, and 1e-999 as 0. The slower path refuses the one and marks the other.
			value, err := strconv.ParseFloat(cell, 64)
			return value, err == nil && (value != 0 || digits == 0 && i < len(powersOfTen))
		default:
			return 0, false
		}
	}
	if len(cell) < len(powersOfTen) { // the digits and the power are exact floats, so the quotient rounds correctly
		return float64(int64(digits)) / powersOfTen[decimals], cell != ""
	}
	return parseFloat(cell), true
}
