package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Matrix draws the table of Network.Loans as a grid, with a row for each lender,
// a column for each borrower, and a blank where there is no loan. The banks that
// lend and borrow most come first, so networks with the same totals can be
// compared square by square. It names up to 20 banks, and takes at most 500.
func Matrix(loans *frame.Frame) *Figure {
	f := From(newPlot("Borrower", "Lender")).Sized(4.8, 3.9)
	d, err := newDrawing(loans, untouched(loans))
	if err != nil {
		return f.fail(err)
	}
	n := len(d.banks)
	if n < 2 || n > mostDrawn {
		return f.fail(fmt.Errorf("cannot draw a matrix of %s: it takes from 2 to %d", words.Count(n, "bank"), mostDrawn))
	}
	order, place := d.bySize(), make([]int, n)
	h, labels := &heat{}, []string{}
	for rank, i := range order {
		place[i], labels = rank, append(labels, d.banks[i].name)
		h.xs, h.z = append(h.xs, float64(rank)), append(h.z, slices.Repeat([]float64{math.NaN()}, n))
	}
	h.ys, h.squares = h.xs, true
	for _, l := range d.links {
		if square := &h.z[place[l.borrower]][n-1-place[l.lender]]; *square > 0 {
			*square += l.amount
		} else if l.amount > 0 {
			*square = l.amount
		}
	}
	f.addHeat(h, "Amount lent")
	f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = -0.5, float64(n)-0.5, -0.5, float64(n)-0.5
	f.X.Tick.Marker, f.Y.Tick.Marker = plot.ConstantTicks{}, plot.ConstantTicks{}
	if n <= mostNamed {
		f.chart.X.Names = slices.Clone(labels)
		f.X.Tick.Marker = ticker{Names: f.chart.X.Names}
		widest := vg.Length(0)
		for _, label := range labels {
			widest = max(widest, f.Y.Tick.Label.Width(label))
		}
		f.Width, f.Height = f.Width+widest, f.Height+widest
		slices.Reverse(labels)
		f.Y.Tick.Marker = ticker{Names: labels}
	}
	f.remark("The banks that lend and borrow most are at the top and on the left. White means no loan.")
	f.credit(loans)
	return f
}

// bySize orders the banks by what they lend and borrow. It compares six digits, so that a network and its
// reconstruction, whose totals differ by rounding errors, put tied banks in the same order.
func (d *drawing) bySize() (order []int) {
	sizes := make([]float64, len(d.banks))
	for _, l := range d.links {
		sizes[l.lender] += l.amount
		sizes[l.borrower] += l.amount
	}
	for i, size := range sizes {
		sizes[i], _ = strconv.ParseFloat(strconv.FormatFloat(size, 'e', 5, 64), 64)
		order = append(order, i)
	}
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(sizes[j], sizes[i]), cmp.Compare(d.banks[i].name, d.banks[j].name))
	})
	return order
}
