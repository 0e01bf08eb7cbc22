// Package frame is the small dataframe that riskkit's helpers return.
//
// A [Frame] is immutable: each verb returns a new one. Verbs chain, so a verb
// that cannot do its work returns a frame that holds only the error. Later
// verbs pass it on, and whatever finally reads, shows or saves the frame
// reports it.
package frame

import (
	"errors"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A Frame is a table of named, typed columns of equal length, with notes on
// how it was made.
type Frame struct {
	columns []Column
	noted   //nolint:unused // package note reaches it through a promoted method
	err     error
}

// noted carries the notes with their kinds and remedies, which only riskkit's own packages see.
type noted = note.Holder //nolint:unused // as above

// New makes a frame from columns with distinct names and equal lengths.
func New(columns ...Column) *Frame {
	seen := make(map[string]bool, len(columns))
	for _, c := range columns {
		if seen[c.name] {
			return Failed(fmt.Errorf("two columns are named %q", c.name))
		}
		seen[c.name] = true
		if first := columns[0]; c.len() != first.len() {
			return Failed(fmt.Errorf("column %q has %s but %q has %d",
				c.name, words.Count(c.len(), "value"), first.name, first.len()))
		}
	}
	return &Frame{columns: slices.Clone(columns)}
}

// FromRows makes a frame from rows of string, int, float64 and bool values,
// with nil for a missing value.
func FromRows(names []string, rows [][]any) *Frame {
	columns := make([]Column, len(names))
	for j, name := range names {
		values := make([]any, len(rows))
		for i, row := range rows {
			if len(row) != len(names) {
				return Failed(fmt.Errorf("row %d has %s for %s",
					i+1, words.Count(len(row), "value"), words.Count(len(names), "column")))
			}
			values[i] = row[j]
		}
		var err error
		if columns[j], err = fromValues(name, values); err != nil {
			return Failed(err)
		}
	}
	return New(columns...)
}

// Failed makes a frame that holds only an error, for a verb of your own.
func Failed(err error) *Frame { return &Frame{err: err} }

// derived makes a frame that keeps the notes of f.
func (f *Frame) derived(columns []Column) *Frame { return note.On(New(columns...), note.Of(f)...) }

// Err returns the first error met in making the frame.
func (f *Frame) Err() error {
	if f == nil {
		return errors.New("the frame is nil")
	}
	return f.err
}

// Len returns the number of rows.
func (f *Frame) Len() int {
	if f.Err() != nil || len(f.columns) == 0 {
		return 0
	}
	return f.columns[0].len()
}

// Names returns the names of the columns, in order.
func (f *Frame) Names() []string {
	if f.Err() != nil {
		return nil
	}
	names := make([]string, len(f.columns))
	for i, c := range f.columns {
		names[i] = c.name
	}
	return names
}

// Notes returns what a reader of the table should know, such as that repeated
// loans were added up, the gravest first. Verbs keep the notes. CSV files do not hold them.
func (f *Frame) Notes() []string {
	if f.Err() != nil {
		return nil
	}
	return note.Of(f).In(note.Go)
}

// WithNotes returns the frame with those of the notes that it lacks.
func (f *Frame) WithNotes(notes ...string) *Frame {
	var plain note.List
	for _, text := range notes {
		plain.Add(note.Plain, "%s", text)
	}
	return note.On(f, plain...)
}

// column finds a column that must be of one of the given kinds, if any are given.
func (f *Frame) column(name string, kinds ...Kind) (Column, error) {
	if err := f.Err(); err != nil {
		return Column{}, err
	}
	for _, c := range f.columns {
		if c.name != name {
			continue
		}
		if len(kinds) > 0 && !slices.Contains(kinds, c.kind) {
			return Column{}, fmt.Errorf("column %q is %v, not %v", name, c.kind, kinds[0])
		}
		return c, nil
	}
	return Column{}, fmt.Errorf("no column %q among %s%s", name, words.ListAll(f.Names()), words.Suggest(name, f.Names()))
}

func (f *Frame) named(names []string, kinds ...Kind) ([]Column, error) {
	columns := make([]Column, len(names))
	for i, name := range names {
		var err error
		if columns[i], err = f.column(name, kinds...); err != nil {
			return nil, err
		}
	}
	return columns, f.Err()
}

// Kind returns the kind of a column.
func (f *Frame) Kind(name string) (Kind, error) {
	c, err := f.column(name)
	return c.kind, err
}

// Floats returns a copy of a Float or Int column, with NaN for missing values.
func (f *Frame) Floats(name string) ([]float64, error) {
	c, err := f.column(name, Float, Int)
	return collect(c, c.number), err
}

// Texts returns any column as text at full precision, with "" for missing values.
func (f *Frame) Texts(name string) ([]string, error) {
	c, err := f.column(name)
	return collect(c, c.text), err
}

// Ints returns a copy of an Int column. A missing value is an error.
func (f *Frame) Ints(name string) ([]int, error) {
	c, err := f.complete(name, Int)
	return slices.Clone(c.ints), err
}

// Bools returns a copy of a Bool column. A missing value is an error.
func (f *Frame) Bools(name string) ([]bool, error) {
	c, err := f.complete(name, Bool)
	return collect(c, func(i int) bool { return c.ints[i] == 1 }), err
}

// Float returns one value of a Float or Int column. Rows count from 0.
func (f *Frame) Float(name string, row int) (float64, error) {
	c, err := f.column(name, Float, Int)
	if err != nil {
		return 0, err
	}
	if row < 0 || row >= c.len() {
		return 0, fmt.Errorf("no row %d in a frame of %s", row, words.Count(c.len(), "row"))
	}
	return c.number(row), nil
}

// complete finds a column of some kind in which no value is missing.
func (f *Frame) complete(name string, kind Kind) (Column, error) {
	c, err := f.column(name, kind)
	if i := slices.Index(c.missing, true); i >= 0 {
		return Column{}, fmt.Errorf("column %q has no value in row %d", name, i+1)
	}
	return c, err
}

func collect[T any](c Column, value func(int) T) []T {
	out := make([]T, c.len())
	for i := range out {
		out[i] = value(i)
	}
	return out
}
