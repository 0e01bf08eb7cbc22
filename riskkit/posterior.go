package riskkit

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/random/reconstruct"
)

// ErrChainsDisagree is the cause of the error when Bayesian reconstruction
// cannot show that its samples come from the posterior.
var ErrChainsDisagree = reconstruct.ErrDisagree

var (
	linkProbabilitySetting = newSetting("LinkProbability", math.NaN())
	meanLoanSetting        = newSetting("MeanLoan", math.NaN())
	sizePriorSetting       = newSetting("SizePrior", false)
	samplesSetting         = newSetting("Samples", 1000)
)

// LinkProbability is the prior chance that one bank lends to another. By default
// a lender expects ten borrowers, or half of those there are if that is fewer.
func LinkProbability(p float64) Option { return linkProbabilitySetting.to(p) }

// MeanLoan is the prior mean of a loan, whose size is exponential. By default
// the loans are expected to add up to all lending.
func MeanLoan(amount float64) Option { return meanLoanSetting.to(amount) }

// SizePrior makes loans likelier, and larger, between large banks: their odds
// are proportional to the lender's total times the borrower's. LinkProbability
// and MeanLoan are then averages. Without it, all pairs are alike.
func SizePrior() Option { return sizePriorSetting.to(true) }

// Samples is the number of networks to draw from the posterior. The default is 1,000.
func Samples(n int) Option { return samplesSetting.to(n) }

func priorOptions() []key { return []key{linkProbabilitySetting, meanLoanSetting, sizePriorSetting} }

// sampler starts the chains and burns them in. Meanwhile the option Progress is told that none of the samples is done.
func (t *totalsTable) sampler(ctx context.Context, samples int) (*reconstruct.Sampler, error) {
	for _, k := range []*setting[float64]{linkProbabilitySetting, meanLoanSetting} {
		if k.given(t.settings) && math.IsNaN(k.in(t.settings)) {
			return nil, fmt.Errorf("%s = NaN: it must be a number", k.name)
		}
	}
	prior := reconstruct.Prior{Probability: linkProbabilitySetting.in(t.settings), Mean: meanLoanSetting.in(t.settings),
		BySize: sizePriorSetting.in(t.settings)}
	defer progress.Begin("burning in the chains").End()
	var alive func()
	if report := progressSetting.in(t.settings); report != nil {
		alive = func() { report(0, samples) }
	}
	return t.feasible.Bayesian(ctx, prior, generate.NewRand(seedSetting.in(t.settings)), t.workers(), alive)
}

// samples returns the number that the option Samples gives, unless it is out of range.
func (s settings) samples() (int, error) {
	const most = 10_000_000
	n := samplesSetting.in(s)
	if n < 1 || n > most {
		return 0, fmt.Errorf("samples = %d: it must be from 1 to %s", n, words.Number(most))
	}
	return n, nil
}

// sample shows each draw to visit, after a call of begin, and returns the notes
// on them. A second call of begin means that the draws so far do not count.
func (t *totalsTable) sample(ctx context.Context, begin func(), visit func(context.Context, reconstruct.Draw) error) (note.List, error) {
	samples, report := samplesSetting.in(t.settings), progressSetting.in(t.settings)
	sampler, err := t.sampler(ctx, samples)
	if err != nil {
		return nil, err
	}
	task := progress.Begin("sampling networks")
	defer task.End()
	err = sampler.Sample(ctx, samples, func() func(context.Context, reconstruct.Draw) error {
		begin()
		var reporting sync.Mutex
		done := 0
		return func(ctx context.Context, d reconstruct.Draw) error {
			err := visit(ctx, d)
			reporting.Lock()
			defer reporting.Unlock()
			done++
			if task.Report(done, samples); report != nil {
				report(done, samples)
			}
			return err
		}
	})
	return slices.Concat(sampler.Notes(), t.Notes), err
}

// Posterior says what the totals reveal about each loan. It samples the networks
// that meet them, and returns a row for each ordered pair of banks:
//
//	lender, borrower
//	probability   that there is a loan
//	mean_amount   over all the networks, counting 0 where there is none
//
// It runs four chains, and chooses their burn-in and thinning. The notes give
// the prior and the effective sample size. If the chains cannot be brought to
// agree, the error is [ErrChainsDisagree].
//
// It takes the options of [Reconstruct], and Samples and Progress.
func Posterior(ctx context.Context, totals Source, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("sampling networks").End()
	s, err := configure(options, slices.Concat(totalsOptions(), priorOptions(),
		[]key{sheetsSetting, samplesSetting, workersSetting, progressSetting})...)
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
	n := len(t.Names)
	const rowBytes = 2 * (16 + 16 + 8 + 8) // a frame copies its columns
	if err := t.feasible.CheckSampling((16*reconstruct.Chains + rowBytes) * float64(n) * float64(n)); err != nil {
		return nil, err
	}
	var tallies [reconstruct.Chains][]runningMean // apart, so that sums do not depend on the workers
	notes, err := t.sample(ctx, func() {
		for chain := range tallies {
			tallies[chain] = make([]runningMean, n*n)
		}
	}, func(_ context.Context, d reconstruct.Draw) error {
		for l := range d.Loans() {
			tallies[d.Chain][int(l.Lender)*n+int(l.Borrower)].add(1, l.Amount)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	rows := n * (n - 1)
	lenders, borrowers := make([]string, 0, rows), make([]string, 0, rows)
	chances, means := make([]float64, 0, rows), make([]float64, 0, rows)
	for pair := range n * n {
		if pair/n == pair%n {
			continue
		}
		var all runningMean
		for _, chain := range tallies {
			all.add(chain[pair].count, chain[pair].mean)
		}
		chance := all.count / float64(samples)
		lenders, borrowers = append(lenders, t.Names[pair/n]), append(borrowers, t.Names[pair%n])
		chances, means = append(chances, chance), append(means, chance*all.mean)
	}
	return note.On(frame.New(
		frame.Texts("lender", lenders), frame.Texts("borrower", borrowers),
		frame.Floats("probability", chances), frame.Floats("mean_amount", means),
	), notes...), nil
}

// A runningMean is a mean that takes in values as they come. Unlike a sum over a count, it is exact for values that are
// all equal, as those of a known loan are.
type runningMean struct{ count, mean float64 }

func (m *runningMean) add(count, mean float64) {
	if m.count += count; count > 0 {
		m.mean += (mean - m.mean) * (count / m.count)
	}
}
