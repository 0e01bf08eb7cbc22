package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// Histogram pools the values of a column in bins of equal width, which start at multiples
// of the width. It returns a row for each bin from the lowest value to the highest: its
// start, under the column's name, count, probability, and centre, which is where to draw
// its bar. Missing values are left out.
//
// If the frame is a distribution already, such as a P(F), its probabilities are pooled. So
// are its counts, which are missing if it has none.
func (f *Frame) Histogram(column string, width float64) *Frame {
	const (
		mostBins = 1_000_000
		rounding = 1e-9 // so that 0.3 opens a bin of width 0.1
		digits   = 14   // in the start of a bin, so that it is 0.3 and not 0.30000000000000004
	)
	c, err := f.column(column, Float, Int)
	if err != nil {
		return Failed(err)
	}
	bins, counts, weights, notes := f.observations(c)
	if len(bins) == 0 || !(width > 0) || math.IsInf(width, 0) {
		return Failed(fmt.Errorf("a histogram of %q needs some values and a width above 0, and has %d and %v",
			column, len(bins), width))
	}
	for i, value := range bins {
		bins[i] = math.Floor(value/width + rounding)
	}
	first, last := slices.Min(bins), slices.Max(bins)
	if !(last-first < mostBins) {
		return Failed(fmt.Errorf("a width of %v cuts %q into more than a million bins", width, column))
	}
	n, total := int(last-first)+1, floats.Sum(weights)
	count, weight := make([]float64, n), make([]float64, n)
	for i, bin := range bins {
		count[int(bin-first)] += counts[i]
		weight[int(bin-first)] += weights[i]
	}
	rows := make([][]any, len(count))
	for i := range rows {
		start, _ := strconv.ParseFloat(strconv.FormatFloat((first+float64(i))*width, 'g', digits, 64), 64)
		rows[i] = []any{start, nil, weight[i] / total, start + width/2}
		if !math.IsNaN(count[i] + counts[0]) { // without counts, even an empty bin has none
			rows[i][1] = int(count[i])
		}
		if c.kind == Int && width == math.Trunc(width) {
			rows[i][0], rows[i][3] = int(start), start+(width-1)/2
		}
	}
	return note.On(FromRows([]string{column, "count", probability, centre}, rows), notes...)
}

// observations returns a column's values, with how often each was seen and how much it weighs.
func (f *Frame) observations(c Column) (values, counts, weights []float64, notes note.List) {
	all := sequence(f.Len())
	name, found := f.weightsOf(c.name, [][]int{all})
	if !found {
		values = present(all, c)[0]
		ones := slices.Repeat([]float64{1}, len(values))
		return values, ones, ones, note.Of(f)
	}
	weight, _ := f.column(name)
	notes = append(note.Of(f), f.incomplete(Mean(c.name).Weighted(name).As(probability), [][]int{all})...)
	notes.Add(note.Plain, "The table was a distribution, so its histogram pools the column %q.", name)
	if count, err := f.column("count", Int); err == nil {
		x := present(all, c, count, weight)
		return x[0], x[1], x[2], notes
	}
	x := present(all, c, weight)
	return x[0], slices.Repeat([]float64{math.NaN()}, len(x[0])), x[1], notes
}
