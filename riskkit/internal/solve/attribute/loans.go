package attribute

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// ByLoan returns how the shortfall changes if each loan, in turn, is repaid in cash
// before the shock. The changes go by position in the network's links.
func (g *Game) ByLoan(ctx context.Context, job parallel.Job) ([]float64, error) {
	const rebuilding = 50 // how much dearer it is to make a system than to clear it
	s := g.system
	result, err := s.NewClearer().Clear(ctx, g.hits)
	if err != nil {
		return nil, err
	}
	whole, loans := shortfall(result, s.CreditorsLoss()), slices.Collect(s.Net.All())
	var tried []int
	matters := result.Sensitive()
	for position, loan := range loans {
		if matters(loan) {
			tried = append(tried, position)
		}
	}
	if rebuilding*float64(len(tried))*g.size() > mostWork {
		return nil, fmt.Errorf("the shock reaches %s, which is too many to clear the network again without each; "+
			"keep one layer, or the larger banks",
			words.Count(len(tried), "loan"))
	}
	changes, report := make([]float64, len(loans)), job.Progress
	job.Tasks, job.Batch = len(tried), 16
	if report != nil { // the loans that need no clearing count as done
		job.Progress = func(done int) { report(len(loans) - len(tried) + done) }
	}
	return changes, job.Run(ctx, func(int) (func(context.Context, int) error, error) {
		return func(ctx context.Context, task int) error {
			without, err := g.without(ctx, loans[tried[task]])
			if math.Abs(without-whole) > model.Tolerance*whole { // anything less is rounding
				changes[tried[task]] = without - whole
			}
			return err
		}, nil
	})
}

// without returns the shortfall if one loan has been repaid.
func (g *Game) without(ctx context.Context, repaid network.Loan) (float64, error) {
	s := g.system.Repaid(func(loan network.Loan) float64 {
		if loan == repaid {
			return 0
		}
		return loan.Amount
	})
	result, err := s.NewClearer().Clear(ctx, g.hits)
	if err != nil {
		return 0, err
	}
	return shortfall(result, s.CreditorsLoss()), nil
}
