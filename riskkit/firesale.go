package riskkit

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/firesale"
)

// FireSale finds prices and repayments together after a shock, when banks below
// the leverage floor must sell their holdings. It returns a row for each bank:
//
//	bank
//	sold_share  of its holdings, from 0 to 1
//	net_worth   as in [Clear], with holdings at their new prices
//	debt_value  missing if it owes nothing
//	failed      it has no net worth left
//	shock_loss  the equity that the shock itself took
//	price_loss  on all its holdings, sold or kept
//	loan_loss   on the loans that it made
//
// The zero Shock is none: banks that start below the floor still sell. With a
// nil network, the banks are those of the option Sheets, without loans, and the
// default model is [EisenbergNoe]: that is the model of Breuer, Summer and
// Urošević (2021). Otherwise the default is the paper's, as in [Clear], whose
// options it takes, with Progress. Single-hit DebtRank and [CreditFunding] are refused.
// See docs/fire-sales.md.
func FireSale(ctx context.Context, p Params, n *Network, shock Shock, portfolios Portfolios, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("settling the fire sale").End()
	s, result, err := runFireSale(ctx, p, n, shock, portfolios, options)
	if err != nil {
		return nil, err
	}
	o := result.Banks
	amounts := func(name string, value func(i int) float64) frame.Column {
		return frame.Floats(name, each(len(o), value))
	}
	return note.On(frame.New(
		frame.Texts("bank", s.Net.Names),
		amounts("sold_share", func(i int) float64 { return o[i].SoldShare }),
		amounts("net_worth", func(i int) float64 { return o[i].NetWorth }),
		amounts("debt_value", func(i int) float64 { return o[i].Value }).MissingWhere(func(i int) bool { return o[i].Owed == 0 }),
		frame.Bools("failed", each(len(o), func(i int) bool { return o[i].Failed })),
		amounts("shock_loss", func(i int) float64 { return o[i].ShockLoss }),
		amounts("price_loss", func(i int) float64 { return o[i].PriceLoss }),
		amounts("loan_loss", func(i int) float64 { return o[i].Loss }),
	), s.notes...), nil
}

// FireSaleByAsset is [FireSale] with a row for each market: asset, sold (by all
// banks, at the price before any sale) and discount (the share of that price
// that is lost).
func FireSaleByAsset(ctx context.Context, p Params, n *Network, shock Shock, portfolios Portfolios, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("settling the fire sale").End()
	s, result, err := runFireSale(ctx, p, n, shock, portfolios, options)
	if err != nil {
		return nil, err
	}
	return note.On(frame.New(frame.Texts("asset", s.assets), frame.Floats("sold", result.Sold), frame.Floats("discount", result.Discounts)), s.notes...), nil
}

func runFireSale(ctx context.Context, p Params, n *Network, shock Shock, portfolios Portfolios, options []Option) (*saleSystem, *firesale.Result, error) {
	base, err := newSystemOrBanks(ctx, p, n, withSaleModel(n, options), append(systemOptions(), progressSetting)...)
	if err != nil {
		return nil, nil, err
	}
	if err := base.checkMemory(clearingBytes); err != nil {
		return nil, nil, err
	}
	s, err := base.withPortfolios(portfolios)
	if err != nil {
		return nil, nil, err
	}
	hits := make([]contagion.Hit, s.Net.Size())
	if len(shock.banks) == 0 && shock.losses == nil {
		s.notes.Add(note.Plain, "There is no shock, so the balance sheets are taken as they stand.")
	} else if hits, err = s.hits(shock); err != nil {
		return nil, nil, err
	}
	report := progressSetting.in(s.settings)
	result, err := s.problem.SolveShowing(ctx, hits, report)
	if err != nil {
		return nil, nil, err
	}
	failures := func(result *firesale.Result) []int {
		return each(len(hits), func(bank int) int { return countFailed(result.Banks[bank].Outcome) })
	}
	return s, result, s.noteProfit(failures(result), s.trial(func(p *firesale.Problem) ([]int, error) {
		result, err := p.SolveShowing(ctx, hits, report)
		if err != nil {
			return nil, err
		}
		return failures(result), nil
	}))
}

// trial adapts a way of counting failures in a fire sale for noteProfit, which hands it a changed system. The banks of
// that system are given the same holdings and markets.
func (s *saleSystem) trial(failures func(*firesale.Problem) ([]int, error)) trial {
	return func(other *contagion.System) ([]int, error) {
		problem, err := firesale.New(other, s.market)
		if err != nil {
			return nil, err
		}
		return failures(problem)
	}
}

// withSaleModel makes Eisenberg–Noe the default if there are no loans. It goes first, so that an Under among the
// options overrules it.
func withSaleModel(n *Network, options []Option) []Option {
	if n.Size() > 0 {
		return options
	}
	return append([]Option{Under(EisenbergNoe())}, options...)
}

var sellingSetting = newSetting("Selling", Portfolios{})

// Selling makes [Stress] follow each shock with a [FireSale], and add the column
// price_losses: what the shock costs all banks on their holdings. Ranks then go
// by failures and the sum of both kinds of loss, which both count in the two
// indices. The network may be nil, as there. It does not go with TargetFailures.
func Selling(portfolios Portfolios) Option { return sellingSetting.to(portfolios) }

// selling reports whether the options include [Selling].
func selling(options []Option) bool {
	return slices.ContainsFunc(options, func(o Option) bool { return o.apply != nil && o.apply(settings{}) == key(sellingSetting) })
}

// stressWithSales is [Stress] under the option [Selling].
func stressWithSales(ctx context.Context, p Params, n *Network, options []Option) (*frame.Frame, error) {
	s, err := newSystemOrBanks(ctx, p, n, withSaleModel(n, options), append(stressOptions(), targetFailuresSetting, rankBySetting, sellingSetting)...)
	if err != nil {
		return nil, err
	}
	if targetFailuresSetting.given(s.settings) {
		return nil, errors.New("the least leverage ratio is not available with fire sales: leave out the target of failures, or the holdings")
	}
	if err := cmp.Or(s.checkRankBy("price_losses"), s.checkMemory(clearingBytes+stressBytes)); err != nil {
		return nil, err
	}
	test, err := s.stressSelling(ctx, s.job(0, s.Net.Size()))
	if err != nil {
		return nil, err
	}
	return s.stressTable(&test.StressTest, withPrices(test), frame.Floats("price_losses", test.PriceLosses))
}

// withPrices is what each shock costs on loans and on holdings together.
func withPrices(test *firesale.StressTest) []float64 {
	return each(len(test.Losses), func(i int) float64 { return test.Losses[i] + test.PriceLosses[i] })
}

// stressSelling shocks each bank in turn, with a fire sale after each shock. It notes the banks that sell or fail even
// without a shock.
func (s *system) stressSelling(ctx context.Context, job parallel.Job) (*firesale.StressTest, error) {
	sale, err := s.withPortfolios(sellingSetting.in(s.settings))
	if err != nil {
		return nil, err
	}
	test, err := sale.problem.Stress(ctx, job)
	if err != nil {
		return nil, err
	}
	var sellers, failed []string
	for bank, o := range test.Calm.Banks {
		if o.SoldShare > 0 {
			sellers = append(sellers, s.Net.Names[bank])
		}
		if o.Failed {
			failed = append(failed, s.Net.Names[bank])
		}
	}
	if sellers != nil {
		s.notes.Add(note.Plain, "These sell without any shock: %s.", words.List(sellers))
		if failed != nil {
			s.notes.Add(note.FailedAtStart, "After those sales, these have failed, and count among the failures of every shock: %s.", words.List(failed))
		}
	}
	return test, s.noteProfit(test.TimesFailed, sale.trial(func(p *firesale.Problem) ([]int, error) {
		test, err := p.Stress(ctx, job)
		if err != nil {
			return nil, err
		}
		return test.TimesFailed, nil
	}))
}
