package report

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// capital words the finding on what the banks lack.
func (s *study) capital(f findings) prose {
	switch {
	case s.sales():
		return say("It is not computed with fire sales.")
	case !f.hasCapital():
		return say("What each bank lacks is not computed here, because under this model the search is long for so many "+
			"banks; {} runs it.",
			code(pick(s.voice == note.Flags, "riskkit capital", "LeastCapital"))).and("{}", s.uniform(f))
	case len(f.short)+len(f.dry) == 0:
		return say("None is needed to stop a single shock from spreading{}, {}.", pick(s.sampled(),
			" in any of the "+f.estimate("capital_networks").count("network")+" tried", ""), s.provided(f.outcome, f.checks))
	}
	return s.lack(f.outcome, 4).and("{}", s.suffices(f)).and("{}", s.uniform(f))
}

// lack says which banks lack how much, and against whom.
func (s *study) lack(o outcome, most int) (p prose) {
	against := func(b *bank) prose {
		return pick(b.counterparty == "", nil, say(" (against {})", named(b.counterparty)))
	}
	amount := func(b *bank) string { return pick(b.lacks.mean == 0, "just enough to break a tie", b.lacks.String()) }
	one := func(b *bank) prose { return say("{} at {}{}", amount(b), b, against(b)) }
	switch raising := o.estimate("banks_raising"); {
	case len(o.short) == 0:
		p = say("No bank lacks capital.")
	case s.sampled():
		p = say("Depending on the unknown loans, {} lack {} in all{}. {} {} most on average.", raising.count("bank"), o.lacking,
			o.ofCapital(),
			join(each(first(o.short, 3), func(b *bank) prose { return say("{} ({})", b, b.lacks) })), verb(len(o.short), "lack"))
	case len(o.short) == 1:
		p = say("Only {} lacks capital: {}{}.", o.short[0], amount(o.short[0]), against(o.short[0]))
	default:
		p = say("{} banks lack {} in all{}: {}.", len(o.short), o.lacking, o.ofCapital(),
			join(abridged(each(o.short, one), most, "the rest at ")))
	}
	if len(o.dry) > 0 {
		p = p.and("{} {} cash, which capital cannot replace: {}{}.", list(o.dry, 3), verb(len(o.dry), "lack"),
			o.estimate("added_liquidity"), pick(len(o.dry) > 1, " in all", ""))
	}
	return p
}

func (o outcome) ofCapital() string {
	if o.capital() == 0 {
		return ""
	}
	return ", or " + o.lacking.over(o.capital()).in(percent) + " of the banks’ capital"
}

func (s *study) suffices(f findings) prose {
	if s.sampled() {
		return say("That is from {}, and each needs its own allocation.", f.estimate("capital_networks").count("network"))
	}
	return say("With anything more than that, no single shock leaves another bank failed, but there is no margin.{}",
		pick(f.is("least"), "", " A smaller total might also do."))
}

// uniform sets one leverage ratio for all beside the capital that each bank lacks.
func (s *study) uniform(f findings) prose {
	least, cost, target := f.estimate("min_leverage"), f.estimate("uniform_added_capital"), int(f.number("target_failures"))
	goal := "would do the same"
	if target > 0 || !f.hasCapital() {
		goal = "would ensure that no shock leaves " + pick(target == 0, "another bank",
			"more than "+words.Count(target, "other bank")) + " failed"
	}
	switch {
	case s.Capital == nil:
		return nil
	case f.is("assets_assumed") && !s.CapitalAssumed:
		return say("No ratio of capital to assets is set beside this, because the total assets were assumed.")
	case math.IsNaN(least.mean):
		return say("No one ratio of capital to assets {}{}.", goal, pick(s.sampled(), " in every network", ""))
	case cost.mean == 0 && target > 0:
		return say("As things stand, no shock leaves more than {} failed.", words.Count(target, "other bank"))
	}
	// The search for the ratio has nine decimals, so a smaller cost than this is only its error.
	if slight := 1e-8 * sum(f.banks, func(b *bank) float64 { return b.assets }); cost.mean < slight {
		return nil
	}
	floor := pick(least.exact(), ratio(least.mean), least.in(rate))
	p := say("By comparison, a floor for all banks of {} of assets {}, and cost {}", floor, goal, cost)
	if times := cost.mean / f.lacking.mean; target == 0 && times >= 2 && !math.IsInf(times, 0) && !s.sampled() {
		return say("{}, about {} times as much.", p, rough(times))
	}
	return say("{}.", p)
}

func (s *study) capitalTested(f findings) prose {
	if !f.hasCapital() {
		return nil
	}
	if !slices.ContainsFunc(f.checks, outcome.hasCapital) {
		return say("It was not checked, as the search is long under this model.")
	}
	return s.tested(f, pick(len(f.short) == 0, "Still none is lacking", "The total is "+pick(s.sampled(), "about ", "")+"the same"),
		pick(len(f.short) == 0, "That", "The amount")+" depends on the assumptions.", func(o outcome) prose {
			switch {
			case !o.hasCapital():
				return say("it is not computed, as the search is long under this model")
			case o.verdictOn(f.outcome).capital:
				return nil
			}
			return s.lackInBrief(o)
		})
}

func (s *study) lackInBrief(o outcome) prose {
	switch {
	case len(o.short) == 0:
		return say("no bank lacks capital")
	case len(o.short) == 1 && !s.sampled():
		return say("{} lacks {}", o.short[0], pick(o.lacking.mean == 0, "just enough to break a tie", o.lacking.String()))
	}
	return say("{} lack {}", o.estimate("banks_raising").count("bank"), o.lacking)
}
