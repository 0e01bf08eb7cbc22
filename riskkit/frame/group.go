package frame

import (
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
)

// Groups holds the rows of a frame, split by the values of some columns.
type Groups struct {
	frame *Frame
	keys  []string
}

// GroupBy splits the rows by the named columns. With no names, all rows are one group.
func (f *Frame) GroupBy(names ...string) Groups { return Groups{f, slices.Clone(names)} }

// An Aggregation reduces a column to one number for each group. It skips
// missing values, and counts true as 1. The result is named as in "amount_sum".
type Aggregation struct {
	column, name string
	reduce       func([]float64) float64
}

// Sum adds the values.
func Sum(column string) Aggregation { return Aggregation{column, column + "_sum", floats.Sum} }

// Mean averages the values.
func Mean(column string) Aggregation { return Aggregation{column, column + "_mean", mean} }

// Min takes the smallest value.
func Min(column string) Aggregation { return Aggregation{column, column + "_min", quantile(0)} }

// Max takes the largest value.
func Max(column string) Aggregation { return Aggregation{column, column + "_max", quantile(1)} }

// Count counts the rows, in an Int column named "count".
func Count() Aggregation { return Aggregation{name: "count"} }

// As names the result.
func (a Aggregation) As(name string) Aggregation {
	a.name = name
	return a
}

// Aggregate returns one row for each group, in order of first appearance: the
// columns grouped by, and then the aggregations.
func (g Groups) Aggregate(aggregations ...Aggregation) *Frame {
	keys, err := g.frame.named(g.keys)
	if err != nil {
		return failed(err)
	}
	groups, _ := groupRows(keys, g.frame.Len())
	firsts, sizes := make([]int, len(groups)), make([]int, len(groups))
	for i, rows := range groups {
		firsts[i], sizes[i] = rows[0], len(rows)
	}
	columns := takeAll(keys, firsts)
	for _, a := range aggregations {
		if a.reduce == nil {
			columns = append(columns, Ints(a.name, sizes))
			continue
		}
		c, err := g.frame.column(a.column, Float, Int, Bool)
		if err != nil {
			return failed(err)
		}
		results := make([]float64, len(groups))
		for i, rows := range groups {
			results[i] = a.reduce(present(c, rows))
		}
		columns = append(columns, Floats(a.name, results))
	}
	return g.frame.derived(columns)
}

// groupRows lists the rows that share each key, and finds a group by its key.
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
	for _, c := range f.columns {
		if !c.numeric() {
			continue
		}
		x := present(c, sequence(c.len()))
		row := []any{c.name, len(x), mean(x), deviation(x)}
		for _, p := range []float64{0, 0.25, 0.5, 0.75, 1} {
			row = append(row, quantile(p)(x))
		}
		rows = append(rows, row)
	}
	if rows == nil {
		return failed(errors.New("there is no numeric column to describe"))
	}
	return FromRows([]string{"column", "count", "mean", "std", "min", "q25", "median", "q75", "max"}, rows)
}

func present(c Column, rows []int) []float64 {
	var x []float64
	for _, row := range rows {
		if !c.isMissing(row) {
			x = append(x, c.number(row))
		}
	}
	return x
}

func mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }

func deviation(x []float64) float64 {
	if len(x) < 2 {
		return math.NaN()
	}
	centre, squares := mean(x), 0.0
	for _, v := range x {
		squares += (v - centre) * (v - centre)
	}
	return math.Sqrt(squares / float64(len(x)-1))
}

func quantile(p float64) func([]float64) float64 {
	return func(x []float64) float64 {
		if len(x) == 0 {
			return math.NaN()
		}
		slices.Sort(x)
		whole, part := math.Modf(p * float64(len(x)-1))
		i := int(whole)
		if part == 0 {
			return x[i]
		}
		return x[i] + part*(x[i+1]-x[i])
	}
}
