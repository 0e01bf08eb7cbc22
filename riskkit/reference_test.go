package riskkit_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/theory"
)

func ensembleOf(r frame.Row, size int) riskkit.Ensemble {
	if r.Text("network") == "ba" {
		return riskkit.BarabasiAlbert(size, int(r.Float("degree")))
	}
	return riskkit.ErdosRenyi(size, r.Float("degree"))
}

func caseOf(r frame.Row) string {
	return fmt.Sprint(r.Text("network"), " z=", r.Text("degree"), " ", paramsOf(r))
}

func TestReferenceCriticalDegrees(t *testing.T) {
	for _, r := range rows(table("paper", "critical-degrees.csv")) {
		got, want := floats(must(riskkit.CriticalDegrees(paramsOf(r), 3)), "critical_degree"), r.Float("critical_degree")
		within(t, fmt.Sprint("k* at ", paramsOf(r)), got[int(r.Float("order"))-1], want, 1e-9*want)
	}
}

func TestReferenceCayley(t *testing.T) {
	for _, r := range rows(table("paper", "cayley-failures.csv")) {
		p, k, want := paramsOf(r), int(r.Float("degree")), r.Float("failures")
		within(t, fmt.Sprint("F at ", p, k), floats(must(riskkit.CayleyStaircase(p, 20)), "failures")[k-1], want, 0)
		size := map[bool]int{true: 2, false: 20_000}[k == 1]
		solved := must(riskkit.SimulateMean(t.Context(), p, riskkit.CayleyTree(size, k), riskkit.Trials(1), riskkit.Shocking(riskkit.LargestBank)))
		within(t, fmt.Sprint("solver's F at ", p, k), scalar(solved, "mean_failures"), want, 0)
	}
}

func TestReferenceMeanField(t *testing.T) {
	for _, r := range rows(table("paper", "meanfield-mean.csv")) {
		got := must(riskkit.PredictMean(t.Context(), paramsOf(r), ensembleOf(r, 500).Law()))
		within(t, caseOf(r), scalar(got, "meanfield"), r.Float("mean_failures"), 1e-8*r.Float("mean_failures"))
	}
	for _, r := range rows(table("paper", "meanfield-distribution.csv")) {
		f := int(r.Float("failures"))
		got := must(riskkit.MeanField(paramsOf(r), ensembleOf(r, 500).Law(), riskkit.MaxFailures(f)))
		within(t, fmt.Sprint(caseOf(r), " F=", f), floats(got, "probability")[f], r.Float("probability"), 1e-8*r.Float("probability"))
	}
	for _, r := range rows(table("paper", "power-law-tail.csv")) {
		got := must(theory.TailHypergeometric(r.Float("gamma"), r.Float("q"), int(r.Float("failures"))))
		within(t, "hypergeometric form", got, r.Float("value"), 1e-8*r.Float("value"))
	}
}

func TestReferenceNetworks(t *testing.T) {
	for _, name := range []string{"er-unit", "ba-unit", "directed-weighted", "low-liquidity", "balance-sheets"} {
		t.Run(name, func(t *testing.T) {
			folder := filepath.Join("testdata", "paper", "networks", name)
			p := paramsOf(rows(table("paper", "networks", name, "params.csv"))[0])
			net := must(riskkit.ReadNetwork(riskkit.File(filepath.Join(folder, "loans.csv"))))
			var options []riskkit.Option
			if _, err := os.Stat(filepath.Join(folder, "banks.csv")); err == nil {
				options = append(options, riskkit.Sheets(riskkit.File(filepath.Join(folder, "banks.csv"))))
			}
			got, want := must(riskkit.Stress(t.Context(), p, net, options...)), table("paper", "networks", name, "stress.csv")
			sameColumn(t, got, want, "bank")
			sameColumn(t, got, want, "failures")

			file := filepath.Base(must(filepath.Glob(filepath.Join(folder, "clear-*.csv")))[0])
			bank := strings.TrimSuffix(strings.TrimPrefix(file, "clear-"), ".csv")
			got, want = must(riskkit.Clear(t.Context(), p, net, riskkit.Fail(bank), options...)), table("paper", "networks", name, file)
			agree(t, "repaid", floats(got, "repaid"), floats(want, "repaid"))
			agree(t, "net worth", floats(got, "net_worth"), floats(want, "net_worth"))
			sameColumn(t, got, want, "failed")
		})
	}
}

func referenceDistribution(r frame.Row) []float64 {
	out := make([]float64, 201)
	for _, row := range rows(table("paper", "simulated-distribution.csv")) {
		if caseOf(row) == caseOf(r) {
			out[int(row.Float("failures"))] = row.Float("probability")
		}
	}
	return out
}

// This takes a fortieth of the reference's networks. long_test.go takes them all.
func TestReferenceSimulations(t *testing.T) {
	if testing.Short() {
		t.Skip("shocks over a million banks")
	}
	for _, r := range rows(table("paper", "simulated-mean.csv")) {
		checkSimulation(t, r, int(r.Float("networks"))/40)
	}
}

// checkSimulation repeats a row of simulated-mean.csv on some number of networks.
func checkSimulation(t *testing.T, r frame.Row, networks int) {
	t.Helper()
	distribution, mean, stdError, err := riskkit.SimulateWithMean(t.Context(), paramsOf(r), ensembleOf(r, int(r.Float("size"))),
		riskkit.Trials(networks), riskkit.Shocking(riskkit.EveryBank))
	if err != nil {
		t.Fatal(err)
	}
	noisier := math.Sqrt(r.Float("networks") / float64(networks)) // than the reference, for having fewer networks
	expectedError := noisier * r.Float("std_error")
	if networks == 1 { // which has no standard error of its own
		stdError = expectedError
	} else {
		// Standard errors from 40 networks are themselves uncertain by 11% each.
		within(t, caseOf(r)+": ratio of standard errors", math.Log(stdError/expectedError), 0, 0.6)
	}
	within(t, caseOf(r), mean, r.Float("mean_failures"), 4*math.Hypot(stdError, r.Float("std_error")))
	if r.Float("size") == 100_000 {
		distance := totalVariation(floats(distribution.Head(201), "probability"), referenceDistribution(r))
		t.Logf("%s: total variation %.4f", caseOf(r), distance)
		within(t, caseOf(r)+": total variation", distance, 0, 0.002*noisier)
	}
}

func TestReferenceDirected(t *testing.T) {
	// Independent runs on 1,500 directed networks of 500 banks.
	for z, want := range map[float64][2]float64{2: {4.10, 0.08}, 8: {5.35, 0.06}} {
		got := must(riskkit.SimulateMean(t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(500, z).Directed(), riskkit.Trials(4000)))
		within(t, "directed mean", scalar(got, "mean_failures"), want[0], 4*math.Hypot(want[1], scalar(got, "std_error")))
	}
}

// Run with -v for the figures in docs/theory.md.
func TestBranchingAgainstReference(t *testing.T) {
	for _, r := range rows(table("paper", "simulated-mean.csv")) {
		if r.Float("size") == 100_000 {
			checkBranching(t, caseOf(r), paramsOf(r), ensembleOf(r, 100_000), r.Float("mean_failures"), referenceDistribution(r), 0.01)
		}
	}
}

// hardParams are parameters that the reference lacks, with a high critical degree or a shocked bank that pays something.
var hardParams = []riskkit.Params{
	{ExternalRate: 1.01, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.0104}, // k* = 24.9
	{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0, Leverage: 0.0195},   // k* = 24.8; from here on, the shocked bank pays something
	{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.1, Leverage: 0.1},    // k* = 6.8
	{ExternalRate: 1.02, InterbankRate: 1.3, Liquidity: 0.05, Leverage: 0.03},   // k* = 19.0, and feedback can raise it to 25
}

var largeEnsembles = []riskkit.Ensemble{
	riskkit.ErdosRenyi(100_000, 1), riskkit.ErdosRenyi(100_000, 2), riskkit.ErdosRenyi(100_000, 4), riskkit.ErdosRenyi(100_000, 8),
	riskkit.BarabasiAlbert(100_000, 2), riskkit.BarabasiAlbert(100_000, 4), riskkit.BarabasiAlbert(100_000, 8),
}

// This tries each set of parameters on two networks from one ensemble. long_test.go takes twenty from each.
func TestBranchingAgainstSimulation(t *testing.T) {
	if testing.Short() {
		t.Skip("shocks 800,000 banks")
	}
	for i, ensemble := range []int{1, 3, 5, 0} {
		checkBranchingBySimulation(t, hardParams[i], largeEnsembles[ensemble], 2)
	}
}

func checkBranchingBySimulation(t *testing.T, p riskkit.Params, e riskkit.Ensemble, networks int) {
	t.Helper()
	simulated, mean, _, err := riskkit.SimulateWithMean(t.Context(), p, e, riskkit.Trials(networks), riskkit.Shocking(riskkit.EveryBank))
	if err != nil {
		t.Fatal(err)
	}
	noisier := math.Sqrt(20 / float64(networks))
	checkBranching(t, fmt.Sprint(e, " ", p), p, e, mean, floats(simulated.Head(201), "probability"), 0.01*noisier)
}

func checkBranching(t *testing.T, name string, p riskkit.Params, e riskkit.Ensemble, mean float64, probability []float64, tolerance float64) {
	t.Helper()
	got := must(theory.Branching(t.Context(), p, e.Law(), theory.Cutoffs{MaxFailures: 200}))
	distance := totalVariation(got.Probability, probability)
	t.Logf("%s: mean %+.2f%%, distance %.4f, truncated %.1g; mean field %+.0f%%, %.3f", name, 100*(got.Mean/mean-1), distance, got.Truncated,
		100*(must(theory.MeanFieldMean(p, e.Law()))/mean-1), totalVariation(must(theory.MeanField(p, e.Law(), 200)), probability))
	within(t, name+": mean", got.Mean, mean, tolerance*mean)
	within(t, name+": total variation", distance, 0, tolerance)
}
