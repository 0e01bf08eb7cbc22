// Package figure draws riskkit's dataframes.
//
//   - Any columns: [Chart], of series such as [Line], [Dots] and [Band]; [HeatMap]
//   - Bars by name: [Compare], [Stacked], [Ranking]
//   - Results: [Distribution], [Sweep]
//   - Networks: [Network], [Cascade], [Matrix]
//   - Several at once: [Series.By], [Facets], [Panels]
//
// A [Figure] is a gonum plot, to be adjusted like any other, that also keeps
// its legend and colour bar clear of the data. If it could not be made, it holds
// the error, which showing or saving it reports. So does a call that cannot apply
// to it, such as LogX on a network. Colours are from the palette of
// Okabe and Ito, and from viridis; both are safe for colour-blind readers.
package figure

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A Figure is a plot and its size. Its methods change it and return it, so that they chain.
type Figure struct {
	*plot.Plot
	Width, Height vg.Length

	err      error
	subtitle string
	caption  string
	remarks  []string // on what the figure leaves out, or where its data come from
	legend   []key

	chart       chart.Chart
	follows     bool       // whether the axes are fitted to the chart's data, which those of a heat map or bars are not
	fitted      [4]float64 // their ends after the last fit, by which a change that the user made through gonum shows
	annotations []annotation

	bars    barChart
	heat    *heat
	bar     *plot.Plot // a colour bar
	drawing *drawing

	panels  []*Figure
	columns int     // of panels
	shared  [2]bool // whether the panels have one range, in each direction
}

// A key is one entry of a legend.
type key struct {
	label string
	plot.Thumbnailer
}

func textStyle(size vg.Length) text.Style {
	return text.Style{
		Color: chart.Ink, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: anyScript{text.Plain{Fonts: font.DefaultCache}}, YAlign: draw.YCenter,
	}
}

func newPlot(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(12).Font, 6
	p.X.Label.Text, p.Y.Label.Text = names.Printable(xLabel), names.Printable(yLabel)
	p.Title.TextStyle.Handler = textStyle(12).Handler
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding = textStyle(11).Font, 4
		axis.Tick.Label.Font, axis.Tick.Length, axis.Padding = textStyle(10).Font, 4, 0
		axis.Tick.Marker = ticker{}
		axis.Label.TextStyle.Handler, axis.Tick.Label.Handler = p.Title.TextStyle.Handler, p.Title.TextStyle.Handler
	}
	return p
}

// From makes a figure of a gonum plot, so that it can be shown and saved like the others.
func From(p *plot.Plot) *Figure {
	if p == nil {
		return From(plot.New()).fail(errors.New("the plot is nil"))
	}
	return &Figure{Plot: p, Width: 6 * vg.Inch, Height: 4 * vg.Inch}
}

func (f *Figure) fail(errs ...error) *Figure {
	f.err = cmp.Or(f.err, cmp.Or(errs...))
	return f
}

// Err returns the first error met in making the figure.
func (f *Figure) Err() error {
	if f == nil || f.Plot == nil {
		return errors.New("the figure is empty")
	}
	err := f.err
	for _, panel := range f.panels {
		err = cmp.Or(err, panel.Err())
	}
	return cmp.Or(err, f.checkAxes())
}

// Titled sets the title.
func (f *Figure) Titled(title string) *Figure {
	f.Title.Text = names.Printable(title)
	return f
}

// Titledf sets a title that is formatted as by [fmt.Sprintf], so that it can follow the parameters.
func (f *Figure) Titledf(format string, args ...any) *Figure {
	return f.Titled(fmt.Sprintf(format, args...))
}

// Subtitled sets a smaller, grey line under the title.
func (f *Figure) Subtitled(subtitle string) *Figure {
	f.subtitle = names.Printable(subtitle)
	return f
}

// Caption sets a line of small print under the figure.
func (f *Figure) Caption(caption string) *Figure {
	f.caption = names.Printable(caption)
	return f
}

// Sized sets the width and height in inches.
func (f *Figure) Sized(width, height float64) *Figure {
	f.Width, f.Height = vg.Length(width)*vg.Inch, vg.Length(height)*vg.Inch
	return f
}

// String describes the figure in a line.
func (f *Figure) String() string {
	if err := f.Err(); err != nil {
		return "error: " + err.Error()
	}
	return strings.Join(append([]string{"Figure: " + f.summary()}, f.Notes()...), "\n")
}

func (f *Figure) summary() string {
	var parts []string
	for _, panel := range f.panels {
		parts = append(parts, panel.summary())
	}
	axes := strings.Join(slices.DeleteFunc([]string{f.Y.Label.Text, f.X.Label.Text}, func(s string) bool { return s == "" }), " against ")
	return cmp.Or(f.Title.Text, strings.Join(parts, "; "), axes, "a drawing")
}

// credit says under the figure that its data come from a reconstructed network.
func (f *Figure) credit(data *frame.Frame) {
	if note.Of(data).Has(note.Reconstructed) {
		f.remark("Uses loans reconstructed from totals.")
	}
}

func (f *Figure) remark(remarks ...string) {
	for _, remark := range remarks {
		if !slices.Contains(f.remarks, remark) {
			f.remarks = append(f.remarks, remark)
		}
	}
}

// numbers reads several columns of a frame.
func numbers(f *frame.Frame, wanted ...string) ([][]float64, error) {
	columns := make([][]float64, len(wanted))
	for i, name := range wanted {
		var err error
		if columns[i], err = f.Floats(name); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// Label is the axis label for one of riskkit's columns: "Leverage ratio Λ" for leverage.
func Label(column string) string { return names.Column(column) }
