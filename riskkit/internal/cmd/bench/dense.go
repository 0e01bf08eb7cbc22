package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
)

// onSystem runs a riskkit command on the loans and banks in a folder.
func onSystem(command, folder, work string) cost {
	return measure(command, append(strings.Fields(work), "--loans", filepath.Join(folder, "loans.csv"), "--banks", filepath.Join(folder, "banks.csv"))...)
}

// againstNumPy compares whole processes, reading included, on the baseline's own networks.
func againstNumPy(folder string) {
	fmt.Println("Seconds for the whole process, and the ratio")
	for size := range strings.SplitSeq(*sizes, ",") {
		measurePython(1, *denseBaseline, "make", size, folder)
		besideNumPy(folder, size+" banks", "debtrank")
		besideNumPy(folder, size+" banks", "merton --volatility 0.05")
		tripleCapital(filepath.Join(folder, "banks.csv"))
		besideNumPy(folder, size+" banks, thrice the capital", "debtrank")
	}
}

func besideNumPy(folder, system, model string) {
	name, _, _ := strings.Cut(model, " ")
	for workers := 1; workers <= mostWorkers(); workers++ {
		var theirs, ours cost
		t := medians(func() float64 {
			theirs = measurePython(workers, *denseBaseline, name, folder)
			return theirs.seconds
		}, func() float64 {
			ours = onSystem(*riskkit, folder, fmt.Sprintf("stress --workers %d --model %s", workers, model))
			return ours.seconds
		})
		fmt.Printf("  %s, %s, %d workers: NumPy %.2f (%.0f MB), riskkit %.2f (%.0f MB), %.1f times; losses agree to %.0e\n",
			system, name, workers, t[0], theirs.megabytes, t[1], ours.megabytes, t[0]/t[1], disagreement(theirs.output, ours.output))
	}
}

// tripleCapital rewrites the baseline's sheets. Under DebtRank, any shock makes
// its own system collapse, but losses die away in one with so much more capital.
func tripleCapital(path string) {
	sheets := must(frame.ReadCSV(bytes.NewReader(must(os.ReadFile(path)))))
	names, capital, assets := must(sheets.Texts("bank")), must(sheets.Floats("capital")), must(sheets.Floats("total_assets"))
	writeRows(path, "bank,capital,total_assets", len(names), func(w io.Writer, bank int) {
		_, _ = fmt.Fprintf(w, "%s,%v,%v\n", names[bank], 3*capital[bank], assets[bank])
	})
}

// disagreement returns the largest relative difference between the losses of
// two stress tests. It is a failure if that is large, or if any count differs.
func disagreement(a, b string) (worst float64) {
	column := func(csv, name string) []float64 {
		return must(must(frame.ReadCSV(strings.NewReader(csv))).Floats(name))
	}
	if !slices.Equal(column(a, "failures"), column(b, "failures")) {
		check(fmt.Errorf("the failures differ:\n%.200s\n%.200s", a, b))
	}
	others := column(b, "losses")
	for i, loss := range column(a, "losses") {
		if loss != others[i] {
			worst = max(worst, math.Abs(loss-others[i])/max(loss, others[i]))
		}
	}
	if !(worst < 1e-6) {
		check(fmt.Errorf("the losses differ by a share of %v", worst))
	}
	return worst
}

// contagious lists work on writeDense's systems: under each model, some shocks spread far.
var contagious = []string{
	"stress --model paper", "stress --model eisenberg-noe", "stress --model rogers-veraart", "stress --model cascade",
	"stress --model debtrank", "stress --model debtrank-single-hit", "stress --model merton --volatility 0.01",
	"stress --model black-cox --volatility 0.0002 --recovery 0.6", "min-leverage --model paper", "min-leverage --model cascade",
}

func models(folder string) {
	const banks = 2000
	fmt.Printf("%d banks with little capital, one worker: seconds for the whole process\n", banks)
	writeDense(folder, banks)
	for _, work := range contagious {
		t := medians(func() float64 { return onSystem(*riskkit, folder, work+" --workers 1").seconds })
		fmt.Printf("  %-62s %5.2f\n", work, t[0])
	}
}

// againstEarlier takes a small dense network, since an earlier build may be very slow on it.
func againstEarlier(folder string) {
	const banks = 400
	compare := func(work string, run func(command string) cost) {
		var before, now cost
		t := medians(func() float64 {
			before = run(*earlier)
			return before.seconds
		}, func() float64 {
			now = run(*riskkit)
			return now.seconds
		})
		if strings.HasPrefix(work, "stress") {
			disagreement(before.output, now.output)
		} else if before.output != now.output {
			check(fmt.Errorf("the answers differ:\n%s%s", before.output, now.output))
		}
		fmt.Printf("  %-62s earlier %5.2f, now %5.2f, %5.1f times\n", work, t[0], t[1], t[0]/t[1])
	}
	fmt.Printf("Dense, %d banks with little capital, one worker: seconds for the whole process\n", banks)
	writeDense(folder, banks)
	for _, work := range contagious {
		compare(work, func(command string) cost { return onSystem(command, folder, work+" --workers 1") })
	}
	fmt.Println("Sparse, z = 8")
	loans := filepath.Join(folder, "sparse.csv")
	for _, c := range []struct{ size, work string }{
		{"200000", "stress --model paper"}, {"200000", "stress --model eisenberg-noe"}, {"2000", "stress --model debtrank"},
		{"500", "stress --model merton --volatility 0.02"}, {"20000", "min-leverage --model paper"},
	} {
		measure(*riskkit, "generate", "--size", c.size, "--out", loans)
		compare(c.work+", "+c.size+" banks", func(command string) cost {
			return measure(command, append(strings.Fields(c.work), "--workers", "1", "--loans", loans)...)
		})
	}
}

// writeDense writes a synthetic system in which every bank lends half its assets
// to all the others. Capital is about one usual loan, so failures spread.
func writeDense(folder string, banks int) {
	random, assets := rand.New(rand.NewPCG(1, 1)), make([]float64, banks)
	for bank := range assets {
		assets[bank] = math.Exp(8 + 0.3*random.NormFloat64())
	}
	writeRows(filepath.Join(folder, "banks.csv"), "bank,capital,total_assets", banks, func(w io.Writer, bank int) {
		_, _ = fmt.Fprintf(w, "B%d,%v,%v\n", bank, assets[bank]*(1+4*random.Float64())/float64(banks), assets[bank])
	})
	writeRows(filepath.Join(folder, "loans.csv"), "lender,borrower,amount", banks, func(w io.Writer, lender int) {
		for borrower := range banks {
			if usual := min(assets[lender], assets[borrower]) / float64(2*banks); borrower != lender {
				_, _ = fmt.Fprintf(w, "B%d,B%d,%.6g\n", lender, borrower, usual*random.ExpFloat64())
			}
		}
	})
}

// writeRows reports any error of rows when it flushes.
func writeRows(path, header string, banks int, rows func(w io.Writer, bank int)) {
	check(atomicfile.Write(path, func(w io.Writer) error {
		out := bufio.NewWriter(w)
		_, _ = fmt.Fprintln(out, header)
		for bank := range banks {
			rows(out, bank)
		}
		return out.Flush()
	}))
}
