package report

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// changes words the comparisons that were asked for: between dates or layers, and before and after a what-if.
func (s *study) changes(f findings) (all []statement) {
	switch {
	case len(f.values) > 0 && !s.byDate():
		all = append(all, statement{Topic: "How the parts differ.", Text: s.parts(f)})
	case len(f.values) == 1:
		all = append(all, statement{Topic: "What changed.",
			Text: say("The files have only one date, so there is nothing to compare.")})
	case len(f.values) > 1:
		before := f.values[len(f.values)-2]
		p := s.change(say("From {} to {}", before.name, f.text("value")), before, f.outcome)
		if len(f.before) > 0 {
			p = p.and("The what-if applies to both.")
		}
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
		return pick(plural, "were ", "was ") + from.String() + pick(plural, " and are now ", " and is now ") + to.String()
	}
	return verb(pick(plural, 2, 1), pick(to.mean > from.mean, "rise", "fall")) + " from " + from.String() + " to " + to.String()
}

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
		p = say("{}, the banks that fail with no shock {}. Counting those, the failures after the worst shock {}.",
			when, moves(exactly(float64(from)), exactly(float64(to)), true), moves(before.leftFailed(), after.leftFailed(), true))
	} else {
		p = say("{}, the shocks that bring down another bank {}, and the most that one brings down {}{}.", when,
			moves(before.harmful, after.harmful, true), moves(before.mostFelled(), after.mostFelled(), false),
			lead(before.worst, after.worst))
	}
	p = p.and("The greatest loss from one shock {}{}.", moves(before.mostLost(), after.mostLost(), false),
		lead(before.costliest, after.costliest))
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
	return p.and("The findings below are for {} alone. If the same banks hold all the parts, their losses combine, "+
		"and can bring down banks that no part does alone.",
		words.Quote(f.text("value")))
}
