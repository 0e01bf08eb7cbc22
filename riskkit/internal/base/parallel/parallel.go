// Package parallel spreads numbered tasks over goroutines.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// A Job is a number of independent tasks.
type Job struct {
	Tasks    int
	Workers  int
	Batch    int            // the most tasks that a worker takes at a time
	Progress func(done int) // may be nil; calls do not overlap
}

// Phase returns a job for one part of this job's work. As the new job goes through its own number of tasks, it moves
// this job's progress evenly between the counts from and to.
func (j Job) Phase(from, to, tasks int) Job {
	if report := j.Progress; report != nil {
		reported := from
		j.Progress = func(done int) {
			now := to
			if done < tasks {
				now = from + int(float64(to-from)*float64(done)/float64(tasks))
			}
			if now > reported {
				reported = now
				report(now)
			}
		}
	}
	return j
}

// Counter returns a function that adds to the job's progress, for work that counts its own steps. Any worker may call it.
func (j Job) Counter() func(more int) {
	var reporting sync.Mutex
	done := 0
	return func(more int) {
		if j.Progress != nil {
			reporting.Lock()
			defer reporting.Unlock()
			done += more
			j.Progress(done)
		}
	}
}

// Report says that so many tasks are done, for work that does not go through Run.
func (j Job) Report(tasks int) {
	if j.Progress != nil {
		j.Progress(tasks)
	}
}

// Run calls setup once for each worker, numbered from 0, and gives the function
// that it returns a share of the tasks. It stops at the first error. Which
// worker gets which task is not fixed, so results must not depend on it.
func (j Job) Run(ctx context.Context, setup func(worker int) (func(ctx context.Context, task int) error, error)) error {
	batch := max(1, min(j.Batch, j.Tasks/(8*j.Workers)))
	var next atomic.Int64
	count := j.Counter()
	group, inner := errgroup.WithContext(ctx)
	for worker := range min(j.Workers, j.Tasks) {
		group.Go(func() error {
			do, err := setup(worker)
			if err != nil {
				return err
			}
			for {
				from := int(next.Add(int64(batch))) - batch
				if from >= j.Tasks {
					return nil
				}
				to := min(from+batch, j.Tasks)
				for task := from; task < to; task++ {
					if err := inner.Err(); err != nil {
						return err
					}
					if err := do(inner, task); err != nil {
						return err
					}
				}
				count(to - from)
			}
		})
	}
	return group.Wait()
}

// RunBlocks is Run for tasks that are done together. Block b is the tasks from
// b·size up to the next block or the end, whatever the number of workers.
func (j Job) RunBlocks(ctx context.Context, size int, setup func(worker int) (func(ctx context.Context, from, to int) error, error)) error {
	blocks := Job{Tasks: (j.Tasks + size - 1) / size, Workers: j.Workers, Batch: 1}
	if j.Progress != nil {
		blocks.Progress = func(done int) { j.Progress(min(done*size, j.Tasks)) }
	}
	return blocks.Run(ctx, func(worker int) (func(context.Context, int) error, error) {
		do, err := setup(worker)
		return func(ctx context.Context, block int) error {
			return do(ctx, block*size, min((block+1)*size, j.Tasks))
		}, err
	})
}
