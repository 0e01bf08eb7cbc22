package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(bailoutCommand, attributeCommand) }

func bailoutCommand() *cobra.Command {
	c := newCommand("bailout", "Divide a budget among the banks that a shock leaves in default, under Eisenberg–Noe",
		"bank, cash, debt_value, defaulted, threat_index",
		"bailout --loans loans.csv --banks banks.csv --losses losses.csv --budget 500 --rule optimal")
	budget := c.Flags().Float64("budget", 0, "the most cash to give, as an `amount` in the files' unit; "+
		"0 shows the threats without any help")
	rule := string(riskkit.LeastShortfall)
	c.choice(&rule, "rule", "what to aim for", rule, string(riskkit.FewestDefaults), string(riskkit.ProRata))
	summary := c.Flags().Bool("summary", false, "one row: budget, spent, shortfall, defaults, full_rescue, proven")
	system := c.systemFlags().withWhatIf()
	system.model = riskkit.EisenbergNoe().String()
	c.choice(&system.model, "model", "contagion model", modelNames()...)
	c.Flags().Lookup("model").Usage = "contagion model, which can only be eisenberg-noe"
	return system.oneShock(func(net *riskkit.Network, shock riskkit.Shock, options []riskkit.Option) (*frame.Frame, error) {
		table := riskkit.Bailout
		if !c.given("budget") {
			return nil, usagef("--budget AMOUNT is needed; it may be 0")
		} else if *summary {
			table = riskkit.BailoutSummary
		}
		return table(c.Context(), *system.params, net, shock, *budget, riskkit.BailoutRule(rule), options...)
	})
}

func attributeCommand() *cobra.Command {
	c := newCommand("attribute", "Divide what creditors lose in a shock among the shocked banks, or find the loans that carry it",
		"bank, shapley, alone, last, std_error",
		"attribute --loans loans.csv --banks banks.csv --losses losses.csv --model eisenberg-noe")
	byLoan := c.Flags().Bool("by-loan", false, "a row for each loan: lender, borrower, amount, "+
		"and loss_change had it been repaid in cash")
	var samples int
	c.count(&samples, "samples", 1000, "number of random orders, if over 20 banks are shocked")
	seed, workers := c.seedFlag(), c.workersFlag()
	system := c.systemFlags().withModels()
	return system.oneShock(func(net *riskkit.Network, shock riskkit.Shock, options []riskkit.Option) (*frame.Frame, error) {
		options = append(options, riskkit.Workers(*workers))
		if *byLoan {
			if err := c.refuse("with --by-loan", "samples", "seed"); err != nil {
				return nil, err
			}
			return riskkit.AttributeByLoan(c.Context(), *system.params, net, shock, options...)
		}
		if c.given("samples") || c.given("seed") {
			options = append(options, riskkit.Samples(samples), riskkit.Seed(*seed))
		}
		return riskkit.Attribute(c.Context(), *system.params, net, shock, options...)
	})
}
