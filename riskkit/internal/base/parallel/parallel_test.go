package parallel

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestBlocksAreTheSameForAnyWorkers(t *testing.T) {
	for _, workers := range []int{1, 3, 50} {
		ends, done := make([]int, 4), 0
		job := Job{Tasks: 25, Workers: workers, Progress: func(tasks int) { done = tasks }}
		err := job.RunBlocks(t.Context(), 7, func(int) (func(context.Context, int, int) error, error) {
			return func(_ context.Context, from, to int) error {
				ends[from/7] += to
				return nil
			}, nil
		})
		if err != nil || done != 25 || !slices.Equal(ends, []int{7, 14, 21, 25}) {
			t.Errorf("%d workers: blocks end at %v, %d done; %v", workers, ends, done, err)
		}
	}
}

func TestFirstErrorStopsTheRest(t *testing.T) {
	err := Job{Tasks: 1 << 30, Workers: 3, Batch: 10}.Run(t.Context(), func(int) (func(context.Context, int) error, error) {
		return func(_ context.Context, task int) error {
			if task == 100 {
				return errors.ErrUnsupported
			}
			return nil
		}, nil
	})
	if !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
