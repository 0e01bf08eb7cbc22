package scenarios

import (
	"context"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// Keep says what a run stores for each scenario.
type Keep int

// Each keeps what those before it do.
const (
	KeepNothing Keep = iota
	KeepLosses
	KeepFailures
)

// A Study is a system and the scenarios to clear it under.
type Study struct {
	System *contagion.System
	Set    Set
}

// WithoutContagion returns the study with every loan repaid in full.
func (s Study) WithoutContagion() Study { return Study{s.System.Guaranteed(), s.Set} }

// A Tally is the result of clearing every scenario. It has counts, and figures
// by scenario, but no sums of floats, so the workers cannot change it.
type Tally struct {
	Counts []int // of scenarios, by their number of failures, up to the largest seen
	// These count, by bank, the scenarios in which it fails of its own shock, and those in which it fails of others'.
	Fundamental, Contagious []int

	Losses                 []float64 // what all creditors lose, by scenario; see Keep
	Failures, Fundamentals []int     // by scenario; see Keep
}

// Run clears every scenario.
func (s Study) Run(ctx context.Context, job parallel.Job, keep Keep) (*Tally, error) {
	if err := s.checkMemory([...]float64{KeepNothing: 0, KeepLosses: 8, KeepFailures: 24}[keep], 0); err != nil {
		return nil, err
	}
	return s.run(ctx, job, keep, nil)
}

// checkMemory refuses a run that cannot keep so many bytes for each scenario, and for each bank.
func (s Study) checkMemory(scenarioBytes, bankBytes float64) error {
	return memory.Need{
		What:   "keeping the losses of " + words.Count(s.Set.Len(), "scenario"),
		Shared: scenarioBytes*float64(s.Set.Len()) + bankBytes*float64(s.System.Net.Size()),
	}.Check()
}

// run also passes every result to a sorter, unless that is nil. A sorter needs KeepLosses.
func (s Study) run(ctx context.Context, job parallel.Job, keep Keep, sorter *sorter) (*Tally, error) {
	banks, trials := s.System.Net.Size(), s.Set.Len()
	total := newTally(banks)
	if keep >= KeepLosses {
		total.Losses = make([]float64, trials)
	}
	if keep >= KeepFailures {
		total.Failures, total.Fundamentals = make([]int, trials), make([]int, trials)
	}
	var parts []*Tally
	var joining sync.Mutex
	lost := s.System.CreditorsLoss()
	job.Tasks = trials
	err := s.System.ClearEach(ctx, job, func(int) contagion.Stream {
		part := newTally(banks)
		part.Losses, part.Failures, part.Fundamentals = total.Losses, total.Failures, total.Fundamentals
		joining.Lock()
		defer joining.Unlock()
		parts = append(parts, part)
		sort := sorter.taker()
		return contagion.Stream{Deal: s.Set.Dealer(), Take: func(scenario int, r *contagion.Result) error {
			part.take(scenario, r, lost)
			if sorter != nil {
				sort(scenario, r, total.Losses[scenario])
			}
			return nil
		}}
	})
	if err != nil {
		return nil, err
	}
	for _, part := range parts {
		addTo(total.Counts, part.Counts)
		addTo(total.Fundamental, part.Fundamental)
		addTo(total.Contagious, part.Contagious)
	}
	for total.Counts[len(total.Counts)-1] == 0 {
		total.Counts = total.Counts[:len(total.Counts)-1]
	}
	return total, nil
}

func newTally(banks int) *Tally {
	return &Tally{Counts: make([]int, banks+1), Fundamental: make([]int, banks), Contagious: make([]int, banks)}
}

func addTo(sums, counts []int) {
	for i, count := range counts {
		sums[i] += count
	}
}

func (t *Tally) take(scenario int, r *contagion.Result, lost func(*contagion.Result, int32) float64) {
	t.Counts[r.Failures]++
	fundamentals := 0
	for _, bank := range r.Reached {
		switch {
		case r.Fundamental[bank]:
			t.Fundamental[bank]++
			fundamentals++
		case r.Failed[bank]:
			t.Contagious[bank]++
		}
	}
	if t.Losses != nil {
		loss := 0.0
		for _, bank := range r.Reached {
			loss += lost(r, bank)
		}
		t.Losses[scenario] = loss
	}
	if t.Failures != nil {
		t.Failures[scenario], t.Fundamentals[scenario] = r.Failures, fundamentals
	}
}

// MeanFailures estimates the mean number of failures.
func (t *Tally) MeanFailures() Estimate {
	var m moments
	total := 0
	for failures, count := range t.Counts {
		m.add(float64(failures), count)
		total += failures * count
	}
	return Estimate{float64(total) / m.n, m.estimate().StdError}
}

// MeanLoss estimates the mean loss. It needs KeepLosses.
func (t *Tally) MeanLoss() Estimate {
	var m moments
	for _, loss := range t.Losses {
		m.add(loss, 1)
	}
	return m.estimate()
}
