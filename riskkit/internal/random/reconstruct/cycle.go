package reconstruct

import "math"

// A cycle is lenders and borrowers in turn, each paired with the next, and the last with the first.
type cycle struct {
	nodes []int32
	loans []int32 // the entry of each node's loan with the next, or none

	number uint64   // of cycles begun so far
	seen   []uint64 // for each node, the last of them that came upon it
}

// next returns the node after a place.
func (y *cycle) next(at int) int32 {
	if at+1 == len(y.nodes) {
		return y.nodes[0]
	}
	return y.nodes[at+1]
}

// begin empties the cycle, and returns it.
func (y *cycle) begin() *cycle {
	y.nodes, y.loans, y.number = y.nodes[:0], y.loans[:0], y.number+1
	return y
}

// visit adds a node to the cycle, unless it is there already.
func (y *cycle) visit(node int32) bool {
	if y.seen[node] == y.number {
		return false
	}
	y.seen[node], y.nodes = y.number, append(y.nodes, node)
	return true
}

// longCycle draws a number of pairs: six more often than not, but with a heavy tail.
func (c *chain) longCycle() int { return 2 + 2*int(2/math.Sqrt(1-c.uniform())) }

func (c *chain) shortWalk() { c.walk(4) }
func (c *chain) longWalk()  { c.walk(c.longCycle()) }

// walk shifts round a cycle of so many pairs: a path of loans from a random node, closed by any open pair.
func (c *chain) walk(length int) {
	y := c.cycle.begin()
	start := c.nodes[c.below(len(c.nodes))]
	loan := c.x.of[start][c.below(len(c.x.of[start]))]
	y.visit(start)
	for node := c.x.partner(start, loan); y.visit(node); node = c.x.partner(node, loan) {
		if y.loans = append(y.loans, loan); len(y.nodes) == length {
			if c.isOpen(node, start) {
				y.loans = append(y.loans, c.x.find(node, start))
				c.redraw(c.walkChances)
				c.x.tidy()
			}
			return
		}
		if loan = c.onward(node, loan); loan == none {
			return
		}
	}
}

// onward picks any of a node's loans but the one by which it was reached, or none if it has no other.
func (c *chain) onward(node, by int32) int32 {
	loans := c.x.of[node]
	if len(loans) == 1 {
		return none
	}
	return loans[c.belowExcept(len(loans), int(c.x.entries[by].slot[bit(node >= c.n)]))]
}

// amongLargest shifts round a cycle of the largest few, or many, lenders and borrowers.
func (c *chain) amongLargest() {
	y, length := c.cycle.begin(), c.longCycle()
	pool := c.largest()
	if length = min(length, 2*len(pool[0]), 2*len(pool[1])); length < 4 {
		return
	}
	for len(y.nodes) < length {
		from := pool[len(y.nodes)%2]
		y.visit(from[c.below(len(from))])
	}
	absent := false
	for at, u := range y.nodes {
		loan := c.x.find(u, y.next(at))
		if y.loans = append(y.loans, loan); loan == none {
			if absent || !c.isOpen(u, y.next(at)) {
				return
			}
			absent = true
		}
	}
	c.redraw(func(int, int, int) (lacksA, lacksB, whole float64) { return 1, 1, 1 })
	c.x.tidy()
}

// chances returns the relative chances that a move finds the cycle when it lacks the loan in place a, the loan in place
// b, or none. It now lacks the one at gap, which may be none. The law of the shift must be weighted by them.
type chances func(gap, a, b int) (lacksA, lacksB, whole float64)

// redraw takes a step along the line of the cycle, in which at most one pair has no loan. The pairs in even places rise.
func (c *chain) redraw(finding chances) {
	y, unbounded := &c.cycle, end{amount: math.Inf(1), room: math.Inf(1)}
	l := line{ends: [2]end{unbounded, unbounded}}
	now, gap := between, none
	var least [2]int // the place of the loan that vanishes at each end
	for at, u := range y.nodes {
		way, amount := at&1, c.x.amount(y.loans[at])
		if y.loans[at] == none {
			now, gap = way, at
		}
		if at == gap || amount < l.ends[way].amount {
			least[way], l.ends[way].amount = at, amount
		}
		if c.fitness != nil {
			l.slope += float64(1-2*way) * c.rate(u, y.next(at))
		}
		if c.limits != nil {
			l.ends[way].room = min(l.ends[way].room, max(0, c.limit(u, y.next(at))-amount))
		}
	}
	l.weights[low], l.weights[high], l.weights[between] = finding(gap, least[low], least[high])
	for way, at := range least {
		l.weights[way] *= c.absence(y.nodes[at], y.next(at))
	}
	then := c.step(&l, now, c.uniform())
	if then == now && then != between {
		return
	}
	if gap != none {
		y.loans[gap] = c.x.add(y.nodes[gap], y.next(gap), 0)
	}
	for at, loan := range y.loans {
		e := &c.x.entries[loan]
		e.amount = l.ends[at&1].shifted(e.amount)
	}
	if then != between {
		c.x.remove(y.loans[least[then]])
	}
}

// walkChances are the [chances] of a walk.
//
// Let d be a node's number of loans, with both of the cycle's, less one. A walk
// leaves a node on its way by 1 of d loans, and leaves its last node by none.
// It leaves its first by 1 of d if the closing pair has no loan, else by 1 of d + 1.
func (c *chain) walkChances(gap, a, b int) (lacksA, lacksB, whole float64) {
	last := len(c.cycle.nodes) - 1
	ways := func(at int) float64 {
		d := len(c.x.of[c.cycle.nodes[at]]) - 1
		if gap >= 0 && (at == gap || at == gap+1 || at == 0 && gap == last) {
			d++
		}
		return float64(d)
	}
	d := ways(0)
	for at := last; at >= 0; at-- {
		e := ways(at)
		whole += d * e * (d + e + 2) / ((d + 1) * (e + 1))
		switch at {
		case a:
			lacksA = d + e
		case b:
			lacksB = d + e
		}
		d = e
	}
	return lacksA, lacksB, whole
}
