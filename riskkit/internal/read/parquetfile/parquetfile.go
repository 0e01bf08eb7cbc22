// Package parquetfile gives the rows of a Parquet file as cells, each with its kind.
package parquetfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// A File is open, and within the limits.
type File struct {
	Columns []Column
	Lists   []string // the columns that hold lists or maps, and so are left out
	Rows    int

	groups  []parquet.RowGroup
	readers []values // of the current group, by column
	left    int64    // rows in that group
}

// A Column has one value, or none, in each row.
type Column struct {
	Name  string
	Frame frame.Kind // that would hold its values
	kind  cells.Kind
	text  func(parquet.Value) string
	leaf  int
}

func damaged(cause any) error {
	return fmt.Errorf("the Parquet file is damaged or cut short (%v)", cause)
}

// guard turns a panic into an error, since the library trusts what a file says of itself.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

// Open reads a file's description, and checks its sizes.
func Open(r io.Reader) (_ *File, err error) {
	defer guard(&err)
	data, err := memory.ReadAll(r)
	if err == nil {
		err = checkLimits(data)
	}
	if err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(bytes.NewReader(data), int64(len(data)), parquet.SkipPageIndex(true),
		parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	f := &File{groups: file.RowGroups()}
	for _, group := range f.groups {
		f.Rows += int(group.NumRows())
	}
	for _, path := range file.Schema().Columns() {
		if leaf, _ := file.Schema().Lookup(path...); leaf.MaxRepetitionLevel == 0 {
			f.Columns = append(f.Columns, newColumn(strings.Join(path, "."), leaf))
		} else if !slices.Contains(f.Lists, path[0]) {
			f.Lists = append(f.Lists, path[0])
		}
	}
	// pandas stores an unnamed index last. As in its CSV, it comes first, since it may label the rows of a matrix.
	if i := slices.IndexFunc(f.Columns, func(c Column) bool { return c.Name == pandasIndex }); i > 0 {
		f.Columns = slices.Concat(f.Columns[i:i+1], f.Columns[:i], f.Columns[i+1:])
	}
	return f, nil
}

const pandasIndex = "__index_level_0__"

// Next fills in the next row. A cell without a value is empty, and of no kind.
func (f *File) Next(r *cells.Row) (err error) {
	defer guard(&err)
	for f.left == 0 {
		group := f.groups[0]
		f.groups, f.left, f.readers = f.groups[1:], group.NumRows(), nil
		for _, c := range f.Columns {
			f.readers = append(f.readers, values{pages: group.ColumnChunks()[c.leaf].Pages()})
		}
	}
	f.left--
	r.Cells, r.Kinds = append(r.Cells[:0], make([]string, len(f.Columns))...), make([]cells.Kind, len(f.Columns))
	for i, c := range f.Columns {
		v, err := f.readers[i].next()
		if err != nil {
			return damaged(err)
		}
		if v.IsNull() {
			continue
		}
		r.Cells[i], r.Kinds[i] = c.text(v), c.kind
		if len(r.Cells[i]) > csvtext.MaxCellBytes {
			return fmt.Errorf("a cell of column %s is over the limit of %d bytes",
				words.Quote(c.Name), csvtext.MaxCellBytes)
		}
	}
	return nil
}

// values reads one column of a group of rows.
type values struct {
	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	batch  []parquet.Value
	at     int
}

func (v *values) next() (parquet.Value, error) {
	const batchSize = 64
	for v.at == len(v.batch) {
		if v.batch == nil {
			v.batch = make([]parquet.Value, batchSize)
		}
		var n int
		var err error
		if v.reader != nil {
			n, err = v.reader.ReadValues(v.batch[:batchSize])
		}
		v.batch, v.at = v.batch[:n], 0
		if n == 0 && (err == nil || errors.Is(err, io.EOF)) { // the page is used up
			parquet.Release(v.page)
			if v.page, err = v.pages.ReadPage(); err == nil {
				v.reader = v.page.Values()
			}
		}
		if n == 0 && err != nil {
			return parquet.Value{}, err
		}
	}
	v.at++
	return v.batch[v.at-1], nil
}

// Table presents a file as its CSV would be, with the header on line 1.
func Table(name string, r io.Reader) (*cells.Table, error) {
	f, err := Open(r)
	if err != nil {
		return nil, err
	}
	t := cells.Generated(name, "Parquet", f.Rows+1, func(i int, r *cells.Row) error {
		if i > 0 {
			if err := f.Next(r); err != nil {
				return fmt.Errorf("line %d: %w", r.Line, err)
			}
			return nil
		}
		for _, c := range f.Columns {
			r.Cells = append(r.Cells, strings.TrimPrefix(c.Name, pandasIndex))
		}
		return nil
	})
	if f.Lists != nil {
		t.Notef(note.Ignored, "ignored %s of lists: %s", words.Count(len(f.Lists), "column"), words.List(f.Lists))
	}
	return t, nil
}
