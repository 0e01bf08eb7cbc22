package contagion

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/batch"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
)

// leverageSteps is the number of leverage ratios from 0 to 1 that are searched.
const leverageSteps = 1_000_000_000

// A bisection looks for the least step of the leverage ratio at which a bank's
// shock causes at most target failures. More capital never adds a failure.
type bisection struct {
	weakest System // at step 0
	engine  *engine
	target  int
	ranges  []stepRange     // by bank
	halved  func(times int) // counts progress, in tries that are no longer needed; any worker may call it

	forecastHeld atomic.Bool // some bank's forecast has been proved
}

// A stepRange has a step that is too little, and one that is enough or is leverageSteps.
type stepRange struct{ low, high int32 }

func (r stepRange) open() bool { return r.high-r.low > 1 }

// halvings is the most tries that a range can take: one at step 0, and one for each bit of leverageSteps.
const halvings = 31

// tries returns the most tries that the range may still take.
func (r stepRange) tries() int {
	if r.low < 0 && r.open() {
		return halvings
	}
	return bits.Len32(uint32(r.high - r.low - 1))
}

// next returns the step to try, which is first 0: often no more is needed.
func (r stepRange) next() int32 {
	if r.low < 0 {
		return 0
	}
	return (r.low + r.high + 1) / 2
}

func floorAt(step int32) float64 { return float64(step) / leverageSteps }

func ratioAt(step int32) float64 {
	if step == leverageSteps {
		return math.NaN()
	}
	return floorAt(step)
}

func (s *System) newBisection(target int) (*bisection, error) {
	if err := s.checkBisection(target); err != nil {
		return nil, err
	}
	b := &bisection{weakest: *s, engine: s.engine(), target: target}
	b.ranges = slices.Repeat([]stepRange{{-1, leverageSteps}}, s.Net.Size())
	if s.FromRatios && !s.booked {
		b.weakest.Params.Leverage, b.weakest.Sheets = 0, s.withoutCapital()
	}
	return b, nil
}

// narrow moves one end of a bank's range to a step that has been found to be enough, or too little.
func (b *bisection) narrow(bank, step int32, enough bool) {
	r := &b.ranges[bank]
	before := r.tries()
	if enough {
		r.high = step
	} else {
		r.low = step
	}
	b.halved(before - r.tries())
}

// close bisects until the banks' ranges are closed. Its progress counts up to so many halvings for each bank.
func (b *bisection) close(ctx context.Context, job parallel.Job, banks []int32) error {
	const laneCost = 40 // each lane has a floor, and so terms, of its own
	b.halved, job.Progress = job.Counter(), nil
	if b.weakest.Model.marksDown() {
		return b.weakest.explain(b.closeByForecasts(ctx, job, banks))
	}
	t := task{widest: b.engine.widest(laneCost), runs: halvings, single: b.single, together: b.together}
	return b.weakest.explain(b.engine.do(ctx, job, banks, t))
}

// single is the task that halves one bank's range at a time.
func (b *bisection) single(widest int) (func(context.Context, int32) error, error) {
	trial := b.weakest
	failures := b.counter(&trial, widest)
	return func(ctx context.Context, bank int32) error {
		for b.ranges[bank].open() {
			step := b.ranges[bank].next()
			trial.floor = floorAt(step)
			count, err := failures(ctx, bank)
			if err != nil {
				return err
			}
			b.narrow(bank, step, count <= b.target)
		}
		return nil
	}, nil
}

// solverFor returns a solver that stops once the failures exceed the target.
// It is loaded while the trial is at its weakest, and so serves every floor.
func (b *bisection) solverFor(trial *System, widest int) *clearing.Solver {
	solver := trial.solver(b.engine.links)
	solver.Widest, solver.Settles = widest, func(failures int) bool { return failures > b.target }
	return solver
}

// counter returns a function that counts the failures after a shock, but may stop once they exceed the target.
// The trial's floor may change between calls.
func (b *bisection) counter(trial *System, widest int) func(context.Context, int32) (int, error) {
	if trial.Model.Funding {
		solver := trial.fundingSolver(b.engine.channels)
		solver.Limit = func(bank int32) float64 { return trial.terms(bank, false).Fail }
		return func(_ context.Context, shocked int32) (int, error) {
			solver.Run(shocked, trial.terms(shocked, true).Fail)
			return solver.OthersFailed(shocked), nil
		}
	}
	solver := b.solverFor(trial, widest)
	return func(ctx context.Context, shocked int32) (int, error) {
		err := solver.Run(ctx, shocked, trial.terms(shocked, true))
		return solver.Failures(), err
	}
}

// together is the task that halves the ranges of many banks in a batch. Each lane is at a floor of its own.
func (b *bisection) together() func(context.Context, []int32) (uint64, error) {
	trials := slices.Repeat([]System{b.weakest}, batch.Lanes)
	var shocked []int32 // by lane
	problem := b.engine.batchProblem(&b.weakest)
	problem.NoLosses = true
	solver, states := batch.NewSolver(problem), make([]clearing.State, len(b.ranges))
	return func(ctx context.Context, banks []int32) (left uint64, err error) {
		for {
			shocked = shocked[:0]
			for i, bank := range banks {
				if r := b.ranges[bank]; r.open() && left>>i&1 == 0 {
					trials[len(shocked)].floor, shocked = floorAt(r.next()), append(shocked, bank)
				}
			}
			if len(shocked) == 0 {
				return left, nil
			}
			solver.Reset(len(shocked))
			for bank := range int32(len(states)) {
				for lane := range shocked {
					solver.Set(lane, bank, trials[lane].terms(bank, bank == shocked[lane]))
				}
			}
			unfinished, err := solver.Run(ctx)
			if err != nil {
				return 0, err
			}
			for lane, bank := range shocked {
				// Failures only grow, so too many settle the matter even in an unfinished lane.
				if failures := othersFailed(solver, lane, bank, states); unfinished>>lane&1 == 0 || failures > b.target {
					b.narrow(bank, b.ranges[bank].next(), failures <= b.target)
				} else {
					left |= 1 << slices.Index(banks, bank)
				}
			}
		}
	}
}

// MinLeverage returns, for each bank, the least leverage ratio that every bank
// must meet for its shock to cause at most target failures, or NaN if no ratio
// below 1 is enough.
func (s *System) MinLeverage(ctx context.Context, job parallel.Job, target int) ([]float64, error) {
	b, err := s.newBisection(target)
	if err != nil {
		return nil, err
	}
	err = b.close(ctx, job.Phase(0, len(b.ranges), halvings*len(b.ranges)), s.allBanks())
	ratios := make([]float64, len(b.ranges))
	for bank, r := range b.ranges {
		ratios[bank] = ratioAt(r.high)
	}
	return ratios, err
}

// WorstLeverage returns the greatest of MinLeverage's ratios, NaN being the
// greatest of all, and the first bank that has it. It bisects for only a few
// banks, the largest borrowers, and drops every other that their ratio contains.
func (s *System) WorstLeverage(ctx context.Context, job parallel.Job, target int) (ratio float64, worst int32, err error) {
	b, err := s.newBisection(target)
	if err != nil {
		return 0, 0, err
	}
	// It is not known how many phases there will be, so each takes a share of the progress that is left.
	done := 0
	phase := func(tasks int) parallel.Job {
		from := done
		done += (len(b.ranges) - done) * 2 / 5
		return job.Phase(from, done, tasks)
	}
	open, best := largestFirst(s.allBanks(), s.Net.Borrowed), int32(-1)
	for few := 4; len(open) > 0; few *= 4 {
		first := open[:min(few, len(open))]
		if err := b.close(ctx, phase(halvings*len(first)), first); err != nil {
			return 0, 0, err
		}
		for _, bank := range first {
			if step := b.ranges[bank].high; step > best || step == best && bank < worst {
				best, worst = step, bank
			}
		}
		// A bank whose shock is contained one step below the best so far cannot be the worst. Of the
		// rest, those that the best contains are tied with it, and the others need more.
		tied, err := b.failing(ctx, phase(len(open)-len(first)), open[len(first):], best-1)
		if err != nil {
			return 0, 0, err
		}
		if open = nil; best < leverageSteps {
			if open, err = b.failing(ctx, phase(len(tied)), tied, best); err != nil {
				return 0, 0, err
			}
		}
		if len(open) == 0 && len(tied) > 0 {
			worst = min(worst, slices.Min(tied))
		}
	}
	job.Report(len(b.ranges))
	return ratioAt(best), worst, nil
}

// withoutCapital returns the sheets with all capital turned into senior debt.
func (s *System) withoutCapital() []Sheet {
	sheets := slices.Clone(s.Sheets)
	for i := range sheets {
		sheets[i].Senior += sheets[i].Capital()
	}
	return sheets
}

func (s *System) checkBisection(target int) error {
	if target < 0 {
		return fmt.Errorf("target of %d failures: it cannot be negative", target)
	}
	if s.Model.Once {
		return errors.New("single-hit DebtRank has no least leverage ratio, because more capital can add failures under it")
	}
	for bank := range int32(s.Net.Size()) {
		if rate := s.Sheet(bank).Rate; rate > 2 && s.Model.IsPaper() {
			return fmt.Errorf("%s has an external rate of %v: above 2, debt protects a bank better than capital, "+
				"so there is no least leverage ratio", words.Quote(s.Net.Names[bank]), rate)
		}
	}
	return nil
}

// AddedCapital returns what the banks must raise in all to meet a leverage
// ratio. A ratio of 0 asks nothing of them, even of one whose capital is negative.
func (s *System) AddedCapital(ratio float64) (total float64) {
	if ratio == 0 {
		return 0
	}
	for bank := range int32(s.Net.Size()) {
		sheet := s.Sheet(bank)
		total += max(0, ratio*sheet.Assets()-sheet.Capital())
	}
	return total
}
