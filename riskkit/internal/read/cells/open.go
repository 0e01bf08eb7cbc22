package cells

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

// maxFileBytes is some ten times the size of a list of ten million loans.
const maxFileBytes = 2 << 30

// sampleBytes is how much of a file is looked at to find its format, encoding and separator.
const sampleBytes = 1 << 18

var errTooLarge = fmt.Errorf("the file is over the limit of %d GiB", maxFileBytes>>30)

// A Source is where cells come from, and what the user has said of its format.
type Source struct {
	Path   string // with Reader or Frame, only a name for messages
	Reader io.Reader
	Frame  frame.Table

	Encoding, Separator, Worksheet string

	Nodes    bool                // of a graph file, give the nodes and not the edges
	IsHeader func([]string) bool // a separator that reveals such a row is the right one; may be nil
}

// Read gives use the tables of a source: one, or one for each worksheet.
func Read(s Source, use func([]*Table) error) error {
	if s.Frame != nil {
		t, err := frameTable(cmp.Or(s.Path, "the dataframe"), s.Frame)
		if err != nil {
			return err
		}
		return use([]*Table{t})
	}
	return s.stream(func(r io.Reader) error {
		tables, err := s.tables(bufio.NewReaderSize(r, sampleBytes))
		if err != nil {
			return fmt.Errorf("%s: %w", s.name(), err)
		}
		return use(tables)
	})
}

func (s Source) name() string { return cmp.Or(s.Path, "the input") }

// held is a reader that Read starts afresh each time.
type held struct {
	io.Reader
	data []byte
}

// Hold reads a source into memory. The reader that it returns can be the Reader
// of any number of sources. It is nil for a dataframe.
func Hold(s Source) (io.Reader, error) {
	if _, ok := s.Reader.(*held); ok || s.Frame != nil {
		return s.Reader, nil
	}
	var all io.Reader
	err := s.stream(func(r io.Reader) error {
		data, err := io.ReadAll(r)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name(), err)
		}
		all = &held{bytes.NewReader(data), data}
		return nil
	})
	return all, err
}

func (s Source) stream(use func(io.Reader) error) error {
	if h, ok := s.Reader.(*held); ok {
		return use(bytes.NewReader(h.data))
	}
	if s.Reader != nil {
		return use(&limitedReader{s.Reader, maxFileBytes})
	}
	file, err := openFile(s.Path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	return use(&limitedReader{file, maxFileBytes})
}

func (s Source) tables(r *bufio.Reader) ([]*Table, error) {
	sample, err := peek(r)
	if err == nil && bytes.HasPrefix(sample, []byte("\x1f\x8b")) {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(r); err == nil {
			r = bufio.NewReaderSize(&limitedReader{unpacked, maxFileBytes}, sampleBytes)
			sample, err = peek(r)
		}
		if err != nil {
			err = fmt.Errorf("the gzip file is damaged or cut short: %w", err)
		}
	}
	if err = cmp.Or(err, foreignFormat(s.Path, sample)); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(sample, []byte("PK\x03\x04")) {
		return readWorkbook(s.name(), r, s.Worksheet)
	}
	if s.Worksheet != "" {
		return nil, errors.New("a worksheet was named, but this is not an .xlsx workbook")
	}
	t, err := s.textTable(r)
	return []*Table{t}, err
}

func peek(r *bufio.Reader) ([]byte, error) {
	sample, err := r.Peek(sampleBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return sample, err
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
func frameTable(name string, table frame.Table) (*Table, error) {
	f := frame.From(table)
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
	cells := slices.Clone(names)
	t := generated(name, "dataframe", f.Len()+1, func(i int) (int, []string) {
		for j := 0; j < len(cells) && i > 0; j++ {
			cells[j] = columns[j][i-1]
		}
		return i + 1, cells
	})
	t.Notes = note.Of(f)
	return t, nil
}
