package riskkit

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/theory"
)

// CompareTheory sets the exact P(F) of a network, over all its banks, beside
// the predictions from its own degree law. The columns are failures, exact,
// meanfield and branching. The theory knows only the degrees, so it is a
// benchmark, not a forecast, unless the loans are reciprocal and equal. It takes
// the options Sheets, Workers and Progress.
func CompareTheory(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("shocking every bank").End()
	s, err := newSystem(ctx, p, n, options, sheetsSetting, workersSetting, progressSetting)
	if err != nil {
		return nil, err
	}
	test, err := s.calm.Stress(ctx, s.job(0, s.Net.Size()))
	if err == nil {
		err = s.noteProfit(test.TimesFailed, s.stressPhase(ctx))
	}
	if err != nil {
		return nil, err
	}
	const longest, visible = 2000, 1e-6
	length := min(longest, s.Net.Size()-1)
	law := (&Network{s.Net}).Law()
	meanField, err := theory.MeanField(p, law, length)
	if err != nil {
		return nil, err
	}
	branching, err := theory.Branching(ctx, p, law, theory.Cutoffs{MaxFailures: length})
	if errors.Is(err, theory.ErrIntractable) {
		s.notes.Add(note.Plain, intractableNote)
	} else if err != nil {
		return nil, err
	}
	rows := slices.Max(test.Failures) + 1
	for f := rows; f <= length; f++ {
		if meanField[f] > visible || f < len(branching.Probability) && branching.Probability[f] > visible {
			rows = f + 1
		}
	}
	exact := make([]float64, rows)
	for _, failures := range test.Failures {
		exact[failures]++
	}
	if sheetsSetting.given(s.settings) || !s.Net.ReciprocalUnit() {
		s.notes.Add(note.Plain, "The theory assumes reciprocal loans of 1 and balance sheets from the ratios, "+
			"which this system does not have.")
	}
	return note.On(frame.New(
		frame.Ints("failures", upTo(rows)),
		frame.Floats("exact", each(rows, func(f int) float64 { return exact[f] / float64(s.Net.Size()) })),
		frame.Floats("meanfield", padded(meanField, rows)), frame.Floats("branching", padded(branching.Probability, rows)),
	), s.notes...), nil
}

// padded cuts values to a length, or makes it up with missing ones.
func padded(values []float64, length int) []float64 {
	return append(values, slices.Repeat([]float64{math.NaN()}, max(0, length-len(values)))...)[:length]
}
