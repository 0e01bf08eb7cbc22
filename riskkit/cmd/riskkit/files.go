package main

import (
	"cmp"
	"os"

	"example.com/systemicrisk/riskkit"
)

// fileFlags name the files that a command reads, and say how to read them.
type fileFlags struct {
	*command
	loans, banks  riskkit.Source
	shared        riskkit.Source // holds the settings for every file that has none of its own
	exclude       []string
	stdinUsed     bool
	loansOptional bool                       // network returns nil without --loans
	loadedBanks   *riskkit.Source            // the file of --banks, once it has been read
	named         []namedFile                // every flag of the command that names a file
	part          map[string]*riskkit.Source // under --each, the files for the value in hand, by flag
}

// textFlags adds the flags that apply to every file, such as --encoding, for a command that takes no --loans.
func (c *command) textFlags() *fileFlags {
	f := &fileFlags{command: c}
	f.addTextFlags()
	return f
}

func (f *fileFlags) addTextFlags() {
	f.Flags().StringArrayVar(&f.exclude, "exclude", nil, "`name` of a bank or an aggregate to leave out, with its loans; may be repeated")
	f.formatFlags(&f.shared, "")
}

func (f *fileFlags) banksFlags(usage string) *fileFlags {
	f.readingFlags(&f.banks, "banks", usage)
	if f.Flags().Lookup("loans") != nil {
		f.Flags().BoolVar(&f.banks.MatchByOrder, "match-by-order", false, "name the banks of a bare matrix from the rows of --banks")
		f.needs("banks", "match-by-order")
	}
	return f
}

func (c *command) loanFlags() *fileFlags {
	f := &fileFlags{command: c}
	f.readingFlags(&f.loans, "loans", "loan list, matrix or graph: a CSV, TSV, xlsx, Parquet, GraphML, GEXF, GML or JSON `file`, or - for standard input")
	f.addTextFlags()
	return f
}

// tableFlags adds --name and the flags that say how to read that file. The
// function that it returns gives the file's source, once the flags are parsed.
func (f *fileFlags) tableFlags(name, usage string) func() (riskkit.Source, error) {
	s := riskkit.Source{Flag: name}
	f.readingFlags(&s, name, usage)
	return func() (riskkit.Source, error) { return f.source(name, s) }
}

// source returns the file that a flag names, with the settings that all files share. The file of --banks is read into
// memory and kept, because a command may use it both for totals and for balance sheets, even from standard input.
func (f *fileFlags) source(flag string, s riskkit.Source) (riskkit.Source, error) {
	if part := f.part[flag]; part != nil && f.given(flag) {
		return *part, nil
	}
	if flag == "banks" && f.loadedBanks != nil {
		return *f.loadedBanks, nil
	}
	s.Decimal, s.Separator, s.Encoding = cmp.Or(s.Decimal, f.shared.Decimal), cmp.Or(s.Separator, f.shared.Separator), cmp.Or(s.Encoding, f.shared.Encoding)
	// A misspelt --exclude must be an error, but a bank need not be in every file. So only the fullest list of the
	// banks must have the name: the balance sheets if there are any, or else the loans or the totals.
	if flag == "banks" || (flag == "loans" || flag == "totals") && !f.given("banks") {
		s = s.Exclude(f.exclude...)
	} else {
		s = s.ExcludeIfPresent(f.exclude...)
	}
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

func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	second, other := os.Stat(b)
	return err == nil && other == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

func (f *fileFlags) network() (*riskkit.Network, error) {
	if f.loansOptional && !f.given("loans") {
		return nil, nil
	}
	source, err := f.source("loans", f.loans)
	if err != nil {
		return nil, err
	}
	return riskkit.ReadNetwork(source)
}
