package contagion

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// leverageSteps is the number of leverage ratios from 0 to 1 that are searched.
const leverageSteps = 1_000_000_000

// MinLeverage returns, for each bank, the least leverage ratio that every bank
// must meet for its shock to cause at most target failures, or NaN if no ratio
// below 1 is enough. It bisects, because more capital never adds a failure.
func (s *System) MinLeverage(ctx context.Context, job parallel.Job, target int) ([]float64, error) {
	if err := s.checkBisection(target); err != nil {
		return nil, err
	}
	ratios := make([]float64, s.Net.Size())
	job.Tasks, job.Batch = len(ratios), 16
	err := job.Run(ctx, func(int) (func(context.Context, int) error, error) {
		trial := *s
		if s.FromRatios {
			trial.Params.Leverage = 0
			trial.Sheets = s.withoutCapital()
		}
		solver := trial.solver() // loaded at its weakest, so it serves every floor
		return func(ctx context.Context, task int) error {
			bank := int32(task)
			low, high := -1, leverageSteps // too little, and enough
			for step := 0; high-low > 1; step = (low + high + 1) / 2 {
				trial.floor = float64(step) / leverageSteps
				if err := solver.Run(ctx, bank, trial.terms(bank, true)); err != nil {
					return err
				}
				if solver.Failures() <= target {
					high = step
				} else {
					low = step
				}
			}
			if ratios[bank] = float64(high) / leverageSteps; high == leverageSteps {
				ratios[bank] = math.NaN()
			}
			return nil
		}, nil
	})
	return ratios, s.explain(err)
}

func (s *System) withoutCapital() []Sheet {
	sheets := slices.Clone(s.Sheets)
	for i := range sheets {
		sheets[i].Senior += sheets[i].Capital()
	}
	return sheets
}

func (s *System) checkBisection(target int) error {
	if target < 0 {
		return fmt.Errorf("target of %d failures: it cannot be negative", target)
	}
	if s.Model.Once {
		return errors.New("single-hit DebtRank has no least leverage ratio, because more capital can add failures under it")
	}
	for bank := range int32(s.Net.Size()) {
		if rate := s.Sheet(bank).Rate; rate > 2 && s.Model.IsPaper() {
			return fmt.Errorf("%s has an external rate of %v: above 2, debt protects a bank better than capital, so there is no least leverage ratio", words.Quote(s.Net.Names[bank]), rate)
		}
	}
	return nil
}

// AddedCapital returns what the banks must raise in all to meet a leverage ratio.
func (s *System) AddedCapital(ratio float64) (total float64) {
	for bank := range int32(s.Net.Size()) {
		sheet := s.Sheet(bank)
		total += max(0, ratio*sheet.Assets()-sheet.Capital())
	}
	return total
}
