package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() {
	ownNetwork.add(stressCommand, cascadesCommand, capitalCommand, minLeverageCommand, compareCommand)
}

// everyShock completes a command that shocks every bank in turn. It adds --workers and --each, and calls run with the
// network and the options that the flags give.
func (s *systemFlags) everyShock(run func(*riskkit.Network, []riskkit.Option) (*frame.Frame, error)) *cobra.Command {
	workers := s.workersFlag()
	return s.tableForEach(func() (*frame.Frame, error) {
		net, options, err := s.load(riskkit.Workers(*workers))
		if err != nil {
			return nil, err
		}
		return run(net, options)
	})
}

func stressCommand() *cobra.Command {
	c := newCommand("stress", "Shock every bank in turn: whose failure matters, and who is fragile",
		"bank, failures, debtrank (for those models), losses, rank, times_failed,\nmin_leverage with --target-failures, price_losses with --holdings,\ncontagion_index, vulnerability_index, failed_assets, and under credit-funding:\n"+
			"insolvent, illiquid, both, rounds, credit_losses, funding_losses, amplification, sacrifice_ratio",
		"stress --loans loans.csv --banks capital.csv --ranked --target-failures 0")
	ranked := c.Flags().Bool("ranked", false, "put the worst shocks first")
	rankBy := c.Flags().String("rank-by", "", "rank by this `column`, such as losses or contagion_index, and put the greatest first")
	target := c.Flags().Int("target-failures", 0, "add the least leverage ratio that keeps each shock to this many failures")
	system := c.systemFlags().withModels().bookedLosses()
	selling, workers := system.sellingFlags(), c.workersFlag()
	return system.tableForEach(func() (*frame.Frame, error) {
		sales, err := selling()
		if err != nil {
			return nil, err
		}
		net, options, err := system.load(sales, riskkit.Workers(*workers))
		if err != nil {
			return nil, err
		}
		if c.given("target-failures") {
			options = append(options, riskkit.TargetFailures(*target))
		}
		if c.given("rank-by") {
			options = append(options, riskkit.RankBy(*rankBy))
		}
		f, err := riskkit.Stress(c.Context(), *system.params, net, options...)
		if err == nil && (*ranked || c.given("rank-by")) {
			f = f.Arrange(frame.Sort("rank"))
		}
		return f, err
	})
}

func cascadesCommand() *cobra.Command {
	c := newCommand("cascades", "List who brings down whom", "shocked_bank, bank, distance, and under credit-funding, round and cause", "cascades --loans loans.csv")
	system := c.systemFlags().withModels().bookedLosses()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		if c.writesParts() {
			return nil, c.writeParts(riskkit.CascadesInParts(c.Context(), *system.params, net, options...))
		}
		return riskkit.Cascades(c.Context(), *system.params, net, options...)
	})
}

func capitalCommand() *cobra.Command {
	c := newCommand("capital", "Find which banks need how much capital, so that no single shock fells another",
		"bank, added_capital, added_liquidity, worst_counterparty", "capital --loans loans.csv --banks banks.csv --model credit-funding --summary")
	summary := c.Flags().Bool("summary", false,
		"one row, beside the cost of one ratio for all: added_capital, added_liquidity, banks_raising, min_leverage, uniform_added_capital, least")
	system := c.systemFlags().withModels().bookedLosses()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		if *summary {
			return riskkit.LeastCapitalSummary(c.Context(), *system.params, net, options...)
		}
		return riskkit.LeastCapital(c.Context(), *system.params, net, options...)
	})
}

func minLeverageCommand() *cobra.Command {
	c := newCommand("min-leverage", "Find the leverage ratio that contains every single shock",
		"target_failures, min_leverage, shocked_bank, added_capital", "min-leverage --loans loans.csv --target-failures 2")
	target := c.Flags().Int("target-failures", 0, "the most failures that a shock may cause")
	system := c.systemFlags().withModels().bookedLosses()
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
