package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// A table of P(F) has a row for each value of F, not for each trial. A plain mean of that
// column is only the middle of its range, yet it looks like an answer. This file notices
// the mistake from the table alone, so that it is caught after a join or a CSV file too.

// probability is the usual name of a distribution's weights.
const probability = "probability"

// lostWeight is how much a distribution that was cut short may lack of a total of 1.
const lostWeight = 0.01

// weightsOf finds the probabilities of a column's values, if it lists those of a distribution.
func (f *Frame) weightsOf(name string, groups [][]int) (weights string, found bool) {
	values, err := f.column(name, Int, Float)
	if err != nil || name == "count" || f.Len() < 2 {
		return "", false
	}
	if _, err := f.column(probability, Float); err == nil {
		// Measured values, such as those of a histogram, stand just before their counts.
		after := append(f.Names(), "")[slices.Index(f.Names(), name)+1]
		return probability, name != probability && (values.kind == Int || after == "count" || after == probability)
	}
	// Under another name, probabilities are told by adding up to 1 beside the numbers 0, 1, 2 and so on.
	for _, c := range f.columns {
		if c.kind == Float && values.kind == Int && slices.ContainsFunc(groups, func(rows []int) bool {
			x := present(rows, values, c)
			return len(x[0]) > 1 && x[0][0] == 0 && slices.IsSorted(x[0]) && floats.Min(x[1]) >= 0 &&
				math.Abs(floats.Sum(x[1])-1) < lostWeight
		}) {
			return c.name, true
		}
	}
	return "", false
}

// doubts has a note if the aggregation ignores weights that would change its results.
func (a Aggregation) doubts(f *Frame, groups [][]int, results []float64) note.List {
	if len(a.columns) != 1 {
		return nil
	}
	weights, found := f.weightsOf(a.columns[0], groups)
	if !found {
		return nil
	}
	if a.weigh == nil {
		return f.countsRowsOnce(a.columns[0], strconv.Quote(a.name))
	}
	right, err := a.Weighted(weights).over(f, groups)
	if err != nil || floats.EqualApprox(right, results, 1e-9) {
		return nil
	}
	advice := fmt.Sprintf("add .Weighted(%q)", weights)
	if weights == probability && a.averages {
		advice = fmt.Sprintf("use frame.Expected(%q)", a.columns[0])
	}
	if len(right) == 1 {
		advice += fmt.Sprintf(", which gives %.5g", right[0])
	}
	return misleading(strconv.Quote(a.name), advice)
}

// countsRowsOnce has a note if a column lists the values of a distribution, for a result that cannot be weighted.
func (f *Frame) countsRowsOnce(name, result string) note.List {
	weights, found := f.weightsOf(name, [][]int{sequence(f.Len())})
	if !found {
		return nil
	}
	return misleading(result, fmt.Sprintf("use an aggregation such as frame.Mean(%q).Weighted(%q)", name, weights))
}

func misleading(result, advice string) (notes note.List) {
	notes.Add(note.Plain, "This table is a distribution, and %s counts each row once, however likely it is. To weigh the rows, %s.",
		result, advice).Weigh(note.Grave)
	return notes
}
