package model

// A Position is a bank's balance sheet while the network is being valued.
// External and interbank creditors rank equally in it.
type Position struct {
	Bank            string
	ExternalAssets  float64 // after the shock
	InterbankAssets float64 // its loans, at the current value of each debtor's debt
	Debt            float64 // external and interbank, at face value
	InitialEquity   float64 // before the shock, with its loans at face value
	Volatility      float64 // of external assets up to maturity; NaN if unknown
}

// Equity is assets less debt. It may be negative.
func (p Position) Equity() float64 { return p.ExternalAssets + p.InterbankAssets - p.Debt }

// A Rule gives the value of one unit of a bank's debt, from 0 to 1. The value
// must not rise when the bank's assets fall. A rule is called from several
// goroutines at once, and never for a bank without debt.
type Rule func(Position) float64
