package riskkit

import (
	"io"
	"os"
	"strconv"
	"sync"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A Source is a table to read: delimited text, an .xlsx workbook, a graph file,
// a dataframe, or with package parquet imported, a Parquet file. The encoding, separator, header, columns and decimal mark are
// found from the data, and [Inspect] shows what was found. Where the data could
// be read two ways, an error gives the fields or methods below under which it reads.
// A setting that cannot apply to the table gets a note. See docs/file-formats.md.
type Source struct {
	Path   string      // a file; with Reader or Table, only a name for messages
	Reader io.Reader   // read once, to its end
	Table  frame.Table // a riskkit or gota dataframe

	Rows        string // "lend" or "borrow": what a row of a matrix does; never guessed
	Labels      string // "both", "top", "left" or "none": where a matrix is labelled
	Rectangular bool   // a matrix may have banks on one side only

	Lender, Borrower, Amount string // the columns of a loan list, by name or by number from 1

	Decimal   string // "point" or "comma"
	Separator string // "comma", "semicolon", "tab", "pipe" or "space"
	Worksheet string // by name
	Encoding  string // any WHATWG label, such as "windows-1251"

	Items, Values string  // in long form, the columns that say what a row holds, and how much
	Scale         float64 // multiplies every amount of money, unless it is 0
	MatchByOrder  bool    // of balance sheets: the rows are the banks of a matrix without names, in order

	Reciprocal bool   // each loan runs both ways
	Negative   string // "refuse" (the default), "drop" or "reverse": what to do with a negative amount
	SelfLoans  string // "refuse" (the default) or "drop": with a bank's loan to itself
	Missing    string // "refuse" (the default) or "drop": with a row that lacks a name or a figure

	Flag string // that named the file, such as "totals", if messages are to spell its flags otherwise than usual

	where, columns, exclude, mustExclude list
}

// A list holds strings in one string, so that a Source can be compared.
type list string

func (l list) with(items ...string) list {
	for _, item := range items {
		l += list(strconv.Quote(item))
	}
	return l
}

func (l list) items() (items []string) {
	for rest := string(l); rest != ""; {
		quoted, _ := strconv.QuotedPrefix(rest)
		item, _ := strconv.Unquote(quoted)
		items, rest = append(items, item), rest[len(quoted):]
	}
	return items
}

func (l list) pairs() []roles.Pair {
	items := l.items()
	return each(len(items)/2, func(i int) roles.Pair { return roles.Pair{Name: items[2*i], Value: items[2*i+1]} })
}

// File is the source for a file that needs no settings.
func File(path string) Source { return Source{Path: path} }

// Table is the source for a dataframe that needs no settings.
func Table(t frame.Table) Source { return Source{Table: t} }

// Where returns the source with only the rows that have a value in a column.
// A row must meet a condition on each column that has any: two on the same
// column are alternatives. A value that no row has is an error.
func (s Source) Where(column, value string) Source {
	s.where = s.where.with(column, value)
	return s
}

// Column returns the source with a role, such as "capital", given to a column,
// by its name or its number from 1. In long form, a figure goes to an item. The
// name "none" keeps an optional role from any column.
func (s Source) Column(role, name string) Source {
	s.columns = s.columns.with(role, name)
	return s
}

// Exclude returns the source without some banks and their loans. A bank that is
// left out of the loans or the balance sheets is left out of the tables that go
// with them. A name that is not found is an error.
func (s Source) Exclude(banks ...string) Source {
	s.mustExclude = s.mustExclude.with(banks...)
	return s.ExcludeIfPresent(banks...)
}

// ExcludeIfPresent is [Source.Exclude] for names that the source need not have.
func (s Source) ExcludeIfPresent(banks ...string) Source {
	s.exclude = s.exclude.with(banks...)
	return s
}

// Load reads the file or the reader now, and returns a source that holds it in
// memory. That source can be used any number of times.
func (s Source) Load() (Source, error) {
	held, err := load.Hold(s.input())
	if err == nil {
		s.Reader = held
	}
	return s, err
}

func (s Source) input() load.Input {
	columns := s.columns.pairs()
	for _, p := range []roles.Pair{{Name: "lender", Value: s.Lender}, {Name: "borrower", Value: s.Borrower},
		{Name: "amount", Value: s.Amount}} {
		if p.Value != "" {
			columns = append(columns, p)
		}
	}
	return load.Input{
		Source: cells.Source{Path: s.Path, Reader: s.Reader, Frame: s.Table, Encoding: s.Encoding, Separator: s.Separator,
			Worksheet: s.Worksheet},
		Name: s.Flag,
		Choices: roles.Choices{
			Columns: columns, Where: s.where.pairs(), Exclude: s.exclude.items(), MustExclude: s.mustExclude.items(),
			Items: s.Items, Values: s.Values, Rows: s.Rows, Labels: s.Labels, Rectangular: s.Rectangular, Decimal: s.Decimal, Scale: s.Scale,
			Negative: s.Negative, SelfLoans: s.SelfLoans, Missing: s.Missing, Reciprocal: s.Reciprocal, MatchByOrder: s.MatchByOrder,
		},
	}
}

// once returns a function that reads a source when it is first called, and again only if its file has changed.
func once[T any](s Source, read func(load.Input) (T, error)) func() (T, error) {
	var (
		lock   sync.Mutex
		done   bool
		before os.FileInfo
		result T
		err    error
	)
	return func() (T, error) {
		lock.Lock()
		defer lock.Unlock()
		if s.Reader == nil && s.Table == nil {
			now, missing := os.Stat(s.Path)
			done = done && missing == nil && unchanged(before, now)
			before = now
		}
		if !done {
			result, err = read(s.input())
			done = true
		}
		return result, err
	}
}

// unchanged reports whether a file is as it was. A pipe cannot be read again, so it always counts as unchanged.
func unchanged(before, now os.FileInfo) bool {
	return os.SameFile(before, now) && (!now.Mode().IsRegular() || now.Size() == before.Size() && now.ModTime().Equal(before.ModTime()))
}

// WithBanks returns the network with the banks of some balance sheets, in their
// order, as results under the option [Sheets] list them.
func (n *Network) WithBanks(sheets Source) (*Network, error) {
	banks, err := load.ReadBanks(sheets.input())
	if err != nil {
		return nil, err
	}
	read, err := banks.Apply(n.inner(), Paper())
	if err != nil {
		return nil, err
	}
	return &Network{read.Net.WithNotes(read.Notes)}, nil
}

// ReadNetwork reads a loan list, a matrix or a graph file. Whatever it added up,
// passed over or doubted is in the network's notes, and in those of every result from it.
func ReadNetwork(source Source) (*Network, error) { return wrap(load.Network(source.input())) }
