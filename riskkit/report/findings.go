package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

type finding struct {
	Topic   string
	Text    prose
	Warning bool
}

func (s *study) subject() string {
	loans := s.Network.String() + ", worth " + number(s.loans) + " in all."
	if s.Method != "" {
		loans = fmt.Sprintf("%s that have lent each other %s in all. Who lent to whom is not known, and is reconstructed from their totals.", words.Count(len(s.banks), "bank"), number(s.loans))
	}
	part := pick(s.Severity == 1, "all", percent(s.Severity)+" of")
	model, shock := "the "+s.Model.Title()+" model", part+" its assets outside the network"
	switch name := s.Model.String(); {
	case s.isPaper():
		model, shock = "the model of Smerlak, Stoll, Gupta and Magdanz (2015)", pick(s.Severity == 1, "its whole", part+" its")+" investment outside the network"
	case name == "cascade", strings.HasPrefix(name, "debtrank"):
		model, shock = pick(name == "cascade", "a default cascade", s.Model.Title()), part+" its capital"+pick(s.Severity == 1, " and defaults", "")
	}
	return fmt.Sprintf("%s Each bank in turn is shocked: it loses %s. Losses spread by %s%s. %s", loans, shock, model, pick(s.sales(), ", with fire sales", ""), s.unit())
}

func (s *study) isPaper() bool { return s.Model.String() == riskkit.PaperModel().String() }

// unit is that of the first file, unless it was scaled.
func (s *study) unit() string {
	facts := rowsOf(s.Reading)
	first := where(facts, func(r row) bool { return r.text("input") == facts[0].text("input") })
	units := where(first, func(r row) bool { return r.text("property") == "unit" && r.text("value") != "not stated" })
	if len(units) != 1 || slices.ContainsFunc(first, func(r row) bool { return r.text("property") == "flags" && strings.Contains(r.text("value"), "-scale ") }) {
		return "Amounts are in the unit of the input."
	}
	return "The unit of amounts is: " + units[0].text("value") + "."
}

func (s *study) sales() bool { return slices.Contains(s.Stress.Names(), "price_losses") }

func (s *study) findings() (found []finding) {
	if failed := s.failedUnshocked(); len(failed) > 0 {
		found = append(found, finding{"Before any shock.", say("{} {} with no shock at all, and so {} among the failures after every shock. Check the balance sheets first.",
			list(failed, 4), pick(len(failed) == 1, "fails", "fail"), pick(len(failed) == 1, "counts", "count")), true})
	}
	if s.CapitalAssumed {
		found = append(found, finding{"Capital is assumed.", say("No file gave the banks’ capital, so each is taken to hold {} of its assets. The findings describe the pattern of loans, not the strength of the real banks.",
			percent(s.Params.Leverage)), true})
	}
	if s.Method != "" && !s.sampled {
		found = append(found, finding{"The loans are a guess.", say("The networks that fit the totals could not be sampled, for the reason in the notes. The findings are for one of them, in which every bank spreads its loans as evenly as it can. That tends to understate contagion."), true})
	}
	found = append(found, finding{Topic: "Whose failure matters.", Text: s.whoMatters()}, finding{Topic: "Who is fragile.", Text: s.whoIsFragile()},
		finding{Topic: "What capital would contain it.", Text: s.whatCapital()})
	return append(found, finding{Topic: "How sure this is.", Text: s.howSure()})
}

func (s *study) whoMatters() prose {
	worst, harmful := s.worst(), s.harmful()
	switch {
	case len(harmful) == 0 && s.harm(worst) == 0:
		return say("No shock to a single bank brings down another, or costs {} anything.", pick(s.sales(), "another", "its lenders"))
	case len(harmful) == 0:
		return say("No shock to a single bank brings down another{}. {} that to {}: lenders lose {}{}.", pick(s.sampled, " in any of the sampled networks", ""),
			pick(s.tiedAtTheTop(), "None is costlier than", "The costliest is"), worst, s.cost(), pick(s.sampled, ", on average", ""))
	}
	lead := say(pick(s.tiedAtTheTop(), "No shock does more harm than that to {}", "A shock to {} does the most harm"), worst)
	failures := worst.number(s.measure("failures"))
	if s.sampled && len(s.banks) > 2 { // the totals of two banks leave only one network
		return say("{}. Over the networks that fit the totals, it leaves {} of the other {} banks failed on average, and {} in at least nine networks out of ten. Lenders lose {}.{}",
			lead, fixed(failures), words.Number(len(s.banks)-1), interval(worst, "failures"), s.cost(), s.runnersUp(harmful))
	}
	failed := pick(len(s.banks) == 2, "the other bank", number(failures)+" of the other "+words.Number(len(s.banks)-1)+" banks")
	return say("{}: it leaves {} failed, and lenders lose {}.{}", lead, failed, s.cost(), s.runnersUp(harmful)).
		and("In all, {} of the {} shocks {} {} bank failed.", words.Number(len(harmful)), words.Number(len(s.banks)), pick(len(harmful) == 1, "leaves", "leave"), pick(s.further() == "", "another", "a further"))
}

// cost is what lenders lose after the worst shock, and what all banks lose on their holdings.
func (s *study) cost() string {
	losses := s.worst().number(s.measure("losses"))
	cost := "nothing"
	if losses > 0 {
		// Only the paper's model has interest, by which a loss can exceed the loan.
		cost = number(losses) + pick(losses > s.loans*(1+rounding), " with interest", "") + ", or " + percent(losses/s.loans) + " of all interbank lending"
	}
	if prices := s.worst().number("price_losses"); prices > 0 {
		cost += ", while fire sales cost the banks " + number(prices)
	}
	return cost
}

func (s *study) runnersUp(harmful []row) prose {
	column := s.measure("failures")
	next := where(harmful, func(r row) bool { return r.text("bank") != s.worst().text("bank") })
	tied := where(next, func(r row) bool { return r.number(column) == s.worst().number(column) })
	count := func(r row) string { return pick(s.sampled, fixed, number)(r.number(column)) }
	switch {
	case len(tied) > 0:
		return say(" As many banks fail after a shock to {}.", list(tied, 3))
	case len(next) == 1:
		return say(" Next comes {}, with {}.", next[0], count(next[0]))
	case len(next) > 1:
		return say(" Next come {}, with {}, and {}, with {}.", next[0], count(next[0]), next[1], count(next[1]))
	}
	return nil
}

func interval(r row, measure string) string {
	return between(number(r.number(measure+"_low")), number(r.number(measure+"_high")))
}

func (s *study) whoIsFragile() prose {
	fragile, column := s.fragile(), s.measure("times_failed")
	if len(fragile) == 0 {
		p := say("No {}bank fails because of a shock to another.", s.further())
		if hit := s.bruised(); len(hit) > 0 && shareLost(hit[0]) > 0 {
			return p.and("After the worst shock{}, the hardest hit is {}, which loses {} of its capital.", pick(s.Method != "", ", in one reconstructed network", ""), hit[0], percent(shareLost(hit[0])))
		}
		return p
	}
	most := fragile[0].number(column)
	first := where(fragile, func(r row) bool { return r.number(column) == most })
	p := say("{} {} most often: after {} of the {} shocks to other banks{}.", list(first, 3), pick(len(first) == 1, "fails", "fail"),
		pick(s.sampled, fixed, number)(most), words.Number(len(s.banks)-1), pick(s.sampled, ", on average", ""))
	if len(s.banks) == 2 {
		return say("{} {} after a shock to the other bank.", list(first, 2), pick(len(first) == 1, "fails", "each fail"))
	}
	safe := len(s.banks) - len(fragile) - len(s.failedUnshocked())
	if safe == 0 {
		return p.and("Every {}bank can be brought down by a shock to another{}.", s.further(), pick(s.sampled, ", in at least one sampled network", ""))
	}
	return p.and("Of the {} banks, {} {} every shock to another{}.", words.Number(len(s.banks)), words.Number(safe), pick(safe == 1, "survives", "survive"), pick(s.sampled, " in every sampled network", ""))
}

// further sets the banks apart from those that fail without any shock, if there are any.
func (s *study) further() string { return pick(len(s.failedUnshocked()) > 0, "further ", "") }

func (s *study) whatCapital() prose {
	if len(s.capital) == 0 {
		return say(pick(s.sales(), "It is not computed with fire sales.", "This model has no such figure, because more capital can add failures under it."))
	}
	first := s.capital[0]
	goal := "no single shock would leave another bank failed"
	if target := int(first.number("target_failures")); target > 0 {
		goal = "no single shock would leave more than " + words.Count(target, "other bank") + " failed"
	}
	least, added := first.number("min_leverage"), first.number("added_capital")
	differs := func(r row) bool { return ratio(r.number("min_leverage")) != ratio(least) }
	if len(s.capital) > 1 && (added == 0 || math.IsNaN(least) || slices.ContainsFunc(s.capital, differs)) {
		return s.capitalRange(goal)
	}
	switch {
	case math.IsNaN(least):
		return say("No ratio of capital to assets below 100% ensures that {}. The shock that cannot be contained is that to {}.", goal, row{"bank": first["shocked_bank"]})
	case added == 0:
		return say("None needs to be added: as things stand, {}.", goal)
	}
	return say("If every bank held capital of at least {} of its assets, {}. To get there the banks must raise {}{}.{}", ratio(least), goal, number(added), shareOfCapital(added, first),
		pick(len(s.capital) > 1, " That holds in each of the reconstructed networks that were tried.", ""))
}

func shareOfCapital(added float64, r row) string {
	if r.number("capital") <= 0 {
		return ""
	}
	return ", which is " + percent(added/r.number("capital")) + " of what they have"
}

func (s *study) capitalRange(goal string) prose {
	if len(where(s.capital, func(r row) bool { return r.number("added_capital") != 0 })) == 0 {
		return say("None needs to be added in any of the {} reconstructed networks that were tried: as things stand, {}.", len(s.capital), goal)
	}
	p := say("It depends on the unknown loans. The aim is that {}.", goal)
	for _, r := range s.capital {
		switch network, added := methodPhrase[riskkit.Method(r.text("network"))], r.number("added_capital"); {
		case math.IsNaN(r.number("min_leverage")):
			p = p.and("{}, no ratio below 100% is enough.", network)
		case added == 0:
			p = p.and("{}, the banks have enough.", network)
		default:
			p = p.and("{}, it takes capital of {} of assets, or {} more.", network, ratio(r.number("min_leverage")), number(added))
		}
	}
	return p
}

var methodPhrase = map[riskkit.Method]string{
	riskkit.Bayesian:   "In one sampled network",
	riskkit.MaxEntropy: "With the loans spread evenly",
	riskkit.MinDensity: "With as few loans as possible",
}

func (s *study) howSure() (p prose) {
	worst := s.worst()
	if s.sampled {
		sure := where(s.banks, func(r row) bool { return r.number("worst_five") >= 0.9 })
		p = say("The chance that the shock to {} is among the five worst is {}, if the assumptions about the unknown loans hold.", worst, percent(worst.number("worst_five")))
		if len(s.banks) <= 5 {
			p = say("The loans are unknown, so every figure rests on assumptions about them.")
		} else if len(sure) == 0 {
			p = p.and("No bank’s chance reaches 90%, so the totals alone do not settle the ranking.")
		}
		p = append(p, span{Text: " "})
	}
	others := where(s.models[1:], func(r row) bool { return !math.IsNaN(r.number("rank_correlation")) })
	if len(others) == 0 {
		return append(p, say("The ranking cannot be compared with another model’s, since the shocks all tie or no other model could run.")...)
	}
	places := pick(len(s.banks) >= 20, 5, 1)
	agree := where(others, func(r row) bool { return r.number("rank_of_worst") <= float64(places) })
	failures := descending(s.models, func(r row) float64 { return r.number("failures") })
	most, least := failures[0], failures[len(failures)-1]
	p = append(p, say("{} {} {}.", s.modelsThatRank(len(agree), len(others)), worst, pick(places == 1, "first", "among the five worst"))...)
	if most.number("failures") == least.number("failures") {
		return p.and("Under every model, the worst shock leaves {} failed.", otherBanks(int(most.number("failures"))))
	}
	return p.and("The number of failures after the worst shock runs from {} ({}) to {} ({}).",
		number(least.number("failures")), names.Value(least.text("model")), number(most.number("failures")), names.Value(most.text("model")))
}

// modelsThatRank starts the sentence that says how many of the other models agree.
func (s *study) modelsThatRank(agree, all int) string {
	able := "can tell the shocks apart" + pick(s.Method != "", " in one reconstructed network", "")
	if all == 1 {
		return "Only one other model " + able + ", and it " + pick(agree == 1, "also ranks", "does not rank")
	}
	some := words.Number(agree)
	switch agree {
	case 0:
		some = "none"
	case all:
		some = pick(all == 2, "both", "all")
	}
	return fmt.Sprintf("Of %d other models that %s, %s %s", all, able, some, pick(agree <= 1, "ranks", "rank"))
}
