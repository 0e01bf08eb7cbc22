package contagion

import (
	"context"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/batch"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// BlockSize is the number of scenarios that one worker clears together.
const BlockSize = 64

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
func (s *System) ClearEach(ctx context.Context, job parallel.Job, setup func(worker int) Stream) (err error) {
	const laneCost, clearerBytes, hitBytes = 2, 56, 16
	e, shifts := s.engine(), s.shifts()
	wanted, widest := max(1, min(job.Workers, (job.Tasks+BlockSize-1)/BlockSize)), e.widest(laneCost)
	if job.Workers = 0; widest > 0 {
		job.Workers = e.batchWorkers(wanted, clearerBytes+stateBytes+BlockSize*hitBytes)
	}
	if job.Workers == 0 {
		widest = 0
		if job.Workers, err = e.singleWorkers(wanted, clearerBytes); err != nil {
			return err
		}
	}
	return job.RunBlocks(ctx, BlockSize, func(worker int) (func(context.Context, int, int) error, error) {
		w := &streamWorker{Stream: setup(worker), Clearer: s.newClearer(e.links, shifts), engine: e, widest: widest}
		if widest == 0 {
			w.hits[0] = make([]Hit, len(shifts))
			return w.oneByOne, nil
		}
		for i := range w.hits {
			w.hits[i] = make([]Hit, len(shifts))
		}
		return w.block, nil
	})
}

type streamWorker struct {
	Stream
	*Clearer
	engine *engine
	widest int
	hits   [BlockSize][]Hit

	batch  *batch.Solver // nil until a block needs it
	lanes  []int         // the place in the block of each lane's scenario
	states []clearing.State
}

func (w *streamWorker) oneByOne(ctx context.Context, from, to int) error {
	for scenario := from; scenario < to; scenario++ {
		clear(w.hits[0])
		if err := w.Deal(scenario, w.hits[0]); err != nil {
			return err
		}
		result, err := w.Clear(ctx, w.hits[0])
		if err != nil {
			return err
		}
		if err := w.Take(scenario, result); err != nil {
			return err
		}
	}
	return nil
}

// block clears a block's troubled scenarios in a batch, if they are wide enough, and the rest singly.
func (w *streamWorker) block(ctx context.Context, from, to int) (err error) {
	w.lanes = w.lanes[:0]
	senders := 0
	for i, hits := range w.hits[:to-from] {
		clear(hits)
		if err := w.Deal(from+i, hits); err != nil {
			return err
		}
		if troubled := w.troubled(hits); troubled > 0 {
			w.lanes, senders = append(w.lanes, i), senders+troubled
		}
	}
	var unfinished uint64
	if senders < w.widest*len(w.lanes) || !w.engine.repays(len(w.lanes)) {
		w.lanes = w.lanes[:0]
	} else if unfinished, err = w.runBatch(ctx); err != nil {
		return w.scenario.explain(err)
	}
	lane := 0
	for i, hits := range w.hits[:to-from] {
		inBatch := lane < len(w.lanes) && w.lanes[lane] == i
		if inBatch && unfinished>>lane&1 == 0 {
			w.readLane(lane, hits)
		} else if _, err := w.Clear(ctx, hits); err != nil {
			return err
		}
		if inBatch {
			lane++
		}
		if err := w.Take(from+i, &w.result); err != nil {
			return err
		}
	}
	return nil
}

// troubled counts the banks that would respond to the least loss on their loans.
func (w *streamWorker) troubled(hits []Hit) (count int) {
	for bank, hit := range hits {
		if w.shifts[bank].wake(hit) <= math.SmallestNonzeroFloat64 {
			count++
		}
	}
	return count
}

func (w *streamWorker) runBatch(ctx context.Context) (unfinished uint64, err error) {
	s := &w.scenario
	if w.batch == nil {
		problem := w.engine.batchProblem(s)
		if s.Model.rule != nil {
			problem.Curve = func(lane int, bank int32, loss float64) (float64, error) {
				return s.ruleCut(s.book(bank, w.hits[w.lanes[lane]][bank]).Position, loss)
			}
		}
		w.batch, w.states = batch.NewSolver(problem), make([]clearing.State, len(w.shifts))
	}
	w.batch.Reset(len(w.lanes))
	for bank := range int32(len(w.shifts)) {
		shift := &w.shifts[bank]
		for lane, i := range w.lanes {
			hit := w.hits[i][bank]
			t, ok := shift.terms(hit)
			if !ok {
				t = s.termsAfter(bank, hit)
			}
			w.batch.Set(lane, bank, t)
		}
	}
	return w.batch.Run(ctx)
}

func (w *streamWorker) readLane(lane int, hits []Hit) {
	w.scenario.hits = hits
	w.batch.Read(lane, w.states)
	w.result.reset()
	for bank := range w.states {
		state := &w.states[bank]
		if w.result.Loss[bank] = state.Loss; state.Failed || state.Cut > 0 {
			w.note(state)
		}
	}
}
