package riskkit

import (
	"bytes"
	"io"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// WriteLoans writes the CSV of [Network.Loans] a part at a time, in a tenth of the memory.
func (n *Network) WriteLoans(w io.Writer) error {
	const rows, loanBytes, rowBytes = 1 << 14, 12, 160
	net := n.inner()
	need := memory.Need{What: "listing " + words.Count(len(net.Creditors), "loan"), Shared: loanBytes*float64(len(net.Creditors)) + rows*rowBytes}
	if err := need.Check(); err != nil {
		return err
	}
	if err := loanTable(net, nil).WriteCSV(w); err != nil {
		return err
	}
	var part []network.Loan
	var text bytes.Buffer
	flush := func() error {
		text.Reset()
		if err := loanTable(net, part).WriteCSV(&text); err != nil {
			return err
		}
		_, body, _ := bytes.Cut(text.Bytes(), []byte("\n"))
		part = part[:0]
		_, err := w.Write(body)
		return err
	}
	debtors := net.Transposed()
	for l := range debtors.All() {
		if part = append(part, network.Loan{Lender: l.Borrower, Borrower: l.Lender, Amount: l.Amount}); len(part) == rows {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	return flush()
}
