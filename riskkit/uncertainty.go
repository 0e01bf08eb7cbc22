package riskkit

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/random/reconstruct"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// samplingOptions say how to sample the networks that meet some totals.
func samplingOptions() []key {
	return slices.Concat(totalsOptions(), priorOptions(), []key{samplesSetting})
}

// StressFromTotals is [Stress] for banks whose loans are unknown. It samples
// networks that meet their totals, as [Posterior] does, shocks every bank of
// each, and returns a row for each bank:
//
//	bank
//	worst_five            the chance that its shock ranks among the five worst
//	mean_failures         of other banks, when this one is shocked
//	failures_low          the 5% quantile over the networks
//	failures_high         the 95% quantile
//	max_entropy_failures  on the network of [MaxEntropy]
//	min_density_failures  on one network of [MinDensity]
//
// The last five are repeated for the other measures of [Stress]: debtrank, if
// the model has it, losses and times_failed. The intervals are only as good as
// the prior; docs/reconstruction.md measures how often they hold the truth.
//
// Balance sheets come from the option Sheets, or else from the table of totals
// if it has them, or else from the ratios. It takes the options of [Posterior]
// and of [Clear].
func StressFromTotals(ctx context.Context, p Params, totals Source, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("sampling networks").End()
	allowed := append(samplingOptions(), stressOptions()...)
	s, err := configure(options, allowed...)
	if err != nil {
		return nil, err
	}
	if _, err := s.samples(); err != nil {
		return nil, err
	}
	t, err := readTotals(ctx, totals, s)
	if err != nil {
		return nil, err
	}
	if err := t.checkStressing(); err != nil {
		return nil, err
	}
	spread, err := t.withoutSamples(ctx, p)
	if err != nil {
		return nil, err
	}
	if err := spread.sample(ctx, fewNetworks); err != nil {
		return nil, err
	}
	return spread.table(), nil
}

// checkStressing refuses to sample more banks than the chains take, or than leave memory for the results.
func (t *totalsTable) checkStressing() error {
	return t.feasible.CheckSampling(runBytes(len(t.Names)) * float64(samplesSetting.in(t.settings)))
}

// A stressSpread is the stress tests of the networks that share some totals.
type stressSpread struct {
	totals           *totalsTable
	system           *system // that of maximum entropy, whose balance sheets hold for them all
	evenly, sparsely *Network
	even, sparse     *run
	sampled          []*run
	notes            note.List
}

// withoutSamples makes the two networks that need no sampling, and the system.
func (t *totalsTable) withoutSamples(ctx context.Context, p Params) (s *stressSpread, err error) {
	s = &stressSpread{totals: t}
	if s.evenly, err = t.network(ctx, MaxEntropy); err != nil {
		return nil, err
	}
	if s.system, err = newSystem(ctx, p, s.evenly, t.only(stressOptions()...), stressOptions()...); err != nil {
		return nil, err
	}
	if err := t.checkAllAmong(s.system.Net); err != nil {
		return nil, err
	}
	s.sparsely, err = t.network(ctx, MinDensity)
	return s, err
}

// sample stress-tests those two networks and every sampled one. Most samples keep only their results. About keep of
// them, spread evenly over the chains, also keep their networks for further tests.
func (s *stressSpread) sample(ctx context.Context, keep int) (err error) {
	t, samples := s.totals, samplesSetting.in(s.totals.settings)
	if s.even, err = s.system.stress(ctx, parallel.Job{Workers: t.workers()}); err != nil {
		return err
	}
	if s.sparse, err = s.system.on(s.sparsely.net).stress(ctx, parallel.Job{Workers: t.workers()}); err != nil {
		return err
	}
	s.sampled = make([]*run, samples)
	s.notes, err = t.sample(ctx, func() {}, func(ctx context.Context, d reconstruct.Draw) error {
		net := d.Network()
		r, err := s.system.on(net).stress(ctx, parallel.Job{Workers: max(1, t.workers()/reconstruct.Chains)})
		if s.sampled[d.Sample] = r; err == nil && d.Sample/reconstruct.Chains%max(1, samples/keep) == 0 {
			r.net = net
		}
		return err
	})
	if err != nil {
		return err
	}
	if err := s.system.noteProfit(s.keptFailures(), s.onKept(ctx)); err != nil {
		return err
	}
	s.notes = append(s.notes, s.system.notes[len(s.evenly.net.Notes):]...)
	return nil
}

// keptFailures counts how often each bank has failed, over all the shocks to the networks that were kept.
func (s *stressSpread) keptFailures() []int {
	failures := make([]int, s.system.Net.Size())
	for _, r := range s.sampled {
		for bank := 0; r.net != nil && bank < len(failures); bank++ {
			failures[bank] += r.TimesFailed[bank]
		}
	}
	return failures
}

// onKept is a [trial] that shocks every bank of each network that was kept, and adds up the failures.
func (s *stressSpread) onKept(ctx context.Context) trial {
	return func(system *contagion.System) ([]int, error) {
		failures := make([]int, system.Net.Size())
		for _, r := range s.sampled {
			if r.net == nil {
				continue
			}
			other := system.On(r.net)
			for bank := range other.Sheets { // under a cap, On starts again from the sheets as they were given
				other.Sheets[bank].Rate = system.Sheets[bank].Rate
			}
			times, err := s.system.everyShock(ctx)(other)
			if err != nil {
				return nil, err
			}
			failures = each(len(times), func(bank int) int { return failures[bank] + times[bank] })
		}
		return failures, nil
	}
}

func (s *stressSpread) table() *frame.Frame {
	type test = *run
	columns := []frame.Column{frame.Texts("bank", s.system.Net.Names), frame.Floats("worst_five", s.amongWorst(5))}
	columns = append(columns, spreadColumns(s, "failures", frame.Ints, func(t test) []int { return t.Failures })...)
	if s.even.DebtRank != nil {
		columns = append(columns, spreadColumns(s, "debtrank", frame.Floats, func(t test) []float64 { return t.DebtRank })...)
	}
	columns = append(columns, spreadColumns(s, "losses", frame.Floats, func(t test) []float64 { return t.Losses })...)
	columns = append(columns, spreadColumns(s, "times_failed", frame.Ints, func(t test) []int { return t.TimesFailed })...)
	return note.On(frame.New(columns...), s.notes...)
}

// spreadColumns describes one measure: its mean and central 90% interval, and its value under the other methods.
func spreadColumns[T int | float64](s *stressSpread, name string, column func(string, []T) frame.Column, of func(*run) []T) []frame.Column {
	n := len(of(s.even))
	means, low, high := make([]float64, n), make([]T, n), make([]T, n)
	for bank := range n {
		e := central(each(len(s.sampled), func(i int) float64 { return float64(of(s.sampled[i])[bank]) }))
		means[bank], low[bank], high[bank] = e.mean, T(e.low), T(e.high)
	}
	return []frame.Column{
		frame.Floats("mean_"+name, means), column(name+"_low", low), column(name+"_high", high),
		column("max_entropy_"+name, of(s.even)), column("min_density_"+name, of(s.sparse)),
	}
}

// A span is the mean of some values, and a range about it.
type span struct{ mean, low, high float64 }

// central sorts some values, and gives the span of the central 90%. It is all NaN if there are none, or if any is.
func central(values []float64) span { return trimmed(values, (len(values)-1)/20) }

// trimmed is central with so many values left out of the range at each end.
func trimmed(values []float64, outside int) span {
	if slices.Sort(values); len(values) == 0 || math.IsNaN(values[0]) {
		return span{math.NaN(), math.NaN(), math.NaN()}
	}
	last := len(values) - 1
	return span{min(max(stat.Mean(values, nil), values[0]), values[last]), values[outside], values[last-outside]}
}

// amongWorst is each bank's chance of one of the first places. Banks that tie share the places that are left.
func (s *stressSpread) amongWorst(places int) []float64 {
	chances := make([]float64, len(s.even.Failures))
	tied := make([]int, len(chances)+1)
	for _, test := range s.sampled {
		clear(tied)
		order := ranks(test.StressTest)
		for _, rank := range order {
			tied[rank]++
		}
		for bank, rank := range order {
			chances[bank] += max(0, min(1, float64(places-rank+1)/float64(tied[rank])))
		}
	}
	return each(len(chances), func(bank int) float64 { return chances[bank] / float64(len(s.sampled)) })
}
