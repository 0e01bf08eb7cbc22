// Command riskkit studies how one bank's failure spreads through a lending
// network. It is a thin layer over package riskkit: tables go to standard output
// as CSV, and notes and progress to standard error. The exit status is 0, 1 for
// bad input, 2 for bad usage, and 130 after an interrupt.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

const (
	exitBadInput    = 1
	exitBadUsage    = 2
	exitInterrupted = 130
)

// version is set by "make dist".
var version string

func main() {
	if os.Getenv("GOGC") == "" {
		// Large networks are flat arrays, which cost the collector little, so it may run whenever the heap has grown
		// by 30%. Its first run is put off until the heap has 8 MB, which spares a short command any run at all.
		debug.SetGCPercent(200)
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, 30)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		// Work that cannot be cancelled, such as waiting for input, is cut short.
		time.Sleep(500 * time.Millisecond)
		atomicfile.Abandon()
		fmt.Fprintln(os.Stderr, "riskkit: interrupted")
		os.Exit(exitInterrupted)
	})
	status := execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// A usageError is a command line that makes no sense, whatever the data.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// A runError marks an error that a command's own work returned. Any other error is Cobra's, about the command line, and
// so means bad usage.
type runError struct{ error }

// argsKey is the key under which a command's context holds the arguments as they were typed.
type argsKey struct{}

// execute runs a command line, prints any error in one line, and returns the exit status.
func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	stopProgress := showProgress(root)
	defer stopProgress()
	defer context.AfterFunc(ctx, stopProgress)() // so that the line is gone before an interrupt is reported
	cmd, err := root.ExecuteContextC(context.WithValue(ctx, argsKey{}, args))
	failure, ran := errors.AsType[runError](err)
	_, misused := errors.AsType[usageError](failure.error)
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		root.PrintErrln("riskkit: interrupted")
		return exitInterrupted
	case ran && !misused:
		root.PrintErrln("riskkit:", note.Spell(failure.error, note.Flags))
		return exitBadInput
	}
	root.PrintErrf("riskkit: %s (see %s --help)\n", strings.Join(strings.Fields(err.Error()), " "), cmd.CommandPath())
	return exitBadUsage
}

// A group is a heading in the help. Each command's file adds it to one.
type group struct {
	title    string
	commands []func() *cobra.Command
}

func (g *group) add(commands ...func() *cobra.Command) { g.commands = append(g.commands, commands...) }

var (
	ownNetwork     = &group{title: "Your own network:"}
	randomNetworks = &group{title: "Random networks:"}
	theories       = &group{title: "Theory:"}
	notebooks      = &group{title: "Notebooks:"}
)

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "riskkit",
		Short: "Study how one bank's failure spreads through a lending network",
		Long: `riskkit studies how one bank's failure spreads through a lending network.
Tables go to standard output as CSV, and notes to standard error.`,
		Example: `  riskkit stress --loans loans.csv --ranked
  riskkit simulate --network ba --size 500 --degree 8`,
		Version: version, SilenceErrors: true, SilenceUsage: true,
	}
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		root.Version = info.Main.Version
	}
	for _, g := range []*group{ownNetwork, randomNetworks, theories, notebooks} {
		root.AddGroup(&cobra.Group{ID: g.title, Title: g.title})
		for _, build := range g.commands {
			cmd := build()
			work := cmd.RunE
			cmd.GroupID, cmd.Flags().SortFlags = g.title, false
			cmd.RunE = func(cmd *cobra.Command, args []string) error {
				defer progress.Begin(cmd.Name()).End()
				if err := work(cmd, args); err != nil {
					return runError{err}
				}
				return nil
			}
			groupFlags(cmd)
			root.AddCommand(cmd)
		}
	}
	return root
}
