// Command synthetic writes the made-up banking system in data/synthetic: a core
// of large banks that deal heavily with each other, and a periphery of small
// ones that deal with a few of them, with their bonds and some scenarios. Its one
// argument is the folder.
package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

const (
	core, banks = 8, 60
	seed        = 8
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: synthetic FOLDER")
	}
	loans, sheets := system()
	external, err := externalAssets(loans, sheets)
	if err != nil {
		log.Fatal(err)
	}
	holdings, markets := portfolios(external)
	for file, table := range map[string]*frame.Frame{
		"loans.csv": loans, "banks.csv": sheets, "volatile-banks.csv": volatile(sheets),
		"holdings.csv": holdings, "markets.csv": markets, "scenarios.csv": scenarios(external),
		"exposures.csv": layered(loans), "supervised-banks.csv": supervised(sheets),
	} {
		if err := table.SaveCSV(filepath.Join(os.Args[1], file)); err != nil {
			log.Fatal(err)
		}
	}
}

func name(bank int) string {
	if bank < core {
		return fmt.Sprintf("Core %d", bank+1)
	}
	return fmt.Sprintf("Local %02d", bank-core+1)
}

func tenths(x float64) float64 { return math.Round(10*x) / 10 }

func system() (loans, sheets *frame.Frame) {
	random := generate.NewRand(seed)
	// By whether the lender, and then the borrower, is in the periphery.
	chance := [2][2]float64{{0.55, 0.15}, {0.3, 0.015}}
	typical := [2][2]float64{{100, 8}, {10, 3}}
	var loanRows, sheetRows [][]any
	var lent, borrowed [banks]float64
	for lender := range banks {
		for borrower := range banks {
			from, to := min(lender/core, 1), min(borrower/core, 1)
			anchor := from == 1 && borrower == lender%core // so that every bank has a loan
			if linked := random.Float64() < chance[from][to]; lender != borrower && (linked || anchor) {
				amount := tenths(typical[from][to] * math.Exp(0.7*random.NormFloat64()))
				loanRows = append(loanRows, []any{name(lender), name(borrower), amount})
				lent[lender] += amount
				borrowed[borrower] += amount
			}
		}
	}
	for bank := range banks {
		assets := max(lent[bank], borrowed[bank]) * (2 + 2*random.Float64())
		capital := assets * (0.04 + 0.05*random.Float64())
		sheetRows = append(sheetRows, []any{name(bank), tenths(capital), tenths(assets), math.Round(5+15*random.Float64()) / 1000})
	}
	return frame.FromRows([]string{"lender", "borrower", "amount"}, loanRows), frame.FromRows([]string{"bank", "capital", "total_assets", "volatility"}, sheetRows)
}
