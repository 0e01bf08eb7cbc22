package main

import (
	"fmt"
	"io"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/rows"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/parquet"
	"example.com/systemicrisk/riskkit/xlsx"
)

// A command is a cobra command that writes a table.
type command struct {
	*cobra.Command
	out    string
	format string          // what it writes, such as CSV
	rivals []string        // flags of which at most one may be given
	params *riskkit.Params // nil if it takes none
	needed [][2]string     // pairs of a flag that names a file, and a flag that is useless without it
}

func newCommand(use, short, columns, example string) *command {
	c := &command{format: "CSV", Command: &cobra.Command{
		Use: use, Short: short, Long: short + ".\n\nColumns: " + columns + ".", Example: "  riskkit " + example, Args: cobra.NoArgs,
	}}
	c.Flags().SortFlags = false
	c.Flags().StringVar(&c.out, "out", "", "write to this `file`, whole or not at all: CSV, or by its suffix .xlsx or .parquet")
	return c
}

// table completes the command, given the function that does its work. When the command runs, it checks the flags, calls
// build, and writes the notes and the table. If build has written the output itself, it returns no table.
func (c *command) table(build func() (*frame.Frame, error)) *cobra.Command {
	c.RunE = func(*cobra.Command, []string) error {
		if err := c.checkFlags(); err != nil {
			return err
		}
		c.noteRates()
		f, err := build()
		if err != nil {
			return err
		}
		if f == nil {
			c.noteFormat()
			return nil
		}
		c.printNotes(note.Of(f))
		return c.write(f)
	}
	return c.Command
}

// write writes a table in the format that the name of --out asks for, or else as CSV.
func (c *command) write(f *frame.Frame) error {
	switch c.namedFormat() {
	case "xlsx":
		return xlsx.Save(c.out, xlsx.Sheet{Name: c.Name(), Table: f})
	case "parquet", "pq":
		return parquet.Save(c.out, f)
	}
	c.noteFormat()
	return c.output(f.WriteCSV)
}

// writesParts reports whether the command can write its table without ever holding all of it, as it can in CSV.
func (c *command) writesParts() bool {
	return !slices.Contains([]string{"xlsx", "parquet", "pq"}, c.namedFormat()) && !c.given("each")
}

// output writes to the file of --out, whole or not at all, or else to standard output.
func (c *command) output(write func(io.Writer) error) error {
	if c.toFile() {
		return atomicfile.Write(c.out, write)
	}
	return write(c.OutOrStdout())
}

// writeParts writes a long table as CSV, after the notes of its first part.
func (c *command) writeParts(parts iter.Seq[*frame.Frame], err error) error {
	if err != nil {
		return err
	}
	for first := range parts {
		c.printNotes(note.Of(first))
		break
	}
	return c.output(func(w io.Writer) error { return rows.WriteParts(w, parts) })
}

func (c *command) checkFlags() error {
	if c.given("out") && c.out == "" {
		return usagef("--out needs a file name")
	}
	if c.namedFormat() == "xls" {
		return fmt.Errorf("cannot write %s: riskkit writes no old workbooks, so name the file .xlsx", c.out)
	}
	for _, pair := range c.needed {
		if c.given(pair[1]) && !c.given(pair[0]) {
			return usagef("--%s FILE is needed for --%s", pair[0], pair[1])
		}
	}
	if first := slices.IndexFunc(c.rivals, c.given); first >= 0 {
		return c.refuse("with --"+c.rivals[first], c.rivals[first+1:]...)
	}
	return nil
}

// namedFormat is the suffix of --out, in lower case and without its dot.
func (c *command) namedFormat() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(c.out), "."))
}

// noteFormat prints a note if the suffix of --out names another format than the one that is written.
func (c *command) noteFormat() {
	formats := strings.Fields("csv tsv ods xlsx parquet json graphml gexf gml html pdf docx png svg")
	if named := c.namedFormat(); slices.Contains(formats, named) && !strings.EqualFold(named, c.format) {
		c.PrintErrf("note: %s is written as %s, despite its name.\n", c.out, c.format)
	}
}

// someFiles checks that a command whose arguments are files of some kind has been given at least one.
func someFiles(kind string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usagef("name at least one %s", kind)
		}
		return nil
	}
}

// needs makes it an error to give a flag without the one that names its file.
func (c *command) needs(file, flag string) { c.needed = append(c.needed, [2]string{file, flag}) }

func (c *command) printNotes(notes note.List) {
	for _, sentence := range notes.In(note.Flags) {
		c.PrintErrln("note:", sentence)
	}
}

// noteRates prints a note if a rate looks like a net one, such as 0.02 for 1.02.
func (c *command) noteRates() {
	if p := c.params; p != nil && p.Validate() == nil && (notice.LooksNet(p.ExternalRate) || notice.LooksNet(p.InterbankRate)) {
		c.PrintErrf("note: R = %v and r = %v; %s.\n", p.ExternalRate, p.InterbankRate, notice.GrossRates)
	}
}

// toFile reports whether --out names a file to replace. /dev/stdout is not one: the shell may have pointed it at a file
// to append to, which replacing would wipe.
func (c *command) toFile() bool { return c.out != "" && c.out != "-" && c.out != "/dev/stdout" }

func (c *command) given(flag string) bool { return c.Flags().Changed(flag) }

// refuse returns a usage error if any of the flags is given. The caller knows that they would have no effect, and where
// says why, as in "with --loans".
func (c *command) refuse(where string, flags ...string) error {
	for _, flag := range flags {
		if c.given(flag) {
			return usagef("--%s does not apply %s", flag, where)
		}
	}
	return nil
}

// notesOf returns the typed notes of a network. Only its tables expose those, so it makes one.
func notesOf(net *riskkit.Network) note.List { return note.Of(net.Describe()) }
