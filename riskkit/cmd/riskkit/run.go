package main

import (
	"cmp"
	"log"
	"runtime"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/cell/notebook"
)

func init() { notebooks.add(runCommand) }

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run NOTEBOOK...",
		Short: "Execute GoNB notebooks without Jupyter, and save their outputs in them",
		Long: `Execute GoNB notebooks without Jupyter, and save their outputs in them.

A failing cell or shell command stops the run and leaves its notebook untouched.
The outputs up to that point go into a temporary copy, which the error names.
Cells are numbered from 1, counting Markdown cells too. It needs the go command.`,
		Example: "  riskkit run notebooks/00-tour.ipynb",
		Args:    someFiles("notebook"),
	}
	timings := cmd.Flags().Bool("timings", false, "report how long each cell takes")
	workers := cmd.Flags().Int("workers", 1, "notebooks to run at once, or 0 for one a core; only for notebooks that do not read each other's files")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if *workers < 0 {
			return usagef("--workers cannot be negative")
		}
		report := log.New(cmd.ErrOrStderr(), "", 0).Printf
		group, ctx := errgroup.WithContext(cmd.Context())
		group.SetLimit(cmp.Or(*workers, runtime.GOMAXPROCS(0)))
		task := progress.Current()
		finished := parallel.Job{Progress: func(done int) { task.Report(done, len(paths)) }}.Counter()
		for _, path := range paths {
			group.Go(func() error {
				start, cells := time.Now(), 0
				err := notebook.Run(ctx, path, func(cell int, took time.Duration) {
					if cells++; *timings {
						report("%s: cell %d: %.2f s", path, cell, took.Seconds())
					}
				})
				if finished(1); err == nil {
					report("%s: ran %d code cells in %.1f s", path, cells, time.Since(start).Seconds())
				}
				return err
			})
		}
		return group.Wait()
	}
	return cmd
}
