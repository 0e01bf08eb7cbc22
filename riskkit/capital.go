package riskkit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// LeastCapital finds what each bank must raise so that no single shock fells
// another bank, and confirms it by a stress test. There is a row for each bank:
//
//	bank
//	added_capital       held as external assets; a tie fails, so any amount above this is enough
//	added_liquidity     the further liquidity_surplus that it needs, under [CreditFunding]
//	worst_counterparty  the bank whose shock then costs it most; missing if none costs it anything
//
// For a bank that lacks only liquidity, the worst counterparty is the one that
// withdraws most. A note says so if the total is not known to be the least. It
// takes the options of [Clear], and Workers and Progress. See docs/supervision.md.
func LeastCapital(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("searching for capital").End()
	s, c, err := leastCapital(ctx, p, n, options)
	if err != nil {
		return nil, err
	}
	names := s.Net.Names
	worst := frame.Texts("worst_counterparty", each(len(names), func(bank int) string { return names[max(0, c.Worst[bank])] }))
	return note.On(frame.New(
		frame.Texts("bank", names), frame.Floats("added_capital", c.Added), frame.Floats("added_liquidity", c.Liquidity),
		worst.MissingWhere(func(bank int) bool { return c.Worst[bank] < 0 }),
	), s.notes...), nil
}

// LeastCapitalSummary sets the total of [LeastCapital] beside the cost of one leverage ratio for all, in one row:
//
//	added_capital
//	added_liquidity
//	banks_raising          the banks that need capital
//	min_leverage           the ratio that does the same job, given that liquidity; missing if none does
//	uniform_added_capital  what the banks must raise to reach it, as in [MinLeverage]
//	least                  no smaller added_capital would do; false if that is not known
func LeastCapitalSummary(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("searching for capital").End()
	s, c, err := leastCapital(ctx, p, n, options)
	if err != nil {
		return nil, err
	}
	ratio, err := s.UniformLeverage(ctx, s.job(0, s.Net.Size()), c)
	if err != nil {
		return nil, err
	}
	if math.IsNaN(ratio) {
		s.notes.Add(note.Plain, "Under this model there is no least leverage ratio below 1 that does the same job.")
	}
	raising := 0
	for _, lacking := range c.Lacking {
		if lacking {
			raising++
		}
	}
	return note.On(frame.Record(
		"added_capital", floats.Sum(c.Added), "added_liquidity", floats.Sum(c.Liquidity), "banks_raising", raising,
		"min_leverage", ratio, "uniform_added_capital", s.AddedCapital(ratio), "least", c.Least,
	), s.notes...), nil
}

func leastCapital(ctx context.Context, p Params, n *Network, options []Option) (*system, *contagion.Capital, error) {
	s, err := newSystem(ctx, p, n, options, stressOptions()...)
	if err != nil {
		return nil, nil, err
	}
	if err := s.checkMemory(searchBytes); err != nil {
		return nil, nil, err
	}
	c, err := s.LeastCapital(ctx, s.job(0, s.Net.Size()))
	if err == nil {
		err = s.noteProfitAsCapital(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	var tied []string
	for bank, lacking := range c.Lacking {
		if lacking && c.Added[bank] == 0 {
			tied = append(tied, s.Net.Names[bank])
		}
	}
	if tied != nil {
		s.notes.Add(note.Plain, "These fail by an exact tie, so any capital at all saves them: %s.", words.List(tied))
	}
	const suffices = "A bank needs any amount above its added_capital, since a tie fails. " +
		"A stress test confirms that this stops every failure"
	switch {
	case floats.Sum(c.Added) == 0:
	case c.Least:
		s.notes.Add(note.Plain, suffices+", and no smaller total would.")
	case c.Tight:
		s.notes.Add(note.Plain, suffices+". The total may not be the least: no bank could do with less alone, "+
			"but more for one might spare others.")
	default:
		s.notes.Add(note.Plain, suffices+". It may be more than is needed.")
	}
	return s, c, nil
}
