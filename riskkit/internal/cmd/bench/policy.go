package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"time"

	kit "example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// creditFunding sets that model beside the default cascade, with and without withdrawals.
func creditFunding(folder string) {
	const banks = 2000
	fmt.Printf("%d banks, one worker: seconds for the whole process, and the mean failures\n", banks)
	for _, network := range []struct {
		name  string
		write func()
	}{{"dense", func() { writeDense(folder, banks) }}, {"sparse", func() { writeSparse(folder, banks, 8, 0.03) }}} {
		network.write()
		for _, c := range [][2]string{{"0", "0"}, {"0", "0.35"}, {"0.6", "0"}, {"0.6", "0.1"}, {"0.9", "0.05"}} {
			var failures [2]float64
			timing := func(i int, model string) func() float64 {
				return func() float64 {
					run := onSystem(*riskkit, folder, "stress --workers 1 --recovery "+c[0]+" --model "+model)
					failures[i] = must(must(frame.ReadCSV(strings.NewReader(run.output))).Aggregate(frame.Mean("failures").As("mean")).Float("mean", 0))
					return run.seconds
				}
			}
			t := medians(timing(0, "cascade"), timing(1, "credit-funding --withdrawn-share "+c[1]))
			fmt.Printf("  %-6s recovery %-3s withdrawn %-4s cascade %5.2f (%6.1f), credit-funding %5.2f (%6.1f), ratio %.2f\n",
				network.name, c[0], c[1], t[0], failures[0], t[1], failures[1], t[1]/t[0])
		}
	}
}

// againstHiGHS times only the solver of HiGHS, and all that riskkit's helper does once the files are read.
func againstHiGHS(folder string) {
	fmt.Println("Seconds for the best split of a share of the full rescue")
	for _, size := range [][2]int{{600, 8}, {2450, 8}, {610, 100}} {
		writeSparse(folder, size[0], size[1], 0.05)
		file := func(name string) kit.Source { return kit.File(filepath.Join(folder, name+".csv")) }
		net, sheets, shock := must(must(kit.ReadNetwork(file("loans"))).WithBanks(file("banks"))),
			kit.Sheets(file("banks")), kit.Losses(file("losses"))
		split := func(budget float64, column string) float64 {
			return must(must(kit.BailoutSummary(context.Background(), kit.Paper(), net, shock, budget,
				kit.LeastShortfall, sheets)).Float(column, 0))
		}
		for _, share := range []float64{0.02, 0.1, 0.3, 0.5, 0.9} {
			var theirs, ours float64
			budget := share * split(0, "full_rescue")
			t := medians(func() float64 {
				output := measurePython(1, *bailoutBaseline, folder, fmt.Sprint(budget)).output
				theirs = lastNumber(strings.Fields(output)[1])
				return lastNumber(output)
			}, func() float64 {
				start := time.Now()
				ours = split(budget, "shortfall")
				return time.Since(start).Seconds()
			})
			off := math.Abs(ours/theirs - 1)
			if !(off < 1e-7) {
				check(fmt.Errorf("the shortfalls differ: %v and %v", theirs, ours))
			}
			fmt.Printf("  %4.0f in default, %3d loans each, share %.2f: HiGHS %6.3f, riskkit %6.3f, ratio %5.2f; "+
				"shortfalls agree to %.0e\n",
				split(0, "defaults"), size[1], share, t[0], t[1], t[1]/t[0], off)
		}
	}
}

// writeSparse writes a synthetic system in which each bank lends about a quarter of its assets to
// so many others, and has about some share of them as capital. Its losses put most banks in default.
func writeSparse(folder string, banks, debtors int, capital float64) {
	random, assets := rand.New(rand.NewPCG(1, 1)), make([]float64, banks)
	for bank := range assets {
		assets[bank] = math.Exp(8 + 0.3*random.NormFloat64())
	}
	writeRows(filepath.Join(folder, "banks.csv"), "bank,capital,total_assets", banks, func(w io.Writer, bank int) {
		_, _ = fmt.Fprintf(w, "B%d,%v,%v\n", bank, assets[bank]*capital*(0.5+random.Float64()), assets[bank])
	})
	writeRows(filepath.Join(folder, "losses.csv"), "bank,external_asset_loss", banks, func(w io.Writer, bank int) {
		_, _ = fmt.Fprintf(w, "B%d,%v\n", bank, assets[bank]*0.2*random.Float64())
	})
	writeRows(filepath.Join(folder, "loans.csv"), "lender,borrower,amount", banks, func(w io.Writer, lender int) {
		for _, step := range random.Perm(banks - 1)[:debtors] {
			borrower := (lender + 1 + step) % banks
			usual := min(assets[lender], assets[borrower]) / float64(4*debtors)
			_, _ = fmt.Fprintf(w, "B%d,B%d,%.6g\n", lender, borrower, usual*2*random.Float64())
		}
	})
}
