package figure

import (
	"image/color"
	"math"
	"slices"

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
	joined
	band
	swatch // only in a legend
)

// A layer is the plotter of a series. It asks the axes what they can show as it
// draws, which is how zeros survive a log scale.
type layer struct {
	style     style
	colour    color.NRGBA
	x, y      []float64
	low, high []float64 // nil without error bars
	texts     []string  // beside the points, or nil
	group     string    // the column and value that it was split off by, if any
	turn      int       // its place among the bars that stand side by side
	turns     int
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
	if l.style == band {
		l.fillBand(c, p)
		return
	}
	var line []vg.Point
	half, inView := 0.45*l.barWidth()/float64(max(1, l.turns)), l.countInView(p)
	for i, x := range l.x {
		x, y := x+half*float64(2*l.turn+1-max(1, l.turns)), l.y[i]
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
		case solid, dashed, joined:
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

// fillBand fills each stretch of rows that have both bounds.
func (l *layer) fillBand(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var lower, upper []vg.Point
	fill := func() {
		slices.Reverse(upper)
		c.FillPolygon(faded(l.colour, 60), c.ClipPolygonXY(append(lower, upper...)))
		lower, upper = nil, nil
	}
	for i, x := range l.x {
		if !fits(&p.X, x) || math.IsNaN(l.low[i]+l.high[i]) {
			fill()
			continue
		}
		at := func(y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(max(p.Y.Min, min(p.Y.Max, y)))} }
		lower, upper = append(lower, at(l.low[i])), append(upper, at(l.high[i]))
	}
	fill()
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
	case l.style == dots, l.style == joined, l.style != bars && among == 1:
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
	case band:
		c.SetColor(faded(l.colour, 60))
		c.Fill(c.Path())
	case swatch:
		c.SetColor(l.colour)
		c.Fill(draw.Crop(*c, 10, 0, 0, 0).Path())
	case dots, circles:
		l.drawMarker(c, c.Center(), 0)
	default:
		c.StrokeLine2(l.lineStyle(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
		l.drawMarker(c, c.Center(), 0)
	}
}
