package numeral

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// ErrNotNumber is what Read returns, as it is, for a cell that is no number at all.
var ErrNotNumber = errors.New("not a number")

// A habit is what a kind of input suggests about 1.234, when no other number in it shows the decimal mark.
type habit int

const (
	eitherMark    habit = iota // semicolons and tabs go with both decimal marks, so it is refused
	pointsUsually              // commas between cells go with decimal points, so it has one
	amongNumbers               // in a format that can store numbers, it is taken to have a point, with a note
)

// A Reader reads the numbers of one table, which must share one decimal mark.
// A number such as 1,234 reads two ways, so it waits until another shows the mark.
type Reader struct {
	table    *cells.Table
	habit    habit
	mark     byte    // '.' or ',', or 0 while unknown
	proof    example // what showed the mark; empty if the user gave it
	waiting  []twoWay
	doubts   map[byte]example // the first two-way number with each mark
	currency example
	sawPoint bool // in text such as 2.5, among stored numbers
}

// An example is a cell to show in a message.
type example struct {
	at   cells.Place
	text string
}

// A twoWay number is stored whole, as 1234, until its mark proves to be decimal.
type twoWay struct {
	value *float64
	mark  byte
}

// NewReader takes the decimal mark as "point", "comma", or "" to find it.
func NewReader(t *cells.Table, decimal string) *Reader {
	mark := map[string]byte{"point": '.', "comma": ','}[decimal]
	n := &Reader{table: t, habit: amongNumbers, mark: mark, doubts: map[byte]example{}}
	if t.Separator == "comma" || t.Separator == "space" {
		n.habit = pointsUsually
	} else if t.Delimited() {
		n.habit = eitherMark
	}
	return n
}

// Mark returns "point" or "comma", or "" if no number has shown which.
func (n *Reader) Mark() string { return map[byte]string{'.': "point", ',': "comma"}[n.mark] }

// Currency returns the sign or code that the numbers were written with, if any.
func (n *Reader) Currency() string { return n.currency.text }

// Read stores a cell's number in value. Its sign is final at once, but its size
// only after Finish, so value must stay where it is until then.
func (n *Reader) Read(cell string, kind cells.Kind, at cells.Place, value *float64) error {
	if !kind.Plain() {
		return ErrNotNumber
	}
	// Nearly every cell is a plain number in range, whose point, if it has one, is known to be decimal.
	if x, ok := parsePlain(cell); ok && (x == 0 || x >= network.MinAmount && x <= network.MaxAmount) &&
		(n.mark == '.' || kind.Numeric() || strings.IndexByte(cell, '.') < 0) {
		*value = x
		return nil
	}
	numeral, ok := parseNumeral(cell)
	if !ok {
		return ErrNotNumber
	}
	if kind.Numeric() && numeral.plain { // a stored number says nothing of how the text beside it was typed
		numeral.value, numeral.mark, numeral.twoWay = parseFloat(cell), 0, false
	}
	if network.CheckAmount(numeral.value) != nil {
		return n.table.ErrorAt(at, "%s is outside the range from %g to %g",
			words.Quote(cell), network.MinAmount, network.MaxAmount)
	}
	*value = numeral.value
	if numeral.currency != "" {
		if n.currency.text == "" {
			n.currency = example{at, strings.Clone(numeral.currency)}
		} else if n.currency.text != numeral.currency {
			return n.table.ErrorAt(at, "%s is not in %s, the currency at %v; convert the amounts to one currency",
				words.Quote(cell), n.currency.text, n.currency.at)
		}
	}
	return n.weigh(numeral, example{at, cell}, value)
}

// weigh learns the decimal mark from a numeral that shows it. It settles a two-way numeral if the mark is known,
// and otherwise leaves it waiting.
func (n *Reader) weigh(numeral numeral, e example, value *float64) error {
	if numeral.twoWay && n.doubts[numeral.mark].text == "" {
		n.doubts[numeral.mark] = example{e.at, strings.Clone(e.text)}
	}
	switch {
	case numeral.mark == 0:
	case numeral.plain && n.habit == amongNumbers && !numeral.twoWay:
		// A program may have written this cell and a person the others, so it proves nothing about them.
		n.sawPoint = true
	case numeral.twoWay && n.mark == 0:
		n.waiting = append(n.waiting, twoWay{value, numeral.mark})
	case numeral.twoWay:
		twoWay{value, numeral.mark}.settle(n.mark)
	case n.mark == 0:
		n.mark, n.proof = numeral.mark, example{e.at, strings.Clone(e.text)}
	case n.mark != numeral.mark:
		cause := fmt.Sprintf("has another decimal mark than %s at %v; write them alike",
			words.Quote(n.proof.text), n.proof.at)
		if n.proof.text == "" {
			cause = fmt.Sprintf("is not a number with a decimal %s, as was asked", n.Mark())
		}
		return n.table.ErrorAt(e.at, "%s %s", words.Quote(e.text), cause)
	}
	return nil
}

func (w twoWay) settle(decimal byte) {
	if w.mark == decimal {
		*w.value /= 1000
	}
}

// Follow takes the decimal mark of another reader, if this one's numbers have shown none.
func (n *Reader) Follow(other *Reader) { n.mark = cmp.Or(n.mark, other.mark) }

// Finish settles the numbers that read two ways, or refuses the first that still does.
func (n *Reader) Finish() error {
	point, hasPoint := n.doubts['.']
	comma, hasComma := n.doubts[',']
	switch {
	case n.mark == 0 && hasComma:
		return n.twoWays(comma)
	case n.mark == 0 && hasPoint && n.habit == eitherMark:
		return n.twoWays(point)
	case n.mark == ',' && hasPoint && n.sawPoint && n.proof.text != "": // the table itself has shown both marks
		return n.twoWays(point)
	case n.mark == 0 && hasPoint && n.habit == amongNumbers && !n.sawPoint:
		n.table.NoteAt(point.at.Line, note.Units, "%s is stored as text, and was read with a decimal point",
			words.Quote(point.text)).
			Offer("if the point separates thousands", note.Set("decimal", "comma"))
	}
	for _, w := range n.waiting {
		w.settle(cmp.Or(n.mark, '.'))
	}
	n.waiting = nil
	return nil
}

func (n *Reader) twoWays(e example) error {
	return n.table.ErrorAt(e.at, "%s reads two ways, with a decimal mark or with a thousands separator",
		words.Quote(e.text)).
		Choose("to say which mark is decimal", note.Set("decimal", "point"), note.Set("decimal", "comma"))
}
