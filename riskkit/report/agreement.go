package report

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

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

// modelRange gives the fewest and the most failures under any model. Where the models differ in who fails
// without a shock, they leave different banks for a shock to bring down, so only all failures can be compared.
func (s *study) modelRange(f findings) prose {
	all := append([]opinion{f.agreement.own}, f.agreement.others...)
	measure, write, opening, does := outcome.mostFelled, felled, "The", "brings down {}"
	if slices.ContainsFunc(all, func(o opinion) bool { return len(o.failedAtStart()) != len(f.failedAtStart()) }) {
		measure, write = outcome.leftFailed, func(e estimate) string { return e.count("other bank") }
		opening, does = "Counting those that fail with no shock, the", "leaves {} failed"
	}
	slices.SortStableFunc(all, func(a, b opinion) int { return compare(measure(a.outcome).mean, measure(b.outcome).mean) })
	least, most := all[0], all[len(all)-1]
	name := func(o opinion) string { return pick(o.kind == "main", "this model", o.title()) }
	if f.alike(measure(least.outcome).mean, measure(most.outcome).mean) {
		return say("{} worst shock {} under {}all {} models.", opening, say(does, write(measure(f.outcome))),
			pick(s.sampled() && !f.clear(), "this model, and about as many under ", ""), len(all))
	}
	return say("The failures depend on the model. {} worst shock {} under {}, and {} under {}.",
		opening, say(does, write(measure(least.outcome))), name(least), write(measure(most.outcome)), name(most))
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
	p := say("{} tell the worst shocks apart, {} {} first",
		pick(len(able) == 1, "Only one other model can", "Of "+words.Number(len(able))+" other models that can"),
		pick(len(able) == 1, "and ", "")+some(func(o opinion) bool { return o.sameWorst }, "rank"),
		pick(len(f.contenders()) > 1, say("one of the leaders here"), say("{}", f.leader())))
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
