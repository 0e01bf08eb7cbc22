package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit/internal/book"
)

func init() { notebooks.add(bookCommand) }

func bookCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "book --out DIR NOTEBOOK...",
		Short: "Turn executed notebooks into a web site that opens from disk",
		Long: `Turn executed notebooks into a web site that opens from disk.

It writes index.html, NAME.html for each notebook, and playground.html. Files that
the notebooks link to are taken in too, if they belong to the same project.
Compiling the playground needs the go command and riskkit's source, which it finds
where the command was built or through RISKKIT_HOME.`,
		Example: "  riskkit book --out site notebooks/*.ipynb",
		Args:    someFiles("notebook"),
	}
	var o book.Options
	cmd.Flags().StringVar(&o.Out, "out", "", "write the site into this `folder`")
	cmd.Flags().StringVar(&o.Title, "title", "Notebooks", "the title of the contents page")
	cmd.Flags().StringVar(&o.Scripts, "scripts", "", "copy Vega and KaTeX from this node_modules `folder`, for use offline")
	cmd.RunE = func(cmd *cobra.Command, paths []string) (err error) {
		if o.Notebooks = paths; o.Out == "" {
			return usagef("--out must name the folder to write the book into")
		}
		if o.Source, err = book.FindSource(); err != nil {
			cmd.PrintErrf("note: The book has no playground: %v.\n", err)
		}
		notes, err := book.Write(cmd.Context(), o)
		if err != nil {
			return err
		}
		for _, note := range notes {
			cmd.PrintErrln("note:", note)
		}
		contents, err := filepath.Abs(filepath.Join(o.Out, "index.html"))
		cmd.PrintErrln("Open this page in a browser:", contents)
		return err
	}
	return cmd
}
