package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(fireSaleCommand) }

func fireSaleCommand() *cobra.Command {
	c := newCommand("fire-sale", "Find prices and repayments together, when banks below a leverage floor must sell",
		"bank, sold_share, net_worth, debt_value, failed, and each bank's loss\nsplit into shock_loss, price_loss and loan_loss",
		"fire-sale --banks banks.csv --holdings holdings.csv --markets markets.csv --leverage-floor 0.03 --bank Alder")
	byAsset := c.Flags().Bool("by-asset", false, "a row for each asset: asset, sold, discount")
	system := c.systemFlags().withModels()
	c.Flags().Lookup("banks").Usage = "balance sheets: a `file` with a row for each bank"
	chosenPortfolios, chosenShock := system.portfolioFlags(), system.shockFlags()
	return system.tableForEach(func() (*frame.Frame, error) {
		if !c.given("banks") {
			return nil, usagef("--banks FILE is needed")
		}
		portfolios, err := chosenPortfolios()
		if err != nil {
			return nil, err
		}
		shock, shocked, err := chosenShock()
		if err == nil && !shocked {
			err = c.refuse("without --bank or --losses", "severity")
		}
		if err != nil {
			return nil, err
		}
		net, options, err := system.load()
		if err != nil {
			return nil, err
		}
		if *byAsset {
			return riskkit.FireSaleByAsset(c.Context(), *system.params, net, shock, portfolios, options...)
		}
		return riskkit.FireSale(c.Context(), *system.params, net, shock, portfolios, options...)
	})
}

// portfolioFlags adds the flags of a fire sale. The function that it returns
// reads them, and must be called before load, since it makes --loans optional.
func (s *systemFlags) portfolioFlags() func() (riskkit.Portfolios, error) {
	holdings := s.tableFlags("holdings", "marketable assets: a `file` of bank, asset and amount, or a table of banks by assets")
	markets := s.tableFlags("markets", "`file` of asset and depth")
	floor := s.Flags().Float64("leverage-floor", 0, "`φ`: a bank sells while its net worth is below this share of its assets")
	impact, equilibrium := string(riskkit.SqrtImpact), string(riskkit.BestEquilibrium)
	s.choice(&impact, "impact", "how the discount grows with the amount sold over the depth", "sqrt", "linear", "exponential")
	s.choice(&equilibrium, "equilibrium", "the highest or the lowest prices that can hold", "best", "worst")
	return func() (riskkit.Portfolios, error) {
		p := riskkit.Portfolios{LeverageFloor: *floor, Impact: riskkit.PriceImpact(impact), Equilibrium: riskkit.Equilibrium(equilibrium)}
		var first, second, third error
		p.Holdings, first = holdings()
		p.Markets, second = markets()
		if !s.given("leverage-floor") {
			third = usagef("--leverage-floor φ is needed, such as 0.03 for 3%%")
		}
		if s.loansOptional = s.given("banks"); !s.given("loans") && !s.given("model") {
			s.model = "eisenberg-noe" // the library's default without loans
		}
		return p, cmp.Or(first, second, third)
	}
}

// sellingFlags adds the flags of a fire sale to a command for which one is optional. The function that it returns gives
// the option Selling, or without --holdings, an option that does nothing.
func (s *systemFlags) sellingFlags() func() (riskkit.Option, error) {
	chosen := s.portfolioFlags()
	return func() (riskkit.Option, error) {
		if !s.given("holdings") {
			return riskkit.Option{}, s.refuse("without --holdings", "markets", "leverage-floor", "impact", "equilibrium")
		}
		portfolios, err := chosen()
		return riskkit.Selling(portfolios), cmp.Or(err, s.refuse("with --holdings", "target-failures"))
	}
}
