package contagion

import (
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/batch"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

// BlockSize is the number of scenarios that one worker clears together.
const BlockSize = batch.Lanes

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
		w := &streamWorker{Stream: setup(worker), Clearer: s.newClearer(e, shifts), engine: e, widest: widest}
		w.solver.Terms = w.shiftedTerms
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
	order  [BlockSize]int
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

// block clears a block's widest scenarios in a batch, and the rest singly.
func (w *streamWorker) block(ctx context.Context, from, to int) error {
	for i, hits := range w.hits[:to-from] {
		clear(hits)
		if err := w.Deal(from+i, hits); err != nil {
			return err
		}
	}
	var laneOf [BlockSize]int // from 1
	if w.chooseLanes(to - from); len(w.lanes) > 0 {
		unfinished, err := w.runBatch(ctx)
		if err != nil {
			return w.scenario.explain(err)
		}
		for lane, i := range w.lanes {
			if unfinished>>lane&1 == 0 {
				laneOf[i] = lane + 1
			}
		}
	}
	for i, hits := range w.hits[:to-from] {
		if laneOf[i] > 0 {
			w.readLane(laneOf[i]-1, hits)
		} else if _, err := w.Clear(ctx, hits); err != nil {
			return err
		}
		if err := w.Take(from+i, &w.result); err != nil {
			return err
		}
	}
	return nil
}

// chooseLanes picks the scenarios of a block that go into a batch. It takes those with the most troubled
// banks first, in groups that fill a kernel, and stops at the first group that is not wide on average.
func (w *streamWorker) chooseLanes(scenarios int) {
	order := w.order[:0] // each key holds a scenario's count of troubled banks, and its place in the block
	for i, hits := range w.hits[:scenarios] {
		if troubled := w.troubled(hits); troubled > 0 {
			order = append(order, troubled*BlockSize+i)
		}
	}
	slices.Sort(order)
	slices.Reverse(order)
	w.lanes = w.lanes[:0]
	for group := range slices.Chunk(order, kernel.Lanes) {
		senders := 0
		for _, key := range group {
			senders += key / BlockSize
		}
		if senders < kernel.Lanes*w.widest {
			return
		}
		for _, key := range group {
			w.lanes = append(w.lanes, key%BlockSize)
		}
	}
}

// troubled counts the banks that would respond to the least loss on their loans.
func (w *streamWorker) troubled(hits []Hit) (count int) {
	const least = math.SmallestNonzeroFloat64
	shifts := w.shifts[:len(hits)]
	for bank, hit := range hits {
		one := 0 // set without a branch, which would be unpredictable
		if shifts[bank].wake(hit) <= least {
			one = 1
		}
		count += one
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
