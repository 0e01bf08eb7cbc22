package frame

import (
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// AtLeast adds the tail of a distribution, in a column at_least: the sum of the
// probabilities of all rows whose value is at least this row's. It sums from the
// far end, so small tails keep their digits. The frame must hold one
// distribution; for several, call it on each within [Cases].
func (f *Frame) AtLeast(values, probabilities string) *Frame {
	columns, err := f.distribution(values, probabilities)
	if err != nil {
		return Failed(err)
	}
	rows := sequence(f.Len())
	slices.SortFunc(rows, func(i, j int) int { return columns[0].compare(j, i) })
	tail, sum := make([]float64, len(rows)), 0.0
	for _, row := range rows {
		sum += columns[1].number(row)
		tail[row] = sum
	}
	return f.Mutate(Floats("at_least", tail))
}

// LogBins steadies the tail of a distribution over whole numbers, for a log-log
// plot. It pools the values from 1 up into bins of equal width in the logarithm,
// so many to a factor of ten, and returns a row for each bin that holds a whole
// number: the geometric mean of its first and last, and the mean of each column
// of probabilities over all its numbers. A number without a row counts as 0.
// The outer bins end at the least and the greatest value.
func (f *Frame) LogBins(values string, perDecade int, probabilities ...string) *Frame {
	if perDecade < 1 || len(probabilities) == 0 {
		return Failed(fmt.Errorf("log bins of %q need a column of probabilities, "+
			"and at least one bin to a factor of ten", values))
	}
	if _, err := f.distribution(values, probabilities...); err != nil {
		return Failed(err)
	}
	sorted := f.Between(values, 1, math.Inf(1)).Arrange(Sort(values))
	x, err := sorted.Floats(values)
	if i := slices.IndexFunc(x, func(v float64) bool { return v != math.Trunc(v) || v > wholeDigits }); i >= 0 {
		err = fmt.Errorf("column %q holds %v: log bins are for whole numbers up to 1e15", values, x[i])
	}
	if err != nil {
		return Failed(err)
	}
	columns, _ := sorted.named(probabilities)
	var rows [][]any
	for start, first := 0, 0.0; start < len(x); {
		first = max(first, x[0])
		last := min(lastOfBin(first, float64(perDecade)), x[len(x)-1])
		end, _ := slices.BinarySearch(x, last+1)
		row := []any{math.Sqrt(first * last)}
		for _, c := range columns {
			sum := 0.0
			for i := start; i < end; i++ {
				sum += c.number(i)
			}
			row = append(row, sum/(last-first+1))
		}
		rows, start, first = append(rows, row), end, last+1
	}
	return note.On(FromRows(append([]string{values}, probabilities...), rows), note.Of(f)...)
}

// lastOfBin returns the greatest whole number in the same bin as first.
func lastOfBin(first, perDecade float64) float64 {
	const rounding = 1e-9 // so that 1000 opens a bin, whichever way its logarithm rounds
	bin := math.Floor(perDecade*math.Log10(first) + rounding)
	return max(first, math.Ceil(math.Pow(10, (bin+1-rounding)/perDecade))-1)
}

// distribution finds a column of distinct values, and their probabilities.
func (f *Frame) distribution(values string, probabilities ...string) ([]Column, error) {
	columns, err := f.named(append([]string{values}, probabilities...), Float, Int)
	if err != nil {
		return nil, err
	}
	for j, c := range columns {
		x := collect(c, c.number)
		if i := slices.IndexFunc(x, math.IsNaN); i >= 0 {
			return nil, fmt.Errorf("column %q has no value in row %d", c.name, i+1)
		}
		if err := checkWeights(c.name, x); j > 0 && err != nil {
			return nil, err
		}
	}
	groups, _ := groupRows(columns[:1], f.Len())
	for _, rows := range groups {
		if len(rows) > 1 {
			return nil, fmt.Errorf("rows %d and %d have the same %q: "+
				"take one distribution at a time, with Where or Split", rows[0]+1, rows[1]+1, values)
		}
	}
	return columns, nil
}
