package riskkit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/random/reconstruct"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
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
	allowed := append(samplingOptions(), stressOptions()...)
	s, err := configure(options, allowed...)
	if err != nil {
		return nil, err
	}
	samples, err := s.samples()
	if err != nil {
		return nil, err
	}
	t, err := readTotals(ctx, totals, s)
	if err != nil {
		return nil, err
	}
	const resultBytes = 4*8 + 8 // for each bank and sample
	if err := t.feasible.CheckSampling(resultBytes * float64(len(t.Names)) * float64(samples)); err != nil {
		return nil, err
	}
	even, err := t.network(ctx, MaxEntropy)
	if err != nil {
		return nil, err
	}
	sys, err := newSystem(ctx, p, even, s.only(allowed...), allowed...)
	if err != nil {
		return nil, err
	}
	spread, err := t.stressAll(ctx, sys, samples)
	if err != nil {
		return nil, err
	}
	return note.On(spread.table(sys.Net.Names), slices.Concat(spread.notes, sys.notes[len(even.net.Notes):])...), nil
}

// A stressSpread is the stress tests of the networks that share some totals.
type stressSpread struct {
	even, sparse *contagion.StressTest
	sampled      []*contagion.StressTest
	notes        note.List
}

// stressAll tests every reconstruction. The system is that of maximum entropy,
// and its balance sheets hold for them all.
func (t *totalsTable) stressAll(ctx context.Context, even *system, samples int) (*stressSpread, error) {
	base := even.System
	test := func(ctx context.Context, net *network.Network, workers int) (*contagion.StressTest, error) {
		return base.On(net).Stress(ctx, parallel.Job{Workers: workers})
	}
	sparse, err := t.network(ctx, MinDensity)
	if err != nil {
		return nil, err
	}
	out := &stressSpread{sampled: make([]*contagion.StressTest, samples)}
	if out.even, err = base.Stress(ctx, parallel.Job{Workers: t.workers()}); err != nil {
		return nil, err
	}
	if out.sparse, err = test(ctx, sparse.net, t.workers()); err != nil {
		return nil, err
	}
	out.notes, err = t.sample(ctx, func() {}, func(ctx context.Context, d reconstruct.Draw) (err error) {
		out.sampled[d.Sample], err = test(ctx, d.Network(), max(1, t.workers()/reconstruct.Chains))
		return err
	})
	return out, err
}

func (s *stressSpread) table(banks []string) *frame.Frame {
	type test = *contagion.StressTest
	columns := []frame.Column{frame.Texts("bank", banks), frame.Floats("worst_five", s.amongWorst(5))}
	columns = append(columns, spreadColumns(s, "failures", frame.Ints, func(t test) []int { return t.Failures })...)
	if s.even.DebtRank != nil {
		columns = append(columns, spreadColumns(s, "debtrank", frame.Floats, func(t test) []float64 { return t.DebtRank })...)
	}
	columns = append(columns, spreadColumns(s, "losses", frame.Floats, func(t test) []float64 { return t.Losses })...)
	columns = append(columns, spreadColumns(s, "times_failed", frame.Ints, func(t test) []int { return t.TimesFailed })...)
	return frame.New(columns...)
}

// spreadColumns describes one measure: its mean and central 90% interval, and its value under the other methods.
func spreadColumns[T int | float64](s *stressSpread, name string, column func(string, []T) frame.Column, of func(*contagion.StressTest) []T) []frame.Column {
	n, outside := len(of(s.even)), (len(s.sampled)-1)/20
	means, low, high := make([]float64, n), make([]T, n), make([]T, n)
	for bank := range n {
		values := each(len(s.sampled), func(i int) float64 { return float64(of(s.sampled[i])[bank]) })
		slices.Sort(values)
		low[bank], high[bank] = T(values[outside]), T(values[len(values)-1-outside])
		means[bank] = min(max(stat.Mean(values, nil), values[0]), values[len(values)-1])
	}
	return []frame.Column{
		frame.Floats("mean_"+name, means), column(name+"_low", low), column(name+"_high", high),
		column("max_entropy_"+name, of(s.even)), column("min_density_"+name, of(s.sparse)),
	}
}

// amongWorst is each bank's chance of one of the first places. Banks that tie share the places that are left.
func (s *stressSpread) amongWorst(places int) []float64 {
	chances := make([]float64, len(s.even.Failures))
	tied := make([]int, len(chances)+1)
	for _, test := range s.sampled {
		clear(tied)
		order := ranks(test)
		for _, rank := range order {
			tied[rank]++
		}
		for bank, rank := range order {
			chances[bank] += max(0, min(1, float64(places-rank+1)/float64(tied[rank])))
		}
	}
	return each(len(chances), func(bank int) float64 { return chances[bank] / float64(len(s.sampled)) })
}
