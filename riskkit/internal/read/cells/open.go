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

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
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
	Time     string              // of a graph that changes, the moment to read
	IsHeader func([]string) bool // a separator that reveals such a row is the right one; may be nil

	growth *memory.Growth // of the reading in hand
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
		for _, t := range tables {
			t.Growth = s.growth
		}
		return use(tables)
	})
}

func (s Source) name() string { return cmp.Or(s.Path, "the input") }

// tables unpacks the source if it is gzipped, tells its format from its first bytes, and opens it.
func (s Source) tables(r *bufio.Reader) ([]*Table, error) {
	sample, err := peek(r)
	if err == nil && bytes.HasPrefix(sample, []byte("\x1f\x8b")) {
		var unpacked *gzip.Reader
		if unpacked, err = gzip.NewReader(r); err == nil {
			r = bufio.NewReaderSize(s.growth.Reader(&limitedReader{unpacked, maxFileBytes}), sampleBytes)
			sample, err = peek(r)
		}
		if err != nil {
			err = fmt.Errorf("the gzip file is damaged or cut short: %w", err)
		}
	}
	var t *Table
	switch err = cmp.Or(err, foreignFormat(s.Path, sample)); {
	case err != nil:
	case bytes.HasPrefix(sample, []byte("PK\x03\x04")): // a ZIP archive
		return readWorkbook(s.name(), r, s.Worksheet, s.growth)
	case s.Worksheet != "":
		err = errors.New("a worksheet was named, but this is not an .xlsx workbook")
	case !parquetStart().Match(sample):
		t, err = s.textTable(r)
	case Parquet == nil:
		err = errors.New(`this is a Parquet file; to read it, import _ "example.com/systemicrisk/riskkit/parquet"`)
	default:
		t, err = Parquet(s.name(), r)
	}
	return []*Table{t}, err
}

// Parquet reads that format. Package riskkit/parquet sets it, so that other programs need not link so large a library.
var Parquet func(name string, r io.Reader) (*Table, error)

// parquetStart is the format's mark, and then a byte that no text has there.
var parquetStart = pattern.Lazy(`^PAR1[\x00-\x08\x0e-\x1f]`)

// peek returns the start of a reader's bytes, without using them up.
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
