// Package contagion turns balance sheets and a contagion model into a clearing
// problem, and the solution back into what happened to each bank.
package contagion

import (
	"math"

	"example.com/systemicrisk/riskkit/model"
)

// A Sheet is a bank's balance sheet before the shock.
type Sheet struct {
	Lent, Borrowed   float64
	Liquid, Illiquid float64
	Senior           float64 // may be negative, as it is when f < Λ
	Rate             float64 // the bank's own external rate R
	Volatility       float64 // NaN if unknown
}

// RatioSheet builds a balance sheet from the liquidity and leverage ratios.
func RatioSheet(p model.Params, lent, borrowed float64) Sheet {
	assets := lent / (1 - p.Liquidity)
	return Sheet{
		Lent: lent, Borrowed: borrowed,
		Liquid: p.Liquidity * assets, Senior: (1-p.Leverage)*assets - borrowed,
		Rate: p.ExternalRate, Volatility: math.NaN(),
	}
}

// Assets returns the total assets.
func (s Sheet) Assets() float64 { return s.Lent + s.Liquid + s.Illiquid }

// Capital returns the net worth before the shock.
func (s Sheet) Capital() float64 { return s.Assets() - s.Senior - s.Borrowed }

// External returns the assets and liabilities outside the network, for the
// models without seniority. A negative liability is an asset to them.
func (s Sheet) External() (assets, liabilities float64) {
	return s.Liquid + s.Illiquid + max(-s.Senior, 0), max(s.Senior, 0)
}

// WithLeverage returns the sheet with enough senior debt turned into capital to
// meet a leverage ratio. A bank that already meets it is unchanged.
func (s Sheet) WithLeverage(ratio float64) Sheet {
	s.Senior -= max(0, ratio*s.Assets()-s.Capital())
	return s
}

// A Hit is the shock to one bank.
type Hit struct {
	Share float64 // of the model's full shock
	Loss  float64 // an amount taken off external assets; a gain if negative
}
