package riskkit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// In the paper's model every bank that is not shocked earns the external rate R before it pays its debts. On a user's
// own balance sheets, that profit can be as large as a bank's capital, and so decide whether it fails. The helpers
// therefore repeat their work without the profit, and add a note if that changes who fails.

// A trial shocks a system as some helper does, and counts how often each bank fails.
type trial func(*contagion.System) ([]int, error)

// withoutProfit returns the system as it would be with an external rate of 1. It returns nil if there is nothing to
// warn of: under another model, or on balance sheets made from the ratios, where the profit is a part of the paper's
// experiment. A bank keeps a rate of its own, since the user chose that.
func (s *system) withoutProfit() *contagion.System {
	if !s.Model.IsPaper() || s.FromRatios || s.Params.ExternalRate <= 1 {
		return nil
	}
	bare := s.System
	bare.Params.ExternalRate, bare.Sheets = 1, slices.Clone(s.Sheets)
	for i := range bare.Sheets {
		if sheet := &bare.Sheets[i]; sheet.Rate == s.Params.ExternalRate {
			sheet.Rate = 1
		}
	}
	return &bare
}

// noteProfit runs a trial without the profit, and adds a note that names the banks which then fail more often. The
// caller passes how often each bank failed with the profit, or nil if it does not know, which costs a second trial.
func (s *system) noteProfit(failures []int, run trial) error {
	bare := s.withoutProfit()
	if bare == nil {
		return nil
	}
	without, err := run(bare)
	if err == nil && failures == nil && slices.Max(without) > 0 {
		failures, err = run(&s.System)
	}
	if err != nil {
		return err
	}
	var saved []string
	most := 0.0 // the largest profit of a saved bank, as a share of its capital
	for bank := range failures {
		if sheet := s.Sheets[bank]; without[bank] > failures[bank] {
			saved = append(saved, s.Net.Names[bank])
			if sheet.Capital() > 0 {
				most = max(most, (sheet.Rate-1)*(sheet.Borrowed+max(sheet.Senior, 0))/sheet.Capital())
			}
		}
	}
	if saved == nil {
		return nil
	}
	n := s.notes.Add(note.Profit, "The paper's model credits each bank with a profit of %.3g%% of its debts, and the result rests on that: it helps to save %s from failing.",
		100*(s.Params.ExternalRate-1), words.List(saved))
	if most > 0 {
		n.Text += fmt.Sprintf(" The profit is %s%v%% of %s capital.", map[bool]string{true: "up to "}[len(saved) > 1], math.Round(100*most), map[bool]string{true: "their", false: "its"}[len(saved) > 1])
	}
	n.Offer("to leave the profit out", note.Option("--external-rate 1", "Params with ExternalRate = 1, which is --external-rate 1 on the command line"))
	return nil
}

// everyShock is the trial that shocks each bank in turn. It reports no progress, for a helper that counts its own.
func (s *system) everyShock(ctx context.Context) trial {
	return stressTrial(ctx, parallel.Job{Workers: s.workers()})
}

// stressPhase is everyShock, but fills a bar of progress of its own.
func (s *system) stressPhase(ctx context.Context) trial {
	return stressTrial(ctx, s.job(0, s.Net.Size()))
}

func stressTrial(ctx context.Context, job parallel.Job) trial {
	return func(system *contagion.System) ([]int, error) {
		test, err := system.Stress(ctx, job)
		if err != nil {
			return nil, err
		}
		return test.TimesFailed, nil
	}
}

// oneShock is the trial of a single clearing.
func oneShock(ctx context.Context, hits []contagion.Hit) trial {
	return func(system *contagion.System) ([]int, error) {
		outcomes, err := system.Clear(ctx, hits)
		return of(outcomes, countFailed), err
	}
}

func countFailed(o contagion.Outcome) int {
	if o.Failed {
		return 1
	}
	return 0
}

// noteProfitAsCapital is noteProfit for a helper that finds the capital which stops failures. It names every bank that
// fails without the profit, because the profit lowers the capital that each of those is found to need.
func (s *system) noteProfitAsCapital(ctx context.Context) error {
	return s.noteProfit(make([]int, s.Net.Size()), s.stressPhase(ctx))
}
