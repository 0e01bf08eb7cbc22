package figure

import (
	"image/color"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// printable removes what XML cannot hold. The SVG canvas escapes the rest.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, s)
}

// shortName fits a bank's name beside a bar or a node.
func shortName(name string) string {
	const most = 28
	if r := []rune(name); len(r) > most {
		name = string(r[:most-1]) + "…"
	}
	return printable(name)
}

// powers sets "10^−3" with a raised exponent, for which the font has no characters.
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
