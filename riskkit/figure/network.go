package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

const (
	mostDrawn, mostNamed = 500, 20 // banks
	longestLink          = 2 * vg.Inch
	mostPriced           = 24 // loans with their amounts written
)

var paidLink, unpaidLink = stroke{chart.RGB(0xb4b4b4), 0.8}, stroke{chart.RGB(0x9c4500), 1.3}

// Network draws every bank as shocked, failed or safe, and every loan as repaid
// or not, from the tables of Network.Loans and riskkit.Clear. With cleared nil,
// it draws the network before any shock.
//
// Up to 20 banks are named, and their loans are arrows from lender to borrower,
// unless all are equal and mutual. Up to 24 arrows carry their amounts and, if
// loans is a table from riskkit.Payments, what is paid where it falls short.
// A bank's size shows how much it lends and borrows. Among more than 20 banks, the
// shocked and the largest are named. It takes at most 500; for more, see [Cascade].
func Network(loans, cleared *frame.Frame) *Figure {
	f, calm := From(newPlot("", "")), cleared == nil
	f.HideX()
	if calm {
		cleared = untouched(loans)
	}
	d, err := newDrawing(loans, cleared)
	if err != nil {
		return f.fail(err)
	}
	if len(d.banks) == 0 || len(d.banks) > mostDrawn {
		return f.fail(fmt.Errorf("cannot draw %s: it takes from 1 to %d, and Cascade draws the part of a larger network that a shock reaches",
			words.Count(len(d.banks), "bank"), mostDrawn))
	}
	n := newWholeNetwork(d)
	f.show(d, n)
	if f.legend = append(f.legend, key{"Repaid in full", paidLink}, key{"Not repaid in full", unpaidLink}); calm {
		f.legend = nil
	}
	switch {
	case n.arrows && len(d.links) <= mostPriced && d.paid != nil:
		f.remark("An arrow runs from lender to borrower, and carries the amount lent, with any short payment.")
	case n.arrows && len(d.links) <= mostPriced:
		f.remark("An arrow runs from lender to borrower, and carries the amount lent.")
	case n.arrows:
		f.remark("An arrow runs from lender to borrower.")
	case len(d.banks) > mostNamed:
		f.remark("A larger dot is a bank that lends and borrows more.")
	case len(d.links) > 0:
		f.remark("A line is a loan of " + names.Amount(d.links[0].amount) + " each way.")
	}
	width, height := d.extent()
	f.credit(loans)
	return f.Sized(6, min(4.8, 2.1+4*height/width))
}

func (d *drawing) extent() (width, height float64) {
	width, height = 1e-9, 1e-9 // so that one bank, or a row of them, can be scaled
	for _, b := range d.banks {
		width, height = max(width, b.x), max(height, b.y)
	}
	return width, height
}

// A wholeNetwork is the plotter of [Network].
type wholeNetwork struct {
	*drawing
	lent   map[[2]int]float64 // by lender and borrower
	layout layout.Drawing
	arrows bool
}

func newWholeNetwork(d *drawing) wholeNetwork {
	n := wholeNetwork{drawing: d, lent: map[[2]int]float64{}}
	var loans []layout.Loan
	for _, l := range d.links {
		loans = append(loans, layout.Loan{Lender: l.lender, Borrower: l.borrower, Amount: l.amount})
		n.lent[[2]int{l.lender, l.borrower}] += l.amount
	}
	n.layout = layout.Network(len(d.banks), loans)
	for i, p := range n.layout.Points {
		d.banks[i].x, d.banks[i].y = p.X, p.Y
	}
	alike := !slices.ContainsFunc(d.links, func(l link) bool {
		return l.amount != d.links[0].amount || n.lent[[2]int{l.borrower, l.lender}] != l.amount
	})
	n.arrows = len(d.banks) <= mostNamed && (!alike || d.paid != nil && len(d.links) <= mostPriced)
	return n
}

func (n wholeNetwork) Plot(c draw.Canvas, _ *plot.Plot) {
	named := len(n.banks) <= mostNamed
	radius := max(2, min(8, min(c.Size().X, c.Size().Y)/vg.Length(7*math.Sqrt(float64(len(n.banks))))))
	room := c.Size().Sub(vg.Point{X: 16, Y: 16})
	if named {
		room = c.Size().Sub(vg.Point{X: 70, Y: 40})
	}
	width, height := n.extent()
	scale := min(room.X/vg.Length(width), room.Y/vg.Length(height), longestLink)
	at := func(i int) vg.Point {
		return c.Center().Add(vg.Point{X: vg.Length(n.banks[i].x - width/2), Y: vg.Length(n.banks[i].y - height/2)}.Scale(scale))
	}
	page := &page{Canvas: c}
	sizeOf := func(i int) vg.Length { return radius * vg.Length(n.layout.Sizes[i]) }
	middles := n.drawLinks(page, at, sizeOf)
	for i, b := range n.banks {
		size := sizeOf(i)
		b.fate.draw(&c, at(i), size)
		corner := vg.Point{X: size, Y: size}.Scale(0.7)
		page.labels = append(page.labels, vg.Rectangle{Min: at(i).Sub(corner), Max: at(i).Add(corner)})
	}
	for _, i := range n.toName() {
		page.write(n.banks[i].label("\n"), chart.Ink, sizeOf(i)+3, at(i))
	}
	if n.arrows && len(n.links) <= mostPriced {
		for i, l := range n.links {
			amount := names.Amount(l.amount)
			if n.paid != nil && l.unpaid > 0 {
				amount += ",\npaid " + names.Amount(n.paid[i])
			}
			page.write(amount, chart.Ink, 0, middles[i]...)
		}
	}
}

// toName returns all the banks of a small network. Of a larger one, it returns the shocked banks and then the largest,
// unless their names are only numbers.
func (n wholeNetwork) toName() (order []int) {
	const mostOfMany = 10
	var all []string
	for i, b := range n.banks {
		order, all = append(order, i), append(all, b.name)
	}
	if len(n.banks) <= mostNamed {
		return order
	} else if names.Serial(all) {
		return nil
	}
	slices.SortStableFunc(order, func(i, j int) int {
		// Dividing by the last fate gives 1 for a shocked bank, and 0 for any other.
		return cmp.Or(cmp.Compare(n.banks[j].fate/shocked, n.banks[i].fate/shocked), cmp.Compare(n.layout.Sizes[j], n.layout.Sizes[i]))
	})
	return order[:min(len(order), mostOfMany)]
}

// drawLinks draws the loans, with those that are not repaid in full on top. For each arrow, it returns the places at
// which its amount could be written.
func (n wholeNetwork) drawLinks(p *page, at func(int) vg.Point, sizeOf func(int) vg.Length) [][]vg.Point {
	middles := make([][]vg.Point, len(n.links))
	for _, look := range []stroke{paidLink, unpaidLink} {
		style := look.style()
		if len(n.banks) > mostNamed {
			style.Width *= 0.6
		}
		for i, l := range n.links {
			from, to := at(l.lender), at(l.borrower)
			if style.Color = look.colour; n.layout.Minor[i] && !n.arrows {
				style.Color = chart.Faded(look.colour, 50)
			}
			switch {
			case (l.unpaid != 0) != (look == unpaidLink) || from == to:
			case n.arrows:
				_, mutual := n.lent[[2]int{l.borrower, l.lender}]
				middles[i] = p.arrow(style, from, to, sizeOf(l.borrower)+2, mutual)
			default:
				p.StrokeLines(style, []vg.Point{from, to})
				if len(n.banks) <= mostNamed {
					p.avoidLine(from, to)
				}
			}
		}
	}
	return middles
}

// arrow draws an arrow that stops a gap short of its target. A bent one curves to its right, to pass one that comes the
// other way. It returns some points on the arrow, from the middle outwards.
func (p *page) arrow(style draw.LineStyle, from, to vg.Point, gap vg.Length, bent bool) []vg.Point {
	const steps, head = 60, 7
	control := from.Add(to).Scale(0.5)
	if way := to.Sub(from); bent {
		control = control.Add(vg.Point{X: way.Y, Y: -way.X}.Scale(0.17))
	}
	along := func(t vg.Length) vg.Point {
		return from.Scale((1 - t) * (1 - t)).Add(control.Scale(2 * t * (1 - t))).Add(to.Scale(t * t))
	}
	line := []vg.Point{from}
	for i := vg.Length(1); i < steps && (i == 1 || distance(along(i/steps), to) > gap+head); i++ {
		line = append(line, along(i/steps))
	}
	neck := line[len(line)-1]
	way := to.Sub(neck).Scale(1 / distance(to, neck))
	tip, wing := to.Sub(way.Scale(gap)), vg.Point{X: way.Y, Y: -way.X}.Scale(0.42*head)
	base := tip.Sub(way.Scale(head))
	p.StrokeLines(style, append(line, base))
	p.FillPolygon(style.Color, []vg.Point{tip, base.Add(wing), base.Sub(wing)})
	p.ink = append(append(p.ink, line...), tip)
	return []vg.Point{along(0.5), along(0.4), along(0.6), along(0.3)}
}
