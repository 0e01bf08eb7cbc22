package riskkit

import (
	"cmp"
	"context"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/random/ensemble"
)

var (
	replaceSetting    = newSetting("ReplaceFailed", false)
	shockEverySetting = newSetting("ShockEvery", 1)
)

// ReplaceFailed makes [Periods] put a fresh bank, with the same loans and full
// capital, in the place of each that fails.
func ReplaceFailed() Option { return replaceSetting.to(true) }

// ShockEvery makes [Periods] shock banks only in periods 1, 1 + n, 1 + 2n and so
// on. The default is 1. With n at least the number of periods there is one shock.
func ShockEvery(n int) Option { return shockEverySetting.to(n) }

// Periods follows random networks through several periods. In each, some of the
// remaining banks are shocked and the network clears under the paper's model.
// Failed banks leave with their loans. Survivors roll over their other loans and
// keep their net worth as capital, paying out what exceeds the leverage ratio, so
// a bank that took a loss stays weak until its profits restore it. The first
// period is [SimulateMean].
//
// It returns a row for each period, of means over the networks:
//
//   - period, from 1;
//   - mean_failures, among the banks that were not shocked, and its std_error;
//   - survivors, the banks that came through the period, before any replacement;
//   - mean_leverage, the capital over assets that they take into the next period.
//     It leaves out banks that lend nothing, and is missing if none lends.
//
// It takes the options Shocked, ShockEvery, ReplaceFailed, Shocking (but not of
// [EveryBank]), Trials, Seed, Workers and Progress.
func Periods(ctx context.Context, p Params, e Ensemble, periods int, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("simulating").End()
	s, err := configure(options, shockedSetting, shockEverySetting, replaceSetting, shockingSetting, trialsSetting, seedSetting, workersSetting, progressSetting)
	if err = cmp.Or(err, e.err); err != nil {
		return nil, err
	}
	history := ensemble.History{Experiment: s.experiment(p, e), Periods: periods, Every: shockEverySetting.in(s), Replace: replaceSetting.in(s)}
	all, err := history.Run(ctx, s.workers(), progressSetting.in(s))
	if err != nil {
		return nil, err
	}
	return note.On(frame.New(
		frame.Ints("period", upTo(periods + 1)[1:]),
		frame.Floats("mean_failures", each(periods, func(i int) float64 { return all[i].Failures })),
		frame.Floats("std_error", each(periods, func(i int) float64 { return all[i].StdError })),
		frame.Floats("survivors", each(periods, func(i int) float64 { return all[i].Survivors })),
		frame.Floats("mean_leverage", each(periods, func(i int) float64 { return all[i].Leverage })),
	), e.spec.Notes()...), nil
}
