package riskkit

import (
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Network is loans between named banks. It is immutable.
type Network struct{ net *network.Network }

func wrap(net *network.Network, err error) (*Network, error) {
	if err != nil {
		return nil, err
	}
	return &Network{net}, nil
}

// inner returns the network as the internal packages know it. A nil or zero Network gives one without banks, so that no
// method panics.
func (n *Network) inner() *network.Network {
	if n == nil || n.net == nil {
		return &network.Network{Links: network.Links{Offsets: []int32{0}}}
	}
	return n.net
}

var errNoBanks = errors.New("the network has no banks")

// String gives the numbers of banks and loans.
func (n *Network) String() string {
	return words.Count(n.Size(), "bank") + " with " + words.Count(len(n.inner().Creditors), "loan")
}

// Size returns the number of banks.
func (n *Network) Size() int { return n.inner().Size() }

// Banks returns their names, in the order in which results list them.
func (n *Network) Banks() []string { return slices.Clone(n.inner().Names) }

// Notes returns what there is to know about how the network was read or made, the gravest first.
func (n *Network) Notes() []string { return n.inner().Notes.In(note.Go) }

// Loans returns the columns lender, borrower and amount, by lender. If they do not fit in
// memory, the frame holds that error; [Network.WriteLoans] needs far less.
func (n *Network) Loans() *frame.Frame {
	net := n.inner()
	if err := checkTable(len(net.Creditors)); err != nil {
		return frame.Failed(err)
	}
	return note.On(loanTable(net, byLender(net)), net.Notes...)
}

// byLender lists the loans in order of lender. The network stores them in order of borrower.
func byLender(net *network.Network) []network.Loan {
	debtors := net.Transposed()
	loans := make([]network.Loan, 0, len(net.Creditors))
	for l := range debtors.All() {
		loans = append(loans, network.Loan{Lender: l.Borrower, Borrower: l.Lender, Amount: l.Amount})
	}
	return loans
}

func loanTable(net *network.Network, loans []network.Loan) *frame.Frame {
	return frame.New(
		frame.Texts("lender", each(len(loans), func(i int) string { return net.Names[loans[i].Lender] })),
		frame.Texts("borrower", each(len(loans), func(i int) string { return net.Names[loans[i].Borrower] })),
		frame.Floats("amount", each(len(loans), func(i int) float64 { return loans[i].Amount })),
	)
}

// Describe returns a row for each bank: bank, the amounts that it has lent and
// borrowed, its numbers of debtors and creditors, and its degree, which counts
// its counterparties whichever way the loans run.
func (n *Network) Describe() *frame.Frame {
	net := n.inner()
	debtors := make([]int, net.Size())
	for _, lender := range net.Creditors {
		debtors[lender]++
	}
	return note.On(frame.New(
		frame.Texts("bank", net.Names), frame.Floats("lent", net.Lent), frame.Floats("borrowed", net.Borrowed),
		frame.Ints("debtors", debtors),
		frame.Ints("creditors", each(net.Size(), func(i int) int { return len(net.CreditorsOf(int32(i))) })),
		frame.Ints("degree", net.Counterparties()),
	), net.Notes...)
}
