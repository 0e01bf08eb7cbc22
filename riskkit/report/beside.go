package report

import (
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// beside words the outcome of the credit-funding model.
func (s *study) beside(f findings, o outcome) statement {
	var p prose
	for _, fallen := range unshocked(o, f.outcome) {
		p = say("{}.", fallen)
	}
	switch {
	case o.clear():
		p = p.and("{}, no single shock brings down {}.", sentence(s.provided(o, nil)), o.further())
	default:
		p = p.and("{} of the {} shocks {} down {}. {} brings down the most: {}.", o.harmful, len(o.banks),
			pick(o.harmful == exactly(1), "brings", "bring"),
			o.further(), sentence(shockTo(o.worst)), felled(o.mostFelled()))
	}
	if same := len(missingFrom(o.worst, o.costliest))+len(missingFrom(o.costliest, o.worst)) == 0; same && !o.clear() {
		p = p.and("It costs the most too: {}.", o.mostLost())
	} else if len(o.costliest) > 0 {
		p = p.and("{} costs the most: {}.", sentence(shockTo(o.costliest)), o.mostLost())
	}
	if len(o.short) > 0 {
		p = p.and("As for capital, {}.", s.lackInBrief(o))
	}
	return statement{"Under the credit-funding model.", p.and("{}", s.atMinimums(f)), s.besideTerms(o.test)}
}

// atMinimums says what the credit-funding model finds if banks fail at a usual minimum.
func (s *study) atMinimums(f findings) (p prose) {
	for i, o := range f.minimums {
		found := say("no shock brings down {}", o.further())
		if !o.clear() {
			found = say("{} brings down {}", shockTo(o.worst), felled(o.mostFelled()))
		}
		if below := len(o.failedAtStart()); below > 0 {
			found = say("{} {} with no shock, and {}", words.Count(below, "bank"), verb(below, "fail"), found)
		}
		p = p.and(pick(i == 0, "If banks fail at {} of risk-weighted assets, {}.", "At {}, {}."), o.name, found)
	}
	return p
}

// besideTerms states in brief the assumptions of the credit-funding model, as [study.terms] does for the main one.
func (s *study) besideTerms(t *test) prose {
	recovery := t.estimate("recovery")
	terms := []string{"no profit", pick(recovery.high == 0, "nothing recovered",
		"recoveries of "+between(percent(recovery.low), percent(recovery.high)))}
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
	same := recovery.high == 0 && !t.withdraws() && !t.hasMinimum() && s.main.model() == paperModel && s.Severity == 1
	return say("Unless stated, it has {}{}. For a report on it, {}.", join(terms),
		pick(same, ", so it repeats the check with nothing recovered", ""), s.remedy(flags, inGo))
}
