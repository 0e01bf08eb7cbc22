package figure

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// These keep the names readable on one page.
const (
	mostColumns   = 8
	mostInColumn  = 30
	mostSurvivors = 4 // in a column
	cascadeRadius = 4.5
)

// Cascade draws the banks that a shock brings down, in columns by their distance
// from it, with the survivors that lose most. A line's width shows the loss that
// a debtor passes on. It takes the tables of Network.Loans and riskkit.Clear, of
// any size, and says under the drawing what it leaves out.
func Cascade(loans, cleared *frame.Frame) *Figure {
	f := From(newPlot("Distance from the shocked bank, in loans", ""))
	d, drawingErr := newDrawing(loans, cleared)
	columns, err := numbers(cleared, "distance", "loss", "debt_value")
	if f.fail(drawingErr, err).err != nil {
		return f
	}
	c := &cascade{drawing: d, shown: make([]bool, len(d.banks))}
	worst := make([]float64, len(d.banks))
	for i, l := range d.links {
		d.links[i].amount = l.amount * l.unpaid
		worst[l.lender] = max(worst[l.lender], d.links[i].amount)
	}
	d.links = slices.DeleteFunc(d.links, func(l link) bool { return !(l.amount > 0) })
	hidden := c.choose(columns[0], columns[1])
	if len(c.columns) == 0 {
		return f.fail(errors.New("no bank is shocked, so there is no cascade to draw"))
	}
	c.arrange()
	d.byDistance = true
	f.show(d, c)
	if c.thin(worst) {
		f.remark("Lines show each bank's largest loss and any others at least half as large, but none that flows back.")
	}
	if c.largest > 0 {
		f.legend = append(f.legend, key{"Loss of " + names.Amount(c.largest), lossStroke(1)},
			key{"Loss of " + names.Amount(c.largest/10), lossStroke(0.1)})
	}
	var ticks plot.ConstantTicks
	tallest := 0
	for i, column := range c.columns {
		ticks, tallest = append(ticks, plot.Tick{Value: float64(i), Label: strconv.Itoa(i)}), max(tallest, len(column))
	}
	f.X.Tick.Marker, f.X.Min, f.X.Max = ticks, -0.25, float64(len(c.columns))-0.75
	f.Width, f.Height = min(9, max(6.5, 1+2.2*vg.Length(len(c.columns))))*vg.Inch, max(3*vg.Inch, vg.Length(130+13*tallest))
	f.credit(loans)
	for fate, noun := range []string{safe: "safe bank", failed: "failed bank"} {
		if hidden[fate] > 0 {
			f.remark("Not shown: " + words.Count(hidden[fate], noun) + " with a loss.")
		}
	}
	return f
}

// A cascade is the plotter of [Cascade]. The amount of each of its links is the loss on the loan, and not the loan.
type cascade struct {
	*drawing
	columns [][]int // the banks at each distance, from the top
	shown   []bool  // for each bank, whether it is in a column
	largest float64 // of the losses drawn
}

// choose puts each bank that is shocked, fails or takes a loss into the column of its distance, the worst hit first. It
// counts the banks for which there is no room, by their fate.
func (c *cascade) choose(distances, losses []float64) (hidden [shocked + 1]int) {
	var order []int
	for i, b := range c.banks {
		if b.fate != safe || losses[i] > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Or(cmp.Compare(c.banks[j].fate, c.banks[i].fate), cmp.Compare(losses[j], losses[i]))
	})
	var columns [mostColumns][]int
	var survivors [mostColumns]int
	for _, i := range order {
		fate := c.banks[i].fate
		at := int(math.Min(distances[i], mostColumns))
		if !(distances[i] >= 0) || at == mostColumns || len(columns[at]) == mostInColumn || fate == safe && survivors[at] == mostSurvivors {
			hidden[min(fate, failed)]++
			continue
		}
		if fate == safe {
			survivors[at]++
		}
		columns[at], c.shown[i], c.columns = append(columns[at], i), true, columns[:max(at+1, len(c.columns))]
	}
	return hidden
}

// arrange orders each column so that few lines cross. A bank's place follows the mean height of its debtors in the
// earlier columns, weighted by what it loses on each.
func (c *cascade) arrange() {
	c.links = slices.DeleteFunc(c.links, func(l link) bool { return !c.shown[l.borrower] || !c.shown[l.lender] })
	placed := make([]bool, len(c.banks))
	for distance, column := range c.columns {
		pull, weight := map[int]float64{}, map[int]float64{}
		for _, l := range c.links {
			if placed[l.borrower] {
				pull[l.lender] += l.amount * c.banks[l.borrower].y
				weight[l.lender] += l.amount
			}
		}
		// Rounding lets banks with the same debtors tie, and so stay in order of their losses.
		level := func(i int) float64 { return math.Round(1e6 * pull[i] / weight[i]) }
		slices.SortStableFunc(column, func(i, j int) int { return cmp.Compare(level(j), level(i)) })
		for row, i := range column {
			c.banks[i].x, c.banks[i].y, placed[i] = float64(distance), 1-(float64(row)+0.5)/float64(len(column)), true
		}
	}
}

// thin drops the lines that would hide the rest: losses of less than half their lender's worst, and those that flow
// back to an earlier column. It reports whether there were any.
func (c *cascade) thin(worst []float64) bool {
	before := len(c.links)
	c.links = slices.DeleteFunc(c.links, func(l link) bool {
		return l.amount < worst[l.lender]/2 || c.banks[l.lender].x < c.banks[l.borrower].x
	})
	for _, l := range c.links {
		c.largest = max(c.largest, l.amount)
	}
	return len(c.links) < before
}

// lossStroke is the line for a share of the largest loss.
func lossStroke(share float64) stroke {
	return stroke{colour: chart.Faded(chart.Grey, 150), width: vg.Length(0.2 + 4*math.Sqrt(share))}
}

// nameStyle says where a bank's name stands from its dot, and how it is set.
func nameStyle(b bank) (offset vg.Point, style text.Style) {
	offset, style = vg.Point{X: cascadeRadius + 3}, textStyle(8.5)
	if b.x == 0 { // every line leaves to the right of it
		offset, style.XAlign = offset.Scale(-1), draw.XRight
	}
	return offset, style
}

// GlyphBoxes makes gonum leave room for the names.
func (c *cascade) GlyphBoxes(p *plot.Plot) (boxes []plot.GlyphBox) {
	for _, i := range slices.Concat(c.columns...) {
		offset, style := nameStyle(c.banks[i])
		boxes = append(boxes, plot.GlyphBox{X: p.X.Norm(c.banks[i].x), Y: 0.5,
			Rectangle: style.Rectangle(c.banks[i].label(": ")).Add(offset)})
	}
	return boxes
}

func (c *cascade) Plot(canvas draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&canvas)
	at := func(i int) vg.Point { return vg.Point{X: toX(c.banks[i].x), Y: canvas.Y(c.banks[i].y)} }
	for _, l := range c.links {
		from, to := at(l.borrower), at(l.lender)
		bend := vg.Point{X: (to.X - from.X) / 2}
		first, second := from.Add(bend), to.Sub(bend)
		if bend.X == 0 { // a line within one column bows out to the left
			bend.X = 8 + distance(from, to)/5
			first, second = from.Sub(bend), to.Sub(bend)
		}
		var curve vg.Path
		curve.Move(from)
		curve.CubeTo(first, second, to)
		canvas.SetLineStyle(lossStroke(l.amount / c.largest).style())
		canvas.Stroke(curve)
	}
	for _, i := range slices.Concat(c.columns...) {
		c.banks[i].fate.draw(&canvas, at(i), cascadeRadius)
		offset, style := nameStyle(c.banks[i])
		writeOnPale(canvas, style, c.banks[i].label(": "), at(i).Add(offset))
	}
}
