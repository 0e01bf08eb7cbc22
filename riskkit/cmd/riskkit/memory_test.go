package main

import (
	"io"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/memory/memorytest"
)

const (
	dense = " --loans dense.csv --banks dense-banks.csv"
	sales = " --holdings holdings.csv --markets markets.csv --leverage-floor 0.01"
)

// audited holds a command line for each way in which a command uses memory. One with $loans or $system runs
// twice: on many banks with few loans each, and on few banks that all lend to each other.
var audited = []string{
	"attribute $system --bank B1 --bank B2",
	"attribute $system --bank B1 --by-loan --severity 0.001",
	"attribute" + dense + " --losses heavy.csv --samples 2 --model cascade",
	"bailout $system --losses losses.csv --budget 10 --rule optimal",
	"bailout" + dense + " --losses heavy.csv --budget 1000 --rule optimal",
	"capital $system --summary",
	"cascades $system",
	"cascades --loans ring.csv --model cascade",
	"cascades --loans ring.csv --model credit-funding --out out.parquet",
	"clear $system --bank B1",
	"clear $system --bank B1 --model credit-funding --by-layer",
	"clear $system --bank B1 --payments --exposure-cap 0.01",
	"clear $system --bank B1 --out out.xlsx",
	"clear" + dense + " --bank B1 --payments --each quarter",
	"compare-theory $system",
	"convert $loans",
	"convert $loans --format graphml",
	"convert $loans --out out.parquet",
	"critical --orders 1000",
	"describe $system --summary",
	"describe $loans --each quarter",
	"describe --loans matrix.csv --rows lend",
	"describe --loans loans.xlsx",
	"describe --loans loans.parquet",
	"describe --loans loans.graphml",
	"describe --loans loans.gml",
	"describe --loans loans.json",
	"fire-sale $system --bank B1" + sales,
	"generate --size 30000 --degree 6 --assortativity 0.05 --loan-exponent 0.5",
	"generate --size 30000 --degree 6 --out out.parquet",
	"impact $system",
	"impact --loans ring.csv --summary",
	"inspect $system --losses losses.csv --holdings holdings.csv",
	"merge 1.shard",
	"min-leverage $system",
	"periods --size 50000 --trials 1 --periods 2",
	"predict $loans --mean",
	"predict --network ba --max-failures 2000",
	"reconstruct --banks totals.csv",
	"reconstruct --banks totals.csv --method min-density",
	"report" + dense,
	"report --loans pairs.csv --exposure-cap 0.5",
	"report --banks few-totals.csv --samples 100",
	"scenarios $system --volatility 0.01 --correlation 0.5 --trials 20 --by-bank",
	"scenarios $system --scenarios scenarios.csv --by-scenario",
	"simulate --size 50000 --trials 1",
	"stress $system --ranked --losses losses.csv",
	"stress $system --model credit-funding --exposure-cap 0.01",
	"stress" + dense + " --model debtrank",
	"stress" + dense + sales,
	"sweep --vary size --values 100,50000 --trials 1",
	"uncertainty --banks few-totals.csv --samples 50",
}

func TestEveryCommandIsAudited(t *testing.T) {
	covered := map[string]bool{"book": true, "run": true} // these hold only notebooks, and no banks or loans
	for _, line := range audited {
		covered[strings.Fields(line)[0]] = true
	}
	for _, cmd := range rootCommand().Commands() {
		if !covered[cmd.Name()] {
			t.Errorf("no test holds %s to its budget of memory: add it to audited", cmd.Name())
		}
	}
}

// A command checks, before each stage, that there is room for what it will take. So at no time may it hold more than
// it has made sure of, or there would be a limit under which it is not refused, and dies. This takes the first line
// of each command, and long_test.go takes them all.
func TestCommandsHoldNoMoreThanTheyCheckFor(t *testing.T) {
	if testing.Short() {
		t.Skip("collects garbage thousands of times")
	}
	sameCommand := func(a, b string) bool { return strings.Fields(a)[0] == strings.Fields(b)[0] }
	auditAll(t, slices.CompactFunc(slices.Clone(audited), sameCommand))
}

// auditAll audits the lines in a process whose collector runs often.
func auditAll(t *testing.T, lines []string) {
	memorytest.Exactly(t, func() { auditEach(t, lines) }, "GOGC=15", "GOMAXPROCS=1")
}

func auditEach(t *testing.T, lines []string) {
	t.Chdir(t.TempDir())
	writeLargeInputs(t)
	for _, line := range lines {
		for _, shape := range []string{"sparse", "dense"} {
			loans := "--loans " + shape + ".csv"
			filled := strings.NewReplacer("$loans", loans, "$system", loans+" --banks "+shape+"-banks.csv").Replace(line)
			if audit(t, filled); filled == line {
				break
			}
		}
	}
}

// An account compares the live heap with the most that a command has made sure of.
type account struct {
	sync.Mutex
	checked float64 // the greatest heap that a check has allowed for
	growing float64 // the same for a memory.Growth, whose generous room lapses at the next check, so as to hide nothing
	peak    float64
	excess  float64 // the most by which the heap has been above both
}

// look enters what the last collection found, and returns it.
func (a *account) look() (live float64) {
	live = memorytest.Live()
	a.peak, a.excess = max(a.peak, live), max(a.excess, live-max(a.checked, a.growing))
	return live
}

func (a *account) check(need float64, ofGrowth bool) {
	a.Lock()
	defer a.Unlock()
	if a.look(); ofGrowth { // which checks too often for a collection each time
		a.growing = max(a.growing, memorytest.WithGarbage()+need)
		return
	}
	runtime.GC()
	a.checked, a.growing = max(a.checked, a.look()+need), 0
}

func audit(t *testing.T, line string) {
	const fixed = 3 << 19 // flags and buffers, which do not grow with the work: the reserve of package memory covers them
	runtime.GC()
	runtime.GC() // which empties the pools that the first has set aside
	start := memorytest.Live()
	a := &account{checked: start}
	defer memory.Audit(a.check)()
	var errs strings.Builder
	done := make(chan int)
	go func() { done <- execute(t.Context(), strings.Fields(line), nil, io.Discard, &errs) }()
	status := -1
	for status < 0 {
		select {
		case status = <-done:
		case <-time.After(time.Millisecond):
		}
		a.Lock()
		a.look()
		a.Unlock()
	}
	t.Logf("%s: checks for %s, and holds %s", line, memory.Size(a.checked-start), memory.Size(a.peak-start))
	if status != 0 {
		t.Error(errs.String())
	} else if a.excess > fixed {
		t.Errorf("%s: at one time it holds %s more than it has checked for", line, memory.Size(a.excess))
	}
}
