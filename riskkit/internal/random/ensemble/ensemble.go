// Package ensemble runs the paper's Monte Carlo experiment: draw a network,
// shock a bank, count the failures. It extends it to loans of unequal size, to
// several banks shocked at once, and to several periods.
package ensemble

import (
	"context"
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

// A Target says which banks of each network are shocked.
type Target string

// The targets.
const (
	Random Target = "random"
	All    Target = "all" // each in turn
	Hub    Target = "hub" // the first of those with most creditors
)

const maxTrials = 100_000_000_000 // keeps the count of shocks within 63 bits

// An Experiment is everything that decides a result.
type Experiment struct {
	Params  model.Params
	Network generate.Spec
	Target  Target
	Shocked int // how many banks at once
	Trials  int
	Seed    uint64
}

// Validate names the first value that is impossible.
func (e Experiment) Validate() error {
	if err := e.Params.Validate(); err != nil {
		return err
	}
	if e.Trials < 1 || int64(e.Trials) > maxTrials {
		return fmt.Errorf("trials = %d: it must be from 1 to %d", e.Trials, int64(maxTrials))
	}
	if e.Target != Random && e.Target != All && e.Target != Hub {
		return fmt.Errorf("unknown shock %q: use random, all or hub", e.Target)
	}
	if err := e.Network.Validate(); err != nil {
		return err
	}
	if e.Shocked < 1 || e.Shocked > e.Network.Size {
		return fmt.Errorf("shocked banks n = %d: it must be from 1 to N = %d", e.Shocked, e.Network.Size)
	}
	if e.Shocked > 1 && e.Target == All {
		return fmt.Errorf("shocked banks n = %d: shocking every bank in turn takes them one at a time; "+
			"shock random banks or hubs", e.Shocked)
	}
	return nil
}

// extended reports whether the experiment goes beyond the paper's, which shocks one bank at a time and has loans of 1.
func (e Experiment) extended() bool { return e.Shocked > 1 || e.Network.LoanExponent != 0 }

// ShocksPerNetwork returns how many banks of each network are shocked.
func (e Experiment) ShocksPerNetwork() int {
	if e.Target == All {
		return e.Network.Size
	}
	return 1
}

// largeNetwork is the size from which workers share a network whose every bank
// is shocked. That saves memory, and keeps them all busy on a single trial.
const largeNetwork = 20_000

// banksPerBatch sets how many trials a worker takes at a time: enough to hide the cost of handing them out.
const banksPerBatch = 50_000

// shared reports whether the workers take one network at a time, and divide its shocks among them.
func (e Experiment) shared() bool { return e.Target == All && e.Network.Size >= largeNetwork }

// Run tallies the trials from number first up to end. It reports the shocks
// done to progress, which may be nil.
func (e Experiment) Run(ctx context.Context, first, end, workers int, progress func(shocks int)) (Tally, error) {
	if e.shared() {
		return e.runShared(ctx, first, end, workers, progress)
	}
	job := parallel.Job{Tasks: end - first, Workers: workers, Batch: 1 + banksPerBatch/e.Network.Size}
	if progress != nil {
		job.Progress = func(trials int) { progress(trials * e.ShocksPerNetwork()) }
	}
	team := make([]*worker, workers)
	err := job.Run(ctx, func(id int) (func(context.Context, int) error, error) {
		w := newWorker(e)
		team[id] = w
		return func(ctx context.Context, task int) error { return w.trial(ctx, first+task) }, nil
	})
	var tally Tally
	for _, w := range team {
		if w != nil {
			tally.Add(w.tally)
		}
	}
	return tally, err
}

// runShared is Run for networks that are drawn one at a time, and whose shocks are divided among the workers.
func (e Experiment) runShared(ctx context.Context, first, end, workers int, progress func(shocks int)) (Tally, error) {
	const shocksPerTask = 256 // enough to hide the cost of handing one out, and few enough to stop soon when cancelled
	var tally Tally
	drawer := generate.NewDrawer(e.Network)
	screen := newScreen(e, &drawer.Links)
	team := make([]*worker, min(workers, e.Network.Size))
	for id := range team {
		team[id] = newSharingWorker(e, drawer, screen)
	}
	for trial := first; trial < end; trial++ {
		drawer.Draw(e.Seed, trial)
		screen.load()
		job := parallel.Job{Tasks: e.Network.Size, Workers: workers}
		if progress != nil {
			job.Progress = func(shocks int) { progress((trial-first)*e.Network.Size + shocks) }
		}
		err := job.RunBlocks(ctx, shocksPerTask, func(id int) (func(context.Context, int, int) error, error) {
			w := team[id]
			return func(ctx context.Context, from, to int) error {
				return w.shockEach(ctx, int32(from), int32(to))
			}, w.load(ctx)
		})
		if err != nil {
			return Tally{}, err
		}
		var all histogram
		for _, w := range team {
			for failures, shocks := range w.histogram {
				all.add(failures, shocks)
			}
		}
		tally.addNetwork(all)
	}
	return tally, nil
}
