package scenarios

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// Shares estimates the part of the expected shortfall that is lost on each
// bank's debt. They add up to 1, or are NaN if nothing is lost. Losses by bank
// are not stored, so it clears the scenarios of the tail again.
//
// A share is a ratio of two means over a tail whose edge is itself estimated.
// To first order, a scenario of the tail in which the bank's creditors lose x
// of a total L moves it in proportion to
//
//	(x − m) − share·(L − value at risk)
//
// where m is the mean of x at the edge. The standard error is that of the mean
// of this over all scenarios, counting 0 for those outside the tail.
func (s Study) Shares(ctx context.Context, losses []float64, tail Tail) ([]Estimate, error) {
	banks, atRisk := s.System.Net.Size(), tail.ValueAtRisk.Value
	shares, edge := make([]float64, banks), make([]float64, banks)
	inOrNear := func(loss float64) bool { return loss > 0 && (tail.weight(loss) > 0 || tail.near(loss)) }
	err := s.replay(ctx, losses, inOrNear, func(loss float64, byBank []float64) {
		floats.AddScaled(shares, tail.weight(loss), byBank)
		if tail.near(loss) {
			floats.Add(edge, byBank)
		}
	})
	if err != nil {
		return nil, err
	}
	total := floats.Sum(shares)
	for bank := range shares {
		shares[bank] /= total
	}
	if atRisk > 0 {
		floats.Scale(atRisk/floats.Sum(edge), edge)
	} else {
		clear(edge)
	}

	influences, replayed := make([]moments, banks), 0
	inTail := func(loss float64) bool { return loss > 0 && tail.weight(loss) > 0 }
	err = s.replay(ctx, losses, inTail, func(loss float64, byBank []float64) {
		replayed++
		for bank, x := range byBank {
			influences[bank].add(tail.weight(loss)*(x-edge[bank]-shares[bank]*(loss-atRisk))/total, 1)
		}
	})
	out := make([]Estimate, banks)
	for bank, m := range influences {
		m.add(0, len(losses)-replayed)
		out[bank] = Estimate{shares[bank], m.estimate().StdError * float64(len(losses))}
		if total == 0 || math.IsNaN(tail.ExpectedShortfall.StdError) {
			out[bank].StdError = math.NaN()
		}
	}
	return out, err
}

// replay clears again, in order, each scenario whose loss is wanted, and passes
// on what each bank's creditors lose in it.
func (s Study) replay(ctx context.Context, losses []float64, wanted func(loss float64) bool, take func(loss float64, byBank []float64)) error {
	banks := s.System.Net.Size()
	clearer, deal, lost := s.System.NewClearer(), s.Set.Dealer(), s.System.CreditorsLoss()
	hits, byBank := make([]contagion.Hit, banks), make([]float64, banks)
	for scenario, loss := range losses {
		if !wanted(loss) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		clear(hits)
		if err := deal(scenario, hits); err != nil {
			return err
		}
		result, err := clearer.Clear(ctx, hits)
		if err != nil {
			return err
		}
		clear(byBank)
		for _, bank := range result.Reached {
			byBank[bank] = lost(result, bank)
		}
		take(loss, byBank)
	}
	return nil
}
