package explore

import (
	"cmp"
	"image"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

const (
	planWidth    = 700 // pixels; a network has no axis, so it can be wider than a chart
	nameSize     = 11  // pixels
	mostNumbered = 30  // banks that are large enough to hold a name of two letters
)

// A plan is where the banks stand, in pixels from the top left.
type plan struct {
	x, y, radius []float64
	height       float64
	names        []string
	loans        []layout.Loan
	minor        []bool
}

// plan scales the layout to the explorer's width, and to at most the given height. To use the width it may stretch the
// layout sideways, but only so far.
func (v *network) plan(height int) plan {
	const margin, longestLink, mostStretch = 22, 220, 2.6
	size, points := len(v.banks), v.layout.Points
	p := plan{loans: v.loans, minor: v.layout.Minor, names: names.Short(v.banks)}
	p.x, p.y = each(size, func(i int) float64 { return points[i].X }), each(size, func(i int) float64 { return points[i].Y })
	wide, tall := max(slices.Max(p.x), 1e-9), max(slices.Max(p.y), 1e-9)
	across := min((planWidth-4*margin)/wide, longestLink)
	down := min(across, float64(height-headline-2*margin)/tall)
	across, p.height = min(across, mostStretch*down), math.Round(headline+2*margin+down*tall)
	usual := max(3, min(11, 46/math.Sqrt(float64(size))))
	for i := range size {
		p.x[i], p.y[i] = math.Round(planWidth/2+(p.x[i]-wide/2)*across), math.Round(p.height-margin-p.y[i]*down)
		if p.radius = append(p.radius, usual*v.layout.Sizes[i]); size <= mostNumbered {
			p.radius[i] = max(p.radius[i], 8)
		}
	}
	return p
}

// box is the pixels within some distances of a point.
func box(x, y, across, up float64) image.Rectangle {
	return image.Rect(int(x-across), int(y-up), int(x+across), int(y+up))
}

// placeNames returns the offset of each name from its bank, and 1 for each name that is shown. The largest banks choose
// first. A name goes on the side that points furthest away from the bank's loans, and covers no other bank or name. In
// a crowded network, a name with no free side is left out, and so are names that are only numbers.
func (p plan) placeNames() (dx, dy []float64, named []int) {
	size := len(p.x)
	taken := each(size, func(i int) image.Rectangle { return box(p.x[i], p.y[i], 0.8*p.radius[i], 0.8*p.radius[i]) })
	directions := make([][]float64, size)
	for i, l := range p.loans {
		if angle := math.Atan2(p.y[l.Borrower]-p.y[l.Lender], p.x[l.Borrower]-p.x[l.Lender]); !p.minor[i] {
			directions[l.Lender] = append(directions[l.Lender], angle)
			directions[l.Borrower] = append(directions[l.Borrower], angle+math.Pi)
		}
	}
	order, page := upTo(size), image.Rect(0, headline-4, planWidth, int(p.height)+4)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.radius[j], p.radius[i]) })
	dx, dy, named = make([]float64, size), make([]float64, size), make([]int, size)
	serial := names.Serial(p.names)
	for _, i := range order {
		const covers = 10 // costs more than any direction
		across, up, least := float64(textWidth(p.names[i]))/2, nameSize/2.0, math.Inf(1)
		for _, side := range []float64{2, 6, 0, 4, 1, 3, 5, 7} { // below, above, right, left, and the corners
			sin, cos := math.Sincos(side * math.Pi / 4)
			gap, cost := p.radius[i]+4, 0.0
			x, y := math.Round(gap*cos+across*math.Round(cos)), math.Round(gap*sin+up*math.Round(sin))
			for _, angle := range directions[i] {
				cost = max(cost, math.Cos(angle-side*math.Pi/4))
			}
			if name := box(p.x[i]+x, p.y[i]+y, across, up); !name.In(page) || slices.ContainsFunc(taken, name.Overlaps) {
				cost += covers
			}
			if cost < least-0.01 {
				dx[i], dy[i], least = x, y, cost
			}
		}
		if least < covers && !serial || size <= mostNumbered {
			named[i], taken = 1, append(taken, box(p.x[i]+dx[i], p.y[i]+dy[i], across, up))
		}
	}
	return dx, dy, named
}

func (p plan) bankData() *dataset {
	d := &dataset{name: "banks"}
	d.addInts("bank", upTo(len(p.x)))
	d.add("x", p.x, 4)
	d.add("y", p.y, 4)
	d.add("radius", p.radius, 2)
	dx, dy, named := p.placeNames()
	d.add("dx", dx, 4)
	d.add("dy", dy, 4)
	d.addInts("named", named)
	return d
}

// drawn returns the numbers of the loans that are drawn, from the largest.
func (p plan) drawn() []int {
	order := upTo(len(p.loans))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.loans[j].Amount, p.loans[i].Amount) })
	return order[:min(len(order), mostLoans)]
}

// loanData runs each loan from the rim of its lender to that of its borrower, as the still picture does.
// Where two banks lend to each other, the loans run side by side.
func (p plan) loanData() *dataset {
	order := p.drawn()
	loans := chart.Pick(p.loans, order)
	drawn := map[[2]int]bool{}
	for _, l := range loans {
		drawn[[2]int{l.Lender, l.Borrower}] = true
	}
	ends := each(len(loans), func(i int) [4]float64 {
		from, to, aside := loans[i].Lender, loans[i].Borrower, 0.0
		sin, cos := math.Sincos(math.Atan2(p.y[to]-p.y[from], p.x[to]-p.x[from]))
		if drawn[[2]int{to, from}] && len(loans) <= fewLoans {
			aside = 3.5
		} else if drawn[[2]int{to, from}] {
			aside = 0.01
		}
		start, end := p.radius[from], -p.radius[to]-4
		return [4]float64{
			p.x[from] + start*cos - aside*sin, p.y[from] + start*sin + aside*cos,
			p.x[to] + end*cos - aside*sin, p.y[to] + end*sin + aside*cos,
		}
	})
	d := &dataset{name: "loans"}
	d.addInts("bank", each(len(loans), func(i int) int { return loans[i].Borrower }))
	d.addInts("lender", each(len(loans), func(i int) int { return loans[i].Lender }))
	d.add("amount", each(len(loans), func(i int) float64 { return loans[i].Amount }), 5)
	d.addInts("minor", each(len(loans), func(i int) int { return bit(p.minor[order[i]]) }))
	for j, field := range []string{"x", "y", "x2", "y2"} {
		d.add(field, each(len(loans), func(i int) float64 { return math.Round(10*ends[i][j]) / 10 }), 4)
	}
	return d
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
