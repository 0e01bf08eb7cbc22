package reconstruct

import "math"

// A circle is some of the banks that deal with one node, its hub: say a dozen lenders to one borrower. Their loans
// with the hub can make up for whatever they shift among themselves, so the loan that one of them has with any other
// partner can split between two of them, and two such loans can merge.
//
// This is the quick way to change the number of loans, which is otherwise the slowest thing to change. A merger needs
// two banks with two partners in common, which is rare in a sparse network. But a circle's pairs grow as the square of
// its members, and the cost of looking through their loans only as their number.
//
// No loan with the hub may vanish, so the chance of choosing a circle is the same before and after its steps.
type circle struct {
	hub     int32
	odds    float64 // how many times likelier a merger is to be tried than the split that undoes it
	members []int32
	spokes  []int32   // each member's loan with the hub
	holders []holders // room for those of every partner
	place   []int32   // of each node among the holders, from 1, or 0 if it has none
}

// holders are the members of a circle that have loans with one partner. Only the first two are kept.
type holders struct {
	partner, count int32
	member, loan   [2]int32
}

// mostMembers bounds a circle. A larger one is no quicker, since more of its partners have three holders, and are skipped.
const mostMembers = 12

// splitAndMerge forms a circle, and takes a step for each partner with two holders, and for some with one.
func (c *chain) splitAndMerge() {
	x, o := c.x, &c.circle
	ranked := c.ranked[c.below(2)]
	hub := ranked[min(c.below(len(ranked)), c.below(len(ranked)))] // larger banks have larger circles
	if len(x.of[hub]) == 1 {
		return
	}
	o.spokes, o.members = append(o.spokes[:0], x.of[hub]...), o.members[:0]
	for i := range min(len(o.spokes), mostMembers) {
		at := i + c.below(len(o.spokes)-i)
		o.spokes[i], o.spokes[at] = o.spokes[at], o.spokes[i]
		o.members = append(o.members, x.partner(hub, o.spokes[i]))
	}
	// A lone holder is tried about as often as a partner has two, so that splits and mergers both succeed often.
	others := float64(len(o.members) - 1)
	tried := min(1, others*c.density)
	o.hub, o.odds = hub, others/tried
	found, waiting, left := o.findHolders(x), c.deal.places, 0
	for i := range found {
		h := &found[i]
		waiting[left] = int32(i)
		left += bit(h.partner != hub) & (bit(h.count == 2) | bit(h.count == 1)&bit(c.uniform() < tried))
	}
	for ; left > 0; left-- { // in random order, as in exchangeAll
		at := c.below(left)
		if h := &found[waiting[at]]; h.count == 1 {
			c.split(h)
		} else {
			c.merge(h)
		}
		waiting[at] = waiting[left-1]
	}
	x.tidy()
}

// split proposes that another member take over up to half of a lone holder's loan.
func (c *chain) split(h *holders) {
	x, o := c.x, &c.circle
	from, to := h.member[0], int32(c.belowExcept(len(o.members), int(h.member[0])))
	span := min(x.amount(h.loan[0])/2, x.amount(o.spokes[to]))
	part := span * c.uniform()
	if c.uniform() < c.splitOdds(h.partner, from, to, part, span) && c.isOpen(o.members[to], h.partner) &&
		c.handOver(h.partner, from, to, 0, part) {
		x.entries[h.loan[0]].amount -= part
		x.add(o.members[to], h.partner, part)
	}
}

// merge proposes the reverse of a split: that the holder of the larger loan take over the smaller.
func (c *chain) merge(h *holders) {
	x, o := c.x, &c.circle
	smaller := bit(x.amount(h.loan[1]) < x.amount(h.loan[0]))
	from, to := h.member[smaller], h.member[1-smaller]
	part, kept := x.amount(h.loan[smaller]), x.amount(h.loan[1-smaller])
	span := min((kept+part)/2, x.amount(o.spokes[from])+part)
	if c.uniform()*c.splitOdds(h.partner, to, from, part, span) < 1 && c.handOver(h.partner, from, to, kept, part) {
		x.entries[h.loan[1-smaller]].amount += part
		x.remove(h.loan[smaller])
	}
}

// splitOdds is the Metropolis–Hastings ratio for splitting a part off one member's loan, where the part was drawn
// evenly from a span.
func (c *chain) splitOdds(partner, from, to int32, part, span float64) float64 {
	o := &c.circle
	u, v := o.members[from], o.members[to]
	odds := o.odds * span / c.absence(v, partner)
	if c.fitness != nil {
		odds *= math.Exp(part * (c.rate(u, partner) - c.rate(v, partner) + c.rate(v, o.hub) - c.rate(u, o.hub)))
	}
	return odds
}

// handOver changes two members' loans with the hub, so that one can take over a part of the other's loan with a
// partner, beside what it holds already. It does nothing, and returns false, if a loan would leave its bounds.
func (c *chain) handOver(partner, from, to int32, held, part float64) bool {
	o := &c.circle
	rising, falling := &c.x.entries[o.spokes[from]].amount, &c.x.entries[o.spokes[to]].amount
	if part >= *falling || *rising+part > c.limit(o.members[from], o.hub) || held+part > c.limit(o.members[to], partner) {
		return false
	}
	*rising, *falling = *rising+part, *falling-part
	return true
}

// findHolders lists the members' partners.
func (o *circle) findHolders(x *ledger) []holders {
	found := o.holders[:0]
	for i, member := range o.members {
		for _, loan := range x.of[member] {
			partner := x.partner(member, loan)
			if place := o.place[partner]; place > 0 {
				h := &found[place-1]
				h.count, h.member[1], h.loan[1] = h.count+1, int32(i), loan
				continue
			}
			found = found[:len(found)+1]
			h := &found[len(found)-1]
			h.partner, h.count, h.member[0], h.loan[0], o.place[partner] = partner, 1, int32(i), loan, int32(len(found))
		}
	}
	for i := range found {
		o.place[found[i].partner] = 0
	}
	return found
}
