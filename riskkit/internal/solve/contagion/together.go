package contagion

import (
	"context"
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/batch"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// An origin is where every lane of a batch of single shocks starts.
type origin struct {
	clearing.Problem
	states []clearing.State
	fits   []batch.Fit
}

// origin prepares a start from states that no shock will lower: the calm ones, or a collapse.
func (s *System) origin(calm []clearing.State, unshocked clearing.Problem) origin {
	o := origin{Problem: unshocked, states: calm}
	if s.Model.Once { // a shock may change what was sent without it
		o.states = make([]clearing.State, len(calm))
	}
	if s.Model.volatility {
		o.fits = make([]batch.Fit, len(calm))
		for bank, state := range calm {
			o.fits[bank] = s.fit(int32(bank), state.Loss)
		}
	}
	return o
}

// fit follows a bank's Merton or Black–Cox curve from a loss onwards. Those are
// smooth, except where equity runs out, and bend on the scale of the standard
// deviation of external assets.
func (s *System) fit(bank int32, from float64) batch.Fit {
	b := s.book(bank, Hit{})
	width := min(b.Volatility*b.ExternalAssets/4, b.InterbankAssets-from)
	if from <= b.Equity()+b.tie {
		width = min(width, b.Equity()-2*b.tie-from)
	}
	return batch.NewFit(func(loss float64) float64 {
		cut, err := s.ruleCut(b.Position, loss)
		if err != nil {
			return math.NaN()
		}
		return cut
	}, from, width, max(b.ExternalAssets+b.InterbankAssets, b.Debt))
}

// shockTogether is one worker's part in eachShock, for the shocks that go into batches.
func (c *Calm) shockTogether(start origin, record recorder) func(context.Context, []int32) (uint64, error) {
	s, e := &c.system, c.engine
	var shocked []int32
	problem := e.batchProblem(s)
	if problem.Fits, problem.NoLosses = start.fits, !c.withLosses; s.Model.rule != nil {
		problem.Curve = func(lane int, bank int32, loss float64) (float64, error) {
			return start.Curve(bank, loss, bank == shocked[lane])
		}
	}
	problem.Patience *= 4 // fitted curves make a sweep several times as quick
	solver, a := batch.NewSolver(problem), &aftermath{states: make([]clearing.State, s.Net.Size())}
	a.loss = func(bank int32) float64 { return a.states[bank].Loss }
	return func(ctx context.Context, banks []int32) (uint64, error) {
		shocked = banks
		solver.Reset(len(banks))
		for bank, state := range start.states {
			solver.Fill(int32(bank), start.Terms(int32(bank)), state.Loss, state.Sent)
		}
		for lane, bank := range banks {
			solver.Set(lane, bank, s.terms(bank, true))
		}
		unfinished, err := solver.Run(ctx)
		if err != nil {
			return 0, err
		}
		for lane, bank := range banks {
			if unfinished>>lane&1 == 0 {
				a.shocked, a.failures, a.ownLoss = bank, othersFailed(solver, lane, bank, a.states), 0
				for debtor, amount := range problem.Matrix.LoansOf(bank) {
					a.ownLoss += amount * (a.states[debtor].Sent - c.states[debtor].Sent)
				}
				record(a)
			}
		}
		return unfinished, nil
	}
}

// othersFailed reads a lane into states, and counts the failed banks other than the shocked one.
func othersFailed(solver *batch.Solver, lane int, shocked int32, states []clearing.State) int {
	failures := solver.Read(lane, states)
	if states[shocked].Failed {
		failures--
	}
	return failures
}
