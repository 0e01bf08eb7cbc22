package riskkit

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"example.com/systemicrisk/riskkit/frame"
)

// A Loan is an amount that one bank has lent to another.
type Loan struct {
	Lender, Borrower string
	Amount           float64
}

// FromLoans makes a network as [ReadNetwork] does from a loan list, with the
// banks sorted by name.
func FromLoans(loans []Loan) (*Network, error) {
	return ReadNetwork(Source{Path: "the loans", Table: frame.New(
		frame.Texts("lender", each(len(loans), func(i int) string { return loans[i].Lender })),
		frame.Texts("borrower", each(len(loans), func(i int) string { return loans[i].Borrower })),
		frame.Floats("amount", each(len(loans), func(i int) float64 { return loans[i].Amount })),
	)})
}

// FromLinks is [FromLoans] with a loan of 1 each way between each pair of
// banks, which are named or numbered.
func FromLinks[Bank string | int](links [][2]Bank) (*Network, error) {
	var loans []Loan
	for _, link := range links {
		a, b := fmt.Sprint(link[0]), fmt.Sprint(link[1])
		loans = append(loans, Loan{a, b, 1}, Loan{b, a, 1})
	}
	return FromLoans(loans)
}

// LoanList returns the rows of [Network.Loans] as values.
func (n *Network) LoanList() []Loan {
	net := n.inner()
	loans := byLender(net)
	return each(len(loans), func(i int) Loan {
		return Loan{net.Names[loans[i].Lender], net.Names[loans[i].Borrower], loans[i].Amount}
	})
}

// Matrix returns what bank i of [Network.Banks] has lent to bank j, in row i
// and column j. It takes 8·N² bytes; for a large network use [Network.LoanList].
func (n *Network) Matrix() *mat.Dense {
	if n.Size() == 0 {
		return &mat.Dense{}
	}
	m := mat.NewDense(n.Size(), n.Size(), nil)
	for loan := range n.inner().All() {
		m.Set(int(loan.Lender), int(loan.Borrower), loan.Amount)
	}
	return m
}
