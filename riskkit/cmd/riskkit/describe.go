package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(describeCommand) }

func describeCommand() *cobra.Command {
	c := newCommand("describe", "List each bank's lending and borrowing", "bank, lent, borrowed, debtors, creditors, degree", "describe --loans matrix.xlsx --rows lend")
	files := c.loanFlags().banksFlags("balance sheets, a `file` that sets the order of the banks and may add some without loans")
	summary := c.Flags().Bool("summary", false, "one row for the whole network: banks, loans, total_amount, mean_degree, max_degree, assortativity")
	return files.tableForEach(func() (*frame.Frame, error) {
		net, err := files.network()
		if err == nil && c.given("banks") {
			var banks riskkit.Source
			if banks, err = files.source("banks", files.banks); err == nil {
				net, err = net.WithBanks(banks)
			}
		}
		if *summary {
			return net.Summary(), err
		}
		return net.Describe(), err
	})
}
