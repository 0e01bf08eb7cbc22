package riskkit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/random/ensemble"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/theory"
)

// A Selection says which banks of each network are shocked. See [Shocking].
type Selection string

// The selections.
const (
	RandomBank  Selection = "random"
	EveryBank   Selection = "all" // each in turn
	LargestBank Selection = "hub" // the first of those with most creditors
)

var (
	shockingSetting = newSetting("Shocking", RandomBank)
	shockedSetting  = newSetting("Shocked", 1)
	finiteSetting   = newSetting("Finite", false)
)

// Shocking chooses the banks to shock in each network. The default is [RandomBank].
func Shocking(banks Selection) Option { return shockingSetting.to(banks) }

// Shocked is the number of banks that are shocked at once: that many random
// banks, or the largest. F counts the others that fail. The default is 1. With
// the same seed, a larger number shocks the same banks and more.
func Shocked(n int) Option { return shockedSetting.to(n) }

// Finite makes the theories in a [Sweep] use the size of its networks, which must be
// [ErdosRenyi] or [BarabasiAlbert]. Elsewhere, pass [Ensemble.FiniteLaw] as the law.
func Finite() Option { return finiteSetting.to(true) }

// An Axis is a parameter and the values that it takes.
type Axis struct {
	axis ensemble.Axis
	err  error
}

// Vary gives a parameter some values. Its name is that of its column:
// "external_rate", "interbank_rate", "liquidity" or "leverage", or in a
// [Sweep] also "degree", "size", "loan_exponent" or "shocked".
func Vary(name string, values ...float64) Axis {
	return Axis{axis: ensemble.Axis{Name: name, Values: slices.Clone(values)}}
}

// VaryEvenly is [Vary] with count evenly spaced values, including both ends.
func VaryEvenly(name string, from, to float64, count int) Axis {
	if count < 2 || count > 1_000_000 {
		return Axis{err: fmt.Errorf("%d values of %q: there must be from 2 to a million", count, name)}
	}
	values := floats.Span(make([]float64, count), from, to)
	for i, v := range values {
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 14, 64), 64) // 0.3, not 0.30000000000000004
	}
	return Vary(name, values...)
}

// A study is a Monte Carlo run that is ready to start.
type study struct {
	ensemble.Study
	settings
}

func (s settings) experiment(p Params, e Ensemble) ensemble.Experiment {
	return ensemble.Experiment{
		Params: p, Network: e.spec, Target: ensemble.Target(shockingSetting.in(s)), Shocked: shockedSetting.in(s),
		Trials: trialsSetting.in(s), Seed: seedSetting.in(s),
	}
}

func newStudy(p Params, e Ensemble, axis *Axis, options []Option) (study, error) {
	allowed := []key{trialsSetting, shockingSetting, shockedSetting, seedSetting, workersSetting, progressSetting}
	if axis != nil {
		allowed = append(allowed, finiteSetting)
	}
	s, err := configure(options, allowed...)
	out := study{settings: s}
	out.Experiment, out.Finite = s.experiment(p, e), finiteSetting.in(s)
	if axis != nil {
		out.Axis, err = &axis.axis, cmp.Or(err, axis.err)
	}
	if err = cmp.Or(err, e.err); err == nil {
		_, err = out.Points()
	}
	if err == nil && out.Finite && e.spec.Kind != generate.ErdosRenyi && e.spec.Kind != generate.BarabasiAlbert {
		err = e.FiniteLaw().Err()
	}
	return out, err
}

func runStudy(ctx context.Context, p Params, e Ensemble, axis *Axis, options []Option) (study, []ensemble.Tally, error) {
	s, err := newStudy(p, e, axis, options)
	if err != nil {
		return s, nil, err
	}
	tallies, err := s.Run(ctx, 0, s.Trials, s.workers(), progressSetting.in(s.settings))
	return s, tallies, err
}

// Simulate draws networks, shocks them under the paper's model, and returns
// P(F) for each F up to the largest seen: failures, count, probability, and low
// and high, its 95% interval. Intervals take the network as the unit. A row is a
// value of F and not a trial, so ⟨F⟩ is frame.Expected("failures"). It takes
// the options Trials, Shocking, Shocked, Seed, Workers and Progress.
func Simulate(ctx context.Context, p Params, e Ensemble, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("simulating").End()
	s, tallies, err := runStudy(ctx, p, e, nil, options)
	if err != nil {
		return nil, err
	}
	return s.distribution(tallies[0]), nil
}

func (s study) distribution(t ensemble.Tally) *frame.Frame {
	probability, low, high := t.Distribution()
	return note.On(frame.New(
		frame.Ints("failures", upTo(len(t.Counts))), frame.Ints("count", t.Counts),
		frame.Floats("probability", probability), frame.Floats("low", low), frame.Floats("high", high),
	), s.Network.Notes()...)
}

// SimulateMean is [Simulate] for ⟨F⟩. It returns one row: networks, shocks,
// mean_failures and std_error, which is missing for a single network.
func SimulateMean(ctx context.Context, p Params, e Ensemble, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("simulating").End()
	s, tallies, err := runStudy(ctx, p, e, nil, options)
	if err != nil {
		return nil, err
	}
	t := tallies[0]
	mean, stdError := t.Mean()
	return note.On(frame.FromRows([]string{"networks", "shocks", "mean_failures", "std_error"}, [][]any{{t.Networks, t.Shocks(), mean, stdError}}), s.Network.Notes()...), nil
}

// Sweep is [SimulateMean] along an axis, beside both theories. It returns a row
// for each value: the axis, mean_failures, std_error, meanfield and branching.
// The theories are for undirected networks and one random bank, and take the
// networks to be large unless there is the option [Finite]. They are missing where
// they are intractable or several banks are shocked, and so is branching where
// there is a loan exponent. Every point uses the same seed.
func Sweep(ctx context.Context, p Params, e Ensemble, axis Axis, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("simulating").End()
	s, tallies, err := runStudy(ctx, p, e, &axis, options)
	if err != nil {
		return nil, err
	}
	return s.sweep(ctx, tallies)
}

func (s study) sweep(ctx context.Context, tallies []ensemble.Tally) (*frame.Frame, error) {
	points, err := s.Points()
	if err != nil {
		return nil, err
	}
	var notes []string
	if s.Network.Directed || s.Target == ensemble.Hub {
		notes = append(notes, "The theories are for undirected networks and a random bank.")
	}
	if s.Network.Kind == generate.Cayley {
		notes = append(notes, "The theories are for the infinite tree. In a finite one, most banks are leaves.")
	}
	// A prediction that cannot be made leaves a gap, and does not cost the simulation.
	optional := func(mean float64, err error) (float64, error) {
		switch {
		case errors.Is(err, theory.ErrIntractable):
			notes = append(notes, intractableNote)
		case errors.Is(err, theory.ErrNotCovered):
			notes = append(notes, unitLoansNote)
		default:
			return mean, err
		}
		return math.NaN(), nil
	}
	f, err := tabulate([]string{s.Axis.Name, "mean_failures", "std_error", "meanfield", "branching"}, len(points), func(i int) ([]any, error) {
		p, law := points[i].Params, Ensemble{spec: points[i].Network}.Law()
		if s.Finite {
			law = law.WithSize(points[i].Network.Size)
			if err := law.Err(); errors.Is(err, theory.ErrIntractable) {
				notes = append(notes, fmt.Sprintf("Where both theories are missing, %v.", err))
			}
		}
		mean, stdError := tallies[i].Mean()
		if points[i].Shocked > 1 {
			notes = append(notes, "The theories are for one shocked bank, so their columns are missing where there are more.")
			return []any{s.Axis.Values[i], mean, stdError, math.NaN(), math.NaN()}, nil
		}
		meanField, first := optional(theory.MeanFieldMean(p, law))
		b, err := theory.Branching(ctx, p, law, theory.Cutoffs{})
		branching, second := optional(b.Mean, err)
		notes = append(notes, roughNotes(b)...)
		return []any{s.Axis.Values[i], mean, stdError, meanField, branching}, cmp.Or(first, second)
	})
	if err != nil {
		return nil, err
	}
	return f.WithNotes(notes...), nil
}
