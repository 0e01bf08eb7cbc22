package riskkit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// spanColumns gives a figure three columns: its own, and the two ends of its range.
func spanColumns(name string, spans ...span) []frame.Column {
	return []frame.Column{
		frame.Floats(name, of(spans, func(s span) float64 { return s.mean })),
		frame.Floats(name+"_low", of(spans, func(s span) float64 { return s.low })),
		frame.Floats(name+"_high", of(spans, func(s span) float64 { return s.high })),
	}
}

// having lists the runs in which a part, capitalOf or hitsOf, was worked out. Slow parts are found only for some runs.
func (t *test) having(part func(*run) *contagion.Capital) []*run {
	return slices.DeleteFunc(slices.Clone(t.runs), func(r *run) bool { return part(r) == nil })
}

func capitalOf(r *run) *contagion.Capital { return r.capital }
func hitsOf(r *run) *contagion.Capital    { return r.hits }

// shocks is the test's rows of Assessment.Shocks.
func (t *test) shocks() *frame.Frame {
	s, short, hit := t.system(nil), t.having(capitalOf), t.having(hitsOf)
	n := s.Net.Size()
	fixed := func(name string, figure func(bank int32) float64) frame.Column {
		return frame.Floats(name, each(n, func(bank int) float64 { return figure(int32(bank)) }))
	}
	over := func(runs []*run, name string, figure func(r *run, bank int) float64) []frame.Column {
		return spanColumns(name, each(n, func(bank int) span {
			return central(of(runs,
				func(r *run) float64 { return figure(r, bank) }))
		})...)
	}
	return frame.New(slices.Concat(
		[]frame.Column{
			frame.Texts("kind", slices.Repeat([]string{t.kind}, n)), frame.Texts("test", slices.Repeat([]string{t.name}, n)),
			frame.Texts("bank", s.Net.Names),
			fixed("capital", func(bank int32) float64 { return s.Sheet(bank).Capital() }), fixed("total_assets", s.Assets),
			fixed("profit", func(bank int32) float64 { return profit(&s.System, int(bank)) }), fixed("buffer", s.Buffer),
			fixed("failed_unshocked", func(bank int32) float64 {
				return share(t.runs,
					func(r *run) bool { return r.calm[int(bank)] })
			}),
		},
		over(t.runs, "brought_down", (*run).felled), over(t.runs, "losses", (*run).cost),
		over(t.runs, "times_brought_down", (*run).timesFelled),
		over(t.runs, "contagion_index", func(r *run, bank int) float64 { return r.Contagion[bank] }),
		over(t.runs, "vulnerability_index", func(r *run, bank int) float64 { return r.Vulnerability[bank] }),
		over(short, "added_capital", func(r *run, bank int) float64 { return r.capital.Added[bank] }),
		over(short, "added_liquidity", func(r *run, bank int) float64 { return r.capital.Liquidity[bank] }),
		[]frame.Column{
			fixed("lacking", func(bank int32) float64 { return share(short, func(r *run) bool { return r.capital.Lacking[bank] }) }),
			t.culprits("worst_counterparty", capitalOf), t.culprits("worst_shock", hitsOf),
		},
		over(hit, "worst_loss", func(r *run, bank int) float64 { return r.hits.WorstLoss[bank] }),
	)...)
}

// share is the part of some items that something is true of, or NaN if there are none.
func share[T any](items []T, is func(T) bool) float64 { return count(items, is) / float64(len(items)) }

func count[T any](items []T, is func(T) bool) (n float64) {
	for _, item := range items {
		if is(item) {
			n++
		}
	}
	return n
}

// culprits names, for each bank, the one whose shock costs it most. That is not known from totals.
func (t *test) culprits(name string, part func(*run) *contagion.Capital) frame.Column {
	banks := t.base.Net.Names
	names := make([]string, len(banks))
	if c := part(t.runs[0]); c != nil && t.subject.method == "" {
		for bank, worst := range c.Worst {
			if worst >= 0 {
				names[bank] = banks[worst]
			}
		}
	}
	return optionalTexts(name, names...)
}

func optionalTexts(name string, values ...string) frame.Column {
	return frame.Texts(name, values).MissingWhere(func(row int) bool { return values[row] == "" })
}

// profit is what the paper's model credits to a bank that is not shocked.
func profit(s *contagion.System, bank int) float64 {
	if !s.Model.IsPaper() {
		return 0
	}
	sheet := s.Sheet(int32(bank))
	return (sheet.Rate - 1) * (sheet.Borrowed + max(sheet.Senior, 0))
}

// summary is the test's row of Assessment.Tests.
func (t *test) summary() *frame.Frame {
	s, short, banks := t.system(nil), t.having(capitalOf), upTo(t.base.Net.Size())
	over := func(runs []*run, name string, figure func(*run) float64) []frame.Column {
		return spanColumns(name, central(of(runs, figure)))
	}
	var floors []*run
	if t.kind == "main" {
		floors = t.searched()
	}
	return frame.New(slices.Concat(
		[]frame.Column{
			frame.Texts("kind", []string{t.kind}), frame.Texts("test", []string{t.name}),
			frame.Texts("model", []string{Model{s.Model}.String()}),
			frame.Ints("networks", []int{len(t.runs)}), frame.Ints("capital_networks", []int{len(short)}),
		},
		over(t.runs, "harmful_shocks", func(r *run) float64 {
			return count(banks,
				func(bank int) bool { return r.felled(bank) > 0 })
		}),
		over(t.runs, "survivors", func(r *run) float64 { return count(banks, r.survives) }),
		over(t.having(hitsOf), "nearest_strain", func(r *run) (most float64) {
			for bank, loss := range r.hits.WorstLoss {
				if r.survives(bank) && loss > 0 {
					most = max(most, loss/s.Buffer(int32(bank)))
				}
			}
			return most
		}),
		over(t.having(hitsOf), "losses_unshocked", func(r *run) float64 { return r.calmLoss }),
		over(short, "banks_raising", func(r *run) float64 {
			return count(r.capital.Lacking,
				func(lacking bool) bool { return lacking })
		}),
		over(short, "added_capital", func(r *run) float64 { return floats.Sum(r.capital.Added) }),
		over(short, "added_liquidity", func(r *run) float64 { return floats.Sum(r.capital.Liquidity) }),
		[]frame.Column{frame.Bools("least", []bool{share(short, func(r *run) bool { return r.capital.Least }) == 1})},
		over(floors, "min_leverage", func(r *run) float64 { return r.floor.ratio }),
		over(floors, "uniform_added_capital", func(r *run) float64 { return r.floor.cost }),
		over(t.runs, "lending", func(r *run) float64 { return r.lending }),
		over(t.runs, "loans", func(r *run) float64 { return float64(r.loans) }),
		over(t.runs, "large_loans", func(r *run) float64 { return float64(r.large) }),
		t.assumptions(),
	)...)
}

// assumptions are the test's terms. Their ranges are over the banks or the loans, and a term that its model lacks is missing.
func (t *test) assumptions() []frame.Column {
	s, none := t.system(nil), trimmed(nil, 0)
	overBanks := func(figure func(int32) float64) span {
		return trimmed(each(s.Net.Size(), func(bank int) float64 { return figure(int32(bank)) }), 0)
	}
	option := func(name string, k *setting[float64]) frame.Column {
		return frame.Floats(name, []float64{k.in(s.settings)}).MissingWhere(func(int) bool { return !k.given(s.settings) })
	}
	rates, called, haircuts, prior := none, none, none, ""
	switch {
	case s.Model.IsPaper():
		rates = overBanks(func(bank int32) float64 { return s.Sheet(bank).Rate })
	case s.Model.Funding:
		called = overLoans(&s.System, withdrawn)
		haircuts = overBanks(func(bank int32) float64 {
			if own := s.Funding.Haircuts; own != nil && !math.IsNaN(own[bank]) {
				return own[bank]
			}
			return s.Funding.Haircut
		})
	}
	if t.subject.method == Bayesian {
		prior = map[bool]string{false: "uniform", true: "size"}[sizePriorSetting.in(s.settings)]
	}
	return slices.Concat(
		[]frame.Column{
			optionalTexts("each", forEachSetting.in(t.subject.asked)), optionalTexts("value", t.subject.value),
			optionalTexts("date", t.subject.dates[0]), optionalTexts("banks_date", t.subject.dates[1]),
			frame.Bools("assets_assumed", []bool{t.subject.assetsAssumed}),
		},
		spanColumns("external_rate", rates), spanColumns("recovery", recoveries(&s.System)),
		[]frame.Column{frame.Floats("external_recovery", []float64{s.Model.ExternalRecovery()})},
		spanColumns("minimum_capital", overBanks(s.Minimum)), spanColumns("withdrawn_share", called),
		spanColumns("haircut", haircuts),
		[]frame.Column{
			frame.Bools("own_minimum", []bool{s.Model.Funding && s.Funding.Minimum != nil}),
			frame.Bools("risk_weighted", []bool{s.Funding.RiskWeighted != nil}),
			frame.Bools("liquidity_given", []bool{s.Funding.Surplus != nil}),
			frame.Bools("saleable_given", []bool{s.Funding.Saleable != nil}),
			option("minimum_ratio", minimumRatioSetting), option("exposure_cap", exposureCapSetting),
			option("max_exposure", maxExposureSetting),
			frame.Ints("target_failures", []int{targetFailuresSetting.in(s.settings)}), optionalTexts("prior", prior),
			frame.Bools("survivors_pass_losses", []bool{s.SurvivorsPassOnLosses()}),
			frame.Bools("limit_fits", []bool{t.subject.limitFits}),
		},
	)
}

// recoveries is the model's parameter of that name, or under credit-funding, the shares of the loans that are recovered.
func recoveries(s *contagion.System) span {
	if !s.Model.Funding {
		return trimmed([]float64{s.Model.Recovery()}, 0)
	}
	return overLoans(s, func(e contagion.Exposure) float64 { return e.Amount - e.Lost })
}

// overLoans is the span of some part of each loan, as a share of it. Its mean is weighted by amount.
func overLoans(s *contagion.System, part func(contagion.Exposure) float64) span {
	out, all := span{0, 1, 0}, 0.0
	for e := range s.Exposures() {
		out, all = span{out.mean + part(e), min(out.low, part(e)/e.Amount), max(out.high, part(e)/e.Amount)}, all+e.Amount
	}
	if all == 0 {
		return span{}
	}
	out.mean /= all
	return out
}
