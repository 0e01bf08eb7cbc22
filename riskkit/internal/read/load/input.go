// Package load reads loans, balance sheets, losses and totals from tables as
// people save them. What it cannot be sure of, it refuses, with the file, line,
// column and cause. What it passes over or adds up, it reports in notes.
package load

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// An Input is a table and how to read it. It mirrors riskkit.Source, where the
// fields are documented.
type Input struct {
	Path                     string
	Reader                   io.Reader
	Table                    frame.Table
	Rows                     string
	Labels                   string
	Rectangular              bool
	Lender, Borrower, Amount string
	Decimal                  string
	Separator                string
	Worksheet                string
}

// maxFileBytes is some ten times the size of a list of ten million loans.
const maxFileBytes = 2 << 30

func (in Input) validate() error {
	for _, setting := range []struct {
		name, value string
		allowed     []string
	}{
		{"rows", in.Rows, []string{"lend", "borrow"}},
		{"labels", in.Labels, []string{"both", "top", "left", "none"}},
		{"decimal", in.Decimal, []string{"point", "comma"}},
		{"separator", in.Separator, []string{"comma", "semicolon", "tab", "pipe", "space"}},
	} {
		if setting.value != "" && !slices.Contains(setting.allowed, setting.value) {
			return fmt.Errorf("%s %s is not one of %s", setting.name, words.Quote(setting.value), strings.Join(setting.allowed, ", "))
		}
	}
	return nil
}

// read opens the input and gives its table to parse.
func read[T any](in Input, parse func(*table) (T, error)) (result T, err error) {
	if err := in.validate(); err != nil {
		return result, err
	}
	if in.Table != nil {
		t, err := frameTable(in)
		if err != nil {
			return result, err
		}
		return parse(t)
	}
	name, r := cmp.Or(in.Path, "the input"), in.Reader
	if h, ok := r.(*held); ok {
		r = bytes.NewReader(h.data)
	}
	if r == nil {
		file, err := openFile(in.Path)
		if err != nil {
			return result, err
		}
		defer func() { _ = file.Close() }()
		r = file
	}
	buffered := bufio.NewReaderSize(&limitedReader{r, maxFileBytes}, sampleBytes)
	magic, _ := buffered.Peek(8)
	switch {
	case bytes.HasPrefix(magic, []byte("PK\x03\x04")):
		return readWorkbook(name, buffered, in, parse)
	case bytes.HasPrefix(magic, []byte("\xd0\xcf\x11\xe0")):
		return result, fmt.Errorf("%s: this is an .xls or password-protected workbook; save it as .xlsx or CSV", name)
	case bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		return result, fmt.Errorf("%s: the file is compressed with gzip; unpack it, or pipe it to standard input", name)
	case in.Worksheet != "":
		return result, fmt.Errorf("%s: a worksheet was named, but this is not an .xlsx workbook", name)
	}
	t, err := textTable(name, buffered, in)
	if err != nil {
		return result, err
	}
	return parse(t)
}

func openFile(path string) (*os.File, error) {
	if path == "" {
		return nil, errors.New("the source has no path, reader or table")
	}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s: %w", path, fs.ErrNotExist)
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s: this is a folder, not a file", path)
	case info.Size() > maxFileBytes:
		return nil, fmt.Errorf("%s: %w", path, errTooLarge)
	}
	return os.Open(path)
}

var errTooLarge = fmt.Errorf("the file is over the limit of %d GiB", maxFileBytes>>30)

// A limitedReader fails, where an io.LimitedReader would quietly end.
type limitedReader struct {
	r    io.Reader
	left int64
}

func (l *limitedReader) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, errTooLarge
	}
	return n, err
}

// frameTable presents a dataframe as its CSV would be, with the header on line 1.
func frameTable(in Input) (*table, error) {
	f := frame.From(in.Table)
	if err := f.Err(); err != nil {
		return nil, err
	}
	names := f.Names()
	columns := make([][]string, len(names))
	for j, name := range names {
		var err error
		if columns[j], err = f.Texts(name); err != nil {
			return nil, err
		}
	}
	line := 0
	t := newTable(cmp.Or(in.Path, "the dataframe"), in, typedNumbers, func() (row, error) {
		if line++; line > f.Len()+1 {
			return row{}, io.EOF
		}
		cells := slices.Clone(names)
		for j := 0; j < len(cells) && line > 1; j++ {
			cells[j] = columns[j][line-2]
		}
		return row{line: line, cells: cells}, nil
	})
	t.notes = f.Notes()
	return t, nil
}
