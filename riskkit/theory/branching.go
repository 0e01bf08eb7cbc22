package theory

import (
	"context"
	"fmt"

	"example.com/systemicrisk/riskkit/model"
)

// Cutoffs limit the branching theory.
type Cutoffs struct {
	// MaxFailures is the last F of the distribution. It does not affect the means.
	MaxFailures int
	// MaxDistance, unless 0, lets no bank fail further than this from the shock.
	MaxDistance int
	// NoFeedback passes losses outwards only, and knows banks by degree alone.
	// With a MaxDistance of 1, that is the paper's mean field.
	NoFeedback bool
}

// A Prediction is the result of the branching theory.
type Prediction struct {
	Mean        float64   // ⟨F⟩
	Probability []float64 // P(F), from F = 0
	ByDistance  []float64 // expected failures at each distance from the shock; 0 at distance 0
	// Truncated bounds the probability of the cascades that were too unlikely
	// to follow to their end. They count with the failures found up to then.
	Truncated float64
	// Loops is the part of Mean that is due to short loops. It is 0 unless the law
	// comes from [Law.WithSize], and negative if branches mostly share their victims.
	Loops float64
}

// The branching theory is computed in these steps:
//
//   - tree.go sorts the banks that can fail into kinds, and says which kinds neighbour which.
//   - levels.go picks a few amounts that the shocked bank may leave unpaid on each link.
//   - cluster.go lists the ways in which failures can spread along one branch, and branch.go sums them up by level.
//   - root.go puts the branches together, with coupling.go for the losses that they send back to the shocked bank.
//   - finite.go corrects for the loops of a small network, with loops.go and grid.go.
const (
	// mostTruncated is the most probability that a prediction may leave unexplored.
	mostTruncated = 0.01
	// enoughTruncated is so little that exploring further is not worth the time.
	enoughTruncated = 1e-7
	// mostWork is counted in banks visited, not in time, so that results are the
	// same on every machine. It takes about half a second.
	mostWork = 60_000_000
	// firstFloor is the probability below which the first, quick exploration does not follow a path.
	firstFloor = 1e-5
)

// Branching predicts the failures on a large, locally tree-like network, at any
// distance from the shock. It samples nothing and has no fitted constant.
//
// Each neighbour of the shocked bank heads a branch. The theory lists the
// clusters of failed banks that a branch can hold, clears each exactly, with
// partial repayment and with losses that flow back, and weights it by its
// probability. While the shocked bank pays nothing the branches are independent.
// Otherwise they are coupled through what it pays, which is resolved into a few
// dozen levels.
//
// For a law from [Law.WithSize] it then corrects for the short loops of a network
// of that size, unless MaxDistance or NoFeedback is set.
//
// It returns [ErrIntractable] rather than leave more than 1% unexplored, and
// [ErrNotCovered] for a law with a loan exponent.
func Branching(ctx context.Context, p model.Params, law Law, cutoffs Cutoffs) (Prediction, error) {
	if law.growth != nil && law.Err() == nil {
		return Prediction{}, fmt.Errorf("%w: the branching theory is for loans of 1, "+
			"and the loan exponent is θ = %v; use the mean field, or simulate", ErrNotCovered, law.growth.exponent)
	}
	last, err := criticalRange(p, law)
	if err != nil {
		return Prediction{}, err
	}
	if err := checkMaxFailures(cutoffs.MaxFailures); err != nil {
		return Prediction{}, err
	}
	if cutoffs.MaxDistance < 0 {
		return Prediction{}, fmt.Errorf("maximum distance %d: it cannot be negative", cutoffs.MaxDistance)
	}
	t, err := newTree(p, law, cutoffs, last)
	if err != nil {
		return Prediction{}, err
	}
	levels, err := t.chooseLevels(ctx)
	if err != nil {
		return Prediction{}, err
	}
	branches, err := t.exploreAll(ctx, levels)
	if err != nil {
		return Prediction{}, err
	}
	r := root{tree: t, levels: levels, branches: branches}
	if law.size > 0 {
		return r.predictAtSize(ctx)
	}
	return r.predict(ctx)
}

// exploreAll follows ever less likely clusters, for as long as it is worth it
// and the work allows.
func (t *tree) exploreAll(ctx context.Context, levels []level) (*branches, error) {
	const (
		lastFloor = 1e-20 // paths that are less likely than this cannot show in any sum
		growth    = 3     // each pass takes at least about this many times the work of the one before
	)
	var best *branches
	work := mostWork
	for floor := firstFloor; best == nil || best.truncated > enoughTruncated; floor /= 10 {
		e := explorer{tree: t, levels: levels, floor: floor, work: work}
		found := e.explore(ctx)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if found == nil {
			break
		}
		used := work - e.work
		best, work = found, e.work
		if work < growth*used || floor < lastFloor {
			break
		}
	}
	if best == nil || best.truncated > mostTruncated {
		return nil, t.intractable()
	}
	return best, nil
}

func (t *tree) intractable() error {
	return fmt.Errorf("%w: at k* = %.4g cascades take too many forms to list; simulate them instead",
		ErrIntractable, t.start/t.cushion)
}
