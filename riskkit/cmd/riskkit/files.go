package main

import (
	"os"

	"example.com/systemicrisk/riskkit"
)

type fileFlags struct {
	*command
	loans, banks  riskkit.Source // loans also holds the settings that all files share
	loansPath     *string
	stdinUsed     bool
	loansOptional bool // network returns nil without --loans
	loadedBanks   *riskkit.Source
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
	if flag == "banks" && f.loadedBanks != nil {
		return *f.loadedBanks, nil
	}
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
	if flag != "banks" {
		return s, nil
	}
	s, err := s.Load()
	f.loadedBanks = &s
	return s, err
}

// tableFlags adds --name and the flags that say how to read that file. The
// function that it returns gives the file's source, once the flags are parsed.
func (f *fileFlags) tableFlags(name, usage string) func() (riskkit.Source, error) {
	var s riskkit.Source
	f.Flags().StringVar(&s.Path, name, "", usage)
	f.Flags().StringVar(&s.Worksheet, name+"-worksheet", "", "`name` of the worksheet in --"+name)
	return func() (riskkit.Source, error) { return f.source(name, s) }
}

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, other := os.Stat(b)
	return err == nil && other == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (f *fileFlags) network() (*riskkit.Network, error) {
	if f.loansOptional && !f.given("loans") {
		return nil, nil
	}
	f.loans.Path = *f.loansPath
	source, err := f.source("loans", f.loans)
	if err != nil {
		return nil, err
	}
	return riskkit.ReadNetwork(source)
}
