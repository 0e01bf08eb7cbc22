package main

import (
	"math"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

// layered divides each loan among three layers, which differ in what a default
// costs the lender and in how much a failed lender can call in.
func layered(loans *frame.Frame) *frame.Frame {
	random := generate.NewRand(seed + 100)
	var rows [][]any
	for _, loan := range loans.Maps() {
		amount := loan["amount"].(float64)
		secured, bonds := tenths(amount*(0.4+0.35*random.Float64())), tenths(amount*0.2*random.Float64())
		for _, layer := range [][]any{
			{"unsecured", tenths(amount - secured - bonds), 0.45, 0.8}, {"secured", secured, 0.05, 0.5}, {"bonds", bonds, 0.6, 0.0},
		} {
			if layer[1].(float64) > 0 {
				rows = append(rows, append([]any{loan["lender"], loan["borrower"]}, layer...))
			}
		}
	}
	return frame.FromRows([]string{"lender", "borrower", "layer", "amount", "loss_given_default", "withdrawn_share"}, rows)
}

// supervised adds what a supervisor knows. Capital is 14% to 20% of risk-weighted assets.
func supervised(sheets *frame.Frame) *frame.Frame {
	random := generate.NewRand(seed + 101)
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	return sheets.Drop("volatility").
		Derive("risk_weighted_assets", func(r frame.Row) float64 { return tenths(r.Float("capital") / between(0.14, 0.2)) }).
		Derive("liquidity_surplus", func(r frame.Row) float64 { return tenths(r.Float("total_assets") * between(0.01, 0.04)) }).
		Derive("saleable_assets", func(r frame.Row) float64 { return tenths(r.Float("total_assets") * between(0.05, 0.2)) }).
		Derive("haircut", func(frame.Row) float64 { return math.Round(between(10, 30)) / 100 })
}
