package riskkit_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func net2() (*riskkit.Network, riskkit.Option) {
	return must(riskkit.ReadNetwork(riskkit.File("testdata/peers/net2/loans.csv"))), riskkit.Sheets(riskkit.File("testdata/peers/net2/banks.csv"))
}

func TestScenariosMatchTheSampledReference(t *testing.T) {
	const trials = 100_000
	net, sheets := net2()
	options := []riskkit.Option{sheets, riskkit.Under(riskkit.EisenbergNoe()), riskkit.Trials(trials)}
	for _, want := range rows(table("extensions", "net2", "scenarios.csv")) {
		set := riskkit.RandomScenarios(want.Float("correlation"))
		got := must(riskkit.ScenarioSummary(t.Context(), riskkit.Paper(), net, set, options...))
		both := math.Sqrt(1 + trials/want.Float("trials")) // the reference has a sampling error too
		for _, column := range []string{"mean_failures", "mean_loss", "value_at_risk", "expected_shortfall"} {
			within(t, column, scalar(got, column), want.Float(column), 4*both*scalar(got, column+"_std_error"))
		}
		within(t, "deviation of failures", scalar(got, "mean_failures_std_error")*math.Sqrt(trials)/want.Float("sd_failures"), 1, 0.02)
		within(t, "deviation of losses", scalar(got, "mean_loss_std_error")*math.Sqrt(trials)/want.Float("sd_loss"), 1, 0.02)

		banks := must(riskkit.ScenariosByBank(t.Context(), riskkit.Paper(), net, set, options...))
		for i, p := range floats(table("extensions", "net2", "fundamental.csv"), "fundamental") {
			within(t, "fundamental", floats(banks, "fundamental")[i], p, 4*math.Sqrt(p*(1-p)/trials))
		}
		sums := banks.Aggregate(frame.Sum("fundamental").As("f"), frame.Sum("contagious").As("c"), frame.Sum("shortfall_share").As("s"))
		within(t, "failures by bank", scalar(sums, "f")+scalar(sums, "c"), scalar(got, "mean_failures"), 1e-12)
		within(t, "shares", scalar(sums, "s"), 1, 1e-12)
	}
}

func TestListedScenariosAreClearedAsLossesAre(t *testing.T) {
	net, sheets := net2()
	shock := table("peers", "net2", "shock.csv")
	listed := frame.Concat(shock.Constant("scenario", "crash"), shock.Head(1).Derive("external_asset_loss", func(frame.Row) float64 { return 0 }).Constant("scenario", "calm"))
	for _, m := range riskkit.Models() {
		options := []riskkit.Option{sheets, riskkit.Under(m), riskkit.Severity(0.9)}
		got := must(riskkit.EachScenario(t.Context(), riskkit.Paper(), net, riskkit.ListedScenarios(riskkit.Table(listed)), options...))
		failures, loss := 0.0, 0.0
		for _, r := range rows(must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Losses(riskkit.Table(shock)), options...))) {
			if loss += r.Float("owed") - r.Float("repaid"); r.Bool("failed") {
				failures++
			}
			if m.String() == "paper" {
				loss += max(0, -r.Float("net_worth")) // borne by senior creditors
			}
		}
		agree(t, m.String(), []float64{scalar(got, "failures"), scalar(got, "loss")}, []float64{failures, loss})
		if names := must(got.Texts("scenario")); !slices.Equal(names, []string{"crash", "calm"}) || failures == 0 {
			t.Errorf("%s: scenarios %q, with %v failures", m, names, failures)
		}
	}
}

func TestScenariosInWhichNothingIsLost(t *testing.T) {
	net := loans("Alder,Birch,1\nBirch,Alder,1\n")
	options := []riskkit.Option{riskkit.Volatility(0), riskkit.Trials(10)}
	counts := must(riskkit.Scenarios(t.Context(), riskkit.Paper(), net, riskkit.RandomScenarios(0), options...))
	agree(t, "probability", floats(counts, "probability"), []float64{1})
	banks := must(riskkit.ScenariosByBank(t.Context(), riskkit.Paper(), net, riskkit.RandomScenarios(0), options...))
	within(t, "share", scalar(banks, "shortfall_share"), math.NaN(), 0)
	if notes := strings.Join(banks.Notes(), "\n"); !strings.Contains(notes, "no shortfall") || !strings.Contains(notes, "2,000 would put 20") {
		t.Errorf("notes: %s", notes)
	}
}

func TestLikelySlipsInScenariosGetNotes(t *testing.T) {
	net := loans("Alder,Birch,1\nBirch,Alder,1\n")
	for want, set := range map[string]riskkit.ScenarioSet{
		`"crash" and "Crash" were read as two`: riskkit.ListedScenarios(text("scenario,bank,external_asset_loss\ncrash,Alder,1\nCrash,Birch,1\n")),
		"2% is 0.02":                           riskkit.RandomScenarios(0),
	} {
		got := must(riskkit.Scenarios(t.Context(), riskkit.Paper(), net, set, riskkit.Volatility(2)))
		if notes := strings.Join(got.Notes(), "\n"); !strings.Contains(notes, want) {
			t.Errorf("notes %q lack %q", notes, want)
		}
	}
}

func TestScenarioRefusals(t *testing.T) {
	net, sheets := net2()
	summary := func(set riskkit.ScenarioSet, options ...riskkit.Option) error {
		return errorOf(riskkit.ScenarioSummary(t.Context(), riskkit.Paper(), net, set, options...))
	}
	random := riskkit.RandomScenarios(0.5)
	listed := func(rows string) riskkit.ScenarioSet {
		return riskkit.ListedScenarios(text("scenario,bank,external_asset_loss\n" + rows))
	}
	wantError(t, summary(riskkit.ScenarioSet{}), "no scenarios")
	wantError(t, summary(random), "volatility", "has none")
	wantError(t, summary(riskkit.RandomScenarios(-0.1), sheets), "correlation = -0.1")
	wantError(t, summary(riskkit.RandomScenarios(math.NaN()), sheets), "correlation = NaN")
	wantError(t, summary(random, sheets, riskkit.Trials(0)), "trials = 0")
	wantError(t, summary(random, sheets, riskkit.Level(99)), "99% is 0.99")
	wantError(t, summary(random, sheets, riskkit.Severity(0.5)), "severity")
	wantError(t, summary(random, sheets, riskkit.Under(riskkit.Merton(1))), "merton", "twice")
	wantError(t, summary(random, sheets, riskkit.Under(riskkit.BlackCox(0))), "black-cox", "twice")
	wantError(t, summary(listed("a,B001,1\n"), sheets, riskkit.Seed(2)), "Seed option does not apply")
	wantError(t, summary(listed("a,B001,1\nb,B999,1\n"), sheets), "line 3", `"B999"`)
	wantError(t, summary(listed("a,B001,1\nb,B001,400\n"), sheets, riskkit.Under(riskkit.EisenbergNoe())), "line 3", `scenario "b"`, "cannot lose 400")
}

// Correlation barely moves the mean, but it lengthens the tail.
func ExampleScenarioSummary() {
	net, err := riskkit.ReadNetwork(riskkit.File("../data/synthetic/loans.csv"))
	if err != nil {
		panic(err)
	}
	summaries := frame.Cases("correlation", []float64{0, 0.5}, func(rho float64) (*frame.Frame, error) {
		return riskkit.ScenarioSummary(context.Background(), riskkit.Paper(), net, riskkit.RandomScenarios(rho),
			riskkit.Sheets(riskkit.File("../data/synthetic/volatile-banks.csv")), riskkit.Under(riskkit.EisenbergNoe()))
	})
	fmt.Println(summaries.Select("correlation", "mean_failures", "expected_shortfall", "expected_shortfall_std_error"))
	// Output:
	// correlation  mean_failures  expected_shortfall  expected_shortfall_std_error
	//           0         2.1626              98.961                        4.0471
	//         0.5         2.2262              196.45                        9.4298
}
