package reconstruct

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// MinDensity meets the totals with few loans, after Anand, Craig and von Peter
// (2015, Quantitative Finance 15). It picks a lender and a borrower with
// probability in proportion to max(l/b, b/l) of what they have left, which pairs
// small banks with large ones, and makes the largest loan that they allow.
//
// Their search also deletes links, to get out of states in which a bank could
// only lend to itself. Here a loan is instead capped so that no such state
// arises, and the totals are met exactly. Every loan but one uses up a total,
// so there are at most as many loans as lenders and borrowers. Round totals can
// allow fewer, so a small system is drawn many times and the sparsest is kept.
func (t *Totals) MinDensity(ctx context.Context, random *rand.Rand) (*network.Network, error) {
	const method = "minimum density"
	if t.constrained() {
		return t.minDensityAroundKnown(ctx, method, random)
	}
	if err := t.checkSize(method, 20_000, 0); err != nil {
		return nil, err
	}
	n := len(t.names)
	var best *network.Network
	const mostDraws, mostWork = 500, 100_000 // a draw takes about n² steps
	for range max(1, min(mostDraws, mostWork/(n*n))) {
		loans, err := t.drawSparse(ctx, random)
		if err != nil {
			return nil, err
		}
		if net := t.network(method, slices.Values(loans)); best == nil || len(net.Creditors) < len(best.Creditors) {
			best = net
		}
	}
	return best, nil
}

// drawSparse makes one draw. Once some bank, the hub, needs all that the others have left, the rest is a star round it.
func (t *Totals) drawSparse(ctx context.Context, random *rand.Rand) ([]network.Loan, error) {
	lent, borrowed := slices.Clone(t.lent), slices.Clone(t.borrowed)
	forward, backward := newPairing(lent, borrowed), newPairing(borrowed, lent)
	var loans []network.Loan
	for forward.weigh()+backward.weigh() > 0 {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		i, j := pick(random, forward, backward)
		// Bank k can be served only while the others have as much left as it needs.
		left, amount, hub := floats.SumCompensated(lent), min(lent[i], borrowed[j]), -1
		for k := range lent {
			if room := left - lent[k] - borrowed[k]; k != i && k != j && room < amount-dust*left {
				amount, hub = max(room, 0), k
			}
		}
		if hub >= 0 && amount <= dust*left {
			amount = 0
		}
		loans = append(loans, loan(i, j, amount))
		lent[i], borrowed[j] = spent(lent[i], amount, t.lent[i]), spent(borrowed[j], amount, t.borrowed[j])
		if hub >= 0 {
			loans = append(loans, star(hub, lent, borrowed)...)
			break
		}
	}
	return loans, nil
}

// spent returns what is left of a total after a loan, or 0 if that is only rounding.
func spent(left, amount, total float64) float64 {
	if left -= amount; left > 100*dust*total {
		return left
	}
	return 0
}

// A pairing draws distinct banks i and j with weight aᵢ/bⱼ, among those with a and b left.
type pairing struct {
	a, b             []float64
	weights, inverse []float64
	total            float64
}

func newPairing(a, b []float64) *pairing {
	return &pairing{a: a, b: b, weights: make([]float64, len(a)), inverse: make([]float64, len(a))}
}

// weigh gives each bank its a times the sum of 1/b over the other banks, and returns the total. It adds those before
// the bank to those after it, since taking its own term from the whole sum could cancel everything.
func (p *pairing) weigh() float64 {
	below, above := 0.0, 0.0
	for i, b := range p.b {
		if p.inverse[i] = 0; b > 0 {
			p.inverse[i] = 1 / b
		}
		p.weights[i] = below
		below += p.inverse[i]
	}
	for i := len(p.a) - 1; i >= 0; i-- {
		p.weights[i] = p.a[i] * (p.weights[i] + above)
		above += p.inverse[i]
	}
	p.total = floats.Sum(p.weights)
	return p.total
}

func (p *pairing) draw(random *rand.Rand) (i, j int) {
	i = choose(random, p.weights)
	own := p.inverse[i]
	p.inverse[i] = 0
	j = choose(random, p.inverse)
	p.inverse[i] = own
	return i, j
}

// pick proposes pairs by l/b + b/l, and accepts a proposal only from the larger term.
func pick(random *rand.Rand, forward, backward *pairing) (lender, borrower int) {
	for {
		if random.Float64()*(forward.total+backward.total) < forward.total {
			if i, j := forward.draw(random); forward.a[i] >= forward.b[j] {
				return i, j
			}
		} else if j, i := backward.draw(random); backward.a[j] > backward.b[i] {
			return i, j
		}
	}
}

// choose draws an index with a chance in proportion to its weight.
func choose(random *rand.Rand, weights []float64) (chosen int) {
	u := random.Float64() * floats.Sum(weights)
	for i, weight := range weights {
		if weight > 0 {
			if chosen, u = i, u-weight; u < 0 {
				break
			}
		}
	}
	return chosen
}
