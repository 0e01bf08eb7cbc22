package theory

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// In a small network the branches of a cascade meet, so that a bank can be hit from two
// sides, and a bank in two branches fails only once. Every such meeting closes a loop through
// the shocked bank. Take that bank away, and what is left is again nearly a tree, in which a
// share of the banks, its creditors, have each lost a loan.
//
// On that tree, let U(x) be what a bank leaves unpaid on the link to its parent when the
// parent leaves x unpaid. No U rises faster than x, so for a bank of degree l
//
//	U(x) ≥ y  exactly when  x + (its loss to the shocked bank) + Σ U_child(y) ≥ l·(y + a).
//
// The children are independent, so the law of U follows from theirs by convolution, and
// repeating that step finds it. A bank fails if the same sum over all its neighbours, at
// y = 0, reaches l·a.
//
// Amounts are rounded to a grid here. So this gives only the ratio of the failures per creditor
// at the true share of creditors to those at a vanishing share, where branches never meet. The
// rounding largely cancels in that ratio, which then multiplies the exact result for a tree.

const (
	// mostBlows is the most that a bank is taken to lose, in whole loans. It bounds the degrees that can fail.
	mostBlows = 3
	// vanishing is a number of creditors so small that their branches never meet.
	vanishing = 1e-4
	// settledShare is the relative change in the failures at which the repetition stops.
	settledShare = 2e-4
	// unlikely is the share below which a shortfall, a degree or a group of shocks is left out.
	unlikely = 1e-4
	// mostPasses is far more than the longest chain of failures that the branching theory can list.
	mostPasses = 100
)

// A toll is the expected failures among the shocked bank's creditors, and among all banks.
type toll struct{ near, all float64 }

// A shock is a group of shocked banks of similar degree.
type shock struct {
	first, last int       // the range of their degrees, or 0 if one group has all the banks
	links       float64   // to their creditors, per bank of the network
	others      float64   // how many other creditors there are, as one creditor sees it
	creditors   []float64 // the chance that a creditor has each degree of the thicket
}

// A thicket is the network without the shocked bank, reduced to the degrees that can fail.
type thicket struct {
	*tree
	steps      int         // of the grid, up to what the shocked bank leaves unpaid
	step       float64     // the amount between two points of the grid
	links      float64     // per bank, to the degrees that one lost loan fells
	degrees    []int       // those that can fail, and are not too rare to matter
	neighbours [][]float64 // p(l|k) on the links that avoid the shocked bank, with k and l as in degrees
}

// loops returns the factors by which short loops multiply the failures on the tree.
func (t *tree) loops(ctx context.Context) (toll, error) {
	w := newThicket(t)
	shocks := w.shocks()
	// This shock has the creditors of an average one, but so few that their branches never meet.
	apart := shock{links: w.law.mean, others: vanishing, creditors: make([]float64, len(w.degrees))}
	for _, s := range shocks {
		floats.AddScaled(apart.creditors, s.links, s.creditors)
	}
	alone, err := w.chooseGrid(ctx, apart)
	if err != nil || alone.near == 0 {
		return toll{1, 1}, err
	}
	var factor toll
	for _, s := range shocks {
		each, err := w.failures(ctx, s)
		if err != nil {
			return toll{}, err
		}
		factor.near, factor.all = factor.near+s.links*each.near/alone.near, factor.all+s.links*each.all/alone.all
	}
	return factor, nil
}

func newThicket(t *tree) *thicket {
	w := &thicket{tree: t}
	for _, k := range t.kinds {
		w.links += k.links
	}
	for l := max(1, t.law.first); l <= t.law.last && float64(l)*t.tied <= mostBlows*t.end; l++ {
		if float64(l)*t.law.P(l) > unlikely*w.links {
			w.degrees = append(w.degrees, l)
		}
	}
	return w
}

func (w *thicket) neighboursOf(k int) []float64 {
	chances := make([]float64, len(w.degrees))
	for i, l := range w.degrees {
		chances[i] = w.law.Conditional(l, k)
	}
	return chances
}

// shocks groups the shocked banks. In an Erdős–Rényi network every bank is a creditor
// independently of the others, so one group is exact. Otherwise each group spans a doubling of degree.
func (w *thicket) shocks() (groups []shock) {
	if w.law.conditional == nil {
		return []shock{{links: w.law.mean, others: w.law.mean, creditors: w.neighboursOf(w.law.first)}}
	}
	for first := w.law.first; first <= w.law.last; first *= 2 {
		s := shock{first: first, last: min(2*first-1, w.law.last), creditors: make([]float64, len(w.degrees))}
		for k := first; k <= s.last; k++ {
			links := float64(k) * w.law.P(k)
			s.links, s.others = s.links+links, s.others+links*float64(k-1)
			floats.AddScaled(s.creditors, links, w.neighboursOf(k))
		}
		if s.links > unlikely {
			s.others /= s.links
			floats.Scale(1/s.links, s.creditors)
			groups = append(groups, s)
		}
	}
	return groups
}

// remove takes a shocked bank out of the network. It sets the neighbours that the other
// banks are left with, and returns the share of each degree that were its creditors.
func (w *thicket) remove(s shock) (exposed []float64) {
	w.neighbours = w.neighbours[:0]
	for i, l := range w.degrees {
		share := min(1, s.others*s.creditors[i]/(float64(w.law.size-1)*w.law.P(l)))
		mix := w.neighboursOf(l)
		// A Barabási–Albert network has a fixed number of links. So a link to the shocked bank
		// is one fewer to the other banks of its size, and not one fewer to any bank.
		if toGroup := s.links * s.creditors[i] / (float64(l) * w.law.P(l)); s.last > 0 && toGroup > 0 {
			gone := min(share/float64(l), toGroup)
			for j, k := range w.degrees {
				if s.first <= k && k <= s.last {
					mix[j] *= 1 - gone/toGroup
				}
				mix[j] /= 1 - gone
			}
		}
		exposed, w.neighbours = append(exposed, share), append(w.neighbours, mix)
	}
	return exposed
}

// failures returns the expected failures for each creditor of the shocked bank.
func (w *thicket) failures(ctx context.Context, s shock) (toll, error) {
	exposed := w.remove(s)
	// The repetition starts from no losses, and they only rise. So it starts with x = 0 alone, and
	// adds the levels of x that some bank has been found to reach.
	unpaid := slices.Repeat([]response{{nil}}, len(w.degrees))
	last, reached := 0.0, 0
	for range mostPasses {
		if err := ctx.Err(); err != nil {
			return toll{}, err
		}
		var now toll
		for i, l := range w.degrees {
			unpaid[i] = w.respond(i, exposed[i], reached, unpaid)
			reached = max(reached, len(unpaid[i][reached])-1)
			child, need := w.child(i, 0, unpaid), float64(l)*w.tied
			rest := child.power(l-1, w.length(need))
			banks := float64(w.law.size-1) * w.law.P(l) / s.others
			near := banks * exposed[i] * w.atLeast(rest.tail(), need-w.start)
			far := banks * (1 - exposed[i]) * w.atLeast(rest.timesPower(child, 1, w.length(need)).tail(), need)
			now.near, now.all = now.near+near, now.all+near+far
		}
		// A rare group of shocks counts for little, so it need not be known as closely.
		if (now.all-last)*s.links/w.law.mean <= settledShare*now.all {
			return now, nil
		}
		last = now.all
	}
	return toll{}, w.intractable()
}

// A response is the law of U for one degree, at each level of x. It leaves out the chance that U = 0.
type response []series

// child is the law of U at one level of x, for a random neighbour of the i-th degree.
func (w *thicket) child(i, level int, unpaid []response) series {
	law := make(series, 1, w.steps+1)
	for j, chance := range w.neighbours[i] {
		law.addScaled(chance, unpaid[j][min(level, len(unpaid[j])-1)])
	}
	law[0] = 1 - floats.Sum(law)
	return law
}

// respond returns the response of the i-th degree, up to the highest level of x, given the responses of its children.
// Exposed is the share of the banks of that degree that were creditors of the shocked bank.
func (w *thicket) respond(i int, exposed float64, highest int, unpaid []response) response {
	l := w.degrees[i]
	// A bank that we reach along a link has one link fewer that could lead to the shocked bank.
	creditor := 0.0
	if l > 1 {
		creditor = exposed * float64(l-1) / (float64(l) - exposed)
	}
	share := float64(l) * w.law.P(l) / w.links // the rarer the degree, the less of its law matters
	laws := make(response, highest+1)
	for y := 1; y <= w.steps && (y == 1 || len(laws[highest]) == y); y++ {
		child, need := w.child(i, y, unpaid), float64(l)*(w.level(y)+w.tied)
		fewer := child.power(max(0, l-2), w.length(need))
		ifCreditor, ifNot := fewer.tail(), fewer.timesPower(child, min(1, l-1), w.length(need)).tail()
		for x := highest; x >= 0; x-- {
			rest := need - w.level(x)
			chance := creditor*w.atLeast(ifCreditor, rest-w.start) + (1-creditor)*w.atLeast(ifNot, rest)
			if chance*share <= unlikely*exposed {
				break
			}
			laws[x].add(y, chance) // the chance of y or more, until the next step takes off that of more
			if y > 1 {
				laws[x][y-1] -= chance
			}
		}
	}
	return laws
}
