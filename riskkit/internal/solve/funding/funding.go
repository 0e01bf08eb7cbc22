// Package funding follows a cascade of failures that spreads two ways: a failed
// bank's lenders lose part of their loans, and its borrowers must repay part of
// theirs at once, selling assets at a loss if they lack the cash. It is after
// Espinosa-Vega and Solé (IMF, 2010) and Covi, Gorpe and Kok (ECB, 2019).
package funding

import "example.com/systemicrisk/riskkit/internal/solve/network"

// Liquidity says how a bank meets withdrawals. It uses its surplus first, and
// then sells assets. Each is used once, so the methods take all withdrawals so far.
type Liquidity struct {
	Surplus  float64
	Saleable float64 // at book value; infinite if there is no limit
	Haircut  float64 // the share of book value that a sale loses, below 1
	Tie      float64 // amounts closer than this are equal
}

// Loss returns what the bank loses on the assets that it must sell.
func (l *Liquidity) Loss(withdrawn float64) float64 {
	need := withdrawn - l.Surplus
	if need <= l.Tie {
		return 0
	}
	if sold := need / (1 - l.Haircut); sold < l.Saleable {
		return l.Haircut * sold
	}
	return l.Haircut * l.Saleable
}

// Lack returns the cash that the bank still lacks after selling all that it
// can. A bank that raises exactly what it needs lacks nothing.
func (l *Liquidity) Lack(withdrawn float64) float64 {
	if lack := withdrawn - l.Surplus - (1-l.Haircut)*l.Saleable; lack > l.Tie {
		return lack
	}
	return 0
}

// A Cause says why a bank failed. It is 0 for one that has not.
type Cause uint8

// A bank may be both insolvent and illiquid.
const (
	Insolvent Cause = 1 << iota
	Illiquid
	Both = Insolvent | Illiquid
)

func (c Cause) String() string {
	return [...]string{"", Insolvent: "insolvent", Illiquid: "illiquid", Both: "both"}[c]
}

// A Problem is a network's two channels, and what each bank can bear.
//
// In both networks, a bank's "creditors" are those that its failure harms, and
// what a bank has "lent" is the harm if all others fail.
type Problem struct {
	Credit      *network.Network // what each lender loses when a borrower fails
	Withdrawals *network.Network // what each borrower must repay when a lender fails
	Liquidity   []Liquidity      // by bank
	// Limits has for each bank the loss, on loans and sales together, that makes it
	// insolvent. If Limit is set, it gives that loss, and Limits need only not exceed it.
	Limits []float64
	Limit  func(bank int32) float64
}

// A State is where a cascade has left one bank.
type State struct {
	Credit, Withdrawn float64 // its loss on loans, and what it has had to repay
	Round             int32   // in which it failed
	Cause             Cause   // as things stood in that round

	reached, queued bool
}
