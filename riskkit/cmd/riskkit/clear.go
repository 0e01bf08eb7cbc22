package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(clearCommand) }

const eitherShock = "give the shock with either --bank or --losses"

// shockFlags adds --bank and --losses. The function that it returns gives the
// shock, and whether there is one, once the flags are parsed.
func (f *fileFlags) shockFlags() func() (shock riskkit.Shock, given bool, err error) {
	banks := f.Flags().StringArray("bank", nil, "`name` of a bank to shock; may be repeated")
	losses := f.tableFlags("losses", "`file` of bank and external_asset_loss, instead of --bank")
	return func() (riskkit.Shock, bool, error) {
		switch {
		case f.given("bank") && f.given("losses"):
			return riskkit.Shock{}, true, usagef(eitherShock)
		case f.given("losses"):
			source, err := losses()
			return riskkit.Losses(source), true, err
		}
		return riskkit.Fail(*banks...), f.given("bank"), nil
	}
}

// oneShock completes a command that deals a single shock. It adds the flags for that, insists on one, and calls run
// with the network, the shock and the options.
func (s *systemFlags) oneShock(run func(*riskkit.Network, riskkit.Shock, []riskkit.Option) (*frame.Frame, error)) *cobra.Command {
	chosenShock := s.shockFlags()
	return s.tableForEach(func() (*frame.Frame, error) {
		shock, given, err := chosenShock()
		if err != nil {
			return nil, err
		}
		if !given {
			return nil, usagef(eitherShock)
		}
		net, options, err := s.load()
		if err != nil {
			return nil, err
		}
		return run(net, shock, options)
	})
}

func clearCommand() *cobra.Command {
	c := newCommand("clear", "Apply one shock and find what every bank repays",
		"bank, owed, repaid, debt_value, net_worth, defaulted, failed, status, shocked,\ndistance, loss, and the balance sheet before the shock", "clear --loans loans.csv --bank Alder --bank Birch")
	payments := c.Flags().Bool("payments", false, "a row for each loan: lender, borrower, amount, owed, paid")
	byLayer := c.Flags().Bool("by-layer", false, "a row for each layer of the loans: layer, amount, losses, credit_losses, funding_losses")
	c.rivals = []string{"payments", "by-layer"}
	system := c.systemFlags().withModels()
	return system.oneShock(func(net *riskkit.Network, shock riskkit.Shock, options []riskkit.Option) (*frame.Frame, error) {
		if *byLayer {
			return riskkit.LossesByLayer(c.Context(), *system.params, net, shock, options...)
		}
		if *payments {
			return riskkit.Payments(c.Context(), *system.params, net, shock, options...)
		}
		return riskkit.Clear(c.Context(), *system.params, net, shock, options...)
	})
}
