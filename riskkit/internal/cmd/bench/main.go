// Command bench times the riskkit command as users run it, and prints the
// figures of docs/performance.md. Each ratio is of runs that take turns, so that
// both sides meet the same machine.
package main

import (
	"bufio"
	"flag"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
)

var (
	riskkit  = flag.String("riskkit", "riskkit", "the command to time")
	python   = flag.String("python", "python3", "a Python that has igraph and SciPy")
	baseline = flag.String("baseline", "", "the path of ensemble.py, to time beside it")
	rounds   = flag.Int("rounds", 5, "runs of each, of which the median counts")
)

func main() {
	flag.Parse()
	if *baseline != "" {
		againstBaseline()
	}
	scaling()
	memory()
	files()
}

// A cost is what one run took.
type cost struct {
	seconds, megabytes float64
	output             string
}

func measure(name string, args ...string) cost {
	cmd := exec.Command(name, args...)
	var errs strings.Builder
	cmd.Stderr = &errs
	start := time.Now()
	output, err := cmd.Output()
	if err != nil {
		log.Fatalf("%v: %v\n%s", cmd, err, errs.String())
	}
	return cost{time.Since(start).Seconds(), peakMegabytes(cmd.ProcessState), string(output)}
}

func flags(format string, args ...any) []string { return strings.Fields(fmt.Sprintf(format, args...)) }

func simulate(format string, args ...any) cost {
	return measure(*riskkit, flags("simulate "+format, args...)...)
}

// medians runs the timings in turn.
func medians(timings ...func() float64) []float64 {
	all := make([][]float64, len(timings))
	for range *rounds {
		for i, timing := range timings {
			all[i] = append(all[i], timing())
		}
	}
	out := make([]float64, len(timings))
	for i, values := range all {
		out[i] = slices.Sorted(slices.Values(values))[len(values)/2]
	}
	return out
}

// againstBaseline compares the work alone. The baseline reports its time without
// Python's start-up, so riskkit's, the time to print its version, is taken off too.
func againstBaseline() {
	fmt.Println("\nN = 500, z = 8: microseconds for each shock, and the ratio")
	for _, work := range []struct {
		shock                string
		theirs, ours, shocks int // networks, and shocks on each
	}{{"random", 10_000, 10_000, 1}, {"all", 100, 10_000, 500}} {
		for _, network := range []string{"er", "ba"} {
			for workers := 1; workers <= 2; workers++ {
				const format = "--network %s --shock %s --workers %d --trials %d"
				t := medians(func() float64 {
					output := measure(*python, append([]string{*baseline}, flags(format, network, work.shock, workers, work.theirs)...)...).output
					seconds, err := strconv.ParseFloat(strings.TrimSpace(output[strings.LastIndex(output, ",")+1:]), 64)
					if err != nil {
						log.Fatal(err)
					}
					return 1e6 * seconds / float64(work.theirs*work.shocks)
				}, func() float64 {
					return simulate(format, network, work.shock, workers, work.ours).seconds
				}, func() float64 { return measure(*riskkit, "--version").seconds })
				perShock := 1e6 / float64(work.ours*work.shocks)
				ours := (t[1] - t[2]) * perShock
				fmt.Printf("  %-6s %s, %d workers: baseline %6.1f, riskkit %5.2f, %3.0f times (%3.0f with its start-up of %.0f ms)\n",
					work.shock, network, workers, t[0], ours, t[0]/ours, t[0]/(t[1]*perShock), 1000*t[2])
			}
		}
	}
}

func scaling() {
	fmt.Println("\nTwo workers against one")
	for _, work := range []string{"--trials 200000", "--trials 10000 --shock all"} {
		t := medians(func() float64 { return simulate("%s --workers 1", work).seconds }, func() float64 { return simulate("%s --workers 2", work).seconds })
		fmt.Printf("  %-28s %.2f times\n", work, t[0]/t[1])
	}
	fmt.Println("\nEvery bank shocked, z = 8, one worker: microseconds for each shock, with drawing the network")
	for _, network := range []string{"er", "ba"} {
		var timings []func() float64
		for size := 1000; size <= 1_000_000; size *= 10 {
			timings = append(timings, func() float64 {
				return simulate("--network %s --size %d --trials %d --shock all --workers 1", network, size, 2_000_000/size).seconds / 2
			})
		}
		t := medians(timings...)
		fmt.Printf("  %s, N = 1e3 to 1e6: %.2f, %.1f times\n", network, t, t[len(t)-1]/t[0])
	}
}

func memory() {
	fmt.Println("\nPeak memory, two workers")
	for _, work := range []string{"--trials 10000", "--trials 1000000", "--size 1000000 --trials 1 --shock all", "--size 1000000 --trials 1 --shock all --network ba"} {
		c := simulate("%s --workers 2", work)
		fmt.Printf("  simulate %-52s %5.1f s %5.0f MB\n", work, c.seconds, c.megabytes)
	}
}

func files() {
	fmt.Println("\nLoan files, two workers")
	folder, err := os.MkdirTemp("", "riskkit-bench")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	path := filepath.Join(folder, "loans.csv")
	for _, loans := range []int{1_000_000, 10_000_000} {
		if err := atomicfile.Write(path, func(w io.Writer) error { return randomLoans(w, loans) }); err != nil {
			log.Print(err)
			return
		}
		c := measure(*riskkit, "describe", "--loans", path, "--out", os.DevNull)
		fmt.Printf("  describe, %8d weighted loans        %5.1f s %5.0f MB\n", loans, c.seconds, c.megabytes)
	}
	measure(*riskkit, "generate", "--size", "1000000", "--out", path)
	c := measure(*riskkit, "stress", "--workers", "2", "--loans", path, "--out", os.DevNull)
	fmt.Printf("  stress, 1,000,000 banks with z = 8       %5.1f s %5.0f MB\n", c.seconds, c.megabytes)
}

// randomLoans writes ten loans for each bank, in no order.
func randomLoans(w io.Writer, loans int) error {
	out, random, banks := bufio.NewWriter(w), rand.New(rand.NewPCG(1, 1)), loans/10
	_, _ = out.WriteString("lender,borrower,amount\n") // Flush reports any error
	for range loans {
		lender := random.IntN(banks)
		_, _ = fmt.Fprintf(out, "B%d,B%d,%.2f\n", lender, (lender+1+random.IntN(banks-1))%banks, 1+1000*random.Float64())
	}
	return out.Flush()
}
