package explore

import (
	"fmt"
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// still draws the same series with package figure, from the rows that the controls choose at the start.
func (c *chartView) still(cs controls) *figure.Figure {
	atStart := func(f *frame.Frame, along string) *frame.Frame {
		for _, control := range cs {
			if control.filters(f, along) {
				levels := control.places(f, control.column)
				f = chart.Keep(f, func(row int) bool { return levels[row] == control.start })
			}
		}
		return f
	}
	f := figure.Chart(c.X.Label, c.Y.Label, each(len(c.series), func(i int) figure.Series {
		return figure.Series(chart.Series(c.series[i]).Narrowed(atStart))
	})...)
	if i := c.cursor(cs); i >= 0 {
		f.Mark(c.cursorPlaces(cs[i])[cs[i].start], "")
	}
	if c.X.Log {
		f.LogX()
	}
	if c.Y.Log {
		f.LogY()
	}
	// The explorer's axes span all settings. The picture shows only one, so it fits its own axes unless limits were
	// given.
	if l := c.X.Limits; l != nil {
		f.XRange(l.Low, l.High)
	}
	if l := c.Y.Limits; l != nil {
		f.YRange(l.Low, l.High)
	}
	return f
}

func (w *waterfall) still(cs controls) *figure.Figure {
	a := w.accounts[cs[0].start]
	steps, up := w.steps(a), w.extent()
	f := figure.Chart("", "Amount")
	f.Add(stillWaterfall{w, a})
	f.XRange(-0.6, float64(len(steps))-0.5+zoneRoom).YRange(up.Low, up.High)
	f.X.Tick.Marker = plot.ConstantTicks(each(len(steps),
		func(i int) plot.Tick { return plot.Tick{Value: float64(i), Label: steps[i].label} }))
	f.Width, f.Height = 7.2*vg.Inch, 4.4*vg.Inch
	return f
}

type stillWaterfall struct {
	*waterfall
	account
}

func (w stillWaterfall) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	box := func(left, right, from, to float64, colour color.NRGBA) {
		c.SetColor(colour)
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
		box(p.X.Min, p.X.Max, zone.Low, zone.High, chart.Faded(statuses[i].colour, alpha))
		write(strings.ReplaceAll(statuses[i].title, " ", "\n"), vg.Point{X: c.Max.X - 4, Y: toY((zone.Low + zone.High) / 2)}, draw.XRight)
	}
	for _, level := range []float64{0, w.owed} {
		c.StrokeLine2(draw.LineStyle{Color: thin.Color, Width: thin.Width, Dashes: []vg.Length{4, 2}}, c.Min.X, toY(level),
			c.Max.X, toY(level))
	}
	steps := w.steps(w.account)
	for i, s := range steps {
		x := float64(i)
		c.StrokeLine2(thin, toX(x-0.35), toY(s.to()), toX(min(x+0.65, float64(len(steps))-0.65)), toY(s.to()))
		box(x-0.35, x+0.35, s.from, s.to(), s.colour)
		write(names.Amount(s.amount), vg.Point{X: toX(x), Y: toY(max(s.from, s.to())) + 8}, draw.XCenter)
	}
	verdict := fmt.Sprintf("%s: it repays %s of the %s that it owes other banks.", statuses[w.status].title,
		names.Number(w.repaid), names.Number(w.owed))
	write(verdict, vg.Point{X: c.Min.X + 6, Y: c.Max.Y - 10}, draw.XLeft)
}
