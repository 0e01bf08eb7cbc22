package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"example.com/systemicrisk/riskkit"
)

// readingFlags adds the flag --name, which names a file, and the flags that say how to read it, such as --name-where.
// Those of the loans have no prefix. To keep the help short, it hides each file's own flags for the encoding and the
// like, and the flags for the layout of the rarer files.
func (f *fileFlags) readingFlags(s *riskkit.Source, name, usage string) {
	flags, prefix, file := f.Flags(), name+"-", "--"+name
	if name == "loans" {
		prefix = ""
	}
	flags.StringVar(&s.Path, name, "", usage)
	f.named = append(f.named, namedFile{name, s})
	first := f.flagCount()
	flags.StringVar(&s.Worksheet, prefix+"worksheet", "", "`name` of the worksheet in "+file)
	flags.Var(pairFlag{s, riskkit.Source.Where, "COLUMN=VALUE"}, prefix+"where", "keep the rows of "+file+" that have this value; may be repeated")
	if name == "loans" {
		flags.StringVar(&s.Lender, "lender-column", "", "`name` or number of the list's lender column")
		flags.StringVar(&s.Borrower, "borrower-column", "", "`name` or number of the list's borrower column")
		flags.StringVar(&s.Amount, "amount-column", "", "`name` or number of the list's amount column, or none to make every loan 1")
	}
	flags.Var(pairFlag{s, riskkit.Source.Column, "ROLE=NAME"}, name+"-column", "give a role to a column of "+file+", by name or number; may be repeated")
	flags.Var(scaleFlag{&s.Scale}, name+"-scale", "multiply the amounts in "+file+" by this")
	common := f.flagCount()
	f.layoutFlags(s, name, prefix)
	shown := f.flagCount()
	if name != "loans" && name != "banks" && name != "losses" {
		shown = common
	}
	f.formatFlags(s, name+"-")
	place := 0
	flags.VisitAll(func(flag *pflag.Flag) {
		if place++; place > first {
			flag.Hidden = flag.Hidden || place > shown
			f.needs(name, flag.Name)
		}
	})
}

// flagCount returns the number of flags so far. A command keeps them in the order in which they were added.
func (f *fileFlags) flagCount() (count int) {
	f.Flags().VisitAll(func(*pflag.Flag) { count++ })
	return count
}

// layoutFlags adds the flags that only some sorts of file have, such as --rows for a matrix.
func (f *fileFlags) layoutFlags(s *riskkit.Source, name, prefix string) {
	flags, file := f.Flags(), "--"+name
	switch name {
	case "loans", "known":
		f.choice(&s.Rows, prefix+"rows", "what the rows of a matrix do", "lend", "borrow")
		f.choice(&s.Labels, prefix+"labels", "where a matrix is labelled, if it does not show it", "both", "top", "left", "none")
		flags.BoolVar(&s.Rectangular, prefix+"rectangular", false, "let a matrix have banks on one side only")
		flags.BoolVar(&s.Reciprocal, prefix+"reciprocal", false, "take each row or cell as a loan both ways")
		f.choice(&s.SelfLoans, prefix+"self-loans", "what to do with a bank's loan to itself (default refuse)", "refuse", "drop")
	case "banks", "totals", "losses":
		flags.StringVar(&s.Items, prefix+"items", "", "`column` that says what each row of "+file+" holds, in long form; "+file+"-column then names items")
		flags.StringVar(&s.Values, prefix+"values", "", "`column` of the values in long form")
	}
	if name != "banks" && name != "totals" && name != "scenarios" {
		f.choice(&s.Negative, prefix+"negative", "what to do with a negative amount in "+file+" (default refuse)", "refuse", "drop", "reverse")
	}
	f.choice(&s.Missing, prefix+"missing", "what to do with an incomplete row of "+file+" (default refuse)", "refuse", "drop")
}

// formatFlags adds the flags for the encoding, the decimal mark and the separator.
func (f *fileFlags) formatFlags(s *riskkit.Source, prefix string) {
	f.Flags().StringVar(&s.Encoding, prefix+"encoding", "", "`name` of the encoding of text that is not Unicode, such as windows-1251")
	f.choice(&s.Decimal, prefix+"decimal", "decimal mark, if a file does not show it", "point", "comma")
	f.choice(&s.Separator, prefix+"separator", "between cells, if a file does not show it", "comma", "semicolon", "tab", "pipe", "space")
}

// A pairFlag hands each NAME=VALUE to a method of a source.
type pairFlag struct {
	source *riskkit.Source
	apply  func(s riskkit.Source, name, value string) riskkit.Source
	form   string
}

func (p pairFlag) String() string { return "" }
func (p pairFlag) Type() string   { return p.form }
func (p pairFlag) Set(pair string) error {
	name, value, ok := strings.Cut(pair, "=")
	if name = strings.TrimSpace(name); !ok || name == "" || strings.HasSuffix(name, "!") {
		return errors.New("write it as " + p.form)
	}
	*p.source = p.apply(*p.source, name, strings.TrimSpace(value))
	return nil
}

type scaleFlag struct{ value *float64 }

func (s scaleFlag) String() string { return "" }
func (s scaleFlag) Type() string   { return "factor" }
func (s scaleFlag) Set(text string) (err error) {
	if *s.value, err = strconv.ParseFloat(text, 64); err != nil || !(*s.value > 0) || math.IsInf(*s.value, 0) {
		return errors.New("it must be a positive number")
	}
	return nil
}
