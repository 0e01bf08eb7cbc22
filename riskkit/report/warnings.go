package report

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// topics head the notes that stand above the findings.
var topics = map[note.Kind]string{
	note.Dates: "Different dates.", note.Assumed: "Assumed.", note.LeftOut: "Left out.", note.Guessed: "Guessed.",
	note.AddedUp: "Added up.",
	note.NoMoney: "Check the amounts.", note.Units: "Check the units.", note.Overlap: "Check the amounts.", note.Names: "Check the names.",
	note.Damaged: "Check the file.",
}

// restated reports whether the page makes a note's point in its own words, with the figures of its tests.
func restated(n note.Note) bool {
	return n.Kind == note.FailedAtStart || n.Kind == note.Profit || n.Kind == note.Reconstructed
}

// warns reports whether a note could change a finding.
func warns(n note.Note) bool {
	return n.Gravity == note.Grave || n.Gravity == note.Notable && (n.Kind == note.LeftOut || n.Kind == note.Guessed)
}

func (s *study) notes() note.List {
	return where(note.Of(s.Assessment).Tidy(), func(n note.Note) bool { return !restated(n) })
}

// footnotes are the notes that are no warnings, and any that the caller has added to the assessment.
func (s *study) footnotes() []string {
	typed := note.Of(s.Assessment).In(note.Go)
	added := where(s.Notes, func(text string) bool { return !slices.Contains(typed, text) })
	return append(slices.DeleteFunc(s.notes(), warns).In(s.voice), added...)
}

// warnings are whatever was assumed, added up or left out, and could change a finding. Faults of the data come first.
func (s *study) warnings(f findings) (all []statement) {
	notes := where(s.notes(), warns)
	slices.SortStableFunc(notes, func(a,
		b note.Note) int {
		return pick(a.Kind == note.Dates, 0, 1) - pick(b.Kind == note.Dates, 0, 1)
	})
	for i, n := range notes {
		text := s.spell(n)
		if i == 0 && n.Kind == note.Dates {
			text = text.and("{}", s.datesAlone(f))
		}
		all = append(all, statement{Topic: pick(topics[n.Kind] == "", "Check this.", topics[n.Kind]), Text: text})
	}
	return append(all, where([]statement{
		{Topic: "Capital is assumed.", Text: s.capitalAssumed()},
		{Topic: "The loans are not known.", Text: s.loansUnknown()},
		{Topic: "Before any shock.", Text: s.beforeAnyShock(f)},
		{Topic: "The profit changes the result.", Text: s.profitDecides(f)},
		{Topic: "The banks are assumed to have no spare cash.", Text: s.cashAssumed(f)},
	}, func(w statement) bool { return w.Text != nil })...)
}

// spell writes a note with its remedies set apart as code.
func (s *study) spell(n note.Note) prose {
	p := say("{}", strings.TrimSuffix(n.Statement(), "."))
	for i, r := range n.Remedies {
		change := code(note.Changes(n.Input, r.Changes, s.voice))
		if i > 0 && r.Purpose == n.Remedies[i-1].Purpose {
			p = say("{}, or {}", p, change)
		} else {
			p = say("{}; {}, {} {}", p, r.Purpose, pick(s.voice == note.Flags, "pass", "use"), change)
		}
		if r.Effect != "" {
			p = say("{} ({})", p, r.Effect)
		}
	}
	return say("{}.", p)
}

// datesAlone says what each of the dates that were added up gives by itself.
func (s *study) datesAlone(f findings) prose {
	if len(f.alone) == 0 {
		return nil
	}
	name := func(o outcome) string { return o.name }
	p := say("The findings below are for their sum, which never stood at one time.")
	if harmed := where(f.alone, func(o outcome) bool { return !o.clear() }); len(harmed) == 0 {
		p = p.and("In {} taken alone, on the same assumptions, no shock brings down another bank.", join(each(f.alone, name)))
	} else {
		p = p.and("Taken alone, the worst shock brings down {}.", join(each(f.alone, func(o outcome) prose {
			return say("{} in {}", felled(o.mostFelled()), o.name)
		})))
	}
	column := f.alone[0].text("each")
	return p.and("To compare them, {}.", s.remedy("--each "+words.Shell(column), "ForEach("+words.Quote(column)+")"))
}

func (s *study) capitalAssumed() prose {
	if !s.CapitalAssumed {
		return nil
	}
	return say("No file gave the banks’ capital, so each is taken to hold {} of its assets, which are made up from its lending. "+
		"The findings describe the pattern of loans, not the strength of the real banks. To give their capital, {}.",
		rate(s.Params.Leverage), s.remedy("--banks FILE", "Files.Banks"))
}

// A record is how a prior did on the 60 synthetic systems of internal/cmd/coverage. It has the share in which the
// samples put the truly worst bank first, and the shares of ranges that held the truth: of losses, for the five
// truly worst banks; of the capital lacking; and of the number of shocks that bring down a bank.
type record struct{ worstFound, losses, capital, harmful float64 }

var records = map[string]record{"uniform": {0.43, 0.89, 0.38, 0.12}, "size": {0.43, 0.66, 0.60, 0.78}}

func (s *study) loansUnknown() prose {
	t := s.main
	if s.Method == "" {
		return nil
	}
	if !s.sampled() {
		return say("The networks that fit the totals could not be sampled. The findings are for one of them, in which every bank " +
			"spreads its loans as evenly as it can. That tends to understate contagion, so an all-clear means little.")
	}
	r := records[t.text("prior")]
	p := say("Each range holds nine in ten of {} that fit the totals, but may well miss the truth.",
		t.estimate("networks").count("sampled network")).
		and("On synthetic core–periphery systems of 60 banks, this method named the truly worst bank in only {} of them.",
			percent(r.worstFound)).
		and("Its ranges held the five worst banks’ losses {} of the time, the capital lacking {}, and the number of harmful shocks {}.",
			percent(r.losses), percent(r.capital), percent(r.harmful))
	if t.text("prior") == "uniform" {
		p = p.and("To do better on the last two and worse on the first, {}.", s.remedy("--prior size", "SizePrior()"))
	}
	p = p.and("To give the large loans, which totals cannot show, {}.", s.remedy("--known FILE", "Files.Known"))
	if enough := 100.0; t.number("networks") < enough { // with fewer, under five networks set each end of a range
		p = p.and("So few networks make the ranges too narrow; {}.", s.remedy("--samples 1000", "Samples(1000)"))
	}
	if limit := t.number("max_exposure"); limit > 0 {
		return p.and("No unknown loan is taken to exceed {} of its lender’s capital.", rate(limit))
	}
	if large := t.estimate("large_loans"); large.high > 0 && !s.CapitalAssumed {
		p = p.and("In a sampled network, {} of the loans exceed 25% of their lender’s capital.", large)
		if !t.is("limit_fits") {
			return p.and("The totals leave no way to keep within that limit.")
		}
		return p.and("If the law forbids that, {}.", s.remedy("--max-exposure 0.25", "MaxExposure(0.25)"))
	}
	return p
}

func (s *study) beforeAnyShock(f findings) (p prose) {
	sure := where(f.banks, func(b *bank) bool { return b.unshocked == 1 })
	insolvent := where(f.banks, (*bank).insolvent)
	losses := s.booksLosses()
	if len(insolvent) > 0 {
		p = say("{} {} insolvent {}, with capital of {}{}.", list(insolvent, 4), pick(len(insolvent) == 1, "is", "are"),
			pick(losses, "once the losses are booked", "already"),
			number(sum(insolvent, func(b *bank) float64 { return b.capital })), pick(len(insolvent) == 1, "", " in all"))
	}
	if afloat := missingFrom(insolvent, f.failedAtStart()); len(afloat) > 0 {
		p = p.and("Only the model’s profit and interest keep {} from counting as failed.", list(afloat, 4))
	}
	if others := missingFrom(sure, insolvent); len(others) > 0 {
		p = p.and("{} {}{} with no shock at all{}.", list(others, 4), pick(p == nil, "", "also "), verb(len(others), "fail"),
			pick(losses, ", once the losses are booked", ""))
	}
	if some := missingFrom(f.failedAtStart(), sure); len(some) > 0 {
		p = p.and("In some networks, {} {} with no shock.", list(some, 4), verb(len(some), "fail"))
	}
	if lost := f.estimate("losses_unshocked"); lost.mean > rounding*f.number("lending") {
		p = p.and("Lenders lose {} with no shock.", lost)
	} else if len(f.failedAtStart()) == 0 {
		return p
	}
	return p.and("The findings count only the failures and losses that a shock adds.{}",
		pick(losses || len(f.failedAtStart()) == 0, "", " Check the balance sheets first."))
}

// cashAssumed speaks up if withdrawals add failures, and no file says what cash the banks have to meet them.
func (s *study) cashAssumed(f findings) prose {
	i := slices.IndexFunc(f.checks, func(o outcome) bool { return o.name == "no withdrawals" })
	if i < 0 || f.is("liquidity_given") || f.checks[i].verdictOn(f.outcome).felled && f.alike(f.checks[i].victims(), f.victims()) {
		return nil
	}
	p := say("So every withdrawal forces a sale at a loss. With cash enough, the worst shock brings down {}, against {}. "+
		"If a column gives their spare cash, {}.",
		felled(f.checks[i].mostFelled()), felled(f.mostFelled()), s.remedy("--banks-column liquidity_surplus=NAME",
			`banks.Column("liquidity_surplus", name)`))
	unused := where(rowsOf(s.Reading), func(r row) bool {
		return r.text("input") == "banks" && r.text("property") == "column" && strings.HasPrefix(r.text("value"), "left out")
	})
	names := where(each(unused, func(r row) string { return r.text("subject") }),
		func(name string) bool { return name != f.text("each") })
	if len(names) > 0 {
		return p.and("These columns were not used: {}.", words.List(names))
	}
	return p
}

func sum(banks []*bank, figure func(*bank) float64) (total float64) {
	for _, b := range banks {
		total += figure(b)
	}
	return total
}

// profitDecides speaks up if any failure is averted by the profit of the paper's model.
func (s *study) profitDecides(f findings) prose {
	i := slices.IndexFunc(f.checks, func(o outcome) bool { return o.name == "no profit" })
	if i < 0 {
		return nil
	}
	without, earned := f.checks[i], f.estimate("external_rate")
	p := say("The model credits each bank with a profit of {} of its debts.", shares(estimate{0, earned.low - 1, earned.high - 1}))
	switch saved := f.saved(without); {
	case len(saved) > 0 && !s.sampled():
		p = p.and("Without it, {} {}{}.", list(saved, 3), verb(len(saved), "fail"), pick(f.victims() > 0, " too", ""))
		if b := saved[0]; b.capital > 0 {
			p = p.and("For {}, the profit is {} of its capital.", b, percent(b.profit/b.capital))
		}
	case without.verdictOn(f.outcome).felled && without.alike(without.harmful.mean, f.harmful.mean) &&
		without.alike(without.victims(), f.victims()):
		return nil
	default:
		p = p.and("Without it, more banks fail.")
	}
	if earned.low != s.Params.ExternalRate || earned.high != s.Params.ExternalRate {
		return p.and("To leave it out, set the balance sheets’ external rates to 1.")
	}
	return p.and("To leave it out, {}.", s.remedy("--external-rate 1", "Params.ExternalRate = 1"))
}
