package contagion

import (
	"context"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// A Clearer clears one scenario after another on one goroutine, reusing its memory.
type Clearer struct {
	scenario System
	solver   *clearing.Solver
	result   Result
}

// NewClearer prepares to clear scenarios on the system, which must not change meanwhile.
func (s *System) NewClearer() *Clearer {
	c := &Clearer{scenario: *s}
	c.solver, c.result = c.scenario.solver(), c.scenario.newResult()
	return c
}

// Clear deals each bank its hit, and clears the network. It does not call
// CheckHits. The result refers to hits, and holds until they change or the
// Clearer is used again.
func (c *Clearer) Clear(ctx context.Context, hits []Hit) (*Result, error) {
	c.scenario.hits = hits
	c.solver.Load()
	return c.read(c.solver.RunAll(ctx, nil))
}

// Deepen is Clear for hits that are nowhere milder than those of the last call.
// It goes on from that call's answer.
func (c *Clearer) Deepen(ctx context.Context, hits []Hit) (*Result, error) {
	if c.scenario.Model.Once {
		return c.Clear(ctx, hits)
	}
	c.scenario.hits = hits
	return c.read(c.solver.Resume(ctx))
}

func (c *Clearer) read(err error) (*Result, error) {
	s, r := &c.scenario, &c.result
	if err != nil {
		return nil, s.explain(err)
	}
	r.Failures, r.Reached = c.solver.Failures(), r.Reached[:0]
	for bank := range int32(len(r.Value)) {
		r.Value[bank], r.Borne[bank] = debtValue(c.solver.Cut(bank), s.FaceValue()), debtValue(c.solver.Sent(bank), s.FaceValue())
		r.Loss[bank], r.Failed[bank] = c.solver.Loss(bank), c.solver.Failed(bank)
		r.Fundamental[bank] = r.Failed[bank] && s.terms(bank, false).Fail <= 0
		if r.Failed[bank] || r.Value[bank] < 1 {
			r.Reached = append(r.Reached, bank)
		}
	}
	return r, nil
}

// A Stream is one worker's part in clearing numbered scenarios. A worker may
// deal several scenarios before it is given the first result.
type Stream struct {
	// Deal writes a scenario's hits, by bank, over zeros.
	Deal func(scenario int, hits []Hit) error
	// Take is given each result once.
	Take func(scenario int, result *Result) error
}

// ClearEach clears job.Tasks scenarios, in memory that does not grow with their
// number. It calls setup once for each worker, on that worker's goroutine.
//
// Scenarios go out in blocks of BlockSize. One worker deals all of a block in
// order, and takes its results in order, before it starts another. So a block
// may share a random stream or a sum, and no result depends on the workers.
func (s *System) ClearEach(ctx context.Context, job parallel.Job, setup func(worker int) Stream) error {
	return job.RunBlocks(ctx, BlockSize, func(worker int) (func(context.Context, int, int) error, error) {
		stream, clearer, hits := setup(worker), s.NewClearer(), make([]Hit, s.Net.Size())
		return func(ctx context.Context, from, to int) error {
			for scenario := from; scenario < to; scenario++ {
				clear(hits)
				if err := stream.Deal(scenario, hits); err != nil {
					return err
				}
				result, err := clearer.Clear(ctx, hits)
				if err != nil {
					return err
				}
				if err := stream.Take(scenario, result); err != nil {
					return err
				}
			}
			return nil
		}, nil
	})
}

// BlockSize is the number of scenarios that one worker clears together.
const BlockSize = 64
