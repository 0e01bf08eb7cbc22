package riskkit

import "example.com/systemicrisk/riskkit/model"

// Params are the four financial parameters: the rates R and r, and the ratios f and Λ.
type Params = model.Params

// Paper returns the paper's values: R = 1.02, r = 1.01, f = 0.5 and Λ = 0.03.
func Paper() Params {
	return Params{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.03}
}
