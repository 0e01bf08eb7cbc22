package contagion

import (
	"context"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
)

// A Clearer clears one scenario after another on one goroutine, reusing its memory.
type Clearer struct {
	scenario System
	shifts   []shift
	solver   clearing.Solver
	result   Result

	// Under the credit-funding model, this solver takes the place of the other.
	funding  *funding.Solver
	channels *channels
}

// NewClearer prepares to clear scenarios on the system, which must not change meanwhile.
func (s *System) NewClearer() *Clearer { return s.newClearer(s.engine(), s.shifts()) }

func (s *System) newClearer(e *engine, shifts []shift) *Clearer {
	c := &Clearer{scenario: *s, shifts: shifts}
	c.solver.Problem, c.result = c.scenario.problem(e.links), c.scenario.newResult()
	c.solver.Wakes = make([]float64, len(shifts))
	if e.channels != nil {
		c.funding, c.channels = &funding.Solver{Problem: e.channels.Problem}, e.channels
		c.funding.Limits, c.funding.Limit = c.solver.Wakes, func(bank int32) float64 { return c.solver.Terms(bank).Fail }
		c.result.funding = c.funding
	}
	return c
}

// Clear deals each bank its hit, and clears the network. It does not call
// CheckHits. The result refers to hits, and holds until they change or the
// Clearer is used again.
func (c *Clearer) Clear(ctx context.Context, hits []Hit) (*Result, error) {
	c.scenario.hits = hits
	shifts, wakes, untroubled := c.shifts[:len(hits)], c.solver.Wakes[:len(hits)], true
	for bank, hit := range hits {
		if wakes[bank] = shifts[bank].wake(hit); wakes[bank] <= 0 {
			untroubled = false
		}
	}
	if c.funding != nil {
		c.clearFunding()
		return &c.result, nil
	}
	if c.result.reset(); untroubled {
		clear(c.result.Loss)
		return &c.result, nil
	}
	c.solver.Load()
	if err := c.solver.RunAll(ctx, nil); err != nil {
		return nil, c.scenario.explain(err)
	}
	for bank := range int32(len(c.shifts)) {
		if c.result.Loss[bank] = c.solver.Loss(bank); c.solver.Failed(bank) || c.solver.Sent(bank) > 0 {
			state := c.solver.State(bank)
			c.note(&state)
		}
	}
	return &c.result, nil
}

// shiftedTerms is a quicker way to the terms of the scenario in hand, which rounds differently.
func (c *Clearer) shiftedTerms(bank int32) clearing.Terms {
	if t, ok := c.shifts[bank].terms(c.scenario.hits[bank]); ok {
		return t
	}
	return c.scenario.terms(bank, false)
}

// note enters a bank that has failed or has a cut in the result.
func (c *Clearer) note(state *clearing.State) {
	r, bank := &c.result, state.Bank
	r.Value[bank], r.Borne[bank] = debtValue(state.Cut, c.solver.Cap), debtValue(state.Sent, c.solver.Cap)
	r.Reached = append(r.Reached, bank)
	if state.Failed {
		r.Failed[bank], r.Fundamental[bank] = true, c.shiftedTerms(bank).Fail <= 0
		r.Failures++
	}
}
