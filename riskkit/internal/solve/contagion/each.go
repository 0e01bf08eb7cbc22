package contagion

import (
	"context"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// A Calm is a system that has been cleared without a shock, which is where
// shocks to one bank after another start from.
type Calm struct {
	system System
	engine *engine
	states []clearing.State // by bank
	// withLosses makes aftermaths give every bank's loss, which costs batches some of their speed.
	withLosses bool

	// Only the credit-funding model has these.
	causes        []funding.Cause
	fundingLosses []float64
}

// Calm clears the system as it stands.
func (s *System) Calm(ctx context.Context) (*Calm, error) { return s.calm(ctx, s.engine()) }

func (s *System) calm(ctx context.Context, e *engine) (*Calm, error) {
	n := s.Net.Size()
	c := &Calm{system: *s, engine: e, states: make([]clearing.State, n)}
	if s.Model.Funding {
		solver := s.fundingSolver(e.channels)
		solver.Settle()
		c.causes, c.fundingLosses = make([]funding.Cause, n), make([]float64, n)
		for bank := range int32(n) {
			c.states[bank] = fundingState(solver, bank)
			c.causes[bank], c.fundingLosses[bank] = solver.State(bank).Cause, solver.FundingLoss(bank)
		}
		return c, nil
	}
	solver := s.solver(e.links)
	if err := solver.RunAll(ctx, nil); err != nil {
		return nil, s.explain(err)
	}
	for bank := range c.states {
		c.states[bank] = solver.State(int32(bank))
	}
	return c, nil
}

// Failed names the banks that fail without any shock.
func (c *Calm) Failed() (names []string) {
	for bank, state := range c.states {
		if state.Failed {
			names = append(names, c.system.Net.Names[bank])
		}
	}
	return names
}

// An aftermath is the result of shocking one bank.
type aftermath struct {
	shocked  int32
	failures int     // of the other banks
	ownLoss  float64 // what the shock adds to the shocked bank's loss on its loans
	// states has every bank that may differ from the calm one, apart from its loss, which is not to be used.
	states []clearing.State
	loss   func(bank int32) float64 // all that a bank has lost; to be used only if the Calm is withLosses

	solver *funding.Solver // nil except under the credit-funding model
	direct float64         // see Channels
}

// A recorder is given one aftermath after another, in the same memory.
type recorder func(*aftermath)

// eachShock shocks the given banks in turn. It calls setup for each worker of each pass.
func (c *Calm) eachShock(ctx context.Context, job parallel.Job, banks []int32, setup func() recorder) error {
	if c.system.Model.DebtRank && !c.system.Model.Once && len(banks) > 2*probes {
		return c.shockThroughCollapse(ctx, job, banks, setup)
	}
	return c.shockFrom(ctx, job, banks, nil, setup)
}

// shockFrom is eachShock from a collapse that all of the shocks cause, or if that is nil, from the calm state.
func (c *Calm) shockFrom(ctx context.Context, job parallel.Job, banks []int32, collapse []clearing.State, setup func() recorder) error {
	const laneCost = 10
	s, e, calm := &c.system, c.engine, c.states
	t := task{widest: e.widest(laneCost), runs: 1}
	if s.Model.Funding {
		t.single = func(int) (func(context.Context, int32) error, error) { return c.shockFunding(setup()), nil }
		return e.do(ctx, job, banks, t)
	}
	senders := 0
	for _, state := range calm {
		if state.Sent > 0 {
			senders++
		}
	}
	t.allWide = senders > t.widest && collapse == nil
	unshocked := s.tabulated(e.links)
	t.single = func(widest int) (func(context.Context, int32) error, error) {
		solver, record := &clearing.Solver{Problem: unshocked}, setup()
		solver.Load()
		err := solver.Settle(ctx, collapse...)
		solver.Widest = widest
		a := &aftermath{loss: solver.Loss}
		return func(ctx context.Context, shocked int32) error {
			if err := solver.Run(ctx, shocked, s.terms(shocked, true)); err != nil {
				return err
			}
			if collapse == nil {
				a.states = solver.AppendReached(a.states[:0])
			} else {
				a.states = append(a.states[:0], collapse...)
				for _, bank := range solver.Reached() {
					a.states[bank] = solver.State(bank)
				}
			}
			a.shocked, a.failures, a.ownLoss = shocked, solver.Failures(), solver.Loss(shocked)-calm[shocked].Loss
			record(a)
			return nil
		}, err
	}
	start := sync.OnceValue(func() origin {
		if collapse != nil {
			return s.origin(collapse, unshocked)
		}
		return s.origin(calm, unshocked)
	})
	t.together = func() func(context.Context, []int32) (uint64, error) { return c.shockTogether(start(), setup()) }
	return s.explain(e.do(ctx, job, banks, t))
}

// tabulated returns the system's problem with every unshocked bank's terms and
// position worked out beforehand, since shock after shock asks for the same.
func (s *System) tabulated(links *network.Links) clearing.Problem {
	p, terms := s.problem(links), make([]clearing.Terms, s.Net.Size())
	for bank := range terms {
		terms[bank] = s.terms(int32(bank), false)
	}
	p.Table, p.Terms = terms, func(bank int32) clearing.Terms { return terms[bank] }
	if p.Curve == nil {
		return p
	}
	positions := make([]model.Position, len(terms))
	for bank := range positions {
		positions[bank] = s.book(int32(bank), Hit{}).Position
	}
	p.Curve = func(bank int32, loss float64, shocked bool) (float64, error) {
		if shocked {
			return s.curve(bank, loss, true)
		}
		return s.ruleCut(positions[bank], loss)
	}
	return p
}

func (s *System) allBanks() []int32 {
	banks := make([]int32, s.Net.Size())
	for bank := range banks {
		banks[bank] = int32(bank)
	}
	return banks
}
