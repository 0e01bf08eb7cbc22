package frame

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Record makes a frame of one row from names and values in turn, as in
// Record("bank", "Oak", "failures", 3). Values are as in [FromRows].
func Record(namesAndValues ...any) *Frame {
	var names []string
	var row []any
	for pair := range slices.Chunk(namesAndValues, 2) {
		name, ok := pair[0].(string)
		if !ok || len(pair) < 2 {
			return Failed(fmt.Errorf("argument %d of the record, %#v, is not a column's name followed by its value",
				2*len(names)+1, pair[0]))
		}
		names, row = append(names, name), append(row, pair[1])
	}
	return FromRows(names, [][]any{row})
}

// Constant is [Frame.Mutate] for a column with the same string, int, float64 or
// bool in every row.
func (f *Frame) Constant(name string, value any) *Frame {
	c, err := fromValues(name, []any{value})
	if err != nil {
		return Failed(err)
	}
	return f.Mutate(c.take(make([]int, f.Len())))
}

// Cases calls run for each value and stacks the results, after a first column
// that says which case each row belongs to. That column holds the labels, if
// there are any; otherwise the values, which must then be strings, ints,
// float64s or bools, or have a String method. No two cases may have the same
// label. The first error ends the run, and names its case.
func Cases[T any](column string, values []T, run func(T) (*Frame, error), labels ...string) *Frame {
	keys, err := caseKeys(column, values, labels)
	if err != nil {
		return Failed(err)
	}
	task := progress.Begin("running for each " + column)
	defer task.End()
	parts := make([]*Frame, len(values))
	for i, value := range values {
		task.Report(i, len(values))
		part, err := run(value)
		if err == nil {
			part = part.prefixed(keys.take(slices.Repeat([]int{i}, part.Len())))
			err = part.Err()
		}
		if err != nil {
			return Failed(fmt.Errorf("with %s = %s: %w", column, keys.text(i), err))
		}
		parts[i] = part
	}
	return Concat(parts...)
}

// prefixed puts a column before the others. One that has the same name is renamed, with a note.
func (f *Frame) prefixed(c Column) *Frame {
	if f.Err() != nil {
		return f
	}
	if slices.Contains(f.Names(), c.name) {
		name := numbered(c.name, f.Names())
		renamed := fmt.Sprintf("The cases are in %q, so the results' own column of that name is %q.", c.name, name)
		f = f.Rename(name, c.name).WithNotes(renamed)
	}
	return f.derived(append([]Column{c}, f.columns...))
}

// caseKeys returns the column that names each case.
func caseKeys[T any](column string, values []T, labels []string) (Column, error) {
	if len(values) == 0 {
		return Column{}, fmt.Errorf("there are no cases of %q", column)
	}
	if len(labels) > 0 && len(labels) != len(values) {
		return Column{}, fmt.Errorf("there are %s for %s of %q",
			words.Count(len(labels), "label"), words.Count(len(values), "case"), column)
	}
	names := make([]any, len(values))
	for i, value := range values {
		names[i] = value
		if len(labels) > 0 {
			names[i] = labels[i]
		} else if named, ok := names[i].(fmt.Stringer); ok {
			names[i] = named.String()
		}
	}
	keys, err := fromValues(column, names)
	if err != nil {
		return keys, fmt.Errorf("the cases need labels: %w", err)
	}
	groups, _ := groupRows([]Column{keys}, len(values))
	for _, same := range groups {
		if len(same) > 1 {
			return keys, fmt.Errorf("cases %d and %d of %q are both called %s",
				same[0]+1, same[1]+1, column, words.Quote(keys.text(same[0])))
		}
	}
	return keys, nil
}

// Where returns the rows in which a column equals a value of its own kind. Ints
// and floats compare as numbers, exactly.
func (f *Frame) Where(name string, value any) *Frame {
	c, err := f.column(name)
	wanted, valueErr := fromValues(name, []any{value})
	if err = errors.Join(err, valueErr); err != nil {
		return Failed(err)
	}
	if value == nil || c.kind != wanted.kind && (!c.numeric() || !wanted.numeric()) {
		return Failed(fmt.Errorf("column %q is %v, so it cannot equal %#v", name, c.kind, value))
	}
	return f.Filter(func(r Row) bool {
		if c.kind == wanted.kind && c.kind != Float {
			return c.value(r.index) == value
		}
		return c.number(r.index) == wanted.number(0)
	})
}

// Between returns the rows in which a numeric column is from low to high,
// including both.
func (f *Frame) Between(name string, low, high float64) *Frame {
	c, err := f.column(name, Float, Int)
	if err != nil {
		return Failed(err)
	}
	if !(low <= high) {
		return Failed(fmt.Errorf("no value of %q can be from %v to %v", name, low, high))
	}
	return f.Filter(func(r Row) bool { return low <= c.number(r.index) && c.number(r.index) <= high })
}

// Split yields each value of a column, as text, with the rows that have it, in
// order of first appearance. If it cannot, it yields one frame with the error.
func (f *Frame) Split(name string) iter.Seq2[string, *Frame] {
	return func(yield func(string, *Frame) bool) {
		c, err := f.column(name)
		if err != nil {
			yield("", Failed(err))
			return
		}
		groups, _ := groupRows([]Column{c}, f.Len())
		for _, rows := range groups {
			if !yield(c.text(rows[0]), f.take(rows)) {
				return
			}
		}
	}
}

// Pivot sets cases side by side. Each value of the column names becomes a column,
// filled from the column values. All other columns together identify a row, so
// select first those that should. A cell that no row fills is missing, and one
// that two rows fill is an error.
func (f *Frame) Pivot(names, values string) *Frame {
	both, err := f.named([]string{names, values})
	if err != nil {
		return Failed(err)
	}
	keys := f.Drop(names, values).columns
	groups, _ := groupRows(keys, f.Len())
	firsts, groupOf := make([]int, len(groups)), make([]int, f.Len())
	for i, rows := range groups {
		firsts[i] = rows[0]
		for _, row := range rows {
			groupOf[row] = i
		}
	}
	columns := takeAll(keys, firsts)
	cases, _ := groupRows(both[:1], f.Len())
	for _, rows := range cases {
		name, sources := both[0].text(rows[0]), slices.Repeat([]int{absent}, len(groups))
		for _, row := range rows {
			if earlier := sources[groupOf[row]]; earlier != absent {
				return Failed(fmt.Errorf("rows %d and %d both give %q for %s = %s",
					earlier+1, row+1, values, names, words.Quote(name)))
			}
			sources[groupOf[row]] = row
		}
		c := both[1].take(sources)
		c.name = name
		columns = append(columns, c)
	}
	return f.derived(columns)
}
