package riskkit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/firesale"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Portfolios are the marketable assets that banks hold, and the rules by which
// they are sold in a [FireSale].
type Portfolios struct {
	// Holdings has the columns bank, asset and amount, or a row for each bank and
	// a column for each asset. They are a part of a bank's external assets.
	Holdings Source
	// Markets has the columns asset and depth, in the unit of the holdings.
	Markets Source
	// LeverageFloor is φ, from 0 to below 1. A bank whose net worth is less than
	// this share of its assets sells until it is not, or has nothing left.
	LeverageFloor float64
	Impact        PriceImpact // the default is SqrtImpact
	Equilibrium   Equilibrium // the default is BestEquilibrium
}

// A PriceImpact gives an asset's discount from x, the amount sold over the depth of its market.
type PriceImpact string

// The price impacts. No discount exceeds 1.
const (
	SqrtImpact        PriceImpact = "sqrt"        // √x
	LinearImpact      PriceImpact = "linear"      // x
	ExponentialImpact PriceImpact = "exponential" // 1 − exp(−x)
)

// An Equilibrium chooses among the sets of prices that force exactly the sales which cause them.
type Equilibrium string

// The equilibria. They are the same where there is only one.
const (
	BestEquilibrium  Equilibrium = "best"  // the highest prices: those reached from calm markets
	WorstEquilibrium Equilibrium = "worst" // the lowest: those reached from the fear that everything will be sold
)

var impacts = map[PriceImpact]firesale.Impact{SqrtImpact: firesale.Sqrt, LinearImpact: firesale.Linear, ExponentialImpact: firesale.Exponential}

// A saleSystem is a system whose banks hold marketable assets.
type saleSystem struct {
	*system
	problem *firesale.Problem
	market  firesale.Market
	assets  []string
}

func (s *system) withPortfolios(p Portfolios) (*saleSystem, error) {
	market := firesale.Market{Floor: p.LeverageFloor, Impact: impacts[cmp.Or(p.Impact, SqrtImpact)], Worst: p.Equilibrium == WorstEquilibrium}
	switch {
	case isBlank(p.Holdings) || isBlank(p.Markets):
		return nil, errors.New("the portfolios need Holdings and Markets")
	case market.Impact == nil:
		return nil, fmt.Errorf("unknown price impact %q: use sqrt, linear or exponential", p.Impact)
	case !slices.Contains([]Equilibrium{"", BestEquilibrium, WorstEquilibrium}, p.Equilibrium):
		return nil, fmt.Errorf("unknown equilibrium %q: use best or worst", p.Equilibrium)
	}
	markets, err := s.table(p.Markets, load.Markets)
	if err != nil {
		return nil, err
	}
	if market.Depths, err = depthsOf(markets); err != nil {
		return nil, err
	}
	holdings, err := s.table(p.Holdings, load.Holdings)
	if err != nil {
		return nil, err
	}
	held := len(holdings.Amount)
	if err := (memory.Need{What: "selling " + words.Count(held, "holding"), Shared: holdingBytes * float64(held)}).Check(); err != nil {
		return nil, err
	}
	if market.Holdings, err = holdingsIn(holdings, markets.Labels); err != nil {
		return nil, err
	}
	s.notes = slices.Concat(s.notes, holdings.Notes, markets.Notes)
	if idle := unheld(markets.Labels, market.Holdings); idle != nil {
		s.notes.Add(note.Plain, "No bank holds these assets: %s.", words.List(idle))
	}
	if s.Model.IsPaper() && !underSetting.given(s.settings) {
		s.notes.Add(note.Plain, "The model is the paper's, as in clear, so net worth includes the period's profit. Published fire-sale models have none.").
			Offer("to follow them", note.Option("--model eisenberg-noe", "Under(EisenbergNoe())"))
	}
	problem, err := firesale.New(&s.System, market)
	if excess, ok := errors.AsType[firesale.ExcessError](err); ok {
		err = holdings.Errorf(slices.Index(holdings.Bank, excess.Bank), "%w", err)
	}
	return &saleSystem{s, problem, market, markets.Labels}, err
}

// readTables are tables that have already been read against a system's banks.
type readTables map[*build.Kind]*load.Table

// readTablesSetting has no option. It lets the many tests of an assessment share one reading of each table.
var readTablesSetting = newSetting[readTables]("tables", nil)

// table reads a table about the system's banks, unless that has been done.
func (s *system) table(source Source, kind *build.Kind) (*load.Table, error) {
	if table := readTablesSetting.in(s.settings)[kind]; table != nil {
		return table, nil
	}
	return load.ReadTable(source.input(), kind, s.Net)
}

func isBlank(s Source) bool { return s.Path == "" && s.Reader == nil && s.Table == nil }

func depthsOf(markets *load.Table) ([]float64, error) {
	depths := make([]float64, len(markets.Labels))
	for i, asset := range markets.Label {
		if depths[asset] = markets.Amount[i]; !(depths[asset] > 0) {
			return nil, markets.Errorf(i, "the market for %s has a depth of %v: it must be above 0, or inf for a price that never moves", words.Quote(markets.Labels[asset]), depths[asset])
		}
	}
	return depths, nil
}

func unheld(assets []string, holdings []firesale.Holding) (names []string) {
	held := make([]bool, len(assets))
	for _, h := range holdings {
		held[h.Asset] = true
	}
	for asset, name := range assets {
		if !held[asset] {
			names = append(names, name)
		}
	}
	return names
}

// holdingsIn pairs holdings with markets by name. An asset that nobody holds needs none.
func holdingsIn(t *load.Table, assets []string) ([]firesale.Holding, error) {
	index := make(map[string]int32, len(assets))
	for i, name := range assets {
		index[network.Key(name)] = int32(i + 1)
	}
	markets := each(len(t.Labels), func(i int) int32 { return index[network.Key(t.Labels[i])] - 1 })
	holdings := make([]firesale.Holding, 0, len(t.Amount))
	for i, amount := range t.Amount {
		switch label := t.Label[i]; {
		case amount == 0:
		case markets[label] < 0:
			return nil, t.Errorf(i, "asset %s has no market%s: give it a depth in the table of markets, or if it is a total of other assets, remove it", words.Quote(t.Labels[label]), words.Suggest(t.Labels[label], assets))
		default:
			holdings = append(holdings, firesale.Holding{Bank: t.Bank[i], Asset: markets[label], Amount: amount})
		}
	}
	return holdings, nil
}
