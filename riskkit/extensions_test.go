package riskkit_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/theory"
)

func TestReferenceGrowingLoansAndSeveralShocks(t *testing.T) {
	for _, r := range rows(table("extensions", "ensembles.csv")) {
		e := ensembleOf(r, int(r.Float("size"))).WithLoanExponent(r.Float("loan_exponent"))
		options := []riskkit.Option{riskkit.Trials(5000), riskkit.Shocked(int(r.Float("shocked")))}
		if r.Float("shocked") == 1 {
			options = []riskkit.Option{riskkit.Trials(500), riskkit.Shocking(riskkit.EveryBank)}
		}
		got := must(riskkit.SimulateMean(t.Context(), riskkit.Paper(), e, options...))
		t.Log(got.Records()[1], r.Float("mean_failures"))
		within(t, r.Text("network")+" ⟨F⟩", scalar(got, "mean_failures"), r.Float("mean_failures"), 4*math.Hypot(scalar(got, "std_error"), r.Float("std_error")))
	}
}

// The second size shares each network among the workers.
func TestGrowingLoansAreThoseOfTheGeneratedNetwork(t *testing.T) {
	for _, e := range []riskkit.Ensemble{riskkit.BarabasiAlbert(200, 4).Directed(), riskkit.ErdosRenyi(20_000, 1.5)} {
		e = e.WithLoanExponent(0.8)
		simulated := must(riskkit.SimulateMean(t.Context(), riskkit.Paper(), e, riskkit.Trials(1), riskkit.Shocking(riskkit.EveryBank), riskkit.Workers(3)))
		net, total := must(riskkit.Generate(e)), 0.0
		for _, failures := range floats(must(riskkit.Stress(t.Context(), riskkit.Paper(), net)), "failures") {
			total += failures
		}
		within(t, "⟨F⟩", scalar(simulated, "mean_failures"), total/float64(net.Size()), 1e-12)
	}
}

// A growingCase is an ensemble with growing loans, and how far the mean field may be from its simulation.
type growingCase struct {
	ba               bool
	degree           int
	exponent         float64
	shortfall, apart float64 // the most that is allowed: as a share of ⟨F⟩, and in total variation
}

var growingCases = []growingCase{
	{false, 8, 0.5, 0.01, 0.01}, {false, 8, -0.5, 0.01, 0.01}, {false, 8, 1, 0.02, 0.015}, {false, 2, 0.5, 0.5, 0.4},
	{true, 8, -0.5, 0.02, 0.03}, {true, 8, 0.25, 0.01, 0.03}, {true, 8, 0.5, 0.05, 0.05}, {true, 8, 1, 0.3, 0.1}, {true, 2, 0.5, 0.5, 0.3},
}

// This takes two networks for each case, and long_test.go ten.
func TestGrowingMeanFieldAgainstSimulation(t *testing.T) {
	for _, c := range growingCases {
		if c.check(t, 2); testing.Short() {
			break
		}
	}
}

func (c growingCase) check(t *testing.T, networks int) {
	t.Helper()
	p, e := riskkit.Paper(), riskkit.ErdosRenyi(20_000, float64(c.degree))
	if c.ba {
		e = riskkit.BarabasiAlbert(20_000, c.degree)
	}
	e = e.WithLoanExponent(c.exponent)
	simulated, mean, _, err := riskkit.SimulateWithMean(t.Context(), p, e, riskkit.Trials(networks), riskkit.Shocking(riskkit.EveryBank))
	if err != nil {
		t.Fatal(err)
	}
	predicted := must(theory.MeanFieldMean(p, e.Law()))
	distance := totalVariation(floats(simulated.Head(201), "probability"), must(theory.MeanField(p, e.Law(), 200)))
	t.Logf("%v: simulated %.3f, mean field %.3f (%+.1f%%), distance %.3f", e, mean, predicted, 100*(predicted/mean-1), distance)
	within(t, "mean field over simulation", predicted/mean, 1, c.shortfall)
	within(t, "distance", distance, 0, c.apart)
}

func TestMoreShocksOrLessCapitalNeverSaveABank(t *testing.T) {
	e := riskkit.BarabasiAlbert(60, 4).WithLoanExponent(0.5)
	for seed := range uint64(20) {
		fallen := func(leverage float64, shocked int) float64 {
			p := riskkit.Paper()
			p.Leverage = leverage
			return float64(shocked) + scalar(must(riskkit.SimulateMean(t.Context(), p, e, riskkit.Trials(1), riskkit.Seed(seed), riskkit.Shocked(shocked))), "mean_failures")
		}
		if got := []float64{fallen(0.06, 1), fallen(0.06, 2), fallen(0.03, 2), fallen(0.03, 3), fallen(0.01, 3), fallen(0.01, 60)}; !slices.IsSorted(got) || got[5] != 60 {
			t.Errorf("seed %d: %v banks fell", seed, got)
		}
	}
}

// Ten banks lend to each other. The shocked one pays nothing, which costs each of
// the others 1.01 of its capital of 1.8, and its profit is 0.162 a period.
func TestRecoveryOfACompleteNetwork(t *testing.T) {
	p := riskkit.Params{ExternalRate: 1.01, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.1}
	got := must(riskkit.Periods(t.Context(), p, riskkit.ErdosRenyi(10, 9), 8, riskkit.Trials(2), riskkit.ShockEvery(8)))
	capital := 1.8 + 0.162 - 1.01
	for _, r := range rows(got) {
		within(t, "survivors", r.Float("survivors"), 9, 0)
		within(t, "leverage", r.Float("mean_leverage"), capital/16, 1e-11) // without the failed bank, assets are 16
		capital = min(1.6, capital+0.01*(16-capital))
	}
}

func ExamplePeriods() {
	periods, err := riskkit.Periods(context.Background(), riskkit.Paper(), riskkit.ErdosRenyi(200, 16), 3,
		riskkit.Shocked(4), riskkit.ShockEvery(3), riskkit.Trials(200))
	if err != nil {
		panic(err)
	}
	leverage, _ := periods.Floats("mean_leverage")
	fmt.Printf("%.4f\n", leverage)
	// Output: [0.0273 0.0299 0.0300]
}

func ExampleShocked() {
	for _, n := range []int{1, 10} {
		mean, err := riskkit.SimulateMean(context.Background(), riskkit.Paper(), riskkit.ErdosRenyi(200, 16), riskkit.Shocked(n), riskkit.Trials(500))
		if err != nil {
			panic(err)
		}
		failures, _ := mean.Float("mean_failures", 0)
		fmt.Printf("%d shocked: %.1f other banks fail\n", n, failures)
	}
	// Output:
	// 1 shocked: 0.6 other banks fail
	// 10 shocked: 38.9 other banks fail
}
