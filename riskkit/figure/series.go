package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A Series is two columns of a dataframe and a way to draw them. Rows with a
// missing value are left out. An empty label keeps it out of the legend. If
// column x holds text, each value gets a place, and bars stand side by side.
type Series struct {
	layer      layer
	categories []string // in place of the layer's x
	frame      *frame.Frame
	label, by  string
	number     int // of its colour, from 1, or 0 for the next
	err        error
}

func newSeries(style style, f *frame.Frame, x, y, label string) Series {
	s := Series{layer: layer{style: style}, frame: f, label: names.Printable(label)}
	var xErr, yErr error
	if kind, err := f.Kind(x); err == nil && kind == frame.Text {
		s.categories, xErr = readable(f, x)
	} else {
		s.layer.x, xErr = f.Floats(x)
	}
	s.layer.y, yErr = f.Floats(y)
	s.err = cmp.Or(xErr, yErr)
	return s
}

// readable words a column: numbers are rounded as far as they stay distinct, and the names of models are spelt out.
func readable(f *frame.Frame, column string) ([]string, error) {
	kind, err := f.Kind(column)
	if err != nil {
		return nil, err
	}
	var texts []string
	for _, record := range f.Select(column).Records()[1:] {
		texts = append(texts, record[0])
	}
	if column == "bank" {
		return texts, nil
	}
	worded, meaning := slices.Clone(texts), map[string]string{}
	for i, text := range texts {
		worded[i] = names.Value(text)
		if x, err := strconv.ParseFloat(text, 64); err == nil && kind == frame.Float {
			worded[i] = names.Number(x)
		}
		if other, ok := meaning[worded[i]]; ok && other != text {
			return texts, nil
		}
		meaning[worded[i]] = text
	}
	return worded, nil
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

// Joined is a [Line] with a dot at each row.
func Joined(f *frame.Frame, x, y, label string) Series { return newSeries(joined, f, x, y, label) }

// Band shades the space between two columns. Without a label, it leaves its
// colour to the next series, which is then drawn inside it.
func Band(f *frame.Frame, x, low, high, label string) Series {
	return newSeries(band, f, x, high, label).Interval(low, high)
}

// Curve draws a function over a range, as a [Line].
func Curve(y func(x float64) float64, from, to float64, label string) Series {
	const points = 300
	if y == nil || !(from < to) || math.IsInf(to-from, 0) {
		return Series{err: fmt.Errorf("a curve needs a function, and a finite range that rises: got %v to %v", from, to)}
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
func (s Series) By(column string) Series {
	s.by = column
	return s
}

// Labelled writes a column beside the points. An empty text leaves its point bare.
func (s Series) Labelled(column string) Series {
	texts, err := readable(s.frame, column)
	s.layer.texts, s.err = names.Short(texts), cmp.Or(s.err, err)
	return s
}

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
