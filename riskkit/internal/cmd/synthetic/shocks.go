package main

import (
	"math"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

// externalAssets returns what each bank has besides its loans.
func externalAssets(loans, sheets *frame.Frame) ([]float64, error) {
	lent := loans.GroupBy("lender").Aggregate(frame.Sum("amount").As("lent")).Rename("bank", "lender")
	return sheets.LeftJoin(lent, "bank").Derive("external", func(r frame.Row) float64 { return r.Float("total_assets") - r.Float("lent") }).Floats("external")
}

// volatile gives the same banks external assets that are risky enough to fell
// them: in a bad year, 3.5% either way for the core and 5% for the rest.
func volatile(sheets *frame.Frame) *frame.Frame {
	volatility := make([]float64, banks)
	for bank := range volatility {
		volatility[bank] = [2]float64{0.035, 0.05}[min(bank/core, 1)]
	}
	return sheets.Mutate(frame.Floats("volatility", volatility))
}

// bonds run from the deepest market to the thinnest. Depth is in multiples of what all banks hold.
var bonds = []struct {
	name          string
	weight, depth float64
}{{"Government", 4, 1000}, {"Covered", 2, 200}, {"Corporate", 2, 50}, {"Mortgage", 1, 25}}

// portfolios put 20% to 40% of each bank's external assets in bonds. Core banks
// hold every kind, and the others hold the first and about half of the rest.
func portfolios(external []float64) (holdings, markets *frame.Frame) {
	random := generate.NewRand(seed + 1)
	var holdingRows, marketRows [][]any
	held := make([]float64, len(bonds))
	for bank, assets := range external {
		weights, total := make([]float64, len(bonds)), 0.0
		for i, bond := range bonds {
			if random.Float64() < 0.5 || bank < core || i == 0 {
				weights[i] = bond.weight * math.Exp(0.5*random.NormFloat64())
				total += weights[i]
			}
		}
		marketable := assets * (0.2 + 0.2*random.Float64())
		for i, weight := range weights {
			if amount := tenths(marketable * weight / total); amount > 0 {
				holdingRows = append(holdingRows, []any{name(bank), bonds[i].name, amount})
				held[i] += amount
			}
		}
	}
	for i, bond := range bonds {
		marketRows = append(marketRows, []any{bond.name, 1000 * math.Round(bond.depth*held[i]/1000)})
	}
	return frame.FromRows([]string{"bank", "asset", "amount"}, holdingRows), frame.FromRows([]string{"asset", "depth"}, marketRows)
}

// scenarios take shares of external assets from the core and from the rest.
func scenarios(external []float64) *frame.Frame {
	var rows [][]any
	for _, s := range []struct {
		name   string
		shares [2]float64
	}{{"Slowdown", [2]float64{0.02, 0.02}}, {"Local slump", [2]float64{0, 0.1}}, {"Core losses", [2]float64{0.1, 0}}, {"Deep recession", [2]float64{0.08, 0.08}}} {
		for bank, assets := range external {
			if share := s.shares[min(bank/core, 1)]; share > 0 {
				rows = append(rows, []any{s.name, name(bank), tenths(share * assets)})
			}
		}
	}
	return frame.FromRows([]string{"scenario", "bank", "external_asset_loss"}, rows)
}
