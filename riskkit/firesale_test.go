package riskkit_test

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func portfoliosIn(folder string, floor float64) riskkit.Portfolios {
	return riskkit.Portfolios{
		Holdings: riskkit.File(filepath.Join(folder, "holdings.csv")), Markets: riskkit.File(filepath.Join(folder, "markets.csv")), LeverageFloor: floor,
	}
}

// The expected values are the output of syslosseval 1.0.0, on data that are not part of the project.
func TestFireSaleMatchesThePublishedPackage(t *testing.T) {
	root := os.Getenv("RISKKIT_FIRE_SALES")
	if root == "" {
		t.Skip("RISKKIT_FIRE_SALES is not set")
	}
	for _, name := range []string{"eba-2016-year-1", "eba-2016-year-3", "two-equilibria"} {
		folder := filepath.Join(root, name)
		expected := func(file string) *frame.Frame { return must(frame.LoadCSV(filepath.Join(folder, file))) }
		portfolios := portfoliosIn(folder, scalar(expected("params.csv"), "leverage_floor"))
		sheets := riskkit.Sheets(riskkit.File(filepath.Join(folder, "banks.csv")))
		if name != "two-equilibria" {
			got, want := must(riskkit.FireSale(t.Context(), riskkit.Paper(), nil, riskkit.Shock{}, portfolios, sheets)), expected("expected.csv")
			sameColumn(t, got, want, "bank")
			agree(t, name+" sold_share", floats(got, "sold_share"), floats(want, "sold_share"))
			agree(t, name+" net_worth", floats(got, "net_worth"), floats(want, "net_worth"))
		}
		for _, portfolios.Equilibrium = range []riskkit.Equilibrium{riskkit.BestEquilibrium, riskkit.WorstEquilibrium} {
			got, want := must(riskkit.FireSaleByAsset(t.Context(), riskkit.Paper(), nil, riskkit.Shock{}, portfolios, sheets)), expected("discounts.csv")
			sameColumn(t, got, want, "asset")
			agree(t, name+" discount", floats(got, "discount"), floats(want, string(portfolios.Equilibrium)))
		}
	}
}

func TestFireSaleMatchesTheJointReferences(t *testing.T) {
	for _, name := range []string{"net2", "net3"} {
		file := func(file string) riskkit.Source { return riskkit.File(filepath.Join("testdata", "peers", name, file)) }
		net, portfolios := must(riskkit.ReadNetwork(file("loans.csv"))), portfoliosIn(filepath.Join("testdata", "extensions", name), 0.08)
		for _, portfolios.Impact = range []riskkit.PriceImpact{riskkit.SqrtImpact, riskkit.LinearImpact, riskkit.ExponentialImpact} {
			got := must(riskkit.FireSale(t.Context(), riskkit.Paper(), net, riskkit.Losses(file("shock.csv")), portfolios,
				riskkit.Sheets(file("banks.csv")), riskkit.Under(riskkit.EisenbergNoe())))
			want := table("extensions", name, string(portfolios.Impact)+".csv")
			sameColumn(t, got, want, "bank")
			for _, column := range []string{"sold_share", "net_worth", "debt_value"} {
				values := floats(got, column)
				for i, value := range floats(want, column) {
					if column == "debt_value" && math.IsNaN(values[i]) && value == 1 {
						continue // it owes nothing
					}
					within(t, fmt.Sprint(name, " ", portfolios.Impact, " ", column), values[i], value, 1e-9)
				}
			}
		}
	}
}

const (
	saleBanks    = "bank,capital,total_assets\nAlder,6,100\nBirch,6,100\nCedar,20,100\n"
	saleHoldings = "bank,asset,amount\nAlder,Bond,40\nBirch,Bond,50\nCedar,Bond,10\n"
	saleMarkets  = "asset,depth\nBond,4000\n"
)

func salePortfolios(holdings, markets string) riskkit.Portfolios {
	return riskkit.Portfolios{Holdings: text(holdings), Markets: text(markets), LeverageFloor: 0.05}
}

func TestFireSaleWithoutHoldingsIsClear(t *testing.T) {
	net := loans("Birch,Alder,10\nCedar,Birch,30\n")
	for _, m := range []riskkit.Option{{}, riskkit.Under(riskkit.EisenbergNoe()), riskkit.Under(riskkit.DebtRank())} {
		sheets := riskkit.Sheets(text(saleBanks))
		got := must(riskkit.FireSale(t.Context(), riskkit.Paper(), net, riskkit.Fail("Alder"), salePortfolios("bank,asset,amount\nAlder,Gold,0\n", saleMarkets), sheets, m))
		want := must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail("Alder"), sheets, m))
		for _, column := range []string{"bank", "net_worth", "debt_value", "failed"} {
			sameColumn(t, got, want, column)
		}
		if notes := strings.Join(got.Notes(), "\n"); !strings.Contains(notes, `No bank holds these assets: "Bond"`) {
			t.Errorf("notes: %s", notes)
		}
		agree(t, "loan_loss", floats(got, "loan_loss"), floats(want, "loss"))
	}
}

func TestStressWithHoldings(t *testing.T) {
	// Alder's 40 sell at a discount of 0.1, so Birch sells too, and at 0.15 it fails.
	got := must(riskkit.Stress(t.Context(), riskkit.Paper(), nil, riskkit.Sheets(text(saleBanks)), riskkit.Selling(salePortfolios(saleHoldings, saleMarkets))))
	agree(t, "failures", floats(got, "failures")[:1], []float64{1})
	agree(t, "rank", floats(got, "rank"), []float64{2, 3, 1}) // Birch and Alder fell each other, and Cedar both
	within(t, "price_losses", scalar(got, "price_losses"), 0.15*60, 1e-12)

	portfolios := salePortfolios(saleHoldings, saleMarkets)
	portfolios.LeverageFloor = 0.07
	got = must(riskkit.Stress(t.Context(), riskkit.Paper(), nil, riskkit.Sheets(text(saleBanks)), riskkit.Selling(portfolios)))
	if notes := strings.Join(got.Notes(), "\n"); !strings.Contains(notes, `sell without any shock: "Alder", "Birch"`) {
		t.Errorf("notes: %s", notes)
	}
	wantError(t, errorOf(riskkit.Stress(t.Context(), riskkit.Paper(), nil, riskkit.Sheets(text(saleBanks)), riskkit.Selling(portfolios), riskkit.TargetFailures(0))), "not available with fire sales")
}

func TestFireSaleRefusals(t *testing.T) {
	sale := func(p riskkit.Portfolios, shock riskkit.Shock, options ...riskkit.Option) error {
		return errorOf(riskkit.FireSale(t.Context(), riskkit.Paper(), loans("Birch,Alder,10\n"), shock, p, append(options, riskkit.Sheets(text(saleBanks)))...))
	}
	for _, c := range [][]string{
		{saleHoldings + "Birch,Gold,41\n", saleMarkets + "Gold,1\n", "line 3", `"Birch" holds 91`, "external assets of 90"},
		{saleHoldings + "Birch,Bonds,1\n", saleMarkets, "line 5", `"Bonds" has no market`, `nearest name is "Bond"`},
		{saleHoldings + "Brich,Bond,1\n", saleMarkets, "line 5", `"Brich"`},
		{saleHoldings, "asset,depth\nBond,0\n", "line 2", "depth"},
	} {
		wantError(t, sale(salePortfolios(c[0], c[1]), riskkit.Shock{}), c[2:]...)
	}
	for want, change := range map[string]func(*riskkit.Portfolios){
		"3% is 0.03":           func(p *riskkit.Portfolios) { p.LeverageFloor = 3 },
		"leverage floor = NaN": func(p *riskkit.Portfolios) { p.LeverageFloor = math.NaN() },
		"unknown price impact": func(p *riskkit.Portfolios) { p.Impact = "cubic" },
		"unknown equilibrium":  func(p *riskkit.Portfolios) { p.Equilibrium = "Worst" },
		"need Holdings":        func(p *riskkit.Portfolios) { p.Holdings = riskkit.Source{} },
	} {
		p := salePortfolios(saleHoldings, saleMarkets)
		change(&p)
		wantError(t, sale(p, riskkit.Shock{}), want)
	}
	wantError(t, sale(salePortfolios(saleHoldings, saleMarkets), riskkit.Shock{}, riskkit.Under(riskkit.DebtRankSingleHit())), "no equilibrium")
	wantError(t, sale(salePortfolios(saleHoldings, saleMarkets), riskkit.Fail("Elm")), `"Elm"`)
}

// Birch has lent Alder nothing, but they hold the same bond.
func ExampleFireSale() {
	table := func(csv string) riskkit.Source { return riskkit.Source{Reader: strings.NewReader(csv)} }
	sheets := table("bank,capital,total_assets\nAlder,8,100\nBirch,6,100\nCedar,20,100\n")
	portfolios := riskkit.Portfolios{
		Holdings:      table("bank,asset,amount\nAlder,Bond,40\nBirch,Bond,50\nCedar,Bond,10\n"),
		Markets:       table("asset,depth\nBond,4000\n"),
		LeverageFloor: 0.05,
	}
	shock := riskkit.Losses(table("bank,external_asset_loss\nAlder,4\n"))
	sale, err := riskkit.FireSale(context.Background(), riskkit.Paper(), nil, shock, portfolios, riskkit.Sheets(sheets))
	if err != nil {
		panic(err)
	}
	for _, r := range sale.Maps() {
		fmt.Printf("%s sells %.0f%%, and loses %.1f on prices; failed: %v\n", r["bank"], 100*r["sold_share"].(float64), r["price_loss"], r["failed"])
	}
	// Output:
	// Alder sells 100%, and loses 6.0 on prices; failed: true
	// Birch sells 100%, and loses 7.5 on prices; failed: true
	// Cedar sells 0%, and loses 1.5 on prices; failed: false
}
