package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
)

// HeatMap draws column z over a full grid of columns x and y, with labelled
// contours and a colour bar. The colours follow the logarithm of z if it spans
// more than a factor of ten. Missing and infinite values are left blank.
func HeatMap(grid *frame.Frame, x, y, z string) *Figure {
	f := From(newPlot(label(x), label(y)))
	f.Width, f.Height, f.bar = 5.4*vg.Inch, 3.8*vg.Inch, newPlot("", label(z))
	h, err := newHeat(grid, x, y, z)
	if err != nil {
		return f.fail(err)
	}
	f.Add(h)
	f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = h.xs[0], h.xs[len(h.xs)-1], h.ys[0], h.ys[len(h.ys)-1]
	h.scale = &f.bar.Y
	span := extent{math.Inf(1), math.Inf(-1)}
	for _, column := range h.z {
		span.include(h.scale, column...)
	}
	if span.low > 0 && span.high > 10*span.low {
		makeLogarithmic(h.scale)
	}
	f.bar.Add(colourBar{h})
	f.bar.HideX()
	h.scale.Min, h.scale.Max = span.padded(h.scale, 0)
	return f
}

type heat struct {
	xs, ys  []float64
	z       [][]float64 // by x, then y
	scale   *plot.Axis
	colours palette.ColorMap
}

func newHeat(grid *frame.Frame, x, y, z string) (*heat, error) {
	columns, err := numbers(grid, x, y, z)
	if err != nil {
		return nil, err
	}
	distinct := func(values []float64) []float64 { return slices.Compact(slices.Sorted(slices.Values(values))) }
	h := &heat{xs: distinct(columns[0]), ys: distinct(columns[1])}
	notGrid := fmt.Errorf("a heat map needs one row for each pair of %q and %q, and two or more finite values of each", x, y)
	if len(h.xs) < 2 || len(h.ys) < 2 || len(h.xs)*len(h.ys) != grid.Len() || grid.GroupBy(x, y).Aggregate().Len() != grid.Len() ||
		slices.ContainsFunc(slices.Concat(h.xs, h.ys), func(v float64) bool { return !fits(&plot.Axis{}, v) }) {
		return nil, notGrid
	}
	for range h.xs {
		h.z = append(h.z, make([]float64, len(h.ys)))
	}
	for row, value := range columns[2] {
		i, _ := slices.BinarySearch(h.xs, columns[0][row])
		j, _ := slices.BinarySearch(h.ys, columns[1][row])
		h.z[i][j] = value
	}
	h.colours, err = moreland.NewLuminance([]color.Color{rgb(0x440154), rgb(0x3b528b), rgb(0x21918c), rgb(0x5ec962), rgb(0xfde725)})
	if err == nil {
		h.colours.SetMax(1)
	}
	return h, err
}

func (h *heat) colourAt(share float64) color.Color {
	c, err := h.colours.At(max(0, min(1, share)))
	if err != nil { // only just outside the sRGB gamut
		return grey
	}
	return c
}

// seam is how far cells overlap, so that no background shows between them.
const seam = 0.6

func (h *heat) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	edge := func(values []float64, i int) float64 {
		return (values[max(i-1, 0)] + values[min(i, len(values)-1)]) / 2
	}
	for i, column := range h.z {
		for j, value := range column {
			if !fits(h.scale, value) {
				continue
			}
			left, right, bottom, top := toX(edge(h.xs, i)), toX(edge(h.xs, i+1))+seam, toY(edge(h.ys, j)), toY(edge(h.ys, j+1))+seam
			c.FillPolygon(h.colourAt(h.scale.Norm(value)), c.ClipPolygonXY([]vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}))
		}
	}
	var labelled []vg.Point
	for _, tick := range h.scale.Tick.Marker.Ticks(h.scale.Min, h.scale.Max) {
		if tick.IsMinor() {
			continue
		}
		segments := c.ClipLinesXY(h.contour(tick.Value, toX, toY)...)
		style := textStyle(9)
		if style.XAlign = draw.XCenter; h.scale.Norm(tick.Value) < 0.6 {
			style.Color = color.White
		}
		at, ok := labelPlace(c, segments, labelled)
		if ok {
			segments = slices.DeleteFunc(segments, func(s []vg.Point) bool {
				return min(distance(s[0], at), distance(s[1], at)) < 3+style.Width(tick.Label)/2
			})
			c.FillText(style, at, strconv.FormatFloat(tick.Value, 'g', 6, 64))
			labelled = append(labelled, at)
		}
		c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 0.8}, segments...)
	}
}

// contour traces a level by marching squares. Unlike gonum's contours, these
// come out in a fixed order, so a figure is the same bytes each time.
func (h *heat) contour(level float64, toX, toY func(float64) vg.Length) (segments [][]vg.Point) {
	for i := range len(h.xs) - 1 {
		for j := range len(h.ys) - 1 {
			var crossings []vg.Point
			corners := [][2]int{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i, j}}
			for side := range 4 {
				a, b := corners[side], corners[side+1]
				from, to := h.z[a[0]][a[1]], h.z[b[0]][b[1]]
				if t := (level - from) / (to - from); (from < level) != (to < level) && fits(h.scale, from) && fits(h.scale, to) {
					crossings = append(crossings, vg.Point{X: toX(h.xs[a[0]] + t*(h.xs[b[0]]-h.xs[a[0]])), Y: toY(h.ys[a[1]] + t*(h.ys[b[1]]-h.ys[a[1]]))})
				}
			}
			for ; len(crossings) >= 2; crossings = crossings[2:] {
				segments = append(segments, crossings[:2])
			}
		}
	}
	return segments
}

// labelPlace finds the point of a contour that is furthest from the frame and from other labels.
func labelPlace(c draw.Canvas, segments [][]vg.Point, taken []vg.Point) (at vg.Point, ok bool) {
	best := vg.Length(8)
	for _, s := range segments {
		room := min(s[0].X-c.Min.X, c.Max.X-s[0].X, s[0].Y-c.Min.Y, c.Max.Y-s[0].Y)
		for _, other := range taken {
			room = min(room, distance(s[0], other)/2)
		}
		if room > best {
			at, best, ok = s[0], room, true
		}
	}
	return at, ok
}

func distance(a, b vg.Point) vg.Length {
	return vg.Length(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y)))
}

type colourBar struct{ *heat }

func (b colourBar) Plot(c draw.Canvas, _ *plot.Plot) {
	const strips = 100
	for i := vg.Length(0); i < strips; i++ {
		bottom := c.Min.Y + i/strips*c.Size().Y
		c.SetColor(b.colourAt(float64(i+0.5) / strips))
		c.Fill(vg.Rectangle{Min: vg.Point{X: c.Min.X, Y: bottom}, Max: vg.Point{X: c.Min.X + 11, Y: min(c.Max.Y, bottom+c.Size().Y/strips+seam)}}.Path())
	}
}
