package riskkit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/theory"
)

// DegreeLaw returns a law for degrees from 0: degree, probability (p(k)) and
// subcritical (q(k), the chance that a neighbour fails: with loans of 1, that its
// degree is at most k*).
func DegreeLaw(p Params, law theory.Law, maxDegree int) (*frame.Frame, error) {
	if err := checkMaxDegree(maxDegree); err != nil {
		return nil, err
	}
	return tabulate([]string{"degree", "probability", "subcritical"}, maxDegree+1, func(k int) ([]any, error) {
		q, err := theory.Subcritical(p, law, k)
		return []any{k, law.P(k), q}, err
	})
}

// NeighbourLaw returns p(l|k) for one degree k: degree, neighbour_degree and
// probability, for neighbours of degree 1 to maxDegree.
func NeighbourLaw(law theory.Law, degree, maxDegree int) (*frame.Frame, error) {
	if err := cmp.Or(law.Err(), checkMaxDegree(maxDegree)); err != nil {
		return nil, err
	}
	if degree < 1 {
		return nil, fmt.Errorf("degree k = %d: only a bank of degree 1 or more has neighbours", degree)
	}
	return tabulate([]string{"degree", "neighbour_degree", "probability"}, maxDegree, func(i int) ([]any, error) {
		return []any{degree, i + 1, law.Conditional(i+1, degree)}, nil
	})
}

// MeanField returns the paper's P(F), which counts first neighbours only:
// failures and probability. It takes the option MaxFailures.
func MeanField(p Params, law theory.Law, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("predicting").End()
	s, err := configure(options, maxFailuresSetting)
	if err != nil {
		return nil, err
	}
	probability, err := theory.MeanField(p, law, maxFailuresSetting.in(s))
	if err != nil {
		return nil, err
	}
	return distribution(probability), nil
}

func distribution(probability []float64) *frame.Frame {
	f := frame.New(frame.Ints("failures", upTo(len(probability))), frame.Floats("probability", probability))
	if beyond := 1 - floats.Sum(probability); beyond > 1e-6 {
		return f.WithNotes(fmt.Sprintf("A probability of %.2g lies beyond F = %d.", beyond, len(probability)-1))
	}
	return f
}

const (
	intractableNote = "Where a theory's column is missing, the parameters make it intractable."
	unitLoansNote   = "The branching theory is for loans of 1, so it is missing where the loan exponent is not 0."
)

var (
	maxFailuresSetting = newSetting("MaxFailures", 200)
	maxDistanceSetting = newSetting("MaxDistance", 0)
	noFeedbackSetting  = newSetting("NoFeedback", false)
)

// MaxFailures is the last F of a predicted distribution. The default is 200.
func MaxFailures(n int) Option { return maxFailuresSetting.to(n) }

// MaxDistance cuts the branching theory off at a distance from the shock.
func MaxDistance(n int) Option { return maxDistanceSetting.to(n) }

// NoFeedback makes the branching theory pass losses outwards only.
func NoFeedback() Option { return noFeedbackSetting.to(true) }

func branch(ctx context.Context, p Params, law theory.Law, options []Option, also ...key) (theory.Prediction, error) {
	s, err := configure(options, append([]key{maxDistanceSetting, noFeedbackSetting}, also...)...)
	if err != nil {
		return theory.Prediction{}, err
	}
	return theory.Branching(ctx, p, law, theory.Cutoffs{MaxFailures: maxFailuresSetting.in(s), MaxDistance: maxDistanceSetting.in(s), NoFeedback: noFeedbackSetting.in(s)})
}

func branchingNotes(b theory.Prediction) []string {
	if b.Truncated == 0 {
		return append(loopsNotes(b), "The branching theory truncated nothing.")
	}
	return append(loopsNotes(b), fmt.Sprintf("The branching theory truncated a probability of at most %.2g.", b.Truncated))
}

func loopsNotes(b theory.Prediction) []string {
	if b.Loops == 0 {
		return nil
	}
	return append(roughNotes(b), fmt.Sprintf("Short loops account for %.2g of the branching theory's %.4g mean failures.", b.Loops, b.Mean))
}

// roughNotes warns if the correction for the short loops of a finite network is too large to be accurate.
func roughNotes(b theory.Prediction) []string {
	// Where the correction is a larger share of the mean than this, errors above 2% have been measured.
	const largeLoops = 0.15
	if math.Abs(b.Loops) <= largeLoops*b.Mean {
		return nil
	}
	return []string{"Where short loops add or spare more than 15% of the failures, the branching theory's correction for them is rough."}
}

// Branching returns P(F) with failures at any distance from the shock: failures
// and probability. A note gives the probability that it truncated. See
// [theory.Branching]. It takes the options MaxFailures, MaxDistance and NoFeedback.
func Branching(ctx context.Context, p Params, law theory.Law, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("predicting").End()
	b, err := branch(ctx, p, law, options, maxFailuresSetting)
	if err != nil {
		return nil, err
	}
	return distribution(b.Probability).WithNotes(branchingNotes(b)...), nil
}

// PredictByDistance returns the branching theory's distance and mean_failures,
// from distance 1. It takes the options MaxDistance and NoFeedback.
func PredictByDistance(ctx context.Context, p Params, law theory.Law, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("predicting").End()
	b, err := branch(ctx, p, law, options)
	if err != nil {
		return nil, err
	}
	means := b.ByDistance[min(1, len(b.ByDistance)):]
	return frame.New(frame.Ints("distance", upTo(len(means) + 1)[1:]), frame.Floats("mean_failures", means)).WithNotes(branchingNotes(b)...), nil
}

// PredictMean returns ⟨F⟩ by both theories, in one row: meanfield, branching,
// and truncated, the probability that the latter left unexplored. The last two
// are missing for a law with a loan exponent. It takes the options MaxDistance
// and NoFeedback.
func PredictMean(ctx context.Context, p Params, law theory.Law, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("predicting").End()
	b, err := branch(ctx, p, law, options)
	notes := loopsNotes(b)
	if errors.Is(err, theory.ErrNotCovered) {
		b.Mean, b.Truncated, notes, err = math.NaN(), math.NaN(), []string{unitLoansNote}, nil
	}
	if err != nil {
		return nil, err
	}
	mean, err := theory.MeanFieldMean(p, law)
	if err != nil {
		return nil, err
	}
	return frame.FromRows([]string{"meanfield", "branching", "truncated"}, [][]any{{mean, b.Mean, b.Truncated}}).WithNotes(notes...), nil
}

// PowerLawTail returns the paper's tail of P(F) for p(k) ≈ k^−γ and a constant
// q: failures (from 1), hypergeometric and asymptote. Neither includes the
// constant that normalises p(k). It takes the option MaxFailures.
func PowerLawTail(gamma, q float64, options ...Option) (*frame.Frame, error) {
	s, err := configure(options, maxFailuresSetting)
	if err != nil {
		return nil, err
	}
	if checkMaxDegree(maxFailuresSetting.in(s)) != nil {
		return nil, fmt.Errorf("maximum of %d failures: it must be from 1 to a million", maxFailuresSetting.in(s))
	}
	return tabulate([]string{"failures", "hypergeometric", "asymptote"}, maxFailuresSetting.in(s), func(i int) ([]any, error) {
		exact, err := theory.TailHypergeometric(gamma, q, i+1)
		limit, _ := theory.TailAsymptote(gamma, q, i+1)
		return []any{i + 1, exact, limit}, err
	})
}
