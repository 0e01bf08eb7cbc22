package contagion

import (
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// Under a model that marks debts down, even the least shock reaches the whole network, and costs as much to clear as
// the greatest. But a further shock never lowers a loss. So if several shocks at once fell few enough banks, then so
// does each of them alone, and one clearing has answered for the whole group.

// failing returns those of the banks whose shock causes too many failures at a step.
func (b *bisection) failing(ctx context.Context, job parallel.Job, banks []int32, step int32) ([]int32, error) {
	if len(banks) == 0 || step < 0 {
		return banks, nil
	}
	trial, met := b.weakest, make([]bool, len(b.ranges))
	trial.floor = floorAt(step)
	unmet := func() []int32 {
		return slices.DeleteFunc(slices.Clone(banks), func(bank int32) bool { return met[bank] })
	}
	if trial.Model.marksDown() && trial.Model.builtIn() {
		if err := b.containGroups(ctx, job.Workers, &trial, banks, met); err != nil {
			return nil, err
		}
	}
	left := unmet()
	if len(left) == 0 {
		return nil, nil
	}
	calm, err := trial.calm(ctx, b.engine)
	if err != nil {
		return nil, err
	}
	err = calm.eachShock(ctx, job.Phase(len(banks)-len(left), len(banks), len(left)), left, func() recorder {
		return func(a *aftermath) { met[a.shocked] = a.failures <= b.target }
	})
	return unmet(), err
}

// containGroups marks as met the shocks that it can prove, in groups, to cause few enough failures.
func (b *bisection) containGroups(ctx context.Context, workers int, trial *System, banks []int32, met []bool) (err error) {
	const (
		mostBlocks, leastBlock = 8, 256 // each block is one worker's task, and finds the size of its groups anew
		// A smaller group saves too little. On a dense network it has to beat a batch, in which a shock is cheaper.
		leastGroup, leastDenseGroup = 4, 32
	)
	least := leastGroup
	if b.engine.widest(0) > 0 {
		least = leastDenseGroup
	}
	if len(banks) < least {
		return nil
	}
	job, unshocked := parallel.Job{Tasks: len(banks)}, trial.tabulated(b.engine.links)
	if job.Workers, err = b.engine.singleWorkers(min(workers, mostBlocks), stateBytes); err != nil {
		return err
	}
	banks = largestFirst(banks, trial.Net.Borrowed)
	slices.Reverse(banks)
	block := max(leastBlock, 1+len(banks)/mostBlocks)
	return trial.explain(job.RunBlocks(ctx, block, func(int) (func(context.Context, int, int) error, error) {
		g := groupTest{system: trial, solver: clearing.Solver{Problem: unshocked}, target: b.target, least: least}
		g.solver.Load()
		err := g.solver.Settle(ctx)
		g.solver.Settles = func(failures int) bool { return failures > b.target }
		return func(ctx context.Context, from, to int) error { return g.sift(ctx, banks[from:to], met) }, err
	}))
}

// A groupTest is one worker's means to clear groups of shocks.
type groupTest struct {
	system *System
	solver clearing.Solver
	target int
	least  int // banks in a group
	shocks []clearing.Shock
}

// sift goes through some banks, in groups that grow while they are contained and shrink when they are not.
// It passes over a smallest group that is not contained, and gives up after a few of those in a row.
func (g *groupTest) sift(ctx context.Context, banks []int32, met []bool) error {
	const mostMisses = 2
	for size, misses := 2*g.least, 0; len(banks) >= g.least && misses < mostMisses; {
		group := banks[:min(size, len(banks))]
		switch contained, err := g.contains(ctx, group); {
		case err != nil:
			return err
		case contained:
			for _, bank := range group {
				met[bank] = true
			}
			banks, size, misses = banks[len(group):], size+size/2, 0
		case len(group) > g.least:
			size = max(g.least, len(group)/2)
		default:
			banks, misses = banks[len(group):], misses+1
		}
	}
	return nil
}

// contains reports whether few enough banks fail when a group is shocked at once. A member counts
// as failed if its loss on loans would fell it without a shock of its own, as it has none in the others' cases.
func (g *groupTest) contains(ctx context.Context, group []int32) (bool, error) {
	g.shocks = g.shocks[:0]
	for _, bank := range group {
		g.shocks = append(g.shocks, clearing.Shock{Bank: bank, Terms: g.system.terms(bank, true)})
	}
	if err := g.solver.RunAll(ctx, g.shocks); err != nil {
		return false, err
	}
	failures := g.solver.Failures()
	for _, bank := range group {
		if g.solver.Loss(bank) >= g.solver.Terms(bank).Fail {
			failures++
		}
	}
	return failures <= g.target, nil
}
