package report

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// changes words the comparisons that were asked for: between dates or layers, and before and after a what-if.
func (s *study) changes(f findings) (all []statement) {
	switch {
	case len(f.values) > 0 && !s.byDate():
		all = append(all, statement{Topic: "How the parts differ.", Text: s.parts(f)})
	case len(f.values) == 1:
		all = append(all, statement{Topic: "What changed.", Text: say("The files have only one date, so there is nothing to compare.")})
	case len(f.values) > 1:
		before := f.values[len(f.values)-2]
		p := s.change(say("From {} to {}", before.name, f.text("value")), before, f.outcome)
		if len(f.values) > 2 {
			p = p.and("The evidence has all {} dates.", len(f.values))
		}
		all = append(all, statement{Topic: "What changed.", Text: p.and("The findings below are for {}.", f.text("value"))})
	}
	for _, before := range f.before {
		topic, what := "What the losses do.", "losses"
		if before.name == "no cap" {
			topic, what = "What the cap does.", "cap"
		}
		all = append(all, statement{Topic: topic, Text: s.change(say("With the {}", what), before, f.outcome)})
	}
	return all
}

// moves writes how a figure goes from one value to another.
func moves(from, to estimate, plural bool) string {
	if from.String() == to.String() {
		return pick(plural, "stay", "stays") + " at " + to.String()
	}
	if !from.exact() || !to.exact() {
		return pick(plural, "go", "goes") + " from " + bracketed(from) + " to " + bracketed(to)
	}
	return verb(pick(plural, 2, 1), pick(to.mean > from.mean, "rise", "fall")) + " from " + from.String() + " to " + to.String()
}

func bracketed(e estimate) string { return pick(e.exact(), e.String(), "("+e.String()+")") }

// lead writes who leads in two tests.
func lead(before, after []*bank) prose {
	switch {
	case len(before)+len(after) == 0:
		return nil
	case len(before) == 0:
		return say(" (now by {})", list(after, 2))
	case len(after) == 0:
		return say(" (before by {})", list(before, 2))
	case len(missingFrom(before, after))+len(missingFrom(after, before)) == 0:
		return say(" (still by {})", list(after, 2))
	}
	return say(" (before by {}, now by {})", list(before, 1), list(after, 1))
}

func (o outcome) mostLost() estimate {
	if len(o.costliest) == 0 {
		return exactly(0)
	}
	return o.costliest[0].losses
}

// change compares two tests on every headline.
func (s *study) change(when prose, before, after outcome) (p prose) {
	if from, to := len(before.failedAtStart()), len(after.failedAtStart()); from != to {
		left := func(o outcome) estimate {
			return o.mostFelled().plus(len(missingFrom(o.failedAtStart(), []*bank{o.leader()})))
		}
		p = say("{}, the banks that fail with no shock {}, and the other banks that the worst shock leaves failed, those included, {}.",
			when, moves(exactly(float64(from)), exactly(float64(to)), true), moves(left(before), left(after), true))
	} else {
		p = say("{}, the shocks that bring down another bank {}, and the most that one brings down {}{}.", when,
			moves(before.harmful, after.harmful, true), moves(before.mostFelled(), after.mostFelled(), false), lead(before.worst, after.worst))
	}
	p = p.and("The greatest loss from one shock {}{}.", moves(before.mostLost(), after.mostLost(), false), lead(before.costliest, after.costliest))
	if before.hasCapital() && after.hasCapital() {
		p = p.and("The capital lacking {}", moves(before.lacking, after.lacking, false))
		if newly := missingFrom(after.short, before.short); len(newly) > 0 && !s.sampled() {
			p = say("{}; {} {} newly short", p, list(newly, 3), pick(len(newly) == 1, "is", "are"))
		}
		if cured := missingFrom(before.short, after.short); len(cured) > 0 && !s.sampled() {
			p = say("{}; {} no longer {}", p, list(cured, 3), pick(len(cured) == 1, "lacks any", "lack any"))
		}
		p = say("{}.", p)
	}
	if from, to := before.estimate("lending"), after.estimate("lending"); from.String() != to.String() {
		p = p.and("Lending {}.", moves(from, to, false))
	}
	if come, gone := missingFrom(after.banks, before.banks), missingFrom(before.banks, after.banks); len(come)+len(gone) > 0 {
		p = p.and("The banks differ too: {} joined, and {} left.", len(come), len(gone))
	}
	return p
}

// parts compares values that are no dates, such as layers.
func (s *study) parts(f findings) prose {
	const most = 4
	ordered := slices.SortedStableFunc(slices.Values(f.values), func(a, b outcome) int { return worseFirst(a.banks[0], b.banks[0]) })
	p := say("With each {} taken alone, the worst shock brings down {}.", f.text("each"), list(each(ordered, func(o outcome) prose {
		return say("{} in {} (greatest loss {})", felled(o.mostFelled()), words.Quote(o.name), o.mostLost())
	}), most))
	return p.and("The findings below are for {} alone. If the same banks hold all the parts, their losses combine, and can bring down banks that no part does alone.",
		words.Quote(f.text("value")))
}

// beside words the outcome of the supervisors' model.
func (s *study) beside(o outcome) statement {
	var p prose
	for _, fallen := range unshocked(o, s.main.outcome()) {
		p = say("{}.", fallen)
	}
	switch {
	case o.clear():
		p = p.and("{}, no single shock brings down {}.", sentence(s.provided(o, nil)), o.further())
	default:
		p = p.and("{} of the {} shocks {} down {}. {} brings down the most: {}.", o.harmful, len(o.banks), pick(o.harmful == exactly(1), "brings", "bring"),
			o.further(), sentence(shockTo(o.worst)), felled(o.mostFelled()))
	}
	if same := len(missingFrom(o.worst, o.costliest))+len(missingFrom(o.costliest, o.worst)) == 0; same && !o.clear() {
		p = p.and("It costs the most too: {}.", o.mostLost())
	} else if len(o.costliest) > 0 {
		p = p.and("{} costs the most: {}.", sentence(shockTo(o.costliest)), o.mostLost())
	}
	if len(o.short) > 0 {
		p = p.and("{}.", sentence(s.lackInBrief(o)))
	}
	return statement{"Under the supervisors’ model, credit-funding.", p, s.besideTerms(o.test)}
}

// besideTerms are in brief what [study.terms] would be for that model.
func (s *study) besideTerms(t *test) prose {
	recovery := t.estimate("recovery")
	terms := []string{"no profit", pick(recovery.high == 0, "nothing recovered", "recoveries of "+between(percent(recovery.low), percent(recovery.high)))}
	terms = append(terms, pick(t.withdraws(), shares(t.estimate("withdrawn_share"))+" of funding withdrawn", "no funding withdrawn"))
	flags, inGo := "--model credit-funding", "Under(CreditFunding(0))"
	switch {
	case t.is("own_minimum"):
		terms = append(terms, "the minimum capital in the balance sheets")
	case t.hasMinimum():
		terms = append(terms, "a minimum of "+rate(t.number("minimum_ratio"))+" of risk-weighted assets")
	case t.is("risk_weighted"):
		flags, inGo = flags+" --minimum-ratio SHARE", inGo+" and MinimumRatio(share)"
		fallthrough
	default:
		terms = append(terms, "no regulatory minimum")
	}
	return say("It has {}. For a report on it, {}.", join(terms), s.remedy(flags, inGo))
}

// title names a model within a sentence.
func (o opinion) title() string {
	switch o.model() {
	case paperModel:
		return "Smerlak and others"
	case fundingModel:
		return fundingModel
	}
	return names.Value(o.model())
}

// confidence says how far the ranking survives the unknown loans, and the choice of model.
func (s *study) confidence(f findings) (p prose) {
	a, worst := f.agreement, f.leader()
	if s.sampled() && len(f.banks) >= 10 && len(f.costliest) > 0 {
		p = say("The shock to {} is among the five worst in {} of the sampled networks.", worst, percent(s.chanceOfFive(worst)))
	}
	able := a.able()
	switch {
	case len(f.costliest) == 0:
	case a.own.blind:
		p = p.and("This model ties {} of the {} shocks for first, so it has no ranking to compare.", a.own.tiedFirst, len(f.banks))
	case len(able) == 0:
		p = p.and("No other model can tell the worst shocks apart, so the ranking is not confirmed.")
	default:
		p = p.and("{}", s.agreeing(f, able))
	}
	if blind := where(a.others, func(o opinion) bool { return o.blind && len(o.costliest) > 0 }); len(blind) > 0 && !a.own.blind {
		p = p.and("Not counted, for tying too many shocks for first: {}.", join(each(blind, func(o opinion) prose {
			return say("{} ({} of {})", o.title(), o.tiedFirst, len(o.banks))
		})))
	}
	return p.and("{}", s.modelRange(f))
}

// modelRange gives the fewest and the most failures under any model. Where a model has more banks fail
// without a shock, fewer are left for a shock to bring down, so it is named apart.
func (s *study) modelRange(f findings) (p prose) {
	starts := func(o opinion) bool { return len(o.newlyFailed(f.outcome)) > 0 }
	all := slices.DeleteFunc(append([]opinion{f.agreement.own}, f.agreement.others...), starts)
	slices.SortStableFunc(all, func(a, b opinion) int { return compare(a.mostFelled().mean, b.mostFelled().mean) })
	least, most, harsher := all[0], all[len(all)-1], where(f.agreement.others, starts)
	name := func(o opinion) string { return pick(o.kind == "main", "this model", o.title()) }
	switch {
	case !f.alike(least.mostFelled().mean, most.mostFelled().mean):
		p = say("The failures depend on the model: the worst shock brings down {} under {}, and {} under {}.",
			felled(least.mostFelled()), name(least), felled(most.mostFelled()), name(most))
	case len(all) > 1:
		p = say("Under this model and {}, the worst shock brings down {}{}.", words.Count(len(all)-1, "other"),
			pick(s.sampled() && !f.clear(), "about ", ""), felled(f.mostFelled()))
	}
	if len(harsher) == 0 {
		return p
	}
	counts := each(harsher, func(o opinion) int { return len(o.failedAtStart()) })
	return p.and("Under {}, more banks fail with no shock: {}{}.", list(each(harsher, opinion.title), 2), pick(len(harsher) > 1, "up to ", ""), slices.Max(counts))
}

func (s *study) agreeing(f findings, able []opinion) prose {
	a := f.agreement
	some := func(agrees func(opinion) bool, stem string) string {
		switch n := len(where(able, agrees)); {
		case len(able) == 1:
			return pick(n == 1, "it also "+stem+"s", "it does not "+stem)
		case n == 0:
			return "none " + stem + "s"
		case n == len(able):
			return pick(n == 2, "both ", "all ") + stem
		default:
			return words.Number(n) + " " + verb(n, stem)
		}
	}
	p := say("{} tell the worst shocks apart, {} {} first", pick(len(able) == 1, "Only one other model can", "Of "+words.Number(len(able))+" other models that can"),
		pick(len(able) == 1, "and ", "")+some(func(o opinion) bool { return o.sameWorst }, "rank"), f.leader())
	if f.costliest[0] != f.leader() {
		p = say("{}, and {} {} the costliest", p, some(func(o opinion) bool { return o.sameCostliest }, "find"), f.costliest[0])
	}
	if p = say("{}.", p); len(a.own.top) == 1 {
		return p
	}
	shared := each(able, func(o opinion) int { return o.shared })
	return p.and("{} {} worst shocks include {} of the {} worst here.", pick(len(able) == 1, "Its", "Their"), a.places,
		between(words.Number(slices.Min(shared)), words.Number(slices.Max(shared))), len(a.own.top))
}

// chanceOfFive is the share of the sampled networks in which a bank's shock is among the five worst.
func (s *study) chanceOfFive(b *bank) float64 {
	chance, err := s.Uncertainty.Where("bank", b.name).Float("worst_five", 0)
	return pick(err == nil, chance, math.NaN())
}
