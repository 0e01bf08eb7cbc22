package report

import (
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
		all = append(all, s.beside(f, o))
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
	return say("a shock to {}", joinBy(abridged(banks, 2, "one of "), " or "))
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
		terms = append(terms, pick(terms == nil, "the banks", "they")+" hold the assumed capital")
	}
	if overturned := func(o outcome) bool { return o.name == "less recovered" && !o.clear() }; !f.earnsProfit() &&
		slices.ContainsFunc(checks, overturned) ||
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
	return say("if {}", join(append(terms,
		pick(f.hasMinimum(), "a bank fails only at the minimum given", "a bank fails only when it has nothing left"))))
}

// further returns the words for a bank that a shock brings down: "a further bank" if some fail without any shock.
func (o outcome) further() string {
	return pick(len(o.failedAtStart()) > 0, "a further bank", "another bank")
}

// condition names a check as the opening of a sentence.
func (s *study) condition(check *test) string {
	switch {
	case check.name == "no profit":
		return "without the profit"
	case check.name == "no withdrawals":
		return "with no funding withdrawn"
	case check.name == "less capital":
		return "with 10% less capital" + pick(check.hasMinimum(), " above the minimum", "")
	case s.main.model() == paperModel:
		return "with nothing recovered" + pick(s.main.earnsProfit(), " and no profit", "")
	}
	return "with half as much recovered"
}

// tested says what becomes of a finding under the checks. For each check, instead says what it finds in place of the
// finding, or returns nil if the finding holds. Checks that find the same thing share a sentence. The text opens with
// the words in holds if the finding survives any check, and otherwise with those in fails.
func (s *study) tested(f findings, holds, fails string, instead func(outcome) prose) (p prose) {
	var found []prose
	conditions := map[string][]string{}
	for _, o := range f.checks {
		text := instead(o)
		if conditions[text.String()] = append(conditions[text.String()], s.condition(o.test)); text != nil &&
			len(conditions[text.String()]) == 1 {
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
