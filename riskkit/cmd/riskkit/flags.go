package main

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/theory"
)

func (c *command) paramFlags() *riskkit.Params {
	p, flags := riskkit.Paper(), c.Flags()
	flags.Float64Var(&p.ExternalRate, "external-rate", p.ExternalRate, "gross return `R` outside the network")
	flags.Float64Var(&p.InterbankRate, "interbank-rate", p.InterbankRate, "gross interbank rate `r`")
	flags.Float64Var(&p.Liquidity, "liquidity", p.Liquidity, "liquid assets over total assets, `f`")
	flags.Float64Var(&p.Leverage, "leverage", p.Leverage, "net worth over total assets, `Λ`")
	c.params = &p
	return c.params
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value   *string
	allowed []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "name" }
func (c choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("use %s", strings.Join(c.allowed, ", "))
	}
	*c.value = value
	return nil
}

// choice adds such a flag. Its default is what value holds now.
func (c *command) choice(value *string, name, usage string, allowed ...string) {
	c.Flags().Var(choice{value, allowed}, name, usage+": "+strings.Join(allowed, ", "))
}

func (c *command) seedFlag() *uint64 { return c.Flags().Uint64("seed", 1, "random seed") }

func (c *command) workersFlag() *int {
	return c.Flags().Int("workers", 0, "number of threads, which does not affect the result (default all cores)")
}

type networkFlags struct {
	*command
	kind                 string
	size                 int
	degree, exponent     float64
	minDegree, maxDegree int
	directed             bool
}

func (c *command) networkFlags() *networkFlags {
	n, flags := &networkFlags{command: c, kind: "er"}, c.Flags()
	c.choice(&n.kind, "network", "family of networks", "er", "ba", "cayley", "power-law")
	flags.IntVar(&n.size, "size", 500, "number of banks `N`")
	flags.Float64Var(&n.degree, "degree", 8, "mean degree `z`; even for ba")
	flags.BoolVar(&n.directed, "directed", false, "make each loan on its own, not in reciprocal pairs (er, ba)")
	flags.Float64Var(&n.exponent, "exponent", 3, "`γ` of a power-law network")
	flags.IntVar(&n.minDegree, "min-degree", 1, "least degree of a power-law network")
	flags.IntVar(&n.maxDegree, "max-degree", 0, "greatest degree of a power-law network (default none)")
	return n
}

func (n *networkFlags) powerLaw() theory.Law {
	return theory.PowerLaw(n.exponent, n.minDegree, n.maxDegree)
}

func (n *networkFlags) ensemble() (e riskkit.Ensemble, err error) {
	unused := []string{"exponent", "min-degree", "max-degree"}
	switch n.kind {
	case "er":
		e = riskkit.ErdosRenyi(n.size, n.degree)
	case "power-law":
		e, unused = riskkit.Configuration(n.size, n.powerLaw()), []string{"degree"}
	default:
		if n.degree != math.Trunc(n.degree) || math.Abs(n.degree) > math.MaxInt32 {
			return e, fmt.Errorf("degree z = %v: a %s network needs a whole number", n.degree, n.kind)
		}
		if e = riskkit.CayleyTree(n.size, int(n.degree)); n.kind == "ba" {
			e = riskkit.BarabasiAlbert(n.size, int(n.degree))
		}
	}
	if n.directed {
		e = e.Directed()
	}
	return e, n.refuse("to --network "+n.kind, unused...)
}

type fileFlags struct {
	*command
	loans, banks riskkit.Source // loans also holds the settings that all files share
	loansPath    *string
	stdinUsed    bool
}

// textFlags are for any file.
func (c *command) textFlags() *fileFlags {
	f := &fileFlags{command: c}
	c.choice(&f.loans.Decimal, "decimal", "decimal mark, if a file does not show it", "point", "comma")
	c.choice(&f.loans.Separator, "separator", "between cells, if a file does not show it", "comma", "semicolon", "tab", "pipe", "space")
	return f
}

func (f *fileFlags) banksFlags(usage string) *fileFlags {
	f.Flags().StringVar(&f.banks.Path, "banks", "", usage)
	f.Flags().StringVar(&f.banks.Worksheet, "banks-worksheet", "", "`name` of the worksheet in --banks")
	return f
}

func (c *command) loanFlags() *fileFlags {
	flags := c.Flags()
	path := flags.String("loans", "", "loan list or matrix: a CSV, TSV or xlsx `file`, or - for standard input")
	f := c.textFlags()
	f.loansPath = path
	c.choice(&f.loans.Rows, "rows", "what the rows of a matrix do", "lend", "borrow")
	c.choice(&f.loans.Labels, "labels", "where a matrix is labelled, if it does not show it", "both", "top", "left", "none")
	flags.BoolVar(&f.loans.Rectangular, "rectangular", false, "let a matrix have banks on one side only")
	flags.StringVar(&f.loans.Lender, "lender-column", "", "`name` or number of the list's lender column")
	flags.StringVar(&f.loans.Borrower, "borrower-column", "", "`name` or number of the list's borrower column")
	flags.StringVar(&f.loans.Amount, "amount-column", "", "`name` or number of the list's amount column")
	flags.StringVar(&f.loans.Worksheet, "worksheet", "", "`name` of the worksheet in --loans")
	return f
}

// source completes the source that a flag names.
func (f *fileFlags) source(flag string, s riskkit.Source) (riskkit.Source, error) {
	s.Decimal, s.Separator = f.loans.Decimal, f.loans.Separator
	switch {
	case s.Path == "":
		return s, usagef("--%s FILE is needed", flag)
	case s.Path == "-" && f.stdinUsed:
		return s, usagef("only one file can come from standard input")
	case s.Path == "-":
		s.Path, s.Reader, f.stdinUsed = "standard input", f.InOrStdin(), true
	case f.toFile() && sameFile(s.Path, f.out):
		return s, usagef("--out would replace the file given as --%s", flag)
	}
	return s, nil
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, other := os.Stat(b)
	return err == nil && other == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (f *fileFlags) network() (*riskkit.Network, error) {
	f.loans.Path = *f.loansPath
	source, err := f.source("loans", f.loans)
	if err != nil {
		return nil, err
	}
	return riskkit.ReadNetwork(source)
}
