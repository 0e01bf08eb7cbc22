package explore

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

func (c *chart) still(cs controls) *figure.Figure {
	f, traces := figure.Chart(c.x.label, c.y.label), c.traces()
	for _, t := range traces {
		rows := t.startingRows(cs)
		if t.style != mark {
			f.With(c.stillSeries(t, rows))
			continue
		}
		for _, row := range rows {
			f.Mark(t.xs[row], t.label)
			t.label = ""
		}
	}
	if i := c.cursor(cs); i >= 0 {
		f.Mark(c.cursorPlaces(cs[i])[cs[i].start], "")
	}
	if c.x.log {
		f.LogX()
	}
	if c.y.log {
		f.LogY()
	}
	// The picture cannot move, so only limits that were asked for hold it to the explorer's axes.
	if l := c.x.limits; l != nil {
		f.XRange(l.low, l.high)
	}
	if l := c.y.limits; l != nil {
		f.YRange(l.low, l.high)
	}
	return f
}

// startingRows returns the rows that the controls choose at first, from left to right.
func (t trace) startingRows(cs controls) []int {
	rows := slices.DeleteFunc(upTo(len(t.xs)), func(row int) bool { return !finite(t.xs[row]) })
	for _, c := range cs {
		if t.filters(c) {
			places := c.places(t.frame, c.column)
			rows = slices.DeleteFunc(rows, func(row int) bool { return places[row] != c.start })
		}
	}
	slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(t.xs[i], t.xs[j]) })
	return rows
}

func (c *chart) stillSeries(t trace, rows []int) figure.Series {
	chosen := func(name string, values []float64) frame.Column {
		return frame.Floats(name, each(len(rows), func(i int) float64 { return values[rows[i]] }))
	}
	f := note.On(frame.New(chosen("x", t.xs), chosen("y", t.ys)), note.Of(t.frame)...)
	if c.categories.keys != nil {
		f = f.Mutate(frame.Texts("x", each(len(rows), func(i int) string { return c.categories.keys[int(t.xs[rows[i]])] })))
	}
	if t.lows != nil {
		f = f.Mutate(chosen("low", t.lows)).Mutate(chosen("high", t.highs))
	}
	if t.style == band {
		return figure.Band(f, "x", "low", "high", t.label).Colour(t.colour - 1)
	}
	series := []func(f *frame.Frame, x, y, label string) figure.Series{
		solid: figure.Line, dashed: figure.Dashed, steps: figure.Steps, dots: figure.Dots, circles: figure.Circles, bars: figure.Bars,
	}[t.style](f, "x", "y", t.label).Colour(t.colour - 1)
	if t.lows != nil {
		return series.Interval("low", "high")
	}
	return series
}

func (w *waterfall) still(cs controls) *figure.Figure {
	a := w.accounts[cs[0].start]
	steps, up := w.steps(a), w.extent()
	f := figure.Chart("", "Amount")
	f.Add(stillWaterfall{w, a})
	f.XRange(-0.6, float64(len(steps))-0.5+zoneRoom).YRange(up.low, up.high)
	f.X.Tick.Marker = plot.ConstantTicks(each(len(steps), func(i int) plot.Tick { return plot.Tick{Value: float64(i), Label: steps[i].label} }))
	f.Width, f.Height = 7.2*vg.Inch, 4.4*vg.Inch
	return f
}

type stillWaterfall struct {
	*waterfall
	account
}

func (w stillWaterfall) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	box := func(left, right, from, to float64, colour string, alpha uint8) {
		hex, _ := strconv.ParseUint(colour[1:], 16, 32)
		c.SetColor(color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: alpha})
		c.Fill(vg.Rectangle{Min: vg.Point{X: toX(left), Y: toY(from)}, Max: vg.Point{X: toX(right), Y: toY(to)}}.Path())
	}
	write := func(words string, at vg.Point, align text.XAlignment) {
		style := p.Y.Tick.Label
		style.XAlign = align
		c.FillText(style, at, words)
	}
	thin := draw.LineStyle{Color: color.Gray{Y: 0x77}, Width: 0.7}
	for i, zone := range w.zones() {
		alpha := uint8(13)
		if i == w.status {
			alpha = 51
		}
		box(p.X.Min, p.X.Max, zone.low, zone.high, statuses[i].colour, alpha)
		write(strings.ReplaceAll(statuses[i].title, " ", "\n"), vg.Point{X: c.Max.X - 4, Y: toY((zone.low + zone.high) / 2)}, draw.XRight)
	}
	for _, level := range []float64{0, w.owed} {
		c.StrokeLine2(draw.LineStyle{Color: thin.Color, Width: thin.Width, Dashes: []vg.Length{4, 2}}, c.Min.X, toY(level), c.Max.X, toY(level))
	}
	steps := w.steps(w.account)
	for i, s := range steps {
		x := float64(i)
		c.StrokeLine2(thin, toX(x-0.35), toY(s.to()), toX(min(x+0.65, float64(len(steps))-0.65)), toY(s.to()))
		box(x-0.35, x+0.35, s.from, s.to(), s.colour, 255)
		write(names.Amount(s.amount), vg.Point{X: toX(x), Y: toY(max(s.from, s.to())) + 8}, draw.XCenter)
	}
	verdict := fmt.Sprintf("%s: it repays %s of the %s that it owes other banks.", statuses[w.status].title, names.Number(w.repaid), names.Number(w.owed))
	write(verdict, vg.Point{X: c.Min.X + 6, Y: c.Max.Y - 10}, draw.XLeft)
}
