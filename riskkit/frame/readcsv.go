package frame

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A CSVOption changes how [ReadCSV] and [LoadCSV] read.
type CSVOption struct {
	name string
	kind Kind
}

// WithKind fixes the kind of a column.
func WithKind(name string, kind Kind) CSVOption { return CSVOption{name, kind} }

// LoadCSV reads a file as [ReadCSV] does.
func LoadCSV(path string, options ...CSVOption) (*Frame, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	f, err := ReadCSV(file, options...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// ReadCSV reads plain CSV: UTF-8, commas, and a header on the first line.
// Every value that [Frame.WriteCSV] wrote comes back bit for bit.
//
// Only an empty, unquoted cell is missing. A column is Text if any cell is
// quoted, has a leading zero (007) or is no number. CSV cannot tell 2 from 2.0,
// so a column of whole numbers is Int unless [WithKind] says otherwise;
// [Frame.Floats] reads either. Exposure files in less tidy forms are for
// riskkit.ReadNetwork.
func ReadCSV(r io.Reader, options ...CSVOption) (*Frame, error) {
	defer progress.Begin("reading the table").End()
	in := bufio.NewReader(r)
	if start, _ := in.Peek(len(byteOrderMark)); string(start) == byteOrderMark {
		_, _ = in.Discard(len(byteOrderMark))
	}
	raw, lines, err := scanColumns(csvtext.NewScanner(in, ','))
	if err != nil {
		return nil, err
	}
	kinds := map[string]Kind{}
	for _, o := range options {
		kinds[o.name] = o.kind
	}
	columns := make([]Column, len(raw))
	for j, c := range raw {
		kind, fixed := kinds[c.name]
		if !fixed {
			kind = c.guessKind()
		}
		if columns[j], err = c.parse(kind, lines); err != nil {
			return nil, err
		}
	}
	f := New(columns...)
	if _, err := f.named(slices.Sorted(maps.Keys(kinds))); err != nil {
		return nil, err
	}
	return f, nil
}

type rawColumn struct {
	name   string
	cells  []string
	quoted []bool
}

// scanColumns reads all the cells as text, and the line of each row. It skips empty lines.
func scanColumns(s *csvtext.Scanner) (columns []rawColumn, lines []int, err error) {
	for {
		record, err := s.Next()
		switch {
		case errors.Is(err, io.EOF) && columns == nil:
			return nil, nil, errors.New("the file is empty")
		case errors.Is(err, io.EOF):
			return columns, lines, nil
		case err != nil:
			return nil, nil, err
		}
		if j := slices.IndexFunc(record.Cells, func(c string) bool { return !utf8.ValidString(c) }); j >= 0 {
			return nil, nil, fmt.Errorf("line %d, column %d: the text is not UTF-8", record.Line, j+1)
		}
		switch {
		case columns == nil:
			for _, name := range record.Cells {
				columns = append(columns, rawColumn{name: csvtext.Unguard(name)})
			}
		case len(record.Cells) == len(columns):
			lines = append(lines, record.Line)
			for j := range columns {
				columns[j].cells = append(columns[j].cells, record.Cells[j])
				columns[j].quoted = append(columns[j].quoted, record.Quoted[j])
			}
		case len(record.Cells) > 1 || record.Cells[0] != "":
			return nil, nil, fmt.Errorf("line %d has %s but the header has %d",
				record.Line, words.Count(len(record.Cells), "cell"), len(columns))
		}
	}
}

var decimal = pattern.Lazy(`^[-+]?(((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][-+]?\d+)?|Inf)$`)

func kindOf(cell string) Kind {
	if cell == "true" || cell == "false" {
		return Bool
	}
	if cell == "" || !strings.ContainsAny(cell[:1], "0123456789+-.I") {
		return Text
	}
	if n, err := strconv.Atoi(cell); err == nil && strconv.Itoa(n) == cell {
		return Int
	}
	if _, err := strconv.ParseFloat(cell, 64); err == nil && decimal().MatchString(cell) {
		return Float
	}
	return Text
}

func (c rawColumn) guessKind() Kind {
	var seen [Bool + 1]bool
	for i, cell := range c.cells {
		if c.quoted[i] {
			return Text
		}
		if cell != "" {
			seen[kindOf(cell)] = true
		}
	}
	switch {
	case seen[Text] || seen[Bool] && (seen[Int] || seen[Float]):
		return Text
	case seen[Bool]:
		return Bool
	case seen[Int] && !seen[Float]:
		return Int
	}
	return Float
}

func (c rawColumn) parse(kind Kind, lines []int) (Column, error) {
	var out Column
	var bad int
	switch kind {
	case Text:
		texts, i := parseAll(c.cells, func(s string) (string, error) { return csvtext.Unguard(s), nil })
		out, bad = Texts(c.name, texts), i
	case Int:
		ints, i := parseAll(c.cells, strconv.Atoi)
		out, bad = Ints(c.name, ints), i
	case Float:
		floats, i := parseAll(c.cells, func(s string) (float64, error) { return strconv.ParseFloat(s, 64) })
		out, bad = Floats(c.name, floats), i
	case Bool:
		bools, i := parseAll(c.cells, strconv.ParseBool)
		out, bad = Bools(c.name, bools), i
	default:
		return Column{}, fmt.Errorf("column %q: %v is not a kind", c.name, kind)
	}
	if bad != absent {
		return Column{}, fmt.Errorf("line %d, column %q: cannot read %s as %v",
			lines[bad], c.name, words.Quote(c.cells[bad]), kind)
	}
	return out.MissingWhere(func(i int) bool { return c.cells[i] == "" && (kind != Text || !c.quoted[i]) }), nil
}

// parseAll parses the cells that are not empty, and gives the first that fails.
func parseAll[T any](cells []string, parse func(string) (T, error)) (values []T, bad int) {
	values = make([]T, len(cells))
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		var err error
		if values[i], err = parse(cell); err != nil {
			return nil, i
		}
	}
	return values, absent
}
