package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A page remembers what is drawn on it, so that labels can keep clear.
type page struct {
	draw.Canvas
	ink     []vg.Point     // along the data
	labels  []vg.Rectangle // and other solid things, such as banks
	crowded bool           // whether it also holds things that it has no record of, such as a heat map
}

// avoidLine records a line as a row of points about 3 apart, for labels to keep clear of.
func (p *page) avoidLine(from, to vg.Point) {
	steps := min(200, 1+vg.Length(int(distance(from, to)/3)))
	for i := vg.Length(0); i <= steps; i++ {
		p.ink = append(p.ink, from.Add(to.Sub(from).Scale(i/steps)))
	}
}

// avoidLayer records the points, lines or bars of a trace. The function at gives the place of a point, if it is in
// view.
func (p *page) avoidLayer(l *chart.Trace, at func(x, y float64) (vg.Point, bool)) {
	var last vg.Point
	var follows bool
	for i := range l.X {
		point, ok := at(l.X[i], l.Y[i])
		switch {
		case ok && l.Style == chart.Bars:
			p.avoidLine(vg.Point{X: point.X, Y: p.Min.Y}, point)
		case ok && follows && l.Style.Joins():
			p.avoidLine(last, point)
		case ok:
			p.ink = append(p.ink, point)
		}
		last, follows = point, ok
	}
}

// write puts a label near one of some points: beside it at the given gap, or centred on it if the gap is 0. It takes
// the first place that hides nothing, or else the one that hides least, and then gives the label a pale ground.
func (p *page) write(label string, colour color.Color, gap vg.Length, near ...vg.Point) {
	if label == "" || len(near) == 0 {
		return
	}
	style := textStyle(9)
	style.Color, style.XAlign = colour, draw.XCenter
	half := vg.Point{X: style.Width(label) / 2, Y: style.Height(label) / 2}
	sides := []vg.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: 1, Y: 1}, {X: -1, Y: -1}}
	if gap == 0 {
		sides = []vg.Point{{}}
	} else if len(near) > 1 { // the points trace a reference line, which only its own label must avoid
		defer func(kept int) { p.ink = p.ink[:kept] }(len(p.ink))
		p.avoidLine(near[0], near[len(near)-1])
	}
	var best vg.Rectangle
	least := math.MaxInt
	for _, point := range near {
		for _, side := range sides {
			reach := gap / max(1, distance(side, vg.Point{}))
			centre := point.Add(vg.Point{X: side.X * (half.X + reach), Y: side.Y * (half.Y + reach)})
			box := vg.Rectangle{Min: centre.Sub(half), Max: centre.Add(half)}
			if least > 0 {
				if cost := p.hidden(box); cost < least {
					best, least = box, cost
				}
			}
		}
	}
	p.labels = append(p.labels, best)
	if least > 0 || p.crowded {
		writeOnPale(p.Canvas, style, label, best.Min.Add(half))
	} else {
		p.FillText(style, best.Min.Add(half).Add(vg.Point{Y: 1}), label)
	}
}

// hidden scores a place for a label by what it would cover. Sticking out of the page is worst, then covering another
// label, and then covering a point of the data.
func (p *page) hidden(box vg.Rectangle) (cost int) {
	const clearance = 1.5
	overlaps := func(other vg.Rectangle) bool {
		return other.Min.X < box.Max.X+clearance && other.Max.X > box.Min.X-clearance &&
			other.Min.Y < box.Max.Y+clearance && other.Max.Y > box.Min.Y-clearance
	}
	if !p.Contains(box.Min) || !p.Contains(box.Max) {
		cost += 1000
	}
	for _, label := range p.labels {
		if overlaps(label) {
			cost += 100
		}
	}
	for _, point := range p.ink {
		if overlaps(vg.Rectangle{Min: point, Max: point}) {
			cost++
		}
	}
	return cost
}

// writeOnPale writes on a pale ground, so that lines do not run through the letters.
func writeOnPale(c draw.Canvas, style text.Style, label string, at vg.Point) {
	size := vg.Point{X: style.Width(label) + 2, Y: style.Height(label)}
	corner := at.Add(vg.Point{X: vg.Length(style.XAlign) * size.X, Y: -size.Y / 2})
	c.SetColor(color.NRGBA{R: 255, G: 255, B: 255, A: 230})
	c.Fill(vg.Rectangle{Min: corner, Max: corner.Add(size)}.Path())
	c.FillText(style, at.Add(vg.Point{Y: 1}), label)
}
