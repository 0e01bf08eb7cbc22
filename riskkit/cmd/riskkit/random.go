package main

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() {
	randomNetworks.add(generateCommand, simulateCommand, sweepCommand, periodsCommand, mergeCommand)
}

func generateCommand() *cobra.Command {
	c := newCommand("generate", "Draw one random network", "lender, borrower, amount", "generate --network ba --size 100 --degree 4 --out loans.csv")
	network, seed := c.networkFlags(), c.seedFlag()
	write := c.formatFlag()
	assortativity := c.Flags().Float64("assortativity", 0, "rewire to this degree correlation, keeping every degree")
	return c.table(func() (*frame.Frame, error) {
		e, err := network.ensemble()
		if err != nil {
			return nil, err
		}
		rewire := c.given("assortativity")
		if rewire {
			e = e.WithLoanExponent(0) // only loans of 1 can be swapped
		}
		net, err := riskkit.Generate(e, riskkit.Seed(*seed))
		if err == nil && rewire {
			net, err = riskkit.Rewire(c.Context(), net, *assortativity, riskkit.Seed(*seed))
		}
		if err == nil && rewire && network.loanExponent != 0 {
			net, err = net.WithLoanExponent(network.loanExponent)
		}
		return write(net, err)
	})
}

// studyFlags describe a Monte Carlo run.
type studyFlags struct {
	*networkFlags
	seed            *uint64
	workers         *int
	trials, shocked int
	shock           string
	shard           shardFlag
}

// A shardFlag is I/N.
type shardFlag struct{ index, count int }

func (shardFlag) String() string { return "" }
func (shardFlag) Type() string   { return "I/N" }
func (s *shardFlag) Set(value string) error {
	index, count, _ := strings.Cut(value, "/")
	var first, second error
	s.index, first = strconv.Atoi(index)
	s.count, second = strconv.Atoi(count)
	if cmp.Or(first, second) != nil || s.index < 1 || s.index > s.count {
		return usagef("use I/N with I from 1 to N, such as 3/10")
	}
	return nil
}

func (c *command) studyFlags(shocks ...string) *studyFlags {
	s := &studyFlags{networkFlags: c.networkFlags(), shock: string(riskkit.RandomBank)}
	c.paramFlags()
	c.count(&s.trials, "trials", 10_000, "networks to draw")
	c.choice(&s.shock, "shock", "banks to shock in each network", shocks...)
	c.count(&s.shocked, "shocked", 1, "shock `n` banks at once, and count the others that fail")
	s.seed, s.workers = c.seedFlag(), c.workersFlag()
	return s
}

// shardedStudyFlags are those of a run that can be split.
func (c *command) shardedStudyFlags() *studyFlags {
	s := c.studyFlags(string(riskkit.RandomBank), string(riskkit.EveryBank), string(riskkit.LargestBank))
	c.Flags().Var(&s.shard, "shard", "run only part I of N, and write a shard for merge instead of a table")
	return s
}

func (s *studyFlags) options() []riskkit.Option {
	return []riskkit.Option{
		riskkit.Trials(s.trials), riskkit.Shocking(riskkit.Selection(s.shock)), riskkit.Shocked(s.shocked),
		riskkit.Seed(*s.seed), riskkit.Workers(*s.workers),
	}
}

func (s *studyFlags) writeShard(shard riskkit.Shard, err error) error {
	s.format = "JSON"
	switch {
	case err != nil:
		return err
	case s.toFile():
		return shard.Save(s.out)
	}
	return shard.Encode(s.OutOrStdout())
}

func simulateCommand() *cobra.Command {
	c := newCommand("simulate", "Measure P(F) over many random networks", "failures, count, probability, and low and high, its 95% interval", "simulate --network er --size 500 --degree 8 --trials 10000")
	mean := c.Flags().Bool("mean", false, "one row instead: networks, shocks, mean_failures, std_error")
	s := c.shardedStudyFlags()
	return c.table(func() (*frame.Frame, error) {
		e, err := s.ensemble()
		switch {
		case err != nil:
			return nil, err
		case c.given("shard") && *mean:
			return nil, usagef("--mean cannot be sharded; shard a sweep of one degree instead")
		case c.given("shard"):
			return nil, s.writeShard(riskkit.SimulateShard(c.Context(), *s.params, e, s.shard.index, s.shard.count, s.options()...))
		case *mean:
			return riskkit.SimulateMean(c.Context(), *s.params, e, s.options()...)
		}
		return riskkit.Simulate(c.Context(), *s.params, e, s.options()...)
	})
}

func sweepCommand() *cobra.Command {
	c := newCommand("sweep", "Measure ⟨F⟩ along a parameter, beside both theories", "degree (or what is varied), mean_failures, std_error, meanfield, branching", "sweep --network ba --degrees 2,4,8")
	degrees := c.Flags().Float64Slice("degrees", nil, "mean `degrees`, such as 2,4,8")
	var vary string
	c.choice(&vary, "vary", "the parameter that takes --values, instead of --degrees", "degree", "size", "loan-exponent", "shocked", "external-rate", "interbank-rate", "liquidity", "leverage")
	values := c.Flags().Float64Slice("values", nil, "`values` for --vary, such as 0.01,0.03")
	for _, list := range []string{"degrees", "values"} {
		c.Flags().Lookup(list).DefValue = "" // or the help would say that the default is []
	}
	finite := c.finiteFlag()
	s := c.shardedStudyFlags()
	return c.table(func() (*frame.Frame, error) {
		if c.given("degrees") == c.given("vary") || c.given("vary") != c.given("values") {
			return nil, usagef("give either --degrees, or --vary with --values")
		}
		if c.given("degrees") {
			vary, values = "degree", degrees
		}
		axis := riskkit.Vary(strings.ReplaceAll(vary, "-", "_"), *values...)
		options := s.options()
		if *finite {
			options = append(options, riskkit.Finite())
		}
		e, err := s.ensemble()
		switch err = cmp.Or(err, c.refuse("while it is varied", vary)); {
		case err != nil:
			return nil, err
		case c.given("shard"):
			return nil, s.writeShard(riskkit.SweepShard(c.Context(), *s.params, e, axis, s.shard.index, s.shard.count, options...))
		}
		return riskkit.Sweep(c.Context(), *s.params, e, axis, options...)
	})
}

func periodsCommand() *cobra.Command {
	c := newCommand("periods", "Follow random networks through shocks in several periods", "period, mean_failures, std_error, survivors, mean_leverage", "periods --periods 20 --shocked 5 --replace")
	var periods, every int
	c.count(&periods, "periods", 10, "number of periods `T`")
	c.count(&every, "shock-every", 1, "shock only every `m` periods, from the first; T gives a single shock")
	replace := c.Flags().Bool("replace", false, "put a fresh bank in the place of each that fails, instead of ending its loans")
	s := c.studyFlags(string(riskkit.RandomBank), string(riskkit.LargestBank))
	return c.table(func() (*frame.Frame, error) {
		e, err := s.ensemble()
		if err != nil {
			return nil, err
		}
		options := append(s.options(), riskkit.ShockEvery(every))
		if *replace {
			options = append(options, riskkit.ReplaceFailed())
		}
		return riskkit.Periods(c.Context(), *s.params, e, periods, options...)
	})
}

func mergeCommand() *cobra.Command {
	c := newCommand("merge FILE...", "Join shards into the table of the unsharded run", "those of the command that wrote the shards", "merge shards/*.shard --out failures.csv")
	c.Args = someFiles("shard file")
	return c.table(func() (*frame.Frame, error) {
		for _, path := range c.Flags().Args() {
			if path == "-" {
				return nil, usagef("shards cannot come from standard input: name their files")
			}
			if c.toFile() && sameFile(path, c.out) {
				return nil, usagef("--out would replace the shard %s", path)
			}
		}
		return riskkit.Merge(c.Context(), c.Flags().Args()...)
	})
}
