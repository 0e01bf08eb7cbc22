// Package cells is the first stage of reading: it turns a file of any format into rows of cells, each with its kind.
// It knows nothing of what the rows mean.
//
// [Read] gives a [Table], whose rows are a stream, so that a long list is never held whole. The next stage looks at its
// head, which is the first hundred rows, and skips those that are titles and the header. The last stage takes the rest.
package cells

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// MaxCells limits a table that is held whole. It allows a matrix of 10,000 banks.
const MaxCells = 101_000_000

// CellBytes is the least that it takes to keep a cell, or the figure in it.
const CellBytes = 16

var errTooManyCells = fmt.Errorf("the table is over the limit of %s cells; use a loan list", words.Number(MaxCells))

// ErrEmpty marks a table without any cell.
var ErrEmpty = errors.New("it is empty")

// A Table is a stream of rows, with what is known of their file and the notes
// that every stage of reading has made on it.
type Table struct {
	Name      string // for messages
	Format    string
	Encoding  string // of text
	Separator string // of delimited text, by name if it has one
	Worksheet string
	Hidden    bool     // it is a hidden worksheet
	Declared  []string // banks that the file names outside its rows, as a graph does its nodes
	Given     []string // the roles of the first columns, if the format fixes them, as a graph does its edges' ends
	Turned    bool     // it has been transposed, so its rows are the columns of the file
	Work      int      // what reading it has cost so far, counted in cells of delimited text
	Notes     note.List
	Growth    *memory.Growth // watches the memory that reading it takes; may be nil

	// source fills in the next row, or returns io.EOF. It may reuse the cells of the row before, but not its kinds.
	source    func(*Row) error
	borrow    func(release func()) // makes the source lend its text, for Stream; nil if it cannot
	ahead     []Row                // the rows that have been read, but not used up
	firstLine int                  // the line of the file at which a turned table starts
}

// FromRows makes a table whose first row is line 1.
func FromRows(name string, rows ...[]string) *Table {
	return Generated(name, "table", len(rows), func(i int, r *Row) error {
		r.Cells = slices.Clone(rows[i])
		return nil
	})
}

// Generated makes a table of n rows. The function that fills in row i may change its line from i + 1.
func Generated(name, format string, n int, fill func(i int, r *Row) error) *Table {
	next := 0
	return &Table{Name: name, Format: format, source: func(r *Row) error {
		if next == n {
			return io.EOF
		}
		next++
		r.Line = next
		err := fill(next-1, r)
		trimAll(r.Cells)
		return err
	}}
}

// Delimited reports whether the table is text, in which a short row is a fault
// and numbers are as someone typed them.
func (t *Table) Delimited() bool { return t.Separator != "" }

// Label reads a cell as a name, whatever it looks like.
func (t *Table) Label(r *Row, column int) string {
	if column >= 0 && column < len(r.Shown) && r.Shown[column] != "" {
		return r.Shown[column]
	}
	cell := r.Cell(column)
	if cell != "" && cell[0] == '\'' && t.Delimited() {
		return csvtext.Unguard(cell)
	}
	return cell
}

// fetch reads the next row that is not empty. It reports false at the end of the table.
func (t *Table) fetch(r *Row) (bool, error) {
	for {
		switch err := t.source(r); {
		case err == nil && r.First() == "":
		case err == nil:
			t.Work += len(r.Cells)
			err := t.Growth.Add(CellBytes * len(r.Cells))
			return err == nil, err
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

// trim takes the spaces off both ends of a cell. Most cells start and end in visible ASCII, which is quick to see.
func trim(cell string) string {
	visible := func(c byte) bool { return c > ' ' && c < utf8.RuneSelf }
	if cell == "" || visible(cell[0]) && visible(cell[len(cell)-1]) {
		return cell
	}
	// Besides spaces: byte-order marks, zero-width spaces and the DOS end-of-file mark.
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0xfeff || r == 0x200b || r == 0x1a
	})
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

// Stream is a faster Each, in which the text of the cells is only lent: the table reuses its memory. It calls release
// before it does, and the visitor must by then have cloned any text that it keeps.
func (t *Table) Stream(visit func(*Row) error, release func()) error {
	if t.borrow != nil {
		t.borrow(release)
	}
	return t.Each(visit)
}

// Retain reads the table to its end, and returns the rows that keep accepts.
// Only those are then left in it.
func (t *Table) Retain(keep func(*Row) bool) ([]Row, error) {
	const block = 1 << 19 // cells are stored in blocks that double up to this size, to save allocations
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
			t.Growth.Settle(CellBytes * cap(store))
		}
		store, rows = append(store, r.Cells...), append(rows, *r)
		rows[len(rows)-1].Cells = slices.Clip(store[len(store)-len(r.Cells):])
		return nil
	})
	t.ahead = rows
	return rows, err
}

// Turn makes the columns of the table its rows, from a line on.
func (t *Table) Turn(from int) error {
	rows, err := t.Retain(func(r *Row) bool { return r.Line >= from })
	var turned []Row
	count := 0
	for _, r := range rows {
		if err := t.Growth.Add(CellBytes * len(r.Cells)); err != nil {
			return err
		}
		for column, cell := range r.Cells {
			if column == len(turned) {
				turned = append(turned, Row{Line: column + 1})
			}
			to := &turned[column]
			if count += r.Line - from + 1 - len(to.Cells); count > MaxCells {
				return t.Errorf("%w", errTooManyCells)
			}
			to.Cells, to.Kinds = put(to.Cells, r.Line-from, cell), put(to.Kinds, r.Line-from, r.Kind(column))
			to.Shown = put(to.Shown, r.Line-from, t.Label(&r, column))
		}
	}
	t.ahead = slices.DeleteFunc(turned, func(r Row) bool { return r.First() == "" })
	t.Turned, t.firstLine = true, from
	return err
}

// CheckWidth refuses a row of delimited text that has too few cells, or a value just beyond the last column. That value
// may be the rest of a cell that was split at a comma. Anything after an empty cell cannot be, and is harmless.
func (t *Table) CheckWidth(r *Row, width int) error {
	column := min(len(r.Cells), width)
	extra := slices.IndexFunc(r.Cells[column:], func(cell string) bool { return cell != "" })
	if extra != 0 && len(r.Cells) >= width || !t.Delimited() || t.Turned {
		return nil
	}
	refusal := t.ErrorAt(r.At(column), "the row has %s, but the table has %s",
		words.Count(len(r.Cells), "cell"), words.Count(width, "column"))
	text := strings.Join(r.Cells, "")
	for _, name := range slices.Sorted(maps.Keys(separators)) {
		if name != t.Separator && name != "space" && strings.Contains(text, string(separators[name])) {
			refusal.Offer("if the "+t.Separator+" is not what separates cells", note.Set("separator", name))
		}
	}
	return refusal
}
