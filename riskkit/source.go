package riskkit

import (
	"io"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/read/load"
)

// A Source is a table to read: delimited text, an .xlsx workbook or a
// dataframe. The encoding, separator, header and decimal mark are found from the
// data. Where it could be read two ways, an error asks for one of the settings
// below, by the name of its command-line flag. See docs/file-formats.md.
type Source struct {
	Path   string      // a file; with Reader or Table, only a name for messages
	Reader io.Reader   // read once, to its end
	Table  frame.Table // a riskkit or gota dataframe

	Rows        string // "lend" or "borrow": what a row of a matrix does; never guessed
	Labels      string // "both", "top", "left" or "none": where a matrix is labelled
	Rectangular bool   // a matrix may have banks on one side only

	Lender, Borrower, Amount string // the columns of a loan list, by name, or all by number from 1

	Decimal   string // "point" or "comma"
	Separator string // "comma", "semicolon", "tab", "pipe" or "space"
	Worksheet string // by name
}

// File is the source for a file that needs no settings.
func File(path string) Source { return Source{Path: path} }

// Table is the source for a dataframe that needs no settings.
func Table(t frame.Table) Source { return Source{Table: t} }

// Load reads the file or the reader now, and returns a source that holds it in
// memory. That source can be used any number of times.
func (s Source) Load() (Source, error) {
	in, err := load.Hold(s.input())
	s.Reader = in.Reader
	return s, err
}

func (s Source) input() load.Input { return load.Input(s) }

// WithBanks returns the network with the banks of some balance sheets, in their
// order, as results under the option [Sheets] list them.
func (n *Network) WithBanks(sheets Source) (*Network, error) {
	read, err := load.ReadSheets(load.Input(sheets), n.inner(), Paper())
	if err != nil {
		return nil, err
	}
	return &Network{read.Net.WithNotes(read.Notes)}, nil
}

// ReadNetwork reads a loan list or a matrix. Whatever it added up or passed
// over is in the network's notes, and in those of every result from it.
func ReadNetwork(source Source) (*Network, error) { return wrap(load.Network(load.Input(source))) }
