package rescue

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A guess is a rough answer to the programme, from which the simplex method has few steps left to take.
//
// Suppose that money had a price: the shortfall that the last unit of the budget removes. A bank whose threat exceeds
// that price is worth saving, and once it is saved, a unit that reaches it is worth just the price. A unit that reaches
// a bank with something spare is worth nothing. The right price is the one at which the saved banks use up the budget.
type guess struct {
	*Problem
	weights []float64 // of each gap in the shortfall
	price   float64
	worths  []float64 // of a unit of cash at each bank
	gaps    []float64 // under the guess
	fates   []kind    // the one variable of each bank that is not 0
}

func (p *Problem) newGuess(weights []float64) *guess {
	m := len(weights)
	return &guess{Problem: p, weights: weights, price: math.Inf(1), worths: slices.Clone(weights),
		gaps: slices.Clone(p.gaps), fates: make([]kind, m)}
}

// seek bisects for the price. The guess need not be right, so a few sweeps at each price will do.
func (g *guess) seek(ctx context.Context, budget float64) error {
	const halvings, sweeps = 40, 3 // enough halvings to tell apart weights that differ by a hair
	if err := g.settle(ctx); err != nil {
		return err
	}
	low, high, needs := 1.0, floats.Max(g.worths), make([]float64, len(g.gaps))
	for range halvings {
		spent := 0.0
		g.price = (low + high) / 2
		for range sweeps {
			g.value()
			spent = g.spend(needs)
		}
		if spent > budget {
			low = g.price
		} else {
			high = g.price
		}
	}
	g.price = high
	return ctx.Err()
}

// threat is what a unit of cash is worth at a bank if it stays in default.
func (g *guess) threat(bank int) float64 {
	return g.weights[bank] + weighed(&g.shares.Links, bank, g.worths)
}

// value sweeps once over what a unit of cash is worth at each bank, and returns the largest change.
func (g *guess) value() (moved float64) {
	for bank, fate := range g.fates {
		worth := 0.0
		if fate != spare {
			worth, g.fates[bank] = g.threat(bank), gap
			if worth > g.price {
				worth, g.fates[bank] = g.price, cash
			}
		}
		if change := math.Abs(worth - g.worths[bank]); change > moved {
			moved = change
		}
		g.worths[bank] = worth
	}
	return moved
}

// spend sweeps once over the gaps, and returns what the saved banks need.
func (g *guess) spend(needs []float64) (spent float64) {
	copy(needs, g.lack)
	passOn(&g.shares.Links, needs, g.gaps)
	for bank, need := range needs {
		g.gaps[bank] = 0
		switch {
		case need <= 0:
			g.fates[bank] = spare
		case g.fates[bank] == cash || g.fates[bank] == spare && g.threat(bank) > g.price:
			g.fates[bank], spent = cash, spent+need
		default:
			g.fates[bank], g.gaps[bank] = gap, need
		}
	}
	return spent
}

// settle sweeps until the worths stop moving, or for long enough.
func (g *guess) settle(ctx context.Context) error {
	const negligible, mostSweeps = 1e-15, 1000
	for sweep := 0; sweep < mostSweeps && ctx.Err() == nil; sweep++ {
		if g.value() <= negligible {
			break
		}
	}
	return ctx.Err()
}

// variables turns the fates into a basis, or returns nil if no bank is left in default. A basis also needs a bank that
// takes what is left of the budget and still defaults: the first to become worth saving as the price falls.
func (g *guess) variables(ctx context.Context) ([]int, error) {
	m := len(g.fates)
	variables, defaults, saved := make([]int, m), make([]bool, m), make([]float64, m)
	for bank, fate := range g.fates {
		variables[bank], defaults[bank] = int(fate)*m+bank, fate == gap
		if fate == cash {
			saved[bank] = 1
		}
	}
	// The worth of a bank in default is fixed + slope·price.
	c, fixed, slopes := newCircuit(&g.shares.Links, defaults), slices.Clone(g.weights), make([]float64, m)
	for _, bank := range c.members {
		slopes[bank] = weighed(&g.shares.Links, bank, saved)
	}
	for _, side := range [][]float64{fixed, slopes} {
		if err := c.solveTransposed(ctx, side); err != nil {
			return nil, err
		}
	}
	first, highest := -1, 0.0
	for _, bank := range c.members {
		if price := fixed[bank] / (1 - slopes[bank]); price > highest {
			first, highest = bank, price
		}
	}
	if first < 0 {
		return nil, nil
	}
	return append(variables, int(cash)*m+first), nil
}
