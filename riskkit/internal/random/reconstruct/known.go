package reconstruct

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Fix makes every reconstruction keep these loans, which may be 0. No pair may be given twice.
func (t *Totals) Fix(known []network.Loan) error {
	for _, l := range known {
		if l.Lender == l.Borrower && l.Amount > 0 {
			return fmt.Errorf("the known loans have %s lend to itself", words.Quote(t.names[l.Lender]))
		}
	}
	t.known = known
	if len(known) > 0 {
		t.notes = append(t.notes, fmt.Sprintf("The loans of %s of banks were known, and are kept.", words.Count(len(known), "pair")))
	}
	return nil
}

// maxEntropyAroundKnown scales the rows and columns of the open pairs in turn.
func (t *Totals) maxEntropyAroundKnown(ctx context.Context, method string) (*network.Network, error) {
	s, err := t.space(ctx, method+" with known loans", 2*loanBytes)
	if err != nil {
		return nil, err
	}
	factors, err := s.balance(ctx)
	if err != nil {
		return nil, err
	}
	return t.network(method, func(yield func(network.Loan) bool) {
		for u, v := range s.openPairs() {
			if !yield(loan(int(u), int(v-s.n), factors[u]*factors[v])) {
				return
			}
		}
	}), nil
}

// balance finds a factor for each node, such that their products on the open pairs meet the totals.
func (s *space) balance(ctx context.Context) ([]float64, error) {
	rounds := 1000 + 1_000_000_000/(len(s.open)+100)
	factors, sums := slices.Clone(s.rest), make([]float64, 2*s.n)
	previous := math.Inf(1)
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		off := 0.0
		for _, side := range []int32{0, s.n} {
			clear(sums)
			for u, v := range s.openPairs() {
				sums[u] += factors[v]
				sums[v] += factors[u]
			}
			for node := side; node < side+s.n; node++ {
				if sums[node] > 0 {
					off = max(off, math.Abs(factors[node]*sums[node]-s.rest[node])/s.whole[node])
					factors[node] = s.rest[node] / sums[node]
				}
			}
		}
		// Totals that agree only to their last digits stop the error from falling to nothing.
		if off <= dust || off <= agreement && off >= previous {
			return factors, nil
		}
		previous = off
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("maximum entropy did not converge in %s rounds, because the known loans leave almost no way to meet the totals", words.Number(rounds))
}

// minDensityAroundKnown draws a sparse network for what the known loans leave,
// and reroutes whatever it lends between the pairs that are not open.
func (t *Totals) minDensityAroundKnown(ctx context.Context, method string, random *rand.Rand) (*network.Network, error) {
	s, err := t.space(ctx, method+" with known loans", supportBytes)
	if err != nil {
		return nil, err
	}
	loans, err := (&Totals{lent: s.rest[:s.n], borrowed: s.rest[s.n:]}).drawSparse(ctx, random)
	if err != nil {
		return nil, err
	}
	x := newSupport(s.n)
	for _, l := range loans {
		u, v := l.Lender, s.n+l.Borrower
		if amount := min(l.Amount, s.rest[u]-x.sum(u), s.rest[v]-x.sum(v)); amount > 0 && s.isOpen(u, v) {
			x.link(u, v).amount += amount
		}
	}
	if err := s.fill(ctx, x, random); err != nil {
		return nil, err
	}
	return t.network(method, s.loans(x)), nil
}
