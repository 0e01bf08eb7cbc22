package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A layer is the plotter of a trace. It leaves out the points that the axes have no place for only as it draws, so a
// series with zeros can be given a log axis afterwards.
type layer struct{ *chart.Trace }

// A sample draws the line or marker of a series, both in the legend and in its layer.
type sample struct{ *chart.Look }

func (s sample) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: s.Colour, Width: 1.4}
	if s.Style == chart.Dashed || s.Style == chart.Mark {
		style.Dashes = []vg.Length{5, 3}
	}
	return style
}

// Plot implements [plot.Plotter].
func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	// clamped keeps bars and whiskers inside the axes.
	clamped := func(x, y float64) vg.Point {
		return vg.Point{X: toX(max(p.X.Min, min(p.X.Max, x))), Y: toY(max(p.Y.Min, min(p.Y.Max, y)))}
	}
	if l.Style == chart.Band {
		l.fillBand(c, p)
		return
	}
	var line []vg.Point
	look, inView := sample{&l.Look}, l.countInView(p)
	for i, place := range l.X {
		x, y := place+(l.Left+l.Right)/2, l.Y[i]
		if l.Style == chart.Mark && fits(&p.X, x) {
			c.StrokeLines(look.lineStyle(), c.ClipLinesXY([]vg.Point{{X: toX(x), Y: c.Min.Y}, {X: toX(x), Y: c.Max.Y}})...)
			continue
		}
		if !fits(&p.X, x) || !fits(&p.Y, y) {
			look.stroke(&c, line)
			line = nil
			continue
		}
		at := vg.Point{X: toX(x), Y: toY(y)}
		switch l.Style {
		case chart.Steps:
			if len(line) > 0 {
				line = append(line, vg.Point{X: at.X, Y: line[len(line)-1].Y})
			}
			line = append(line, at)
		case chart.Solid, chart.Dashed, chart.Joined:
			line = append(line, at)
		case chart.Bars:
			c.SetColor(l.Paint())
			c.Fill(vg.Rectangle{Min: clamped(place+l.Left, 0), Max: clamped(place+l.Right, y)}.Path())
		}
		if !c.Contains(at) {
			continue
		}
		if l.Low != nil && !math.IsNaN(l.Low[i]+l.High[i]) {
			c.StrokeLines(draw.LineStyle{Color: chart.Faded(l.Colour, 190), Width: 0.7},
				[]vg.Point{clamped(x, l.Low[i]), clamped(x, l.High[i])})
		}
		look.drawMarker(&c, at, inView)
	}
	look.stroke(&c, line)
}

// fillBand fills each stretch of rows that have both bounds.
func (l layer) fillBand(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var lower, upper []vg.Point
	fill := func() {
		slices.Reverse(upper)
		c.FillPolygon(l.Paint(), c.ClipPolygonXY(append(lower, upper...)))
		lower, upper = nil, nil
	}
	for i, x := range l.X {
		if !fits(&p.X, x) || math.IsNaN(l.Low[i]+l.High[i]) {
			fill()
			continue
		}
		at := func(y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(max(p.Y.Min, min(p.Y.Max, y)))} }
		lower, upper = append(lower, at(l.Low[i])), append(upper, at(l.High[i]))
	}
	fill()
}

func (l layer) countInView(p *plot.Plot) (n int) {
	for i, x := range l.X {
		if x >= p.X.Min && x <= p.X.Max && l.Y[i] >= p.Y.Min && l.Y[i] <= p.Y.Max {
			n++
		}
	}
	return n
}

// stroke draws a stretch of a line. One of a single point would not be seen, so it becomes a dot.
func (s sample) stroke(c *draw.Canvas, line []vg.Point) {
	if len(line) == 1 && c.Contains(line[0]) {
		sample{&chart.Look{Style: chart.Dots, Colour: s.Colour}}.drawMarker(c, line[0], 1)
	}
	c.StrokeLines(s.lineStyle(), c.ClipLinesXY(line)...)
}

// drawMarker draws the series' dot or circle, if it has one. It is smaller when it is among so many that they would
// touch.
func (s sample) drawMarker(c *draw.Canvas, at vg.Point, among int) {
	const crowd = 45
	radius := vg.Length(2.2)
	if among > crowd {
		radius = 1.4
	}
	switch s.Style {
	case chart.Circles:
		c.SetLineStyle(draw.LineStyle{Color: s.Colour, Width: 0.9})
		c.Stroke(circle(at, 1.9*radius))
	case chart.Dots, chart.Joined:
		c.SetColor(s.Colour)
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
func (s sample) Thumbnail(c *draw.Canvas) {
	switch s.Style {
	case chart.Bars, chart.Band:
		c.SetColor(s.Paint())
		c.Fill(c.Path())
	case chart.Swatch:
		c.SetColor(s.Colour)
		c.Fill(draw.Crop(*c, 10, 0, 0, 0).Path())
	case chart.Dots, chart.Circles:
		s.drawMarker(c, c.Center(), 0)
	default:
		c.StrokeLine2(s.lineStyle(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
		s.drawMarker(c, c.Center(), 0)
	}
}
