package riskkit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

var targetFailuresSetting = newSetting("TargetFailures", 0)

// TargetFailures makes [Stress] find the leverage ratio that keeps each shock
// to at most n failures.
func TargetFailures(n int) Option { return targetFailuresSetting.to(n) }

// Stress shocks every bank in turn, and returns a row for each:
//
//	bank
//	failures             of other banks, when this one is shocked
//	debtrank             the share of the system's assets in distress, less this bank's own; DebtRank models only
//	losses               that its shock causes on interbank loans
//	rank                 by failures and then losses, from 1; ties share a rank
//	times_failed         how many of the other banks' shocks leave this one failed
//	min_leverage         with TargetFailures only: see [MinLeverage]
//	contagion_index      what its shock costs the other banks, as a percentage of their capital
//	vulnerability_index  what their shocks cost it on average, as a percentage of its capital
//	failed_assets        the total assets of the other banks that fail
//
// Under [CreditFunding], funding losses count in the rank and both indices, and these follow:
//
//	insolvent, illiquid, both      the failures, by cause
//	rounds                         the last in which a bank fails, or 0
//	credit_losses, funding_losses  of the other banks, on loans and on sales
//	amplification                  their loss over what it would be if no other bank failed, less 1
//	sacrifice_ratio                their loss over this bank's minimum capital
//
// It takes the options of [Clear], and Workers, Progress, TargetFailures, [RankBy] and [Selling].
func Stress(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("shocking every bank").End()
	if selling(options) {
		return stressWithSales(ctx, p, n, options)
	}
	s, err := newSystem(ctx, p, n, options, append(stressOptions(), targetFailuresSetting, rankBySetting, sellingSetting)...)
	if err != nil {
		return nil, err
	}
	size, passes, extra := s.Net.Size(), 1, []string{}
	if targetFailuresSetting.given(s.settings) {
		passes, extra = 2, []string{"min_leverage"}
	}
	if err := cmp.Or(s.checkRankBy(extra...), s.checkMemory(stressBytes)); err != nil {
		return nil, err
	}
	test, err := s.calm.Stress(ctx, s.job(0, passes*size))
	var ratios []float64
	if err == nil && passes == 2 {
		ratios, err = s.MinLeverage(ctx, s.job(size, 2*size), targetFailuresSetting.in(s.settings))
	}
	if err == nil {
		err = s.noteProfit(test.TimesFailed, s.stressPhase(ctx))
	}
	if err != nil {
		return nil, err
	}
	if passes == 1 {
		return s.stressTable(test, allLosses(test))
	}
	s.noteIlliquid(ratios...)
	return s.stressTable(test, allLosses(test), frame.Floats("min_leverage", ratios))
}

// noteIlliquid explains why a leverage ratio may be missing under the credit-funding model.
func (s *system) noteIlliquid(ratios ...float64) {
	if s.Model.Funding && s.Funding.Saleable != nil && slices.ContainsFunc(ratios, math.IsNaN) {
		s.notes.Add(note.Plain, "Capital cannot save a bank that runs out of cash, so no leverage ratio may be enough; "+
			"the capital command (LeastCapital in Go) also finds the liquidity that is lacking.")
	}
}

// MinLeverage finds the least leverage ratio that keeps every single shock to at
// most targetFailures, to nine decimals. Without balance sheets it is the Λ of
// all banks. With them it is a floor: a bank below it turns senior debt into
// capital, and the rest stay as they are. It returns one row:
//
//	target_failures
//	min_leverage   missing if no ratio below 1 is enough
//	shocked_bank   the first whose shock needs that much
//	added_capital  what the banks must raise in all to get there
//
// It takes the options of [Clear], and Workers and Progress.
func MinLeverage(ctx context.Context, p Params, n *Network, targetFailures int, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("searching for the ratio").End()
	s, err := newSystem(ctx, p, n, options, stressOptions()...)
	if err != nil {
		return nil, err
	}
	if err := s.checkMemory(stressBytes); err != nil {
		return nil, err
	}
	ratio, worst, err := s.WorstLeverage(ctx, s.job(0, s.Net.Size()), targetFailures)
	if err == nil {
		err = s.noteProfitAsCapital(ctx)
	}
	if err != nil {
		return nil, err
	}
	s.noteIlliquid(ratio)
	return note.On(frame.FromRows(
		[]string{"target_failures", "min_leverage", "shocked_bank", "added_capital"},
		[][]any{{targetFailures, ratio, s.Net.Names[worst], s.AddedCapital(ratio)}},
	), s.notes...), nil
}
