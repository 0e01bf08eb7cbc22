package chart

import (
	"cmp"
	"fmt"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A Style is a way to draw a series.
type Style int

// The styles.
const (
	Solid Style = iota
	Dashed
	Steps
	Joined // a line with a dot at each row
	Dots
	Circles
	Bars
	Band
	Mark   // a vertical line at each row
	Swatch // a patch of colour, only in a legend
)

// Joins reports whether the style runs from one row to the next.
func (s Style) Joins() bool { return s <= Joined || s == Band }

// A Series is some columns of a frame and a way to draw them. Its fields are unexported because figure.Series and
// explore.Series are defined as this type, and would otherwise export them too.
type Series struct {
	style                      Style
	frame                      *frame.Frame
	x, y                       string
	low, high, stdError, texts string // columns, or empty
	by, label                  string
	colour                     int // from 1, or 0 for the next
	err                        error
}

// NewSeries describes two columns, of which x may be text.
func NewSeries(style Style, f *frame.Frame, x, y, label string) Series {
	_, err := f.Kind(x)
	return Series{style: style, frame: f, x: x, y: y, label: names.Printable(label), err: err}.needs(y)
}

// FailedSeries holds an error, which the chart that gets it reports.
func FailedSeries(err error) Series { return Series{err: err} }

// needs checks that columns hold numbers.
func (s Series) needs(columns ...string) Series {
	for _, column := range columns {
		if s.err == nil {
			_, s.err = s.frame.Floats(column)
		}
	}
	return s
}

// Interval adds error bars between two columns, or gives the edges of a band.
func (s Series) Interval(low, high string) Series {
	s.low, s.high, s.stdError = low, high, ""
	return s.needs(low, high)
}

// Errors adds error bars of two standard errors on each side.
func (s Series) Errors(stdError string) Series {
	s.low, s.high, s.stdError = "", "", stdError
	return s.needs(stdError)
}

// Labelled writes a column beside the points.
func (s Series) Labelled(column string) Series {
	_, err := s.frame.Kind(column)
	s.texts, s.err = column, cmp.Or(s.err, err)
	return s
}

// Colour picks from the [Palette].
func (s Series) Colour(index int) Series {
	if index < 0 {
		s.err = cmp.Or(s.err, fmt.Errorf("colour %d: it cannot be negative", index))
	}
	s.colour = index%len(Palette) + 1
	return s
}

// By splits the series by the values of a column.
func (s Series) By(column string) Series {
	s.by = column
	return s
}

// Narrowed returns the series with only the rows that keep returns. Keep is given the frame, and the name of the x
// column, which is empty for a mark: see [Trace.Along].
func (s Series) Narrowed(keep func(f *frame.Frame, along string) *frame.Frame) Series {
	s.frame = keep(s.frame, s.along())
	return s
}

func (s Series) along() string {
	if s.style == Mark {
		return ""
	}
	return s.x
}
