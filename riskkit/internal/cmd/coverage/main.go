// Command coverage measures how often the intervals from totals hold the
// truth. It makes up core–periphery systems of 60 banks, hides their loans, and
// prints a row for each kind of system and each prior.
package main

import (
	"cmp"
	"context"
	"flag"
	"log"
	"os"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

// sparse is about the true chance of a loan in these systems. The default for 60 banks is 0.17.
var sparse = riskkit.LinkProbability(0.1)

var priors = []struct {
	name    string
	options []riskkit.Option
}{
	{"default", nil},
	{"size", []riskkit.Option{riskkit.SizePrior()}},
	{"sparse", []riskkit.Option{sparse}},
	{"size and sparse", []riskkit.Option{riskkit.SizePrior(), sparse}},
}

func main() {
	systems, seed := flag.Uint64("systems", 20, "how many of each kind"), flag.Uint64("seed", 100, "of the first system")
	flag.Parse()
	var rows []*frame.Frame
	for _, k := range kinds {
		for i := range *systems {
			loans, totals := k.draw(generate.NewRand(*seed + i))
			for _, prior := range priors {
				rows = append(rows, score(loans, totals, prior.options).Constant("kind", k.name).Constant("prior", prior.name))
			}
		}
	}
	all := frame.Concat(rows...)
	var means []frame.Aggregation
	for _, name := range all.Drop("kind", "prior").Names() {
		means = append(means, frame.Mean(name).As(name))
	}
	together := all.Drop("kind").Constant("kind", "all").Select(all.Names()...)
	if err := frame.Concat(all, together).GroupBy("kind", "prior").Aggregate(means...).WriteCSV(os.Stdout); err != nil {
		log.Fatal(err)
	}
}

// score compares one system's intervals with its true stress test. It gives the share of
// intervals that hold the truth: for all banks, for the five that are truly worst, and for the
// five that the samples put first. Then come the mean chance that the truly worst five are
// given of being so, and whether the samples put the truly worst bank first. Last is whether
// a report's ranges hold the number of shocks that bring down a bank, and the capital lacking.
func score(loans, totals *frame.Frame, prior []riskkit.Option) *frame.Frame {
	ctx, p := context.Background(), riskkit.Paper()
	net, err := riskkit.ReadNetwork(riskkit.Table(loans))
	if err != nil {
		return frame.Failed(err)
	}
	truth, err := riskkit.Stress(ctx, p, net, riskkit.Sheets(riskkit.Table(totals)))
	if err != nil {
		return frame.Failed(err)
	}
	capital, err := riskkit.LeastCapitalSummary(ctx, p, net, riskkit.Sheets(riskkit.Table(totals)))
	if err != nil {
		return frame.Failed(err)
	}
	guess, err := riskkit.Assess(ctx, p, riskkit.Files{Totals: riskkit.Table(totals)}, append(prior, riskkit.Samples(400))...)
	if err != nil {
		return frame.Failed(err)
	}
	holds := func(measure string) func(frame.Row) float64 {
		return func(r frame.Row) float64 {
			const rounding = 1e-9
			if x := r.Float(measure); x < r.Float(measure+"_low")*(1-rounding) || x > r.Float(measure+"_high")*(1+rounding) {
				return 0
			}
			return 1
		}
	}
	all := truth.InnerJoin(guess.Uncertainty, "bank").Derive("failures_held", holds("failures")).Derive("losses_held", holds("losses")).
		Derive("is_worst", func(r frame.Row) float64 { return max(0, 2-r.Float("rank")) })
	worst, named := all.Arrange(frame.Sort("rank")).Head(5), all.Arrange(frame.RevSort("mean_failures"), frame.RevSort("mean_losses")).Head(5)
	mean := func(f *frame.Frame, column string) float64 {
		value, other := f.Aggregate(frame.Mean(column).As("mean")).Float("mean", 0)
		err = cmp.Or(err, other)
		return value
	}
	whole := guess.Tests.Head(1).Drop("added_capital", "harmful_shocks").
		Constant("added_capital", mean(capital, "added_capital")).Constant("harmful_shocks", truth.Between("failures", 1, banks).Len()).
		Derive("capital_held", holds("added_capital")).Derive("harmful_held", holds("harmful_shocks"))
	row := frame.Record(
		"failures_all", mean(all, "failures_held"), "losses_all", mean(all, "losses_held"),
		"failures_worst_five", mean(worst, "failures_held"), "losses_worst_five", mean(worst, "losses_held"),
		"failures_named_five", mean(named, "failures_held"), "losses_named_five", mean(named, "losses_held"),
		"chance_of_worst_five", mean(worst, "worst_five"), "worst_found", mean(named.Head(1), "is_worst"),
		"harmful_shocks", mean(whole, "harmful_held"), "added_capital", mean(whole, "capital_held"))
	if err != nil {
		return frame.Failed(err)
	}
	return row
}
