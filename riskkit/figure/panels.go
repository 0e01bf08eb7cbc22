package figure

import (
	"errors"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// Panels sets figures side by side, in rows of so many columns. They share one
// legend, unless a label or a look would mean two things in it.
func Panels(columns int, figures ...*Figure) *Figure {
	f := From(newPlot("", ""))
	if columns < 1 || len(figures) == 0 || slices.Contains(figures, nil) {
		return f.fail(fmt.Errorf("cannot lay out %d figures in %d columns", len(figures), columns))
	}
	f.panels, f.columns, f.Height = slices.Clone(figures), min(columns, len(figures)), 0
	for _, panel := range figures {
		f.Height = max(f.Height, panel.Height)
	}
	f.Width = min(vg.Length(f.columns)*figures[0].Width, 9*vg.Inch)
	if f.Height *= 0.92 * vg.Length(f.rows()); f.rows() > 1 && figures[0].follows {
		f.Height *= 0.85
	}
	f.matchGroups()
	return f
}

// Facets draws a panel for each value of a column, from the rows that hold it,
// in rows of so many panels. A panel without a title gets that value. Charts
// keep their own axes, unless [Figure.SameX] or [Figure.SameY] follows.
func Facets(f *frame.Frame, column string, columns int, panel func(part *frame.Frame) *Figure) *Figure {
	values, rows, err := chart.Groups(f, column)
	if err != nil || panel == nil {
		return Chart("", "").fail(err, errors.New("the function that draws a panel is nil"))
	}
	var figures []*Figure
	for i, value := range values {
		figure := panel(chart.Keep(f, func(row int) bool {
			_, ok := slices.BinarySearch(rows[i], row)
			return ok
		}))
		if figure != nil && figure.Title.Text == "" {
			figure.Titled(chart.Setting(f, column, value))
		}
		figures = append(figures, figure)
	}
	return Panels(columns, figures...)
}

func (f *Figure) rows() int { return (len(f.panels) + f.columns - 1) / f.columns }

// matchGroups gives each group of [Series.By] one colour in all the panels.
func (f *Figure) matchGroups() {
	given, taken := map[chart.Group]color.NRGBA{}, map[color.NRGBA]bool{}
	match := func(l *chart.Look) {
		if l.Group == (chart.Group{}) {
			return
		}
		if _, ok := given[l.Group]; !ok {
			if free := slices.IndexFunc(chart.Palette, func(c color.NRGBA) bool { return !taken[c] }); taken[l.Colour] && free >= 0 {
				l.Colour = chart.Palette[free]
			}
			given[l.Group], taken[l.Colour] = l.Colour, true
		}
		l.Colour = given[l.Group]
	}
	for _, panel := range f.panels {
		for _, t := range panel.chart.Traces {
			match(&t.Look)
		}
		for _, look := range panel.chart.Legend {
			match(look)
		}
	}
}

// SameX gives all the panels one horizontal range.
func (f *Figure) SameX() *Figure { return f.same(across) }

// SameY gives all the panels one vertical range, so that heights can be compared.
func (f *Figure) SameY() *Figure { return f.same(up) }

func (f *Figure) same(d direction) *Figure {
	call, all := "Same"+directions[d].letter, chart.Empty
	if f.panels == nil {
		return f.fail(fmt.Errorf("%s applies only to the figures that Panels and Facets make", call))
	}
	f.adjust(call, directions[d].need, func(panel *Figure) {
		axis, _ := panel.axis(d)
		all = chart.Extent{Low: min(all.Low, axis.Min), High: max(all.High, axis.Max)}
	})
	if f.Err() == nil {
		f.limit(d, all.Low, all.High)
		f.shared[d] = true
	}
	return f
}

// SameColours gives panels of [HeatMap] or [Matrix] one scale and one colour
// bar. That is labelled with the words that begin all their labels, and a panel
// without a title gets its own label as one.
func (f *Figure) SameColours() *Figure {
	if f.Err() != nil || f.bar != nil {
		return f
	}
	if f.panels == nil || slices.ContainsFunc(f.panels, func(panel *Figure) bool { return panel.heat == nil || panel.bar == nil }) {
		return f.fail(errors.New("only panels that each have a colour bar can share one"))
	}
	var maps []*heat
	common := strings.Fields(f.panels[0].bar.Y.Label.Text)
	for _, panel := range f.panels {
		for own := strings.Fields(panel.bar.Y.Label.Text); len(common) > len(own) || !slices.Equal(common, own[:len(common)]); {
			common = common[:len(common)-1]
		}
		maps = append(maps, panel.heat)
	}
	f.bar = newColourBar(strings.Join(common, " "), maps...)
	for _, panel := range f.panels {
		if own := panel.bar.Y.Label.Text; panel.Title.Text == "" && own != f.bar.Y.Label.Text {
			panel.Titled(own)
		}
		panel.bar = nil
	}
	return f
}

// keys returns the figure's legend, which takes in those of its panels. It is empty if the panels cannot share one,
// because they use one label for two looks, or one look for two labels.
func (f *Figure) keys() []key {
	all := slices.Clone(f.legend)
	for _, panel := range f.panels {
		before := all
		for _, k := range panel.keys() {
			matches := func(other key) bool { return k.label == other.label && sameLook(k.Thumbnailer, other.Thumbnailer) }
			if slices.ContainsFunc(all, matches) {
				continue
			}
			if slices.ContainsFunc(before, func(other key) bool { return k.label == other.label || sameLook(k.Thumbnailer, other.Thumbnailer) }) {
				return nil
			}
			all = append(all, k)
		}
	}
	return all
}

func sameLook(a, b plot.Thumbnailer) bool {
	if x, ok := a.(sample); ok {
		y, ok := b.(sample)
		return ok && x.Style == y.Style && x.Colour == y.Colour
	}
	return a == b
}

// drawPanels draws the panels in their grid, and returns the area that their data span.
func (f *Figure) drawPanels(c draw.Canvas) (data vg.Rectangle) {
	tiles, shared := draw.Tiles{Rows: f.rows(), Cols: f.columns}, len(f.keys()) > 0
	for i, panel := range f.panels {
		area := panel.drawParts(tiles.At(c, i%f.columns, i/f.columns), !shared)
		if data.Min = area.Min; i == 0 {
			data.Max = area.Max
		}
	}
	return data
}
