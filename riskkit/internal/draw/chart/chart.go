// Package chart describes a chart once, for both of its renderers: package figure draws it with gonum/plot, and package
// explore with Vega-Lite. Whatever the two must agree on is decided here: the order of the points, the colours, the
// legend, the ends of the axes and their ticks.
package chart

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A Chart is traces on a pair of axes.
type Chart struct {
	X, Y   Axis
	Traces []*Trace
	Legend []*Look

	colours int // how many have been given out
	groups  map[Group]color.NRGBA
}

// Add reads a series into one trace, or one for each of its groups.
func (c *Chart) Add(s Series) error {
	if s.err != nil || s.frame == nil {
		return cmp.Or(s.err, errors.New("a series is empty"))
	}
	for _, other := range c.Traces {
		if min(len(other.X), s.frame.Len()) > 0 && IsNumeric(other.Frame, other.XColumn) != IsNumeric(s.frame, s.x) {
			return fmt.Errorf("columns %s and %s cannot share an axis, which would hold both text and numbers",
				words.Quote(other.XColumn), words.Quote(s.x))
		}
	}
	t, err := s.trace(&c.X)
	if err != nil {
		return err
	}
	if s.by != "" {
		err = c.addGroups(s, t)
	} else {
		t.Colour = c.colourOf(s)
		c.Traces = append(c.Traces, t.ordered())
		c.addKey(t.Look)
	}
	c.placeBars()
	return err
}

// colourOf returns a series' colour: the one that it asks for, or else the next of the palette. A mark is grey. A band
// without a label does not use its colour up, so the line that follows gets the same.
func (c *Chart) colourOf(s Series) color.NRGBA {
	colour := Palette[c.colours%len(Palette)]
	if s.style == Mark {
		colour = Grey
	} else if s.style != Band || s.label != "" || s.by != "" {
		c.colours++
	}
	if s.colour != 0 {
		return Palette[s.colour-1]
	}
	return colour
}

func (c *Chart) addKey(look Look) {
	if look.Label != "" {
		c.Legend = append(c.Legend, &look)
	}
}

// addGroups splits a series by its column By, and adds a trace for each group. A group gets a colour, which it keeps in
// later series, and an entry in the legend. If the label has %v in it, each entry is the label with the group's value
// there. Otherwise the entries name the groups, and the label gets a grey entry that shows the style of the series.
func (c *Chart) addGroups(s Series, whole *Trace) error {
	values, rows, err := Groups(s.frame, s.by)
	if c.groups == nil {
		c.groups = map[Group]color.NRGBA{}
	}
	worded, style := strings.Contains(s.label, "%v"), Look{Label: s.label, Style: s.style, Colour: Slate}
	for i, value := range values {
		t, setting := whole.part(rows[i]).ordered(), Setting(s.frame, s.by, value)
		c.Traces, t.Label = append(c.Traces, t), strings.TrimPrefix(s.label+", "+setting, ", ")
		if worded {
			t.Label = strings.ReplaceAll(s.label, "%v", value)
		}
		if s.colour != 0 { // all look alike, so the legend cannot tell them apart
			t.Colour = c.colourOf(s)
			style.Colour = t.Colour
			continue
		}
		t.Group = Group{s.by, value}
		_, known := c.groups[t.Group]
		if !known {
			if c.groups[t.Group] = c.colourOf(s); len(values) > len(Palette) {
				const palest = 0.9 // the yellow beyond this is lost on white
				c.groups[t.Group] = Viridis(palest * float64(i) / float64(len(values)-1))
			}
		}
		switch t.Colour = c.groups[t.Group]; {
		case worded, !known && s.label == "":
			c.addKey(t.Look)
		case !known:
			c.addKey(Look{setting, Swatch, t.Colour, t.Group})
		}
	}
	if !worded {
		c.addKey(style)
	}
	return err
}

// placeBars sets the edges of all bars. On an axis of text, the bars of several series stand side by side. On an axis
// of numbers, they overlap.
func (c *Chart) placeBars() {
	const filled = 0.9 // the share of the room that bars take
	bars := slices.DeleteFunc(slices.Clone(c.Traces), func(t *Trace) bool { return t.Style != Bars })
	for i, t := range bars {
		if width := filled / float64(len(bars)); c.X.Names != nil {
			t.Left, t.Right = float64(i)*width-filled/2, float64(i+1)*width-filled/2
		} else if t.Right == 0 {
			t.Right = filled / 2 * leastGap(t.X)
			t.Left = -t.Right
		}
	}
}

// Scales fits both axes to the data that they can show, unless they have limits. The vertical one starts at 0 if
// nothing lies below that. For the sake of annotations, it also reaches the given heights, and has a margin on top of
// at least headroom, as a share of the data's extent.
func (c *Chart) Scales(headroom float64, heights ...float64) (x, y Scale) {
	const side, topAndBottom = 0.03, 0.05 // margins, as shares of the data's extent
	across, up := c.X.gather(), c.Y.gather()
	for _, t := range c.Traces {
		for i, at := range t.X {
			if t.Style == Mark {
				across.include(true, at)
				continue
			}
			if !c.X.Fits(at) || !c.Y.Fits(t.Y[i]) {
				continue
			}
			// A bar that is cut off at the top is still in view.
			across.include(c.Y.shows(t.Y[i]) || t.Style == Bars && t.Y[i] > c.Y.Limits.High, at+t.Left, at, at+t.Right)
			up.include(c.X.shows(at), t.Y[i])
			if t.Style == Bars {
				up.include(true, 0)
			}
			if t.Style == Band || t.Low != nil && !c.Y.Log { // on a log axis, error bars can reach very far down
				up.include(c.X.shows(at), t.Low[i], t.High[i])
			}
			across.whole, up.whole = across.whole && at == math.Trunc(at), up.whole && t.Y[i] == math.Trunc(t.Y[i])
		}
	}
	up.include(true, heights...)
	xs, ys := across.extent(), up.extent()
	fromZero := !c.Y.Log && 0 <= ys.Low && ys.Low <= ys.High
	if fromZero {
		ys.Low = 0
	}
	xs = c.X.Padded(xs, side)
	if ys = (Extent{c.Y.Padded(ys, topAndBottom).Low, c.Y.Padded(ys, max(topAndBottom, headroom)).High}); fromZero {
		ys.Low = 0
	}
	if n := len(c.X.Names); n > 0 {
		xs = Extent{-0.6, float64(n) - 0.4}
	}
	return c.X.scale(xs, across.whole), c.Y.scale(ys, up.whole)
}
