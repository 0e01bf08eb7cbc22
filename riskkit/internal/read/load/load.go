// Package load reads tables as people save them, by joining three stages:
// package cells gives the rows of a file, package roles says what they are, and
// package build makes the result. What it cannot be sure of, it refuses, with
// the file, the place, the cause and the way on. The rest is in notes. Every
// remedy that can be tried is tried before it is offered.
package load

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// An Input is a table, and what the user has said of it.
type Input struct {
	cells.Source
	roles.Choices
	Name     string  // of the input in flags, such as "totals", if it is not the usual one
	loanDate string  // while a remedy for the sheets is tried, the date of the loans that it picks
	Report   *Report // if not nil, it is filled in, even after an error
}

// What the readers return.
type (
	// Sheets are Banks applied to a network.
	Sheets = build.Sheets
	// Totals is what each bank has lent and borrowed in all.
	Totals = build.Totals
	// A Table is a list of entries of some kind.
	Table = build.Table
)

// The kinds of table that ReadTable reads.
var (
	Holdings = &build.Kind{
		Name: "holdings", Keys: []*roles.Role{roles.Bank, roles.Asset}, Figure: roles.Amount, Adds: true,
	}
	Markets   = &build.Kind{Name: "markets", Keys: []*roles.Role{roles.Asset}, Figure: roles.Depth, Unbounded: true}
	Scenarios = &build.Kind{
		Name: "scenarios", Keys: []*roles.Role{roles.Scenario, roles.Bank}, Figure: roles.Loss, Signed: true,
	}
)

// Hold reads an input into memory, and returns a Reader from which it can be read any number of times.
func Hold(in Input) (io.Reader, error) { return cells.Hold(in.Source) }

// These list the settings that only some sorts of table have. Each starts with a space, so that lists can be added.
const (
	ofMatrix = " rows labels rectangular"
	ofLoans  = ofMatrix + " reciprocal self-loans"
	ofBanks  = " items values match-by-order"
)

// Network reads a loan list, a matrix or a graph file.
func Network(in Input) (*network.Network, error) {
	j := job[*network.Network]{"loans", ofBanks, roles.Loans, (*build.Builder).Network}
	in, done := in.prepared(j.name)
	defer done()
	net, notes, err := read(in, j)
	if err != nil {
		return nil, err
	}
	net.Notes, net.Origin.Rows.Err = notes, named(net.Origin.Rows.Err, in.Name)
	if column := net.Origin.DateColumn; len(net.Origin.Dates) > 1 && notes.Has(note.Dates) {
		net.Origin.OfDate = func(date string) (*network.Network, error) {
			again := j.run(in.With(note.Where(column, date)))
			return again.result, again.err
		}
	}
	return net, nil
}

// Known is the loans that have been observed, including those of 0.
type Known struct {
	Loans []network.Loan // no pair twice
	Notes note.List
}

// ReadKnown reads loans between the banks of some totals. A blank in a matrix is not known.
func ReadKnown(in Input, totals Totals) (known Known, err error) {
	known.Loans, known.Notes, err = read(in, job[[]network.Loan]{"known", ofBanks, roles.Loans,
		func(b *build.Builder) ([]network.Loan, error) { return b.Known(totals.Names, totals.Origin) }})
	return known, err
}

// ReadTotals reads a table of totals.
func ReadTotals(in Input) (Totals, error) { return readTotals(in, true) }

// ReadLending is ReadTotals with each bank's borrowing taken to equal its lending.
func ReadLending(in Input) (Totals, error) { return readTotals(in, false) }

func readTotals(in Input, borrowing bool) (Totals, error) {
	in.Nodes = true
	totals, notes, err := read(in, job[Totals]{"banks", ofLoans + " negative",
		func(t *cells.Table, c roles.Choices) (*roles.Reading, error) {
			return roles.Totals(t, c, borrowing)
		}, (*build.Builder).BankTotals})
	totals.Notes = notes
	return totals, err
}

// ReadTable reads a table about the banks of a network, or if that is nil, about any banks.
func ReadTable(in Input, kind *build.Kind, net *network.Network) (*Table, error) {
	ignores := ofLoans + ofBanks
	if kind.Signed {
		ignores += " negative"
	}
	table, notes, err := read(in, job[*Table]{kind.Name, ignores,
		func(t *cells.Table, c roles.Choices) (*roles.Reading, error) {
			return roles.Entries(t, c, kind.Keys, kind.Figure)
		},
		func(b *build.Builder) (*Table, error) { return b.Entries(kind, net) }})
	if err == nil {
		table.Notes = notes
	}
	return table, err
}

// Values lists the values that a column has in the rows which the input keeps, dates in order of time.
// It returns nil if there is no such column.
func Values(in Input, column string) (values []string, err error) {
	in.IsHeader = roles.KnownHeader
	err = cells.Read(in.Source, func(tables []*cells.Table) (err error) {
		for _, t := range tables {
			found, failure := roles.Distinct(t, in.Choices, column)
			values = append(values, found...)
			if !errors.Is(failure, cells.ErrEmpty) && !errors.Is(failure, roles.ErrOtherTable) {
				err = cmp.Or(err, failure)
			}
		}
		return err
	})
	slices.SortFunc(values, roles.CompareDates)
	return slices.Compact(values), named(err, in.Name)
}
