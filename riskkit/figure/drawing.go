package figure

import (
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A fate is how a bank is drawn. The shapes differ as well as the colours.
type fate int

const (
	safe fate = iota
	failed
	shocked
)

func (f fate) draw(c *draw.Canvas, at vg.Point, radius vg.Length) {
	shape, fill := circle(at, radius), color.Color(chart.RGB(0xcfe8f7))
	switch f {
	case failed:
		fill = chart.Vermilion
	case shocked:
		corner := vg.Point{X: radius, Y: radius}
		shape, fill = vg.Rectangle{Min: at.Sub(corner), Max: at.Add(corner)}.Path(), chart.Ink
	}
	c.SetColor(fill)
	c.Fill(shape)
	c.SetLineStyle(draw.LineStyle{Color: [...]color.Color{chart.Blue, chart.RGB(0x803800), chart.Ink}[f], Width: 0.7})
	c.Stroke(shape)
}

func (f fate) Thumbnail(c *draw.Canvas) { f.draw(c, c.Center(), 4) }

type bank struct {
	name, note string
	fate       fate
	x, y       float64
}

// label is the bank's name, followed by the value that [Figure.Annotated] gave it, if any.
func (b bank) label(separator string) string {
	if b.note == "" {
		return b.name
	}
	return b.name + separator + b.note
}

// A link is a loan.
type link struct {
	borrower, lender int
	amount           float64
	unpaid           float64 // as a share; NaN if the borrower failed and no more is known
}

// A stroke is a kind of line, and its key in a legend.
type stroke struct {
	colour color.NRGBA
	width  vg.Length
}

func (s stroke) style() draw.LineStyle { return draw.LineStyle{Color: s.colour, Width: s.width} }

func (s stroke) Thumbnail(c *draw.Canvas) {
	c.StrokeLine2(s.style(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// A drawing is banks and the loans between them.
type drawing struct {
	banks   []bank
	links   []link
	paid    []float64    // on each link, if the loans say
	cleared *frame.Frame // a row for each bank

	byDistance bool // whether the horizontal axis is the distance from the shock
}

// newDrawing reads a table of loans and a clearing result. It takes each loan's unpaid share from the best source that
// there is: the loans' own payments, the borrower's debt_value, or merely the fact that the borrower failed.
func newDrawing(loans, cleared *frame.Frame) (*drawing, error) {
	banks, e1 := cleared.Texts("bank")
	isShocked, e2 := cleared.Bools("shocked")
	hasFailed, e3 := cleared.Bools("failed")
	lenders, e4 := loans.Texts("lender")
	borrowers, e5 := loans.Texts("borrower")
	amounts, e6 := loans.Floats("amount")
	if err := cmp.Or(e1, e2, e3, e4, e5, e6); err != nil {
		return nil, err
	}
	d, index := &drawing{cleared: cleared}, map[string]int{}
	for i, name := range names.Short(banks) {
		b := bank{name: name}
		if isShocked[i] {
			b.fate = shocked
		} else if hasFailed[i] {
			b.fate = failed
		}
		d.banks, index[banks[i]] = append(d.banks, b), i
	}
	values, noValues := cleared.Floats("debt_value")
	var owed []float64
	if payments, err := numbers(loans, "owed", "paid"); err == nil {
		owed, d.paid = payments[0], payments[1]
	}
	for i, amount := range amounts {
		for _, name := range []string{lenders[i], borrowers[i]} {
			if _, ok := index[name]; !ok {
				return nil, fmt.Errorf("bank %s is in the loans but not in the clearing result", words.Quote(name))
			}
		}
		l := link{borrower: index[borrowers[i]], lender: index[lenders[i]], amount: amount}
		switch {
		case d.paid != nil:
			if d.paid[i] < owed[i] {
				l.unpaid = 1 - d.paid[i]/owed[i]
			}
		case noValues == nil && values[l.borrower] < 1:
			l.unpaid = 1 - values[l.borrower]
		case noValues != nil && d.banks[l.borrower].fate != safe:
			l.unpaid = math.NaN()
		}
		d.links = append(d.links, l)
	}
	return d, nil
}

// untouched stands in for a clearing result where there has been no shock.
func untouched(loans *frame.Frame) *frame.Frame {
	lenders, _ := loans.Texts("lender") // newDrawing reports what is wrong with the loans
	borrowers, _ := loans.Texts("borrower")
	banks, _ := chart.Distinct(slices.Concat(lenders, borrowers))
	no := make([]bool, len(banks))
	return frame.New(frame.Texts("bank", banks), frame.Bools("shocked", no), frame.Bools("failed", no))
}

// show makes a drawing the figure's content.
func (f *Figure) show(d *drawing, plotter plot.Plotter) {
	f.drawing, f.legend = d, []key{{"Shocked", shocked}, {"Failed", failed}, {"Safe", safe}}
	f.Add(plotter)
	f.HideY()
}

// Annotated writes a column of the clearing result, such as net_worth, beside
// each name in a [Network] or a [Cascade].
func (f *Figure) Annotated(column string) *Figure {
	if f.drawing == nil {
		return f.fail(errors.New("only a drawing of a network or a cascade can be annotated"))
	}
	notes, err := chart.Readable(f.drawing.cleared, column)
	values, notNumbers := f.drawing.cleared.Floats(column)
	kind, _ := f.drawing.cleared.Kind(column)
	largest := 0.0
	for _, x := range values {
		if math.Abs(x) > largest {
			largest = math.Abs(x)
		}
	}
	for i, note := range notes {
		if notNumbers == nil && kind == frame.Float && note != "" {
			if note = names.Amount(values[i]); math.Abs(values[i]) < 1e-12*largest { // rounding error
				note = "0"
			}
		}
		f.drawing.banks[i].note = names.Printable(note)
	}
	f.remark("With each name: " + strings.ReplaceAll(column, "_", " ") + ".")
	return f.fail(err)
}
