package reconstruct

import (
	"context"
	"fmt"
	"math/rand/v2"

	"example.com/systemicrisk/riskkit/internal/base/note"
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
		t.notes.Add(note.Plain, "The loans of %s of banks were known, and are kept.", words.Count(len(known), "pair"))
	}
	return nil
}

// constrained reports whether anything but the totals restricts the loans.
func (t *Totals) constrained() bool { return len(t.known) > 0 || t.limits != nil }

// maxEntropyAroundKnown spreads what the known loans leave over the open pairs.
func (t *Totals) maxEntropyAroundKnown(ctx context.Context, method string) (*network.Network, error) {
	s, err := t.space(ctx, method+" with known loans", balanceBytes)
	if err != nil {
		return nil, err
	}
	amounts, err := s.balance(ctx)
	if err != nil {
		return nil, err
	}
	return t.network(method, func(yield func(network.Loan) bool) {
		for u, v := range s.openPairs() {
			if !yield(loan(int(u), int(v-s.n), min(amounts[index(s.n, u, v)], s.limit(u, v)))) {
				return
			}
		}
	}), nil
}

// minDensityAroundKnown draws a sparse network for what the known loans leave,
// and reroutes whatever it lends between the pairs that are not open, or above a limit.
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
		amount := min(l.Amount, s.rest[u]-x.sum(u), s.rest[v]-x.sum(v), s.limit(u, v)-x.cell(u, v).amount)
		if amount > 0 && s.isOpen(u, v) {
			x.link(u, v).amount += amount
		}
	}
	if err := s.fill(ctx, x, random); err != nil {
		return nil, err
	}
	return t.network(method, s.loans(x)), nil
}
