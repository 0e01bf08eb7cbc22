package report

import "slices"

// harm words the finding on whose failure matters.
func (s *study) harm(f findings) prose {
	if f.clear() {
		return s.allClear(f)
	}
	var p prose
	switch both := missingFrom(f.worst, missingFrom(f.worst, f.costliest)); {
	case len(f.contenders()) > 1:
		p = s.noLeader(f)
	case len(both) > 0:
		p = s.oneLeader(f, both)
	default:
		p = s.twoLeaders(f)
	}
	return p.and("{}", s.keyLoan(f)).and("In all, {} of the {} shocks {} down {}.",
		f.harmful, len(f.banks), pick(f.harmful == exactly(1), "brings", "bring"), f.further())
}

func (s *study) onAverage() string { return pick(s.sampled(), " on average", "") }

func (s *study) costsMost(f findings) prose {
	return say("{} costs the most{}: {}.", sentence(shockTo(f.costliest)), s.onAverage(), f.cost(f.costliest[0]))
}

func (s *study) allClear(f findings) prose {
	p := say("{}, no single shock brings down {}{}.",
		sentence(s.provided(f.outcome, f.checks)), f.further(), pick(s.sampled(), " in any sampled network", ""))
	switch {
	case len(f.costliest) > 0:
		return p.and("{}", s.costsMost(f))
	case f.number("losses_unshocked") > 0:
		return p.and("Nor does any add to the losses on loans.")
	}
	return p.and("Nor does any cost the other banks anything.")
}

// noLeader words that finding for sampled networks in which several shocks bring down about as many banks.
func (s *study) noLeader(f findings) prose {
	worst := f.leader()
	p := say("By failures, the samples cannot tell apart the shocks to {}.", list(f.worst, 4)).
		and("Of those, that to {} costs the most on average: {}. It brings down {}.", worst, f.cost(worst), felled(worst.felled))
	if len(f.costliest) > 0 && !slices.Contains(f.costliest, worst) {
		return p.and("{} costs more: {}.", sentence(shockTo(f.costliest)), f.cost(f.costliest[0]))
	}
	return p
}

// oneLeader words it when the same shocks bring down most banks and cost most.
func (s *study) oneLeader(f findings, both []*bank) prose {
	p := say("{} does the most harm{}, by both failures and losses: it brings down {}{}, and costs {}.",
		sentence(shockTo(both)), s.onAverage(), felled(f.mostFelled()), s.victimsNamed(len(both) == 1), f.cost(f.leader()))
	if rest := missingFrom(f.worst, both); len(rest) > 0 {
		return p.and("{} brings down as many, at less cost.", sentence(shockTo(rest)))
	}
	return p
}

func (s *study) twoLeaders(f findings) (p prose) {
	if len(f.costliest) > 0 {
		which := pick(len(f.costliest) == 1, say("It"), say("That to {}", f.costliest[0]))
		p = say("Losses and failures point to different banks. {} {} brings down {}.", s.costsMost(f), which, felled(f.costliest[0].felled))
	}
	p = p.and("{} brings down the most{}: {}{}. It costs {}.",
		sentence(shockTo(f.worst[:1])), s.onAverage(), felled(f.mostFelled()), s.victimsNamed(true), f.cost(f.leader()))
	if rest := f.worst[1:]; len(rest) > 0 {
		return p.and("{} brings down as many.", sentence(shockTo(rest)))
	}
	return p
}

// keyLoan names a loan without which most of a large cascade would not happen.
func (s *study) keyLoan(f findings) prose {
	const large = 5
	for _, r := range rowsOf(s.Loans) {
		spared, all := r.number("failures_spared"), f.mostFelled().mean
		if r.text("borrower") == f.leader().name && all >= large && 2*spared > all {
			return say("That hangs on one loan: had {} been repaid by {}, {} fewer would fail.", named(r.text("lender")),
				f.leader(), int(spared))
		}
	}
	return nil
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
	return pick(parts == nil, nil, say(" ({})", joinBy(parts, ", ")))
}

func (s *study) harmTested(f findings) prose {
	holds, fails := "The leaders, and the worst shock’s failures, hold", "That depends on the assumptions."
	if f.clear() {
		holds = pick(len(f.costliest) == 0, "This holds", "The all-clear and the leader hold")
		if slices.ContainsFunc(f.checks, func(o outcome) bool { return !o.verdictOn(f.outcome).felled }) {
			fails = "The all-clear depends on the assumptions."
		}
	}
	p := s.tested(f, holds, fails, func(o outcome) prose { return s.harmInstead(f, o) }).and("{}", harmfulTested(f))
	if f.model() == fundingModel {
		p = p.and("{}", s.atMinimums(f))
	}
	if f.is("assets_assumed") && !s.CapitalAssumed && !f.outright() {
		return p.and("It also rests on the assumed total assets, which set what each bank {}repays.",
			pick(f.earnsProfit(), "earns and ", "")).
			and("With the real ones, other banks may lead.")
	}
	return p
}

// harmInstead says how a check differs on whose failure matters, or nothing if it does not.
func (s *study) harmInstead(f findings, o outcome) prose {
	v, parts := o.verdictOn(f.outcome), unshocked(o, f.outcome)
	newlyTied := !s.sampled() && len(o.worst) > len(f.worst)
	switch {
	case v.worst && o.alike(o.mostFelled().mean, f.mostFelled().mean) && !newlyTied:
	case o.clear():
		parts = append(parts, say("no shock brings down {}", o.further()))
	case v.worst:
		same, leads := o.stillLeading(f.worst, byFelled), pick(len(f.worst) > 1, "leads alone", "still leads")
		parts = append(parts, say("{} {}, with {}", same, pick(len(o.worst) > 1, "shares the lead", leads), felled(same.felled)))
	default:
		parts = append(parts, say(pick(f.clear(), "{} brings down {}", "{} leads, with {}"), shockTo(o.worst), felled(o.mostFelled())))
	}
	if !v.costliest && len(o.costliest) > 0 {
		parts = append(parts, say("{} costs the most ({})", shockTo(o.costliest), o.mostLost()))
	}
	return clauses(parts)
}

// harmfulTested gives the range, over the checks, of the shocks that bring down a bank, unless that is unchanged.
func harmfulTested(f findings) prose {
	if f.clear() || !slices.ContainsFunc(f.checks, func(o outcome) bool { return !f.alike(o.harmful.mean, f.harmful.mean) }) {
		return nil
	}
	low := slices.Min(each(f.checks, func(o outcome) float64 { return o.harmful.low }))
	high := slices.Max(each(f.checks, func(o outcome) float64 { return o.harmful.high }))
	return say("The number of shocks that bring down a bank becomes {}.", between(number(low), number(high)))
}
