package riskkit_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

var methods = []riskkit.Method{riskkit.MaxEntropy, riskkit.MinDensity}

func checkTotals(t tester, net *riskkit.Network, totals *frame.Frame) {
	t.Helper()
	for _, column := range []string{"lent", "borrowed"} {
		got := floats(net.Describe(), column)
		for i, want := range floats(totals, column) {
			within(t, column, got[i], want, 1e-9*want)
		}
	}
	if own := net.Loans().Filter(func(r frame.Row) bool { return r.Text("lender") == r.Text("borrower") }); own.Len() > 0 {
		t.Errorf("loans to oneself:\n%v", own)
	}
}

func TestReconstructionMeetsTotals(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		s, random := drawSystem(t)
		truth, _ := s.tables(rapid.SampledFrom([]float64{1e-9, 1, 1e9}).Draw(t, "unit"), inOrder(len(s.names)))
		for _, method := range methods {
			net := must(riskkit.Reconstruct(ctx, riskkit.Table(truth.Describe()), method, riskkit.Seed(random.Uint64())))
			checkTotals(t, net, truth.Describe())
			if method == riskkit.MinDensity && net.Loans().Len() > 2*net.Size() {
				t.Errorf("%d loans for %d banks", net.Loans().Len(), net.Size())
			}
		}
	})
}

func TestReconstructionWithDominantBank(t *testing.T) {
	// Scaling rows and columns in turn would take some 1e7 sweeps on the second, and never finish the first.
	for _, list := range []string{"H,A,1\nH,B,2\nA,H,3\nB,H,4\n", "H,A,1\nH,B,2\nA,H,3\nB,H,4\nA,B,1e-6\n"} {
		for _, method := range methods {
			totals := loans(list).Describe()
			checkTotals(t, must(riskkit.Reconstruct(t.Context(), riskkit.Table(totals), method)), totals)
		}
	}
}

func TestMinDensityFindsMatchingTotals(t *testing.T) {
	// Each lender has a borrower of its own size, so three loans are enough.
	totals := text("bank,lent,borrowed\nA,7,0\nB,2,0\nC,4,0\nD,0,2\nE,0,4\nF,0,7\n")
	within(t, "loans", float64(must(riskkit.Reconstruct(t.Context(), totals, riskkit.MinDensity)).Loans().Len()), 3, 0)
}

func TestMinDensityIsSeeded(t *testing.T) {
	totals := riskkit.Table(must(riskkit.Generate(riskkit.BarabasiAlbert(40, 4))).Describe())
	draw := func(seed uint64) string {
		return csvOf(must(riskkit.Reconstruct(t.Context(), totals, riskkit.MinDensity, riskkit.Seed(seed))).Loans())
	}
	if first := draw(1); first != draw(1) || first == draw(2) {
		t.Error("the seed does not decide the network")
	}
}

func TestBadTotals(t *testing.T) {
	const uneven = "bank,lent,borrowed\nA,1,2\nB,1,2\nC,1,2\n"
	wantError(t, errorOf(riskkit.Reconstruct(t.Context(), text(uneven), riskkit.MaxEntropy)), "lend 3", "borrow 6", "--rescale")
	wantError(t, errorOf(riskkit.Reconstruct(t.Context(), text("bank,lent,borrowed\nA,5,5\nB,1,1\n"), riskkit.MinDensity, riskkit.Rescale())), "infeasible", `"A"`)
	net := must(riskkit.Reconstruct(t.Context(), text(uneven), riskkit.MaxEntropy, riskkit.Rescale()))
	agree(t, "rescaled loans", floats(net.Loans(), "amount"), []float64{0.5, 0.5, 0.5, 0.5, 0.5, 0.5})
	if notes := strings.Join(must(riskkit.Stress(t.Context(), riskkit.Paper(), net)).Notes(), " "); !strings.Contains(notes, "reconstructed") || !strings.Contains(notes, "0.5") {
		t.Errorf("notes %q", notes)
	}
}

func TestMaxExposureTakesCapitalFromEitherTable(t *testing.T) {
	const totals, capital = "bank,lent,borrowed\nA,6,6\nB,6,6\nC,6,6\nD,6,6\n", "bank,capital\nD,99\nC,99\nB,99\nA,10\n"
	const both = "bank,lent,borrowed,capital\nA,6,6,10\nB,6,6,99\nC,6,6,99\nD,6,6,99\n"
	source := func(content string) riskkit.Source {
		return riskkit.Source{Path: "t.csv", Reader: strings.NewReader(content)}
	}
	for _, method := range []riskkit.Method{riskkit.MaxEntropy, riskkit.MinDensity, riskkit.Bayesian} {
		for table, sheets := range map[string]riskkit.Option{both: {}, totals: riskkit.Sheets(source(capital))} {
			net, err := riskkit.Reconstruct(t.Context(), source(table), method, sheets, riskkit.MaxExposure(0.25))
			if err != nil {
				t.Fatal(err)
			}
			if largest, err := net.Loans().Where("lender", "A").Aggregate(frame.Max("amount").As("x")).Float("x", 0); err != nil || largest > 2.5+1e-9 {
				t.Errorf("%s: A lends %v to one bank: %v", method, largest, err)
			}
		}
	}
	for table, want := range map[string]string{totals: "needs each lender's capital", both: "use MaxExposure(0.2)"} {
		if _, err := riskkit.StressFromTotals(t.Context(), riskkit.Paper(), source(table), riskkit.MaxExposure(0.1)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
