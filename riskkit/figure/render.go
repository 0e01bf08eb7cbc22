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

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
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

func (f *Figure) write(w io.Writer, format string, dpi int) (err error) {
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
	defer func() {
		if cause := recover(); cause != nil { // gonum panics on some settings that a user can make
			err = fmt.Errorf("the figure cannot be drawn: %v", cause)
		}
	}()
	f.Draw(draw.New(canvas))
	_, err = canvas.WriteTo(w)
	return err
}

// Draw draws the whole figure on a gonum canvas.
func (f *Figure) Draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	f.drawParts(c, true)
}

func (f *Figure) drawParts(c draw.Canvas, withLegend bool) {
	const margin = 6
	c = draw.Crop(c, margin, -margin, margin, -margin)
	if f.caption != "" {
		style := textStyle(8.5)
		style.Color = grey
		c.FillText(style, vg.Point{X: c.Min.X, Y: c.Min.Y + 4}, f.caption)
		c = draw.Crop(c, 0, 0, 12, 0)
	}
	if f.panels != nil {
		f.drawPanels(c)
		return
	}
	if withLegend {
		c = drawLegend(c, f.legend)
	}
	const barWidth = 62
	whole := c
	if f.bar != nil {
		c = draw.Crop(c, 0, -barWidth, 0, 0)
	}
	f.repairAxes()
	data := drawPlot(f.Plot, c)
	if f.bar != nil {
		whole.Min, whole.Max.Y = vg.Point{X: c.Max.X + 10, Y: data.Min.Y}, data.Max.Y
		drawPlot(f.bar, whole)
	}
}

// drawPlot draws a plot and returns its data area. On a log axis gonum makes
// room for the label as if it stood at the arithmetic middle, which shrinks the
// plot, so such labels are drawn here.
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
		c.FillText(style, vg.Point{X: c.Min.X + style.Height(p.Y.Label.Text) - style.FontExtents().Descent, Y: data.Center().Y}, p.Y.Label.Text)
	}
	return data
}

func (f *Figure) drawPanels(c draw.Canvas) {
	if f.Title.Text != "" {
		c.FillText(f.Title.TextStyle, vg.Point{X: c.Center().X, Y: c.Max.Y}, f.Title.Text)
		c = draw.Crop(c, 0, 0, 0, -18)
	}
	first := f.panels[0].legend
	shared := !slices.ContainsFunc(f.panels, func(panel *Figure) bool {
		return !slices.EqualFunc(first, panel.legend, func(a, b key) bool { return a.label == b.label && sameLook(a.Thumbnailer, b.Thumbnailer) })
	})
	if shared {
		c = drawLegend(c, first)
	}
	tiles := draw.Tiles{Rows: f.rows(), Cols: f.columns}
	for i, panel := range f.panels {
		panel.drawParts(tiles.At(c, i%f.columns, i/f.columns), !shared)
	}
}

func sameLook(a, b plot.Thumbnailer) bool {
	if x, ok := a.(*layer); ok {
		y, ok := b.(*layer)
		return ok && x.style == y.style && x.colour == y.colour
	}
	return a == b
}

// drawLegend sets the keys in centred rows along the bottom, and returns the space above.
func drawLegend(c draw.Canvas, keys []key) draw.Canvas {
	const swatch, gap, between, height = 20, 4, 14, 15
	if len(keys) == 0 {
		return c
	}
	style := textStyle(10)
	width := func(k key) vg.Length { return swatch + gap + style.Width(k.label) + between }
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
			k.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: vg.Point{X: at.X, Y: at.Y - 5}, Max: vg.Point{X: at.X + swatch, Y: at.Y + 5}}})
			c.FillText(style, vg.Point{X: at.X + swatch + gap, Y: at.Y + 1}, k.label)
			at.X += width(k)
		}
	}
	return draw.Crop(c, 0, 0, height*vg.Length(len(rows))+4, 0)
}
