package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(inspectCommand) }

func inspectCommand() *cobra.Command {
	c := newCommand("inspect", "Show how files are read: columns, rows, units, totals, and the flags that repeat it",
		"input, property, subject, value", "inspect --loans loans.xlsx --banks capital.csv")
	flags := c.loanFlags().banksFlags("balance sheets, or without --loans also totals: a `file` with a row for each bank")
	var files riskkit.Files
	inputs := []struct {
		name, usage string
		source      *riskkit.Source
		get         func() (riskkit.Source, error)
	}{
		{"loans", "", &files.Loans, func() (riskkit.Source, error) { return flags.source("loans", flags.loans) }},
		{"banks", "", &files.Banks, func() (riskkit.Source, error) { return flags.source("banks", flags.banks) }},
		{"losses", "`file` of bank and external_asset_loss", &files.Losses, nil},
		{"totals", "`file` of bank, lent and borrowed", &files.Totals, nil},
		{"known", "`file` of observed loans", &files.Known, nil},
		{"scenarios", "`file` of scenario, bank and external_asset_loss", &files.Scenarios, nil},
		{"holdings", "`file` of bank, asset and amount", &files.Holdings, nil},
		{"markets", "`file` of asset and depth", &files.Markets, nil},
	}
	for i, input := range inputs {
		if input.get == nil {
			inputs[i].get = flags.tableFlags(input.name, input.usage)
		}
	}
	asLent := c.Flags().Bool("borrowed-as-lent", false, "read totals that have no borrowing")
	return c.table(func() (f *frame.Frame, err error) {
		for _, input := range inputs {
			if c.given(input.name) && err == nil {
				*input.source, err = input.get()
			}
		}
		if err != nil || files == (riskkit.Files{}) {
			return nil, cmp.Or(err, usagef("--loans FILE, --banks FILE or another file is needed"))
		}
		var options []riskkit.Option
		if *asLent {
			options = append(options, riskkit.BorrowedAsLent())
		}
		if f, err = riskkit.Inspect(files, options...); err != nil && f != nil && !c.toFile() {
			_ = f.WriteCSV(c.OutOrStdout()) // the refusal is the error to report
		}
		return f, err
	})
}
