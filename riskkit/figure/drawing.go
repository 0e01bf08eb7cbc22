package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
)

// A fate is how a bank is drawn. The shapes differ as well as the colours.
type fate int

const (
	safe fate = iota
	failed
	shocked
)

func (f fate) draw(c *draw.Canvas, at vg.Point, radius vg.Length) {
	shape, fill := circle(at, radius), color.Color(rgb(0xcfe8f7))
	switch f {
	case failed:
		fill = vermilion
	case shocked:
		corner := vg.Point{X: radius, Y: radius}
		shape, fill = vg.Rectangle{Min: at.Sub(corner), Max: at.Add(corner)}.Path(), ink
	}
	c.SetColor(fill)
	c.Fill(shape)
	c.SetLineStyle(draw.LineStyle{Color: [...]color.Color{blue, rgb(0x803800), ink}[f], Width: 0.7})
	c.Stroke(shape)
}

func (f fate) Thumbnail(c *draw.Canvas) { f.draw(c, c.Center(), 4) }

type bank struct {
	name string
	fate fate
	x, y float64
}

// A link is a loan, in the direction that a loss travels.
type link struct {
	borrower, lender int
	amount           float64
}

// A drawing is banks and the loans between them.
type drawing struct {
	banks []bank
	links []link
}

func newDrawing(loans, cleared *frame.Frame) (*drawing, error) {
	names, e1 := cleared.Texts("bank")
	isShocked, e2 := cleared.Bools("shocked")
	hasFailed, e3 := cleared.Bools("failed")
	lenders, e4 := loans.Texts("lender")
	borrowers, e5 := loans.Texts("borrower")
	amounts, e6 := loans.Floats("amount")
	if err := cmp.Or(e1, e2, e3, e4, e5, e6); err != nil {
		return nil, err
	}
	d, index := &drawing{}, map[string]int{}
	for i, name := range names {
		b := bank{name: shortName(name)}
		if isShocked[i] {
			b.fate = shocked
		} else if hasFailed[i] {
			b.fate = failed
		}
		d.banks, index[name] = append(d.banks, b), i
	}
	for i, amount := range amounts {
		for _, name := range []string{lenders[i], borrowers[i]} {
			if _, ok := index[name]; !ok {
				return nil, fmt.Errorf("bank %s is in the loans but not in the clearing result", words.Quote(name))
			}
		}
		d.links = append(d.links, link{index[borrowers[i]], index[lenders[i]], amount})
	}
	return d, nil
}

func drawingFigure(xLabel string) *Figure {
	f := From(newPlot(xLabel, ""))
	f.legend = []key{{"Shocked", shocked}, {"Failed", failed}, {"Safe", safe}}
	f.HideY()
	return f
}

// Network draws every bank as shocked, failed or safe, from the tables of
// Network.Loans and riskkit.Clear. It names the banks if there are at most 20,
// and takes at most 500. For more, see [Cascade].
func Network(loans, cleared *frame.Frame) *Figure {
	const most = 500
	f := drawingFigure("")
	f.HideX()
	d, err := newDrawing(loans, cleared)
	if err != nil {
		return f.fail(err)
	}
	if len(d.banks) == 0 || len(d.banks) > most {
		return f.fail(fmt.Errorf("cannot draw %s: it takes from 1 to %d, and Cascade draws the part of a larger network that a shock reaches", words.Count(len(d.banks), "bank"), most))
	}
	var links [][2]int
	for _, l := range d.links {
		links = append(links, [2]int{l.lender, l.borrower})
	}
	for i, p := range layout.Place(len(d.banks), links) {
		d.banks[i].x, d.banks[i].y = p.X, p.Y
	}
	f.Add(wholeNetwork{d})
	width, height := d.extent()
	f.Width, f.Height = 4.6*vg.Inch, vg.Length(min(4, 1.6+3.2*height/width))*vg.Inch
	f.credit(loans.Notes())
	return f
}

func (d *drawing) extent() (width, height float64) {
	width, height = 1e-9, 1e-9 // so that one bank, or a row of them, can be scaled
	for _, b := range d.banks {
		width, height = max(width, b.x), max(height, b.y)
	}
	return width, height
}

type wholeNetwork struct{ *drawing }

func (n wholeNetwork) Plot(c draw.Canvas, _ *plot.Plot) {
	named := len(n.banks) <= 20
	radius, margin := max(2, min(8, min(c.Size().X, c.Size().Y)/vg.Length(7*math.Sqrt(float64(len(n.banks)))))), vg.Length(8)
	if named {
		margin = 26
	}
	width, height := n.extent()
	scale := min((c.Size().X-2*margin)/vg.Length(width), (c.Size().Y-2*margin)/vg.Length(height))
	at := func(i int) vg.Point {
		return c.Center().Add(vg.Point{X: vg.Length(n.banks[i].x - width/2), Y: vg.Length(n.banks[i].y - height/2)}.Scale(scale))
	}
	for _, carriesLoss := range []bool{false, true} {
		style := draw.LineStyle{Color: rgb(0xbbbbbb), Width: 0.6}
		if carriesLoss {
			style = draw.LineStyle{Color: rgb(0x555555), Width: 0.9}
		}
		for _, l := range n.links {
			if (n.banks[l.borrower].fate != safe) == carriesLoss {
				c.StrokeLines(style, []vg.Point{at(l.borrower), at(l.lender)})
			}
		}
	}
	for i, b := range n.banks {
		b.fate.draw(&c, at(i), radius)
		if named {
			drawName(c, b.name, at(i).Add(vg.Point{Y: -radius - 7}), draw.XCenter)
		}
	}
}

// drawName writes on a pale ground, so that links do not run through it.
func drawName(c draw.Canvas, name string, at vg.Point, align text.XAlignment) {
	style := textStyle(8.5)
	style.XAlign = align
	c.SetColor(color.NRGBA{R: 255, G: 255, B: 255, A: 215})
	box := style.Rectangle(name)
	c.Fill(vg.Rectangle{Min: at.Add(box.Min), Max: at.Add(box.Max)}.Path())
	c.FillText(style, at.Add(vg.Point{Y: 1}), name)
}
