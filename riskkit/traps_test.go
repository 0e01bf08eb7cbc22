package riskkit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/model"
	"example.com/systemicrisk/riskkit/theory"
)

func rootFailures(t *testing.T, p riskkit.Params, size, degree int) float64 {
	t.Helper()
	return scalar(must(riskkit.Stress(t.Context(), p, must(riskkit.Generate(riskkit.CayleyTree(size, degree))))), "failures")
}

func TestPartialDefaultFailsWithNetWorthExactlyZero(t *testing.T) {
	got := must(riskkit.Clear(t.Context(), riskkit.Paper(), must(riskkit.Generate(riskkit.CayleyTree(53, 4))), riskkit.Fail("B000")))
	want := "status,net_worth,defaulted,failed,distance\npartial,0,true,true,1\n"
	if neighbour := csvOf(got.Filter(func(r frame.Row) bool { return r.Text("bank") == "B001" }).Select("status", "net_worth", "defaulted", "failed", "distance")); neighbour != want {
		t.Errorf("got %q, want %q", neighbour, want)
	}
	if status := must(got.Texts("status")); status[0] != "complete" || status[52] != "full" {
		t.Errorf("statuses %v", status)
	}
}

func TestBankWithoutLinks(t *testing.T) {
	empty := riskkit.ErdosRenyi(5, 0)
	got := must(riskkit.Clear(t.Context(), riskkit.Paper(), must(riskkit.Generate(empty)), riskkit.Fail("B000")))
	if strings.Contains(csvOf(got.Select("failed", "defaulted")), "true") {
		t.Errorf("an empty balance sheet failed:\n%v", got)
	}
	agree(t, "trials with F = 0", floats(must(riskkit.Simulate(t.Context(), riskkit.Paper(), empty, riskkit.Trials(7))), "count"), []float64{7})
}

func TestDegreeEqualToCriticalFails(t *testing.T) {
	p := riskkit.Params{ExternalRate: 1.1, InterbankRate: 1.01}
	within(t, "solver at k = 10", rootFailures(t, p, 911, 10), 10, 0)
	within(t, "solver at k = 11", rootFailures(t, p, 1222, 11), 0, 0)
	within(t, "mean field", must(theory.MeanFieldMean(p, theory.Regular(10))), 10, 0)
	within(t, "branching", must(theory.Branching(t.Context(), p, theory.Regular(10), theory.Cutoffs{})).Mean, 10, 0)
}

func TestNegativeSeniorLiabilities(t *testing.T) {
	// The printed formula, which assumes f ≥ Λ, would give k* = 5.1 here.
	p := riskkit.Params{ExternalRate: 1.08, InterbankRate: 1.01, Leverage: 0.09}
	within(t, "k*", must(theory.CriticalDegree(p, 1)), 0.91/0.17, 1e-12)
	within(t, "solver at k = 5", rootFailures(t, p, 106, 5), 5, 0)
	within(t, "solver at k = 6", rootFailures(t, p, 187, 6), 0, 0)
}

func TestIlliquidBankDefaultsWithoutFailing(t *testing.T) {
	sheets := text("bank,liquid_assets,illiquid_assets,senior_liabilities\nA,0.6,0.01,0\nB,0,0,0\nC,9,0,0\n")
	a := rows(must(riskkit.Clear(t.Context(), riskkit.Paper(), loans("A,B,1\nC,A,1\n"), riskkit.Fail("B"), riskkit.Sheets(sheets))))[0]
	if !a.Bool("defaulted") || a.Bool("failed") || a.Float("net_worth") != 0.01 {
		t.Errorf("defaulted %v, failed %v, net worth %v", a.Bool("defaulted"), a.Bool("failed"), a.Float("net_worth"))
	}
	within(t, "repaid", a.Float("repaid"), 0.62, 1e-12)
}

func TestLeavesOfFiniteCayleyTree(t *testing.T) {
	within(t, "17 banks", rootFailures(t, riskkit.Paper(), 17, 4), 16, 0)
	within(t, "53 banks", rootFailures(t, riskkit.Paper(), 53, 4), 4, 0)
}

var noInterest = riskkit.Params{ExternalRate: 1, InterbankRate: 1}

func TestMutualDebtIsFinishedExactly(t *testing.T) {
	// Iteration would lose 0.25 a round until A pays nothing, and B only its own 0.25.
	net := loans("A,B,1e8\nB,A,1e8\n")
	const sheets = "bank,external_assets,external_liabilities\nA,1,1\nB,0.25,0\n"
	shock := func() riskkit.Shock { return riskkit.Losses(text("bank,loss\nA,0.5\n")) }
	got := must(riskkit.Clear(t.Context(), noInterest, net, shock(), riskkit.Sheets(text(sheets))))
	for i, want := range []float64{0, 0.25} {
		within(t, "repaid", floats(got, "repaid")[i], want, 1e-7) // a unit in the last place of 1e8 is 1.5e-8
	}
	// With equal ranks, v = (0.5 + 1e8·w)/(1e8 + 1) and w = v + 0.25/1e8, so v = 0.75.
	got = must(riskkit.Clear(t.Context(), noInterest, net, shock(), riskkit.Sheets(text(sheets)), riskkit.Under(riskkit.EisenbergNoe())))
	within(t, "Eisenberg–Noe", scalar(got, "debt_value"), 0.75, 1e-7)

	own := riskkit.CustomModel("own", func(p model.Position) float64 { return min(1, (p.ExternalAssets+p.InterbankAssets)/p.Debt) })
	wantError(t, errorOf(riskkit.Clear(t.Context(), noInterest, net, shock(), riskkit.Sheets(text(sheets)), riskkit.Under(own))), "not converged")
}

func TestBalancedCycleKeepsTheGreatestSolution(t *testing.T) {
	// B's surplus exactly covers A's deficit, so paying nothing is a solution too, but not the greatest.
	sheets := text("bank,external_assets,external_liabilities\nA,1,1\nB,0.3,0\n")
	got := must(riskkit.Clear(t.Context(), noInterest, loans("A,B,1000\nB,A,1000\n"), riskkit.Losses(text("bank,loss\nA,0.3\n")), riskkit.Sheets(sheets)))
	agree(t, "repaid", floats(got, "repaid"), []float64{999.7, 1000})
}

func TestLargeTangleOfDefaults(t *testing.T) {
	// Each bank owes 1e6 to each of its successors and 1 outside, and loses a share
	// of its one external asset. Adding up v·(debt) = assets gives Σv = Σ(assets left).
	n := 3000
	if testing.Short() {
		n = 1100
	}
	for _, steps := range [][]int{{1}, {1, n - 1}, {1, 2, n - 1}, {1, 50, n - 1, n - 50}, {1, 7, 131, 1009}} {
		var list, sheets, losses strings.Builder
		left := 0.0
		for i := range n {
			for _, step := range steps {
				fmt.Fprintf(&list, "B%d,B%d,1e6\n", (i+step)%n, i)
			}
			loss := float64(i%5+1) / 10
			fmt.Fprintf(&sheets, "B%d,1,1\n", i)
			fmt.Fprintf(&losses, "B%d,%v\n", i, loss)
			left += 1 - loss
		}
		got := must(riskkit.Clear(t.Context(), noInterest, loans(list.String()), riskkit.Losses(text("bank,loss\n"+losses.String())),
			riskkit.Sheets(text("bank,external_assets,external_liabilities\n"+sheets.String())), riskkit.Under(riskkit.EisenbergNoe())))
		within(t, fmt.Sprint("mean value with steps ", steps), scalar(got.GroupBy().Aggregate(frame.Mean("debt_value")), "debt_value_mean"), left/float64(n), 1e-7)
	}
}

func TestStandardErrorTakesTheNetworkAsUnit(t *testing.T) {
	// With N = 2 and z = 0.5 both shocks on a network agree, so they count as one.
	options := []riskkit.Option{riskkit.Trials(1000), riskkit.Shocking(riskkit.EveryBank)}
	got := must(riskkit.SimulateMean(t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(2, 0.5), options...))
	p := scalar(got, "mean_failures")
	within(t, "standard error", scalar(got, "std_error"), math.Sqrt(p*(1-p)/999), 1e-12)
	interval := rows(must(riskkit.Simulate(t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(2, 0.5), options...)))[1]
	within(t, "width of the interval", interval.Float("high")-interval.Float("low"), 2*1.96*scalar(got, "std_error"), 3e-4)
}

func TestImpossibleValuesAreNamed(t *testing.T) {
	ctx, paper, net := t.Context(), riskkit.Paper(), loans("Alder,Birch,1\n")
	with := func(change func(*riskkit.Params)) error {
		p := paper
		change(&p)
		return errorOf(riskkit.Stress(ctx, p, net))
	}
	wantError(t, with(func(p *riskkit.Params) { p.Liquidity = 1 }), "f = 1")
	wantError(t, with(func(p *riskkit.Params) { p.Leverage = math.NaN() }), "Λ = NaN")
	wantError(t, with(func(p *riskkit.Params) { p.ExternalRate = math.Inf(1) }), "R = +Inf")
	for want, e := range map[string]riskkit.Ensemble{
		"z = -1": riskkit.ErdosRenyi(10, -1), "z = NaN": riskkit.ErdosRenyi(10, math.NaN()), "z = 10": riskkit.ErdosRenyi(10, 10),
		"z = 3": riskkit.BarabasiAlbert(10, 3), "N = 0": riskkit.CayleyTree(0, 3), "directed": riskkit.CayleyTree(10, 3).Directed(),
		"γ = 2": riskkit.Configuration(10, theory.PowerLaw(2, 1, 0)), "no degree below": riskkit.Configuration(3, theory.Regular(5)), "empty": {},
	} {
		wantError(t, errorOf(riskkit.Generate(e)), want)
		wantError(t, errorOf(riskkit.Simulate(ctx, paper, e)), want)
	}
	er := riskkit.ErdosRenyi(10, 2)
	wantError(t, errorOf(riskkit.Clear(ctx, paper, net, riskkit.Fail("Alden"))), `unknown bank "Alden"`, `"Alder"`)
	wantError(t, errorOf(riskkit.Clear(ctx, paper, net, riskkit.Fail())), "no bank")
	wantError(t, errorOf(riskkit.Clear(ctx, paper, nil, riskkit.Fail("A"))), "no banks")
	wantError(t, errorOf(riskkit.Stress(ctx, paper, net, riskkit.Severity(2))), "severity = 2")
	wantError(t, errorOf(riskkit.Simulate(ctx, paper, er, riskkit.Trials(0))), "trials = 0")
	wantError(t, errorOf(riskkit.Simulate(ctx, paper, er, riskkit.Under(riskkit.DebtRank()))), "Under option does not apply")
	wantError(t, errorOf(riskkit.Sweep(ctx, paper, er, riskkit.Vary("levrage", 0.1))), `"levrage"`)
	wantError(t, errorOf(riskkit.Sweep(ctx, paper, er, riskkit.Vary("degree", 2, 12))), "z = 12")
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := riskkit.Simulate(ctx, riskkit.Paper(), riskkit.ErdosRenyi(500, 8), riskkit.Trials(1e9), riskkit.Progress(func(int, int) { cancel() }))
	for _, err := range []error{err, errorOf(riskkit.Stress(ctx, riskkit.Paper(), loans("A,B,1\n"))), errorOf(riskkit.Branching(ctx, riskkit.Paper(), theory.Poisson(2)))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v, want it cancelled", err)
		}
	}
}
