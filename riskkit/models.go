package riskkit

import (
	"cmp"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/model"
)

// A Model is a rule for what a bank's debt is worth, chosen with [Under]. The
// zero Model is the paper's, in which external debt is senior. In all the others
// it ranks equally with interbank debt, there is no interest, and net_worth is
// equity and may be negative. docs/models.md gives each formula and its ties.
type Model struct{ m contagion.Model }

// String returns the model's name on the command line.
func (m Model) String() string { return cmp.Or(m.m.Name, "paper") }

// Title returns the model's name for a figure or a sentence, such as "Eisenberg–Noe".
func (m Model) Title() string { return m.m.Title() }

// Models lists the built-in models, the paper's first, with the command line's
// default recoveries. [Merton] and [BlackCox] need [Volatility].
func Models() []Model {
	return []Model{
		PaperModel(), EisenbergNoe(), RogersVeraart(0.5, 0.5), DefaultCascade(0),
		DebtRank(), DebtRankSingleHit(), DebtRank2012(), Merton(1), BlackCox(0), CreditFunding(0),
	}
}

// PaperModel is the default: interbank debt is junior, and a shocked bank loses
// its whole external investment.
func PaperModel() Model { return Model{} }

// EisenbergNoe shares all that an insolvent bank has among its creditors. A
// shock takes all of a bank's external assets.
func EisenbergNoe() Model { return Model{contagion.EisenbergNoe()} }

// RogersVeraart is [EisenbergNoe] with default costs: creditors get only these
// shares of an insolvent bank's external and interbank assets.
func RogersVeraart(externalRecovery, interbankRecovery float64) Model {
	return Model{contagion.RogersVeraart(externalRecovery, interbankRecovery)}
}

// DefaultCascade pays a fixed share of a failed bank's debt, after Furfine. A
// shock makes a bank default outright.
func DefaultCascade(recovery float64) Model { return Model{contagion.Cascade(recovery)} }

// DebtRank marks a bank's debt down by the share of its equity that is gone, as
// often as that changes. A shock makes a bank default outright.
func DebtRank() Model { return Model{contagion.DebtRank()} }

// DebtRankSingleHit is [DebtRank] with each bank passing on its distress only
// once, as the R package NetworkRiskMeasures computes it.
func DebtRankSingleHit() Model { return Model{contagion.DebtRankSingleHit()} }

// DebtRank2012 is the original DebtRank of Battiston and others: [DebtRankSingleHit],
// with a lender counting no more of any loan than its own equity.
func DebtRank2012() Model { return Model{contagion.DebtRank2012()} }

// Merton values debt before maturity, when external assets are volatile. If a
// bank ends insolvent, creditors get a share of what remains. A shock takes all
// of a bank's external assets.
func Merton(recovery float64) Model { return Model{contagion.Merton(recovery)} }

// BlackCox is like [Merton], but a bank defaults as soon as it is insolvent,
// and creditors get a share of face value.
func BlackCox(recovery float64) Model { return Model{contagion.BlackCox(recovery)} }

// CustomModel values debt by a rule of your own. A shock takes all of a bank's
// external assets. A value outside 0 to 1, or one that rises as assets fall, is
// an error.
func CustomModel(name string, rule model.Rule) Model {
	return Model{contagion.Custom(cmp.Or(name, "custom"), rule)}
}
