// Package layout places the banks of a network on the page, for figures and explorers alike.
package layout

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A Point is a place on the page.
type Point struct{ X, Y float64 }

// Place puts n banks where distances on the page follow distances along the links, which are about 1 long. The
// drawing's long axis lies across the page, and its corner is at the origin. Time and memory grow as n².
//
// Each sweep goes through all pairs of banks in random order, and moves the two towards the distance that they should
// have, by less in each sweep. That is stochastic gradient descent on the stress (Zheng, Pawar and Goodman 2019, IEEE
// TVCG 25). Its seed is fixed, whereas gonum's layouts follow the random order of its graphs.
func Place(n int, links [][2]int) []Point {
	const sweeps = 60
	pairs, longest := distances(n, links)
	random, d := rand.New(rand.NewPCG(1, 1)), make(drawing, n)
	for i := range d {
		d[i] = Point{random.Float64(), random.Float64()}
	}
	for sweep := range sweeps {
		rate := longest * longest * math.Pow(0.05/(longest*longest), float64(sweep)/(sweeps-1))
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			a, b := &d[p.a], &d[p.b]
			dx, dy := a.X-b.X, a.Y-b.Y
			actual := max(math.Hypot(dx, dy), 1e-9)
			pull := min(1, rate/(p.wanted*p.wanted)) * (actual - p.wanted) / (2 * actual)
			a.X, a.Y, b.X, b.Y = a.X-pull*dx, a.Y-pull*dy, b.X+pull*dx, b.Y+pull*dy
		}
	}
	d.separate(pairs, 0.6*longest/math.Sqrt(float64(len(d))))
	d.straighten()
	return d
}

type drawing []Point

type pair struct {
	a, b   int
	wanted float64
}

// distances returns every pair of banks with the number of links between them, and the greatest such number. Banks that
// no path joins count as a little more than half of that apart, so that the pieces of a network stay close.
func distances(n int, links [][2]int) (pairs []pair, longest float64) {
	neighbours := make([][]int, n)
	for _, l := range links {
		neighbours[l[0]], neighbours[l[1]] = append(neighbours[l[0]], l[1]), append(neighbours[l[1]], l[0])
	}
	longest = 1
	for a := range n {
		steps := slices.Repeat([]float64{math.Inf(1)}, n)
		steps[a] = 0
		for queue := []int{a}; len(queue) > 0; queue = queue[1:] {
			for _, b := range neighbours[queue[0]] {
				if math.IsInf(steps[b], 0) {
					steps[b], queue = steps[queue[0]]+1, append(queue, b)
					longest = max(longest, steps[b])
				}
			}
		}
		for b := range a {
			pairs = append(pairs, pair{a, b, steps[b]})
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
func (d drawing) separate(pairs []pair, least float64) {
	least = min(least, 0.6)
	for range 30 {
		for _, p := range pairs {
			a, b := &d[p.a], &d[p.b]
			dx, dy := a.X-b.X, a.Y-b.Y
			if actual := max(math.Hypot(dx, dy), 1e-9); actual < least {
				push := (least - actual) / (4 * actual)
				a.X, a.Y, b.X, b.Y = a.X+push*dx, a.Y+push*dy, b.X-push*dx, b.Y-push*dy
			}
		}
	}
}

// straighten turns the drawing so that its long axis lies across the page, with its corner at the origin.
func (d drawing) straighten() {
	var x, y, xx, xy, yy float64
	for _, b := range d {
		x, y, xx, xy, yy = x+b.X, y+b.Y, xx+b.X*b.X, xy+b.X*b.Y, yy+b.Y*b.Y
	}
	n := float64(len(d))
	sin, cos := math.Sincos(math.Atan2(2*(xy-x*y/n), xx-x*x/n-yy+y*y/n) / 2)
	left, bottom := math.Inf(1), math.Inf(1)
	for i, b := range d {
		d[i].X, d[i].Y = cos*b.X+sin*b.Y, cos*b.Y-sin*b.X
		left, bottom = min(left, d[i].X), min(bottom, d[i].Y)
	}
	for i := range d {
		d[i].X -= left
		d[i].Y -= bottom
	}
}
