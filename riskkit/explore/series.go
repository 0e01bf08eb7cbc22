package explore

import (
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A Series is some columns of a dataframe and a way to draw them, as in package
// figure. The x column may be text, which makes categories. Rows with a missing
// value are left out. An empty label keeps it out of the legend.
type Series chart.Series

func newSeries(style chart.Style, f *frame.Frame, x, y, label string) Series {
	return Series(chart.NewSeries(style, f, x, y, label))
}

// Line joins the rows from left to right.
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

// Bars draws a translucent bar for each row. Over categories, the bars of several series stand side by side.
func Bars(f *frame.Frame, x, y, label string) Series { return newSeries(chart.Bars, f, x, y, label) }

// Band shades the space between two columns.
func Band(f *frame.Frame, x, low, high, label string) Series {
	return newSeries(chart.Band, f, x, high, label).Interval(low, high)
}

// Mark draws a dashed vertical line at each row, such as for a k* that moves with a slider.
func Mark(f *frame.Frame, x, label string) Series { return newSeries(chart.Mark, f, x, x, label) }

// Interval adds error bars that run between two columns.
func (s Series) Interval(low, high string) Series { return Series(chart.Series(s).Interval(low, high)) }

// Errors adds error bars of two standard errors, from a column, on each side.
func (s Series) Errors(stdError string) Series { return Series(chart.Series(s).Errors(stdError)) }

// Colour picks one of the eight colours of package figure, from 0, so that
// related series can share it. Otherwise each series takes the next.
func (s Series) Colour(index int) Series { return Series(chart.Series(s).Colour(index)) }

// By makes a series for each value of a column, of which there may be eight. A
// value has the same colour in every series, and takes the place of %v in the label.
func (s Series) By(column string) Series { return Series(chart.Series(s).By(column)) }
