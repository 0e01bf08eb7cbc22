package reconstruct

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// play is the share by which a chain lets each bank's total wander from its true value.
//
// It is there because of ties, in which some lenders' totals add up exactly to some borrowers'. Those banks could deal
// only with each other, and given exact totals, the posterior would conclude that they do. It would then change
// abruptly with the last digit of a total, which is wrong for a tie that comes from rounding. So the chains sample
// totals that only nearly tie. The loans always connect all the banks, if need be by one that is too slight to count,
// and the play lets the tie be broken every way in turn. See [space.separateTies] for the ties that are believed.
const play = 1e-13

// A chain is a Markov chain over the networks in a space, whose draws follow the posterior. As in the Gibbs sampler of
// Gandy and Veraart (2016, Management Science), it shifts amounts round cycles of pairs: see [line]. But a cycle picked
// blindly from a sparse network has two pairs without a loan, and cannot shift. So its moves have better ways to find
// their cycles: a [trade], a [circle] and a walk along the loans. [chain.plan] says how they are mixed.
type chain struct {
	*space
	law
	x      *ledger
	random rand.PCG
	ranked [2][]int32 // the lenders and the borrowers that have loans, largest first
	nodes  []int32    // both
	centre []float64  // each node's total at the start, from which it may wander by the play
	moves  uint64     // how many it has made
	// density is about the share of pairs that have a loan: what the prior expects, but enough to connect the nodes.
	density float64

	// These are room for the moves to work in.
	deal   trade
	cycle  cycle
	circle circle
}

// newChain starts from a random network that is as sparse as can be.
func (s *space) newChain(ctx context.Context, l law, seed *rand.Rand) (*chain, error) {
	random, start := rand.NewPCG(seed.Uint64(), seed.Uint64()), newSupport(s.n)
	if err := s.fill(ctx, start, rand.New(random)); err != nil {
		return nil, err
	}
	s.connect(start)
	c := s.chainFrom(start, l)
	c.random = *random
	return c, nil
}

func (s *space) chainFrom(start *support, l law) *chain {
	c := &chain{space: s, law: l, x: newLedger(start), centre: make([]float64, 2*s.n)}
	c.deal = trade{stakes: make([]stake, s.n), places: make([]int32, s.n), stakeOf: make([]int32, 2*s.n)}
	c.circle = circle{holders: make([]holders, s.n), place: make([]int32, 2*s.n)}
	c.cycle.seen = make([]uint64, 2*s.n)
	for _, node := range slices.Backward(ascending(s.rest, 0, 2*s.n)) {
		if len(c.x.of[node]) > 0 {
			c.ranked[node/s.n], c.nodes = append(c.ranked[node/s.n], node), append(c.nodes, node)
			c.centre[node] = c.x.sum(node)
		}
	}
	c.density = max(l.links, float64(len(c.nodes))) / float64(max(1, len(c.ranked[0])*len(c.ranked[1])))
	return c
}

// connect joins, by slight loans, whatever parts of the network open pairs can join.
func (s *space) connect(x *support) {
	part := make([]int32, 2*s.n)
	var spread func(node, label int32)
	spread = func(node, label int32) {
		part[node] = label
		for _, partner := range x.partners[node] {
			if part[partner] != label {
				spread(partner, label)
			}
		}
	}
	for node := range 2 * s.n {
		if part[node] == 0 {
			spread(node, node+1)
		}
	}
	for u, v := range s.openPairs() {
		if part[u] != part[v] {
			spread(v, part[u])
			x.link(u, v).amount = play / 100 * min(s.rest[u], s.rest[v])
		}
	}
}

// below draws a whole number from 0 to n − 1.
func (c *chain) below(n int) int {
	scaled, _ := bits.Mul64(c.random.Uint64(), uint64(n))
	return int(scaled)
}

func (c *chain) uniform() float64 { return fraction(c.random.Uint64()) }

// fraction turns random bits into a number from 0 to below 1.
func fraction(random uint64) float64 { return float64(int64(random>>11)) / (1 << 53) }

// belowExcept draws a number below n other than the one given.
func (c *chain) belowExcept(n, taken int) int {
	i := c.below(n - 1)
	return i + bit(i >= taken)
}

// largest returns the largest few, or many, lenders and borrowers. Every scale is as likely, from three banks to all.
func (c *chain) largest() (pool [2][]int32) {
	const fewest = 3 // with no loans to oneself, two banks have no cycle of their own
	scales := bits.Len(uint(c.n/fewest)) + 1
	doublings := [2]int{c.below(scales), c.below(scales)}
	if c.below(2) == 0 { // the large lenders are usually about as many as the large borrowers
		doublings[1] = doublings[0]
	}
	for side, ranked := range c.ranked {
		pool[side] = ranked[:min(len(ranked), fewest<<doublings[side])]
	}
	return pool
}

// nudge changes one loan by a hair, as far as the [play] of its two totals allows. It also undoes the drift of rounding.
func (c *chain) nudge() {
	u := c.nodes[c.below(len(c.nodes))]
	loan := c.x.of[u][c.below(len(c.x.of[u]))]
	v := c.x.partner(u, loan)
	change := (2*c.uniform() - 1) * play * min(c.centre[u], c.centre[v])
	allows := func(node int32) bool {
		off := c.x.sum(node) - c.centre[node]
		return math.Abs(off+change) <= max(play*c.centre[node], math.Abs(off))
	}
	if e := &c.x.entries[loan]; e.amount+change > 0 && e.amount+change <= c.limit(u, v) && allows(u) && allows(v) {
		e.amount += change
	}
}
