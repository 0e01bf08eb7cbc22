package figure

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
)

// spreadOut places the banks so that distances on the page follow distances in
// the network, by stochastic gradient descent on the stress (Zheng, Pawar and
// Goodman 2019, IEEE TVCG 25). Its seed is fixed, whereas gonum's layouts follow
// the random order of its graphs.
func (d *drawing) spreadOut() {
	const sweeps = 60
	pairs, longest := d.distances()
	random := rand.New(rand.NewPCG(1, 1))
	for i := range d.banks {
		d.banks[i].x, d.banks[i].y = random.Float64(), random.Float64()
	}
	for sweep := range sweeps {
		rate := longest * longest * math.Pow(0.05/(longest*longest), float64(sweep)/(sweeps-1))
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			a, b := &d.banks[p.a], &d.banks[p.b]
			dx, dy := a.x-b.x, a.y-b.y
			actual := max(math.Hypot(dx, dy), 1e-9)
			pull := min(1, rate/(p.wanted*p.wanted)) * (actual - p.wanted) / (2 * actual)
			a.x, a.y, b.x, b.y = a.x-pull*dx, a.y-pull*dy, b.x+pull*dx, b.y+pull*dy
		}
	}
	d.separate(pairs, 0.6*longest/math.Sqrt(float64(len(d.banks))))
	d.straighten()
}

type pair struct {
	a, b   int
	wanted float64
}

// distances puts banks that no path joins a little further apart than most that one does.
func (d *drawing) distances() (pairs []pair, longest float64) {
	g := simple.NewUndirectedGraph()
	for i := range d.banks {
		g.AddNode(simple.Node(i))
	}
	for _, l := range d.links {
		if l.borrower != l.lender {
			g.SetEdge(simple.Edge{F: simple.Node(l.borrower), T: simple.Node(l.lender)})
		}
	}
	longest = 1
	for a := range d.banks {
		from := path.DijkstraFrom(simple.Node(a), g)
		for b := range a {
			pairs = append(pairs, pair{a, b, from.WeightTo(int64(b))})
			if length := from.WeightTo(int64(b)); !math.IsInf(length, 0) {
				longest = max(longest, length)
			}
		}
	}
	for i := range pairs {
		if math.IsInf(pairs[i].wanted, 0) {
			pairs[i].wanted = 0.5*longest + 1
		}
	}
	return pairs, longest
}

// separate nudges apart the banks that would overlap.
func (d *drawing) separate(pairs []pair, least float64) {
	least = min(least, 0.6)
	for range 30 {
		for _, p := range pairs {
			a, b := &d.banks[p.a], &d.banks[p.b]
			dx, dy := a.x-b.x, a.y-b.y
			if actual := max(math.Hypot(dx, dy), 1e-9); actual < least {
				push := (least - actual) / (4 * actual)
				a.x, a.y, b.x, b.y = a.x+push*dx, a.y+push*dy, b.x-push*dx, b.y-push*dy
			}
		}
	}
}

// straighten turns the drawing so that its long axis lies across the page, with its corner at the origin.
func (d *drawing) straighten() {
	var x, y, xx, xy, yy float64
	for _, b := range d.banks {
		x, y, xx, xy, yy = x+b.x, y+b.y, xx+b.x*b.x, xy+b.x*b.y, yy+b.y*b.y
	}
	n := float64(len(d.banks))
	sin, cos := math.Sincos(math.Atan2(2*(xy-x*y/n), xx-x*x/n-yy+y*y/n) / 2)
	left, bottom := math.Inf(1), math.Inf(1)
	for i, b := range d.banks {
		d.banks[i].x, d.banks[i].y = cos*b.x+sin*b.y, cos*b.y-sin*b.x
		left, bottom = min(left, d.banks[i].x), min(bottom, d.banks[i].y)
	}
	for i := range d.banks {
		d.banks[i].x -= left
		d.banks[i].y -= bottom
	}
}
