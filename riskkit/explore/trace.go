package explore

import (
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A trace is a series as numbers, with NaN for whatever the axes have no place for.
type trace struct {
	Series
	xs, ys, lows, highs []float64 // lows is nil without an interval
	left, right         float64   // a bar's edges, from its x
}

// traces reads the series.
func (c *chart) traces() []trace {
	var sideBySide []*trace
	traces := make([]trace, len(c.series))
	for i, s := range c.series {
		t := &traces[i]
		read := func(name string) []float64 { return column(s.frame, name) }
		*t = trace{Series: s, xs: c.x.placed(read(s.x)), ys: read(s.y)}
		if c.categories.keys != nil {
			t.xs = floats(c.categories.places(s.frame, s.x))
		}
		switch errs := read(s.stdError); {
		case s.stdError != "":
			t.lows = each(len(errs), func(i int) float64 { return t.ys[i] - 2*errs[i] })
			t.highs = each(len(errs), func(i int) float64 { return t.ys[i] + 2*errs[i] })
		case s.low != "":
			t.lows, t.highs = read(s.low), read(s.high)
		}
		if t.ys = c.y.placed(t.ys); s.style == mark {
			t.ys, t.lows, t.highs = nil, nil, nil
		}
		if s.style == bars {
			t.right = 0.45 * leastGap(t.xs)
			t.left, sideBySide = -t.right, append(sideBySide, t)
		}
	}
	for i, t := range sideBySide {
		if each := 0.8 / float64(len(sideBySide)); c.categories.keys != nil {
			t.left, t.right = float64(i)*each-0.4, (float64(i)+0.95)*each-0.4
		}
	}
	return traces
}

func leastGap(xs []float64) float64 {
	sorted, gap := numberLevels(slices.DeleteFunc(slices.Clone(xs), math.IsNaN)).numbers, math.Inf(1)
	for i := 1; i < len(sorted); i++ {
		gap = min(gap, sorted[i]-sorted[i-1])
	}
	if !finite(gap) {
		return 1
	}
	return gap
}

// filters reports whether a control chooses among the rows of a series.
func (s Series) filters(c *control) bool {
	return has(s.frame, c.column) && (c.column != s.x || s.style == mark)
}

// cursor returns the number of the control that is on the x column, or −1.
func (c *chart) cursor(cs controls) int {
	return slices.IndexFunc(cs, func(control *control) bool {
		return slices.ContainsFunc(c.series, func(s Series) bool { return s.x == control.column && s.style != mark })
	})
}

// checkSingle refuses a line or bars with two values in one place, which means that a control was forgotten.
func (t trace) checkSingle(cs controls) error {
	if t.style == dots || t.style == circles || t.style == mark {
		return nil
	}
	ids := each(len(t.xs), func(row int) string { return numberKey(t.xs[row]) })
	for _, c := range cs {
		if t.filters(c) {
			for row, level := range c.places(t.frame, c.column) {
				ids[row] += fmt.Sprint(" ", level)
			}
		}
	}
	first := map[string]int{}
	for row, id := range ids {
		earlier, seen := first[id]
		if first[id] = row; !seen || math.IsNaN(t.xs[row]) {
			continue
		}
		advice := "remove the repeated row"
		for _, column := range t.frame.Names() {
			if values, _ := t.frame.Texts(column); column != t.y && column != t.x && values[row] != values[earlier] {
				advice = fmt.Sprintf("they differ in %s, so give that column a Slider, a Menu or By", words.Quote(column))
				break
			}
		}
		xs, _ := t.frame.Texts(t.x)
		return fmt.Errorf("series %s has two rows at one setting where %s is %s: %s", words.Quote(t.name()), words.Quote(t.x), words.Quote(xs[row]), advice)
	}
	return nil
}

// extents returns the ends of both axes, over every setting.
func (c *chart) extents(traces []trace) (x, y extent) {
	var xs, ys []float64
	for _, t := range traces {
		for i, at := range t.xs {
			if t.style == mark {
				xs = append(xs, at)
				continue
			}
			if finite(t.ys[i]) && c.y.shows(t.ys[i]) {
				xs = append(xs, at+t.left, at, at+t.right)
			}
			if finite(at) && c.x.shows(at) {
				if ys = append(ys, t.ys[i]); t.lows != nil && (!c.y.log || t.style == band) {
					ys = append(ys, t.lows[i], t.highs[i])
				}
			}
		}
	}
	if !c.y.log && (slices.ContainsFunc(traces, func(t trace) bool { return t.style == bars }) || extentOf(ys).low >= 0) {
		ys = append(ys, 0)
	}
	x, y = c.x.span(xs, 0.025), c.y.span(ys, 0.05)
	if c.y.limits == nil && extentOf(c.y.placed(ys)).low == 0 {
		y.low = 0
	}
	if n := len(c.categories.keys); n > 0 {
		x = extent{-0.6, float64(n) - 0.4}
	}
	return x, y
}
