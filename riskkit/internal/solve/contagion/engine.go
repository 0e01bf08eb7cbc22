package contagion

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/batch"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// An engine chooses between the two solvers for one network: package clearing, which follows one scenario
// loan by loan, and package batch, which clears many by matrix products. A scenario is wide if it reaches so many
// banks that a batch is cheaper. The engine goes by counts, never by the clock or the workers, so the same work
// always takes the same way.
type engine struct {
	links  *network.Links
	kernel kernel.Kernel
	matrix func() *batch.Matrix // built when it is first needed
	// channels is nil except under the credit-funding model, which has a solver of its own.
	channels *channels
}

func (s *System) engine() *engine {
	if s.Model.Funding {
		c := s.channels()
		return &engine{links: &c.Credit.Links, channels: c}
	}
	system, links, k := *s, s.countedLinks(), kernel.Available()[0]
	matrix := sync.OnceValue(func() *batch.Matrix { return batch.NewMatrix(links, system.byFragility(), k) })
	return &engine{links: links, kernel: k, matrix: matrix}
}

// byFragility lists the banks by what they have lent, over the loss that fells them, the highest first.
func (s *System) byFragility() []int32 {
	fragility := make([]float64, s.Net.Size())
	for bank, lent := range s.Net.Lent {
		fragility[bank] = lent / max(s.termsAfter(int32(bank), Hit{}).Fail, network.MinAmount)
	}
	return largestFirst(s.allBanks(), fragility)
}

// Rough costs in nanoseconds. Only their ratios matter.
const (
	visitCost   = 30  // one by one, for each bank that passes on a cut in a round
	loanCost    = 1.3 // and for each of its loans
	respondCost = 0.3 // in a batch, for each bank in each lane and sweep
	usualSweeps = 6
)

// widest returns the most banks that may pass on a cut in a scenario before it
// is cheaper in a batch, or 0 if it never is. A batch has the given cost for
// each bank in each lane, to set it up and to read it.
func (e *engine) widest(laneCost float64) int {
	const leastDensity = 0.04 // below it, chains are long, and a sweep follows few of their links
	n, loans := float64(e.links.Size()), float64(len(e.links.Creditors))
	if loans < leastDensity*n*n || e.channels != nil {
		return 0
	}
	for senders := 1; senders < e.links.Size(); senders += 1 + senders/8 {
		r := float64(senders + 1)
		// At worst, the lanes of a batch have no senders in common.
		together := n * (laneCost/usualSweeps + respondCost + min(n, kernel.Lanes*r)*e.kernel.Cost)
		if r*(visitCost+loanCost*loans/n) > together {
			return senders
		}
	}
	return 0
}

// repays reports whether there are enough wide scenarios for a batch, which costs as much with empty lanes as full.
func (e *engine) repays(scenarios int) bool {
	n := float64(e.links.Size())
	return float64(scenarios)*loanCost*float64(len(e.links.Creditors)) > 2*kernel.Lanes*e.kernel.Cost*n*n
}

// batchWorkers returns how many workers can each have a batch and so many more
// bytes for each bank, or 0 if memory allows none.
func (e *engine) batchWorkers(wanted int, bytesPerBank float64) int {
	n := e.links.Size()
	matrix, solver := batch.Bytes(n)
	workers, err := memory.Need{Shared: matrix, PerWorker: solver + bytesPerBank*float64(n)}.Workers(wanted)
	if err != nil {
		return 0
	}
	return workers
}

// singleWorkers is batchWorkers for solving one by one, which has nothing to fall back on.
func (e *engine) singleWorkers(wanted int, bytesPerBank float64) (int, error) {
	const solverBytes = 80 // the state and its settled copy, and the queues
	n := e.links.Size()
	return memory.Need{What: fmt.Sprintf("clearing %d banks", n), PerWorker: (solverBytes + bytesPerBank) * float64(n)}.Workers(wanted)
}

func (e *engine) batchProblem(s *System) batch.Problem {
	p := batch.Problem{Matrix: e.matrix(), Cap: s.FaceValue(), Once: s.Model.Once}
	if s.Model.slope != nil {
		// Only the other solver leaps along a curve. That takes it about as long as this many sweeps,
		// since it follows each loan where a sweep's time goes on the curves.
		const fewestSweeps, loansPerCurve = 16, 4
		p.Patience = fewestSweeps + len(e.links.Creditors)/e.links.Size()/loansPerCurve
	}
	return p
}

// A task is something to be done for each of some shocked banks, by either
// solver. Each worker calls single or together once, and then what it returned.
type task struct {
	widest  int  // see engine.widest
	allWide bool // every shock is known to be wider than that
	runs    int  // how many scenarios each bank takes
	// bytesPerBank is what single's function holds beyond stateBytes.
	bytesPerBank float64
	// single's function may give up with clearing.ErrTooWide, if widest is positive.
	single func(widest int) (func(ctx context.Context, bank int32) error, error)
	// together's function returns a bit for each bank that it gave up.
	together func() func(ctx context.Context, banks []int32) (uint64, error)
}

// stateBytes is what a worker of a task holds for each bank, besides its solver.
const stateBytes = 72

// do tries each bank singly, puts those that prove wide into batches, and
// finishes singly whatever the batches leave.
func (e *engine) do(ctx context.Context, job parallel.Job, banks []int32, t task) (err error) {
	const fewestLoans = 1000 // with fewer, the whole task takes less than making a batch
	if len(e.links.Creditors) < fewestLoans {
		t.widest = 0
	}
	p := &passes{job: job, total: len(banks)}
	if t.widest > 0 && !t.allWide {
		if banks, err = e.singly(ctx, p, banks, t, t.widest); err != nil {
			return err
		}
	}
	if t.widest > 0 && e.repays(t.runs*len(banks)) {
		if banks, err = e.inBatches(ctx, p, banks, t); err != nil {
			return err
		}
	}
	_, err = e.singly(ctx, p, banks, t, 0)
	return err
}

func (e *engine) singly(ctx context.Context, p *passes, banks []int32, t task, widest int) (left []int32, err error) {
	job := p.next(len(banks))
	if job.Workers, err = e.singleWorkers(min(job.Workers, max(1, len(banks))), stateBytes+t.bytesPerBank); err != nil {
		return nil, err
	}
	job.Batch = max(1, 256/t.runs)
	err = job.Run(ctx, func(int) (func(context.Context, int) error, error) {
		do, err := t.single(widest)
		return func(ctx context.Context, i int) error {
			err := do(ctx, banks[i])
			if err != nil && errors.Is(err, clearing.ErrTooWide) {
				p.leave(banks[i])
				return nil
			}
			return err
		}, err
	})
	return p.left, err
}

func (e *engine) inBatches(ctx context.Context, p *passes, banks []int32, t task) (left []int32, err error) {
	workers := e.batchWorkers(min(p.job.Workers, 1+(len(banks)-1)/batch.Lanes), stateBytes)
	if workers == 0 {
		return banks, nil
	}
	job := p.next(len(banks))
	job.Workers = workers
	// Shocks of a like size need a like number of sweeps.
	debts := make([]float64, e.links.Size())
	for _, bank := range banks {
		debts[bank] = e.links.Debt(bank)
	}
	banks = largestFirst(banks, debts)
	err = job.RunBlocks(ctx, batch.Lanes, func(int) (func(context.Context, int, int) error, error) {
		do := t.together()
		return func(ctx context.Context, from, to int) error {
			unfinished, err := do(ctx, banks[from:to])
			for lane, bank := range banks[from:to] {
				if unfinished>>lane&1 != 0 {
					p.leave(bank)
				}
			}
			return err
		}, nil
	})
	return p.left, err
}

// largestFirst returns the banks sorted by a size, and then by number.
func largestFirst(banks []int32, size []float64) []int32 {
	return slices.SortedFunc(slices.Values(banks), func(a, b int32) int {
		return cmp.Or(cmp.Compare(size[b], size[a]), cmp.Compare(a, b))
	})
}

// passes keeps count as a job's banks go through passes, each of which may leave some to the next.
type passes struct {
	job             parallel.Job
	total, reported int
	mutex           sync.Mutex
	left            []int32
}

// next returns the job of a pass over the banks that are not yet done.
func (p *passes) next(banks int) parallel.Job {
	job := p.job
	job.Tasks, p.left = banks, nil
	if job.Progress != nil {
		job.Progress = func(tried int) {
			p.mutex.Lock()
			done := p.total - banks + tried - len(p.left)
			p.mutex.Unlock()
			if done > p.reported {
				p.reported = done
				p.job.Progress(done)
			}
		}
	}
	return job
}

func (p *passes) leave(bank int32) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.left = append(p.left, bank)
}
