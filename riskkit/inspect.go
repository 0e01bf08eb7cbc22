package riskkit

import (
	"cmp"
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Files are the inputs of a study. Any of them may be left out.
type Files struct {
	Loans, Banks      Source
	Totals, Known     Source // for a reconstruction
	Losses, Scenarios Source
	Holdings, Markets Source // for a fire sale
}

// Inspect reads some files together, as the other helpers would, and says how.
// It returns the text columns input, property, subject and value. For each input
// the properties are, where they apply:
//
//	file, format, encoding, separator, worksheet, layout, header line, labels, decimal mark
//	column, item            the subject's role, or why it was left out
//	rows kept, rows skipped the subject says why; a matrix has cells instead
//	unit
//	total                   a count or a sum, named by the subject
//	note
//	flags                   a command whose flags repeat this reading
//	refused                 why the file could not be read
//
// If a file is refused, Inspect returns the error together with the frame, which
// then shows how far the reading got. Without Loans, one file of both totals and
// balance sheets may be given as either. Inspect takes the option BorrowedAsLent.
func Inspect(files Files, options ...Option) (*frame.Frame, error) {
	s, err := configure(options, borrowedAsLentSetting)
	if err != nil {
		return nil, err
	}
	in := inspect(files, s)
	if in.rows == nil {
		return nil, errors.New("there is no file to inspect")
	}
	return in.table(), in.err
}

// inspect reads the files, and keeps what it read.
func inspect(files Files, s settings) *inspection {
	in := &inspection{asLent: borrowedAsLentSetting.in(s), tables: readTables{}}
	in.visit("loans", files.Loans, func(input load.Input) (err error) {
		in.net, err = load.Network(input)
		in.loans = in.net
		return err
	})
	in.visitBanks(files)
	in.visit("known", files.Known, func(input load.Input) error {
		known, err := load.ReadKnown(input, in.totals)
		in.known = &known
		return err
	})
	in.visit("losses", files.Losses, func(input load.Input) (err error) {
		if in.losses, err = load.ReadLosses(input); err == nil {
			_, err = in.losses.Apply(in.net)
		}
		return err
	})
	in.visitTable(load.Scenarios, files.Scenarios)
	in.visitTable(load.Holdings, files.Holdings)
	in.visitTable(load.Markets, files.Markets)
	return in
}

func (in *inspection) table() *frame.Frame {
	return frame.FromRows([]string{"input", "property", "subject", "value"}, in.rows)
}

// An inspection collects what is known of each file, and what was read from it. Later files are checked against that.
type inspection struct {
	asLent bool
	net    *network.Network // nil until a file names the banks
	loans  *network.Network // as their own file has them
	banks  *load.Banks
	sheets load.Sheets
	totals load.Totals
	known  *load.Known
	losses *load.LossTable
	tables readTables
	rows   [][]any
	err    error // the first
}

func (s Source) given() bool { return s.Path != "" || s.Reader != nil || s.Table != nil }

func (in *inspection) visit(name string, source Source, read func(load.Input) error) {
	if !source.given() {
		return
	}
	input := source.input()
	input.Report = &load.Report{}
	err := read(input)
	last := load.Fact{Property: "flags", Value: "riskkit inspect " + input.Report.Flags()} // text that starts with a dash would be guarded as a formula
	if name == "totals" && in.asLent {
		last.Value += " --borrowed-as-lent"
	}
	if err != nil {
		last, in.err = load.Fact{Property: "refused", Value: note.Spell(err, note.Flags)}, cmp.Or(in.err, err)
	}
	for _, fact := range append(input.Report.Facts(), last) {
		in.rows = append(in.rows, []any{name, fact.Property, fact.Subject, fact.Value})
	}
}

func (in *inspection) readTotals(input load.Input) (load.Totals, error) {
	if in.asLent {
		return load.ReadLending(input)
	}
	return load.ReadTotals(input)
}

// visitBanks reads the totals and the balance sheets, which may be one file.
func (in *inspection) visitBanks(files Files) {
	totals, sheets := files.Totals, files.Banks
	shared := !files.Loans.given() && totals.given() != sheets.given()
	if shared {
		if sheets.given() {
			totals = sheets
		}
		totals, _ = totals.Load() // if that fails, so does reading it
		sheets = totals
		asked := in.asLent || slices.ContainsFunc(totals.columns.pairs(), func(p roles.Pair) bool { return p.Name == roles.Lent.Name })
		if files.Banks.given() && !asked {
			if _, err := in.readTotals(totals.input()); err != nil {
				totals, shared = Source{}, false
			}
		}
	}
	in.visit("totals", totals, func(input load.Input) (err error) {
		if in.totals, err = in.readTotals(input); err == nil && in.net == nil {
			in.net, _ = network.Build(in.totals.Names, slices.Values([]network.Loan{}))
			in.net.Origin, in.net.Lent, in.net.Borrowed = in.totals.Origin, in.totals.Lent, in.totals.Borrowed
		}
		return err
	})
	if shared && !in.totals.HasSheets {
		return
	}
	in.visit("banks", sheets, func(input load.Input) (err error) {
		if in.banks, err = load.ReadBanks(input); err != nil {
			return err
		}
		in.sheets, err = in.banks.Apply((&Network{in.net}).inner(), Paper())
		in.net = cmp.Or(in.sheets.Net, in.net)
		return err
	})
}

func (in *inspection) visitTable(kind *build.Kind, source Source) {
	in.visit(kind.Name, source, func(input load.Input) (err error) {
		in.tables[kind], err = load.ReadTable(input, kind, in.net)
		return err
	})
}
