package riskkit

import (
	"context"
	"errors"
	"io"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/random/shard"
)

// A Shard is a share of the trials of a simulation or sweep, so that the shares
// can run on different machines. It records its format version and experiment.
type Shard struct{ shard *shard.Shard }

// SimulateShard runs part index, from 1, of count parts of [Simulate].
func SimulateShard(ctx context.Context, p Params, e Ensemble, index, count int, options ...Option) (Shard, error) {
	defer progress.Begin("simulating").End()
	return runShard(ctx, p, e, nil, index, count, options)
}

// SweepShard runs part index, from 1, of count parts of every point of [Sweep].
func SweepShard(ctx context.Context, p Params, e Ensemble, axis Axis, index, count int, options ...Option) (Shard, error) {
	defer progress.Begin("simulating").End()
	return runShard(ctx, p, e, &axis, index, count, options)
}

func runShard(ctx context.Context, p Params, e Ensemble, axis *Axis, index, count int, options []Option) (Shard, error) {
	s, err := newStudy(p, e, axis, options)
	if err != nil {
		return Shard{}, err
	}
	part, err := shard.New(s.Study, index, count)
	if err != nil {
		return Shard{}, err
	}
	first, end := s.Slice(index, count)
	if part.Tallies, err = s.Run(ctx, first, end, s.workers(), progressSetting.in(s.settings)); err != nil {
		return Shard{}, err
	}
	return Shard{part}, nil
}

// Encode writes the shard as [Shard.Save] does.
func (s Shard) Encode(w io.Writer) error {
	if s.shard == nil {
		return errors.New("the shard is empty")
	}
	return s.shard.Write(w)
}

// Save writes the shard to a file, whole or not at all.
func (s Shard) Save(path string) error { return atomicfile.Write(path, s.Encode) }

// Merge reads shard files, in any order, and returns exactly what [Simulate] or
// [Sweep] would have. It refuses shards that are missing, repeated, damaged or
// from another experiment, and names those to run again.
func Merge(ctx context.Context, paths ...string) (*frame.Frame, error) {
	defer progress.Begin("merging").End()
	merged, tallies, err := shard.Merge(paths)
	if err != nil {
		return nil, err
	}
	s := study{Study: merged}
	if s.Axis == nil {
		return s.distribution(tallies[0]), nil
	}
	return s.sweep(ctx, tallies)
}
