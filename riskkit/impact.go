package riskkit

import (
	"context"

	"gonum.org/v1/gonum/stat"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/impact"
)

// Impact measures how exposed each bank is to chains of failures, and how much
// it adds to them, without any shock or model. A step leads from a borrower to
// each lender whose loan to it is at least the lender's capital. A walk of m
// steps, between two different banks, counts 1/m!. There is a row for each bank:
//
//	bank
//	susceptibility          the walks that end at it, for each step into it
//	diffusion               the sum of the next two
//	diffusion_start         the walks that start at it, for each step out of it
//	diffusion_intermediate  the walks from others that pass through it, likewise
//
// It takes the options Sheets, Workers and Progress. See docs/impact.md.
func Impact(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("measuring impact").End()
	s, m, err := measureImpact(ctx, p, n, options)
	if err != nil {
		return nil, err
	}
	return note.On(frame.New(
		frame.Texts("bank", s.Net.Names), frame.Floats("susceptibility", m.Susceptibility),
		frame.Floats("diffusion", each(len(m.Start), func(bank int) float64 { return m.Start[bank] + m.Intermediate[bank] })),
		frame.Floats("diffusion_start", m.Start), frame.Floats("diffusion_intermediate", m.Intermediate),
	), s.notes...), nil
}

// Fluidity returns one row with the column fluidity, the mean of every bank's
// susceptibility. It takes the options of [Impact].
func Fluidity(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("measuring impact").End()
	s, m, err := measureImpact(ctx, p, n, options)
	if err != nil {
		return nil, err
	}
	return note.On(frame.Record("fluidity", stat.Mean(m.Susceptibility, nil)), s.notes...), nil
}

func measureImpact(ctx context.Context, p Params, n *Network, options []Option) (*system, *impact.Measures, error) {
	s, err := newSystem(ctx, p, n, options, sheetsSetting, workersSetting, progressSetting)
	if err != nil {
		return nil, nil, err
	}
	capital, size := make([]float64, s.Net.Size()), make([]float64, s.Net.Size())
	var bare []string
	for bank, name := range s.Net.Names {
		sheet := s.Sheet(int32(bank))
		if capital[bank], size[bank] = sheet.Capital(), max(sheet.Assets(), sheet.Borrowed); capital[bank] <= 0 && sheet.Lent > 0 {
			bare = append(bare, name)
		}
	}
	m, err := impact.Measure(ctx, s.job(0, s.Net.Size()), s.Net, capital, size)
	if err != nil {
		return nil, nil, err
	}
	if bare != nil {
		s.notes.Add(note.Plain, "These have no capital, so each of their loans counts as one that would ruin them: %s.", words.List(bare))
	}
	if m.Steps == 0 {
		s.notes.Add(note.Plain, "No single loan is as large as its lender's capital, so every measure is 0.")
	}
	return s, m, nil
}
