package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

func init() { ownNetwork.add(convertCommand) }

func convertCommand() *cobra.Command {
	c := newCommand("convert", "Write a network as a plain loan list, or as GraphML", "lender, borrower, amount", "convert --loans matrix.xlsx --rows lend --out network.graphml")
	write, files := c.formatFlag(), c.loanFlags()
	return c.table(func() (*frame.Frame, error) { return write(files.network()) })
}

// formatFlag adds --format to a command whose result is a network. The function that it returns writes that network as
// CSV or GraphML, or for another format, returns its loans as a table for the command to write.
func (c *command) formatFlag() func(*riskkit.Network, error) (*frame.Frame, error) {
	var format string
	c.choice(&format, "format", "of the network (default csv, unless the suffix of --out names another)", "csv", "graphml")
	return func(net *riskkit.Network, err error) (*frame.Frame, error) {
		if err != nil {
			return nil, err
		}
		if format == "" && !c.writesParts() {
			return note.On(net.Loans(), listNotes(net)...), nil
		}
		if format == "csv" || format == "" && c.namedFormat() != "graphml" {
			c.printNotes(listNotes(net))
			return nil, c.output(net.WriteLoans)
		}
		c.format = "GraphML"
		c.printNotes(notesOf(net))
		if c.toFile() {
			return nil, net.SaveGraphML(c.out)
		}
		return nil, net.WriteGraphML(c.OutOrStdout())
	}
}

// listNotes returns the notes of a network, and a warning if it has banks without loans, which a list cannot hold.
func listNotes(net *riskkit.Network) note.List {
	banks := net.Describe()
	notes := note.Of(banks)
	if idle := banks.Filter(func(r frame.Row) bool { return r.Float("degree") == 0 }).Len(); idle > 0 {
		notes.Add(note.LeftOut, "Banks without any loan, which the list leaves out: %d of %d.", idle, net.Size())
	}
	return notes
}
