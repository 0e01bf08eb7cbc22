package riskkit

import (
	"io"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/rows"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// WriteLoans writes the CSV of [Network.Loans] a part at a time, in a tenth of the memory.
func (n *Network) WriteLoans(w io.Writer) error {
	const loanBytes, partRowBytes = 12, 160
	net := n.inner()
	need := memory.Need{What: "listing " + words.Count(len(net.Creditors), "loan"), Shared: loanBytes*float64(len(net.Creditors)) + rows.PartSize*partRowBytes}
	if err := need.Check(); err != nil {
		return err
	}
	task, listed := progress.Begin("writing the loans"), 0
	defer task.End()
	return rows.WriteParts(w, func(yield func(*frame.Frame) bool) {
		var part []network.Loan
		debtors := net.Transposed()
		for l := range debtors.All() {
			if part = append(part, network.Loan{Lender: l.Borrower, Borrower: l.Lender, Amount: l.Amount}); len(part) == rows.PartSize {
				if !yield(loanTable(net, part)) {
					return
				}
				listed, part = listed+len(part), part[:0]
				task.Report(listed, len(net.Creditors))
			}
		}
		yield(loanTable(net, part))
	})
}
