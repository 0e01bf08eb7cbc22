// Package model holds the financial parameters of the model in Smerlak, Stoll,
// Gupta and Magdanz, "Mapping systemic risk" (arXiv:1402.4783), and the view of
// a bank that a valuation rule works from.
package model

import (
	"fmt"
	"math"
)

// Tolerance is the width of a tie. Two amounts on a balance sheet are equal if
// they differ by less than this share of the bank's size, which is the larger
// of its assets and its interbank debt with interest. The theory and the solver
// both use it, so rounding cannot make them disagree.
const Tolerance = 1e-12

// Params are the four financial parameters. Rates are gross: 1.02 means 2%.
type Params struct {
	ExternalRate  float64 // R ≥ 0, the return on investments outside the network
	InterbankRate float64 // r > 0, what a loan of 1 must repay
	Liquidity     float64 // 0 ≤ f < 1, liquid assets over total assets
	Leverage      float64 // 0 ≤ Λ < 1, net worth over total assets
}

// Validate names the first parameter that is out of range.
func (p Params) Validate() error {
	const highestRate = 1e6 // keeps every balance sheet finite
	switch {
	case !(p.ExternalRate >= 0 && p.ExternalRate <= highestRate):
		return fmt.Errorf("external rate R = %v: it must be from 0 to %g", p.ExternalRate, highestRate)
	case !(p.InterbankRate > 0 && p.InterbankRate <= highestRate):
		return fmt.Errorf("interbank rate r = %v: it must be above 0 and at most %g", p.InterbankRate, highestRate)
	case !(p.Liquidity >= 0 && p.Liquidity < 1):
		return fmt.Errorf("liquidity ratio f = %v: it must be at least 0 and below 1", p.Liquidity)
	case !(p.Leverage >= 0 && p.Leverage < 1):
		return fmt.Errorf("leverage ratio Λ = %v: it must be at least 0 and below 1", p.Leverage)
	}
	return nil
}

// Cushion is a, the loss per link that a bank can take and still repay in
// full, on a network of reciprocal unit loans:
//
//	a = (R − 1)·w + Λ/(1 − f),  w = max(1 − Λ, 1 − f)/(1 − f)
func (p Params) Cushion() float64 {
	return (p.ExternalRate-1)*p.invested() + p.Leverage/(1-p.Liquidity)
}

// Hole is h, what the shocked bank lacks per link before any loss comes back
// to it, on a network of reciprocal unit loans:
//
//	h = w − Λ/(1 − f)
func (p Params) Hole() float64 { return p.invested() - p.Leverage/(1-p.Liquidity) }

// invested is w, the external investment per link.
func (p Params) invested() float64 { return math.Max(1-p.Leverage, 1-p.Liquidity) / (1 - p.Liquidity) }
