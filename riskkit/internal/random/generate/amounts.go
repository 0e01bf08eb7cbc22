package generate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// CheckLoanExponent says why θ cannot size loans, if it cannot. The limit keeps
// every amount within those of package network.
func CheckLoanExponent(exponent float64) error {
	const most = 5
	if !(math.Abs(exponent) <= most) {
		return fmt.Errorf("loan exponent θ = %v: it must be from -%d to %d", exponent, most, most)
	}
	return nil
}

// powers gives the loan between two banks from the product of their degrees. It
// holds the answers for the common products.
type powers struct {
	exponent float64
	known    []float64
}

func newPowers(exponent float64) powers {
	p := powers{exponent, make([]float64, 4096)}
	for product := range p.known {
		p.known[product] = math.Pow(float64(product), exponent)
	}
	return p
}

func (p powers) of(product int64) float64 {
	if product < int64(len(p.known)) {
		return p.known[product]
	}
	return math.Pow(float64(product), p.exponent)
}

// Resized returns the network with a loan of (k·l)^exponent in place of each
// loan between banks that have k and l counterparties.
func Resized(net *network.Network, exponent float64) (*network.Network, error) {
	const perBank, perLoan = 32, 24 // the degrees, the pairs and the new network
	need := memory.Need{What: "resizing " + words.Count(len(net.Creditors), "loan"), Shared: perBank*float64(net.Size()) + perLoan*float64(len(net.Creditors))}
	if err := cmp.Or(CheckLoanExponent(exponent), need.Check()); err != nil {
		return nil, err
	}
	degrees, powers := network.Degrees(net.Size(), net.Pairs()), newPowers(exponent)
	out, _ := network.Build(net.Names, func(yield func(network.Loan) bool) {
		for loan := range net.All() {
			if loan.Amount = powers.of(int64(degrees[loan.Lender]) * int64(degrees[loan.Borrower])); !yield(loan) {
				return
			}
		}
	})
	out.Notes = net.Notes
	return out, nil
}

// resize does to the drawer's links what Resized does to a network.
func (d *Drawer) resize() {
	l := &d.Links
	l.Amounts = slices.Grow(l.Amounts[:0], len(l.Creditors))[:len(l.Creditors)]
	degrees := d.counterparties()
	for bank, k := range degrees {
		for at := l.Offsets[bank]; at < l.Offsets[bank+1]; at++ {
			l.Amounts[at] = d.powers.of(int64(k) * int64(degrees[l.Creditors[at]]))
		}
	}
}

// counterparties returns how many banks each bank lends to or borrows from. The result is in the memory of marks.
func (d *Drawer) counterparties() []int32 {
	l, degrees := &d.Links, d.marks
	for bank := range degrees {
		degrees[bank] = l.Offsets[bank+1] - l.Offsets[bank]
	}
	if !d.spec.Directed {
		return degrees
	}
	for bank := range int32(len(degrees)) {
		slices.Sort(l.CreditorsOf(bank))
	}
	for loan := range l.All() {
		if _, isCreditorToo := slices.BinarySearch(l.CreditorsOf(loan.Lender), loan.Borrower); !isCreditorToo {
			degrees[loan.Lender]++
		}
	}
	return degrees
}
