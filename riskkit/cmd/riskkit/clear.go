package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(clearCommand) }

func clearCommand() *cobra.Command {
	c := newCommand("clear", "Apply one shock and find what every bank repays",
		"bank, owed, repaid, debt_value, net_worth, defaulted, failed, status, shocked,\ndistance, loss, and the balance sheet before the shock", "clear --loans loans.csv --bank Alder --bank Birch")
	banks := c.Flags().StringArray("bank", nil, "`name` of a bank to shock; may be repeated")
	var losses riskkit.Source
	c.Flags().StringVar(&losses.Path, "losses", "", "`file` of bank and external_asset_loss, instead of --bank")
	c.Flags().StringVar(&losses.Worksheet, "losses-worksheet", "", "`name` of the worksheet in --losses")
	payments := c.Flags().Bool("payments", false, "a row for each loan: lender, borrower, amount, owed, paid")
	system := c.systemFlags().withModels()
	return c.table(func() (*frame.Frame, error) {
		if c.given("bank") == c.given("losses") {
			return nil, usagef("give the shock with either --bank or --losses")
		}
		shock := riskkit.Fail(*banks...)
		if c.given("losses") {
			source, err := system.source("losses", losses)
			if err != nil {
				return nil, err
			}
			shock = riskkit.Losses(source)
		}
		net, options, err := system.load()
		if err != nil {
			return nil, err
		}
		if *payments {
			return riskkit.Payments(c.Context(), *system.params, net, shock, options...)
		}
		return riskkit.Clear(c.Context(), *system.params, net, shock, options...)
	})
}
