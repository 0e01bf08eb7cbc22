package theory

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// WithSize returns the law of networks of exactly so many banks, in place of its
// limit for large ones. It applies to [Poisson], which becomes the binomial law
// of Erdős–Rényi networks, and to [BarabasiAlbert], whose growth is then followed
// bank by bank. Any other law reports [ErrNotCovered].
//
// The mean field uses these degrees. [Branching] uses them too, and also corrects
// for the short loops that a network of this size has. Nothing is sampled or fitted.
func (d Law) WithSize(banks int) Law {
	switch {
	case d.Err() != nil:
		return d
	case d.sized == nil:
		return Law{err: fmt.Errorf("%w: "+
			"the degrees at a finite size are known for Erdős–Rényi and Barabási–Albert networks only", ErrNotCovered)}
	case banks < 1 || banks > math.MaxInt32:
		return Law{err: fmt.Errorf("size N = %d: it must be from 1 to %d", banks, math.MaxInt32)}
	}
	out := d.sized(banks)
	out.sized, out.growth, out.size = d.sized, d.growth, banks
	return out
}

func tooFewBanks(z float64, banks int) Law {
	return Law{err: fmt.Errorf("degree z = %v: it can be at most N − 1 = %d", z, banks-1)}
}

// binomial is the exact law of Erdős–Rényi networks. Each of a bank's N − 1 possible
// links exists independently, so the degrees at the two ends of a link are uncorrelated.
func binomial(z float64, banks int) Law {
	others := float64(banks - 1)
	switch {
	case z > others:
		return tooFewBanks(z, banks)
	case z == 0 || z == others:
		return Regular(int(z))
	}
	limit := Poisson(z) // which is wider, so its range holds all the probability
	return Law{first: limit.first, last: min(limit.last, banks-1), mean: z, p: func(k int) float64 {
		return distuv.Binomial{N: others, P: z / others}.Prob(float64(k))
	}}
}

// hasLoops reports whether the prediction needs a correction for short loops. With m = 1 a
// Barabási–Albert network is a tree, and the cut-offs ask about the tree.
func (t *tree) hasLoops() bool {
	return t.law.attachments != 1 && len(t.heads) > 0 && t.MaxDistance == 0 && !t.NoFeedback
}

// predictAtSize is [root.predict] for a law from [Law.WithSize]. No cascade can hold more than
// all the other banks, so any that is larger in theory counts as that.
func (r *root) predictAtSize(ctx context.Context) (Prediction, error) {
	predict := r.predict
	if r.hasLoops() {
		predict = r.predictWithLoops
	}
	out, err := predict(ctx)
	if others := r.law.size - 1; others < len(out.Probability) {
		clear(out.Probability[others:])
		out.Probability[others] = max(0, 1-floats.Sum(out.Probability))
	}
	return out, err
}

// predictWithLoops corrects the prediction for a tree by the factors of [tree.loops].
func (r *root) predictWithLoops(ctx context.Context) (Prediction, error) {
	factor, err := r.loops(ctx)
	if err != nil {
		return Prediction{}, err
	}
	last, others := r.MaxFailures, r.law.size-1
	if factor.all < 1 {
		// Larger cascades on the tree shrink into the range that was asked for, so they are needed too. They shrink
		// at random, so the range is widened by more than the factor: by a margin, and then twice over.
		const margin = 25
		r.MaxFailures = int(min(mostFailures, 2*float64(last+margin)/factor.all))
	}
	onTree, err := r.predict(ctx)
	if err != nil || onTree.Mean == 0 {
		return onTree, err
	}
	out := Prediction{Mean: min(onTree.Mean*factor.all, float64(others)), Truncated: onTree.Truncated}
	out.Loops = out.Mean - onTree.Mean
	out.Probability = rescaled(onTree, out.Mean, last)

	// The failures that are not among the shocked bank's creditors are shared among the further distances as on the tree.
	near := min(onTree.ByDistance[1]*factor.near, out.Mean)
	further := series(onTree.ByDistance[2:])
	if floats.Sum(further) == 0 {
		further = series{1}
	}
	floats.Scale((out.Mean-near)/floats.Sum(further), further)
	out.ByDistance = append([]float64{0, near}, further...)
	return out, nil
}

// rescaled gives P(F) another mean, for F up to last. To raise it, each failure brings others
// with it independently. To lower it, each failure but the first is spared independently.
// Either way P(0) stays as it is, since loops cannot start or stop a cascade.
func rescaled(from Prediction, mean float64, last int) []float64 {
	out := make([]float64, last+1)
	out[0] = from.Probability[0]
	some := min(1-out[0], mean) // the chance of a cascade
	for f, p := range from.Probability[1:] {
		certain, doubtful, chance := 1, f, (mean-some)/(from.Mean-some)
		if mean >= from.Mean {
			whole, part := math.Modf(mean / from.Mean)
			certain, doubtful, chance = int(whole)*(f+1), f+1, part
		}
		if certain <= last && p > 0 {
			addBinomial(out[certain:], p, doubtful, max(0, min(1, chance)))
		}
	}
	return out
}
