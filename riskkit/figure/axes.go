package figure

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A direction is one of a figure's two axes.
type direction int

const (
	across direction = iota
	up
)

// directions holds, for each axis, how messages name it, and which axes a figure needs for a call on it to apply.
var directions = [...]struct {
	letter, word string
	need         need
}{across: {"X", "horizontal", horizontalAxis}, up: {"Y", "vertical", bothAxes}}

// axis returns an axis in both its forms: as gonum draws it, and as package chart describes it. A user may have made
// gonum's logarithmic directly, so the description is brought up to date.
func (f *Figure) axis(d direction) (*plot.Axis, *chart.Axis) {
	drawn, described := &f.X, &f.chart.X
	if d == up {
		drawn, described = &f.Y, &f.chart.Y
	}
	described.Log = isLog(drawn)
	return drawn, described
}

// LogX makes the horizontal axis logarithmic, in every panel. A chart leaves out the values that are not positive.
// Any other figure needs a range that is above 0.
func (f *Figure) LogX() *Figure { return f.logarithmic(across) }

// LogY is [Figure.LogX] for the vertical axis.
func (f *Figure) LogY() *Figure { return f.logarithmic(up) }

func (f *Figure) logarithmic(d direction) *Figure {
	f.adjust("Log"+directions[d].letter, directions[d].need, func(one *Figure) {
		drawn, described := one.axis(d)
		if makeLogarithmic(drawn); f.shared[d] {
			described.Limits = nil // the panels' common range may have started at 0
		}
		one.fit()
	})
	if f.shared[d] {
		return f.same(d)
	}
	return f
}

func makeLogarithmic(axis *plot.Axis) {
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, ticker{Log: true}
	axis.Tick.Label.Handler = powers{text.Plain{Fonts: font.DefaultCache}}
}

// XRange shows only this part of the horizontal axis, in every panel.
func (f *Figure) XRange(from, to float64) *Figure { return f.limit(across, from, to) }

// YRange shows only this part of the vertical axis, in every panel.
func (f *Figure) YRange(from, to float64) *Figure { return f.limit(up, from, to) }

func (f *Figure) limit(d direction, from, to float64) *Figure {
	f.shared[d] = false
	return f.adjust(directions[d].letter+"Range", directions[d].need, func(f *Figure) {
		drawn, described := f.axis(d)
		described.Limits = &chart.Extent{Low: from, High: to}
		if f.fail(described.Check()).err != nil {
			return
		}
		// The other axis follows the data that are left in view, unless its ends were set through gonum.
		if f.fitted == f.ends() {
			f.fit()
		}
		drawn.Min, drawn.Max = from, to
	})
}

func (f *Figure) ends() [4]float64 { return [4]float64{f.X.Min, f.X.Max, f.Y.Min, f.Y.Max} }

func isLog(axis *plot.Axis) bool {
	_, ok := axis.Scale.(plot.LogScale)
	return ok
}

// fits reports whether an axis has a place for a value.
func fits(axis *plot.Axis, x float64) bool { return chart.Axis{Log: isLog(axis)}.Fits(x) }

// fit gives a chart's axes the ends and ticks that its description calls for.
func (f *Figure) fit() {
	if !f.follows {
		return
	}
	x, _ := f.axis(across)
	y, _ := f.axis(up)
	headroom, heights := f.roomForAnnotations()
	xScale, yScale := f.chart.Scales(headroom, heights...)
	for axis, scale := range map[*plot.Axis]chart.Scale{x: xScale, y: yScale} {
		axis.Min, axis.Max = scale.Low, scale.High
		if _, ours := axis.Tick.Marker.(ticker); ours { // and not the user's own
			axis.Tick.Marker = ticker(scale)
		}
	}
	f.fitted = f.ends()
}

// checkAxes refuses a log axis that would have to start at 0 or below.
func (f *Figure) checkAxes() error {
	for d, name := range directions {
		switch drawn, described := f.axis(direction(d)); {
		case !described.Log || 0 < drawn.Min && drawn.Min <= drawn.Max:
		case described.Names != nil:
			return described.Check()
		case !f.follows:
			return fmt.Errorf("cannot apply Log%s to this figure, whose %s axis starts at %v: a log axis must start above 0",
				name.letter, name.word, drawn.Min)
		}
	}
	return nil
}

// repairAxes fits a chart's axes again if the user has set a log scale directly on gonum's axis, and its range still
// includes 0. Gonum would panic on that.
func (f *Figure) repairAxes() {
	for _, axis := range []*plot.Axis{&f.X, &f.Y} {
		if isLog(axis) && !(axis.Min > 0 && axis.Max > axis.Min) && f.follows {
			makeLogarithmic(axis)
			f.fit()
		}
	}
}

// slantCategories turns the names on the horizontal axis if they would run into each other.
func (f *Figure) slantCategories(width vg.Length) {
	const (
		verticalAxis = 100 // the width that goes to the other axis, with its names or a colour bar
		gap          = 4   // the least between two names
	)
	style, ticks := &f.X.Tick.Label, chart.Scale{Names: f.chart.X.Names}.Ticks()
	for _, tick := range ticks {
		if style.Width(tick.Label)+gap > (width-verticalAxis)/vg.Length(len(ticks)) {
			style.Rotation, style.XAlign, style.YAlign = math.Pi/3, text.XRight, text.YCenter
		}
	}
}

// A ticker lets gonum use the ticks of package chart. Gonum passes in the ends that the axis has when it is drawn.
type ticker chart.Scale

func (t ticker) Ticks(low, high float64) (ticks []plot.Tick) {
	t.Low, t.High = low, high
	for _, tick := range chart.Scale(t).Ticks() {
		ticks = append(ticks, plot.Tick(tick))
	}
	return ticks
}
