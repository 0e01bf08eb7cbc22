package figure

import (
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A Series is two columns of a dataframe and a way to draw them. Rows with a
// missing value are left out. An empty label keeps it out of the legend. If
// column x holds text, each value gets a place, and bars stand side by side.
type Series chart.Series

func newSeries(style chart.Style, f *frame.Frame, x, y, label string) Series {
	return Series(chart.NewSeries(style, f, x, y, label))
}

// Line joins the rows from left to right. If two rows have the same x, as in a
// cobweb diagram, they describe a path, and it joins them in their own order.
func Line(f *frame.Frame, x, y, label string) Series { return newSeries(chart.Solid, f, x, y, label) }

// Dashed is a dashed [Line].
func Dashed(f *frame.Frame, x, y, label string) Series {
	return newSeries(chart.Dashed, f, x, y, label)
}

// Steps is a [Line] that holds each value until the next.
func Steps(f *frame.Frame, x, y, label string) Series { return newSeries(chart.Steps, f, x, y, label) }

// Dots marks each row with a filled dot.
func Dots(f *frame.Frame, x, y, label string) Series { return newSeries(chart.Dots, f, x, y, label) }

// Circles marks each row with an open circle, which a dot fits inside.
func Circles(f *frame.Frame, x, y, label string) Series {
	return newSeries(chart.Circles, f, x, y, label)
}

// Bars draws a translucent bar for each row.
func Bars(f *frame.Frame, x, y, label string) Series { return newSeries(chart.Bars, f, x, y, label) }

// Joined is a [Line] with a dot at each row.
func Joined(f *frame.Frame, x, y, label string) Series {
	return newSeries(chart.Joined, f, x, y, label)
}

// Band shades the space between two columns. Without a label, it leaves its
// colour to the next series, which is then drawn inside it.
func Band(f *frame.Frame, x, low, high, label string) Series {
	return newSeries(chart.Band, f, x, high, label).Interval(low, high)
}

// Curve draws a function over a range, as a [Line].
func Curve(y func(x float64) float64, from, to float64, label string) Series {
	const points = 300
	if y == nil || !(from < to) || math.IsInf(to-from, 0) {
		return Series(chart.FailedSeries(fmt.Errorf("a curve needs a function, and a finite range that rises: got %v to %v", from, to)))
	}
	xs, ys := make([]float64, points+1), make([]float64, points+1)
	for i := range xs {
		if xs[i] = from + (to-from)*float64(i)/points; from > 0 { // close enough on a log axis too
			xs[i] = from * math.Pow(to/from, float64(i)/points)
		}
		ys[i] = y(xs[i])
	}
	return Line(frame.New(frame.Floats("x", xs), frame.Floats("y", ys)), "x", "y", label)
}

// By splits the series by the values of a column. Each value gets a colour,
// which it keeps in other series and panels, and a key in the legend. A label
// with %v in it words those keys; any other gets a key of its own, in grey.
func (s Series) By(column string) Series { return Series(chart.Series(s).By(column)) }

// Labelled writes a column beside the points. An empty text leaves its point bare.
func (s Series) Labelled(column string) Series { return Series(chart.Series(s).Labelled(column)) }

// Interval adds error bars that run between two columns.
func (s Series) Interval(low, high string) Series { return Series(chart.Series(s).Interval(low, high)) }

// Errors adds error bars of two standard errors, from a column, on each side.
func (s Series) Errors(stdError string) Series { return Series(chart.Series(s).Errors(stdError)) }

// Colour picks one of the palette's eight colours, from 0, so that related
// series can share it: blue, vermilion, green, purple, orange, sky blue, black
// and grey. Otherwise each series takes the next.
func (s Series) Colour(index int) Series { return Series(chart.Series(s).Colour(index)) }
