package riskkit_test

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/model"
)

// A peerCase is one of the networks on which the published packages were run.
type peerCase struct {
	*testing.T
	name   string
	net    *riskkit.Network
	sheets riskkit.Option
}

func eachPeerCase(t *testing.T, test func(peerCase)) {
	t.Helper()
	for _, name := range []string{"net1", "net2", "net3", "net4"} {
		t.Run(name, func(t *testing.T) {
			c := peerCase{T: t, name: name}
			c.net, c.sheets = must(must(riskkit.ReadNetwork(c.file("loans.csv"))).WithBanks(c.file("banks.csv"))), riskkit.Sheets(c.file("banks.csv"))
			test(c)
		})
	}
}

func (c peerCase) file(name string) riskkit.Source {
	return riskkit.File(filepath.Join("testdata", "peers", c.name, name))
}

func (c peerCase) expected(name string) *frame.Frame {
	return table("peers", c.name, "expected", name+".csv")
}

func (c peerCase) clear(m riskkit.Model, shock riskkit.Shock) *frame.Frame {
	return must(riskkit.Clear(c.Context(), riskkit.Paper(), c.net, shock, c.sheets, riskkit.Under(m)))
}

func (c peerCase) scenario(m riskkit.Model) *frame.Frame {
	return c.clear(m, riskkit.Losses(c.file("shock.csv")))
}

// stressLevels is each bank's loss over its equity, as NetworkRiskMeasures reports it.
func stressLevels(cleared *frame.Frame) []float64 {
	return floats(cleared.Derive("s", func(r frame.Row) float64 { return 1 - r.Float("net_worth")/r.Float("capital") }), "s")
}

func TestNeva(t *testing.T) {
	eachPeerCase(t, func(c peerCase) {
		ownRule := riskkit.CustomModel("own", func(p model.Position) float64 { return min(1, (p.ExternalAssets+p.InterbankAssets)/p.Debt) })
		for _, test := range []struct {
			file  string
			model riskkit.Model
		}{
			{"eisenberg-noe", riskkit.EisenbergNoe()}, {"eisenberg-noe", ownRule}, {"rogers-veraart", riskkit.RogersVeraart(0.5, 0.7)},
			{"furfine", riskkit.DefaultCascade(0)}, {"furfine-r40", riskkit.DefaultCascade(0.4)}, {"linear-debtrank", riskkit.DebtRank()},
			{"merton-r100", riskkit.Merton(1)}, {"merton-r60", riskkit.Merton(0.6)},
			{"black-cox-r0", riskkit.BlackCox(0)}, {"black-cox-r60", riskkit.BlackCox(0.6)},
		} {
			got, want := c.scenario(test.model), c.expected("neva-"+test.file)
			sameColumn(c, got, want, "bank")
			agree(c, test.file+" equity", floats(got, "net_worth"), floats(want, "equity"))
			agree(c, test.file+" debt value", floats(got, "debt_value"), floats(want, "debt_value"))
		}
	})
}

func TestSystemicrisk(t *testing.T) {
	eachPeerCase(t, func(c peerCase) {
		for file, m := range map[string]riskkit.Model{
			"clearing": riskkit.EisenbergNoe(), "clearing-a50-b70": riskkit.RogersVeraart(0.5, 0.7),
			"cascade-r0": riskkit.DefaultCascade(0), "cascade-r40": riskkit.DefaultCascade(0.4),
		} {
			got, want := c.scenario(m), c.expected("systemicrisk-"+file)
			for i, r := range rows(got) {
				if defaulted := floats(want, "default")[i] == 1; r.Bool("defaulted") != defaulted || r.Bool("failed") != defaulted {
					c.Errorf("%s: %s should have default = %v", file, r.Text("bank"), defaulted)
				}
			}
			if payments, err := want.Floats("payment"); err == nil {
				agree(c, file, floats(got, "repaid"), payments)
			}
		}
	})
}

func TestNetworkRiskMeasures(t *testing.T) {
	eachPeerCase(t, func(c peerCase) {
		for file, m := range map[string]riskkit.Model{"threshold": riskkit.DefaultCascade(0), "debtrank-multi-hit": riskkit.DebtRank(), "debtrank-single-hit": riskkit.DebtRankSingleHit()} {
			got, want := must(riskkit.Stress(c.Context(), riskkit.Paper(), c.net, c.sheets, riskkit.Under(m))), c.expected("NetworkRiskMeasures-"+file)
			agree(c, file+" defaults", floats(got, "failures"), floats(want, "additional_defaults"))
			agree(c, file+" losses", floats(got, "losses"), floats(want, "additional_losses"))
			if file != "threshold" {
				agree(c, file+" score", floats(got, "debtrank"), floats(want, "additional_stress"))
			}
			weights := floats(want, "original_stress")
			for q, row := range rows(c.expected("NetworkRiskMeasures-" + file + "-stress")) {
				cleared := c.clear(m, riskkit.Fail(row.Text("shocked_bank")))
				levels, score := stressLevels(cleared), -weights[q]
				for i, bank := range c.net.Banks() {
					agree(c, file+" stress", levels[i:i+1], []float64{row.Float(bank)})
					score += weights[i] * min(1, levels[i])
				}
				agree(c, file+" summary", []float64{score, floats(cleared, "capital")[q]}, []float64{floats(want, "additional_stress")[q], floats(want, "original_losses")[q]})
			}
		}
		// That package caps the shock itself at a bank's equity.
		capped := c.scenario(riskkit.DebtRank()).InnerJoin(table("peers", c.name, "shock.csv"), "bank").
			Derive("external_asset_loss", func(r frame.Row) float64 { return min(r.Float("external_asset_loss"), r.Float("capital")) })
		got := c.clear(riskkit.DebtRank(), riskkit.Losses(riskkit.Table(capped.Select("bank", "external_asset_loss"))))
		agree(c, "scenario", stressLevels(got), floats(c.expected("NetworkRiskMeasures-debtrank-multi-hit-scenario"), "stress"))
	})
}

func TestMaxEntropyReference(t *testing.T) {
	eachPeerCase(t, func(c peerCase) {
		got := must(riskkit.Reconstruct(c.Context(), riskkit.Table(c.net.Describe()), riskkit.MaxEntropy)).Graph()
		for i, row := range rows(c.expected("NetworkRiskMeasures-max-entropy")) {
			for j, borrower := range c.net.Banks() {
				amount, _ := got.Weight(int64(i), int64(j))
				if math.IsInf(amount, 1) {
					amount = 0
				}
				agree(c, "loan", []float64{amount}, []float64{row.Float(borrower)})
			}
		}
	})
}

func TestTies(t *testing.T) {
	// B's shock costs A exactly its equity of 0.3, which in floating point is 0.1 + 0.2.
	net := loans("A,B,0.1\nA,B,0.2\nC,A,1\n")
	sheets := "bank,external_assets,external_liabilities,volatility\nA,2,1,0\nB,0.4,0,0\nC,1,1.5,0\n"
	for _, test := range []struct {
		model riskkit.Model
		value float64
	}{
		{riskkit.EisenbergNoe(), 1}, {riskkit.RogersVeraart(0.5, 0.5), 1}, {riskkit.Merton(0.5), 1},
		{riskkit.DefaultCascade(0), 0}, {riskkit.DebtRank(), 0}, {riskkit.DebtRankSingleHit(), 0}, {riskkit.DebtRank2012(), 0}, {riskkit.BlackCox(0), 0},
	} {
		a := rows(must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail("B"), riskkit.Sheets(text(sheets)), riskkit.Under(test.model))))[0]
		if !a.Bool("failed") || a.Float("net_worth") != 0 || a.Float("debt_value") != test.value {
			t.Errorf("%v: failed %v, net worth %v, value %v; want true, 0, %v", test.model, a.Bool("failed"), a.Float("net_worth"), a.Float("debt_value"), test.value)
		}
	}
}

func TestPureBorrowerDoesNotFailUnshocked(t *testing.T) {
	for _, m := range allModels[:8] {
		got := must(riskkit.Stress(t.Context(), riskkit.Paper(), loans("A,B,1\n"), riskkit.Under(m), riskkit.Volatility(0.001)))
		agree(t, m.String(), floats(got, "failures"), []float64{0, 1})
	}
}

func TestPureBorrowerHasFailedUnderBlackCox(t *testing.T) {
	got := must(riskkit.Clear(t.Context(), riskkit.Paper(), loans("A,B,1\nA,C,1\nD,A,1\n"), riskkit.Fail("D"), riskkit.Under(riskkit.BlackCox(0)), riskkit.Volatility(0.001)))
	want := "bank,repaid,defaulted,failed\nA,0,true,true\nB,0,true,true\nC,0,true,true\nD,0,true,true\n"
	if table := csvOf(got.Select("bank", "repaid", "defaulted", "failed")); table != want {
		t.Errorf("got %q, want %q", table, want)
	}
	if notes := strings.Join(got.Notes(), " "); !strings.Contains(notes, `without any shock: "A", "B", "C"`) {
		t.Errorf("the notes are %q", notes)
	}
}

func TestNoCapitalIsAddedWhereTheTargetIsMet(t *testing.T) {
	for target, want := range []float64{20, 0} { // C fails anyway, until it has made good its capital
		sheets := riskkit.Sheets(text("bank,external_assets,external_liabilities\nA,50,10\nB,50,10\nC,100,120\n"))
		got := must(riskkit.MinLeverage(t.Context(), riskkit.Paper(), loans("A,B,1\n"), target, sheets, riskkit.Under(riskkit.EisenbergNoe())))
		within(t, "added capital", scalar(got, "added_capital"), want, 1e-6*want)
	}
}

func TestModelsHaveNamesAndTitlesOfTheirOwn(t *testing.T) {
	seen := map[string]bool{}
	for _, m := range riskkit.Models() {
		seen[m.String()], seen[m.Title()] = true, true
	}
	if len(seen) != 2*len(riskkit.Models()) || !seen["debtrank-2012"] || !seen["Eisenberg–Noe"] {
		t.Errorf("names and titles: %v", seen)
	}
}

func TestBadModels(t *testing.T) {
	clearUnder := func(m riskkit.Model, shock riskkit.Shock) error {
		return errorOf(riskkit.Clear(t.Context(), riskkit.Paper(), loans("A,B,1\nB,A,1\n"), shock, riskkit.Under(m)))
	}
	rule := func(f model.Rule) riskkit.Model { return riskkit.CustomModel("mine", f) }
	a := riskkit.Fail("A")
	wantError(t, clearUnder(rule(func(model.Position) float64 { return math.NaN() }), a), "mine", "NaN")
	wantError(t, clearUnder(rule(func(p model.Position) float64 { return 1 - p.InterbankAssets/2 }), a), "mine", "higher when its assets are lower")
	wantError(t, clearUnder(rule(nil), a), "nil")
	wantError(t, clearUnder(riskkit.DefaultCascade(1.5), a), "recovery = 1.5")
	wantError(t, clearUnder(riskkit.Merton(1), a), "volatility", `"A"`)
	wantError(t, clearUnder(riskkit.EisenbergNoe(), riskkit.Losses(text("bank,loss\nA,5\n"))), `"A" cannot lose 5`)
}
