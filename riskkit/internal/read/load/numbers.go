package load

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A habit is what a kind of input suggests about 1.234, when nothing else in it does.
type habit int

const (
	eitherMark    habit = iota // semicolons and tabs go with both decimal marks
	pointsUsually              // commas between cells go with decimal points
	typedNumbers               // workbooks and dataframes store numbers, which come with points
)

// numbers reads the numbers of one table, which must share one decimal mark.
// A number such as 1,234 reads two ways, so it waits until another shows the mark.
type numbers struct {
	table    *table
	habit    habit
	mark     byte    // '.' or ',', or 0 while unknown
	proof    example // what showed the mark; empty if the user gave it
	waiting  []twoWay
	doubts   map[byte]example // the first two-way number with each mark
	currency example
}

type example struct {
	at   place
	text string
}

// A twoWay number is stored whole, as 1234, until its mark proves to be decimal.
type twoWay struct {
	value *float64
	mark  byte
}

func newNumbers(t *table, h habit) numbers {
	return numbers{table: t, habit: h, mark: map[string]byte{"point": '.', "comma": ','}[t.input.Decimal], doubts: map[byte]example{}}
}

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
	currency = `[$€£¥₹]|EUR|USD|GBP|CHF|JPY`
)

var (
	decorated = regexp.MustCompile(`^([-+−]?)(` + currency + `)?` + space + `?([-+−]?)([\d.,].*?)` + space + `?(` + currency + `)?$`)
	notations = map[byte]*regexp.Regexp{'.': notation(`\.`, `,`), ',': notation(`,`, `\.`)}
)

// notation matches digits in threes, or in twos and a three as in India.
func notation(mark, group string) *regexp.Regexp {
	group = `(?:` + group + `|['’]|` + space + `)`
	grouped := `[1-9]\d{0,2}(?:` + group + `\d{3})+|[1-9]\d?(?:` + group + `\d{2})+` + group + `\d{3}`
	return regexp.MustCompile(`^(?:(?:` + grouped + `)(?:` + mark + `\d*)?|(?:\d+(?:` + mark + `\d*)?|` + mark + `\d+)(?:[eE][-+]?\d+)?)$`)
}

// parseNumeral reports false for anything that is not a number under either mark.
func parseNumeral(cell string) (numeral, bool) {
	if n, ok := parseSimple(cell); ok {
		return n, true
	}
	if inner, ok := strings.CutPrefix(cell, "("); ok && strings.HasSuffix(inner, ")") {
		cell = "-" + strings.TrimSuffix(inner, ")") // as accountants write it
	}
	parts := decorated.FindStringSubmatch(cell)
	if parts == nil || parts[1] != "" && parts[3] != "" || parts[2] != "" && parts[5] != "" {
		return numeral{}, false
	}
	sign, digits := parts[1]+parts[3], parts[4]
	n := numeral{currency: parts[2] + parts[5]}
	point, comma := notations['.'].MatchString(digits), notations[','].MatchString(digits)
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
	if sign == "-" || sign == "−" {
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

func isNumber(cell string) bool {
	_, ok := parseNumeral(cell)
	return ok
}

// isBlank reports whether a cell says that it has no value.
func isBlank(cell string) bool {
	if len(cell) > 4 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", ".", "..", "...", "…", "n/a", "n.a.", "na", "nan", "null", "none", "#n/a":
		return true
	}
	return false
}

// read stores a cell's number in value. Its sign is final at once, but its size
// only after finish, so value must stay where it is until then.
func (n *numbers) read(cell string, at place, value *float64) error {
	numeral, ok := parseNumeral(cell)
	if !ok {
		return n.table.errorAt(at, "%s is not a number", words.Quote(cell))
	}
	if network.CheckAmount(numeral.value) != nil {
		return n.table.errorAt(at, "%s is outside the range from %g to %g", words.Quote(cell), network.MinAmount, network.MaxAmount)
	}
	*value = numeral.value
	if numeral.currency != "" {
		if n.currency.text == "" {
			n.currency = example{at, strings.Clone(numeral.currency)}
		} else if n.currency.text != numeral.currency {
			return n.table.errorAt(at, "%s is not in %s, the currency at %v", words.Quote(cell), n.currency.text, n.currency.at)
		}
	}
	if numeral.twoWay && n.doubts[numeral.mark].text == "" {
		n.doubts[numeral.mark] = example{at, strings.Clone(cell)}
	}
	switch {
	case numeral.mark == 0:
	case numeral.plain && n.habit == typedNumbers: // says nothing about how the text cells were typed
		if numeral.twoWay {
			twoWay{value, '.'}.settle('.')
		}
	case numeral.twoWay && n.mark == 0:
		n.waiting = append(n.waiting, twoWay{value, numeral.mark})
	case numeral.twoWay:
		twoWay{value, numeral.mark}.settle(n.mark)
	case n.mark == 0:
		n.mark, n.proof = numeral.mark, example{at, strings.Clone(cell)}
	case n.mark != numeral.mark && n.proof.text == "":
		return n.table.errorAt(at, "%s is not a number with a decimal %s", words.Quote(cell), n.table.input.Decimal)
	case n.mark != numeral.mark:
		return n.table.errorAt(at, "%s has another decimal mark than %s at %v", words.Quote(cell), words.Quote(n.proof.text), n.proof.at)
	}
	return nil
}

func (w twoWay) settle(decimal byte) {
	if w.mark == decimal {
		*w.value /= 1000
	}
}

// finish settles the numbers that read two ways, or refuses the first that still does.
func (n *numbers) finish() error {
	point, hasPoint := n.doubts['.']
	comma, hasComma := n.doubts[',']
	switch {
	case n.mark == 0 && hasComma:
		return n.twoWays(comma)
	case n.mark == 0 && hasPoint && n.habit == eitherMark:
		return n.twoWays(point)
	case n.mark == ',' && hasPoint && n.habit == typedNumbers && n.proof.text != "":
		return n.table.errorAt(point.at, "%s reads two ways beside the text %s at %v; store the amounts as numbers", words.Quote(point.text), words.Quote(n.proof.text), n.proof.at)
	}
	for _, w := range n.waiting {
		w.settle(cmp.Or(n.mark, '.'))
	}
	n.waiting = nil
	return nil
}

func (n *numbers) twoWays(e example) error {
	return n.table.errorAt(e.at, "%s reads two ways, with a decimal mark or with a thousands separator; say which the file uses with --decimal point|comma", words.Quote(e.text))
}
