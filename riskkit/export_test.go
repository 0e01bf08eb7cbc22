package riskkit

import (
	"context"

	"example.com/systemicrisk/riskkit/frame"
)

// SimulateWithMean gives the tests what Simulate and SimulateMean return, for the cost of one run.
func SimulateWithMean(ctx context.Context, p Params, e Ensemble,
	options ...Option) (distribution *frame.Frame, mean, stdError float64, err error) {
	s, tallies, err := runStudy(ctx, p, e, nil, options)
	if err != nil {
		return nil, 0, 0, err
	}
	mean, stdError = tallies[0].Mean()
	return s.distribution(tallies[0]), mean, stdError, nil
}
