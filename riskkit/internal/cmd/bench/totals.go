package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// writeTotals writes the totals of a synthetic system. The logarithm of a bank's size has the standard deviation
// spread, and a bank lends and borrows about a sixth of its assets.
func writeTotals(path string, banks int, spread float64) {
	random := rand.New(rand.NewPCG(1, 1))
	lent, borrowed := make([]float64, banks), make([]float64, banks)
	for bank := range banks {
		size := math.Exp(spread * random.NormFloat64())
		lent[bank], borrowed[bank] = size*math.Exp(0.3*random.NormFloat64()), size*math.Exp(0.3*random.NormFloat64())
	}
	floats.Scale(floats.Sum(lent)/floats.Sum(borrowed), borrowed)
	writeRows(path, "bank,capital,total_assets,lent,borrowed", banks, func(w io.Writer, bank int) {
		assets := 6 * max(lent[bank], borrowed[bank])
		_, _ = fmt.Fprintf(w, "B%d,%v,%v,%v,%v\n", bank, assets*(0.04+0.03*random.Float64()), assets, lent[bank], borrowed[bank])
	})
}

var effectiveSamples = regexp.MustCompile(`effective sample size is ([\d,]+)`)

// fromTotals times uncertainty beside an earlier build. Each chooses its own thinning, so their samples differ in
// worth, and the last ratio allows for that.
func fromTotals(folder string) {
	fmt.Println("One worker, 1,000 samples: seconds, and the effective sample size of the quantity that mixes worst")
	path := filepath.Join(folder, "totals.csv")
	for _, c := range []struct {
		banks  int
		spread float64
		prior  string
	}{{50, 1, "uniform"}, {200, 1, "uniform"}, {500, 1, "uniform"}, {200, 2, "uniform"}, {200, 2, "size"}} {
		writeTotals(path, c.banks, c.spread)
		var worth [2]float64
		timing := func(i int, command string) func() float64 {
			return func() float64 {
				took := measure(command, append(flags("uncertainty --workers 1 --prior %s --banks", c.prior), path)...)
				found := effectiveSamples.FindStringSubmatch(took.notes)
				if found == nil {
					check(fmt.Errorf("%s gives no effective sample size:\n%s", command, took.notes))
				}
				worth[i] = lastNumber(strings.ReplaceAll(found[1], ",", ""))
				return took.seconds
			}
		}
		t := medians(timing(0, *earlier), timing(1, *riskkit))
		fmt.Printf("  %3d banks, spread %v, %-7s prior: earlier %5.2f (%3.0f), now %5.2f (%3.0f), %4.1f times; per effective sample %4.1f\n",
			c.banks, c.spread, c.prior, t[0], worth[0], t[1], worth[1], t[0]/t[1], t[0]/worth[0]/(t[1]/worth[1]))
	}
}

// reports times a whole report, from totals and from loans.
func reports(folder string) {
	totals, loans := filepath.Join(folder, "totals.csv"), filepath.Join(folder, "loans.csv")
	writeTotals(totals, 50, 1)
	measure(*riskkit, append(flags("generate --network ba --size 5000 --degree 6 --out"), loans)...)
	for _, c := range []struct{ about, flag, path string }{
		{"50 banks, from totals", "--banks", totals}, {"a BA network of 5,000 banks with z = 6", "--loans", loans},
	} {
		t := medians(func() float64 { return measure(*riskkit, "report", "--workers", "1", c.flag, c.path).seconds })
		fmt.Printf("  %s, one worker: %.1f s\n", c.about, t[0])
	}
}
