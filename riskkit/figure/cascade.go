package figure

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

const (
	mostColumns   = 8
	mostInColumn  = 30
	mostSurvivors = 4 // in a column
)

// Cascade draws the banks that a shock brings down, in columns by their distance
// from it, with the survivors that lose most. A line's width shows the loss that
// a debtor passes on. It takes the tables of Network.Loans and riskkit.Clear, of
// any size, and says under the drawing what it leaves out.
func Cascade(loans, cleared *frame.Frame) *Figure {
	f := drawingFigure("Distance from the shock")
	d, drawingErr := newDrawing(loans, cleared)
	columns, err := numbers(cleared, "distance", "loss", "debt_value")
	if f.fail(drawingErr, err).err != nil {
		return f
	}
	c := &cascade{drawing: d, shown: make([]bool, len(d.banks))}
	for i, l := range d.links {
		d.links[i].amount = l.amount * (1 - columns[2][l.borrower])
	}
	d.links = slices.DeleteFunc(d.links, func(l link) bool { return !(l.amount > 0) })
	hidden := c.choose(columns[0], columns[1])
	if len(c.columns) == 0 {
		return f.fail(errors.New("no bank is shocked, so there is no cascade to draw"))
	}
	c.arrange()
	f.Add(c)
	var ticks plot.ConstantTicks
	tallest := 0
	for i, column := range c.columns {
		ticks, tallest = append(ticks, plot.Tick{Value: float64(i), Label: strconv.Itoa(i)}), max(tallest, len(column))
	}
	f.X.Tick.Marker, f.X.Min, f.X.Max = ticks, -0.65, float64(len(c.columns))-0.3
	f.Width, f.Height = min(9, max(6, 1+2*vg.Length(len(c.columns))))*vg.Inch, max(3*vg.Inch, vg.Length(120+15*tallest))
	f.credit(loans.Notes())
	for fate, noun := range []string{safe: "safe bank", failed: "failed bank"} {
		if hidden[fate] > 0 {
			f.caption = strings.TrimSpace("Not shown: " + words.Count(hidden[fate], noun) + " with a loss. " + f.caption)
		}
	}
	return f
}

type cascade struct {
	*drawing
	columns [][]int
	shown   []bool
}

// choose fills the columns, worst hit first, and counts the banks left out by their fate.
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

// arrange sets each bank level with the debtors that cost it most.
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
		level := func(i int) float64 { return math.Round(1e6 * pull[i] / weight[i]) }
		slices.SortStableFunc(column, func(i, j int) int { return cmp.Compare(level(j), level(i)) })
		for row, i := range column {
			c.banks[i].x, c.banks[i].y, placed[i] = float64(distance), 1-(float64(row)+0.5)/float64(len(column)), true
		}
	}
}

func (c *cascade) Plot(canvas draw.Canvas, p *plot.Plot) {
	const radius = 4.5
	toX, _ := p.Transforms(&canvas)
	at := func(i int) vg.Point { return vg.Point{X: toX(c.banks[i].x), Y: canvas.Y(c.banks[i].y)} }
	largest := 0.0
	for _, l := range c.links {
		largest = max(largest, l.amount)
	}
	for _, l := range c.links {
		from, to := at(l.borrower), at(l.lender)
		if to.X < from.X {
			continue // losses that flow back would hide those that flow out
		}
		bend := vg.Point{X: (to.X - from.X) / 2}
		first, second := from.Add(bend), to.Sub(bend)
		if bend.X == 0 {
			bend.X = 8 + distance(from, to)/5
			first, second = from.Sub(bend), to.Sub(bend)
		}
		var curve vg.Path
		curve.Move(from)
		curve.CubeTo(first, second, to)
		share := math.Sqrt(l.amount / largest)
		canvas.SetLineStyle(draw.LineStyle{Color: faded(grey, uint8(70+110*share)), Width: vg.Length(0.3 + 3*share)})
		canvas.Stroke(curve)
	}
	for _, i := range slices.Concat(c.columns...) {
		c.banks[i].fate.draw(&canvas, at(i), radius)
		offset, align := vg.Point{X: radius + 3}, draw.XLeft
		if c.banks[i].x == 0 { // every line leaves to the right of it
			offset, align = offset.Scale(-1), draw.XRight
		}
		drawName(canvas, c.banks[i].name, at(i).Add(offset), align)
	}
}
