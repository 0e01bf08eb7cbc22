package load

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A row is one line of a table that is not empty, with its cells trimmed.
type row struct {
	line        int
	cells       []string
	firstQuoted bool
}

// cell returns "" beyond the end of the row, where workbooks store nothing.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) filled() (n int) {
	for _, cell := range r.cells {
		if cell != "" {
			n++
		}
	}
	return n
}

func (r row) first() string {
	return r.cell(slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" }))
}

// A table is a stream of rows from any kind of input.
type table struct {
	name    string
	input   Input
	source  func() (row, error) // may reuse the cells of the row before
	ahead   []row
	text    bool               // from delimited text, where short rows are faults and formulas are guarded
	merged  func(place) string // the value of a merged cell; nil outside workbooks
	numbers numbers
	notes   []string
}

func newTable(name string, in Input, habit habit, source func() (row, error)) *table {
	t := &table{name: name, input: in, source: source}
	t.numbers = newNumbers(t, habit)
	return t
}

func (t *table) fetch() (row, error) {
	for {
		r, err := t.source()
		if errors.Is(err, io.EOF) {
			return row{}, io.EOF
		}
		if err != nil {
			return row{}, fmt.Errorf("%s, %w", t.name, err)
		}
		for i, cell := range r.cells {
			r.cells[i] = trim(cell)
		}
		if r.filled() > 0 {
			return r, nil
		}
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

// head returns the first rows without using them up.
func (t *table) head() ([]row, error) {
	for len(t.ahead) < headRows {
		r, err := t.fetch()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		r.cells = slices.Clone(r.cells)
		t.ahead = append(t.ahead, r)
	}
	if len(t.ahead) == 0 {
		return nil, t.errorf("%w", errEmpty)
	}
	return t.ahead, nil
}

var errEmpty = errors.New("it is empty")

// each calls visit with every remaining row.
func (t *table) each(visit func(row) error) error {
	for _, r := range t.ahead {
		if err := visit(r); err != nil {
			return err
		}
	}
	t.ahead = nil
	for {
		r, err := t.fetch()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(r)
		}
		if err != nil {
			return err
		}
	}
}

// checkWidth refuses a ragged row. Empty cells beyond the last column are harmless.
func (t *table) checkWidth(r row, width int) error {
	column := min(len(r.cells), width)
	if len(r.cells) > width {
		extra := slices.IndexFunc(r.cells[width:], func(cell string) bool { return cell != "" })
		if extra < 0 {
			return nil
		}
		column += extra
	} else if len(r.cells) == width || !t.text {
		return nil
	}
	return t.errorAt(place{r.line, column}, "the row has %s, but the table has %s", words.Count(len(r.cells), "cell"), words.Count(width, "column"))
}

// bankName reads a cell as a name, whatever it looks like.
func (t *table) bankName(cell string) string {
	if t.text {
		return csvtext.Unguard(cell)
	}
	return cell
}

// A place is a line, from 1, and a column, from 0.
type place struct{ line, column int }

func (p place) String() string { return fmt.Sprintf("line %d, column %d", p.line, p.column+1) }

func (t *table) errorAt(at place, format string, args ...any) error {
	return fmt.Errorf("%s, %v: %w", t.name, at, fmt.Errorf(format, args...))
}

func (t *table) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", t.name, fmt.Errorf(format, args...))
}

func (t *table) notef(format string, args ...any) {
	t.notes = append(t.notes, t.name+": "+fmt.Sprintf(format, args...)+".")
}

// skipped counts the rows of one sort that were passed over, for a single note.
type skipped struct{ count, firstLine int }

func (s *skipped) add(line int) {
	if s.count++; s.count == 1 {
		s.firstLine = line
	}
}

func (s skipped) note(t *table, noun string) {
	if s.count > 0 {
		t.notef("skipped %s, from line %d", words.Count(s.count, noun), s.firstLine)
	}
}

var (
	totalLabel = regexp.MustCompile(`(?i)^(all( banks)?|σ|∑|(grand |sub-?|row |column |col )?(totals?|sums?)|summe|gesamt(summe|ergebnis)?|insgesamt|somme|totaux|total général|totale|totaal|suma|合計|合计)\s*:?$`)
	// Such as "Total lent" or "Bank A total". A bank may be named so too.
	totalPhrase = regexp.MustCompile(`(?i)^(sub-?)?total[ _]|^sum of |[ _](sub-?)?total$|^(interbank[ _])?(assets|liabilities|lent|borrowed)$`)
	remark      = regexp.MustCompile(`(?i)^(#|//|\*|©|\(?\d+ rows?\b|(sources?|notes?|units?|quelle|generated|exported|printed|last updated|end of)\b)`)
)

func looksLikeTotal(label string) bool {
	return totalLabel.MatchString(label) || totalPhrase.MatchString(label)
}

// isRemark reports whether a row is a comment or a footnote.
func isRemark(r row, width int) bool {
	return (r.filled() == 1 || len(r.cells) < width) && remark.MatchString(r.first())
}
