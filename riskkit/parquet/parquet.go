// Package parquet reads and writes Parquet files. Once a program imports it, if only as
//
//	import _ "example.com/systemicrisk/riskkit/parquet"
//
// a riskkit.Source may be such a file. It is a package of its own so that other programs, and
// notebook cells above all, need not link it.
package parquet

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/rows"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/parquetfile"
)

func init() { cells.Parquet = parquetfile.Table }

// Read reads a file as a dataframe. Decimals become floats, and dates become text such as 2030-06-30, in UTC.
// Columns of lists are left out, with a note.
func Read(path string) (*frame.Frame, error) {
	r, err := cells.Hold(cells.Source{Path: path})
	if err != nil {
		return nil, err
	}
	file, err := parquetfile.Open(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	texts, missing := make([][]string, len(file.Columns)), make([][]bool, len(file.Columns))
	var row cells.Row
	for i := range file.Rows {
		if err := file.Next(&row); err != nil {
			return nil, fmt.Errorf("%s, row %d: %w", path, i+1, err)
		}
		for j, cell := range row.Cells {
			texts[j], missing[j] = append(texts[j], cell), append(missing[j], row.Kinds[j] == cells.Untyped)
		}
	}
	var columns []frame.Column
	for j, c := range file.Columns {
		columns = append(columns, parse(c, texts[j]).MissingWhere(func(i int) bool { return missing[j][i] }))
	}
	f := frame.New(columns...)
	if file.Lists != nil {
		f = f.WithNotes(fmt.Sprintf("These columns hold lists, and are left out: %s.", words.List(file.Lists)))
	}
	return f, f.Err()
}

func parse(c parquetfile.Column, texts []string) frame.Column {
	switch c.Frame {
	case frame.Int:
		return frame.Ints(c.Name, each(texts, strconv.Atoi))
	case frame.Float:
		return frame.Floats(c.Name, each(texts, func(text string) (float64, error) { return strconv.ParseFloat(text, 64) }))
	case frame.Bool:
		return frame.Bools(c.Name, each(texts, strconv.ParseBool))
	}
	return frame.Texts(c.Name, texts)
}

// each parses the texts that package parquetfile made of a column. Errors can be ignored, since only a missing value
// has a text that does not parse, and the caller masks those.
func each[T any](texts []string, parse func(string) (T, error)) []T {
	values := make([]T, len(texts))
	for i, text := range texts {
		values[i], _ = parse(text)
	}
	return values
}

// Save writes a table to a file, whole or not at all.
func Save(path string, table frame.Table) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(w, table) })
}

// Write writes a table, compressed with Snappy. Its columns keep their order and kinds, and a missing value is null.
func Write(w io.Writer, table frame.Table) error {
	f := frame.From(table)
	if err := f.Err(); err != nil {
		return err
	}
	names, columns := f.Names(), ordered{Group: parquet.Group{}}
	if len(names) == 0 {
		return errors.New("a Parquet file needs at least one column")
	}
	// The library holds a group of rows until it is complete, and a page of each column besides.
	const groupRows, cellBytes, pageBytes = 1 << 17, 16, 1 << 19
	columnBytes := cellBytes*min(f.Len(), groupRows) + pageBytes
	if err := (memory.Need{What: "writing a Parquet file", Shared: float64(len(names) * columnBytes)}).Check(); err != nil {
		return err
	}
	for _, name := range names {
		kind, _ := f.Kind(name)
		node := parquet.Optional(map[frame.Kind]parquet.Node{
			frame.Text: parquet.String(), frame.Int: parquet.Int(64),
			frame.Float: parquet.Leaf(parquet.DoubleType), frame.Bool: parquet.Leaf(parquet.BooleanType),
		}[kind])
		columns.Group[name], columns.fields = node, append(columns.fields, parquet.Group{name: node}.Fields()...)
	}
	out := parquet.NewWriter(w, parquet.NewSchema("riskkit", columns), parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(groupRows), parquet.CreatedBy("riskkit", "1", "parquet-go"))
	row := make(parquet.Row, len(names))
	err := rows.Each(f, func(values []any) error {
		// Level takes the depth of repetition, then 1 if the value is there and 0 if it is null, and then the column.
		for j, value := range values {
			if row[j] = parquet.NullValue().Level(0, 0, j); value != nil {
				row[j] = parquet.ValueOf(value).Level(0, 1, j)
			}
		}
		_, err := out.WriteRows([]parquet.Row{row})
		return err
	})
	return cmp.Or(err, out.Close())
}

// ordered is a group whose columns keep their order. The library's own sorts them by name.
type ordered struct {
	parquet.Group
	fields []parquet.Field
}

func (o ordered) Fields() []parquet.Field { return o.fields }
