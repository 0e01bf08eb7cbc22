package main

import (
	"time"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit/internal/cell/notebook"
)

func init() { notebooks.add(runCommand) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run NOTEBOOK...",
		Short: "Execute GoNB notebooks without Jupyter, and save their outputs in them",
		Long: `Execute GoNB notebooks without Jupyter, and save their outputs in them.

A failing cell stops the run and leaves its notebook untouched. Cells are
numbered from 1, counting Markdown cells too. It needs the go command.`,
		Example: "  riskkit run notebooks/00-tour.ipynb",
		Args:    cobra.MinimumNArgs(1),
	}
	timings := cmd.Flags().Bool("timings", false, "report how long each cell takes")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		for _, path := range paths {
			start, cells := time.Now(), 0
			err := notebook.Run(cmd.Context(), path, func(cell int, took time.Duration) {
				if cells++; *timings {
					cmd.PrintErrf("%s: cell %d: %.2f s\n", path, cell, took.Seconds())
				}
			})
			if err != nil {
				return err
			}
			cmd.PrintErrf("%s: ran %d code cells in %.1f s\n", path, cells, time.Since(start).Seconds())
		}
		return nil
	}
	return cmd
}
