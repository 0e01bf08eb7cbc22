package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(reconstructCommand) }

func reconstructCommand() *cobra.Command {
	c := newCommand("reconstruct", "Build a network from each bank's totals", "lender, borrower, amount", "reconstruct --banks totals.csv --method min-density")
	method := string(riskkit.MaxEntropy)
	c.choice(&method, "method", "how to spread the loans", string(riskkit.MaxEntropy), string(riskkit.MinDensity))
	rescale := c.Flags().Bool("rescale", false, "scale all borrowing so that it equals all lending")
	seed, files := c.seedFlag(), c.textFlags().banksFlags("`file` of bank, lent and borrowed, or - for standard input")
	return c.table(func() (*frame.Frame, error) {
		totals, err := files.source("banks", files.banks)
		if err != nil {
			return nil, err
		}
		options := []riskkit.Option{riskkit.Seed(*seed)}
		if *rescale {
			options = append(options, riskkit.Rescale())
		}
		net, err := riskkit.Reconstruct(c.Context(), totals, riskkit.Method(method), options...)
		return loanList(net), err
	})
}

// loanList warns that a list cannot hold a bank without loans.
func loanList(net *riskkit.Network) *frame.Frame {
	idle := net.Describe().Filter(func(r frame.Row) bool { return r.Float("debtors")+r.Float("creditors") == 0 }).Len()
	if idle == 0 {
		return net.Loans()
	}
	return net.Loans().WithNotes(fmt.Sprintf("Banks without any loan, which the list leaves out: %d of %d.", idle, net.Size()))
}
