package figure

import (
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// Chart draws series on one pair of axes.
func Chart(xLabel, yLabel string, series ...Series) *Figure {
	return From(newPlot(xLabel, yLabel)).With(series...)
}

// With adds series to a chart, and fits the axes to all its data. A heat map or bars by name keep their axes.
func (f *Figure) With(series ...Series) *Figure {
	return f.adjust("With", bothAxes, func(f *Figure) {
		f.follows = f.heat == nil && f.bars == nil
		traces, keys := len(f.chart.Traces), len(f.chart.Legend)
		for _, s := range series {
			f.fail(f.chart.Add(chart.Series(s)))
		}
		for _, t := range f.chart.Traces[traces:] {
			f.Add(layer{t})
			f.credit(t.Frame)
			f.explainScribble(t)
		}
		for _, look := range f.chart.Legend[keys:] {
			f.legend = append(f.legend, key{look.Label, sample{look}})
		}
		f.fit()
	})
}

// explainScribble adds a remark under the figure if a line doubles back because its frame holds several cases, such as
// several leverage ratios, that the user has not split with By.
func (f *Figure) explainScribble(t *chart.Trace) {
	if !t.Style.Joins() || slices.IsSorted(t.X) {
		return
	}
	clash, found := t.Clash(func(int) string { return "" })
	if !found || clash.Column == "" {
		return
	}
	// If the column has a new value in most rows, it numbers the steps of one path, and the line is meant to double
	// back.
	if cases, _, _ := chart.Groups(t.Frame, clash.Column); 2*len(cases) <= t.Frame.Len() {
		f.remark(fmt.Sprintf("The line for %s has two rows where %s. To draw its cases apart, add .By(%q).",
			words.Quote(t.YColumn), clash.Where, clash.Column))
	}
}

// A need says which axes a figure must have for a call to apply. A network has none, and a cascade only a horizontal
// one.
type need int

const (
	horizontalAxis need = iota
	bothAxes
)

// adjust changes a figure, or each of its panels that has the axes needed. If none has, that is an error.
func (f *Figure) adjust(call string, needed need, change func(*Figure)) *Figure {
	found := f.withAxes(needed)
	if found == nil {
		return f.fail(fmt.Errorf("%s does not apply to a drawing of banks, which has no such axis", call))
	}
	for _, one := range found {
		change(one)
	}
	return f
}

func (f *Figure) withAxes(needed need) (found []*Figure) {
	for _, panel := range f.panels {
		found = append(found, panel.withAxes(needed)...)
	}
	if f.panels == nil && (f.drawing == nil || f.drawing.byDistance && needed == horizontalAxis) {
		found = append(found, f)
	}
	return found
}
