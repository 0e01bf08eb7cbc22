package ensemble

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

const maxPeriods = 1_000_000

// A History follows each network of an experiment through several periods.
// Survivors roll over their loans to each other, and keep their net worth as
// capital, up to the leverage ratio.
type History struct {
	Experiment
	Periods int
	Every   int  // shocks come in periods 1, 1 + Every, and so on
	Replace bool // a fresh bank takes over the loans of each that fails, in place of their ending
}

// Validate names the first value that is impossible.
func (h History) Validate() error {
	switch {
	case h.Periods < 1 || h.Periods > maxPeriods:
		return fmt.Errorf("periods T = %d: it must be from 1 to %d", h.Periods, maxPeriods)
	case h.Every < 1:
		return fmt.Errorf("a shock every %d periods: the interval must be at least 1", h.Every)
	case h.Target == All:
		return errors.New("every bank cannot be shocked in turn over several periods: shock random banks or hubs")
	}
	return h.Experiment.Validate()
}

// A Period is the end of one period, averaged over the networks.
type Period struct {
	Failures, StdError float64 // among the banks that were not shocked
	Survivors          float64
	Leverage           float64 // of the survivors that have assets; NaN if there are none
}

// A periodTally holds only integers, so that the order of adding cannot matter.
type periodTally struct {
	failures, survivors int
	lenders             int  // survivors that have assets
	squares             Wide // Σ (one network's failures)²
	weakness            Wide // Σ over lenders of the share of their capital that they lack, in units of 1/weaknessScale
}

// weaknessScale turns shares into whole numbers. It is the largest power of two whose product
// with the greatest number of banks fits in 64 bits.
const weaknessScale = 1 << 39

func (t *periodTally) add(other periodTally) {
	t.failures, t.survivors, t.lenders = t.failures+other.failures, t.survivors+other.survivors, t.lenders+other.lenders
	t.squares.add(other.squares)
	t.weakness.add(other.weakness)
}

// Run returns each period. Progress, which may be nil, counts periods of single networks.
func (h History) Run(ctx context.Context, workers int, progress func(done, total int)) ([]Period, error) {
	if err := h.Validate(); err != nil {
		return nil, err
	}
	workers, err := h.need().Workers(min(workers, h.Trials))
	if err != nil {
		return nil, err
	}
	job := parallel.Job{Tasks: h.Trials, Workers: workers, Batch: 1 + banksPerBatch/h.Network.Size/h.Periods}
	if progress != nil {
		job.Progress = func(trials int) { progress(trials*h.Periods, h.Trials*h.Periods) }
	}
	tallies := make([][]periodTally, workers)
	err = job.Run(ctx, func(id int) (func(context.Context, int) error, error) {
		m := newMarket(h.Experiment, generate.NewDrawer(h.Network))
		tallies[id] = make([]periodTally, h.Periods)
		return func(ctx context.Context, trial int) error { return h.follow(ctx, m, trial, tallies[id]) }, nil
	})
	if err != nil {
		return nil, err
	}
	periods := make([]Period, h.Periods)
	for i := range periods {
		var sum periodTally
		for _, own := range tallies {
			sum.add(own[i])
		}
		periods[i] = h.average(sum)
	}
	return periods, nil
}

func (h History) average(t periodTally) Period {
	weakness, _ := t.weakness.big().Float64()
	return Period{
		Failures:  float64(t.failures) / float64(h.Trials),
		StdError:  math.Sqrt(variance(big.NewInt(int64(t.failures)), t.squares, h.Trials, h.Trials)),
		Survivors: float64(t.survivors) / float64(h.Trials),
		Leverage:  h.Params.Leverage * (1 - weakness/weaknessScale/float64(t.lenders)),
	}
}

// follow adds one network's periods to the tallies.
func (h History) follow(ctx context.Context, m *market, trial int, tallies []periodTally) error {
	m.drawer.Draw(h.Seed, trial)
	m.open()
	for period := range tallies {
		if err := ctx.Err(); err != nil {
			return err
		}
		shocked := 0
		if period%h.Every == 0 {
			shocked = h.Shocked
		}
		failures, err := m.clear(ctx, shocked)
		if err != nil {
			return err
		}
		t := m.rollOver(h.Replace)
		t.failures, t.squares = failures, square(failures)
		tallies[period].add(t)
	}
	return nil
}

// rollOver takes a market that has cleared into its next period, and counts its survivors.
func (m *market) rollOver(replace bool) (t periodTally) {
	// What a bank lacks is the capital that it needs, less its net worth. The need depends on which of its loans
	// remain, so it is added further down. The net worth is the further loss that it would have taken to fail.
	for _, bank := range m.present {
		m.banks[bank].lacking = m.solver.Loss(bank) - m.solver.Terms(bank).Fail
	}
	if !replace && m.solver.Failures() > 0 {
		m.removeFailed()
	}
	weakness := 0.0
	for _, bank := range m.present {
		a := &m.banks[bank]
		needed := m.Params.Leverage * a.lent / (1 - m.Params.Liquidity)
		a.shocked, a.lacking = false, max(0, needed+a.lacking)
		if m.solver.Failed(bank) {
			a.lacking = 0
			continue
		}
		if t.survivors++; a.lent > 0 {
			t.lenders++
		}
		if a.lacking > 0 {
			weakness += a.lacking / needed
		}
	}
	t.weakness = Wide{0, uint64(math.Round(weakness * weaknessScale))}
	return t
}

// removeFailed ends the loans to and from the banks that failed.
func (m *market) removeFailed() {
	l, failed := &m.drawer.Links, m.solver.Failed
	kept, at := int32(0), int32(0)
	for bank := range int32(len(m.banks)) {
		end := l.Offsets[bank+1]
		if failed(bank) {
			at, m.banks[bank] = end, account{}
		}
		for ; at < end; at++ {
			if failed(l.Creditors[at]) {
				continue
			}
			if l.Creditors[kept] = l.Creditors[at]; l.Amounts != nil {
				l.Amounts[kept] = l.Amounts[at]
			}
			kept++
		}
		l.Offsets[bank+1] = kept
	}
	m.present = slices.DeleteFunc(m.present, failed)
	m.addUpLoans()
}
