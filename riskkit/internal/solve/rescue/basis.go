package rescue

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A basis is as many variables as the programme has equations, and solves the equations for them.
//
// Nearly every bank has a variable of its own in it: a gap if it defaults, cash if it is just saved, or something
// spare. The gaps form a circuit, and the other two follow from them at once. That leaves a small border, which
// alone needs a factorisation: the equations of the budget and of any bank that is saved exactly by the help
// given to its debtors, and as many extra variables, such as the cash of those debtors.
type basis struct {
	*Problem
	variables []int // by position

	// These describe the variables as they were at the last call of factor.
	owners  []owner // by bank
	circuit *circuit
	border  []int // equations
	extras  []extra
	factors mat.LU
	swaps   []swap // since then

	work    []float64 // a right side, by equation, while it is being solved
	gapsNow []float64 // by bank, and 0 outside the circuit
}

// An owner is a bank's own variable. Its kind is kinds if the bank has none.
type owner struct {
	kind     kind
	position int
}

// An extra is a basic variable that is not its bank's own.
type extra struct{ variable, position int }

// A swap records one step since the last factorisation: the position at which a new variable came in, and how much of
// each basic variable a unit of the new one stood for. Solving applies the swaps in turn, and so needs no new factors.
type swap struct {
	position int
	effects  []float64
}

func (b *basis) kindOf(variable int) (k kind, bank int) {
	return kind(variable / len(b.banks)), variable % len(b.banks)
}

// addColumn adds what an amount of a variable contributes to each equation.
func (b *basis) addColumn(to []float64, variable int, amount float64) {
	switch k, bank := b.kindOf(variable); k {
	case gap:
		to[bank] += amount
		for at := b.shares.Offsets[bank]; at < b.shares.Offsets[bank+1]; at++ {
			to[b.shares.Creditors[at]] -= amount * b.shares.Amounts[at]
		}
	case cash:
		to[bank] += amount
		to[len(b.banks)] += amount
	default:
		to[bank] -= amount
	}
}

func (b *basis) swap(position, variable int, effects []float64) {
	b.variables[position], b.swaps = variable, append(b.swaps, swap{position, effects})
}

// factor sorts the variables into the banks' own and the extras, and factorises the border.
func (b *basis) factor(ctx context.Context) error {
	m := len(b.banks)
	b.owners, b.extras, b.border, b.swaps = slices.Repeat([]owner{{kind: kinds}}, m), nil, nil, nil
	b.work, b.gapsNow = make([]float64, m+1), make([]float64, m)
	for position, variable := range b.variables {
		if k, bank := b.kindOf(variable); k < b.owners[bank].kind {
			b.owners[bank] = owner{k, position}
		}
	}
	for position, variable := range b.variables {
		if _, bank := b.kindOf(variable); b.owners[bank].position != position {
			b.extras = append(b.extras, extra{variable, position})
		}
	}
	defaults := make([]bool, m)
	for bank, o := range b.owners {
		defaults[bank] = o.kind == gap
		if o.kind == kinds {
			b.border = append(b.border, bank)
		}
	}
	b.border, b.circuit = append(b.border, m), newCircuit(&b.shares.Links, defaults)
	reduced, x := mat.NewDense(len(b.border), len(b.extras), nil), make([]float64, m+1)
	for i, e := range b.extras {
		clear(b.work)
		b.addColumn(b.work, e.variable, 1)
		unmet, err := b.solveOwn(ctx, x)
		if err != nil {
			return err
		}
		reduced.SetCol(i, unmet)
	}
	b.factors = mat.LU{}
	b.factors.Factorize(reduced)
	return nil
}

// solveOwn finds the banks' own variables that meet the right side in work. It returns what is left unmet on the border.
func (b *basis) solveOwn(ctx context.Context, x []float64) (unmet []float64, err error) {
	if err := b.circuit.solve(ctx, b.work); err != nil {
		return nil, err
	}
	clear(b.gapsNow)
	for _, bank := range b.circuit.members {
		b.gapsNow[bank], x[b.owners[bank].position] = b.work[bank], b.work[bank]
	}
	passOn(&b.shares.Links, b.work, b.gapsNow)
	for bank, o := range b.owners {
		switch o.kind {
		case cash:
			x[o.position] = b.work[bank]
			b.work[len(b.banks)] -= b.work[bank]
		case spare:
			x[o.position] = -b.work[bank]
		}
	}
	for _, equation := range b.border {
		unmet = append(unmet, b.work[equation])
	}
	return unmet, nil
}

// solveBorder overwrites a right side with the solution.
func (b *basis) solveBorder(side []float64, transposed bool) error {
	v := mat.NewVecDense(len(side), side)
	if err := b.factors.SolveVecTo(v, transposed, v); err != nil {
		return fmt.Errorf("%w: %w", errNotConverged, err)
	}
	return nil
}

// solve finds the values x, by position, that meet a right side.
func (b *basis) solve(ctx context.Context, x, side []float64) error {
	copy(b.work, side)
	amounts, err := b.solveOwn(ctx, x)
	if err == nil {
		err = b.solveBorder(amounts, false)
	}
	if err != nil {
		return err
	}
	copy(b.work, side)
	for i, e := range b.extras {
		x[e.position] = amounts[i]
		b.addColumn(b.work, e.variable, -amounts[i])
	}
	_, err = b.solveOwn(ctx, x)
	for _, s := range b.swaps {
		amount := x[s.position] / s.effects[s.position]
		floats.AddScaled(x, -amount, s.effects)
		x[s.position] = amount
	}
	return err
}

// solveTransposed finds the prices, by equation, that give each variable its worth, by position. It overwrites worths.
func (b *basis) solveTransposed(ctx context.Context, prices, worths []float64) error {
	for _, s := range slices.Backward(b.swaps) {
		own := worths[s.position]
		worths[s.position] = 0
		worths[s.position] = (own - floats.Dot(worths, s.effects)) / s.effects[s.position]
	}
	clear(prices)
	if err := b.priceOwn(ctx, prices, worths); err != nil {
		return err
	}
	unmet := make([]float64, len(b.extras))
	for i, e := range b.extras {
		// A gap is always its bank's own variable, so an extra is one of the other kinds.
		k, bank := b.kindOf(e.variable)
		if k == cash {
			unmet[i] = worths[e.position] - prices[bank]
		} else {
			unmet[i] = worths[e.position] + prices[bank]
		}
	}
	if err := b.solveBorder(unmet, true); err != nil {
		return err
	}
	clear(prices)
	for i, equation := range b.border {
		prices[equation] = unmet[i]
	}
	return b.priceOwn(ctx, prices, worths)
}

// priceOwn fills in the prices of the banks that have a variable of their own, given those on the border and 0 elsewhere.
func (b *basis) priceOwn(ctx context.Context, prices, worths []float64) error {
	for bank, o := range b.owners {
		switch o.kind {
		case cash:
			prices[bank] = worths[o.position] - prices[len(b.banks)]
		case spare:
			prices[bank] = -worths[o.position]
		}
	}
	for _, bank := range b.circuit.members {
		b.work[bank] = worths[b.owners[bank].position] + weighed(&b.shares.Links, bank, prices)
	}
	err := b.circuit.solveTransposed(ctx, b.work)
	for _, bank := range b.circuit.members {
		prices[bank] = b.work[bank]
	}
	return err
}
