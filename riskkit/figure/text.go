package figure

import (
	"fmt"
	"image/color"
	"slices"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/letters"
)

// anyScript is a text handler for gonum that measures and aligns each letter by the font that will draw it, which may
// be one of the system's.
type anyScript struct{ text.Plain }

func (h anyScript) Box(s string, f font.Font) (width, height, depth vg.Length) {
	_, height, depth = h.Plain.Box("", f)
	face := h.Fonts.Lookup(f, f.Size)
	for _, run := range letters.Set(s, face.Face).Runs {
		face.Face = run.Font
		width += face.Width(run.Text)
	}
	return width, height, depth
}

func (h anyScript) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	h.Plain.Draw(realigned{c, h, vg.Length(style.XAlign)}, s, style, at)
}

// realigned corrects gonum's alignment, which takes every letter's width from the main font.
type realigned struct {
	vg.Canvas
	handler anyScript
	align   vg.Length
}

func (c realigned) FillString(face font.Face, at vg.Point, s string) {
	width, _, _ := c.handler.Box(s, face.Font)
	at.X += c.align * (width - face.Width(s))
	c.Canvas.FillString(face, at, s)
}

// lettered is a canvas that draws each letter in a font that has it.
type lettered struct{ vg.Canvas }

func (c lettered) FillString(face font.Face, at vg.Point, s string) {
	for _, run := range letters.Set(s, face.Face).Runs {
		face.Face = run.Font
		c.Canvas.FillString(face, at, run.Text)
		at.X += face.Width(run.Text)
	}
}

// Notes says which letters a PNG or PDF of the figure cannot show properly, as
// the figure itself does in its last lines. Letters that the built-in font
// lacks, such as Chinese and Arabic ones, come from the system's fonts. An SVG
// file keeps its text, and leaves the fonts to its viewer.
func (f *Figure) Notes() (notes []string) {
	var record recorder.Canvas
	if f.Err() != nil || safely(func() { f.drawParts(draw.NewCanvas(&record, f.Width, f.Height), true) }) != nil {
		return nil
	}
	var missing []rune
	var unshaped []string
	for _, action := range record.Actions {
		if written, ok := action.(*recorder.FillString); ok {
			line := letters.Set(written.String, font.DefaultCache.Lookup(written.Font, written.Size).Face)
			missing, unshaped = append(missing, line.Missing...), append(unshaped, line.Unshaped...)
		}
	}
	if missing = slices.Compact(slices.Sorted(slices.Values(missing))); missing != nil {
		notes = append(notes, fmt.Sprintf("□ stands for %s that no installed font has, such as %U. Install the Noto fonts, or save as SVG.",
			words.Count(len(missing), "letter"), missing[0]))
	}
	for _, script := range slices.Compact(slices.Sorted(slices.Values(unshaped))) {
		notes = append(notes, script+" letters are not combined as they should be. Save as SVG for that.")
	}
	return notes
}

// wrap breaks text into lines at spaces.
func wrap(s string, style text.Style, width vg.Length) (lines []string) {
	for word := range strings.FieldsSeq(s) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// powers is a text handler that sets "10^−3" with a raised exponent, since the font lacks most superscripts.
type powers struct{ text.Plain }

const exponentSize = 0.75

func (h powers) Box(s string, f font.Font) (width, height, depth vg.Length) {
	base, exponent, _ := strings.Cut(s, "^")
	width, height, depth = h.Plain.Box(base, f)
	extra, _, _ := h.Plain.Box(exponent, font.From(f, exponentSize*f.Size))
	return width + extra, height, depth
}

func (h powers) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	base, exponent, _ := strings.Cut(s, "^")
	at.X += vg.Length(style.XAlign) * style.Width(s)
	at.Y += vg.Length(style.YAlign) * style.Height(s)
	style.XAlign, style.YAlign, style.Handler = text.XLeft, text.YBottom, h.Plain
	h.Plain.Draw(c, base, style, at)
	at = at.Add(vg.Point{X: style.Width(base), Y: 0.45 * style.Font.Size})
	style.Font.Size *= exponentSize
	h.Plain.Draw(c, exponent, style, at)
}

// outlined draws text as shapes, because gonum's PDF fonts hold only Western
// European letters, and no Greek.
type outlined struct{ vg.CanvasWriterTo }

// SetColor also works round the PDF canvas, which takes a colour's premultiplied
// values for plain ones, and so turns translucent colours grey.
func (c outlined) SetColor(colour color.Color) {
	if translucent, ok := colour.(color.NRGBA); ok {
		colour = color.RGBA(translucent)
	}
	c.CanvasWriterTo.SetColor(colour)
}

func (c outlined) FillString(face font.Face, at vg.Point, s string) {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.I(int(face.Face.UnitsPerEm()))
	point := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / vg.Length(em)))
	}
	for _, r := range s {
		// A character that the font lacks is glyph 0, an empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		var pen vg.Point
		for _, segment := range segments {
			to := point(segment.Args[0])
			switch segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(to)
			case sfnt.SegmentOpLineTo:
				path.Line(to)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				control := to.Scale(2.0 / 3)
				to = point(segment.Args[1])
				path.CubeTo(control.Add(pen.Scale(1.0/3)), control.Add(to.Scale(1.0/3)), to)
			case sfnt.SegmentOpCubeTo:
				to = point(segment.Args[2])
				path.CubeTo(point(segment.Args[0]), point(segment.Args[1]), to)
			}
			pen = to
		}
		at.X += face.Width(string(r))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
