package riskkit_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// hundredBanks writes a synthetic system in which each bank lends a fifth of its
// assets to about so many others, and has capital of 4% to 9%.
func hundredBanks(b *testing.B, debtors int, volatility float64) (folder string) {
	const banks = 100
	random, assets := rand.New(rand.NewPCG(1, 1)), make([]float64, banks)
	for bank := range assets {
		assets[bank] = math.Exp(6 + 0.5*random.NormFloat64())
	}
	var loanRows, sheetRows [][]any
	var lent, borrowed [banks]float64
	for lender := range banks {
		for borrower := range banks {
			if lender != borrower && random.IntN(banks-1) < debtors {
				amount := 0.4 * random.Float64() * math.Sqrt(assets[lender]*assets[borrower]) / float64(debtors)
				loanRows = append(loanRows, []any{fmt.Sprint("B", lender), fmt.Sprint("B", borrower), amount})
				lent[lender] += amount
				borrowed[borrower] += amount
			}
		}
	}
	for bank, total := range assets {
		debt := total * (0.91 + 0.05*random.Float64())
		sheetRows = append(sheetRows, []any{fmt.Sprint("B", bank), total - lent[bank], debt - borrowed[bank], volatility})
	}
	folder = b.TempDir()
	if err := cmp.Or(
		frame.FromRows([]string{"lender", "borrower", "amount"}, loanRows).SaveCSV(filepath.Join(folder, "loans.csv")),
		frame.FromRows([]string{"bank", "external_assets", "external_liabilities", "volatility"}, sheetRows).SaveCSV(filepath.Join(folder, "banks.csv")),
	); err != nil {
		b.Fatal(err)
	}
	return folder
}

func summaryOf(b *testing.B, folder string, trials int) *frame.Frame {
	net := must(riskkit.ReadNetwork(riskkit.File(filepath.Join(folder, "loans.csv"))))
	return must(riskkit.ScenarioSummary(b.Context(), riskkit.Paper(), net, riskkit.RandomScenarios(0.5), riskkit.Trials(trials), riskkit.Workers(1),
		riskkit.Sheets(riskkit.File(filepath.Join(folder, "banks.csv"))), riskkit.Under(riskkit.EisenbergNoe())))
}

// BenchmarkScenariosAgainstNumPy times 100,000 scenarios on 100 banks, on one
// core, beside scripts/scenarios.py under $PYTHON, and checks that they agree.
func BenchmarkScenariosAgainstNumPy(b *testing.B) {
	const trials = 100_000
	python := cmp.Or(os.Getenv("PYTHON"), "python3")
	baselines := map[string][]string{"tuned": nil, "plain": {"--plain"}}
	if exec.Command(python, "-c", "import numpy").Run() != nil {
		fmt.Println(python, "has no NumPy, so there is no baseline")
		clear(baselines)
	}
	// OpenBLAS is left to choose its best kernel.
	environment := slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	for _, c := range []struct {
		debtors    int
		volatility float64
	}{{8, 0.03}, {8, 0.05}, {8, 0.1}, {99, 0.05}} {
		b.Run(fmt.Sprintf("debtors=%d/volatility=%v", c.debtors, c.volatility), func(b *testing.B) {
			folder := hundredBanks(b, c.debtors, c.volatility)
			var ours *frame.Frame
			for b.Loop() {
				ours = summaryOf(b, folder, trials)
			}
			each := b.Elapsed() / time.Duration(b.N)
			b.ReportMetric(scalar(ours, "mean_failures"), "failures")
			for name, flags := range baselines {
				script := exec.Command(python, append([]string{"scripts/scenarios.py", folder, "0.5", fmt.Sprint(trials)}, flags...)...)
				script.Env = slices.Concat(environment, []string{"OPENBLAS_NUM_THREADS=1"})
				var theirs map[string]float64
				if err := json.Unmarshal(must(script.Output()), &theirs); err != nil {
					b.Fatal(err)
				}
				for _, column := range []string{"mean_failures", "mean_loss", "value_at_risk", "expected_shortfall"} {
					within(b, column, scalar(ours, column), theirs[column], 4*math.Sqrt2*scalar(ours, column+"_std_error"))
				}
				b.ReportMetric(theirs["seconds"]/each.Seconds(), "x-"+name+"-numpy")
			}
		})
	}
}

// BenchmarkScenarioMemory reports all the bytes that one more trial allocates.
func BenchmarkScenarioMemory(b *testing.B) {
	const few, many = 10_000, 1_000_000
	folder := hundredBanks(b, 8, 0.03)
	allocated := func(trials int) float64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		summaryOf(b, folder, trials)
		runtime.ReadMemStats(&after)
		return float64(after.TotalAlloc - before.TotalAlloc)
	}
	for b.Loop() {
		b.ReportMetric((allocated(many)-allocated(few))/(many-few), "B/trial")
	}
}
