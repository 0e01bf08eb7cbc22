package reconstruct

import "math"

// An end is as far as a shift can go one way: where one loan of the cycle vanishes.
type end struct {
	at     int // that loan's place in the cycle
	amount float64
	rate   float64 // the sum of the rates of the loans that fall with it
	room   float64 // how far from this end those loans can rise within their limits
}

// redraw moves the shift round a cycle, in which at most one pair has no loan,
// under its law given all else. Between the two ends every pair has a loan.
func (c *chain) redraw(walked bool) {
	ends := [2]end{{amount: math.Inf(1), room: math.Inf(1)}, {amount: math.Inf(1), room: math.Inf(1)}}
	gap := -1
	for at, u := range c.cycle {
		v, e := c.next(at), &ends[at&1]
		if cell := c.x.cell(u, v); !cell.present() {
			gap, e.at, e.amount = at, at, 0
		} else if cell.amount < e.amount {
			e.at, e.amount = at, cell.amount
		}
		if c.fitness != nil {
			e.rate += c.rate(u, v)
		}
	}
	if c.limits != nil {
		for at, u := range c.cycle {
			v, e := c.next(at), &ends[at&1]
			e.room = min(e.room, max(0, c.limit(u, v)-c.x.cell(u, v).amount)+e.amount)
		}
	}
	near, far := ends[0], ends[1] // the density falls from the near end to the far one
	if near.rate < far.rate {
		near, far = far, near
	}
	// A limit may stop the shift short of an end, which is then out of reach.
	from, to := max(0, near.amount+far.amount-far.room), min(near.amount+far.amount, near.room)
	span, slope := to-from, near.rate-far.rate
	if span < 0 {
		return
	}
	atNear, between, atFar := c.absence(c.cycle[near.at], c.next(near.at)), span, c.absence(c.cycle[far.at], c.next(far.at))
	fall := 0.0
	if slope*span > 0 {
		fall = -math.Expm1(-slope * span)
		between, atFar = fall/slope, atFar*math.Exp(-slope*span)
	}
	if from > 0 {
		atNear = 0
	}
	if to < near.amount+far.amount {
		atFar = 0
	}
	if walked {
		a, b, whole := c.walkChances(gap, near.at, far.at)
		atNear, atFar, between = atNear*a, atFar*b, between*whole
	}
	const nearEnd, farEnd, inside = 0, 1, 2
	now := inside
	switch gap {
	case near.at:
		now = nearEnd
	case far.at:
		now = farEnd
	}
	switch then := c.leave(now, [3]float64{atNear, atFar, between}); {
	case then == inside && fall > 0:
		c.shift(near, far, from+min(span, -math.Log1p(-fall*c.uniform())/slope), -1)
	case then == inside:
		c.shift(near, far, from+span*c.uniform(), -1)
	case then == now:
	case then == nearEnd:
		c.shift(near, far, 0, near.at)
	default:
		c.shift(near, far, to, far.at)
	}
}

// leave steps among three states so as to keep their weights. It proposes one of
// the other two, and so stays put less often than a fresh draw would.
func (c *chain) leave(now int, weights [3]float64) int {
	first, second := (now+1)%3, (now+2)%3
	others := weights[first] + weights[second]
	u := c.uniform()
	for _, then := range [2]int{first, second} {
		if u -= weights[then] / max(others, weights[now]+weights[3-now-then]); u < 0 {
			return then
		}
	}
	return now
}

// shift puts the cycle at some distance from its near end.
func (c *chain) shift(near, far end, distance float64, vanishes int) {
	for at, u := range c.cycle {
		// The order of the sums keeps a small loan exact beside large ones.
		if cell := c.x.link(u, c.next(at)); at&1 == near.at&1 {
			cell.amount = cell.amount - near.amount + distance
		} else {
			cell.amount = cell.amount - far.amount + (near.amount + far.amount - distance)
		}
	}
	if vanishes >= 0 {
		c.x.unlink(c.cycle[vanishes], c.next(vanishes))
	}
}

// walkChances returns the relative chances that a walk finds the cycle when it
// lacks the loan at a, the loan at b, or none. It now lacks the one at gap, or
// none if that is −1. The law of the shift must be weighted by them.
//
// Let d be a node's number of loans, with both of the cycle's, less one. A walk
// leaves a node on its way by 1 of d loans, and leaves its last node by none.
// It leaves its first by 1 of d if the closing pair has no loan, else by 1 of d + 1.
func (c *chain) walkChances(gap, a, b int) (lacksA, lacksB, whole float64) {
	last := len(c.cycle) - 1
	ways := func(at int) float64 {
		d := len(c.x.partners[c.cycle[at]]) - 1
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
