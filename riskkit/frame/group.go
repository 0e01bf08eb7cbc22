package frame

import (
	"errors"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// Groups holds the rows of a frame, split by the values of some columns.
type Groups struct {
	frame *Frame
	keys  []string
}

// GroupBy splits the rows by the named columns. With no names, all rows are one group.
func (f *Frame) GroupBy(names ...string) Groups { return Groups{f, slices.Clone(names)} }

// Aggregate returns one row for each group, in order of first appearance: the
// columns grouped by, and then the aggregations.
func (g Groups) Aggregate(aggregations ...Aggregation) *Frame {
	keys, err := g.frame.named(g.keys)
	if err != nil {
		return Failed(err)
	}
	groups, _ := groupRows(keys, g.frame.Len())
	firsts := make([]int, len(groups))
	for i, rows := range groups {
		firsts[i] = rows[0]
	}
	return g.frame.aggregate(takeAll(keys, firsts), groups, aggregations)
}

// Aggregate reduces the whole frame to one row. Without rows, a [Sum] or a
// [Count] is 0, and any other aggregation is missing.
func (f *Frame) Aggregate(aggregations ...Aggregation) *Frame {
	if f.Err() != nil {
		return f
	}
	return f.aggregate(nil, [][]int{sequence(f.Len())}, aggregations)
}

// aggregate adds the aggregations to columns that have a row for each group.
func (f *Frame) aggregate(columns []Column, groups [][]int, aggregations []Aggregation) *Frame {
	sizes := make([]int, len(groups))
	for i, rows := range groups {
		sizes[i] = len(rows)
	}
	var notes note.List
	for _, a := range aggregations {
		if a.counts {
			columns = append(columns, Ints(a.name, sizes))
			continue
		}
		results, err := a.over(f, groups)
		if err != nil {
			return Failed(err)
		}
		columns, notes = append(columns, Floats(a.name, results)), append(notes, a.doubts(f, groups, results)...)
	}
	return note.On(f.derived(columns), notes...)
}

// groupRows lists the rows that share each key, in order of first appearance. The index finds a group by its [rowKey].
func groupRows(keys []Column, n int) (groups [][]int, index map[string]int) {
	index = map[string]int{}
	for row := range n {
		key, _ := rowKey(keys, row)
		at, ok := index[key]
		if !ok {
			at = len(groups)
			index[key], groups = at, append(groups, nil)
		}
		groups[at] = append(groups[at], row)
	}
	return groups, index
}

// rowKey writes a row's values in some columns as one string, and reports whether none of them is missing.
func rowKey(keys []Column, row int) (key string, complete bool) {
	var b []byte
	complete = true
	for _, c := range keys {
		switch {
		case c.isMissing(row):
			b, complete = append(b, '-'), false
		case c.kind == Float && c.floats[row] == 0:
			b = strconv.AppendQuote(b, "0") // of either sign
		default:
			b = strconv.AppendQuote(b, c.text(row))
		}
	}
	return string(b), complete
}

// Describe summarises the numeric columns, one in each row: column, count
// (of values that are not missing), mean, std, min, q25, median, q75 and max.
// Quantiles interpolate linearly, as they do in R and pandas.
func (f *Frame) Describe() *Frame {
	if f.Err() != nil {
		return f
	}
	var rows [][]any
	var notes note.List
	for _, c := range f.columns {
		if !c.numeric() {
			continue
		}
		x := present(sequence(c.len()), c)[0]
		row := []any{c.name, len(x), mean(x), deviation(x)}
		for _, p := range []float64{0, 0.25, 0.5, 0.75, 1} {
			row = append(row, quantile(p)(x))
		}
		rows, notes = append(rows, row), append(notes,
			f.countsRowsOnce(c.name, "each figure for "+strconv.Quote(c.name))...)
	}
	if rows == nil {
		return Failed(errors.New("there is no numeric column to describe"))
	}
	return note.On(FromRows([]string{"column", "count", "mean", "std", "min", "q25", "median", "q75", "max"}, rows),
		notes...)
}

// present returns each column's values in those rows in which none is missing.
func present(rows []int, columns ...Column) [][]float64 {
	values := make([][]float64, len(columns))
	for _, row := range rows {
		if slices.ContainsFunc(columns, func(c Column) bool { return c.isMissing(row) }) {
			continue
		}
		for j, c := range columns {
			values[j] = append(values[j], c.number(row))
		}
	}
	return values
}
