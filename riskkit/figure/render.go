package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

const (
	screenDPI = 105
	printDPI  = 200
)

// PNG draws the figure at screen resolution.
func (f *Figure) PNG() ([]byte, error) {
	var out bytes.Buffer
	err := f.write(&out, ".png", screenDPI)
	return out.Bytes(), err
}

// Save writes a .png, .svg or .pdf file, whole or not at all, creating missing folders.
func (f *Figure) Save(path string) error {
	return atomicfile.Write(path, func(w io.Writer) error { return f.write(w, strings.ToLower(filepath.Ext(path)), printDPI) })
}

func (f *Figure) write(w io.Writer, format string, dpi int) error {
	if err := f.Err(); err != nil {
		return err
	}
	if !(min(f.Width, f.Height) >= vg.Inch && max(f.Width, f.Height) <= 60*vg.Inch) {
		return fmt.Errorf("a figure of %.3g by %.3g inches: each side must be from 1 to 60", f.Width/vg.Inch, f.Height/vg.Inch)
	}
	var canvas vg.CanvasWriterTo
	switch format {
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.Width, f.Height), vgimg.UseDPI(dpi))}
	case ".svg":
		canvas = vgsvg.New(f.Width, f.Height)
	case ".pdf":
		canvas = outlined{vgpdf.New(f.Width, f.Height)}
	default:
		return fmt.Errorf("%q is not .png, .svg or .pdf", format)
	}
	if err := safely(func() { f.Draw(draw.New(canvas)) }); err != nil {
		return err
	}
	_, err := canvas.WriteTo(w)
	return err
}

// safely reports a panic as an error. Gonum panics on some settings that a user can make.
func safely(drawing func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the figure cannot be drawn: %v", cause)
		}
	}()
	drawing()
	return nil
}

// Draw draws the whole figure on a gonum canvas.
func (f *Figure) Draw(c draw.Canvas) {
	const margin = 6
	c.SetColor(color.White)
	c.Fill(c.Path())
	small := f.smallPrint()
	if _, keepsText := c.Canvas.(*vgsvg.Canvas); !keepsText {
		c.Canvas, small = lettered{c.Canvas}, append(small, f.Notes()...)
	}
	style := textStyle(8.5)
	style.Color = chart.Slate
	for _, line := range slices.Backward(wrap(strings.Join(small, " "), style, c.Size().X-2*margin)) {
		c.FillText(style, c.Min.Add(vg.Point{X: margin, Y: margin + 4}), line)
		c = draw.Crop(c, 0, 0, 12, 0)
	}
	f.drawParts(c, true)
}

// smallPrint gathers the captions and remarks of the figure and its panels, each once.
func (f *Figure) smallPrint() []string {
	var all Figure
	if caption := f.caption; caption != "" {
		if last, _ := utf8.DecodeLastRuneInString(caption); !strings.ContainsRune(".!?", last) {
			caption += "." // it may run on into a remark
		}
		all.remark(caption)
	}
	all.remark(f.remarks...)
	for _, panel := range f.panels {
		all.remark(panel.smallPrint()...)
	}
	return all.remarks
}

// drawParts draws all but the small print, and returns the area of the data.
func (f *Figure) drawParts(c draw.Canvas, withLegend bool) (data vg.Rectangle) {
	const margin, barWidth = 6, 62
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if withLegend {
		c = drawLegend(c, f.keys())
	}
	f.repairAxes()
	f.slantCategories(c.Size().X)
	body := f.Plot
	if f.panels != nil || f.subtitle != "" {
		bare := *f.Plot
		c, bare.Title.Text, body = f.drawHeading(c), "", &bare
	}
	whole := c
	if f.bar != nil {
		c = draw.Crop(c, 0, -barWidth, 0, 0)
	}
	if f.panels != nil {
		data = f.drawPanels(c)
	} else {
		area := drawPlot(body, c)
		f.annotate(area)
		data = area.Rectangle
	}
	if f.bar != nil {
		whole.Min, whole.Max.Y = vg.Point{X: c.Max.X + 10, Y: data.Min.Y}, data.Max.Y
		drawPlot(f.bar, whole)
	}
	return data
}

// drawHeading writes the title and subtitle, and returns the space below them.
func (f *Figure) drawHeading(c draw.Canvas) draw.Canvas {
	if f.Title.Text != "" {
		c.FillText(f.Title.TextStyle, vg.Point{X: c.Center().X, Y: c.Max.Y}, f.Title.Text)
		c = draw.Crop(c, 0, 0, 0, -18)
	}
	style := textStyle(9.5)
	style.Color, style.XAlign = chart.Slate, draw.XCenter
	for _, line := range wrap(f.subtitle, style, c.Size().X) {
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y - 3}, line)
		c = draw.Crop(c, 0, 0, 0, -14)
	}
	return c
}

// drawPlot draws a plot and returns the area of its data.
//
// Gonum leaves room for the label of a log axis as if it stood at the arithmetic middle of the range. That is near the
// top, so the plot shrinks. Such labels are therefore hidden from gonum, and drawn here.
func drawPlot(p *plot.Plot, c draw.Canvas) draw.Canvas {
	bare := *p
	for _, axis := range []*plot.Axis{&bare.X, &bare.Y} {
		if isLog(axis) && axis.Label.Text != "" {
			axis.Label.Text = " "
		}
	}
	bare.Draw(c)
	data := bare.DataCanvas(c)
	if style := p.X.Label.TextStyle; bare.X.Label.Text != p.X.Label.Text {
		c.FillText(style, vg.Point{X: data.Center().X, Y: c.Min.Y + style.FontExtents().Descent}, p.X.Label.Text)
	}
	if style := p.Y.Label.TextStyle; bare.Y.Label.Text != p.Y.Label.Text {
		style.Rotation += math.Pi / 2
		baseline := c.Min.X + style.Height(p.Y.Label.Text) - style.FontExtents().Descent
		c.FillText(style, vg.Point{X: baseline, Y: data.Center().Y}, p.Y.Label.Text)
	}
	return data
}

// drawLegend sets the keys in centred rows along the bottom, and returns the space above.
func drawLegend(c draw.Canvas, keys []key) draw.Canvas {
	const thumbnail, gap, between, height = 20, 4, 14, 15
	if len(keys) == 0 {
		return c
	}
	style := textStyle(10)
	width := func(k key) vg.Length { return thumbnail + gap + style.Width(k.label) + between }
	rows, widths := [][]key{nil}, []vg.Length{-between}
	for _, k := range keys {
		if last := len(rows) - 1; rows[last] != nil && widths[last]+width(k) > c.Size().X {
			rows, widths = append(rows, nil), append(widths, -between)
		}
		rows[len(rows)-1] = append(rows[len(rows)-1], k)
		widths[len(rows)-1] += width(k)
	}
	for i, row := range rows {
		at := vg.Point{X: c.Center().X - widths[i]/2, Y: c.Min.Y + height*(vg.Length(len(rows)-i)-0.5)}
		for _, k := range row {
			k.Thumbnail(&draw.Canvas{Canvas: c.Canvas,
				Rectangle: vg.Rectangle{Min: vg.Point{X: at.X, Y: at.Y - 5}, Max: vg.Point{X: at.X + thumbnail, Y: at.Y + 5}}})
			c.FillText(style, vg.Point{X: at.X + thumbnail + gap, Y: at.Y + 1}, k.label)
			at.X += width(k)
		}
	}
	return draw.Crop(c, 0, 0, height*vg.Length(len(rows))+4, 0)
}
