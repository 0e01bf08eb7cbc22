package cells

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Kind is what a format says that a cell holds.
type Kind uint8

// The kinds of cell. Those up to Percentage can be names or amounts.
const (
	Untyped    Kind = iota // as in delimited text, which does not say
	Text                   // so any number in it is as someone typed it
	Number                 // its text is as Go writes it, with a decimal point
	Percentage             // a Number that is shown as a percentage
	Date
	Boolean
	Error
	Unsaved // a formula without its result
)

func (k Kind) String() string {
	return [...]string{
		Untyped: "text or a number", Text: "text", Number: "a number", Percentage: "formatted as a percentage",
		Date: "a date or time", Boolean: "a truth value", Error: "an error", Unsaved: "a formula without a saved result",
	}[k]
}

// Plain reports whether a cell is text or a number.
func (k Kind) Plain() bool { return k <= Percentage }

// Numeric reports whether the format stored a number.
func (k Kind) Numeric() bool { return k == Number || k == Percentage }

// A Row is a line of a table that is not empty, with its cells trimmed.
type Row struct {
	Line  int
	Cells []string
	Kinds []Kind // nil in delimited text
	// Shown has the name that a workbook shows for a cell, if that is not what it stores. That is so of a cell that
	// is merged with the one above, and of a number that is padded with zeros. It is usually nil.
	Shown       []string
	FirstQuoted bool // the first cell stood in quotes, as the names of R's rows do
}

// Cell returns "" beyond the ends of the row, where workbooks store nothing.
func (r *Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// Kind returns the kind of a cell.
func (r *Row) Kind(column int) Kind {
	if column < 0 || column >= len(r.Kinds) {
		return Untyped
	}
	return r.Kinds[column]
}

// Filled counts the cells that are not empty.
func (r *Row) Filled() (n int) {
	for _, cell := range r.Cells {
		if cell != "" {
			n++
		}
	}
	return n
}

// First returns the first cell that is not empty.
func (r *Row) First() string {
	for _, cell := range r.Cells {
		if cell != "" {
			return cell
		}
	}
	return ""
}

// At returns the place of a cell.
func (r *Row) At(column int) Place { return Place{r.Line, column} }

// A Place is a line, from 1, and a column, from 0.
type Place struct{ Line, Column int }

func (p Place) String() string { return fmt.Sprintf("line %d, column %d", p.Line, p.Column+1) }

// put sets an element of a slice, which it lengthens if need be.
func put[T any](s []T, i int, value T) []T {
	s = append(s, make([]T, max(0, i+1-len(s)))...)
	s[i] = value
	return s
}

// NumberText writes a stored number one way, so that 1.0 and 1E0 are the name 1. Digits alone stay as they are,
// since a long code may have more of them than a float holds. So does a number that is too small for a float.
func NumberText(stored string) string {
	x, err := strconv.ParseFloat(stored, 64)
	underflows := x == 0 && strings.ContainsAny(stored, "123456789")
	if err != nil || underflows || onlyDigits(stored) {
		return stored
	}
	return FloatText(x, 64)
}

// FloatText writes a float of 32 or 64 bits with all its digits. Only a very small or very large one has an exponent.
func FloatText(x float64, bits int) string {
	const leastPlain, plainBelow = 1e-6, 1e21
	if size := math.Abs(x); size >= leastPlain && size < plainBelow {
		return strconv.FormatFloat(x, 'f', -1, bits)
	}
	return strconv.FormatFloat(x, 'g', -1, bits)
}

func onlyDigits(s string) bool { return strings.Trim(s, "0123456789") == "" }
