package reconstruct

import "math/bits"

// A trade is a move in which two lenders share out their borrowers afresh, or two borrowers their lenders. The two are
// the traders, and what one of their partners has with both together is a stake, which the trade does not change.
//
// One stake, the pivot, must be split between the traders, so that it can take up whatever the others shift. Each
// other stake in turn is exchanged with the pivot, which is a step along the [line] of those four pairs. Most often the
// stake passes whole to the other trader. If it is too large for that, it uses up the pivot and takes its place. So
// one visit to two lists of loans pays for as many steps as there are loans in them, and all but a few steps succeed.
//
// The chance of choosing these traders and this pivot depends on the network, and would bias the draws if the steps
// did not allow for it. It is the pivot's field chance over the trade's field choices, so each step weights its
// outcomes by that.
type trade struct {
	side    int // 0 if the traders lend, and 1 if they borrow
	traders [2]int32
	stakes  []stake
	choices float64 // how many loans, or split stakes, the pivot was chosen from; a stake that splits adds one

	stakeOf []int32 // of each node: its place among the stakes, from 1, or 0 if it has none
	places  []int32 // room for a list of stakes
}

// A stake is what one partner has with the two traders. Its arrays have an element for each trader.
type stake struct {
	amount  [2]float64
	absence [2]float64 // see [law.absence]
	tilt    float64    // the prior's rate for the loan with the first trader, less that with the second
	chance  float64    // of choosing these traders by way of this partner, if the stake were split
	loan    [2]int32   // the entries that it had before the trade; one may be none
	partner int32
	lacks   int32 // the trader with which it has no loan, or else split
}

const split = 2

// tradeNeighbours makes a trade between two banks that have a partner in common, as two picked blindly from a sparse
// network seldom do. It picks any loan, and then any other loan of the same partner, whose stake is the pivot.
func (c *chain) tradeNeighbours() {
	t, x := &c.deal, c.x
	first, side := int32(c.below(x.size())), c.below(2)
	partner := int32(x.entries[first].node[1-side])
	second := c.onward(partner, first)
	if second == none {
		return
	}
	t.side, t.traders, t.choices = side, [2]int32{x.partner(partner, first), x.partner(partner, second)}, float64(x.size())
	c.gather(0)
	for i := range t.stakes {
		s := &t.stakes[i]
		s.chance = 1 / float64(len(x.of[s.partner])-bit(s.lacks == split))
	}
	c.exchangeAll(t.stakeOf[partner] - 1)
	c.scatter()
}

// tradeLargest has two of the largest banks trade their largest partners. A large loan can pass only to a bank that
// has room for it, in exchange for other large loans. It would otherwise change just by the amounts of small ones.
func (c *chain) tradeLargest() {
	t := &c.deal
	t.side = c.below(2)
	pools := c.largest()
	pool, partners := pools[t.side], pools[1-t.side]
	if len(pool) < 2 {
		return
	}
	first := c.below(len(pool))
	t.traders = [2]int32{pool[first], pool[c.belowExcept(len(pool), first)]}
	c.gather(c.rest[partners[len(partners)-1]])
	pivots := t.places[:0]
	for i := range t.stakes {
		if t.stakes[i].chance = 1; t.stakes[i].lacks == split {
			pivots = append(pivots, int32(i))
		}
	}
	if t.choices = float64(len(pivots)); len(pivots) > 0 {
		c.exchangeAll(pivots[c.below(len(pivots))])
	}
	c.scatter()
}

// gather takes the traders' loans out of their lists, and makes stakes of them. A loan stays where it is if its
// partner's total is below the least, or if the other trader may not have a loan with that partner.
func (c *chain) gather(least float64) {
	t, x := &c.deal, c.x
	stakes, alike := t.stakes[:0], c.absence(t.traders[0], c.across(t.traders[0]))
	for who, trader := range t.traders {
		loans, open := x.of[trader], c.open.with(t.traders[1-who])
		x.of[trader] = loans[:0]
		for _, loan := range loans {
			e := &x.entries[loan]
			partner := int32(e.node[1-t.side])
			if place := t.stakeOf[partner]; place > 0 {
				s := &stakes[place-1]
				s.amount[who], s.loan[who], s.lacks = e.amount, loan, split
				continue
			}
			if c.rest[partner] < least || !open.has(partner) {
				x.attach(loan, t.side, trader)
				continue
			}
			stakes = stakes[:len(stakes)+1]
			t.stakeOf[partner] = int32(len(stakes))
			s := &stakes[len(stakes)-1]
			s.partner, s.lacks = partner, int32(1-who)
			s.amount[who], s.amount[1-who], s.loan[who], s.loan[1-who] = e.amount, 0, loan, none
			if s.absence = [2]float64{alike, alike}; c.fitness != nil {
				s.absence = [2]float64{c.absence(t.traders[0], partner), c.absence(t.traders[1], partner)}
				s.tilt = c.rate(t.traders[0], partner) - c.rate(t.traders[1], partner)
			}
		}
	}
	t.stakes = stakes
}

// exchangeAll exchanges every other stake with the pivot. Their order must be random, since that of the list tells
// who held each stake, and an order that depends on the network would bias the draws.
func (c *chain) exchangeAll(first int32) {
	t := &c.deal
	waiting := t.places[:len(t.stakes)-1]
	for i := range int32(len(waiting)) {
		waiting[i] = i + int32(bit(i >= first))
	}
	pivot, plain := &t.stakes[first], c.fitness == nil && c.limits == nil
	for left := len(waiting); left > 0; left-- {
		at, rest := bits.Mul64(c.random.Uint64(), uint64(left)) // what choosing a place leaves over is still random
		s, u := &t.stakes[waiting[at]], fraction(rest)
		waiting[at] = waiting[left-1]
		if plain && s.lacks != split {
			if next := t.pass(s, pivot, u); next != nil {
				pivot = next
				continue
			}
		}
		pivot = c.exchange(s, pivot, u)
	}
}

// pass is a short cut through the commonest exchange: under the uniform prior with no limits, a whole stake goes to the
// far end of its line. If that is where u would take it, pass does what exchange would. If not, it returns nil.
func (t *trade) pass(s, pivot *stake, u float64) (next *stake) {
	taker := s.lacks & 1
	size, held := s.amount[1-taker], pivot.amount[taker]
	usedUp := bit(held < size)
	both, length := [2]*stake{pivot, s}, [2]float64{size, held}[usedUp]
	next = both[usedUp]
	atEnd := s.absence[0] * (t.choices + 1)
	near, far, inside := atEnd*pivot.chance, atEnd*next.chance, (s.chance+pivot.chance)*t.choices*length
	if u*(inside+far) >= far || u*(inside+near) >= far {
		return nil
	}
	s.amount[taker], s.amount[1-taker], s.lacks = length, size-length, split
	pivot.amount[taker], pivot.amount[1-taker] = held-length, pivot.amount[1-taker]+length
	both[1-usedUp].lacks = (1 - taker) ^ int32(usedUp)
	return next
}

// exchange shifts some of a stake to one trader, and as much of the pivot to the other. It returns the next pivot.
func (c *chain) exchange(s, pivot *stake, u float64) *stake {
	t := &c.deal
	// The stake's loan with the taker rises along the line, so a stake that is not split starts from the low end.
	taker, now, fewer := int(s.lacks&1), low, t.choices
	if s.lacks == split {
		now, fewer = between, fewer-1
	}
	giver, both := 1-taker, [2]*stake{s, pivot}
	// At each end one of the two is whole, 0 for the stake and 1 for the pivot, and the other is the next pivot.
	whole := [2]int{bit(pivot.amount[giver] < s.amount[taker]), bit(pivot.amount[taker] < s.amount[giver])}
	lacks := [2]int{taker ^ whole[low], giver ^ whole[high]}
	var l line
	l.ends[low].amount, l.ends[high].amount = both[whole[low]].amount[lacks[low]], both[whole[high]].amount[lacks[high]]
	l.weights[low] = both[whole[low]].absence[lacks[low]] * both[1-whole[low]].chance * (fewer + 1)
	l.weights[high] = both[whole[high]].absence[lacks[high]] * both[1-whole[high]].chance * (fewer + 1)
	l.weights[between] = (s.chance + pivot.chance) * fewer
	l.slope = (s.tilt - pivot.tilt) * float64(giver-taker)
	if c.limits != nil {
		l.ends[low].room = min(c.room(s, taker), c.room(pivot, giver))
		l.ends[high].room = min(c.room(s, giver), c.room(pivot, taker))
	}

	then := c.step(&l, now, u)
	s.amount[taker], pivot.amount[giver] = l.ends[low].shifted(s.amount[taker]), l.ends[low].shifted(pivot.amount[giver])
	s.amount[giver], pivot.amount[taker] = l.ends[high].shifted(s.amount[giver]), l.ends[high].shifted(pivot.amount[taker])
	if s.lacks = split; then == between {
		t.choices = fewer + 1
		return both[bit(c.uniform()*(s.chance+pivot.chance) < pivot.chance)]
	}
	t.choices, both[whole[then]].lacks = fewer, int32(lacks[then])
	return both[1-whole[then]]
}

// room is how far a stake's loan with one trader may rise.
func (c *chain) room(s *stake, who int) float64 {
	return max(0, c.limit(c.deal.traders[who], s.partner)-s.amount[who])
}

// scatter makes loans of the stakes again. A partner's own list changes only if its stake has split, or become whole.
func (c *chain) scatter() {
	t, x := &c.deal, c.x
	give := func(s *stake, loan int32, who int) {
		x.entries[loan].amount = s.amount[who]
		x.attach(loan, t.side, t.traders[who])
	}
	for i := range t.stakes {
		s := &t.stakes[i]
		t.stakeOf[s.partner] = 0
		loan, spare := max(s.loan[0], s.loan[1]), min(s.loan[0], s.loan[1])
		give(s, loan, int(1-s.lacks&1)) // to the holder of a whole stake, or else to the second trader
		switch {
		case s.lacks == split:
			if spare == none {
				spare = x.create()
				x.attach(spare, 1-t.side, s.partner)
			}
			give(s, spare, 0)
		case spare != none:
			x.detach(spare, 1-t.side)
			x.dropped = append(x.dropped, spare)
		}
	}
	x.tidy()
}
