package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(reconstructCommand, uncertaintyCommand) }

// totalsFlags say how to reconstruct loans from the totals in --banks.
type totalsFlags struct {
	*fileFlags
	rescale, asLent   bool
	known             func() (riskkit.Source, error)
	prior             string
	probability, mean float64
	maxExposure       float64
	samples           int
	seed              *uint64
}

func (f *fileFlags) totalsFlags() *totalsFlags {
	t, flags := &totalsFlags{fileFlags: f, prior: "uniform"}, f.Flags()
	flags.BoolVar(&t.rescale, "rescale", false, "scale all borrowing so that it equals all lending")
	flags.BoolVar(&t.asLent, "borrowed-as-lent", false, "take each bank to have borrowed as much as it has lent")
	t.known = f.tableFlags("known", "observed loans to keep: a `file` of lender, borrower and amount, where 0 means no loan")
	flags.Float64Var(&t.maxExposure, "max-exposure", 0, "keep every unknown loan within this `share` of its lender's capital, such as 0.25")
	f.choice(&t.prior, "prior", "whether all pairs of banks are alike, or large banks are likelier to be linked", "uniform", "size")
	flags.Float64Var(&t.probability, "link-probability", 0, "prior chance `p` of a loan (default ten borrowers for each "+
		"lender, at most 0.5)")
	flags.Float64Var(&t.mean, "mean-loan", 0, "prior mean `m` of a loan (default what fits the total)")
	flags.IntVar(&t.samples, "samples", 1000, "number of networks to draw")
	t.seed = f.seedFlag()
	return t
}

// options returns those that the flags ask for.
func (t *totalsFlags) options() ([]riskkit.Option, error) {
	options := []riskkit.Option{riskkit.Seed(*t.seed)}
	add := func(wanted bool, o riskkit.Option) {
		if wanted {
			options = append(options, o)
		}
	}
	add(t.rescale, riskkit.Rescale())
	add(t.asLent, riskkit.BorrowedAsLent())
	add(t.prior == "size", riskkit.SizePrior())
	add(t.given("max-exposure"), riskkit.MaxExposure(t.maxExposure))
	add(t.given("link-probability"), riskkit.LinkProbability(t.probability))
	add(t.given("mean-loan"), riskkit.MeanLoan(t.mean))
	add(t.given("samples"), riskkit.Samples(t.samples))
	if !t.given("known") {
		return options, nil
	}
	known, err := t.known()
	return append(options, riskkit.Known(known)), err
}

// totals returns the file of totals, and the option for the balance sheets if they are in another.
func (f *fileFlags) totals(apart func() (riskkit.Source, error)) (totals riskkit.Source, sheets riskkit.Option, err error) {
	if !f.given("totals") {
		totals, err = f.source("banks", f.banks)
		return totals, sheets, err
	}
	if totals, err = apart(); err != nil || !f.given("banks") {
		return totals, sheets, err
	}
	banks, err := f.source("banks", f.banks)
	return totals, riskkit.Sheets(banks), err
}

func reconstructCommand() *cobra.Command {
	c := newCommand("reconstruct", "Build a network from each bank's totals",
		"lender, borrower, amount;\nor with --posterior: lender, borrower, probability, mean_amount",
		"reconstruct --banks totals.csv --method min-density")
	method := string(riskkit.MaxEntropy)
	c.choice(&method, "method", "how to spread the loans", string(riskkit.MaxEntropy), string(riskkit.MinDensity), string(riskkit.Bayesian))
	posterior := c.Flags().Bool("posterior", false, "give each loan's probability and mean over many Bayesian networks, "+
		"in place of one network")
	files := c.textFlags().banksFlags("`file` of bank, lent and borrowed, or - for standard input; for --max-exposure, of " +
		"capital too").totalsFlags()
	apart := files.tableFlags("totals", "`file` of bank, lent and borrowed, if --banks has only the capital")
	workers, write := c.workersFlag(), c.formatFlag()
	return c.table(func() (*frame.Frame, error) {
		if *posterior && !c.given("method") {
			method = string(riskkit.Bayesian)
		}
		if err := checkMethodFlags(c, riskkit.Method(method), *posterior); err != nil {
			return nil, err
		}
		totals, sheets, err := files.totals(apart)
		options, other := files.options()
		if err = cmp.Or(err, other); err != nil {
			return nil, err
		}
		options = append(options, sheets)
		if method == string(riskkit.Bayesian) {
			options = append(options, riskkit.Workers(*workers))
		}
		if *posterior {
			return riskkit.Posterior(c.Context(), totals, options...)
		}
		return write(riskkit.Reconstruct(c.Context(), totals, riskkit.Method(method), options...))
	})
}

func checkMethodFlags(c *command, method riskkit.Method, posterior bool) error {
	if method != riskkit.Bayesian {
		return c.refuse("without --method bayesian", "posterior", "prior", "link-probability", "mean-loan", "samples")
	}
	if !posterior {
		return c.refuse("without --posterior", "samples")
	}
	return c.refuse("to --posterior", "format")
}

func uncertaintyCommand() *cobra.Command {
	c := newCommand("uncertainty", "Stress the networks that fit each bank's totals, and say how sure the results are",
		"bank, worst_five, mean_failures, failures_low, failures_high, max_entropy_failures,\nmin_density_failures, and "+
			"the last five again for debtrank (under those models), losses and times_failed",
		"uncertainty --banks totals.csv --prior size --ranked")
	ranked := c.Flags().Bool("ranked", false, "put the worst shocks first")
	files := c.textFlags().banksFlags("`file` of bank, lent and borrowed, with or without balance sheets; or only the " +
		"sheets, with --totals")
	apart := files.tableFlags("totals", "`file` of bank, lent and borrowed, if --banks does not have them")
	totals := files.totalsFlags()
	c.paramFlags()
	system, workers := (&systemFlags{fileFlags: files, model: "paper"}).withModels(), c.workersFlag()
	return files.tableForEach(func() (*frame.Frame, error) {
		options, err := totals.options()
		if err != nil {
			return nil, err
		}
		if options, err = system.modelOptions(options); err != nil {
			return nil, err
		}
		source, sheets, err := files.totals(apart)
		if err != nil {
			return nil, err
		}
		f, err := riskkit.StressFromTotals(c.Context(), *c.params, source, append(options, sheets, riskkit.Workers(*workers))...)
		if err == nil && *ranked {
			f = f.Arrange(frame.RevSort("mean_failures"), frame.RevSort("mean_losses"))
		}
		return f, err
	})
}
