package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
)

// writeHundred writes a synthetic system of 100 banks. Each lends about a third of its assets
// to about so many debtors, and has capital of 4% to 9%.
func writeHundred(folder string, debtors int) {
	const banks = 100
	random, assets := rand.New(rand.NewPCG(1, 1)), make([]float64, banks)
	for bank := range assets {
		assets[bank] = math.Exp(6 + 0.3*random.NormFloat64())
	}
	writeRows(filepath.Join(folder, "banks.csv"), "bank,capital,total_assets", banks, func(w io.Writer, bank int) {
		_, _ = fmt.Fprintf(w, "B%d,%v,%v\n", bank, assets[bank]*(0.04+0.05*random.Float64()), assets[bank])
	})
	writeRows(filepath.Join(folder, "loans.csv"), "lender,borrower,amount", banks, func(w io.Writer, lender int) {
		for _, borrower := range random.Perm(banks)[:debtors] {
			if usual := min(assets[lender], assets[borrower]) / float64(3*debtors); borrower != lender {
				_, _ = fmt.Fprintf(w, "B%d,B%d,%.6g\n", lender, borrower, usual*(0.5+random.Float64()))
			}
		}
	})
}

// beside times variants of some work on one worker, and prints the first's seconds and each other's ratio to it.
func beside(folder, work string, variants ...string) {
	var timings []func() float64
	for _, variant := range variants {
		timings = append(timings, func() float64 { return onSystem(*riskkit, folder, work+" --workers 1 "+variant).seconds })
	}
	t := medians(timings...)
	fmt.Printf("  %s: %s %.2f s", work, variants[0], t[0])
	for i, variant := range variants[1:] {
		fmt.Printf("; %s %.1f times", variant, t[i+1]/t[0])
	}
	fmt.Println()
}

func tippingPoints(folder string) {
	for _, debtors := range []int{8, 50} {
		fmt.Printf("100 banks with %d debtors each\n", debtors)
		writeHundred(folder, debtors)
		for _, command := range []string{"min-leverage", "stress"} {
			beside(folder, command+" --target-failures 0 --volatility 0.05", "--model merton", "--model merton --recovery 0", "--model black-cox")
		}
	}
}

func byBank(folder string) {
	for _, debtors := range []int{8, 50} {
		fmt.Printf("100 banks with %d debtors each\n", debtors)
		writeHundred(folder, debtors)
		for _, work := range []string{"--model eisenberg-noe --level 0.99", "--model eisenberg-noe --level 0.5", "--model cascade --level 0.99"} {
			beside(folder, "scenarios --correlation 0.5 --volatility 0.04 --trials 200000 "+work, "--summary", "--by-bank")
		}
	}
}
