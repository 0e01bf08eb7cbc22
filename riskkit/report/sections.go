package report

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A table shows this many rows, however many banks there are.
const (
	longTable  = 15
	shortTable = 8
)

var bankColumn = textColumn("Bank", "bank")

func (s *study) sections() []section {
	sections := []section{s.ranking(), s.worstCascade(), s.agreement()}
	if len(s.capital) > 0 {
		sections = append(sections, s.requirement())
	}
	if s.sampled {
		sections = append(sections, s.uncertainty())
	}
	return append(sections, s.reading())
}

func (s *study) ranking() section {
	count, whole := pick(s.sampled, fixed, number), pick(s.sampled, s.Uncertainty, s.Stress)
	columns := []column{bankColumn, numberColumn("Other banks that fail", s.measure("failures"), count).withBar(), numberColumn("Lenders’ losses", s.measure("losses"), number).withBar()}
	text := say("Each row is a separate test, in which one bank is shocked and the losses spread along the loans. A bank has failed when it has no net worth left. Shocks are ranked by the other banks that fail, and then by the losses on interbank loans{}.", pick(s.sales(), " and holdings together", ""))
	if s.sampled {
		text = text.and("The figures are means over the sampled networks.")
	} else {
		columns = slices.Insert(columns, 0, numberColumn("Rank", "rank", number))
	}
	if debtRank := s.measure("debtrank"); slices.Contains(whole.Names(), debtRank) {
		columns, text = append(columns, numberColumn("DebtRank", debtRank, percent)), text.and("DebtRank is the share of the system’s assets that the shock puts in distress.")
	}
	if s.sales() {
		columns = append(columns, numberColumn("Losses on holdings", "price_losses", number))
	}
	out := section{Heading: "The ranking", Text: []prose{text}, Tables: []table{s.table("ranking", whole, s.banks, longTable, columns...)}}
	out.Tables[0].Caption = "Whose failure matters"
	if fragile, times := s.fragile(), s.measure("times_failed"); len(fragile) > 0 {
		t := s.table("fragility", whole.Select("bank", times).Arrange(frame.RevSort(times)), fragile, shortTable, bankColumn, numberColumn("Shocks to others that bring it down", times, count).withBar())
		t.Caption = "Who is fragile"
		out.Tables = append(out.Tables, t)
	}
	return out
}

func (s *study) worstCascade() section {
	victims, bruised := s.victims(), s.bruised()
	text := say("The shock to {} brings down {}.", s.worst(), otherBanks(len(victims)))
	if len(bruised) > 0 {
		text = text.and("It costs {} something without bringing {} down.", words.Count(len(bruised), "bank"), pick(len(bruised) == 1, "it", "them"))
	}
	if s.Method != "" {
		text = text.and("This is how it goes in one {}network that fits the totals. In another, the banks that are hit would differ.", pick(s.sampled, "sampled ", ""))
	}
	if len(victims)+len(bruised) > 0 {
		text = text.and("In each round, banks book the losses that their debtors passed on in the round before. An arrow comes from the debtor that had cost a bank most, if that debtor is drawn to its left.")
	}
	if s.isPaper() && len(bruised) > 0 && shareLost(bruised[0]) >= 1 {
		text = text.and("In this model a bank also earns a profit, so it can lose somewhat more than its capital and survive.")
	}
	hit := slices.Concat(slices.SortedStableFunc(slices.Values(victims), byRound), bruised)
	outcome := column{header: "Outcome", text: func(r row) string {
		switch {
		case !r.is("failed"):
			return "survives"
		case math.IsNaN(r.number("round")):
			return "fails with fire sales"
		}
		return "fails in round " + number(r.number("round"))
	}}
	share := column{header: "Share of its capital", text: func(r row) string { return percent(shareLost(r)) }, value: shareLost}
	t := s.table("cascade", s.Cascade, hit, longTable, bankColumn, outcome, numberColumn("Loss", "loss", number), share, textColumn("Costliest debtor", "main_debtor"))
	return section{Heading: "The worst cascade", Text: []prose{text}, Picture: s.drawCascade(), Tables: []table{t}}
}

func (s *study) agreement() section {
	model := column{header: "Model", text: func(r row) string { return names.Value(r.text("model")) }}
	text := say("The models differ in what a failed bank’s creditors get back, and in whether they lose anything before it fails. A finding that holds under all of them does not rest on that choice.").
		and("The first row is this report’s model, and the others have their default parameters. A correlation of 1 means that a model ranks the shocks in the same order, and 0 that its order is unrelated. A dash means that all the shocks tie.")
	if s.Method != "" {
		text = text.and("All run on the network of the cascade above.")
	}
	return section{Heading: "Do the models agree?", Text: []prose{text}, Tables: []table{s.table("models", s.Models, s.models, len(s.models), model,
		numberColumn("Shocks with failures", "harmful_shocks", number), textColumn("Its worst shock", "worst_bank"), numberColumn("Failures after it", "failures", number).withBar(),
		numberColumn("Rank of "+names.Short([]string{s.worst().text("bank")})[0], "rank_of_worst", number), numberColumn("Rank correlation", "rank_correlation", fixed))}}
}

func (s *study) requirement() section {
	columns := []column{numberColumn("Failures allowed", "target_failures", number), numberColumn("Least capital over assets", "min_leverage", ratio),
		numberColumn("Capital to raise", "added_capital", number), numberColumn("Capital now", "capital", number),
		{header: "Shock that needs most", text: func(r row) string { return pick(r.number("min_leverage") == 0, missing, r.text("shocked_bank")) }}}
	if s.Method != "" {
		columns = slices.Insert(columns, 0, column{header: "Network", text: func(r row) string {
			return pick(r.text("network") == string(riskkit.Bayesian), "One sampled network", names.Value(r.text("network")))
		}})
	}
	text := say("This is the least ratio of capital to assets that, if every bank met it, would contain each single shock. A bank below it swaps debt to outside creditors for capital, and the loans stay as they are.")
	return section{Heading: "The capital that would contain it", Text: []prose{text}, Tables: []table{s.table("capital", s.Capital, s.capital, len(s.capital), columns...)}}
}

func (s *study) uncertainty() section {
	spread := func(header, measure string) column {
		c := numberColumn(header, measure+"_low", number)
		c.text = func(r row) string { return interval(r, measure) }
		return c
	}
	text := say("Many networks fit the same totals. These figures come from a sample of them, drawn under the assumptions in the notes. Each range holds at least 90% of the sample. It may miss the truth if real lending is more concentrated, or more even, than those assumptions allow.").
		and("The last two columns give the failures in two single networks that are often used instead: maximum entropy spreads the loans as evenly as possible, and minimum density makes as few as possible.")
	return section{Heading: "How much the unknown loans matter", Text: []prose{text}, Tables: []table{s.table("uncertainty", s.Uncertainty, s.banks, longTable, bankColumn,
		numberColumn("Chance of being among the five worst", "worst_five", percent).withBar(), spread("Failures", "failures"), spread("Lenders’ losses", "losses"),
		numberColumn("Maximum entropy", "max_entropy_failures", number), numberColumn("Minimum density", "min_density_failures", number))}}
}
