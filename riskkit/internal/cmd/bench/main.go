// Command bench times the riskkit command as users run it, and prints the
// figures of docs/performance.md. Each ratio is of runs that take turns, so that
// both sides meet the same machine.
//
//	bench [flags] [section ...]
//
// With no section named, it runs them all.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
)

var (
	riskkit         = flag.String("riskkit", "riskkit", "the `command` to time")
	earlier         = flag.String("earlier", "", "an earlier riskkit `command`, for the sections earlier and totals")
	python          = flag.String("python", "python3", "a `Python` that has NumPy, pandas, SciPy and igraph")
	baseline        = flag.String("baseline", "riskkit/scripts/ensemble.py", "the `path` of ensemble.py, for the section ensemble")
	denseBaseline   = flag.String("dense-baseline", "riskkit/scripts/dense.py", "the `path` of dense.py, for the section dense")
	bailoutBaseline = flag.String("bailout-baseline", "riskkit/scripts/bailout.py", "the `path` of bailout.py, for the section bailout")
	sizes           = flag.String("sizes", "500,1000,2000", "the `numbers` of banks in the section dense")
	rounds          = flag.Int("rounds", 3, "runs of each, of which the median counts")
	processorTime   = flag.Bool("cpu", false, "count processor time, not the clock: for one worker on a busy machine")
)

// A section may write files in a folder that it has to itself.
type section struct {
	name, about string
	lacks       func() string // says why it must be skipped, if it must; may be nil
	run         func(folder string)
}

var sections = []section{
	{"ensemble", "the paper's experiment, beside igraph and SciPy", modules("igraph", "scipy"), againstIgraph},
	{"dense", "stress tests of dense networks, beside NumPy", modules("pandas", "scipy"), againstNumPy},
	{"kernel", "the matrix kernels, beside OpenBLAS", modules("numpy"), kernels},
	{"models", "every model on a dense network", nil, models},
	{"funding", "the credit-funding model, beside the default cascade", nil, creditFunding},
	{"bailout", "the best split of a bail-out, beside HiGHS", modules("scipy"), againstHiGHS},
	{"ratio", "the search for a leverage ratio at a tipping point, beside Merton's default", nil, tippingPoints},
	{"by-bank", "scenarios by bank, beside their summary", nil, byBank},
	{"totals", "uncertainty, beside an earlier build", noEarlier, fromTotals},
	{"report", "whole reports, from totals and from loans", nil, reports},
	{"earlier", "sparse and dense networks, beside an earlier build", noEarlier, againstEarlier},
	{"scaling", "more workers, and larger sparse networks", nil, scaling},
	{"memory", "peak memory of simulations", nil, memory},
	{"files", "reading long lists of loans", nil, files},
	{"cell", "a cell that simulates and draws, beside a Go program that only prints", nil, cells},
	{"start", "how soon the command starts", nil, start},
}

func main() {
	flag.Usage = usage
	flag.Parse()
	for _, name := range flag.Args() {
		if !slices.ContainsFunc(sections, func(s section) bool { return s.name == name }) {
			log.Fatalf("there is no section %q: see -help", name)
		}
	}
	if *rounds < 1 {
		log.Fatal("-rounds must be at least 1")
	}
	for _, s := range sections {
		if flag.NArg() > 0 && !slices.Contains(flag.Args(), s.name) {
			continue
		}
		fmt.Printf("\n== %s: %s\n", s.name, s.about)
		if reason := s.reasonToSkip(); reason != "" {
			fmt.Println("Skipped:", reason)
		} else if err := s.inNewFolder(); err != nil {
			log.Fatal(err)
		}
	}
}

func (s section) reasonToSkip() string {
	if s.lacks == nil {
		return ""
	}
	return s.lacks()
}

// modules is for a section whose baseline imports some Python modules.
func modules(names ...string) func() string {
	return func() string {
		for _, name := range names {
			if exec.Command(*python, "-c", "import "+name).Run() != nil {
				return fmt.Sprintf("%s cannot import %s, which the baseline needs. On Debian, install python3-%[2]s.", *python, name)
			}
		}
		return ""
	}
}

func noEarlier() string {
	if *earlier == "" {
		return "no earlier build is given to compare with."
	}
	return ""
}

func usage() {
	fmt.Fprintln(os.Stderr, "Usage: bench [flags] [section ...]\n\nSections:")
	for _, s := range sections {
		fmt.Fprintf(os.Stderr, "  %-9s %s\n", s.name, s.about)
	}
	fmt.Fprintln(os.Stderr, "\nFlags:")
	flag.PrintDefaults()
}

// A failure ends a section.
type failure struct{ error }

func check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func (s section) inNewFolder() (err error) {
	folder, err := os.MkdirTemp("", "riskkit-bench")
	if err != nil {
		return err
	}
	defer func() {
		_ = os.RemoveAll(folder) // it is only a temporary folder
		switch p := recover().(type) {
		case nil:
		case failure:
			err = p.error
		default:
			panic(p)
		}
	}()
	s.run(folder)
	return nil
}
