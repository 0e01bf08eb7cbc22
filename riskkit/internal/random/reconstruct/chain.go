package reconstruct

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// play is the share by which a chain lets each total wander.
//
// When some lenders' totals add up to some borrowers', those banks could deal
// only with each other. The prior gives that so much weight, given exact totals,
// that the posterior would hold nothing else, and would change abruptly with the
// last digit of a total. So a tie that may be chance is taken for chance: the
// loans stay connected, if need be by one that is too slight to count, and the
// totals have enough play that the tie is broken every way in turn.
const play = 1e-13

// A chain is a Gibbs sampler of the networks in a space, after Gandy and Veraart
// (2016, Management Science). A move picks a cycle of pairs, and redraws how
// much is added to every other one and taken from the rest, which keeps the
// totals. Cycles are mostly found by walking along the loans, because one picked
// blindly from a sparse network has two pairs without a loan, and cannot move.
type chain struct {
	*space
	law
	x      *support
	random rand.PCG
	ranked [2][]int32 // the lenders and the borrowers that have loans, largest first
	nodes  []int32    // both
	centre []float64  // the totals about which there is play

	untilNudge int
	cycle      []int32
	moves      uint64
	seen       []uint64 // the last move whose cycle had each node
}

func (s *space) newChain(ctx context.Context, l law, seed *rand.Rand) (*chain, error) {
	c := &chain{space: s, law: l, x: newSupport(s.n), centre: make([]float64, 2*s.n), seen: make([]uint64, 2*s.n)}
	c.random.Seed(seed.Uint64(), seed.Uint64())
	if err := s.fill(ctx, c.x, rand.New(&c.random)); err != nil {
		return nil, err
	}
	c.connect()
	for _, node := range slices.Backward(ascending(s.rest, 0, 2*s.n)) {
		if len(c.x.partners[node]) > 0 {
			c.ranked[node/s.n], c.nodes = append(c.ranked[node/s.n], node), append(c.nodes, node)
			c.centre[node] = c.x.sum(node)
		}
	}
	return c, nil
}

// connect joins, by slight loans, whatever parts of the network open pairs can join.
func (c *chain) connect() {
	part := make([]int32, 2*c.n)
	var spread func(node, label int32)
	spread = func(node, label int32) {
		part[node] = label
		for _, partner := range c.x.partners[node] {
			if part[partner] != label {
				spread(partner, label)
			}
		}
	}
	for node := range 2 * c.n {
		if part[node] == 0 {
			spread(node, node+1)
		}
	}
	for u, v := range c.openPairs() {
		if part[u] != part[v] {
			spread(v, part[u])
			c.x.link(u, v).amount = play / 100 * min(c.rest[u], c.rest[v])
		}
	}
}

func (c *chain) below(n int) int {
	high, _ := bits.Mul64(c.random.Uint64(), uint64(n))
	return int(high)
}

func (c *chain) uniform() float64 { return float64(c.random.Uint64()>>11) / (1 << 53) }

// run makes some moves.
func (c *chain) run(ctx context.Context, moves int) error {
	if len(c.nodes) == 0 {
		return nil
	}
	nudgeEvery := int(8 + 4*c.links/float64(len(c.nodes))) // a nudge adds up two nodes' loans
	for range moves {
		if c.moves++; c.moves%(1<<16) == 0 && ctx.Err() != nil {
			break
		}
		if c.untilNudge--; c.untilNudge < 0 {
			c.nudge()
			c.untilNudge = nudgeEvery
		}
		length := 4
		if c.moves%7 == 0 { // known loans may leave only long cycles
			length = 2 + 2*int(2/math.Sqrt(1-c.uniform()))
		}
		c.cycle = c.cycle[:0]
		if c.moves%4 == 0 {
			c.amongLargest(length)
		} else {
			c.walk(length)
		}
	}
	return ctx.Err()
}

// visit adds a node to the cycle, unless it is there already.
func (c *chain) visit(node int32) bool {
	if c.seen[node] == c.moves {
		return false
	}
	c.seen[node], c.cycle = c.moves, append(c.cycle, node)
	return true
}

// walk moves along a path of loans from a random node, closed by any open pair.
func (c *chain) walk(length int) {
	start := c.nodes[c.below(len(c.nodes))]
	previous, node := start, c.x.partners[start][c.below(len(c.x.partners[start]))]
	c.visit(start)
	for c.visit(node) {
		if len(c.cycle) == length {
			if c.isOpen(node, start) {
				c.redraw(true)
			}
			return
		}
		partners := c.x.partners[node]
		last := len(partners) - 1
		if last == 0 {
			return
		}
		next := partners[c.below(last)]
		if next == previous {
			next = partners[last]
		}
		previous, node = node, next
	}
}

// amongLargest moves along a cycle of the largest few, or many, lenders and
// borrowers. Their loans would otherwise change only by the amounts of small ones.
func (c *chain) amongLargest(length int) {
	const fewest = 3
	var pool [2][]int32
	doublings := c.below(bits.Len(uint(c.n/fewest)) + 1)
	for side, ranked := range c.ranked {
		pool[side] = ranked[:min(len(ranked), fewest<<doublings)]
		if c.below(2) == 0 {
			doublings = c.below(bits.Len(uint(c.n/fewest)) + 1)
		}
	}
	if len(pool[0]) == fewest && len(pool[1]) == fewest && c.below(2) == 0 {
		length = 2 * fewest // the only cycle among three banks
	}
	if length > 2*min(len(pool[0]), len(pool[1])) {
		return
	}
	for len(c.cycle) < length {
		from := pool[len(c.cycle)%2]
		c.visit(from[c.below(len(from))])
	}
	absent := false
	for at, u := range c.cycle {
		if v := c.next(at); !c.x.cell(u, v).present() {
			if absent || !c.isOpen(u, v) {
				return
			}
			absent = true
		}
	}
	c.redraw(false)
}

func (c *chain) next(at int) int32 {
	if at+1 == len(c.cycle) {
		return c.cycle[0]
	}
	return c.cycle[at+1]
}

// nudge changes one loan within the play of its two totals. It also undoes the drift of rounding.
func (c *chain) nudge() {
	u := c.nodes[c.below(len(c.nodes))]
	v := c.x.partners[u][c.below(len(c.x.partners[u]))]
	change := (2*c.uniform() - 1) * play * min(c.centre[u], c.centre[v])
	allows := func(node int32) bool {
		off := c.x.sum(node) - c.centre[node]
		return math.Abs(off+change) <= max(play*c.centre[node], math.Abs(off))
	}
	if cell := c.x.cell(u, v); cell.amount+change > 0 && cell.amount+change <= c.limit(u, v) && allows(u) && allows(v) {
		cell.amount += change
	}
}
