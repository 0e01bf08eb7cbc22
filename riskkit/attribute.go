package riskkit

import (
	"context"
	"errors"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/attribute"
)

// Attribute divides the shortfall after a shock, which is what all creditors
// lose, among the banks that the shock hits. There is a row for each bank:
//
//	bank
//	shapley    what its hit adds, on average over the orders in which the hits could land
//	alone      what its hit adds if it is the only one
//	last       what its hit adds to all the others
//	std_error  of shapley; 0 if that is exact
//
// The Shapley values add up to what the whole shock adds to the shortfall. A bank
// that is not hit gets 0, however much it passes on. They are exact for up to 20
// shocked banks, or fewer on a very large network. Beyond that they come from
// [Samples] random orders, each taken forwards and backwards. It takes the
// options of [Clear], and Workers, Progress, Samples and Seed.
func Attribute(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("attributing losses").End()
	s, game, err := newGame(ctx, p, n, shock, options, samplesSetting, seedSetting)
	if err != nil {
		return nil, err
	}
	samples, err := s.samples()
	shocked := words.Count(game.Players(), "shocked bank")
	switch {
	case err != nil:
		return nil, err
	case game.Exact() && (samplesSetting.given(s.settings) || seedSetting.given(s.settings)):
		s.notes.Add(note.Unused, "With %s the values are exact, so nothing is sampled.", shocked)
	case game.Exact():
	case samples < 2:
		return nil, errors.New("samples = 1: a standard error needs at least 2")
	default:
		s.notes.Add(note.Plain, "With %s, the Shapley values are estimated from %s.", shocked,
			words.Count(samples, "random order"))
	}
	shares, err := game.Shares(ctx, s.job(0, game.Clearings(samples)), samples, seedSetting.in(s.settings))
	if err != nil {
		return nil, err
	}
	return note.On(frame.New(
		frame.Texts("bank", s.Net.Names), frame.Floats("shapley", shares.Shapley), frame.Floats("alone", shares.Alone),
		frame.Floats("last", shares.Last), frame.Floats("std_error", shares.StdError),
	), s.notes...), nil
}

// AttributeByLoan returns a row for each loan: lender, borrower, amount, and
// loss_change, which is how the shortfall of [Attribute] would change had that loan
// alone been repaid in cash before the shock, as under [ExposureCap]. The
// changes do not add up to anything. It takes the options of [Clear], and Workers and Progress.
func AttributeByLoan(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("attributing losses").End()
	s, game, err := newGame(ctx, p, n, shock, options)
	if err != nil {
		return nil, err
	}
	if err := checkTable(len(s.Net.Creditors)); err != nil {
		return nil, err
	}
	changes, err := game.ByLoan(ctx, s.job(0, len(s.Net.Creditors)))
	if err != nil {
		return nil, err
	}
	loans := byLender(s.Net)
	return note.On(loanTable(s.Net, loans).Mutate(frame.Floats("loss_change", inOrder(loans, s.Net, changes))), s.notes...), nil
}

func newGame(ctx context.Context, p Params, n *Network, shock Shock,
	options []Option, more ...key) (*system, *attribute.Game, error) {
	s, err := newSystem(ctx, p, n, options, append(stressOptions(), more...)...)
	if err != nil {
		return nil, nil, err
	}
	if err := s.checkMemory(searchBytes); err != nil {
		return nil, nil, err
	}
	hits, err := s.hits(shock)
	if err != nil {
		return nil, nil, err
	}
	game, err := attribute.NewGame(&s.System, hits)
	if err != nil {
		return nil, nil, err
	}
	return s, game, s.noteProfit(nil, oneShock(ctx, hits))
}
