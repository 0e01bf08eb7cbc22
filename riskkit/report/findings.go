package report

import (
	"math"
	"slices"
)

// findings are all that the page claims, as values. [study.word] puts them into words.
type findings struct {
	outcome             // of the main test
	checks    []outcome // with one assumption changed
	before    []outcome // without the booked losses, or without the cap on exposures
	beside    []outcome // under the credit-funding model, if the main one is the paper's
	minimums  []outcome // under that model, at usual minimums
	values    []outcome // for each date or layer, in order
	alone     []outcome // for each of the dates that the main test adds up
	agreement agreement
}

// An outcome is the headlines of one test. Each list of banks has all that tie, and is empty if its measure is 0.
type outcome struct {
	*test
	worst     []*bank  // whose shocks bring down most, costliest first
	costliest []*bank  // whose shocks cost most
	harmful   estimate // how many shocks bring down a bank
	fragile   []*bank  // that the most shocks bring down
	survivors estimate // how many banks survive every shock to another
	nearest   *bank    // the survivor that loses most of its buffer, or nil if none loses anything
	short     []*bank  // all that lack capital, by how much
	dry       []*bank  // all that lack cash, by how much
	lacking   estimate // the capital that they lack in all
}

func (s *study) findings() findings {
	outcomes := func(kind string) (all []outcome) {
		for _, t := range s.ofKind(kind) {
			all = append(all, t.outcome())
		}
		return all
	}
	f := findings{
		outcome: s.main.outcome(), checks: outcomes("check"), before: outcomes("before"), beside: outcomes("beside"),
		minimums: outcomes("minimum"),
		values:   slices.Concat(outcomes("date"), outcomes("part")), alone: outcomes("alone"),
	}
	f.agreement = agree(f.outcome, slices.Concat(f.beside, outcomes("model")))
	return f
}

func (t *test) outcome() outcome {
	o := outcome{
		test: t, worst: t.leaders(func(b *bank) float64 { return b.standing }), costliest: t.leaders(byLosses),
		harmful: t.estimate("harmful_shocks"),
		fragile: t.leaders(byTimesFelled), lacking: t.estimate("added_capital"),
		survivors: t.estimate("survivors"), dry: t.having(func(b *bank) float64 { return b.lacksCash.mean }),
		// A bank that loses exactly its buffer fails, and so lacks capital, though the amount is 0.
		short: where(t.banks, func(b *bank) bool { return b.lacking > 0 }),
	}
	if t.number("networks") > 1 { // among samples, banks that are close to the leader tie with it
		o.fragile = where(t.having(byTimesFelled),
			func(b *bank) bool { return o.alike(byTimesFelled(b), byTimesFelled(o.fragile[0])) })
	}
	slices.SortStableFunc(o.short, func(a, b *bank) int { return compare(b.lacks.mean, a.lacks.mean) })
	for _, b := range where(t.banks, (*bank).survives) {
		if b.strain() > 0 && (o.nearest == nil || b.strain() > o.nearest.strain()) {
			o.nearest = b
		}
	}
	return o
}

// survives reports whether a bank stands after every shock to another, in every network.
func (b *bank) survives() bool { return b.unshocked == 0 && b.timesFelled.mean == 0 }

// saved lists the banks that survive here, but not in another test.
func (o outcome) saved(other outcome) []*bank {
	return missingFrom(where(o.banks, (*bank).survives), where(other.banks, (*bank).survives))
}

// strain is the share of its buffer that a bank loses to the shock that hits it hardest.
func (b *bank) strain() float64 { return b.worstLoss.mean / b.buffer }

// clear reports whether no shock brings down any bank.
func (o outcome) clear() bool { return len(o.worst) == 0 }

// leader is the bank whose shock is the worst, or if no shock brings down a bank, the costliest.
func (o outcome) leader() *bank { return o.banks[0] }

// contenders are the leader, and any that the samples cannot tell from it.
func (o outcome) contenders() []*bank {
	return pick(o.number("networks") > 1 && !o.clear(), o.worst, o.banks[:1])
}

// mostFelled is how many banks the worst shock brings down.
func (o outcome) mostFelled() estimate { return o.leader().felled }

// leftFailed is how many other banks have failed after the worst shock, with those that fail without it.
func (o outcome) leftFailed() estimate {
	return o.mostFelled().plus(len(missingFrom(o.failedAtStart(), o.banks[:1])))
}

// victims is how many banks do not survive every shock.
func (o outcome) victims() float64 { return float64(len(o.banks)) - o.survivors.mean }

// hasCapital reports whether the capital that the banks lack is known.
func (o outcome) hasCapital() bool { return !math.IsNaN(o.lacking.mean) }

// newlyFailed lists the banks that fail without any shock here, but not in another test.
func (o outcome) newlyFailed(other outcome) []*bank {
	return missingFrom(o.failedAtStart(), other.failedAtStart())
}

// missingFrom lists those of some banks whose names are not among the others.
func missingFrom(banks, others []*bank) []*bank {
	named := map[string]bool{}
	for _, b := range others {
		named[b.name] = true
	}
	return where(banks, func(b *bank) bool { return !named[b.name] })
}

// leads takes the banks that lead another test by some measure. It reports whether they lead this one too, or neither
// test has a leader.
func (o outcome) leads(leaders []*bank, measure func(*bank) float64) bool {
	if len(leaders) == 0 {
		return len(o.leaders(measure)) == 0
	}
	return o.stillLeading(leaders, measure) != nil
}

// stillLeading returns the first of another test's leaders if it leads here too.
// Samples cannot order leaders that tie, so there any of them will do.
func (o outcome) stillLeading(leaders []*bank, measure func(*bank) float64) *bank {
	own := o.leaders(measure)
	for _, b := range first(leaders, pick(o.number("networks") > 1, len(leaders), 1)) {
		if same := o.find(b.name); same != nil && len(own) > 0 && o.alike(measure(same), measure(own[0])) {
			return same
		}
	}
	return nil
}

// A verdict says which findings of the main test another test leaves standing.
type verdict struct{ worst, felled, costliest, fragile, capital bool }

func (o outcome) verdictOn(main outcome) verdict {
	calm := len(o.newlyFailed(main)) == 0
	return verdict{
		worst:     o.leads(main.worst, byFelled),
		felled:    calm && o.alike(o.mostFelled().mean, main.mostFelled().mean),
		costliest: o.leads(main.costliest, byLosses),
		fragile:   calm && o.leads(main.fragile, byTimesFelled) && o.alike(o.victims(), main.victims()),
		capital:   o.alike(o.lacking.mean, main.lacking.mean),
	}
}

// An agreement compares the top of the main ranking with the tops of other models' rankings.
type agreement struct {
	places int     // how many are compared
	own    opinion // the main test's
	others []opinion
}

// An opinion is how one model ranks the shocks.
type opinion struct {
	outcome
	tiedFirst     int     // how many shocks share the first place
	top           []*bank // those that do harm and are within the places compared, however ties are broken
	blind         bool    // it has no such shock, so it cannot tell the worst from the rest
	shared        int     // how many of the main test's top are in this one's
	sameWorst     bool    // it puts one of the main test's contenders first
	sameCostliest bool
}

func agree(main outcome, models []outcome) agreement {
	const most, banksPerPlace = 5, 4 // the top is five places, but no more than a quarter of the banks
	a := agreement{places: max(1, min(most, len(main.banks)/banksPerPlace))}
	opinionOf := func(o outcome) opinion {
		places := o.places(worseFirst)
		top := where(o.banks, func(b *bank) bool { return places[b.name].last <= a.places && byFelled(b)+byLosses(b) > 0 })
		return opinion{
			outcome: o, tiedFirst: places[o.banks[0].name].last, top: top, blind: len(top) == 0,
			shared:        len(a.own.top) - len(missingFrom(a.own.top, top)),
			sameWorst:     slices.ContainsFunc(main.contenders(), func(b *bank) bool { return places[b.name].first == 1 }),
			sameCostliest: o.leads(main.costliest, byLosses),
		}
	}
	a.own = opinionOf(main)
	a.own.shared = len(a.own.top)
	for _, o := range models {
		a.others = append(a.others, opinionOf(o))
	}
	return a
}

// able lists the other models that can tell the worst shocks from the rest.
func (a agreement) able() []opinion { return where(a.others, func(o opinion) bool { return !o.blind }) }
