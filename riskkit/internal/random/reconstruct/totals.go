// Package reconstruct builds networks from each bank's total lending and
// borrowing. No bank lends to itself.
package reconstruct

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Totals are feasible totals, as shares of all lending.
type Totals struct {
	names          []string
	lent, borrowed []float64
	sum            float64
	known          []network.Loan // as amounts
	notes          note.List
	limits         []float64 // on each lender's unknown loans, or nil
}

const (
	// agreement is how closely given totals must fit together.
	agreement = 1e-9
	// dust is the share of all lending that is put down to rounding.
	dust = 1e-14
	// loanBytes is the memory of one loan in a network.
	loanBytes = 12
)

// NewTotals checks that some network has these totals. With rescale, all
// borrowing is first multiplied by the one factor that makes it equal lending.
func NewTotals(names []string, lent, borrowed []float64, rescale bool) (*Totals, error) {
	t := &Totals{names: names, lent: slices.Clone(lent), borrowed: slices.Clone(borrowed), sum: floats.SumCompensated(lent)}
	owed := floats.SumCompensated(borrowed)
	if t.sum == 0 || owed == 0 {
		return nil, errors.New("there is nothing to reconstruct: no bank lends, or none borrows")
	}
	rescaled := ""
	if math.Abs(t.sum-owed) > agreement*t.sum {
		if !rescale {
			return nil, fmt.Errorf("the totals are inconsistent: the banks lend %.12g in all but borrow %.12g; to scale "+
				"borrowing to match, pass --rescale (the Rescale option in Go)", t.sum, owed)
		}
		t.notes.Add(note.Assumed, "Borrowing was multiplied by %.6g to match lending.", t.sum/owed)
		rescaled = " after rescaling"
	}
	floats.Scale(1/t.sum, t.lent)
	floats.Scale(1/owed, t.borrowed)
	for i, name := range names {
		if t.lent[i]+t.borrowed[i] > 1+agreement {
			return nil, fmt.Errorf("the totals are infeasible: %s lends %.12g, but the other banks borrow only %.12g%s",
				words.Quote(name), lent[i], (1-t.borrowed[i])*t.sum, rescaled)
		}
	}
	return t, nil
}

// star returns the loans when every one of them must involve the hub.
func star(hub int, lent, borrowed []float64) (loans []network.Loan) {
	for i := range lent {
		if i != hub {
			loans = append(loans, loan(i, hub, lent[i]), loan(hub, i, borrowed[i]))
		}
	}
	return loans
}

func loan(lender, borrower int, amount float64) network.Loan {
	return network.Loan{Lender: int32(lender), Borrower: int32(borrower), Amount: amount}
}

// amounts turns shares back into amounts, and adds the known loans.
func (t *Totals) amounts(shares iter.Seq[network.Loan]) iter.Seq[network.Loan] {
	return func(yield func(network.Loan) bool) {
		for l := range shares {
			if l.Amount *= t.sum; l.Amount > 0 && !yield(l) {
				return
			}
		}
		for _, l := range t.known {
			if l.Amount > 0 && !yield(l) {
				return
			}
		}
	}
}

func (t *Totals) network(method string, shares iter.Seq[network.Loan]) *network.Network {
	net, _ := network.Build(t.names, t.amounts(shares))
	net.Notes = t.notesOn(method)
	return net
}

func (t *Totals) notesOn(method string) note.List {
	origin := note.New(note.Reconstructed, "The loans are reconstructed from totals by %s. They were not observed.", method)
	return append(note.List{origin}, t.notes...)
}

// checkSize refuses more banks than a method takes, or than fit in memory at so many bytes for each pair.
func (t *Totals) checkSize(method string, most int, bytesPerPair float64) error {
	n := len(t.names)
	if n > most {
		return fmt.Errorf("%s banks are over the limit of %s for %s", words.Number(n), words.Number(most), method)
	}
	return memory.Need{What: "reconstructing " + words.Count(n, "bank") + " by " + method,
		Shared: bytesPerPair * float64(n) * float64(n)}.Check()
}
