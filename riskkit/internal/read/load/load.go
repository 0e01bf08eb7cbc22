// Package load reads tables as people save them, by joining three stages:
// package cells gives the rows of a file, package roles says what they are, and
// package build makes the result. What it cannot be sure of, it refuses, with
// the file, the place, the cause and the way on. The rest is in notes.
package load

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// An Input is a table, and what the user has said of it.
type Input struct {
	cells.Source
	roles.Choices
	Report *Report // if not nil, it is filled in, even after an error
}

// What the readers return.
type (
	// Banks are balance sheets that can be applied to any number of networks.
	Banks = build.Banks
	// Sheets are Banks applied to one.
	Sheets = build.Sheets
	// Totals is what each bank has lent and borrowed in all.
	Totals = build.Totals
	// A LossTable can be applied to any number of networks.
	LossTable = build.LossTable
	// A Table is a list of entries of some kind.
	Table = build.Table
)

// The kinds of table that ReadTable reads.
var (
	Holdings  = &build.Kind{Name: "holdings", Keys: []*roles.Role{roles.Bank, roles.Asset}, Figure: roles.Amount, Adds: true}
	Markets   = &build.Kind{Name: "markets", Keys: []*roles.Role{roles.Asset}, Figure: roles.Depth, Unbounded: true}
	Scenarios = &build.Kind{Name: "scenarios", Keys: []*roles.Role{roles.Scenario, roles.Bank}, Figure: roles.Loss, Signed: true}
)

// Hold reads an input into memory, and returns a Reader from which it can be read any number of times.
func Hold(in Input) (io.Reader, error) { return cells.Hold(in.Source) }

// Network reads a loan list, a matrix or a graph file.
func Network(in Input) (*network.Network, error) {
	return read(in, "", roles.Loans, (*build.Builder).Network)
}

// Known is the loans that have been observed, including those of 0.
type Known struct {
	Loans []network.Loan // no pair twice
	Notes note.List
}

// ReadKnown reads loans between the banks of some totals. A blank in a matrix is not known.
func ReadKnown(in Input, totals Totals) (Known, error) {
	return read(in, "known", roles.Loans, func(b *build.Builder) (Known, error) {
		loans, err := b.Known(totals.Names, totals.Origin)
		return Known{loans, b.Notes()}, err
	})
}

// ReadBanks reads balance sheets in any form.
func ReadBanks(in Input) (*Banks, error) {
	in.Nodes = true
	return read(in, "banks", roles.Sheets, (*build.Builder).Banks)
}

// ReadTotals reads a table of totals.
func ReadTotals(in Input) (Totals, error) { return readTotals(in, true) }

// ReadLending is ReadTotals with each bank's borrowing taken to equal its lending.
func ReadLending(in Input) (Totals, error) { return readTotals(in, false) }

func readTotals(in Input, borrowing bool) (Totals, error) {
	in.Nodes = true
	return read(in, "banks", func(t *cells.Table, c roles.Choices) (*roles.Reading, error) { return roles.Totals(t, c, borrowing) }, (*build.Builder).BankTotals)
}

// ReadLosses reads what some banks lose of their external assets.
func ReadLosses(in Input) (*LossTable, error) {
	in.Nodes = true
	return read(in, "losses", roles.Losses, (*build.Builder).LossTable)
}

// ReadTable reads a table about the banks of a network, or if that is nil, about any banks.
func ReadTable(in Input, kind *build.Kind, net *network.Network) (*Table, error) {
	return read(in, kind.Name,
		func(t *cells.Table, c roles.Choices) (*roles.Reading, error) {
			return roles.Entries(t, c, kind.Keys, kind.Figure)
		},
		func(b *build.Builder) (*Table, error) { return b.Entries(kind, net) })
}

// An attempt is what came of reading one of a file's tables.
type attempt[T any] struct {
	Report
	result T
	err    error
}

// read runs the three stages. Of several worksheets, it takes the only one that fits.
func read[T any](in Input, prefix string, interpret func(*cells.Table, roles.Choices) (*roles.Reading, error), construct func(*build.Builder) (T, error)) (T, error) {
	in.Prefix, in.IsHeader = cmp.Or(in.Prefix, prefix), roles.KnownHeader
	chosen := attempt[T]{Report: Report{input: in}}
	err := in.validate()
	if err == nil {
		err = cells.Read(in.Source, func(tables []*cells.Table) error {
			attempts := make([]attempt[T], len(tables))
			for i, t := range tables {
				a := &attempts[i]
				a.input, a.table = in, t
				noteOtherSheets(t, tables)
				if a.reading, a.err = interpret(t, in.Choices); a.err == nil {
					b := build.New(t, a.reading)
					a.result, a.err = construct(b)
					a.tally = &b.Tally
				}
			}
			chosen = choose(attempts, in)
			return chosen.err
		})
	}
	if in.Report != nil {
		*in.Report = chosen.Report
	}
	if err != nil {
		var none T
		return none, err
	}
	return chosen.result, nil
}

func (in Input) validate() error {
	if allowed := []string{"", "comma", "semicolon", "tab", "pipe", "space"}; !slices.Contains(allowed, in.Separator) {
		return fmt.Errorf("separator %s is not one of comma, semicolon, tab, pipe, space", words.Quote(in.Separator))
	}
	return in.Validate()
}

func noteOtherSheets(t *cells.Table, all []*cells.Table) {
	var hidden []string
	for _, other := range all {
		if other != t && other.Hidden {
			hidden = append(hidden, other.Worksheet)
		}
	}
	if hidden != nil {
		t.Notef("read this worksheet and no other; the workbook also has the hidden %s", words.List(hidden))
	} else if len(all) > 1 {
		t.Notef("read this worksheet and no other")
	}
}

// choose takes the one table that is of the sort wanted, faulty or not. A hidden worksheet gives way to a visible one.
func choose[T any](attempts []attempt[T], in Input) attempt[T] {
	filter := func(all []attempt[T], keep func(attempt[T]) bool) []attempt[T] {
		if kept := slices.DeleteFunc(slices.Clone(all), func(a attempt[T]) bool { return !keep(a) }); len(kept) > 0 {
			return kept
		}
		return all
	}
	all := attempts
	attempts = filter(attempts, func(a attempt[T]) bool { return !errors.Is(a.err, cells.ErrEmpty) })
	attempts = filter(attempts, func(a attempt[T]) bool { return !errors.Is(a.err, roles.ErrOtherTable) })
	attempts = filter(attempts, func(a attempt[T]) bool { return !a.table.Hidden })
	sheets := func(attempts []attempt[T]) (names []string) {
		for _, a := range attempts {
			names = append(names, a.table.Worksheet)
		}
		return names
	}
	fit := slices.DeleteFunc(slices.Clone(attempts), func(a attempt[T]) bool { return a.err != nil })
	chosen := filter(attempts, func(a attempt[T]) bool { return a.err != nil })[0]
	if len(fit) > 1 {
		chosen.err = fmt.Errorf("%s: worksheets %s could each be the table; name one with %s", cmp.Or(in.Path, "the input"), words.ListAll(sheets(fit)), in.Flag("worksheet"))
	} else if chosen.err != nil && len(all) > 1 {
		chosen.err = fmt.Errorf("%w. To choose among the worksheets %s, pass %s", chosen.err, words.ListAll(sheets(all)), in.Flag("worksheet"))
	}
	return chosen
}
