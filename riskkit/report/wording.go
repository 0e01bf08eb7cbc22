package report

import (
	"math"
	"slices"
)

// word puts the findings into sentences. What was asked for beyond the one test comes first.
func (s *study) word(f findings) []statement {
	all := slices.Concat(s.changes(f), []statement{
		{"Whose failure matters.", s.harm(f), s.harmTested(f)},
		{"Who is fragile.", s.fragility(f), s.fragilityTested(f)},
		{"What capital would contain it.", s.capital(f), s.capitalTested(f)},
	})
	for _, o := range f.beside {
		all = append(all, s.beside(o))
	}
	return append(all, statement{Topic: "How sure this is.", Text: s.confidence(f)})
}

// felled writes how many banks a shock brings down.
func felled(e estimate) string {
	switch {
	case e.mean == 0:
		return "no other bank"
	case e.high == 0:
		return "another bank only rarely"
	}
	return e.count("bank") + e.average()
}

// shockTo names a shock, or the several that tie.
func shockTo(banks []*bank) prose {
	return say("a shock to {}", joinBy(abridged(banks, 2, "any of "), " or "))
}

// sentence starts prose with a capital.
func sentence(p prose) prose {
	p = where(p, func(s span) bool { return s.Text != "" })
	if len(p) > 0 && !p[0].Bank && !p[0].Code {
		p[0].Text = capitalised(p[0].Text)
	}
	return p
}

// cost writes what a shock costs, and sets that beside the banks' capital.
func (o outcome) cost(b *bank) prose {
	if b.losses.mean == 0 || o.capital() == 0 {
		return say("{}", pick(b.losses.mean == 0, "nothing", b.losses.String()))
	}
	return say("{} ({} of the banks’ capital)", b.losses, b.losses.over(o.capital()).in(percent))
}

// provided names the assumptions on which an all-clear rests.
func (s *study) provided(f outcome, checks []outcome) prose {
	var terms []string
	if f.earnsProfit() {
		terms = append(terms, "the banks earn the assumed profit")
	}
	if s.CapitalAssumed {
		terms = append(terms, "they hold the assumed capital")
	}
	if overturned := func(o outcome) bool { return o.name == "less recovered" && !o.clear() }; !f.earnsProfit() && slices.ContainsFunc(checks, overturned) ||
		f.kind == "beside" && f.number("recovery") > 0 {
		terms = append(terms, "lenders recover as much as is assumed")
	}
	if s.Severity < 1 {
		terms = append(terms, "the shock is only "+rate(s.Severity)+" of a full one")
	}
	if s.Method != "" && !s.sampled() {
		terms = append(terms, "loans are spread evenly")
	}
	if f.model() == fundingModel && !f.withdraws() {
		terms = append(terms, "no funding is withdrawn")
	}
	return say("if {}", join(append(terms, pick(f.hasMinimum(), "a bank fails only at the minimum given", "a bank fails only when it has nothing left"))))
}

// further sets banks apart from those that fail without any shock, if there are any.
func (o outcome) further() string {
	return pick(len(o.failedAtStart()) > 0, "a further bank", "another bank")
}

func (s *study) harm(f findings) prose {
	onAverage, about := pick(s.sampled(), " on average", ""), pick(s.sampled(), "about ", "")
	if f.clear() {
		p := sentence(say("{}, no single shock brings down {}{}.", s.provided(f.outcome, f.checks), f.further(), pick(s.sampled(), " in any sampled network", "")))
		if len(f.costliest) == 0 {
			return p.and("Nor does any cost the other banks anything.")
		}
		return p.and("{} costs the most{}: {}.", sentence(shockTo(f.costliest)), onAverage, f.cost(f.costliest[0]))
	}
	worst := f.worst[0]
	var p prose
	if both := missingFrom(f.worst, missingFrom(f.worst, f.costliest)); len(both) > 0 {
		p = say("{} does the most harm{}, by both failures and losses: it brings down {}{}, and costs {}.",
			sentence(shockTo(both)), onAverage, felled(worst.felled), s.victimsNamed(len(both) == 1), f.cost(worst))
		if rest := missingFrom(f.worst, both); len(rest) > 0 {
			p = p.and("{} brings down {}as many, at less cost.", sentence(shockTo(rest)), about)
		}
	} else {
		if len(f.costliest) > 0 {
			p = say("Losses and failures point to different banks. {} costs the most{}: {}. {} down {}.", sentence(shockTo(f.costliest)), onAverage,
				f.cost(f.costliest[0]), pick(len(f.costliest) == 1, say("It brings"), say("That to {} brings", f.costliest[0])), felled(f.costliest[0].felled))
		}
		p = p.and("{} brings down the most{}: {}{}. It costs {}.", sentence(shockTo(f.worst[:1])), onAverage, felled(worst.felled), s.victimsNamed(true), f.cost(worst))
		if rest := f.worst[1:]; len(rest) > 0 {
			p = p.and("{} brings down {}as many.", sentence(shockTo(rest)), about)
		}
	}
	return p.and("In all, {} of the {} shocks {} down {}.", f.harmful, len(f.banks), pick(f.harmful == exactly(1), "brings", "bring"), f.further())
}

// victimsNamed follows a count of the worst shock's victims with who they are, if they are few, and how large.
func (s *study) victimsNamed(unique bool) prose {
	const few = 3
	fallen := each(s.victims(), func(r row) *bank { return s.main.find(r.text("bank")) })
	if !unique || s.sampled() || float64(len(fallen)) != s.main.banks[0].felled.mean {
		return nil
	}
	var parts []prose
	if len(fallen) <= few {
		parts = append(parts, list(fallen, few))
	}
	if assets := func(b *bank) float64 { return b.assets }; !s.main.is("assets_assumed") {
		parts = append(parts, say("with {} of all assets", percent(sum(fallen, assets)/sum(s.main.banks, assets))))
	}
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return say(" ({})", parts[0])
	}
	return say(" ({}, {})", parts[0], parts[1])
}

// condition names a check as the opening of a sentence.
func (s *study) condition(check *test) string {
	switch {
	case check.name == "no profit":
		return "without the profit"
	case check.name == "less capital":
		return "with 10% less capital" + pick(check.hasMinimum(), " above the minimum", "")
	case s.main.model() == paperModel:
		return "with nothing recovered" + pick(s.main.earnsProfit(), " and no profit", "")
	}
	return "with half as much recovered"
}

// tested goes through the checks. instead says what one finds, or nothing if the finding holds. Checks
// that find the same share a sentence. The first words are holds if any check agrees, and otherwise fails.
func (s *study) tested(f findings, holds, fails string, instead func(outcome) prose) (p prose) {
	var found []prose
	conditions := map[string][]string{}
	for _, o := range f.checks {
		text := instead(o)
		if conditions[text.String()] = append(conditions[text.String()], s.condition(o.test)); text != nil && len(conditions[text.String()]) == 1 {
			found = append(found, text)
		}
	}
	under := func(some []string) prose {
		if len(some) == len(f.checks) && len(some) > 1 {
			return say("under every check")
		}
		return joinBy(some, ", or ")
	}
	for _, text := range found {
		p = p.and("{}, {}.", sentence(under(conditions[text.String()])), text)
	}
	if held := conditions[""]; held != nil {
		return say("{} {}{}.", holds, under(held), pick(p == nil, "", ", but not otherwise")).and("{}", p)
	}
	return say(fails).and("{}", p)
}

// unshocked says which banks fail with no shock in one test but not in another.
func unshocked(o, other outcome) []prose {
	if fallen := o.newlyFailed(other); len(fallen) > 0 {
		return []prose{say("{} {} with no shock", list(fallen, 2), verb(len(fallen), "fail"))}
	}
	return nil
}

func (s *study) harmTested(f findings) prose {
	holds, fails := "The leaders and the number of failures hold", "The leaders hold under every check, but the number of failures does not."
	switch {
	case f.clear():
		holds, fails = "The all-clear and the leader hold", "No check leaves this standing."
	case slices.ContainsFunc(f.checks, func(o outcome) bool { v := o.verdictOn(f.outcome); return !v.worst || !v.costliest }):
		fails = "Every check changes this."
	}
	p := s.tested(f, pick(len(f.costliest) == 0, "This holds", holds), fails, func(o outcome) prose {
		v, parts := o.verdictOn(f.outcome), unshocked(o, f.outcome)
		switch {
		case v.worst && o.alike(o.mostFelled().mean, f.mostFelled().mean):
		case o.clear():
			parts = append(parts, say("no shock brings down {}", o.further()))
		case v.worst:
			same := o.stillLeading(f.worst, byFelled)
			parts = append(parts, say("{} still {}, with {}", same, pick(len(o.worst) > 1, "shares the lead", "leads"), felled(same.felled)))
		default:
			parts = append(parts, say(pick(f.clear(), "{} brings down {}", "{} leads, with {}"), shockTo(o.worst), felled(o.mostFelled())))
		}
		if !v.costliest && len(o.costliest) > 0 {
			parts = append(parts, say("{} costs the most ({})", shockTo(o.costliest), o.costliest[0].losses))
		}
		return clauses(parts)
	})
	if f.is("assets_assumed") && !s.CapitalAssumed && !f.outright() {
		return p.and("It also rests on the assumed total assets, which set what each bank {}repays. With the real ones, other banks may lead.",
			pick(f.earnsProfit(), "earns and ", ""))
	}
	return p
}

func (s *study) fragility(f findings) (p prose) {
	if len(f.fragile) > 0 {
		times := f.fragile[0].timesFelled
		p = say("{} {} most often: after {} of the {} shocks to others{}.", list(f.fragile, 3), verb(len(f.fragile), "fail"), times, len(f.banks)-1, times.average())
		if len(f.banks) == 2 && times == exactly(1) {
			p = say("{} {} after a shock to the other bank.", list(f.fragile, 2), pick(len(f.fragile) == 1, "fails", "each fail"))
		}
		if f.survivors.mean == 0 {
			return p.and("No bank survives every shock to another.")
		}
		p = p.and("Of the {} banks, {} {} every shock to another.", len(f.banks), f.survivors, pick(f.survivors == exactly(1), "survives", "survive"))
	}
	switch strain := f.estimate("nearest_strain"); {
	case math.IsNaN(strain.mean):
		return p.and("With fire sales, the distance from failing is not computed; the cascade below shows who is hit hardest by one shock.")
	case strain.mean == 0:
		return p.and("No {}bank loses anything through a shock to another.", pick(f.victims() > 0, "surviving ", ""))
	case s.sampled():
		return p.and("The {} nearest to failing loses {} of what would fell it. Which bank that is depends on the unknown loans.",
			pick(f.victims() > 0, "survivor", "bank"), strain.in(func(x float64) string { return percent(min(x, 0.999)) }))
	}
	b := f.nearest
	hit := say("after a shock to {}, it loses {}", named(b.hardestShock), b.worstLoss)
	if b.hardestShock == "" || len(f.failedAtStart()) > 0 { // some of its loss may be there without any shock
		hit = say("its losses reach {} at worst", b.worstLoss)
	}
	p = p.and("The {} nearest to failing is {}: {}", pick(f.victims() > 0, "survivor", "bank"), b, hit)
	if b.capital > rounding*b.assets {
		p = say("{}, or {} of its capital", p, percent(b.worstLoss.mean/b.capital))
	}
	p = say("{}, and {} more would fell it.", p, number(b.buffer-b.worstLoss.mean))
	if b.worstLoss.mean >= b.capital && f.model() == paperModel {
		return p.and("Only the model’s profit and interest keep it standing.")
	}
	return p
}

func (s *study) fragilityTested(f findings) prose {
	return s.tested(f, pick(len(f.fragile) == 0, "Every bank that survives still does", "This holds"), "Every check changes this.", func(o outcome) prose {
		v, lost := o.verdictOn(f.outcome), f.saved(o)
		if v.fragile {
			return nil
		}
		var parts []prose
		if len(lost) > 0 && !s.sampled() {
			parts = append(parts, say("{} {}{}", list(lost, 2), verb(len(lost), "fail"), pick(f.victims() > 0, " too", "")))
		} else if !o.alike(o.victims(), f.victims()) {
			parts = append(parts, say("{} {} every shock", o.survivors.count("bank"), pick(o.survivors == exactly(1), "survives", "survive")))
		}
		if len(f.fragile) > 0 && len(o.fragile) > 0 && !o.leads(f.fragile, byTimesFelled) {
			parts = append(parts, say("{} {} most often", list(o.fragile, 2), verb(len(o.fragile), "fail")))
		}
		return clauses(pick(parts == nil, unshocked(o, f.outcome), parts))
	})
}
