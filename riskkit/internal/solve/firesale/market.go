// Package firesale finds the prices of marketable assets and the values of
// interbank debts together, when banks below a leverage floor must sell.
//
// It is the model of Breuer, Summer and Urošević (2021), joined to the clearing
// of package contagion. Discounts cost banks equity, directly and through their
// debtors; lost equity forces sales; and sales set the discounts. Each step is
// monotone, so repeating them from no discount rises to the best equilibrium,
// and from the discounts of selling everything falls to the worst.
package firesale

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/model"
)

// An Impact gives an asset's discount from x, the amount sold over the market's
// depth. It rises from 0, and is at most 1.
type Impact func(x float64) float64

// Sqrt is the impact √x.
func Sqrt(x float64) float64 { return math.Sqrt(min(x, 1)) }

// Linear is the impact x.
func Linear(x float64) float64 { return min(x, 1) }

// Exponential is the impact 1 − exp(−x).
func Exponential(x float64) float64 { return -math.Expm1(-x) }

// A Holding is the part of a bank's external assets that is in one marketable
// asset, at its price before any sale.
type Holding struct {
	Bank, Asset int32
	Amount      float64
}

// A Market is who holds what, and the rules by which it is sold.
type Market struct {
	Depths   []float64 // by asset; above 0
	Holdings []Holding // above 0; New sorts them
	Floor    float64   // φ, the least net worth over assets that a bank may keep
	Impact   Impact
	Worst    bool // find the worst equilibrium, not the best
}

// A Problem is a banking system and its market. Nothing changes it.
type Problem struct {
	Market
	system     *contagion.System
	holders    []holder
	held       []float64 // of each asset, by all banks
	mostRounds int
}

// A holder is a bank with holdings.
type holder struct {
	bank     int32
	holdings []Holding
	total    float64
	debt     float64 // to all its creditors
	tie      float64 // amounts closer than this are equal
}

func newHolder(s *contagion.System, bank int32) holder {
	sheet := s.Sheet(bank)
	assets, liabilities := sheet.External()
	debt := liabilities + s.FaceValue()*sheet.Borrowed
	return holder{bank: bank, debt: debt, tie: model.Tolerance * max(assets+sheet.Lent, debt)}
}

// New checks that the market fits the system.
func New(system *contagion.System, m Market) (*Problem, error) {
	if !(m.Floor >= 0 && m.Floor < 1) {
		return nil, fmt.Errorf("leverage floor = %v: "+
			"it is net worth over assets, so it must be at least 0 and below 1 (3%% is 0.03)", m.Floor)
	}
	if system.Model.Once {
		return nil, fmt.Errorf("the %s model cannot be joined to a fire sale: a greater loss can do less harm "+
			"under it, so prices may have no equilibrium; use debtrank", system.Model.Name)
	}
	if system.Model.Funding {
		return nil, errors.New("the credit-funding model cannot be joined to a fire sale: " +
			"its banks already sell assets, at a fixed haircut, so the same sale would count twice; use cascade")
	}
	slices.SortFunc(m.Holdings, func(a, b Holding) int {
		if a.Bank != b.Bank {
			return cmp.Compare(a.Bank, b.Bank)
		}
		return cmp.Compare(a.Asset, b.Asset)
	})
	p := &Problem{Market: m, system: system, held: make([]float64, len(m.Depths))}
	for rest := m.Holdings; len(rest) > 0; {
		h, count := newHolder(system, rest[0].Bank), 0
		for ; count < len(rest) && rest[count].Bank == h.bank; count++ {
			h.total += rest[count].Amount
			p.held[rest[count].Asset] += rest[count].Amount
		}
		h.holdings, rest = rest[:count], rest[count:]
		if err := p.checkFits(h); err != nil {
			return nil, err
		}
		p.holders = append(p.holders, h)
	}
	// At a relative distance ε from a tipping point, the rounds grow as 1/√ε, so they need a limit. It is a fixed
	// amount of work, counted in banks, loans, holdings and assets visited, but within bounds on the rounds.
	const fewest, most, work = 20_000, 20_000_000, 2_000_000_000
	size := system.Net.Size() + len(system.Net.Creditors) + len(m.Holdings) + len(m.Depths)
	p.mostRounds = max(fewest, min(most, work/max(size, 1)))
	return p, nil
}

// An ExcessError reports holdings that a bank's balance sheet has no room for.
type ExcessError struct {
	Bank           int32
	name           string
	held, external float64
}

func (e ExcessError) Error() string {
	return fmt.Sprintf("%s holds %.10g in all, which is more than its external assets of %.10g; "+
		"holdings are a part of those, in the same unit",
		words.Quote(e.name), e.held, e.external)
}

func (p *Problem) checkFits(h holder) error {
	const rounding = 1e-9 // of total assets, as when balance sheets are read
	sheet := p.system.Sheet(h.bank)
	if external, _ := sheet.External(); h.total > external+rounding*sheet.Assets() {
		return ExcessError{h.bank, p.system.Net.Names[h.bank], h.total, external}
	}
	return nil
}
