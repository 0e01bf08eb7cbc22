package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// HeatMap draws column z over a full grid of columns x and y, with labelled
// contours and a colour bar. The colours follow the logarithm of z if it spans
// more than a factor of ten. Missing and infinite values are left blank.
func HeatMap(grid *frame.Frame, x, y, z string) *Figure {
	f := From(newPlot(Label(x), Label(y))).Sized(5.4, 3.8)
	h, err := newHeat(grid, x, y, z)
	if err != nil {
		return f.fail(err)
	}
	f.addHeat(h, Label(z))
	h.levels = h.scale.Tick.Marker.Ticks(h.scale.Min, h.scale.Max)
	return f
}

func (f *Figure) addHeat(h *heat, label string) {
	f.Add(h)
	f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = h.xs[0], h.xs[len(h.xs)-1], h.ys[0], h.ys[len(h.ys)-1]
	f.heat, f.bar = h, newColourBar(label, h)
}

// newColourBar makes one scale for some heat maps, and colours them by it.
func newColourBar(label string, maps ...*heat) *plot.Plot {
	bar, span := newPlot("", label), chart.Empty
	for _, h := range maps {
		h.scale = &bar.Y
		span = chart.Axis{}.Spanning(span, slices.Concat(h.z...)...)
	}
	if span.Low > 0 && span.High > 10*span.Low {
		makeLogarithmic(&bar.Y)
	}
	bar.Add(colourBar{})
	bar.HideX()
	span = chart.Axis{Log: isLog(&bar.Y)}.Padded(span, 0)
	bar.Y.Min, bar.Y.Max = span.Low, span.High
	return bar
}

// A heat is the plotter of a [HeatMap] or a [Matrix].
type heat struct {
	xs, ys  []float64
	z       [][]float64 // by x, then y
	scale   *plot.Axis  // of the colour bar, which turns a value into a share of the way along the colours
	levels  []plot.Tick // of the contours
	squares bool        // whether each cell is a unit square; otherwise those on the rim end at their x and y
}

func newHeat(grid *frame.Frame, x, y, z string) (*heat, error) {
	columns, err := numbers(grid, x, y, z)
	if err != nil {
		return nil, err
	}
	sorted := func(values []float64) []float64 { return slices.Compact(slices.Sorted(slices.Values(values))) }
	h := &heat{xs: sorted(columns[0]), ys: sorted(columns[1])}
	notGrid := fmt.Errorf("a heat map needs one row for each pair of %q and %q, and two or more finite values of each", x, y)
	if len(h.xs) < 2 || len(h.ys) < 2 || len(h.xs)*len(h.ys) != grid.Len() || grid.GroupBy(x, y).Aggregate().Len() != grid.Len() ||
		slices.ContainsFunc(slices.Concat(h.xs, h.ys), func(v float64) bool { return !chart.Finite(v) }) {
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
	return h, nil
}

// seam is how far cells overlap, so that no background shows between them.
const seam = 0.6

func (h *heat) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	edge := func(values []float64, i int) float64 {
		if h.squares {
			return float64(i) - 0.5
		}
		return (values[max(i-1, 0)] + values[min(i, len(values)-1)]) / 2
	}
	for i, column := range h.z {
		for j, value := range column {
			if !fits(h.scale, value) {
				continue
			}
			left, right, bottom, top := toX(edge(h.xs, i)), toX(edge(h.xs, i+1))+seam, toY(edge(h.ys, j)), toY(edge(h.ys, j+1))+seam
			c.FillPolygon(chart.Viridis(h.scale.Norm(value)),
				c.ClipPolygonXY([]vg.Point{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}))
		}
	}
	var labelled []vg.Point
	for _, tick := range h.levels {
		if tick.IsMinor() {
			continue
		}
		segments := c.ClipLinesXY(h.contour(tick.Value, toX, toY)...)
		style := textStyle(9)
		const darkUpTo = 0.6 // the share of the colours on which white shows better than black
		if style.XAlign = draw.XCenter; h.scale.Norm(tick.Value) < darkUpTo {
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

// contour traces a level by marching squares: in each square of the grid, it joins the points at which the level
// crosses the sides. Unlike gonum's contours, these come out in a fixed order, so a figure is the same bytes each time.
func (h *heat) contour(level float64, toX, toY func(float64) vg.Length) (segments [][]vg.Point) {
	for i := range len(h.xs) - 1 {
		for j := range len(h.ys) - 1 {
			var crossings []vg.Point
			corners := [][2]int{{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}, {i, j}}
			for side := range 4 {
				a, b := corners[side], corners[side+1]
				from, to := h.z[a[0]][a[1]], h.z[b[0]][b[1]]
				if t := (level - from) / (to - from); (from < level) != (to < level) && fits(h.scale, from) && fits(h.scale, to) {
					crossings = append(crossings,
						vg.Point{X: toX(h.xs[a[0]] + t*(h.xs[b[0]]-h.xs[a[0]])), Y: toY(h.ys[a[1]] + t*(h.ys[b[1]]-h.ys[a[1]]))})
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
	best := vg.Length(8) // with less room than this, a label would touch something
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

// A colourBar is the plotter that paints the colours beside their scale.
type colourBar struct{}

func (colourBar) Plot(c draw.Canvas, _ *plot.Plot) {
	const strips = 100
	for i := vg.Length(0); i < strips; i++ {
		bottom := c.Min.Y + i/strips*c.Size().Y
		c.SetColor(chart.Viridis(float64(i+0.5) / strips))
		c.Fill(vg.Rectangle{Min: vg.Point{X: c.Min.X, Y: bottom},
			Max: vg.Point{X: c.Min.X + 11, Y: min(c.Max.Y, bottom+c.Size().Y/strips+seam)}}.Path())
	}
}
