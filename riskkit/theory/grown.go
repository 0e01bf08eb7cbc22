package theory

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

const (
	// mostGrown and mostGrownLinks bound the networks whose growth can be followed within a second.
	mostGrown, mostGrownLinks = 5000, 30_000
	// eraGrowth is the factor by which the network grows in one era. Banks that arrive
	// within 10% of each other have nearly the same prospects.
	eraGrowth = 1.1
	// noBanks is an expected number of banks so small that their degree is left out.
	noBanks = 1e-14
)

// A grown network is the Barabási–Albert process, followed on average from its m + 1
// fully linked founders to its last bank.
//
// Once a link has been made, the banks at its two ends gain further links almost
// independently. So it is enough to follow, for the links made in each era, the
// distribution of the degree at each end.
type grown struct {
	m     int
	banks series // the expected number of each degree
	eras  []era  // the first holds the founders' links
}

// An era holds the links made while the network grew by a little. Both series
// give the expected number of link ends that now belong to a bank of each degree.
type era struct {
	links           float64
	chooser, chosen series // the newcomer that made the link, and the older bank that it picked
}

// grownLaw is the law of Barabási–Albert networks of a finite size.
func grownLaw(m, banks int) Law {
	if 2*m > banks-1 {
		return tooFewBanks(float64(2*m), banks)
	}
	if banks > mostGrown || m*banks > mostGrownLinks {
		return Law{err: fmt.Errorf("%w: the degrees of Barabási–Albert networks are worked out for up to %s and %s; "+
			"for more, use the theory of large networks", ErrIntractable, words.Count(mostGrown, "bank"),
			words.Count(mostGrownLinks, "link"))}
	}
	g := grow(m, banks)
	p := func(k int) float64 { return g.banks[k] / float64(banks) }
	return Law{
		first: m, last: len(g.banks) - 1, mean: g.banks.mean() / float64(banks), attachments: m, grown: g, p: p,
		conditional: func(l, k int) float64 {
			ends := g.ends(k, l, true, true) + g.ends(k, l, true, false) + g.ends(k, l, false, false)
			return ends / (float64(k) * g.banks[k])
		},
	}
}

// grow follows the process until it has so many banks, each of which makes m links.
func grow(m, size int) *grown {
	g := &grown{m: m, eras: []era{{links: float64(m * (m + 1))}}}
	g.banks.add(m, float64(m+1))
	g.eras[0].chooser.add(m, g.eras[0].links) // counted from both ends, as each founder made m links
	for present, began := m+1, 0; present < size; present++ {
		chances := g.chances()
		for i := range g.eras {
			g.eras[i].chooser.promote(chances)
			g.eras[i].chosen.promote(chances)
		}
		if float64(present) > eraGrowth*float64(began) {
			g.eras, began = append(g.eras, era{}), present
		}
		now := &g.eras[len(g.eras)-1]
		now.links += float64(m)
		now.chooser.add(m, float64(m))
		for k, chance := range chances {
			now.chosen.add(k+1, g.banks[k]*chance)
		}
		g.banks.promote(chances)
		g.banks.add(m, 1)
		g.banks = g.banks.trimmed(noBanks)
	}
	return g
}

// promote moves a share of what is at each degree up to the next.
func (s *series) promote(chances []float64) {
	old := (*s)[:min(len(*s), len(chances))]
	moved := 0.0
	for k, amount := range old {
		old[k], moved = amount*(1-chances[k])+moved, amount*chances[k]
	}
	*s = old
	if moved > noBanks*noBanks {
		*s = append(*s, moved)
	}
}

// chances returns, for each degree, the chance that the next newcomer picks a given bank.
//
// It picks m different banks in turn. A bank of degree k escapes one pick with chance
// 1 − k/W, where W counts the link ends of the banks that are not yet picked. We let each
// pick take the same number of ends out of W, and that number is fixed by the fact that
// the chances of all the banks add up to m. For m = 1 this is exact.
func (g *grown) chances() []float64 {
	const rounding, mostSteps = 1e-13, 100
	ends, chances := g.banks.mean(), make([]float64, len(g.banks))
	excess := func(taken float64) float64 {
		for k := g.m; k < len(chances); k++ {
			escapes := 1.0
			for pick := range g.m {
				escapes *= max(0, 1-float64(k)/max(1, ends-float64(pick)*taken))
			}
			chances[k] = 1 - escapes
		}
		return floats.Dot(chances, g.banks) - float64(g.m)
	}
	// The excess is almost linear, so the secant method needs only a few steps.
	before, taken := float64(g.m), float64(g.m+1)
	was, is := excess(before), excess(taken)
	for step := 0; step < mostSteps && math.Abs(is) > rounding*float64(g.m) && is != was; step++ {
		before, taken = taken, taken-is*(taken-before)/(is-was)
		was, is = is, excess(taken)
	}
	return chances
}

// ends is the expected number of links from a bank of degree k to a bank of degree l.
// made says whether the link is one of the m that the first bank made on arriving, and
// picked whether the second bank was picked. Between founders both banks made the link.
func (g *grown) ends(k, l int, made, picked bool) (total float64) {
	founders := g.eras[0]
	if made && !picked {
		return founders.chooser.at(k) * founders.chooser.at(l) / founders.links
	}
	if !made && picked {
		return 0
	}
	if !made {
		k, l = l, k
	}
	for _, e := range g.eras[1:] {
		total += e.chooser.at(k) * e.chosen.at(l) / e.links
	}
	return total
}

// neighbour is the chance that one of the m links that a bank of degree k made, or else
// one of its other links, leads to a kind of bank.
func (g *grown) neighbour(k int, made bool, l kind) float64 {
	links := g.m
	if !made {
		links = k - g.m
	}
	if links == 0 {
		return 0
	}
	return g.ends(k, l.degree, made, l.older) / (float64(links) * g.banks[k])
}
