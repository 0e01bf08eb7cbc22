package reconstruct

import (
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

const (
	// mostBanks is the limit for the Bayesian method, and for any with known loans.
	mostBanks = 2000
	// slight is the share of the smaller party's total below which a loan counts as none.
	slight = 1e-10
	// spaceBytes is the memory that making a space takes for each pair of banks.
	spaceBytes = 1 + supportBytes
)

// A space is all the networks that have the totals and the known loans. Its
// nodes are those of a [support], and its amounts are shares of all lending.
type space struct {
	*Totals
	n     int32
	whole []float64 // each node's total
	rest  []float64 // what the known loans leave of it
	open  pairSet   // the pairs that are not known, and that some network has a loan between
}

// space checks that some network meets the totals, and that there is memory for so many more bytes for each pair.
func (t *Totals) space(ctx context.Context, method string, bytesPerPair float64) (*space, error) {
	if err := t.checkSize(method, mostBanks, spaceBytes+bytesPerPair); err != nil {
		return nil, err
	}
	n := int32(len(t.names))
	s := &space{Totals: t, n: n, whole: slices.Concat(t.lent, t.borrowed), open: newPairSet(2 * n)}
	if err := s.deductKnown(); err != nil {
		return nil, err
	}
	for i := range n {
		for j := range n {
			s.open.set(i, n+j, i != j && s.rest[i] > 0 && s.rest[n+j] > 0)
		}
	}
	for _, l := range t.known {
		s.open.set(l.Lender, n+l.Borrower, false)
	}
	one := newSupport(n)
	if err := s.fill(ctx, one, rand.New(rand.NewPCG(0, 0))); err != nil {
		return nil, err
	}
	s.closeForced(one)
	return s, nil
}

func (s *space) deductKnown() error {
	s.rest = slices.Clone(s.whole)
	for _, l := range s.known {
		s.rest[l.Lender] -= l.Amount / s.sum
		s.rest[s.n+l.Borrower] -= l.Amount / s.sum
	}
	for node, whole := range s.whole {
		if s.rest[node] < -agreement*whole {
			verb, _ := s.verbs(int32(node))
			return fmt.Errorf("the known loans have %s %s %.12g, which is more than its total of %.12g",
				words.Quote(s.name(int32(node))), verb, (whole-s.rest[node])*s.sum, whole*s.sum)
		}
		if s.rest[node] <= 100*dust*whole {
			s.rest[node] = 0
		}
	}
	return nil
}

func (s *space) name(node int32) string { return s.names[node%s.n] }

// verbs says what a node does, and what its partners do.
func (s *space) verbs(node int32) (own, other string) {
	if node < s.n {
		return "lend", "borrow"
	}
	return "borrow", "lend"
}

// across returns the first node on the other side.
func (s *space) across(node int32) int32 {
	if node < s.n {
		return s.n
	}
	return 0
}

func (s *space) isOpen(u, v int32) bool { return s.open.with(u).has(v) }

// openPairs yields a lender's node and a borrower's node for each open pair.
func (s *space) openPairs() iter.Seq2[int32, int32] {
	return func(yield func(u, v int32) bool) {
		for u := range s.n {
			for v, open := s.n, s.open.with(u); v < 2*s.n; v++ {
				if open.has(v) && !yield(u, v) {
					return
				}
			}
		}
	}
}

// counts reports whether an amount is a real loan, and not what rounding or a tie among the totals has left behind.
func (s *space) counts(u, v int32, amount float64) bool {
	return amount > slight*min(s.whole[u], s.whole[v])
}

// loans yields those of a support that count.
func (s *space) loans(x *support) iter.Seq[network.Loan] {
	return func(yield func(network.Loan) bool) {
		for u := range s.n {
			for _, v := range x.partners[u] {
				amount := x.cell(u, v).amount
				if s.counts(u, v, amount) && !yield(loan(int(u), int(v-s.n), amount)) {
					return
				}
			}
		}
	}
}

// closeForced closes the pairs that no network has a loan between, given one
// network. A pair can gain a loan only along a cycle that raises open pairs and
// lowers loans in turn, so its nodes must share a strong component of the graph
// of those steps. Kosaraju's two searches find the components.
func (s *space) closeForced(x *support) {
	step := func(from, to int32) bool {
		if from < s.n {
			return s.hasRoom(x, from, to)
		}
		return s.counts(from, to, x.cell(from, to).amount)
	}
	var finished []int32
	part := make([]int32, 2*s.n)
	var search func(node, label int32, backwards bool)
	search = func(node, label int32, backwards bool) {
		part[node] = label
		for i := range s.n {
			if next := s.across(node) + i; part[next] == 0 && (backwards && step(next, node) || !backwards && step(node, next)) {
				search(next, label, backwards)
			}
		}
		finished = append(finished, node)
	}
	for node := range 2 * s.n {
		if part[node] == 0 {
			search(node, 1, false)
		}
	}
	clear(part)
	for _, node := range slices.Backward(finished) {
		if part[node] == 0 {
			search(node, node+1, true)
		}
	}
	for u, v := range s.openPairs() {
		// A loan between two components is held at its limit, and its pair stays open.
		s.open.set(u, v, part[u] == part[v] || s.counts(u, v, x.cell(u, v).amount))
	}
}
