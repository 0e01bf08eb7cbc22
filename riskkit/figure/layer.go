package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

type style int

const (
	solid style = iota
	dashed
	steps
	dots
	circles
	bars
)

// A layer is the plotter of a series. It asks the axes what they can show as it
// draws, which is how zeros survive a log scale.
type layer struct {
	style     style
	colour    color.NRGBA
	x, y      []float64
	low, high []float64 // nil without error bars
}

func (l *layer) barWidth() float64 {
	width := math.Inf(1)
	for i := 1; i < len(l.x); i++ {
		if gap := math.Abs(l.x[i] - l.x[i-1]); gap > 0 {
			width = min(width, gap)
		}
	}
	if math.IsInf(width, 0) {
		return 1
	}
	return width
}

func (l *layer) lineStyle() draw.LineStyle {
	s := draw.LineStyle{Color: l.colour, Width: 1.4}
	if l.style == dashed {
		s.Dashes = []vg.Length{5, 3}
	}
	return s
}

// Plot implements [plot.Plotter].
func (l *layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	// clamped keeps bars and whiskers inside the axes.
	clamped := func(x, y float64) vg.Point {
		return vg.Point{X: toX(max(p.X.Min, min(p.X.Max, x))), Y: toY(max(p.Y.Min, min(p.Y.Max, y)))}
	}
	var line []vg.Point
	half, inView := 0.45*l.barWidth(), l.countInView(p)
	for i, x := range l.x {
		y := l.y[i]
		if !fits(&p.X, x) || !fits(&p.Y, y) {
			c.StrokeLines(l.lineStyle(), c.ClipLinesXY(line)...)
			line = nil
			continue
		}
		at := vg.Point{X: toX(x), Y: toY(y)}
		switch l.style {
		case steps:
			if len(line) > 0 {
				line = append(line, vg.Point{X: at.X, Y: line[len(line)-1].Y})
			}
			line = append(line, at)
		case solid, dashed:
			line = append(line, at)
		case bars:
			c.SetColor(faded(l.colour, 100))
			c.Fill(vg.Rectangle{Min: clamped(x-half, 0), Max: clamped(x+half, y)}.Path())
		}
		if !c.Contains(at) {
			continue
		}
		if l.low != nil && !math.IsNaN(l.low[i]+l.high[i]) {
			c.StrokeLines(draw.LineStyle{Color: faded(l.colour, 190), Width: 0.7}, []vg.Point{clamped(x, l.low[i]), clamped(x, l.high[i])})
		}
		l.drawMarker(&c, at, inView)
	}
	c.StrokeLines(l.lineStyle(), c.ClipLinesXY(line)...)
}

func (l *layer) countInView(p *plot.Plot) (n int) {
	for i, x := range l.x {
		if x >= p.X.Min && x <= p.X.Max && l.y[i] >= p.Y.Min && l.y[i] <= p.Y.Max {
			n++
		}
	}
	return n
}

// drawMarker draws smaller markers where there are many, and a dot for a line of one point.
func (l *layer) drawMarker(c *draw.Canvas, at vg.Point, among int) {
	radius := vg.Length(2.2)
	if among > 45 {
		radius = 1.4
	}
	switch {
	case l.style == circles:
		c.SetLineStyle(draw.LineStyle{Color: l.colour, Width: 0.9})
		c.Stroke(circle(at, 1.9*radius))
	case l.style == dots, l.style != bars && among == 1:
		c.SetColor(l.colour)
		c.Fill(circle(at, radius))
	}
}

func circle(centre vg.Point, radius vg.Length) (p vg.Path) {
	p.Move(vg.Point{X: centre.X + radius, Y: centre.Y})
	p.Arc(centre, radius, 0, 2*math.Pi)
	p.Close()
	return p
}

// Thumbnail implements [plot.Thumbnailer].
func (l *layer) Thumbnail(c *draw.Canvas) {
	switch l.style {
	case bars:
		c.SetColor(faded(l.colour, 100))
		c.Fill(c.Path())
	case dots, circles:
		l.drawMarker(c, c.Center(), 0)
	default:
		c.StrokeLine2(l.lineStyle(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
	}
}

// A mark is a vertical line.
type mark float64

var markStyle = draw.LineStyle{Color: grey, Width: 0.9, Dashes: []vg.Length{3, 3}}

func (m mark) Plot(c draw.Canvas, p *plot.Plot) {
	if toX, _ := p.Transforms(&c); float64(m) >= p.X.Min && float64(m) <= p.X.Max {
		c.StrokeLine2(markStyle, toX(float64(m)), c.Min.Y, toX(float64(m)), c.Max.Y)
	}
}

func (mark) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(markStyle, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}
