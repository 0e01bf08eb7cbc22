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

// A numeral is a number as written.
type numeral struct {
	value    float64
	mark     byte // the decimal mark that it needs, or 0 if it has no point or comma
	twoWay   bool // mark may instead separate thousands, as value assumes
	plain    bool // a program wrote it: digits, a point and an exponent only
	currency string
}

const (
	space    = `[ \x{a0}\x{202f}\x{2009}]`
	currency = `[$€£¥₹₽₩]|EUR|USD|GBP|CHF|JPY`
)

var (
	decorated = pattern.Lazy(`^([-+−–]?)(` + currency + `)?` + space + `?([-+−–]?)([\d.,].*?)` + space + `?(` + currency + `)?$`)
	notations = map[byte]func() *regexp.Regexp{'.': notation(`\.`, `,`), ',': notation(`,`, `\.`)}
)

// notation matches digits in threes, or in twos and a three as in India.
func notation(mark, group string) func() *regexp.Regexp {
	group = `(?:` + group + `|['’]|` + space + `)`
	grouped := `[1-9]\d{0,2}(?:` + group + `\d{3})+|[1-9]\d?(?:` + group + `\d{2})+` + group + `\d{3}`
	return pattern.Lazy(`^(?:(?:` + grouped + `)(?:` + mark + `\d*)?|(?:\d+(?:` + mark + `\d*)?|` + mark + `\d+)(?:[eE][-+]?\d+)?)$`)
}

// parseNumeral reports false for anything that is not a number under either mark.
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

// parseSimple is the fast path: digits with at most one mark, which cannot be a separator of thousands.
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
	if n.twoWay = marked <= 3 && len(cell)-marked == 4 && cell[0] != '0'; n.twoWay {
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

// Is reports whether a cell is a number under either decimal mark.
func Is(cell string) bool {
	if cell == "" || cell[0] >= 'a' && cell[0] <= 'z' {
		return false
	}
	if _, ok := parsePlain(cell); ok {
		return true
	}
	_, ok := parseNumeral(cell)
	return ok
}

// IsBlank reports whether a cell says that it has no value.
func IsBlank(cell string) bool {
	if len(cell) > 4 || cell != "" && isDigit(cell[0]) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", ".", "..", "...", "…", ":", "n/a", "n.a.", "n.a", "n/d", "n.d.", "n.v.", "k.a.", "na", "nan", "null", "none", "#n/a":
		return true
	}
	return false
}

// IsText reports whether a cell is neither a number nor blank.
func IsText(cell string) bool { return !Is(cell) && !IsBlank(cell) }

// Guess reads a number without the rest of its table, so that 1.234 has a decimal
// point and 1,234 has none. It serves to judge a column, never to read an amount.
func Guess(cell string) (float64, bool) {
	if value, ok := parsePlain(cell); ok {
		return value, true
	}
	n, ok := parseNumeral(cell)
	if n.twoWay && n.mark == '.' {
		n.value /= 1000
	}
	return n.value, ok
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
			value, err := strconv.ParseFloat(cell, 64)
			return value, err == nil && (value != 0 || digits == 0 && i < len(powersOfTen))
		default:
			return 0, false
		}
	}
	if len(cell) < len(powersOfTen) { // both are exact, so their quotient is rounded correctly
		return float64(int64(digits)) / powersOfTen[decimals], cell != ""
	}
	return parseFloat(cell), true
}

// Percent reads a cell such as 45% as 0.45.
func Percent(cell string) (float64, bool) {
	digits, ok := strings.CutSuffix(cell, "%")
	if !ok {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(digits), ",", ".", 1)+"e-2", 64)
	return x, err == nil
}
