package figure

import (
	"cmp"
	"fmt"

	"example.com/systemicrisk/riskkit/frame"
)

// A Series is two columns of a dataframe and a way to draw them. Rows with a
// missing value are left out. An empty label keeps it out of the legend.
type Series struct {
	layer  layer
	frame  *frame.Frame
	label  string
	number int // of its colour, from 1, or 0 for the next
	err    error
}

func newSeries(style style, f *frame.Frame, x, y, label string) Series {
	s := Series{layer: layer{style: style}, frame: f, label: printable(label)}
	columns, err := numbers(f, x, y)
	if s.err = err; err == nil {
		s.layer.x, s.layer.y = columns[0], columns[1]
	}
	return s
}

// Line joins the rows in order.
func Line(f *frame.Frame, x, y, label string) Series { return newSeries(solid, f, x, y, label) }

// Dashed is a dashed [Line].
func Dashed(f *frame.Frame, x, y, label string) Series { return newSeries(dashed, f, x, y, label) }

// Steps is a [Line] that holds each value until the next.
func Steps(f *frame.Frame, x, y, label string) Series { return newSeries(steps, f, x, y, label) }

// Dots marks each row with a filled dot.
func Dots(f *frame.Frame, x, y, label string) Series { return newSeries(dots, f, x, y, label) }

// Circles marks each row with an open circle, which a dot fits inside.
func Circles(f *frame.Frame, x, y, label string) Series { return newSeries(circles, f, x, y, label) }

// Bars draws a translucent bar for each row.
func Bars(f *frame.Frame, x, y, label string) Series { return newSeries(bars, f, x, y, label) }

// Interval adds error bars that run between two columns.
func (s Series) Interval(low, high string) Series {
	columns, err := numbers(s.frame, low, high)
	if s.err = cmp.Or(s.err, err); s.err == nil {
		s.layer.low, s.layer.high = columns[0], columns[1]
	}
	return s
}

// Errors adds error bars of two standard errors, from a column, on each side.
func (s Series) Errors(stdError string) Series {
	if s = s.Interval(stdError, stdError); s.err == nil {
		for i, y := range s.layer.y {
			s.layer.low[i], s.layer.high[i] = y-2*s.layer.low[i], y+2*s.layer.high[i]
		}
	}
	return s
}

// Colour picks one of the palette's eight colours, from 0, so that related
// series can share it: blue, vermilion, green, purple, orange, sky blue, black
// and grey. Otherwise each series takes the next.
func (s Series) Colour(index int) Series {
	if index < 0 {
		s.err = cmp.Or(s.err, fmt.Errorf("colour %d: it cannot be negative", index))
	}
	s.number = index + 1
	return s
}

// Chart draws series on one pair of axes.
func Chart(xLabel, yLabel string, series ...Series) *Figure {
	return From(newPlot(printable(xLabel), printable(yLabel))).With(series...)
}

// With adds series to a chart, and fits the axes to all its data.
func (f *Figure) With(series ...Series) *Figure {
	for _, s := range series {
		if s.err != nil {
			return f.fail(s.err)
		}
		l := s.layer
		l.colour = colours[(cmp.Or(s.number, len(f.layers)+1)-1)%len(colours)]
		f.layers = append(f.layers, &l)
		f.Add(&l)
		f.credit(s.frame.Notes())
		if s.label != "" {
			f.legend = append(f.legend, key{s.label, &l})
		}
	}
	f.fit()
	return f
}

// Mark adds a dashed vertical line, such as for k*.
func (f *Figure) Mark(x float64, label string) *Figure {
	f.Add(mark(x))
	if label != "" {
		f.legend = append(f.legend, key{printable(label), mark(0)})
	}
	return f
}
