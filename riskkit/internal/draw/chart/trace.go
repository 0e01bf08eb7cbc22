package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A Look is how a trace is drawn. It is also an entry of the legend.
type Look struct {
	Label  string
	Style  Style
	Colour color.NRGBA
	Group  Group // the zero Group unless the series was split
}

// A Group is one value of the column that a series is split by.
type Group struct{ Column, Value string }

// A Trace is a series, or one group of it, as numbers. A missing value is NaN.
type Trace struct {
	Look
	X, Y        []float64
	Low, High   []float64 // nil without an interval
	Texts       []string  // beside the points, or nil
	Left, Right float64   // a bar's edges, from its x

	Series           string // the label of the whole series, or else its y column
	Frame            *frame.Frame
	Rows             []int // of the frame, one for each point
	XColumn, YColumn string
	Along            string // XColumn, or empty for a mark: a slider on its column picks one mark, and is no cursor
}

// trace reads all the rows of a series as numbers. Text in the x column becomes its position on the axis.
func (s Series) trace(across *Axis) (*Trace, error) {
	read := func(column string) []float64 {
		values, _ := s.frame.Floats(column) // the series has checked the columns that it has
		return values
	}
	t := &Trace{
		Look: Look{Label: s.label, Style: s.style}, Y: read(s.y), Rows: make([]int, s.frame.Len()),
		Series: cmp.Or(s.label, s.y), Frame: s.frame, XColumn: s.x, YColumn: s.y, Along: s.along(),
	}
	for row := range t.Rows {
		t.Rows[row] = row
	}
	switch {
	case s.stdError != "":
		for i, stdError := range read(s.stdError) {
			t.Low, t.High = append(t.Low, t.Y[i]-2*stdError), append(t.High, t.Y[i]+2*stdError)
		}
	case s.low != "":
		t.Low, t.High = read(s.low), read(s.high)
	}
	if s.texts != "" {
		texts, _ := Readable(s.frame, s.texts)
		t.Texts = names.Short(texts)
	}
	if IsNumeric(s.frame, s.x) {
		t.X = read(s.x)
		return t, nil
	}
	categories, err := Readable(s.frame, s.x)
	t.X = across.place(categories)
	return t, err
}

// part keeps some of the points, in the order given.
func (t Trace) part(points []int) *Trace {
	t.X, t.Y, t.Low, t.High = Pick(t.X, points), Pick(t.Y, points), Pick(t.Low, points), Pick(t.High, points)
	t.Texts, t.Rows = Pick(t.Texts, points), Pick(t.Rows, points)
	return &t
}

// Pick returns the values at some places, or nil if there are no values.
func Pick[T any](values []T, places []int) (picked []T) {
	if len(values) == 0 {
		return nil
	}
	for _, i := range places {
		picked = append(picked, values[i])
	}
	return picked
}

// ordered sorts a line from left to right. A line that comes back to the same x is no function of x but a path, such
// as a cobweb, and keeps its order. So does one with gaps, where x is missing.
func (t *Trace) ordered() *Trace {
	if !t.Style.Joins() || slices.IsSorted(t.X) || slices.ContainsFunc(t.X, math.IsNaN) {
		return t
	}
	points := make([]int, len(t.X))
	for i := range points {
		points[i] = i
	}
	slices.SortFunc(points, func(i, j int) int { return cmp.Compare(t.X[i], t.X[j]) })
	if sorted := t.part(points); len(slices.Compact(slices.Clone(sorted.X))) == len(points) {
		return sorted
	}
	return t
}

// A Clash is two rows of a line, a band or bars at one x. It usually means that the frame holds several cases.
type Clash struct {
	Where  string // as in `"x" is "3"`
	Column string // one in which the rows differ, besides x and y, if there is one
}

// Clash finds the first two points that have the same x and the same setting. A point's setting is the state of an
// explorer's controls at which it is drawn, so points of different settings never clash.
func (t *Trace) Clash(setting func(point int) string) (c Clash, found bool) {
	if !t.Style.Joins() && t.Style != Bars {
		return c, false
	}
	first := map[[2]string]int{}
	for point, x := range t.X {
		id, row := [2]string{NumberKey(x), setting(point)}, t.Rows[point]
		earlier, seen := first[id]
		if first[id] = row; !seen || math.IsNaN(x) {
			continue
		}
		for _, column := range t.Frame.Names() {
			values, _ := t.Frame.Texts(column)
			if column == t.XColumn {
				c.Where = fmt.Sprintf("%s is %s", words.Quote(column), words.Quote(values[row]))
			} else if column != t.YColumn && values[row] != values[earlier] {
				c.Column = cmp.Or(c.Column, column)
			}
		}
		return c, true
	}
	return c, false
}

// leastGap is the distance between the closest two places, or 1 if there are no two.
func leastGap(xs []float64) float64 {
	sorted, gap := slices.Sorted(slices.Values(xs)), math.Inf(1)
	for i := 1; i < len(sorted); i++ {
		if step := sorted[i] - sorted[i-1]; step < gap && NumberKey(sorted[i]) != NumberKey(sorted[i-1]) {
			gap = step
		}
	}
	if !Finite(gap) {
		return 1
	}
	return gap
}
