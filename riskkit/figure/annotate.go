package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// An annotation is a reference line, a shaded stretch or some words. It is drawn over the data, and its label goes
// where it hides least of them.
type annotation struct {
	kind  int
	a, b  float64 // a line's place in a; the ends of a stretch; or the x and y of a text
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
func (f *Figure) Mark(x float64, label string) *Figure {
	return f.note("Mark", annotation{vertical, x, 0, label})
}

// MarkY adds a dashed horizontal line, with its label beside it.
func (f *Figure) MarkY(y float64, label string) *Figure {
	return f.note("MarkY", annotation{horizontal, y, 0, label})
}

// Diagonal adds the dashed line on which both axes are equal, with its label beside it.
func (f *Figure) Diagonal(label string) *Figure {
	return f.note("Diagonal", annotation{diagonal, 0, 0, label})
}

// Shade tints a stretch of the horizontal axis, and names it at the top. Either end may be infinite.
func (f *Figure) Shade(from, to float64, label string) *Figure {
	if !(from <= to) {
		return f.fail(fmt.Errorf("cannot shade from %v to %v", from, to))
	}
	return f.note("Shade", annotation{stretch, from, to, label})
}

// Text writes a few words, centred on a point of the chart.
func (f *Figure) Text(x, y float64, text string) *Figure {
	return f.note("Text", annotation{freeText, x, y, text})
}

// note adds an annotation to the figure, or to each of its panels.
func (f *Figure) note(call string, a annotation) *Figure {
	a.label = names.Printable(a.label)
	return f.adjust(call, bothAxes, func(f *Figure) {
		if f.annotations = append(f.annotations, a); a.kind == horizontal || a.kind == stretch {
			f.fit()
		}
	})
}

// roomForAnnotations says what the annotations need of the vertical axis: a share of it kept free on top, for the names
// of shaded stretches, and the heights of the horizontal lines, which it must reach.
func (f *Figure) roomForAnnotations() (headroom float64, heights []float64) {
	const roomForName = 0.14
	for _, a := range f.annotations {
		if a.kind == horizontal {
			heights = append(heights, a.a)
		} else if a.kind == stretch && a.label != "" {
			headroom = roomForName
		}
	}
	return headroom, heights
}

var markStyle = draw.LineStyle{Color: chart.Grey, Width: 0.9, Dashes: []vg.Length{3, 3}}

// annotate draws the annotations, and the labels of points, on the area of the data.
func (f *Figure) annotate(c draw.Canvas) {
	if f.annotations == nil && !slices.ContainsFunc(f.chart.Traces, func(l *chart.Trace) bool { return len(l.Texts) > 0 }) {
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
	page, tints := &page{Canvas: c, crowded: !f.follows && f.bars == nil}, 0
	for _, b := range f.bars {
		const valueWidth = 25 // of the number that is written beside a bar
		page.labels = append(page.labels, vg.Rectangle{
			Min: vg.Point{X: toX(min(b.from, b.to)), Y: toY(b.middle - b.thickness/2)},
			Max: vg.Point{X: toX(b.right) + valueWidth, Y: toY(b.middle + b.thickness/2)},
		})
	}
	for _, l := range f.chart.Traces {
		page.avoidLayer(l, at)
	}
	for _, a := range f.annotations {
		switch a.kind {
		case stretch:
			if from, to := max(a.a, f.X.Min), min(a.b, f.X.Max); from < to {
				c.SetColor(chart.Faded(chart.Grey, []uint8{38, 14}[tints%2])) // darker and paler in turn, to tell neighbours apart
				c.Fill(vg.Rectangle{Min: vg.Point{X: toX(from), Y: c.Min.Y}, Max: vg.Point{X: toX(to), Y: c.Max.Y}}.Path())
				top := vg.Point{X: (toX(from) + toX(to)) / 2, Y: c.Max.Y - 8}
				page.write(a.label, chart.Slate, 0, top, top.Sub(vg.Point{Y: 12}))
				tints++
			}
		case freeText:
			if p, ok := at(a.a, a.b); ok {
				page.write(a.label, chart.Ink, 0, p)
			}
		default:
			line := a.line(f.Plot, at)
			c.StrokeLines(markStyle, line)
			page.write(a.label, chart.Slate, 3, line...)
		}
	}
	for _, l := range f.chart.Traces {
		for i, label := range l.Texts {
			if p, ok := at(l.X[i], l.Y[i]); ok {
				page.write(label, chart.Ink, 5, p)
			}
		}
	}
}

// line returns the visible points of a reference line. They start from the top or the right, because its label takes
// the first place along them that hides nothing.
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
