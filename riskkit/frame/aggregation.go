package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// An Aggregation reduces a column to one number for each group. It skips
// missing values, and counts true as 1. The result is named as in "amount_sum".
type Aggregation struct {
	name     string
	counts   bool // it is a Count
	averages bool // it is a Mean
	weighted bool
	columns  []string
	reduce   reducer                            // takes the rows in which none of the columns is missing
	weigh    func(x, weights []float64) float64 // what Weighted would reduce with; nil if it cannot
	err      error
}

type reducer func(columns [][]float64) (float64, error)

// summary makes an aggregation of one column, from its plain form and its weighted one, which may be nil.
func summary(column, suffix string, plain func([]float64) float64, weigh func(x, w []float64) float64) Aggregation {
	return Aggregation{
		name: column + "_" + suffix, columns: []string{column}, weigh: weigh,
		reduce: func(x [][]float64) (float64, error) { return plain(x[0]), nil },
	}
}

// Sum adds the values.
func Sum(column string) Aggregation { return summary(column, "sum", floats.Sum, nil) }

// Mean averages the values, counting each row once. For a table of P(F), use [Expected].
func Mean(column string) Aggregation {
	a := summary(column, "mean", mean, stat.Mean)
	a.averages = true
	return a
}

// Expected is the mean of a distribution, such as ⟨F⟩ from a simulated or predicted
// P(F). It is short for Mean(column).Weighted("probability").
func Expected(column string) Aggregation { return Mean(column).Weighted(probability) }

// Median is the [Quantile] at one half.
func Median(column string) Aggregation { return Quantile(column, 0.5).As(column + "_median") }

// ShareAtLeast is the share of the values that reach a threshold, named as in
// "failures_at_least_20". When [Aggregation.Weighted], it is the chance of reaching it.
func ShareAtLeast(column string, threshold float64) Aggregation {
	weigh := func(x, weights []float64) float64 {
		reached := make([]float64, len(x))
		for i, value := range x {
			if value >= threshold {
				reached[i] = 1
			}
		}
		return stat.Mean(reached, weights)
	}
	a := summary(column, fmt.Sprint("at_least_", threshold), func(x []float64) float64 { return weigh(x, nil) }, weigh)
	if math.IsNaN(threshold) {
		a.err = fmt.Errorf("the threshold for %q is not a number", column)
	}
	return a
}

// Min takes the smallest value.
func Min(column string) Aggregation { return summary(column, "min", quantile(0), weightedQuantile(0)) }

// Max takes the largest value.
func Max(column string) Aggregation { return summary(column, "max", quantile(1), weightedQuantile(1)) }

// Std is the standard deviation of a sample, with n − 1 below the line. When
// [Aggregation.Weighted], it is that of the distribution.
func Std(column string) Aggregation { return summary(column, "std", deviation, stat.PopStdDev) }

// StdError is the standard error of the [Mean] of independent values.
func StdError(column string) Aggregation {
	ofMean := func(x []float64) float64 { return deviation(x) / math.Sqrt(float64(len(x))) }
	return summary(column, "std_error", ofMean, nil)
}

// Quantile is the value at a level from 0 to 1, named as in "failures_q99.9".
// It interpolates as [Frame.Describe] does. When [Aggregation.Weighted], it is
// the least value at which the cumulative share of the weight reaches the level.
func Quantile(column string, level float64) Aggregation {
	a := summary(column, "q"+strconv.FormatFloat(100*level, 'g', 10, 64), quantile(level), weightedQuantile(level))
	if !(level >= 0 && level <= 1) {
		a.err = fmt.Errorf("quantile %v of %q: the level must be from 0 to 1", level, column)
	}
	return a
}

// RankCorrelation is Spearman's correlation of two columns, named
// "rank_correlation". Tied values share the mean of their places. It is missing
// if either column is constant.
func RankCorrelation(x, y string) Aggregation {
	return Aggregation{name: "rank_correlation", columns: []string{x, y}, reduce: func(c [][]float64) (float64, error) {
		return stat.Correlation(midRanks(c[0]), midRanks(c[1]), nil), nil
	}}
}

// Count counts the rows, in an Int column named "count".
func Count() Aggregation { return Aggregation{name: "count", counts: true} }

// As names the result.
func (a Aggregation) As(name string) Aggregation {
	a.name = name
	return a
}

// Weighted makes a [Mean], [Std], [Quantile], [Median], [ShareAtLeast], [Min] or [Max]
// that of a distribution, whose probabilities or counts are in another column.
// The weights are divided by their total, so a distribution that was cut short is
// taken as conditional on the rows that it has, and a note says so.
func (a Aggregation) Weighted(weights string) Aggregation {
	weigh := a.weigh
	if weigh == nil {
		a.counts, a.err = false, fmt.Errorf("%q cannot be weighted: "+
			"Mean, Std, Quantile, Median, ShareAtLeast, Min and Max can, once; %s", a.name, standardErrors)
		return a
	}
	a.columns, a.weigh, a.weighted = []string{a.columns[0], weights}, nil, true
	a.reduce = func(c [][]float64) (float64, error) {
		if err := checkWeights(weights, c[1]); err != nil || floats.Sum(c[1]) == 0 {
			return math.NaN(), err
		}
		return weigh(c[0], c[1]), nil
	}
	return a
}

func checkWeights(name string, weights []float64) error {
	for _, w := range weights {
		if !(w >= 0) || math.IsInf(w, 1) {
			return fmt.Errorf("column %q holds %v: a weight must be finite and not negative", name, w)
		}
	}
	return nil
}

// over reduces each group of rows.
func (a Aggregation) over(f *Frame, groups [][]int) ([]float64, error) {
	if a.err != nil {
		return nil, a.err
	}
	if a.reduce == nil {
		return nil, errors.New("the aggregation is empty: make one with Sum, Mean or the like")
	}
	columns, err := f.named(a.columns, Float, Int, Bool)
	if a.weighted && a.averages && a.columns[1] == probability && !slices.Contains(f.Names(), probability) {
		return nil, fmt.Errorf("%w; if each row is one observation, use a plain frame.Mean", err)
	}
	if err != nil {
		return nil, err
	}
	results := make([]float64, len(groups))
	for i, rows := range groups {
		if results[i], err = a.reduce(present(rows, columns...)); err != nil {
			return nil, err
		}
	}
	return results, nil
}
