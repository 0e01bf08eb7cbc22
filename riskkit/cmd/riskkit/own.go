package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func describeCommand() *cobra.Command {
	c := newCommand("describe", "List each bank's lending and borrowing", "bank, lent, borrowed, debtors, creditors", "describe --loans matrix.xlsx --rows lend")
	files := c.loanFlags().banksFlags("balance sheets, a `file` that sets the order of the banks and may add some without loans")
	summary := c.Flags().Bool("summary", false, "one row for the whole network: banks, loans, total_amount, mean_degree, max_degree, assortativity")
	return c.table(func() (*frame.Frame, error) {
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

// everyShock finishes a command that shocks every bank in turn.
func (s *systemFlags) everyShock(run func(*riskkit.Network, []riskkit.Option) (*frame.Frame, error)) *cobra.Command {
	workers := s.workersFlag()
	return s.table(func() (*frame.Frame, error) {
		net, options, err := s.load(riskkit.Workers(*workers), s.progress())
		if err != nil {
			return nil, err
		}
		return run(net, options)
	})
}

func stressCommand() *cobra.Command {
	c := newCommand("stress", "Shock every bank in turn: whose failure matters, and who is fragile",
		"bank, failures, debtrank (for those models), losses, rank, times_failed,\nand min_leverage with --target-failures", "stress --loans loans.csv --banks capital.csv --ranked --target-failures 0")
	ranked := c.Flags().Bool("ranked", false, "put the worst shocks first")
	target := c.Flags().Int("target-failures", 0, "add the least leverage ratio that keeps each shock to this many failures")
	system := c.systemFlags().withModels()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		if c.given("target-failures") {
			options = append(options, riskkit.TargetFailures(*target))
		}
		f, err := riskkit.Stress(c.Context(), *system.params, net, options...)
		if err == nil && *ranked {
			f = f.Arrange(frame.Sort("rank"))
		}
		return f, err
	})
}

func cascadesCommand() *cobra.Command {
	c := newCommand("cascades", "List who brings down whom", "shocked_bank, bank, distance", "cascades --loans loans.csv")
	system := c.systemFlags().withModels()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		return riskkit.Cascades(c.Context(), *system.params, net, options...)
	})
}

func minLeverageCommand() *cobra.Command {
	c := newCommand("min-leverage", "Find the leverage ratio that contains every single shock",
		"target_failures, min_leverage, shocked_bank, added_capital", "min-leverage --loans loans.csv --target-failures 2")
	target := c.Flags().Int("target-failures", 0, "the most failures that a shock may cause")
	system := c.systemFlags().withModels()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		return riskkit.MinLeverage(c.Context(), *system.params, net, *target, options...)
	})
}

func compareCommand() *cobra.Command {
	c := newCommand("compare-theory", "Set a network's exact P(F) beside the predictions from its degrees", "failures, exact, meanfield, branching", "compare-theory --loans loans.csv")
	system := c.systemFlags()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		return riskkit.CompareTheory(c.Context(), *system.params, net, options...)
	})
}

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
