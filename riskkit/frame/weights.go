package frame

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// A table of P(F) has a row for each value of F, not for each trial. A plain mean of that
// column is only the middle of its range, yet it looks like an answer. This file notices
// the mistake from the table alone, so that it is caught after a join or a CSV file too.

// These are the usual names of a distribution's weights, and of the middles of its bins.
const probability, centre = "probability", "centre"

// lostWeight is how much a distribution that was cut short may lack of a total of 1.
const lostWeight = 0.01

// weightsOf reports whether a column lists the values of a distribution, and if so, which column has their weights.
func (f *Frame) weightsOf(name string, groups [][]int) (weights string, found bool) {
	values, err := f.column(name, Int, Float)
	if err != nil || name == "count" {
		return "", false
	}
	// Measured values, such as those of a histogram, stand just before their counts.
	after := append(f.Names(), "")[slices.Index(f.Names(), name)+1]
	if _, err := f.column(probability, Float); err == nil {
		listed := values.kind == Int || after == "count" || after == probability || name == centre
		return probability, listed && name != probability
	}
	if _, err := f.column("count", Int); err == nil && after == "count" && values.kind == Int {
		return "count", true
	}
	// Under another name, probabilities show by adding up to 1 beside whole numbers that rise from 0.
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
	if a.weighted {
		return f.incomplete(a, groups)
	}
	if len(a.columns) != 1 || f.Len() < 2 {
		return nil
	}
	weights, found := f.weightsOf(a.columns[0], groups)
	if !found {
		return nil
	}
	if a.weigh == nil {
		return misleading(strconv.Quote(a.name),
			"use an aggregation that can be weighted, such as frame.Expected; "+standardErrors)
	}
	const rounding = 1e-9
	right, err := a.Weighted(weights).over(f, groups)
	if err != nil || floats.EqualApprox(right, results, rounding) {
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

// standardErrors says where to find what a table of P(F) cannot give.
const standardErrors = "the standard error of a simulated mean comes from riskkit.SimulateMean"

// incomplete has a note if a weighted aggregation was given probabilities that do not add up to 1.
// That happens when a join or a filter has dropped the tail, or when several distributions are stacked.
func (f *Frame) incomplete(a Aggregation, groups [][]int) (notes note.List) {
	const (
		negligible = 1e-4 // a lost tail of more probability than this can already move a mean by 1%
		nearlyAll  = 0.9  // weights that are not called probabilities are taken for them only above this total
	)
	columns, _ := f.named(a.columns)
	for _, rows := range groups {
		total := floats.Sum(present(rows, columns...)[1])
		named := strings.HasPrefix(a.columns[1], probability)
		switch {
		case total < 1-negligible && (named || total > nearlyAll):
			notes.Add(note.Plain, "The weights in %q add up to only %.4g, so %q is for those rows alone. "+
				"A filter, a join other than OuterJoin, or MaxFailures may have cut off the rest.", a.columns[1],
				total, a.name)
		case total > 1+negligible && named:
			notes.Add(note.Plain, "The weights in %q add up to %.4g, so %q pools several distributions. "+
				"To keep them apart, use GroupBy.", a.columns[1], total, a.name)
		default:
			continue
		}
		notes[0].Weigh(note.Grave)
		break
	}
	return notes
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
	notes.Add(note.Plain, "This table is a distribution, and %s counts each row once, "+
		"however likely it is. To weigh the rows, %s.",
		result, advice).
		Weigh(note.Grave)
	return notes
}
