package explore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

type style int

const (
	solid style = iota
	dashed
	steps
	dots
	circles
	bars
	band
	mark
)

// A Series is some columns of a dataframe and a way to draw them, as in package
// figure. The x column may be text, which makes categories. Rows with a missing
// value are left out. An empty label keeps it out of the legend.
type Series struct {
	style           style
	frame           *frame.Frame
	x, y, low, high string // columns; low is empty without an interval
	stdError, by    string
	label           string
	colour          int // from 1, or 0 for the next
	err             error
}

// Line joins the rows from left to right.
func Line(f *frame.Frame, x, y, label string) Series { return newSeries(solid, f, x, y, label) }

// Dashed is a dashed [Line].
func Dashed(f *frame.Frame, x, y, label string) Series { return newSeries(dashed, f, x, y, label) }

// Steps is a [Line] that holds each value until the next.
func Steps(f *frame.Frame, x, y, label string) Series { return newSeries(steps, f, x, y, label) }

// Dots marks each row with a filled dot.
func Dots(f *frame.Frame, x, y, label string) Series { return newSeries(dots, f, x, y, label) }

// Circles marks each row with an open circle, which a dot fits inside.
func Circles(f *frame.Frame, x, y, label string) Series { return newSeries(circles, f, x, y, label) }

// Bars draws a translucent bar for each row. Over categories, the bars of several series stand side by side.
func Bars(f *frame.Frame, x, y, label string) Series { return newSeries(bars, f, x, y, label) }

// Band shades the space between two columns.
func Band(f *frame.Frame, x, low, high, label string) Series {
	return newSeries(band, f, x, high, label).Interval(low, high)
}

// Mark draws a dashed vertical line at each row, such as for a k* that moves with a slider.
func Mark(f *frame.Frame, x, label string) Series {
	s := newSeries(mark, f, x, x, label)
	s.colour = slices.Index(palette, grey) + 1
	return s
}

func newSeries(style style, f *frame.Frame, x, y, label string) Series {
	_, err := f.Kind(x)
	return Series{style: style, frame: f, x: x, y: y, label: label, err: err}.needs(y)
}

// needs checks that columns hold numbers.
func (s Series) needs(columns ...string) Series {
	for _, column := range columns {
		if s.err == nil {
			_, s.err = s.frame.Floats(column)
		}
	}
	return s
}

// Interval adds error bars that run between two columns.
func (s Series) Interval(low, high string) Series {
	s.low, s.high, s.stdError = low, high, ""
	return s.needs(low, high)
}

// Errors adds error bars of two standard errors, from a column, on each side.
func (s Series) Errors(stdError string) Series {
	s.low, s.high, s.stdError = "", "", stdError
	return s.needs(stdError)
}

// Colour picks one of the eight colours of package figure, from 0, so that
// related series can share it. Otherwise each series takes the next.
func (s Series) Colour(index int) Series {
	if index < 0 {
		s.err = cmp.Or(s.err, fmt.Errorf("colour %d: it cannot be negative", index))
	}
	s.colour = index%len(palette) + 1
	return s
}

// By makes a series for each value of a column, of which there may be eight. A
// value has the same colour in every series, and takes the place of %v in the label.
func (s Series) By(column string) Series {
	s.by = column
	return s
}

// split carries out By, and settles every colour.
func split(series []Series) ([]Series, error) {
	var out []Series
	var coloured []string // the values that have a colour, and "" for each plain series
	for _, s := range series {
		if s.err != nil || s.frame == nil {
			return nil, cmp.Or(s.err, errors.New("a series is empty"))
		}
		if s.by == "" {
			if s.style != mark {
				coloured = append(coloured, "")
			}
			s.colour = cmp.Or(s.colour, (len(coloured)-1)%len(palette)+1)
			out = append(out, s)
			continue
		}
		values, err := levelsOf(s.by, s.frame)
		if err != nil {
			return nil, err
		}
		if len(values.keys) > len(palette) {
			return nil, fmt.Errorf("column %s has %s, too many for %d colours: give it a slider or a menu", words.Quote(s.by), words.Count(len(values.keys), "value"), len(palette))
		}
		places := values.places(s.frame, s.by)
		for i, label := range values.labels(s.by) {
			id := s.by + "\x00" + values.keys[i]
			if !slices.Contains(coloured, id) {
				coloured = append(coloured, id)
			}
			part := s
			part.frame = keep(s.frame, func(row int) bool { return places[row] == i })
			part.label, part.colour = labelOfPart(s, label), slices.Index(coloured, id)%len(palette)+1
			out = append(out, part)
		}
	}
	return out, nil
}

func labelOfPart(s Series, value string) string {
	if strings.Contains(s.label, "%v") {
		return strings.ReplaceAll(s.label, "%v", value)
	}
	if isNumeric(s.frame, s.by) {
		value = names.Setting(s.by, value)
	}
	if s.label == "" {
		return value
	}
	return s.label + ", " + value
}

// keep filters a frame by the numbers of its rows.
func keep(f *frame.Frame, wanted func(row int) bool) *frame.Frame {
	row := -1
	return f.Filter(func(frame.Row) bool {
		row++
		return wanted(row)
	})
}
