package figure

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// mostRows keeps a figure of bars, which grows by a line for each row, within the 60 inches that a figure may have.
const mostRows = 200

// Ranking draws the banks with the largest values in a column, such as
// failures or times_failed from riskkit.Stress. Ties go by rank, if there is one.
func Ranking(stress *frame.Frame, column string, top int) *Figure {
	if top < 1 || top > mostRows {
		return Chart("", "").fail(fmt.Errorf("cannot rank the top %d: it must be from 1 to %d", top, mostRows))
	}
	if slices.Contains(stress.Names(), "rank") {
		stress = stress.Arrange(frame.Sort("rank"))
	}
	stress = stress.Filter(func(r frame.Row) bool { return !r.Missing(column) }).Arrange(frame.RevSort(column)).Head(top)
	return Compare(stress, "bank", Label(column), column)
}

// Compare draws a horizontal bar, with its value, for each row and each of some
// columns. The rows keep their order, and are named by the column name.
func Compare(f *frame.Frame, name, xLabel string, columns ...string) *Figure {
	return barFigure(f, name, xLabel, columns, false)
}

// Stacked is [Compare] with each row's bars end to end, and their sum written.
func Stacked(f *frame.Frame, name, xLabel string, columns ...string) *Figure {
	return barFigure(f, name, xLabel, columns, true)
}

func barFigure(table *frame.Frame, name, xLabel string, columns []string, stacked bool) *Figure {
	f := From(newPlot(xLabel, ""))
	rows, nameErr := chart.Readable(table, name)
	values, valueErr := numbers(table, columns...)
	if f.fail(valueErr, nameErr).err != nil {
		return f
	}
	if len(columns) == 0 || len(columns) > len(chart.Palette) || len(rows) == 0 || len(rows) > mostRows {
		return f.fail(fmt.Errorf("cannot draw bars for %d rows and %d columns: it takes 1 to %d, and 1 to %d",
			len(rows), len(columns), mostRows, len(chart.Palette)))
	}
	if slices.ContainsFunc(slices.Concat(values...), func(x float64) bool { return math.IsInf(x, 0) }) {
		return f.fail(errors.New("cannot draw a bar for an infinite value"))
	}
	var span chart.Extent
	f.bars = newBarChart(values, stacked)
	for _, b := range f.bars {
		span = f.chart.X.Spanning(span, b.to)
	}
	f.Add(f.bars)
	whole := !slices.ContainsFunc(slices.Concat(values...), func(x float64) bool { return x != math.Trunc(x) })
	slices.Reverse(rows)
	f.X.Tick.Marker, f.Y.Tick.Marker, f.Y.Tick.Length = ticker{Whole: whole}, ticker{Names: rows}, 2
	f.X.Min, f.X.Max = 1.03*span.Low, span.High+0.14*(span.High-span.Low) // room for the values
	if f.X.Max == f.X.Min {
		f.X.Max = 1
	}
	f.Y.Min, f.Y.Max, f.Height = -0.7, float64(len(rows))-0.5, vg.Length(85+17*len(rows))
	if len(columns) > 1 {
		for i, column := range columns {
			f.legend = append(f.legend, key{names.Printable(Label(column)),
				sample{&chart.Look{Style: chart.Swatch, Colour: chart.Palette[i]}}})
		}
		if f.Height += 20; !stacked {
			f.Height = min(60*vg.Inch, f.Height+vg.Length(10*(len(columns)-1)*len(rows)))
		}
	}
	f.credit(table)
	return f
}

// A bar is horizontal. It runs between two values, and its middle and thickness are in rows.
type bar struct {
	from, to, middle, thickness float64
	column                      int     // which gives its colour
	value                       string  // written beside it; in a stack, only the last bar has one, which is the sum
	right                       float64 // where the value starts
}

// A barChart is the plotter of [Compare] and [Stacked].
type barChart []bar

// newBarChart takes the values by column and then by row, and puts the first row on top. In a stack, positive values
// pile up to the right of 0 and negative ones to the left.
func newBarChart(values [][]float64, stacked bool) (all barChart) {
	for row := range values[0] {
		var left, right float64 // how far a stack reaches
		for i, column := range values {
			x := column[row]
			b := bar{to: x, middle: float64(len(column) - 1 - row), thickness: 0.7, column: i, right: max(0, x), value: names.Amount(x)}
			if math.IsNaN(x) {
				x, b.to, b.right, b.value = 0, 0, 0, "missing"
			}
			if !stacked {
				b.thickness = 0.75 / float64(len(values))
				b.middle += b.thickness * (float64(len(values)-1)/2 - float64(i))
				all = append(all, b)
				continue
			}
			end := &right
			if x < 0 {
				end = &left
			}
			b.from, b.to, b.value = *end, *end+x, ""
			if *end += x; i == len(values)-1 {
				b.right, b.value = right, names.Amount(left+right)
			}
			all = append(all, b)
		}
	}
	return all
}

func (all barChart) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(x, y float64) vg.Point { return vg.Point{X: toX(max(p.X.Min, min(p.X.Max, x))), Y: toY(y)} }
	for _, b := range all {
		c.SetColor(chart.Palette[b.column])
		c.Fill(vg.Rectangle{Min: at(b.from, b.middle-b.thickness/2), Max: at(b.to, b.middle+b.thickness/2)}.Path())
		c.FillText(textStyle(8.5), at(b.right, b.middle).Add(vg.Point{X: 3, Y: 1}), b.value)
	}
}
