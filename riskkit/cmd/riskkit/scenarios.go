package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(scenariosCommand) }

func scenariosCommand() *cobra.Command {
	c := newCommand("scenarios", "Shock all banks at once, many times, at random or by scenarios of your own",
		"failures, count, probability, and low and high, its 95% interval",
		"scenarios --loans loans.csv --banks banks.csv --model eisenberg-noe --correlation 0.5 --summary\n"+
			"  riskkit scenarios --loans loans.csv --banks banks.csv --scenarios scenarios.csv --by-scenario")
	flags := c.Flags()
	summary := flags.Bool("summary", false, "one row: mean_failures, mean_loss, value_at_risk, expected_shortfall, and their standard errors")
	byBank := flags.Bool("by-bank", false, "a row for each bank: fundamental and contagious (chances of failing), shortfall_share, and their standard errors")
	byScenario := flags.Bool("by-scenario", false, "a row for each scenario: failures, fundamental, contagious, loss")
	c.rivals = []string{"summary", "by-bank", "by-scenario"}
	level := flags.Float64("level", 0.99, "`share` of scenarios that lose no more than the value at risk")
	noContagion := flags.Bool("no-contagion", false, "repay every interbank loan in full, to see the risk from external assets alone")
	correlation := flags.Float64("correlation", 0, "`ρ` of any two banks' random shocks, from 0 to 1")
	var trials int
	c.count(&trials, "trials", 10_000, "number of random scenarios")
	seed, workers := c.seedFlag(), c.workersFlag()
	system := c.systemFlags().withModels()
	listed := system.tableFlags("scenarios", "your own scenarios, instead of random ones: a `file` of scenario, bank and external_asset_loss")
	flags.Lookup("volatility").Usage = "`σ` of the external assets of banks that --banks gives none"

	return system.tableForEach(func() (*frame.Frame, error) {
		set, options := riskkit.RandomScenarios(*correlation), []riskkit.Option{riskkit.Workers(*workers)}
		switch {
		case c.given("scenarios"):
			source, err := listed()
			if err = cmp.Or(c.refuse("to scenarios of your own", "correlation", "trials", "seed"), err); err != nil {
				return nil, err
			}
			set = riskkit.ListedScenarios(source)
		case !c.given("correlation"):
			return nil, usagef("give --correlation for random scenarios (0 for independent shocks), or --scenarios FILE for your own")
		case c.given("severity"):
			return nil, c.refuse("to random scenarios, whose size is the banks' volatility", "severity")
		default:
			options, system.needsVolatility = append(options, riskkit.Trials(trials), riskkit.Seed(*seed)), true
		}
		if *noContagion {
			options = append(options, riskkit.NoContagion())
		}
		table := riskkit.Scenarios
		switch {
		case *summary:
			table, options = riskkit.ScenarioSummary, append(options, riskkit.Level(*level))
		case *byBank:
			table, options = riskkit.ScenariosByBank, append(options, riskkit.Level(*level))
		case c.given("level"):
			return nil, c.refuse("without --summary or --by-bank", "level")
		case *byScenario:
			table = riskkit.EachScenario
		}
		net, options, err := system.load(options...)
		if err != nil {
			return nil, err
		}
		if *byScenario && c.writesParts() {
			return nil, c.writeParts(riskkit.EachScenarioInParts(c.Context(), *system.params, net, set, options...))
		}
		return table(c.Context(), *system.params, net, set, options...)
	})
}
