package riskkit

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/rows"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/scenarios"
)

var levelSetting = newSetting("Level", 0.99)

// Level is the share of scenarios whose loss does not exceed the value at risk,
// above 0 and below 1. The rest are the tail. The default is 0.99.
func Level(share float64) Option { return levelSetting.to(share) }

// Scenarios clears the network after each of many shocks to all its banks, and
// returns P(F) for each F up to the largest seen: failures, count, probability,
// and low and high, its 95% interval. F counts every failed bank.
//
// It takes the options of [Clear], and Workers, Progress and NoContagion; with
// [RandomScenarios], also Trials and Seed. See docs/scenarios.md.
func Scenarios(ctx context.Context, p Params, n *Network, set ScenarioSet, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing scenarios").End()
	s, err := runScenarios(ctx, p, n, set, keeping(scenarios.KeepNothing), options)
	if err != nil {
		return nil, err
	}
	counts, trials := s.tally.Counts, s.study.Set.Len()
	low, high := make([]float64, len(counts)), make([]float64, len(counts))
	for failures, count := range counts {
		low[failures], high[failures] = scenarios.Interval(count, trials)
	}
	return note.On(frame.New(
		frame.Ints("failures", upTo(len(counts))), frame.Ints("count", counts),
		frame.Floats("probability", each(len(counts), func(f int) float64 { return float64(counts[f]) / float64(trials) })),
		frame.Floats("low", low), frame.Floats("high", high),
	), s.notes...), nil
}

// ScenarioSummary is [Scenarios] in one row. A scenario's loss is what all
// creditors lose, in the network and outside it.
//
//	mean_failures
//	mean_loss
//	value_at_risk       the loss that a share Level of the scenarios do not exceed
//	expected_shortfall  the mean loss in the rest
//
// Their standard errors follow, as mean_failures_std_error and so on. It also
// takes the option Level.
func ScenarioSummary(ctx context.Context, p Params, n *Network, set ScenarioSet, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing scenarios").End()
	s, err := runScenarios(ctx, p, n, set, keeping(scenarios.KeepLosses), options, levelSetting)
	if err != nil {
		return nil, err
	}
	tail := scenarios.NewTail(s.tally.Losses, levelSetting.in(s.settings))
	s.noteShort(tail)
	columns := withErrors([]string{"mean_failures", "mean_loss", "value_at_risk", "expected_shortfall"},
		[][]scenarios.Estimate{{s.tally.MeanFailures()}, {s.tally.MeanLoss()}, {tail.ValueAtRisk}, {tail.ExpectedShortfall}})
	return note.On(frame.New(columns...), s.notes...), nil
}

// ScenariosByBank is [Scenarios] with a row for each bank:
//
//	bank
//	fundamental      the probability that it fails, and would even if repaid in full
//	contagious       the probability that it fails only because its debtors do not repay
//	shortfall_share  the part of the expected shortfall that is lost on its debt
//
// The shares add up to 1, or are missing if nothing is lost. Standard errors
// follow, as fundamental_std_error and so on. It also takes the option Level.
func ScenariosByBank(ctx context.Context, p Params, n *Network, set ScenarioSet, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing scenarios").End()
	var tail scenarios.Tail
	var shares []scenarios.Estimate
	s, err := runScenarios(ctx, p, n, set, func(ctx context.Context, s *scenarioRun, job parallel.Job) (err error) {
		if err := s.checkMemory(byBankBytes); err != nil {
			return err
		}
		s.tally, tail, shares, err = s.study.Shares(ctx, job, levelSetting.in(s.settings))
		return err
	}, options, levelSetting)
	if err != nil {
		return nil, err
	}
	if s.noteShort(tail); tail.ExpectedShortfall.Value == 0 {
		s.notes.Add(note.Plain, "No creditor loses anything in any scenario, so there is no shortfall to share.")
	}
	chances := func(counts []int) []scenarios.Estimate {
		return each(len(counts), func(bank int) scenarios.Estimate { return scenarios.Proportion(counts[bank], s.study.Set.Len()) })
	}
	columns := withErrors([]string{"fundamental", "contagious", "shortfall_share"},
		[][]scenarios.Estimate{chances(s.tally.Fundamental), chances(s.tally.Contagious), shares})
	return note.On(frame.New(slices.Insert(columns, 0, frame.Texts("bank", s.Net.Names))...), s.notes...), nil
}

// EachScenario is [Scenarios] with a row for each: scenario (its name, or the
// number of its trial from 1, as text), failures, how many of those are
// fundamental and contagious, and loss, which is what all creditors lose.
func EachScenario(ctx context.Context, p Params, n *Network, set ScenarioSet, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing scenarios").End()
	s, err := runScenarios(ctx, p, n, set, func(ctx context.Context, s *scenarioRun, job parallel.Job) error {
		if err := checkTable(s.study.Set.Len()); err != nil {
			return err
		}
		return keeping(scenarios.KeepFailures)(ctx, s, job)
	}, options)
	if err != nil {
		return nil, err
	}
	return s.table(0, s.study.Set.Len()), nil
}

// EachScenarioInParts is [EachScenario] for a table that is too long to hold, in a fifth of the memory.
// It clears every scenario, and then makes the rows some thousands at a time. Each part has the notes.
func EachScenarioInParts(ctx context.Context, p Params, n *Network, set ScenarioSet, options ...Option) (iter.Seq[*frame.Frame], error) {
	defer progress.Begin("clearing scenarios").End()
	s, err := runScenarios(ctx, p, n, set, keeping(scenarios.KeepFailures), options)
	if err != nil {
		return nil, err
	}
	return func(yield func(*frame.Frame) bool) {
		for from, to := range rows.Parts("listing the scenarios", s.study.Set.Len()) {
			if !yield(s.table(from, to)) {
				return
			}
		}
	}, nil
}

// table returns some rows of [EachScenario].
func (s *scenarioRun) table(from, to int) *frame.Frame {
	failures, fundamentals := s.tally.Failures[from:to], s.tally.Fundamentals[from:to]
	names := each(to-from, func(i int) string {
		if s.names == nil {
			return strconv.Itoa(from + i + 1)
		}
		return s.names[from+i]
	})
	return note.On(frame.New(
		frame.Texts("scenario", names), frame.Ints("failures", failures), frame.Ints("fundamental", fundamentals),
		frame.Ints("contagious", each(to-from, func(i int) int { return failures[i] - fundamentals[i] })),
		frame.Floats("loss", s.tally.Losses[from:to]),
	), s.notes...)
}

// withErrors makes a column of each series of estimates, and then one of its standard errors.
func withErrors(names []string, series [][]scenarios.Estimate) []frame.Column {
	columns := make([]frame.Column, 2*len(names))
	for i, e := range series {
		columns[i] = frame.Floats(names[i], each(len(e), func(row int) float64 { return e[row].Value }))
		columns[len(names)+i] = frame.Floats(names[i]+"_std_error", each(len(e), func(row int) float64 { return e[row].StdError }))
	}
	return columns
}

// A scenarioRun is a system that has been cleared under a set of scenarios.
type scenarioRun struct {
	*system
	study scenarios.Study
	names []string // of the scenarios; nil for random ones
	tally *scenarios.Tally
}

// A tallier clears a run's scenarios, and fills in its tally.
type tallier func(context.Context, *scenarioRun, parallel.Job) error

// keeping returns the usual tallier, which stores only the wanted figures of each scenario.
func keeping(keep scenarios.Keep) tallier {
	return func(ctx context.Context, s *scenarioRun, job parallel.Job) (err error) {
		s.tally, err = s.study.Run(ctx, job, keep)
		return err
	}
}

func runScenarios(ctx context.Context, p Params, n *Network, set ScenarioSet, tally tallier, options []Option, more ...key) (*scenarioRun, error) {
	if set.prepare == nil {
		return nil, errors.New("there are no scenarios: use RandomScenarios or ListedScenarios")
	}
	system, err := newSystem(ctx, p, n, options, slices.Concat(stressOptions(), set.options, more, []key{noContagionSetting})...)
	if err != nil {
		return nil, err
	}
	if level := levelSetting.in(system.settings); !(level > 0 && level < 1) {
		return nil, fmt.Errorf("level = %v: it must be above 0 and below 1 (99%% is 0.99)", level)
	}
	if err := system.checkMemory(searchBytes); err != nil {
		return nil, err
	}
	s := &scenarioRun{system: system, study: scenarios.Study{System: &system.System}}
	if s.study.Set, s.names, err = set.prepare(system); err != nil {
		return nil, err
	}
	if noContagionSetting.in(s.settings) {
		s.study = s.study.WithoutContagion()
	}
	if err := tally(ctx, s, s.job(0, s.study.Set.Len())); err != nil {
		return nil, err
	}
	return s, s.noteProfit(failuresByBank(s.tally), func(system *contagion.System) ([]int, error) {
		study := scenarios.Study{System: system, Set: s.study.Set}
		if noContagionSetting.in(s.settings) {
			study = study.WithoutContagion()
		}
		tally, err := study.Run(ctx, s.job(0, study.Set.Len()), scenarios.KeepNothing)
		if err != nil {
			return nil, err
		}
		return failuresByBank(tally), nil
	})
}

func failuresByBank(t *scenarios.Tally) []int {
	return each(len(t.Fundamental), func(bank int) int { return t.Fundamental[bank] + t.Contagious[bank] })
}

// noteShort adds a note if too few scenarios lie beyond the value at risk for their mean to be trusted.
func (s *scenarioRun) noteShort(tail scenarios.Tail) {
	const fewest = 20
	level := levelSetting.in(s.settings)
	if tail.Size < fewest {
		s.notes.Add(note.Plain, "At level %v, the tail holds only %.3g of the %s, so its figures and their errors are rough; %s would put %d in it.",
			level, tail.Size, words.Count(len(s.tally.Losses), "scenario"), words.Number(int(math.Round(fewest/(1-level)))), fewest)
	}
}

var noContagionSetting = newSetting("NoContagion", false)

// NoContagion makes [Scenarios] repay every interbank loan in full, as if it
// were guaranteed. The guarantor's loss still counts. What is left is the risk
// from the banks' external assets alone.
func NoContagion() Option { return noContagionSetting.to(true) }
