package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"example.com/systemicrisk/riskkit/frame"
)

const banks = 60

// A kind is a way to make up a core–periphery system. For each ordered pair of
// banks it gives the chance of a loan and the loan's typical size.
type kind struct {
	name  string
	pairs func(*rand.Rand) func(lender, borrower int) (chance, size float64)
}

// None of these is drawn from any of the priors.
var kinds = []kind{
	// The recipe of data/synthetic: 8 core banks, and banks of one tier are alike.
	{"two tiers", func(*rand.Rand) func(int, int) (float64, float64) {
		chance, size := [2][2]float64{{0.55, 0.15}, {0.4, 0.015}}, [2][2]float64{{100, 8}, {10, 3}}
		return func(lender, borrower int) (float64, float64) {
			from, to := min(lender/8, 1), min(borrower/8, 1)
			return chance[from][to], size[from][to]
		}
	}},
	// There are 6 large, 18 middling and 36 small banks, and the smaller party sets a loan's size.
	{"three tiers", func(random *rand.Rand) func(int, int) (float64, float64) {
		chance, tier := [3][3]float64{{1, 0.35, 0.3}, {0.65, 0.15, 0.03}, {0.6, 0.12, 0.02}}, func(bank int) int { return min((bank+12)/18, 2) }
		var sizes [banks]float64
		for bank := range sizes {
			sizes[bank] = [3]float64{200, 20, 1.5}[tier(bank)] * math.Exp(0.5*random.NormFloat64())
		}
		return func(lender, borrower int) (float64, float64) {
			size := min(sizes[lender], sizes[borrower])
			if tier(lender) < tier(borrower) {
				size /= 2
			}
			return chance[tier(lender)][tier(borrower)], size
		}
	}},
	// Sizes follow Zipf's law, so the core has no edge, and the larger party sets a loan's chance.
	{"graded", func(*rand.Rand) func(int, int) (float64, float64) {
		return func(lender, borrower int) (float64, float64) {
			return min(0.9, 1.5/float64(1+min(lender, borrower))), 100 / float64(1+max(lender, borrower))
		}
	}},
}

// draw makes one system: its loans, and each bank's totals with its balance sheet.
func (k kind) draw(random *rand.Rand) (loans, totals *frame.Frame) {
	const spread = 0.8 // of a loan's logarithm about its typical size
	name, pair := func(bank int) string { return fmt.Sprintf("Bank %02d", bank+1) }, k.pairs(random)
	var loanRows, bankRows [][]any
	var lent, borrowed [banks]float64
	for lender := range banks {
		for borrower := range banks {
			chance, size := pair(lender, borrower)
			anchor := borrower == (lender+1)%5 // so that every bank lends to the core
			if lender != borrower && (random.Float64() < chance || anchor) {
				amount := math.Ceil(100*size*math.Exp(spread*random.NormFloat64())) / 100
				loanRows = append(loanRows, []any{name(lender), name(borrower), amount})
				lent[lender] += amount
				borrowed[borrower] += amount
			}
		}
	}
	for bank := range banks {
		assets := max(lent[bank], borrowed[bank]) * (3 + 5*random.Float64())
		bankRows = append(bankRows, []any{name(bank), lent[bank], borrowed[bank], assets * (0.04 + 0.05*random.Float64()), assets})
	}
	return frame.FromRows([]string{"lender", "borrower", "amount"}, loanRows),
		frame.FromRows([]string{"bank", "lent", "borrowed", "capital", "total_assets"}, bankRows)
}
