package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// headings divide the help of a command that has many flags. Each lists the names of its flags. A flag that starts with
// the name of a file, such as --banks-where, goes under that file's heading. The main flags are all the rest, and any
// that the command's example uses.
var headings = []struct{ title, flags string }{
	{"Main flags", ""},
	{"The model", "external-rate interbank-rate liquidity leverage recovery external-recovery interbank-recovery volatility severity withdrawn-share haircut minimum-ratio"},
	{"What if", "exposure-cap each"},
	{"Fire sales", "holdings markets leverage-floor impact equilibrium"},
	{"Networks from totals", "known rescale borrowed-as-lent link-probability mean-loan size-prior max-exposure samples"},
	{"How to read --loans", "worksheet where lender-column borrower-column amount-column rows labels rectangular reciprocal self-loans negative missing"},
	{"How to read --banks", "match-by-order"},
	{"How to read --totals", ""}, {"How to read --known", ""}, {"How to read --losses", ""},
	{"How to read --scenarios", ""}, {"How to read --holdings", ""}, {"How to read --markets", ""},
	{"How to read every file", "exclude encoding decimal separator"},
	{"Other flags", "workers help"},
}

// first are the flags that are listed before the others under their heading, in reverse: --loans comes at the top.
var first = []string{"model", "banks", "loans"}

// heading returns the title under which a flag of a command is listed.
func heading(cmd *cobra.Command, name string) string {
	file, _, own := strings.Cut(name, "-")
	for _, h := range headings {
		if own && h.title == "How to read --"+file || slices.Contains(strings.Fields(h.flags), name) && !strings.Contains(cmd.Example, "--"+name+" ") {
			return h.title
		}
	}
	return headings[0].title
}

// flagHelp lists a command's flags, under headings if there are too many to take in at once.
func flagHelp(cmd *cobra.Command) string {
	const few = 20
	if usages := cmd.LocalFlags().FlagUsages(); strings.Count(usages, "\n") <= few {
		return "Flags:\n" + usages
	}
	var flags []*pflag.Flag
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { flags = append(flags, flag) })
	slices.SortStableFunc(flags, func(a, b *pflag.Flag) int { return slices.Index(first, b.Name) - slices.Index(first, a.Name) })
	var sections []string
	for _, h := range headings {
		group := pflag.NewFlagSet(h.title, pflag.ContinueOnError)
		group.SortFlags = false
		for _, flag := range flags {
			if heading(cmd, flag.Name) == h.title {
				group.AddFlag(flag)
			}
		}
		if group.HasAvailableFlags() {
			sections = append(sections, h.title+":\n"+group.FlagUsages())
		}
	}
	return strings.Join(sections, "\n")
}

// groupFlags makes a command's help use flagHelp.
func groupFlags(cmd *cobra.Command) {
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		cmd.Printf("Usage:\n  %s\n\nExamples:\n%s\n\n%s", cmd.UseLine(), cmd.Example, flagHelp(cmd))
		return nil
	})
}
