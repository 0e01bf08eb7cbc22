package contagion

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/model"
)

// A Model is a rule for the value of a bank's debt. The zero Model is the
// paper's. In all the others, external and interbank creditors rank equally.
type Model struct {
	Name     string
	title    string
	Err      error // a parameter out of range
	DebtRank bool  // whether stress tests report a DebtRank score
	Once     bool  // whether each bank passes on its distress only once
	Funding  bool  // whether it is the credit-funding model

	// A model says how a bank's cut rises with its loss in one of two ways. A line is straight,
	// so it can be solved exactly. A rule gives the value of the debt, and may be any curve.
	line func(b book) clearing.Terms
	rule model.Rule
	// slope lets the solver leap along a rule. A user's rule has none, since its shape is unknown.
	slope slopeBound

	externalRecovery float64 // the share of a defaulting bank's external assets that its creditors get

	// recovery is the model's parameter of that name, or for Rogers–Veraart, that on interbank assets.
	recovery float64
	// unrecovered is the share that the credit-funding model takes off the recovery of every loan.
	unrecovered float64
	// halved makes the same model with half of each recovery. It is nil if the model has none.
	halved func() Model

	outright   bool // the full shock takes the bank's equity, not its external assets
	pays       bool // the value is a payment, so anything short of 1 is a default
	capped     bool // a loan counts for no more than its lender's equity
	atMaturity bool // a bank cannot default before its debt matures, whatever that debt is worth now
	volatility bool // the rule needs each bank's volatility
}

// A book is a bank's position after the shock, with its loans at face value.
type book struct {
	model.Position
	tie    float64 // amounts closer than this are equal
	fail   float64 // the loss that leaves it no equity, or none above its minimum
	taken  float64 // the equity that the shock took, without the rounding of the far larger assets
	spared bool    // it starts with no equity, and the shock has not touched it
}

// IsPaper reports whether m is the paper's model.
func (m Model) IsPaper() bool { return m.line == nil && m.rule == nil }

// SharesAll reports whether m is the Eisenberg–Noe model, in which a default destroys nothing.
func (m Model) SharesAll() bool { return m.pays && m.recovery == 1 && m.externalRecovery == 1 }

// marksDown reports whether a bank's debt loses value as its losses grow, even while it is solvent.
func (m Model) marksDown() bool { return m.DebtRank || m.rule != nil }

// builtIn reports whether the model is one of ours, under which a bank's cut cannot fall
// as it loses capital or external assets. A user's rule makes no such promise.
func (m Model) builtIn() bool { return m.rule == nil || m.slope != nil }

// NeedsVolatility reports whether every bank must have a volatility.
func (m Model) NeedsVolatility() bool { return m.volatility }

// Title is the model's name in a figure or a sentence.
func (m Model) Title() string { return cmp.Or(m.title, m.Name, "The paper's model") }

// Recovery returns the model's parameter of that name, or for Rogers–Veraart, that on interbank assets.
func (m Model) Recovery() float64 { return m.recovery }

// ExternalRecovery returns the share of a defaulting bank's external assets that Rogers–Veraart recovers.
func (m Model) ExternalRecovery() float64 { return m.externalRecovery }

// LessRecovered returns the model with every recovery halved, and false if it has none.
func (m Model) LessRecovered() (Model, bool) {
	switch {
	case m.Funding:
		m.unrecovered = (1 + m.unrecovered) / 2
		return m, true
	case m.halved == nil:
		return m, false
	}
	return m.halved(), m.recovery > 0 || m.externalRecovery > 0
}

// EisenbergNoe shares out all that an insolvent bank has (Eisenberg and Noe
// 2001, Management Science 47).
func EisenbergNoe() Model {
	m := RogersVeraart(1, 1)
	m.Name, m.title = "eisenberg-noe", "Eisenberg–Noe"
	return m
}

// RogersVeraart shares out only a part of an insolvent bank's external and
// interbank assets (Rogers and Veraart 2013, Management Science 59). A bank
// with exactly no equity still pays in full.
func RogersVeraart(external, interbank float64) Model {
	err := checkShare("external recovery", external)
	if err == nil {
		err = checkShare("interbank recovery", interbank)
	}
	m := Model{Name: "rogers-veraart", title: "Rogers–Veraart", Err: err, pays: true}
	m.externalRecovery, m.recovery = external, interbank
	m.halved = func() Model { return RogersVeraart(external/2, interbank/2) }
	m.line = func(b book) clearing.Terms {
		recovered := external*b.ExternalAssets + interbank*b.InterbankAssets
		return clearing.Terms{Start: b.Equity() + b.tie, Base: 1 - recovered/b.Debt, Slope: interbank / b.Debt}
	}
	return m
}

// Cascade pays a fixed share of a failed bank's debt (Furfine 2003, Journal of
// Money, Credit and Banking 35).
func Cascade(recovery float64) Model {
	m := withRecovery(Cascade, "cascade", "Default cascade", recovery)
	m.outright = true
	m.line = func(b book) clearing.Terms { return clearing.Terms{Start: b.fail, Base: 1 - recovery} }
	return m
}

// withRecovery starts a model that has one recovery. It takes the model's own constructor, to make it again with another.
func withRecovery(construct func(recovery float64) Model, name, title string, recovery float64) Model {
	m := Model{Name: name, title: title, Err: checkShare("recovery", recovery), recovery: recovery}
	m.halved = func() Model { return construct(recovery / 2) }
	return m
}

// CreditFunding is Cascade with a minimum capital for each bank, a loss given default for each loan,
// and withdrawals by failed lenders. Package funding solves it, and takes only Fail from the line.
func CreditFunding(recovery float64) Model {
	m := Cascade(recovery)
	m.Name, m.title, m.Funding = "credit-funding", "Credit and funding", true
	return m
}

// DebtRank marks a bank's debt down by the share of its equity that is gone
// (Bardoscia, Battiston, Caccioli and Caldarelli 2015, PLOS ONE 10).
func DebtRank() Model {
	return Model{Name: "debtrank", title: "DebtRank", DebtRank: true, outright: true, line: func(b book) clearing.Terms {
		if min(b.Equity(), b.InitialEquity) <= b.tie {
			return clearing.Terms{Start: b.fail, Base: 1}
		}
		t := clearing.Terms{Base: b.taken / b.InitialEquity, Slope: 1 / b.InitialEquity}
		if t.Base <= 0 {
			// Any loss at all, once it has used up a gain.
			t.Start = max(-b.taken, math.SmallestNonzeroFloat64)
		}
		return t
	}}
}

// DebtRankSingleHit is DebtRank with each bank passing on its distress once,
// as the R package NetworkRiskMeasures computes it.
func DebtRankSingleHit() Model {
	m := DebtRank()
	m.Name, m.title, m.Once = "debtrank-single-hit", "Single-hit DebtRank", true
	return m
}

// DebtRank2012 is DebtRankSingleHit with the impact of a loan capped at 1: a
// lender counts no more of it than its own equity (Battiston, Puliga, Kaushik,
// Tasca and Caldarelli 2012, Scientific Reports 2).
func DebtRank2012() Model {
	m := DebtRankSingleHit()
	m.Name, m.title, m.capped = "debtrank-2012", "DebtRank of 2012", true
	return m
}

// Merton values debt before maturity. A bank defaults if its external assets
// end too low, and creditors then get a share of what remains (Merton 1974; on
// a network, Barucca et al. 2020, Mathematical Finance 30).
func Merton(recovery float64) Model {
	m := withRecovery(Merton, "merton", "Merton", recovery)
	m.atMaturity, m.volatility, m.slope = true, true, mertonSlope(recovery)
	m.rule = func(p model.Position) float64 {
		below, tilted := defaultOdds(p, recovery > 0)
		return 1 - below + recovery*(p.InterbankAssets*below+p.ExternalAssets*tilted)/p.Debt
	}
	return m
}

// BlackCox values debt before maturity. A bank defaults when its external
// assets first fall too low, and creditors then get a share of face value
// (Black and Cox 1976; on a network, Bardoscia, Barucca, Brinley Codd and Hill
// 2019, Journal of International Money and Finance 98).
func BlackCox(recovery float64) Model {
	m := withRecovery(BlackCox, "black-cox", "Black–Cox", recovery)
	m.volatility, m.slope = true, blackCoxSlope(recovery)
	m.rule = func(p model.Position) float64 {
		barrier, tie := p.Debt-p.InterbankAssets, model.Tolerance*p.Debt
		switch {
		case math.Abs(p.InitialEquity) <= tie && p.Equity() >= p.InitialEquity && p.Volatility*p.ExternalAssets == 0:
			return 1 // it starts at the barrier, but has lost nothing, and has nothing at risk
		case p.Equity() <= tie:
			return recovery
		case barrier <= 0:
			return 1
		}
		below, tilted := defaultOdds(p, true)
		return 1 - (1-recovery)*min(1, below+p.ExternalAssets/barrier*tilted)
	}
	return m
}

// defaultOdds returns Φ(d), the chance that external assets end below what the
// bank needs of them, and if both are wanted, Φ(d − σ), the share of their value in that event.
func defaultOdds(p model.Position, both bool) (below, tilted float64) {
	need, sigma, tie := p.Debt-p.InterbankAssets, p.Volatility, model.Tolerance*p.Debt
	switch {
	case need <= tie, sigma == 0 && p.Equity() >= -tie:
		return 0, 0
	case sigma == 0:
		return 1, 1
	}
	d := distance(p, need)
	if both {
		tilted = distuv.UnitNormal.CDF(d - sigma)
	}
	return distuv.UnitNormal.CDF(d), tilted
}

// distance returns d: by how many standard deviations a need exceeds the median of the final external assets, in
// logarithms.
func distance(p model.Position, need float64) float64 {
	return (math.Log(need/p.ExternalAssets) + p.Volatility*p.Volatility/2) / p.Volatility
}

// Custom is a model with a user's rule.
func Custom(name string, rule model.Rule) Model {
	if rule == nil {
		return Model{Name: name, Err: fmt.Errorf("the rule of model %q is nil", name)}
	}
	return Model{Name: name, rule: rule}
}

func checkShare(name string, x float64) error {
	if x > 1 && x <= 100 {
		return fmt.Errorf("%s = %v: it must be from 0 to 1 (%v%% is %.10g)", name, x, x, x/100)
	}
	if !(x >= 0 && x <= 1) {
		return fmt.Errorf("%s = %v: it must be from 0 to 1", name, x)
	}
	return nil
}
