package riskkit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func sixBanks() riskkit.Source { return riskkit.File("testdata/bayesian/totals.csv") }

func TestPosteriorAgreesWithSystemicrisk(t *testing.T) {
	prior, want := table("bayesian", "params.csv"), table("bayesian", "posterior.csv")
	got := must(riskkit.Posterior(t.Context(), sixBanks(), riskkit.Samples(20_000),
		riskkit.LinkProbability(scalar(prior, "link_probability")), riskkit.MeanLoan(scalar(prior, "mean_loan"))))
	sameColumn(t, got, want, "lender")
	sameColumn(t, got, want, "borrower")
	for column, tolerance := range map[string]float64{"probability": 0.03, "mean_amount": 0.2} {
		for i, value := range floats(want, column) {
			within(t, column, floats(got, column)[i], value, tolerance)
		}
	}
	if notes := strings.Join(got.Notes(), " "); !strings.Contains(notes, "effective sample size") || !strings.Contains(notes, "probability 0.4, of 4 ") {
		t.Errorf("notes %q", notes)
	}
}

func TestPosteriorKeepsKnownLoansAndIdleBanks(t *testing.T) {
	totals := text("bank,lent,borrowed\nA,5,3\nB,4,6\nIdle,0,0\nC,3,2\nD,2,3\n")
	got := must(riskkit.Posterior(t.Context(), totals, riskkit.Known(text("lender,borrower,amount\nA,B,2.1\nC,D,0\n")), riskkit.Samples(101)))
	for _, row := range rows(got) {
		switch pair := row.Text("lender") + row.Text("borrower"); {
		case pair == "AB":
			within(t, "known loan", row.Float("mean_amount"), 2.1, 0)
			within(t, "its probability", row.Float("probability"), 1, 0)
		case pair == "CD" || strings.Contains(pair, "Idle"):
			within(t, pair, row.Float("probability")+row.Float("mean_amount"), 0, 0)
		}
	}
	agree(t, "mean lending", floats(got.GroupBy("lender").Aggregate(frame.Sum("mean_amount").As("lent")).Arrange(frame.Sort("lender")), "lent"), []float64{5, 4, 3, 2, 0})
}

func TestSamplingDependsOnSeedAlone(t *testing.T) {
	results := func(seed uint64, workers int) string {
		options := []riskkit.Option{riskkit.SizePrior(), riskkit.Seed(seed), riskkit.Workers(workers)}
		one := must(riskkit.Reconstruct(t.Context(), sixBanks(), riskkit.Bayesian, options...))
		options = append(options, riskkit.Samples(50))
		return csvOf(one.Loans()) + csvOf(must(riskkit.Posterior(t.Context(), sixBanks(), options...))) +
			csvOf(must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), sixBanks(), options...)))
	}
	if first := results(1, 1); first != results(1, 9) || first == results(2, 1) {
		t.Error("the seed does not decide the results")
	}
}

func TestBadPriors(t *testing.T) {
	for want, option := range map[string]riskkit.Option{
		"link probability = 0": riskkit.LinkProbability(0), "link probability = 1.5": riskkit.LinkProbability(1.5),
		"LinkProbability = NaN": riskkit.LinkProbability(math.NaN()), "mean loan = -1": riskkit.MeanLoan(-1), "mean loan = +Inf": riskkit.MeanLoan(math.Inf(1)),
		"samples = 0": riskkit.Samples(0), "itself": riskkit.Known(text("lender,borrower,amount\nA,A,1\n")), `"Z"`: riskkit.Known(text("lender,borrower,amount\nA,Z,1\n")),
	} {
		wantError(t, errorOf(riskkit.Posterior(t.Context(), sixBanks(), option)), want)
	}
	wantError(t, errorOf(riskkit.Reconstruct(t.Context(), sixBanks(), riskkit.MaxEntropy, riskkit.SizePrior())), "SizePrior option does not apply")
}

func TestSamplingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := riskkit.Posterior(ctx, sixBanks(), riskkit.Samples(1_000_000), riskkit.Progress(func(int, int) { cancel() }))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

// With every loan known there is one network, and each method must give its stress test.
func TestStressFromTotalsWhenNothingIsHidden(t *testing.T) {
	c := peerCase{T: t, name: "net2"}
	net := must(riskkit.ReadNetwork(c.file("loans.csv")))
	for _, m := range []riskkit.Model{riskkit.PaperModel(), riskkit.DebtRank(), riskkit.Merton(0.6)} {
		options := []riskkit.Option{riskkit.Sheets(c.file("banks.csv")), riskkit.Under(m)}
		want := must(riskkit.Stress(t.Context(), riskkit.Paper(), net, options...))
		got := must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), riskkit.Table(net.Describe()), append(options, riskkit.Known(c.file("loans.csv")), riskkit.Samples(3))...))
		sameColumn(t, got, want, "bank")
		for _, measure := range want.Drop("bank", "rank", "contagion_index", "vulnerability_index", "failed_assets").Names() {
			for _, column := range []string{"mean_%s", "%s_low", "%s_high", "max_entropy_%s", "min_density_%s"} {
				agree(t, m.String()+" "+column, floats(got, fmt.Sprintf(column, measure)), floats(want, measure))
			}
		}
		for bank, rank := range floats(want, "rank") {
			if worst := floats(got, "worst_five")[bank]; (worst == 1) != (rank <= 5) {
				t.Errorf("%s: rank %v has the chance %v", m, rank, worst)
			}
		}
	}
}

// Three banks' networks lie on a line, and if every loan exists the posterior is
// uniform along it. A lends t to B and 1 − t to C, so B's failure fells A if t ≥ 0.3.
func TestStressFromTotalsInClosedForm(t *testing.T) {
	banks := text("bank,lent,borrowed,capital,total_assets\nA,1,1,0.3,9\nB,1,1,5,9\nC,1,1,5,9\n")
	got := must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), banks, riskkit.Under(riskkit.DefaultCascade(0)), riskkit.LinkProbability(1), riskkit.Samples(4000)))
	b := got.Where("bank", "B")
	within(t, "mean failures", scalar(b, "mean_failures"), 0.7, 0.03)
	agree(t, "interval", []float64{scalar(b, "failures_low"), scalar(b, "failures_high")}, []float64{0, 1})
	within(t, "maximum entropy", scalar(b, "max_entropy_failures"), 1, 0)
	within(t, "times A failed", scalar(got, "mean_times_failed"), 1.4, 0.03)

	// Under DebtRank, A's distress is then its own loss over its capital, which is uniform too.
	banks = text("bank,lent,borrowed,capital,total_assets\nA,1,1,1,1000\nB,1,1,1e9,2e9\nC,1,1,1e9,2e9\n")
	got = must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), banks, riskkit.Under(riskkit.DebtRank()), riskkit.LinkProbability(1), riskkit.Samples(4000)))
	within(t, "5% quantile of the losses", scalar(got.Where("bank", "B"), "losses_low"), 1.05, 0.015)
	within(t, "95% quantile of the losses", scalar(got.Where("bank", "B"), "losses_high"), 1.95, 0.015)
}

func TestBanksThatTieShareTheWorstFive(t *testing.T) {
	banks := "bank,lent,capital,total_assets\n"
	for bank := range 8 {
		banks += fmt.Sprintf("B%d,1,5,9\n", bank)
	}
	got := must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), text(banks), riskkit.BorrowedAsLent(), riskkit.Under(riskkit.DefaultCascade(0)), riskkit.Samples(20)))
	for _, chance := range floats(got, "worst_five") {
		within(t, "chance", chance, 5.0/8, 1e-12)
	}
}

func TestExcludedBanksLeaveTotalsAndSheets(t *testing.T) {
	totals := text("bank,lent\nA,1\nB,1\nC,1\nFund,9\n").Exclude("Fund")
	sheets := riskkit.Sheets(text("bank,capital\nFund,1\nC,1\nB,1\nA,1\n"))
	got := must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), totals, sheets, riskkit.BorrowedAsLent(), riskkit.Samples(4)))
	if banks := strings.Join(must(got.Texts("bank")), " "); banks != "C B A" {
		t.Errorf("banks %s", banks)
	}
}

// Borrowing is taken to equal lending, so every bank's two totals tie.
func TestEBAUnderUncertainty(t *testing.T) {
	banks := riskkit.Source{Path: exposure(t, "eba-2016/eba_exposures_2016.csv"), Items: "Exposure", Values: "Total_Amount"}.Where("Country", "Total").
		Column("bank", "Bank_name").Column("lent", "Institutions").Column("capital", "Common tier1 equity capital")
	got := must(riskkit.StressFromTotals(t.Context(), riskkit.Paper(), banks, riskkit.BorrowedAsLent()))
	sums := got.Aggregate(frame.Sum("worst_five").As("places"), frame.Sum("mean_failures").As("caused"), frame.Sum("mean_times_failed").As("suffered"))
	within(t, "banks", float64(got.Len()), 51, 0)
	within(t, "places among the worst", scalar(sums, "places"), 5, 1e-9)
	within(t, "failures caused", scalar(sums, "caused"), scalar(sums, "suffered"), 1e-9)
	if hsbc := got.Where("bank", "HSBC Holdings"); scalar(hsbc, "failures_low") == scalar(hsbc, "failures_high") {
		t.Errorf("the ties have left the largest bank no uncertainty:\n%v", hsbc)
	}
}

func TestWriteLoansMatchesTheTable(t *testing.T) {
	for _, net := range []*riskkit.Network{nil, loans("\"=A\nB\",007,0.1\n"), must(riskkit.Generate(riskkit.ErdosRenyi(200, 100)))} {
		var got strings.Builder
		if err := net.WriteLoans(&got); err != nil || got.String() != csvOf(net.Loans()) {
			t.Errorf("%v: error %v, and %d bytes", net, err, got.Len())
		}
	}
}

func ExamplePosterior() {
	totals := riskkit.Source{Reader: strings.NewReader("bank,lent,borrowed\nA,3.5,4.1\nB,2.7,6\nC,8.1,4.2\n")}
	loans, _ := riskkit.Posterior(context.Background(), totals, riskkit.LinkProbability(0.5), riskkit.MeanLoan(3), riskkit.Samples(20_000))
	chances, _ := loans.Floats("probability")
	fmt.Printf("A lends to B with probability %.1f, and to C with %.1f\n", chances[0], chances[1])
	// Output: A lends to B with probability 0.6, and to C with 1.0
}

func ExampleStressFromTotals() {
	banks := riskkit.Source{Reader: strings.NewReader("bank,lent,borrowed,capital\nA,1,1,0.3\nB,1,1,5\nC,1,1,5\n")}
	stress, _ := riskkit.StressFromTotals(context.Background(), riskkit.Paper(), banks, riskkit.Under(riskkit.DefaultCascade(0)))
	_ = stress.Select("bank", "failures_low", "failures_high", "max_entropy_failures").WriteCSV(os.Stdout)
	// Output:
	// bank,failures_low,failures_high,max_entropy_failures
	// A,0,0,0
	// B,0,1,1
	// C,0,1,1
}

func TestBurnInShowsProgress(t *testing.T) {
	var seen []int
	progress := riskkit.Progress(func(done, _ int) { seen = append(seen, done) })
	if _, err := riskkit.Reconstruct(t.Context(), sixBanks(), riskkit.Bayesian, progress); err != nil {
		t.Fatal(err)
	}
	if len(seen) < 100 || seen[0] != 0 || seen[len(seen)-1] != 1 {
		t.Errorf("progress was told %v", seen)
	}
}
