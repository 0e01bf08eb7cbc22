package riskkit_test

import (
	"testing"

	"example.com/systemicrisk/riskkit"
)

func TestLongWorkShowsProgressThroughItsPhases(t *testing.T) {
	const data = "../data/synthetic/"
	ctx, p := t.Context(), riskkit.Paper()
	random := must(riskkit.Generate(riskkit.BarabasiAlbert(40, 4)))
	own, sheets := must(riskkit.ReadNetwork(riskkit.File(data+"loans.csv"))), riskkit.Sheets(riskkit.File(data+"banks.csv"))
	debtRank := riskkit.Under(riskkit.DebtRank())
	for name, c := range map[string]struct {
		phases, steps int // the bars that fill, and the fewest counts that the first shows before it is full
		run           func(riskkit.Option) error
	}{
		"one ratio": {1, 12, func(o riskkit.Option) error { return errorOf(riskkit.MinLeverage(ctx, p, random, 0, o)) }},
		"a ratio for each bank": {1, 40, func(o riskkit.Option) error {
			return errorOf(riskkit.Stress(ctx, p, random, riskkit.TargetFailures(0), o))
		}},
		"capital, and then a ratio": {2, 4, func(o riskkit.Option) error {
			return errorOf(riskkit.LeastCapitalSummary(ctx, p, random, debtRank, riskkit.Severity(0.5), o))
		}},
		"a stress test, and again without profit": {2, 4, func(o riskkit.Option) error { return errorOf(riskkit.Stress(ctx, p, own, sheets, o)) }},
		"a fire sale": {1, 4, func(o riskkit.Option) error {
			portfolios := riskkit.Portfolios{Holdings: text("bank,asset,amount\nA,Bond,50\n"), Markets: text("asset,depth\nBond,10000\n"),
				LeverageFloor: 0.06, Impact: riskkit.LinearImpact}
			return errorOf(riskkit.FireSale(ctx, p, nil, riskkit.Shock{}, portfolios, riskkit.Sheets(text("bank,capital,total_assets\nA,5,100\n")), o))
		}},
	} {
		phases, last, counts := 0, 0, map[int]bool{}
		err := c.run(riskkit.Progress(func(done, total int) {
			switch {
			case done < last || done > total:
				t.Errorf("%s: %d of %d after %d", name, done, total, last)
			case done == total:
				phases, done = phases+1, 0
			case phases == 0:
				counts[done] = true
			}
			last = done
		}))
		if err != nil || phases != c.phases || last != 0 || len(counts) < c.steps {
			t.Errorf("%s: %d phases, the first with %d counts, and %d left over; %v", name, phases, len(counts), last, err)
		}
	}
}
