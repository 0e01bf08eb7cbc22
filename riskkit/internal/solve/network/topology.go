package network

import (
	"math"
	"slices"
)

// Transposed returns the links reversed, so that they list each bank's debtors.
func (l *Links) Transposed() Links {
	return group(l.Size(), func(yield func(Loan) bool) {
		for loan := range l.All() {
			if !yield(Loan{loan.Borrower, loan.Lender, loan.Amount}) {
				return
			}
		}
	})
}

// ReciprocalUnit reports whether every loan is 1 and is returned, as the theory assumes.
func (n *Network) ReciprocalUnit() bool {
	for loan := range n.All() {
		if _, back := slices.BinarySearch(n.CreditorsOf(loan.Lender), loan.Borrower); !back || loan.Amount != 1 {
			return false
		}
	}
	return true
}

// Pairs lists each pair of banks with a loan in either direction, once.
func (n *Network) Pairs() [][2]int32 {
	var pairs [][2]int32
	for loan := range n.All() {
		_, back := slices.BinarySearch(n.CreditorsOf(loan.Lender), loan.Borrower)
		if !back || loan.Lender < loan.Borrower {
			pairs = append(pairs, [2]int32{loan.Lender, loan.Borrower})
		}
	}
	return pairs
}

// Degrees counts each bank's counterparties.
func Degrees(size int, pairs [][2]int32) []int {
	degrees := make([]int, size)
	for _, pair := range pairs {
		degrees[pair[0]]++
		degrees[pair[1]]++
	}
	return degrees
}

// Mixing holds the sums over pairs from which Newman's assortativity follows
// (Phys. Rev. Lett. 89, 208701).
type Mixing struct {
	Product             float64 // Σ k·l over pairs; rewiring changes only this
	pairs, ends, square float64
}

// NewMixing sums the degrees at the two ends of each pair.
func NewMixing(pairs [][2]int32, degrees []int) Mixing {
	m := Mixing{pairs: float64(len(pairs))}
	for _, pair := range pairs {
		k, l := float64(degrees[pair[0]]), float64(degrees[pair[1]])
		m.Product += k * l
		m.ends += (k + l) / 2
		m.square += (k*k + l*l) / 2
	}
	return m
}

// Assortativity is the correlation between the degrees of counterparties, or
// NaN if all of them have the same degree.
func (m Mixing) Assortativity() float64 {
	mean := m.ends / m.pairs
	variance := m.square/m.pairs - mean*mean
	if !(variance > 0) {
		return math.NaN()
	}
	return (m.Product/m.pairs - mean*mean) / variance
}

// A Search finds distances along links from debtors to creditors. It costs
// only as much as it explores, so one can serve many searches.
type Search struct {
	links *Links
	steps []int32 // distance + 1, or 0 if not reached
	queue []int32
}

// NewSearch prepares to search the links.
func NewSearch(links *Links) *Search {
	return &Search{links: links, steps: make([]int32, links.Size())}
}

// From calls visit for each bank in order of distance from the sources, until
// it returns false or no more can be reached.
func (s *Search) From(sources []int32, visit func(bank int32, distance int) bool) {
	for _, bank := range s.queue {
		s.steps[bank] = 0
	}
	s.queue = s.queue[:0]
	reach := func(bank, steps int32) bool {
		if s.steps[bank] != 0 {
			return true
		}
		s.steps[bank], s.queue = steps, append(s.queue, bank)
		return visit(bank, int(steps-1))
	}
	for _, bank := range sources {
		if !reach(bank, 1) {
			return
		}
	}
	for next := 0; next < len(s.queue); next++ {
		bank := s.queue[next]
		for _, creditor := range s.links.CreditorsOf(bank) {
			if !reach(creditor, s.steps[bank]+1) {
				return
			}
		}
	}
}
