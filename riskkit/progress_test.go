package riskkit_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/base/progress"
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
		"cascades, and again without profit":      {2, 4, func(o riskkit.Option) error { return errorOf(riskkit.Cascades(ctx, p, own, sheets, o)) }},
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

// A helper takes a context because it may be slow. Unless it begins a task, a notebook is silent while it runs.
func TestEverySlowHelperBeginsATask(t *testing.T) {
	helper, found := regexp.MustCompile(`(?m)^func ([A-Z]\w*)\(ctx context\.Context[^{]*\{\n(.*)`), 0
	for _, path := range must(filepath.Glob("*.go")) {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		for _, match := range helper.FindAllStringSubmatch(string(must(os.ReadFile(path))), -1) {
			if found++; !strings.Contains(match[2], "progress.Begin(") {
				t.Errorf("%s does not start with progress.Begin", match[1])
			}
		}
	}
	if found == 0 {
		t.Error("no helper was found")
	}
}

func TestAHelperCountsForTheDisplayWithoutAnyOption(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var last progress.Status
	stop := progress.Watch(func(s progress.Status) {
		if s.Total > 0 {
			last = s
			cancel()
		}
	})
	_, err := riskkit.Simulate(ctx, riskkit.Paper(), riskkit.ErdosRenyi(50, 2), riskkit.Trials(1e9), riskkit.Workers(1))
	if stop(); !errors.Is(err, context.Canceled) || last.Task != "simulating" || last.Total != 1e9 {
		t.Errorf("the display was last told %+v; %v", last, err)
	}
}
