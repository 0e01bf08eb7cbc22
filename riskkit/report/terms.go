package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

const (
	paperModel   = "paper"
	fundingModel = "credit-funding"
)

func (t *test) model() string { return t.text("model") }

// outright reports whether the model's shock takes a bank's capital. Its results then do not depend on total assets.
func (t *test) outright() bool {
	return t.model() == "cascade" || t.model() == fundingModel || strings.HasPrefix(t.model(), "debtrank")
}

// earnsProfit reports whether the model credits any bank with a profit.
func (t *test) earnsProfit() bool {
	return slices.ContainsFunc(t.banks, func(b *bank) bool { return b.profit > 0 })
}

func (t *test) hasMinimum() bool { return t.number("minimum_capital_high") > 0 }

func (t *test) withdraws() bool { return t.number("withdrawn_share_high") > 0 }

// terms are the assumptions that stand under the title.
func (s *study) terms() []statement {
	t := s.main
	terms := []statement{
		{Topic: "Data", Text: s.data()}, {Topic: "Model", Text: s.modelAndShock()}, {Topic: "A bank fails", Text: s.failure(t)},
		{Topic: "Recovered", Text: s.recovered(t).and("{}", s.unusedColumns())}, {Topic: "Profit", Text: s.profit()},
	}
	if t.model() == fundingModel {
		terms = append(terms, statement{Topic: "Funding", Text: s.funding(t)})
	}
	var whatIf prose
	for _, before := range s.ofKind("before") {
		if before.name == "no losses" {
			whatIf = whatIf.and("Losses of {} are booked before the shocks.", number(booked(before, t)))
		} else {
			whatIf = whatIf.and("Each loan is first repaid in cash down to {} of its lender’s capital.",
				rate(t.number("exposure_cap")))
		}
	}
	if whatIf != nil {
		terms = append(terms, statement{Topic: "What if", Text: whatIf})
	}
	checks := each(s.ofKind("check"), s.condition)
	return append(terms, statement{Topic: "Checks",
		Text: say("Each finding is rerun {}.", joinBy(checks, pick(len(checks) > 2, ", and ", " and ")))})
}

// booked is the capital that the banks have lost between two tests.
func booked(before, after *test) (loss float64) {
	for _, b := range before.banks {
		loss += b.capital
	}
	for _, b := range after.banks {
		loss -= b.capital
	}
	return loss
}

func (s *study) data() prose {
	t := s.main
	var p prose
	switch loans, banks, value := t.text("date"), t.text("banks_date"), t.text("value"); {
	case loans != "" && banks != "" && loans != banks:
		p = say("{} of {}, and balance sheets of {}.", pick(s.Method == "", "Loans", "Totals"), loans, banks)
	case loans != "" && banks == "" && !s.CapitalAssumed && s.Method == "":
		p = say("Loans of {}; the balance sheets give no date.", loans)
	case loans == "" && banks != "" && s.Method == "":
		p = say("Balance sheets of {}; the loans give no date.", banks)
	case cmp.Or(loans, banks) != "":
		p = say("As of {}.", cmp.Or(loans, banks))
	case value != "" && s.byDate():
		p = say("As of {}.", value)
	default:
		p = say("The files give no date.")
	}
	if value := t.text("value"); value != "" && !s.byDate() {
		p = p.and("Only the rows whose {} is {}.", t.text("each"), words.Quote(value))
	}
	p = p.and("{} have lent each other {}{}, {}.", words.Count(len(t.banks), "bank"), t.estimate("lending"),
		pick(math.IsNaN(t.number("exposure_cap")), "", " after the cap"),
		pick(s.Method == "", "in "+t.estimate("loans").count("loan"), "but who lent to whom is not known"))
	p = p.and("Their capital is {}{}{}.", number(t.capital()), pick(s.booksLosses(), " after the losses", ""),
		pick(slices.ContainsFunc(t.banks, (*bank).insolvent), ", not counting any that is negative", ""))
	if t.is("assets_assumed") {
		p = p.and("Where a bank’s total assets are not given, its loans are taken to be {} of them, "+
			"or less if its funding is greater.", rate(1-s.Params.Liquidity))
	}
	return p.and("{}", s.unit())
}

func (b *bank) insolvent() bool { return b.capital < -rounding*b.assets }

func (s *study) booksLosses() bool {
	return slices.ContainsFunc(s.ofKind("before"), func(t *test) bool { return t.name == "no losses" })
}

// byDate reports whether the values that are compared are dates.
func (s *study) byDate() bool { return len(s.ofKind("date")) > 0 }

// unit is the unit of money that the first file states, unless its amounts were scaled.
func (s *study) unit() string {
	facts := rowsOf(s.Reading)
	own := where(facts, func(r row) bool { return r.text("input") == facts[0].text("input") })
	units := where(own, func(r row) bool { return r.text("property") == "unit" && r.text("value") != "not stated" })
	scaled := slices.ContainsFunc(own, func(r row) bool {
		return r.text("property") == "flags" &&
			strings.Contains(r.text("value"), "-scale ")
	})
	if len(units) != 1 || scaled {
		return "Amounts are in the unit of the input."
	}
	return "The unit of amounts is: " + units[0].text("value") + "."
}

func (s *study) modelAndShock() prose {
	model, part := pick(s.main.model() == fundingModel, "Credit-funding, after the models of the IMF and the ECB",
		s.Model.Title()), pick(s.Severity == 1, "all", rate(s.Severity)+" of")
	shock := "loses " + part + " its assets outside the network"
	switch {
	case s.main.model() == paperModel:
		model, shock = "That of Smerlak, Stoll, Gupta and Magdanz (2015)", "loses "+part+" its investment outside the network"
	case s.main.outright():
		shock = pick(s.Severity == 1, "defaults", "loses "+part+" its capital")
	}
	return say("{}{}. Each bank in turn is shocked: it {}. Shocks to several at once are not tested.", names.Printable(model),
		pick(s.sales(), ", with fire sales", ""), shock)
}

// unusedColumns repeats the note, if there is one, that only the credit-funding model would use some columns.
func (s *study) unusedColumns() (p prose) {
	for _, n := range s.notes() {
		if n.Kind == note.Unused && n.Input == "" && len(n.Remedies) > 0 {
			p = p.and("{}", n.Statement())
		}
	}
	return p
}

// failure says when a bank counts as failed.
func (s *study) failure(t *test) prose {
	p := say("When its losses use up all its capital{}.", pick(t.earnsProfit(), " and its profit", ""))
	switch ratio := t.number("minimum_ratio"); {
	case !t.hasMinimum():
		p = p.and("No regulatory minimum applies{}.",
			pick(t.model() == fundingModel && t.is("risk_weighted"), say("; to set one, {}", s.minimumRemedy()), nil))
	case !t.is("own_minimum"):
		p = say("When its capital falls to {} of its risk-weighted assets.", rate(ratio))
	case ratio > 0:
		p = say("When its capital falls to the minimum in its balance sheet, or without one, "+
			"to {} of its risk-weighted assets.", rate(ratio))
	default:
		p = say("When its capital falls to the minimum in its balance sheet.")
	}
	if t.model() == paperModel && t.is("survivors_pass_losses") {
		return p.and("One with illiquid assets can default on its debts well before that.")
	}
	if t.withdraws() && t.is("saleable_given") {
		return p.and("It also fails if it cannot raise the cash that is withdrawn.")
	}
	return p
}

func (s *study) minimumRemedy() prose {
	return s.remedy("--minimum-ratio SHARE", "MinimumRatio(share)")
}

// remedy spells an option for whoever made the report.
func (s *study) remedy(flags, inGo string) prose {
	return say(pick(s.voice == note.Flags, "pass {}", "use {}"), code(pick(s.voice == note.Flags, flags, inGo)))
}

// shares writes a term that may differ among loans or banks.
func shares(e estimate) string { return between(rate(e.low), rate(e.high)) }

// recovered says what the lenders to a failed bank get back.
func (s *study) recovered(t *test) prose {
	var p prose
	switch recovery := t.estimate("recovery"); t.model() {
	case paperModel:
		p = say("Whatever a defaulting bank has left after paying all its outside creditors.")
	case "eisenberg-noe":
		p = say("All that a failed bank has left, shared equally with its outside creditors, at no cost.")
	case "rogers-veraart":
		p = say("{} of a failed bank’s outside assets and {} of its loans, shared among all its creditors.",
			rate(t.number("external_recovery")), rate(recovery.mean))
	case "cascade", fundingModel:
		if !recovery.exact() {
			return say("From {} to {} of a loan to a failed bank, as the file gives, and {} on average.", percent(recovery.low),
				percent(recovery.high), percent(recovery.mean))
		}
		return say("{} a loan to a failed bank.", pick(recovery.mean == 0, "Nothing on", rate(recovery.mean)+" of"))
	case "debtrank", "debtrank-single-hit", "debtrank-2012":
		return say("Nothing from a failed bank. Before that, its debt is marked down by the share of its capital that it has lost.")
	case "merton":
		p = say("{} of what a failed bank has left. Its debt is marked down before it fails, by the chance that it will.",
			rate(recovery.mean))
	case "black-cox":
		return say("{} of a loan to a failed bank. Its debt is marked down before it fails, by the chance that it will.",
			rate(recovery.mean))
	default:
		p = say("What the model’s own rule gives.")
	}
	if shocked := s.shocked(); s.Method == "" && s.main.banks[0].losses.mean > 0 {
		return p.and("After its own shock, {} repays {}.", named(shocked.text("bank")),
			pick(shocked.number("repaid_share") == 0, "nothing", percent(shocked.number("repaid_share"))))
	}
	return p
}

func (s *study) profit() prose {
	t := s.main
	if t.model() != paperModel {
		return say("None, and loans bear no interest.")
	}
	rates, interest := t.estimate("external_rate"), s.Params.InterbankRate-1
	p := say("Each bank earns {} of its debts", shares(estimate{0, rates.low - 1, rates.high - 1}))
	if typical := medianProfit(t); rates.low == 1 && rates.high == 1 {
		p = say("None")
	} else if typical > 0 {
		p = say("{}, which for the median bank is {} of its capital", p, percent(typical))
	}
	if interest == 0 {
		return say("{}. Loans bear no interest.", p)
	}
	return say("{}. Loans bear interest of {}, which losses include.", p, rate(interest))
}

// medianProfit is the median of profit over capital, among the banks that have capital.
func medianProfit(t *test) float64 {
	shares := each(where(t.banks, func(b *bank) bool { return b.capital > rounding*b.assets }),
		func(b *bank) float64 { return b.profit / b.capital })
	if slices.Sort(shares); shares == nil {
		return math.NaN()
	}
	return (shares[len(shares)/2] + shares[(len(shares)-1)/2]) / 2
}

func (s *study) funding(t *test) prose {
	if !t.withdraws() {
		return say("None is withdrawn; to have failed lenders call in their loans, {}.",
			s.remedy("--withdrawn-share SHARE", "WithdrawnShare(share)"))
	}
	return say("A failed bank calls in {} of each loan. Its borrowers {}sell assets at a discount of {}{}. "+
		"Losses include those on the sales.", shares(t.estimate("withdrawn_share")),
		pick(t.is("liquidity_given"), "use their spare cash, and then ", "are taken to have no spare cash, and "),
		shares(t.estimate("haircut")),
		pick(t.is("saleable_given"), "", ", without limit"))
}
