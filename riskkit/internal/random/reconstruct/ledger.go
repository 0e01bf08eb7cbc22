package reconstruct

import (
	"iter"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A ledger holds a chain's loans. Its nodes are those of a [support], but it has no cell for each pair of banks. So a
// sparse network fits in the processor's cache, and a loan can pass to another lender without its borrower's list
// changing. The price is that finding the loan between two nodes takes a search.
type ledger struct {
	entries []entry
	of      [][]int32 // the entries of each node, in no order
	dropped []int32   // entries that are in no list any more, until tidy
}

// ledgerBytes is the most memory of a ledger for each pair of banks: an entry and its two slots, with room to grow.
const ledgerBytes = 2 * (16 + 2*4)

// An entry is one loan. Side 0 is its lender, and side 1 its borrower.
type entry struct {
	amount float64
	node   [2]int16
	slot   [2]int16 // where it stands in each node's list
}

// Every node must fit in an entry.
const _ = uint(math.MaxInt16 - 2*mostBanks)

// none stands for an entry, a side or a place in a cycle where there is no such thing.
const none = -1

func newLedger(x *support) *ledger {
	l := &ledger{of: make([][]int32, 2*x.n)}
	for u := range x.n {
		for _, v := range x.partners[u] {
			l.add(u, v, x.cell(u, v).amount)
		}
	}
	return l
}

func (l *ledger) size() int { return len(l.entries) }

// partner returns the node at the other end of one of a node's loans.
func (l *ledger) partner(node, loan int32) int32 {
	e := &l.entries[loan]
	return int32(e.node[0]) + int32(e.node[1]) - node
}

// find returns the entry of the loan between two nodes, or none.
func (l *ledger) find(u, v int32) int32 {
	if len(l.of[v]) < len(l.of[u]) {
		u, v = v, u
	}
	for _, loan := range l.of[u] {
		if l.partner(u, loan) == v {
			return loan
		}
	}
	return none
}

// amount is 0 for none.
func (l *ledger) amount(loan int32) float64 {
	if loan == none {
		return 0
	}
	return l.entries[loan].amount
}

// sum adds up a node's loans.
func (l *ledger) sum(node int32) (sum float64) {
	for _, loan := range l.of[node] {
		sum += l.entries[loan].amount
	}
	return sum
}

// add makes a loan between two nodes, given in either order, that have none.
func (l *ledger) add(u, v int32, amount float64) int32 {
	loan := l.create()
	l.entries[loan].amount = amount
	l.attach(loan, 0, min(u, v))
	l.attach(loan, 1, max(u, v))
	return loan
}

func (l *ledger) remove(loan int32) {
	l.detach(loan, 0)
	l.detach(loan, 1)
	l.dropped = append(l.dropped, loan)
}

// create returns an entry that is in no list yet.
func (l *ledger) create() int32 {
	l.entries = append(l.entries, entry{})
	return int32(len(l.entries) - 1)
}

// tidy closes the gaps that dropped entries have left, by renumbering the last ones. Every move ends with it.
func (l *ledger) tidy() {
	slices.Sort(l.dropped)
	for _, gap := range slices.Backward(l.dropped) {
		last := len(l.entries) - 1
		if e := l.entries[last]; int(gap) != last {
			l.entries[gap], l.of[e.node[0]][e.slot[0]], l.of[e.node[1]][e.slot[1]] = e, gap, gap
		}
		l.entries = l.entries[:last]
	}
	l.dropped = l.dropped[:0]
}

// attach puts a loan in the list of the node on one of its sides.
func (l *ledger) attach(loan int32, side int, node int32) {
	e := &l.entries[loan]
	e.node[side], e.slot[side] = int16(node), int16(len(l.of[node]))
	l.of[node] = append(l.of[node], loan)
}

// detach takes a loan out of the list of the node on one of its sides.
func (l *ledger) detach(loan int32, side int) {
	node, slot := l.entries[loan].node[side], l.entries[loan].slot[side]
	list := l.of[node]
	last := list[len(list)-1]
	list[slot], l.entries[last].slot[side] = last, slot
	l.of[node] = list[:len(list)-1]
}

// loansIn yields those of a ledger that count, lender by lender.
func (s *space) loansIn(l *ledger) iter.Seq[network.Loan] {
	return func(yield func(network.Loan) bool) {
		for u := range s.n {
			for _, loan := range l.of[u] {
				v, amount := l.partner(u, loan), l.entries[loan].amount
				if s.counts(u, v, amount) && !yield(network.Loan{Lender: u, Borrower: v - s.n, Amount: amount}) {
					return
				}
			}
		}
	}
}
