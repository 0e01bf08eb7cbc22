package reconstruct

import (
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Prior says what the unknown loans are like before the totals are seen. Each
// exists or not independently of the others, and has an exponential size.
type Prior struct {
	// Probability is the chance of a loan, averaged over the pairs that can have
	// one. If it is NaN, a lender expects ten borrowers, or half of those open to it if that is fewer.
	Probability float64
	// Mean is the average size of a loan. If it is NaN, the loans are expected to add up to the total.
	Mean float64
	// BySize makes the odds of a loan, and its expected amount, proportional to
	// the lender's total times the borrower's. Otherwise all pairs are alike.
	BySize bool
}

func (p Prior) validate() error {
	const least = 1e-9
	if p.Probability < least || p.Probability > 1 {
		return fmt.Errorf("link probability = %v: it must be from %g to 1", p.Probability, least)
	}
	if p.Mean <= 0 || !math.IsNaN(p.Mean) && network.CheckAmount(p.Mean) != nil {
		return fmt.Errorf("mean loan = %v: it must be an amount from %g to %g", p.Mean, network.MinAmount, network.MaxAmount)
	}
	return nil
}

// A law is a prior in the sampler's terms. With g the product of two nodes'
// fitness, their loan exists with chance g/(half + g), and its size has the rate scale/(half + g).
type law struct {
	fitness     []float64 // nil if all are 1
	half, scale float64
	links       float64 // how many loans to expect
}

// affinity is the g of a pair.
func (l *law) affinity(u, v int32) float64 {
	if l.fitness == nil {
		return 1
	}
	return l.fitness[u] * l.fitness[v]
}

func (l *law) rate(u, v int32) float64 { return l.scale / (l.half + l.affinity(u, v)) }

// absence is the chance that a pair has no loan, over the density of a loan near 0. It is the weight of a network that
// lacks the loan, beside those in which the loan is small.
func (l *law) absence(u, v int32) float64 {
	g := l.affinity(u, v)
	return l.half * (l.half + g) / (g * l.scale)
}

// fit returns the law of a prior, and the prior with its defaults filled in.
func (s *space) fit(p Prior) (law, Prior) {
	const (
		borrowers = 10    // that a lender expects by default
		smallest  = 1e-30 // fitness, so that no product of two is 0
	)
	var pairs, lenders, rest float64
	previous := int32(-1)
	for u := range s.openPairs() {
		if pairs++; u != previous {
			lenders, rest, previous = lenders+1, rest+s.rest[u], u
		}
	}
	if math.IsNaN(p.Probability) {
		p.Probability = min(0.5, borrowers*max(lenders, 1)/pairs)
	}
	l := law{half: (1 - p.Probability) / p.Probability, links: p.Probability * pairs}
	if math.IsNaN(p.Mean) {
		p.Mean = rest * s.sum / l.links
	}
	if p.BySize {
		for _, size := range s.rest {
			l.fitness = append(l.fitness, max(size, smallest))
		}
		s.fitHalf(&l, l.half*smallest*smallest, l.half)
	}
	weight := 0.0
	for u, v := range s.openPairs() {
		weight += l.affinity(u, v)
	}
	l.scale = weight * s.sum / (p.Mean * l.links)
	return l, p
}

// fitHalf bisects between two values of half, for the law that expects the right number of loans.
func (s *space) fitHalf(l *law, low, high float64) {
	for high > low*(1+1e-6) {
		l.half = math.Sqrt(low * high)
		links := 0.0
		for u, v := range s.openPairs() {
			g := l.affinity(u, v)
			links += g / (l.half + g)
		}
		if links > l.links {
			low = l.half
		} else {
			high = l.half
		}
	}
}
