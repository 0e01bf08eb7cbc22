package report

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func namesOf(banks []*bank) []string {
	return slices.Sorted(slices.Values(each(banks, func(b *bank) string { return b.name })))
}

// An audit holds the findings to the public helpers, and collects the figures that it has confirmed.
type audit struct {
	*rapid.T
	confirmed []float64
}

func (a *audit) figure(what string, got, want float64) {
	a.Helper()
	if a.confirmed = append(a.confirmed, want); !near(got, want) {
		a.Fatalf("%s is %v, but the helpers give %v", what, got, want)
	}
}

func (a *audit) banks(what string, got []*bank, want []string) {
	a.Helper()
	if a.confirmed = append(a.confirmed, float64(len(want))); !slices.Equal(namesOf(got), want) {
		a.Fatalf("%s are %v, but the helpers give %v", what, namesOf(got), want)
	}
}

func (a *audit) that(holds bool, what string) {
	a.Helper()
	if !holds {
		a.Fatalf("it is not true that %s", what)
	}
}

func TestFindingsAreWhatTheHelpersGive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w, a := drawWorld(t), &audit{T: t}
		assessment := must(riskkit.Assess(t.Context(), w.params, riskkit.Files{Loans: csv(w.loans), Banks: w.banks()},
			w.options()...))
		s := newStudy(assessment, note.Flags)
		f, truth := s.findings(), w.recompute(t, true)
		t.Log(w.loans, w.capital, New(assessment))
		a.main(f, truth)
		for _, o := range slices.Concat([]outcome{f.outcome}, f.checks, f.beside, f.minimums) {
			other := w.as(o.test).recompute(t, true)
			a.outcome(o, other)
			a.capital(o, other)
			a.consistent(o)
			a.verdict(o.verdictOn(f.outcome), f, truth, other)
			a.banks("those saved", f.saved(o), where(truth.survivors(),
				func(name string) bool { return !slices.Contains(other.survivors(), name) }))
		}
		for _, o := range append(f.agreement.others, f.agreement.own) {
			if !strings.Contains(o.model(), "-hit") && !strings.Contains(o.model(), "2012") { // in which a shock can spare a bank
				a.opinion(o, f, truth, w.as(o.test).recompute(t, false))
			} else {
				a.confirmed = append(a.confirmed, o.mostFelled().mean, float64(o.tiedFirst), o.leftFailed().mean)
			}
		}
		a.words(s, f, truth)
	})
}

func (a *audit) outcome(o outcome, f facts) {
	worst, felled := f.greatest(f.felled)
	costliest, lost := f.greatest(f.losses)
	fragile, times := f.greatest(f.timesFelled)
	a.banks(o.name+": the worst", o.worst, worst)
	a.banks(o.name+": the costliest", o.costliest, costliest)
	a.banks(o.name+": the fragile", o.fragile, fragile)
	a.banks(o.name+": those failed at the start", o.failedAtStart(), f.those(func(name string) bool { return f.unshocked[name] }))
	a.figure(o.name+": the most brought down", o.mostFelled().mean, felled)
	a.figure(o.name+": the greatest loss", o.mostLost().mean, lost)
	a.figure(o.name+": the harmful shocks", o.harmful.mean, float64(len(f.harmful())))
	a.figure(o.name+": the survivors", o.survivors.mean, float64(len(f.survivors())))
	a.figure(o.name+": those left failed", o.leftFailed().mean,
		felled+float64(len(f.those(func(name string) bool { return f.unshocked[name] && name != o.leader().name }))))
	for _, b := range o.fragile {
		a.figure(o.name+": the times felled", b.timesFelled.mean, times)
	}
}

func (a *audit) capital(o outcome, f facts) {
	a.figure(o.name+": the capital lacking", o.lacking.mean, f.summary.number("added_capital"))
	a.figure(o.name+": the banks that lack it", float64(len(o.short)), f.summary.number("banks_raising"))
	for _, b := range o.short {
		a.figure(b.name+"'s lack", b.lacks.mean, f.lacks[b.name])
		a.that(b.counterparty == f.against[b.name] || o.kind != "main", b.name+" lacks it against "+b.counterparty)
	}
}

// main checks the figures that only the main test has.
func (a *audit) main(got findings, f facts) {
	capital, deficit := 0.0, 0.0
	for _, own := range f.capital {
		capital, deficit = capital+max(0, own), deficit+min(0, own)
	}
	for _, b := range slices.Concat(got.worst, got.costliest) {
		a.figure(b.name+"'s losses", b.losses.mean, f.losses[b.name])
		a.figure(b.name+"'s victims", b.felled.mean, f.felled[b.name])
		a.figure("that share of capital", 100*b.losses.mean/got.capital(), 100*f.losses[b.name]/capital)
		a.confirmed = append(a.confirmed, 100*f.felled[b.name]/float64(len(f.names))) // their share of assets, which are all equal
	}
	strain := func(name string) float64 { return f.worstLoss[name] / (f.worstLoss[name] + f.margin[name]) }
	for _, name := range f.survivors() {
		a.that(f.worstLoss[name] == 0 || got.nearest != nil &&
			strain(name) <= strain(got.nearest.name)+1e-9, name+" is no nearer to failing")
	}
	if b := got.nearest; b != nil {
		a.figure("the nearest bank's loss", b.worstLoss.mean, f.worstLoss[b.name])
		a.figure("its loss from the shock that is named", b.worstLoss.mean, f.lossFrom[[2]string{b.name, b.hardestShock}])
		a.figure("its margin", b.buffer-b.worstLoss.mean, f.margin[b.name])
		a.figure("its share lost", 100*b.worstLoss.mean/b.capital, 100*f.worstLoss[b.name]/f.capital[b.name])
	}
	for _, b := range got.banks {
		a.figure("its profit", 100*b.profit/b.capital,
			pick(f.model.String() == paperModel, 2*(drawnAssets-f.capital[b.name])/f.capital[b.name], 0))
	}
	a.figure("the loss with no shock", got.number("losses_unshocked"), f.calmLoss)
	lacking, uniform := f.summary.number("added_capital"), f.floor.number("added_capital")
	a.figure("the uniform ratio", 100*got.number("min_leverage"), 100*f.floor.number("min_leverage"))
	a.figure("its cost", got.number("uniform_added_capital"), uniform)
	a.confirmed = append(a.confirmed, uniform/lacking, 100*lacking/capital, -deficit, float64(len(f.names)), float64(len(f.names)-1))
}

func (a *audit) verdict(v verdict, main findings, truth, other facts) {
	still := func(leaders []*bank, values map[string]float64) bool {
		now, _ := other.greatest(values)
		return len(leaders)+len(now) == 0 || len(leaders) > 0 && slices.Contains(now, leaders[0].name)
	}
	a.that(v.worst == still(main.worst, other.felled), "the verdict on the worst shock is right")
	a.that(v.costliest == still(main.costliest, other.losses), "the verdict on the costliest shock is right")
	a.that(!v.capital || near(truth.summary.number("added_capital"), other.summary.number("added_capital")),
		"capital that holds is the same")
	a.that(!v.fragile || slices.Equal(truth.survivors(), other.survivors()), "fragility that holds has the same survivors")
}

func (a *audit) opinion(o opinion, main findings, truth, f facts) {
	a.outcome(o.outcome, f)
	places := main.agreement.places
	a.banks(o.name+": the top", o.top, f.top(places))
	a.figure(o.name+": the ties for first", float64(o.tiedFirst),
		float64(len(f.those(func(name string) bool { return f.place(name).first == 1 }))))
	a.figure(o.name+": the top shared", float64(o.shared),
		float64(len(where(truth.top(places), func(name string) bool { return slices.Contains(f.top(places), name) }))))
	a.that(o.sameWorst == (f.place(main.banks[0].name).first == 1), o.name+" is said to agree only if it does")
	a.that(o.blind || 2*o.tiedFirst <= len(f.names), o.name+" does not count if it ties most banks")
}

// consistent wants no finding of one test to contradict another.
func (a *audit) consistent(o outcome) {
	sound := len(o.failedAtStart()) == 0
	a.that(o.clear() == (o.harmful.mean == 0) && o.clear() == (len(o.fragile) == 0), "a shock does harm just if a bank is fragile")
	a.that((o.clear() && sound) == (len(o.short)+len(o.dry) == 0), "something is lacking just if a bank fails")
	a.that(o.mostFelled().mean <= o.victims(), "no shock brings down a survivor")
	a.that(!slices.ContainsFunc(o.short, (*bank).survives), "no survivor lacks capital")
	a.that(o.kind != "main" || o.nearest == nil || o.nearest.survives() && o.nearest.strain() <= 1, "the nearest survivor survives")
}

var (
	figures   = regexp.MustCompile(`[<>]?\d[\d,]*(\.\d+)?(e-\d+)?`)
	constants = strings.NewReplacer("10% less", "", "profit of 2%", "", "--external-rate 1", "", "DebtRank of 2012", "",
		"only 50% of a full", "",
		"4.5% of risk", "", "At 10.5%", "")
	counts = regexp.MustCompile(`\d+ others?|\d+ fewer would|(Of|all) \d+ (other )?models|\d+ (ranks?|finds?) |(Its|Their) \d+ worst shocks include \d+( to \d+)? of the \d+`)
)

// words wants every number in the sentences to be one that was confirmed, and no all-clear beside a failure.
func (a *audit) words(s *study, f findings, truth facts) {
	for _, statement := range slices.Concat([]statement{{Text: s.beforeAnyShock(f)}, {Text: s.profitDecides(f)},
		{Text: s.cashAssumed(f)}}, s.word(f)) {
		text := counts.ReplaceAllString(constants.Replace(statement.Text.and("{}", statement.Tested).String()), "")
		for _, figure := range figures.FindAllString(text, -1) {
			a.that(slices.ContainsFunc(a.confirmed, func(x float64) bool {
				return slices.ContainsFunc([]float64{x, x * (1 + 1e-7), x * (1 - 1e-7)}, func(x float64) bool {
					written := []string{number(x), rough(x), percent(x / 100), ratio(x / 100)}
					return slices.Contains(written, strings.TrimSuffix(figure, ",")) || slices.Contains(written, figure+"%")
				})
			}), figure+" is confirmed, in: "+text)
		}
		for _, fault := range []string{"NaN", "Inf", missing + " ", "  ", " .", " ,", "..", "{}", " 1 banks", "()"} {
			a.that(!strings.Contains(statement.Text.and("{}", statement.Tested).String(), fault), "there is no "+fault+" in: "+text)
		}
	}
	for _, r := range rowsOf(s.Loans) {
		a.that(r.number("failures_spared") <= truth.felled[r.text("borrower")]+float64(len(f.failedAtStart())),
			"a loan spares no more banks than fail")
	}
	harm, allClear := s.harm(f), len(truth.harmful()) == 0
	a.that(strings.Contains(harm.String(), "no single shock") == allClear, "the all-clear is given just if it is true")
	a.that(!allClear || strings.HasPrefix(harm.String(), "If ") &&
		strings.Contains(harm.String(), "profit") == f.earnsProfit(), "an all-clear names its assumptions")
	allowed := namesOf(slices.Concat(f.worst, f.costliest))
	for _, span := range harm {
		a.that(!span.Bank || slices.Contains(allowed, span.Text) ||
			slices.Contains(truth.victims[f.banks[0].name], span.Text), span.Text+" is a leader or a victim")
	}
}
