package report

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A table shows this many rows, however many banks there are.
const (
	longTable  = 12
	shortTable = 8
)

// sections are the evidence for the findings.
func (s *study) sections(f findings) []section {
	return where([]section{
		s.overTime(f), s.ranking(f), s.worstCascade(), s.requirement(f), s.reruns(f), s.channels(), s.keyLoans(), s.models(f),
		s.uncertainty(), s.reading(),
	}, func(s section) bool { return s.Heading != "" })
}

func leadersCell(banks []*bank) string {
	switch len(banks) {
	case 0:
		return missing
	case 1:
		return banks[0].name
	}
	return banks[0].name + ", tied with " + words.Number(len(banks)-1)
}

// outcomesTable has a row of headlines for each test.
func (s *study) outcomesTable(file string, outcomes []outcome, label column[outcome]) table {
	columns := []column[outcome]{label}
	if slices.ContainsFunc(outcomes, func(o outcome) bool { return len(o.failedAtStart()) > 0 }) {
		columns = append(columns, figureColumn("Failed with no shock",
			func(o outcome) string { return words.Number(len(o.failedAtStart())) }))
	}
	columns = append(columns,
		estimateColumn("Shocks with failures", func(o outcome) estimate { return o.harmful }),
		estimateColumn("Most brought down", outcome.mostFelled),
		textColumn("By", func(o outcome) string { return leadersCell(o.worst) }),
		estimateColumn("Greatest loss", outcome.mostLost),
		textColumn("From", func(o outcome) string { return leadersCell(o.costliest) }),
		estimateColumn("Capital lacking", func(o outcome) estimate { return o.lacking }))
	const most = 2 * longTable
	return newTable(s, file, s.headlines(outcomes), outcomes[max(0, len(outcomes)-most):], len(outcomes), columns...)
}

// headlines is what the tables of tests show, as a frame.
func (s *study) headlines(outcomes []outcome) *frame.Frame {
	columns := []frame.Column{
		frame.Texts("test", each(outcomes, func(o outcome) string { return o.name })),
		frame.Texts("model", each(outcomes, outcome.model)),
		frame.Ints("failed_unshocked", each(outcomes, func(o outcome) int { return len(o.failedAtStart()) })),
	}
	leaders := func(name string, of func(outcome) []*bank) {
		cells := each(outcomes, func(o outcome) string { return leadersCell(of(o)) })
		columns = append(columns, frame.Texts(name, cells).MissingWhere(func(i int) bool { return len(of(outcomes[i])) == 0 }))
	}
	figure := func(name string, of func(outcome) estimate) {
		columns = append(columns, frame.Floats(name, each(outcomes, func(o outcome) float64 { return of(o).mean })))
		if s.sampled() {
			columns = append(columns, frame.Floats(name+"_low", each(outcomes, func(o outcome) float64 { return of(o).low })),
				frame.Floats(name+"_high", each(outcomes, func(o outcome) float64 { return of(o).high })))
		}
	}
	figure("harmful_shocks", func(o outcome) estimate { return o.harmful })
	figure("most_brought_down", outcome.mostFelled)
	leaders("worst_bank", func(o outcome) []*bank { return o.worst })
	figure("greatest_loss", outcome.mostLost)
	leaders("costliest_bank", func(o outcome) []*bank { return o.costliest })
	figure("added_capital", func(o outcome) estimate { return o.lacking })
	return frame.New(columns...)
}

func (s *study) overTime(f findings) section {
	if len(f.values) == 0 {
		return section{}
	}
	return section{Heading: "Each " + names.Printable(f.text("each")),
		Text:   []prose{say("Each row is a whole stress test, on the rows of the files that have that value.")},
		Tables: []table{s.outcomesTable("each", f.values, textColumn(f.text("each"), func(o outcome) string { return o.name }))}}
}

func (s *study) reruns(f findings) section {
	label := textColumn("Test", func(o outcome) string {
		switch o.kind {
		case "main":
			return "This report"
		case "check":
			return capitalised(s.condition(o.test))
		case "before":
			return pick(o.name == "no cap", "Before the cap", "Before the losses")
		case "alone":
			return o.name + " alone"
		}
		return "Under " + o.model() + pick(o.kind == "minimum", ", with a minimum of "+o.name, "")
	})
	text := say("Every finding was run again with one assumption changed. Less capital is replaced by outside debt, " +
		"so that the banks keep their size.")
	if len(f.checks) > 0 && s.sampled() {
		text = text.and("These runs use {}, so a difference of under {} is taken for chance.",
			f.checks[0].estimate("networks").count("sampled network"), percent(closeCall))
	}
	all := slices.Concat([]outcome{f.outcome}, f.before, f.alone, f.checks, f.beside, f.minimums)
	return section{Heading: "Do the findings hold?", Text: []prose{text}, Tables: []table{s.outcomesTable("checks", all, label)}}
}

func (s *study) channels() section {
	layers := rowsOf(s.Layers)
	if !slices.ContainsFunc(layers, func(r row) bool { return r.number("losses") > 0 }) {
		return section{}
	}
	layered := slices.ContainsFunc(layers, func(r row) bool { return r.text("layer") != "" })
	columns := []column[row]{textField("Shock to", "shocked_bank")}
	if layered {
		columns = append(columns, textField("Layer", "layer"), numberField("Lent in it", "amount"))
	}
	columns = append(columns, numberField("On loans to it", "direct_losses"), numberField("On loans to others", "later_losses"))
	text := say("Lenders lose on their loans to the shocked bank, and on loans to the banks that it harms.")
	if s.main.withdraws() {
		columns, text = append(columns, numberField("On forced sales", "funding_losses")),
			text.and("Borrowers lose on what they sell to repay failed lenders.")
	}
	return section{Heading: "Losses by channel" + pick(layered, " and by layer", ""), Text: []prose{text},
		Tables: []table{newTable(s, "layers", s.Layers, first(layers, longTable), len(layers),
			append(columns, numberField("All losses", "losses").withBar())...)}}
}

func (s *study) keyLoans() section {
	loans := where(rowsOf(s.Loans), func(r row) bool { return r.number("failures_spared") > 0 || r.number("losses_spared") > 0 })
	if len(loans) == 0 {
		return section{}
	}
	// Both measures get their places, as in the ranking.
	dear := slices.SortedStableFunc(slices.Values(loans),
		func(a, b row) int { return cmp.Compare(b.number("losses_spared"), a.number("losses_spared")) })
	least := first(dear, shortTable/2)[min(len(dear), shortTable/2)-1].number("losses_spared")
	var shown []row
	for i, r := range loans {
		if i < shortTable/2+1 || r.number("losses_spared") >= least && len(shown) < longTable {
			shown = append(shown, r)
		}
	}
	text := say("Each row has one loan repaid in cash, over all its layers, " +
		"and says what that spares when its borrower is shocked. " +
		"The loans tried are those that put most at risk, in amount or for their lender. The rows do not add up.")
	return section{Heading: "The loans that matter most", Text: []prose{text},
		Tables: []table{newTable(s, "loans", s.Loans, shown, len(loans),
			textField("Lender", "lender"), textField("Borrower", "borrower"), numberField("Amount", "amount"),
			figureColumn("Of the lender’s capital",
				func(r row) string { return percent(shareOf(r.number("amount"), r.number("lender_capital"))) }),
			numberField("Failures spared", "failures_spared"), numberField("Losses spared", "losses_spared").withBar())}}
}

// shareOf divides a part by its whole. It is NaN unless the whole is above 0.
func shareOf(part, whole float64) float64 { return pick(whole > 0, part/whole, math.NaN()) }

func (s *study) models(f findings) section {
	a, worst := f.agreement, f.leader()
	all := append([]opinion{a.own}, a.others...)
	text := say("The models differ in what a failed bank’s creditors get back, and in whether they lose anything before it fails. " +
		"The first row is this report’s, and the others have their default parameters. " +
		"Several are variants of one another, so they are not independent votes. " +
		"A model that ties too many shocks for first cannot tell the worst apart.")
	if s.sampled() && len(a.others) > 0 {
		text = text.and("Most run on {}.", a.others[len(a.others)-1].estimate("networks").count("sampled network"))
	}
	columns := []column[opinion]{
		textColumn("Model", opinion.title), textColumn("Its first shock", func(o opinion) string {
			return pick(len(o.costliest) == 0, "none does harm", leadersCell(o.banks[:o.tiedFirst]))
		}),
		estimateColumn("Most brought down", opinion.mostFelled).withBar(),
		textColumn("Its costliest", func(o opinion) string { return leadersCell(o.costliest) }),
		figureColumn("Rank of "+names.Short([]string{worst.name})[0],
			func(o opinion) string { return o.places(worseFirst)[worst.name].String() }),
	}
	if slices.ContainsFunc(all, func(o opinion) bool { return len(o.failedAtStart()) > 0 }) {
		columns = slices.Insert(columns, 1, figureColumn("Failed with no shock",
			func(o opinion) string { return words.Number(len(o.failedAtStart())) }))
	}
	if len(a.own.top) > 1 {
		columns = append(columns, figureColumn("Shared of our "+words.Number(len(a.own.top))+" worst", func(o opinion) string {
			return pick(o.blind, missing, words.Number(o.shared))
		}))
	}
	whole := s.headlines(each(all, func(o opinion) outcome { return o.outcome })).Drop("test").
		Mutate(frame.Ints("tied_first", each(all, func(o opinion) int { return o.tiedFirst }))).
		Mutate(frame.Ints("shared_worst", each(all,
			func(o opinion) int { return o.shared })).MissingWhere(func(i int) bool { return all[i].blind }))
	return section{Heading: "Do the models agree?", Text: []prose{text},
		Tables: []table{newTable(s, "models", whole, all, len(all), columns...)}}
}

func (s *study) uncertainty() section {
	if !s.sampled() {
		return section{}
	}
	rows := rowsOf(s.Uncertainty)
	text := say("Many networks fit the same totals, and the notes give the prior from which these were drawn. " +
		"The last two columns give the failures in two single networks that are often used instead: " +
		"maximum entropy spreads the loans as evenly as possible, " +
		"and minimum density makes as few as possible. They are not bounds on the truth. " +
		"This table counts any banks that fail without a shock.")
	chance := column[row]{header: "Chance of being among the five worst", numeric: true,
		text: func(r row) string { return percent(r.number("worst_five")) },
		size: func(r row) float64 { return r.number("worst_five") }}
	return section{Heading: "How much the unknown loans matter", Text: []prose{text},
		Tables: []table{newTable(s, "uncertainty", s.Uncertainty, first(rows, shortTable), len(rows),
			textField("Bank", "bank"), chance.withBar(), estimateColumn("Failures", func(r row) estimate {
				return estimate{r.number("mean_failures"), r.number("failures_low"), r.number("failures_high")}
			}), numberField("Maximum entropy", "max_entropy_failures"), numberField("Minimum density", "min_density_failures"))}}
}
