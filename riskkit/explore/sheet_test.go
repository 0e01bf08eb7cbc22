package explore_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/frame"
)

// clearSheet gives the solver the bank, a creditor and a debtor that always pays, and returns the bank's row.
func clearSheet(p riskkit.Params, s explore.Sheet, loss float64) map[string]any {
	net := must(riskkit.FromLoans([]riskkit.Loan{{Lender: "bank", Borrower: "debtor", Amount: s.Lent}, {Lender: "creditor", Borrower: "bank", Amount: s.Borrowed}}))
	sheets := frame.FromRows([]string{"bank", "liquid_assets", "illiquid_assets", "senior_liabilities"}, [][]any{
		{"bank", s.Liquid, s.Illiquid, s.Senior}, {"debtor", 9 * s.Lent, 0.0, 0.0}, {"creditor", 0.0, 0.0, 0.0},
	})
	shock := riskkit.Losses(riskkit.Table(frame.Record("bank", "bank", "external_asset_loss", loss)))
	return must(riskkit.Clear(context.Background(), p, net, shock, riskkit.Sheets(riskkit.Table(sheets)))).Maps()[0]
}

func TestBalanceSheetAgreesWithTheSolver(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		unit := math.Pow10(rapid.IntRange(-3, 9).Draw(t, "power"))
		amount := func(name string, least int) float64 { return unit * float64(rapid.IntRange(least, 12).Draw(t, name)) }
		p := riskkit.Paper()
		if rapid.Bool().Draw(t, "ties") {
			p.ExternalRate, p.InterbankRate = 1, 1
		}
		s := explore.Sheet{Lent: amount("lent", 1), Borrowed: amount("borrowed", 1), Liquid: amount("liquid", 0), Illiquid: amount("illiquid", 0), Senior: amount("senior", 0)}
		got := rapid.SampledFrom(explore.BalanceSheet(p, s).Table().Maps()).Draw(t, "row")
		want := clearSheet(p, s, got["loss"].(float64))
		for _, column := range []string{"owed", "repaid", "net_worth"} {
			if math.Abs(got[column].(float64)-want[column].(float64)) > 1e-9*unit || got["status"] != want["status"] {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func TestWaterfallPassesThroughTheThreeCasesAndAddsUp(t *testing.T) {
	p := riskkit.Paper()
	for _, s := range []explore.Sheet{explore.RatioSheet(p, 4, 4), {Lent: 3e9, Borrowed: 2e9, Liquid: 4e9, Illiquid: 1e9, Senior: -1e9}} {
		e := explore.BalanceSheet(p, s)
		if cases := slices.Compact(must(e.Table().Texts("status"))); !slices.Equal(cases, []string{"full", "partial", "complete"}) {
			t.Errorf("%+v passes through %v", s, cases)
		}
		rows := parseSpec(must(e.VegaLite())).rows("steps")
		for level := range e.Table().Len() {
			bars := chosen(rows, []int{level})
			for _, total := range []int{5, len(bars) - 1} {
				if before := bars[total-1]; math.Abs(before["from"]+before["amount"]-bars[total]["amount"]) > 1e-4*s.Lent {
					t.Fatalf("bar %d is not the total: %v", total, bars)
				}
			}
		}
	}
}

func TestMistakesInSheetsAreNamed(t *testing.T) {
	p := riskkit.Paper()
	checkRefuses(t, explore.BalanceSheet(p, explore.Sheet{Lent: 1}), "borrowed nothing")
	checkRefuses(t, explore.BalanceSheet(p, explore.Sheet{Borrowed: 1, Liquid: -1}), "Liquid = -1")
	checkRefuses(t, explore.BalanceSheet(p, explore.Sheet{Borrowed: 1, Senior: math.NaN()}), "Senior = NaN")
	checkRefuses(t, explore.BalanceSheet(riskkit.Params{}, explore.Sheet{Borrowed: 1}), "interbank rate r = 0")
}
