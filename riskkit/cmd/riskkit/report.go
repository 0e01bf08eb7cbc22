package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/report"
	"example.com/systemicrisk/riskkit/xlsx"
)

func init() { ownNetwork.add(reportCommand) }

func reportCommand() *cobra.Command {
	c := newCommand("report", "Write a stress test as one web page, with its findings in plain sentences", "",
		"report --loans loans.csv --banks banks.csv --out report.html\n  riskkit report --banks totals.csv --out report.html")
	c.Long = c.Short + ".\n\nIt takes the flags of stress. Without --loans, it samples the networks that fit\neach bank's " +
		"totals, and takes the flags of uncertainty. The page opens offline.\nWith --out NAME.xlsx, it writes the " +
		"findings and the tables as worksheets."
	c.format = "HTML"
	title := c.Flags().String("title", "", "the page's `heading`")
	target := c.Flags().Int("target-failures", 0, "the most failures that a shock may cause once the banks have enough capital")
	c.Flags().Bool("ranked", false, "has no effect: a report is always ranked")
	each := c.Flags().String("each", "", "compare the values of this `column`, such as quarter, and lead with what changed")
	system := c.systemFlags().withModels()
	system.beside = true
	losses := system.tableFlags("losses", "book these losses before the shocks, and show before and after: a `file` of "+
		"bank and external_asset_loss")
	c.Flags().Lookup("banks").Usage = "balance sheets: a `file` with a row for each bank; without --loans, also its lent and borrowed"
	selling, workers := system.sellingFlags(), c.workersFlag()
	apart, totals := system.tableFlags("totals", "`file` of bank, lent and borrowed, if --banks does not have them"), system.totalsFlags()
	return c.table(func() (*frame.Frame, error) {
		files, err := system.reportFiles(apart)
		if err == nil && c.given("losses") {
			files.Losses, err = losses()
		}
		if err != nil {
			return nil, err
		}
		sales, err := selling()
		options, other := system.modelOptions([]riskkit.Option{sales, riskkit.Workers(*workers)})
		if err = cmp.Or(err, other); err != nil {
			return nil, err
		}
		if c.given("target-failures") {
			options = append(options, riskkit.TargetFailures(*target))
		}
		if c.given("each") {
			options = append(options, riskkit.ForEach(*each))
		}
		if !c.given("loans") {
			sampling, err := totals.options()
			if err != nil {
				return nil, err
			}
			options = append(options, sampling...)
		}
		assessment, err := riskkit.Assess(c.Context(), *c.params, files, options...)
		if err != nil {
			return nil, err
		}
		c.printNotes(note.Of(assessment))
		page := report.New(assessment)
		page.Title, page.Version, page.Command = cmp.Or(*title, page.Title), c.Root().Version, commandLine(c.Context())
		if c.namedFormat() == "xlsx" {
			c.format = "xlsx"
			return nil, saveWorkbook(c.out, page)
		}
		if c.toFile() {
			return nil, page.Save(c.out)
		}
		return nil, page.Write(c.OutOrStdout())
	})
}

func saveWorkbook(path string, page *report.Report) error {
	names, tables, err := page.Tables()
	if err != nil {
		return err
	}
	sheets := make([]xlsx.Sheet, len(names))
	for i := range sheets {
		sheets[i] = xlsx.Sheet{Name: names[i], Table: tables[i]}
	}
	return xlsx.Save(path, sheets...)
}

func (s *systemFlags) reportFiles(apart func() (riskkit.Source, error)) (files riskkit.Files, err error) {
	switch {
	case s.given("loans"):
		err = s.refuse("with --loans", "totals", "known", "max-exposure", "rescale", "borrowed-as-lent", "prior",
			"link-probability", "mean-loan", "samples", "seed")
	case !s.given("banks") && !s.given("totals"):
		err = usagef("give --loans FILE, or each bank's totals as --banks FILE")
	}
	if err == nil && s.given("loans") {
		files.Loans, err = s.source("loans", s.loans)
	}
	if err == nil && s.given("banks") {
		files.Banks, err = s.source("banks", s.banks)
	}
	if err == nil && s.given("totals") {
		files.Totals, err = apart()
	}
	return files, err
}

// commandLine is the command as it was typed, less --workers, which must not change the page.
func commandLine(ctx context.Context) string {
	args, _ := ctx.Value(argsKey{}).([]string)
	line := []string{"riskkit"}
	for i := 0; i < len(args); i++ {
		switch {
		case args[i] == "--workers":
			i++
		case !strings.HasPrefix(args[i], "--workers="):
			line = append(line, words.Shell(args[i]))
		}
	}
	return strings.Join(line, " ")
}
