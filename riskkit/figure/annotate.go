package figure

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// An annotation is drawn over the data, and its label where it hides least of them.
type annotation struct {
	kind  int
	a, b  float64
	label string
}

const (
	vertical = iota
	horizontal
	diagonal
	stretch
	freeText
)

// Mark adds a dashed vertical line, such as for k*, with its label beside it.
// The axis does not widen for it.
func (f *Figure) Mark(x float64, label string) *Figure { return f.note(vertical, x, 0, label) }

// MarkY adds a dashed horizontal line, with its label beside it.
func (f *Figure) MarkY(y float64, label string) *Figure { return f.note(horizontal, y, 0, label) }

// Diagonal adds the dashed line on which both axes are equal, with its label beside it.
func (f *Figure) Diagonal(label string) *Figure { return f.note(diagonal, 0, 0, label) }

// Shade tints a stretch of the horizontal axis, and names it at the top. Either end may be infinite.
func (f *Figure) Shade(from, to float64, label string) *Figure {
	if !(from <= to) {
		return f.fail(fmt.Errorf("cannot shade from %v to %v", from, to))
	}
	return f.note(stretch, from, to, label)
}

// Text writes a few words, centred on a point of the chart.
func (f *Figure) Text(x, y float64, text string) *Figure { return f.note(freeText, x, y, text) }

// note adds an annotation to the figure, or to each of its panels.
func (f *Figure) note(kind int, a, b float64, label string) *Figure {
	for _, panel := range f.panels {
		panel.note(kind, a, b, label)
	}
	f.annotations = append(f.annotations, annotation{kind, a, b, names.Printable(label)})
	if f.layers != nil && (kind == horizontal || kind == stretch) {
		f.fit()
	}
	return f
}

// makeRoom widens the vertical extent for the annotation, and returns the share that it needs free on top.
func (a annotation) makeRoom(axis *plot.Axis, y *extent) float64 {
	if a.kind == horizontal {
		y.include(axis, a.a)
	}
	if a.kind == stretch && a.label != "" {
		return 0.14
	}
	return 0
}

var markStyle = draw.LineStyle{Color: grey, Width: 0.9, Dashes: []vg.Length{3, 3}}

func (f *Figure) annotate(c draw.Canvas) {
	if len(f.annotations)+len(f.layers) == 0 {
		return
	}
	toX, toY := f.Transforms(&c)
	at := func(x, y float64) (vg.Point, bool) {
		if !fits(&f.X, x) || !fits(&f.Y, y) {
			return vg.Point{}, false
		}
		p := vg.Point{X: toX(x), Y: toY(y)}
		return p, c.Contains(p)
	}
	page, tints := &page{Canvas: c, crowded: f.layers == nil && f.bars == nil}, 0
	for _, b := range f.bars {
		page.avoidLine(vg.Point{X: toX(b.from), Y: toY(b.middle)}, vg.Point{X: toX(b.to) + 25, Y: toY(b.middle)}) // with its value
	}
	for _, l := range f.layers {
		page.avoidLayer(l, at)
	}
	for _, a := range f.annotations {
		switch a.kind {
		case stretch:
			if from, to := max(a.a, f.X.Min), min(a.b, f.X.Max); from < to {
				c.SetColor(faded(grey, []uint8{38, 14}[tints%2]))
				c.Fill(vg.Rectangle{Min: vg.Point{X: toX(from), Y: c.Min.Y}, Max: vg.Point{X: toX(to), Y: c.Max.Y}}.Path())
				top := vg.Point{X: (toX(from) + toX(to)) / 2, Y: c.Max.Y - 8}
				page.write(a.label, slate, 0, top, top.Sub(vg.Point{Y: 12}))
				tints++
			}
		case freeText:
			if p, ok := at(a.a, a.b); ok {
				page.write(a.label, ink, 0, p)
			}
		default:
			line := a.line(f.Plot, at)
			c.StrokeLines(markStyle, line)
			page.write(a.label, slate, 3, line...)
		}
	}
	for _, l := range f.layers {
		for i, label := range l.texts {
			if p, ok := at(l.x[i], l.y[i]); ok {
				page.write(label, ink, 5, p)
			}
		}
	}
}

// line returns the visible points of a reference line, starting where its label looks best.
func (a annotation) line(p *plot.Plot, at func(x, y float64) (vg.Point, bool)) (line []vg.Point) {
	const steps = 40
	along := func(axis *plot.Axis, low, high, share float64) float64 {
		if isLog(axis) {
			return max(low, high*math.Pow(low/high, share))
		}
		return max(low, high+share*(low-high))
	}
	for i := range steps + 1 {
		share := float64(i) / steps
		x, y := a.a, along(&p.Y, p.Y.Min, p.Y.Max, share)
		switch a.kind {
		case horizontal:
			x, y = along(&p.X, p.X.Min, p.X.Max, share), a.a
		case diagonal:
			x = along(&p.X, max(p.X.Min, p.Y.Min), min(p.X.Max, p.Y.Max), share)
			y = x
		}
		if point, ok := at(x, y); ok {
			line = append(line, point)
		}
	}
	return line
}

// A page remembers what is drawn on it, so that labels can keep clear.
type page struct {
	draw.Canvas
	ink     []vg.Point
	labels  []vg.Rectangle
	crowded bool // with things that it does not know of, such as a heat map
}

func (p *page) avoidLine(from, to vg.Point) {
	steps := min(200, 1+vg.Length(int(distance(from, to)/3)))
	for i := vg.Length(0); i <= steps; i++ {
		p.ink = append(p.ink, from.Add(to.Sub(from).Scale(i/steps)))
	}
}

func (p *page) avoidLayer(l *layer, at func(x, y float64) (vg.Point, bool)) {
	var last vg.Point
	var follows bool
	for i := range l.x {
		point, ok := at(l.x[i], l.y[i])
		switch {
		case ok && l.style == bars:
			p.avoidLine(vg.Point{X: point.X, Y: p.Min.Y}, point)
		case ok && follows && l.style != dots && l.style != circles:
			p.avoidLine(last, point)
		case ok:
			p.ink = append(p.ink, point)
		}
		last, follows = point, ok
	}
}

// write puts a label at the given gap from one of some points, or on it if that
// is 0: at the first place that hides nothing, or else where it hides least.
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
	} else if len(near) > 1 {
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

// hidden weighs what a box would cover.
func (p *page) hidden(box vg.Rectangle) (cost int) {
	const clearance = 1.5
	overlaps := func(other vg.Rectangle) bool {
		return other.Min.X < box.Max.X+clearance && other.Max.X > box.Min.X-clearance && other.Min.Y < box.Max.Y+clearance && other.Max.Y > box.Min.Y-clearance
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
