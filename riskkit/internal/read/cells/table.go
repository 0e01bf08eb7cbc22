// Package cells is the first stage of reading: it turns a file of any format
// into rows of text. It knows nothing of what the rows mean.
package cells

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// MaxCells limits a table that is held whole. It allows a matrix of 10,000 banks.
const MaxCells = 101_000_000

var errTooManyCells = fmt.Errorf("the table is over the limit of %s cells; use a loan list", words.Number(MaxCells))

// ErrEmpty marks a table without any cell.
var ErrEmpty = errors.New("it is empty")

// A Kind is what a workbook says that a cell holds, where its text does not show it.
type Kind uint8

// The kinds of cell.
const (
	Ordinary Kind = iota
	Date
	Boolean
	Error
	Unsaved // a formula without its result
	Percentage
)

func (k Kind) String() string {
	return [...]string{"text or a number", "a date or time", "a truth value", "an error", "a formula without a saved result", "formatted as a percentage"}[k]
}

// A Row is a line of a table that is not empty, with its cells trimmed.
type Row struct {
	Line        int
	Cells       []string
	Details     []Detail // nil unless a cell is more than its text
	FirstQuoted bool
}

// A Detail is what a workbook knows of a cell besides its value.
type Detail struct {
	Kind Kind
	Name string // what it shows as a name, if it is merged with the cell above or padded with zeros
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
	if column < 0 || column >= len(r.Details) {
		return Ordinary
	}
	return r.Details[column].Kind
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

// A Table is a stream of rows, with what is known of their file and the notes
// that every stage of reading has made on it.
type Table struct {
	Name      string // for messages
	Format    string
	Encoding  string // of text
	Separator string // of delimited text, by name if it has one
	Worksheet string
	Hidden    bool     // it is a hidden worksheet
	Nodes     []string // of a graph, whose table starts with the columns of its edges' ends and direction
	Notes     note.List

	source func(*Row) error     // may reuse the cells of the row before; ends with io.EOF
	borrow func(release func()) // of a source that can lend its text; may be nil
	ahead  []Row
}

// FromRows makes a table whose first row is line 1.
func FromRows(name string, rows ...[]string) *Table {
	return generated(name, "table", len(rows), func(i int) (int, []string) { return i + 1, slices.Clone(rows[i]) })
}

// generated makes a table of n rows, each from a function that gives its line and cells.
func generated(name, format string, n int, row func(i int) (int, []string)) *Table {
	next := 0
	return &Table{Name: name, Format: format, source: func(r *Row) error {
		if next == n {
			return io.EOF
		}
		r.Line, r.Cells = row(next)
		trimAll(r.Cells)
		next++
		return nil
	}}
}

// Delimited reports whether the table is text, in which a short row is a fault
// and numbers are as someone typed them.
func (t *Table) Delimited() bool { return t.Separator != "" }

// Label reads a cell as a name, whatever it looks like.
func (t *Table) Label(r *Row, column int) string {
	if column >= 0 && column < len(r.Details) && r.Details[column].Name != "" {
		return r.Details[column].Name
	}
	cell := r.Cell(column)
	if cell != "" && cell[0] == '\'' && t.Delimited() {
		return csvtext.Unguard(cell)
	}
	return cell
}

// fetch reports false at the end of the table.
func (t *Table) fetch(r *Row) (bool, error) {
	for {
		switch err := t.source(r); {
		case err == nil && r.First() == "":
		case err == nil:
			return true, nil
		case errors.Is(err, io.EOF):
			return false, nil
		default:
			return false, fmt.Errorf("%s, %w", t.Name, err)
		}
	}
}

func trimAll(cells []string) {
	for i, cell := range cells {
		cells[i] = trim(cell)
	}
}

func trim(cell string) string {
	if n := len(cell); n == 0 || cell[0] > ' ' && cell[0] < 0x80 && cell[n-1] > ' ' && cell[n-1] < 0x80 {
		return cell
	}
	// Besides spaces: byte-order marks, zero-width spaces and the DOS end-of-file mark.
	return strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == 0xfeff || r == 0x200b || r == 0x1a })
}

// headRows is how far down a header may be.
const headRows = 100

// Head returns at least the first hundred rows that are left, without using them up.
func (t *Table) Head() ([]Row, error) {
	for len(t.ahead) < headRows {
		var r Row
		ok, err := t.fetch(&r)
		if err != nil {
			return nil, err
		}
		if !ok {
			break
		}
		r.Cells = slices.Clone(r.Cells)
		t.ahead = append(t.ahead, r)
	}
	if len(t.ahead) == 0 {
		return nil, t.Errorf("%w", ErrEmpty)
	}
	return t.ahead, nil
}

// Skip uses up the first n rows of the head.
func (t *Table) Skip(n int) { t.ahead = t.ahead[n:] }

// Each uses up every remaining row. A row is valid only until visit returns.
func (t *Table) Each(visit func(*Row) error) error {
	for i := range t.ahead {
		if err := visit(&t.ahead[i]); err != nil {
			return err
		}
	}
	t.ahead = nil
	var r Row
	for {
		ok, err := t.fetch(&r)
		if !ok {
			return err
		}
		if err := visit(&r); err != nil {
			return err
		}
	}
}

// Stream is a faster Each, for a visitor that clones the text that it keeps.
// Any other text is overwritten after the next call of release.
func (t *Table) Stream(visit func(*Row) error, release func()) error {
	if t.borrow != nil {
		t.borrow(release)
	}
	return t.Each(visit)
}

// Retain reads the table to its end, and returns the rows that keep accepts.
// Only those are then left in it.
func (t *Table) Retain(keep func(*Row) bool) ([]Row, error) {
	const block = 1 << 19
	var rows []Row
	var store []string
	count := 0
	err := t.Each(func(r *Row) error {
		if !keep(r) {
			return nil
		}
		if count += len(r.Cells); count > MaxCells {
			return t.ErrorAt(r.At(0), "%w", errTooManyCells)
		}
		if len(r.Cells) > cap(store)-len(store) {
			store = memory.Large[string](max(len(r.Cells), min(count, block)))[:0]
		}
		store, rows = append(store, r.Cells...), append(rows, *r)
		rows[len(rows)-1].Cells = slices.Clip(store[len(store)-len(r.Cells):])
		return nil
	})
	t.ahead = rows
	return rows, err
}

// CheckWidth refuses a ragged row. Empty cells beyond the last column are harmless.
func (t *Table) CheckWidth(r *Row, width int) error {
	column := min(len(r.Cells), width)
	if len(r.Cells) > width {
		extra := slices.IndexFunc(r.Cells[width:], func(cell string) bool { return cell != "" })
		if extra < 0 {
			return nil
		}
		column += extra
	} else if len(r.Cells) == width || !t.Delimited() {
		return nil
	}
	way := ""
	if t.Delimited() {
		way = fmt.Sprintf("; correct the row, or pass --separator if the %s is not what separates cells", t.Separator)
	}
	return t.ErrorAt(r.At(column), "the row has %s, but the table has %s%s", words.Count(len(r.Cells), "cell"), words.Count(width, "column"), way)
}

// ErrorAt returns an error that names the table and a place in it.
func (t *Table) ErrorAt(at Place, format string, args ...any) error {
	if t.Nodes != nil { // a graph file has lines, but no columns
		return fmt.Errorf("%s, line %d: %w", t.Name, at.Line, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s, %v: %w", t.Name, at, fmt.Errorf(format, args...))
}

// Errorf returns an error that names the table.
func (t *Table) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.Name, fmt.Errorf(format, args...))
}

// Notef adds a note that names the table.
func (t *Table) Notef(format string, args ...any) {
	t.Notes.Add(note.Plain, format, args...).Place.File = t.Name
}
