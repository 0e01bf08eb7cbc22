package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// byFlag maps the name of each flag that takes a file to that file's field.
func byFlag(files *riskkit.Files) map[string]*riskkit.Source {
	return map[string]*riskkit.Source{
		"loans": &files.Loans, "banks": &files.Banks, "totals": &files.Totals, "known": &files.Known,
		"losses": &files.Losses, "scenarios": &files.Scenarios, "holdings": &files.Holdings, "markets": &files.Markets,
	}
}

// tableForEach is table with the flag --each. It calls build once for each value, with the files cut down to that value.
func (f *fileFlags) tableForEach(build func() (*frame.Frame, error)) *cobra.Command {
	column := f.Flags().String("each", "", "run once for each value of this `column`, such as quarter or layer, "+
		"in every file that has it")
	return f.table(func() (_ *frame.Frame, err error) {
		if !f.given("each") {
			return build()
		}
		var files riskkit.Files
		given := false
		for _, flag := range f.named {
			if f.given(flag.name) {
				given = true
				if *byFlag(&files)[flag.name], err = f.source(flag.name, *flag.source); err != nil {
					return nil, err
				}
			}
		}
		if !given {
			return nil, usagef("--each needs a file that has the column")
		}
		return riskkit.Each(*column, files, func(part riskkit.Files) (*frame.Frame, error) {
			f.part = byFlag(&part)
			return build()
		})
	})
}

// A namedFile is a flag that names a file, and what the flags say of that file.
type namedFile struct {
	name   string
	source *riskkit.Source
}
