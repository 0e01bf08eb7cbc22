package rescue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/model"
)

// A kind is one of the three variables that each bank has in the best split. That is a linear programme (after Li, Lin,
// Peleato-Inarrea and Pollak 2014), with an equation for each bank and one for the budget, and every variable at least 0:
//
//	minimise Σ gap   where   gap_i − Σ_j share_ij·gap_j + cash_i − spare_i = lack_i,   Σ cash = budget
//
// With m banks, a variable has the number kind·m + bank.
type kind int

const (
	gap   kind = iota // what the bank leaves unpaid
	cash              // what it is given
	spare             // what it has left after paying in full
	kinds             // the number of kinds
)

// BestSplit finds the plan with the least shortfall, by the dual simplex method. It starts from a guess
// that would be the best use of money, if only some variables could go below 0. Each step then puts right
// one of those, by moving money to where it does the next most good.
func (p *Problem) BestSplit(ctx context.Context, budget float64) (*Plan, error) {
	if plan := p.obvious(budget); plan != nil {
		return plan, nil
	}
	// At worst there is a step for each bank, and each sweeps the loans a few dozen times.
	const (
		mostWork     = 2e10 // about ten minutes
		loansPerBank = 10   // a bank costs a step as much as so many loans
	)
	m := len(p.banks)
	if loans := len(p.loans.Creditors); float64(m)*float64(loans+loansPerBank*m) > mostWork {
		return nil, fmt.Errorf("%s in default, with %s among them, are too many for the best split; "+
			"use the rule pro-rata, or a smaller shock",
			words.Count(m, "bank"), words.Count(loans, "loan"))
	}
	s, err := p.newSimplex(ctx, budget)
	if err != nil {
		return nil, err
	}
	if err := s.run(ctx); err != nil {
		return nil, err
	}
	given := make([]float64, m)
	for position, variable := range s.variables {
		if k, bank := s.kindOf(variable); k == cash && s.values[position] > s.tolerance(variable) {
			given[bank] = s.values[position]
		}
	}
	return &Plan{Cash: p.byBank(given), Proven: true}, nil
}

// A simplex is the state of the dual simplex method. The variables in its basis are called basic, and each has a
// position there. All the others are 0. Each step takes a basic variable that is negative out of the basis, and brings
// another in.
type simplex struct {
	*basis
	target  []float64 // the right side of each equation
	weights []float64 // of each gap in the shortfall
	values  []float64 // of the basic variables, by position
	costs   []float64 // what a unit of each variable would add to the shortfall; never negative, and 0 if it is basic
	basic   []bool    // by variable

	// These are the working space of price.
	column []float64 // the worth that each basic variable is to have, by position
	prices []float64 // of each equation
	row    []float64 // the worth of every variable at those prices
}

func (p *Problem) newSimplex(ctx context.Context, budget float64) (*simplex, error) {
	// Equal threats could make the steps go round in a circle, so each weight is a hair's breadth from 1.
	const hair = 1e-10
	m := len(p.banks)
	s := &simplex{
		basis: &basis{Problem: p}, target: append(slices.Clone(p.lack), budget), weights: make([]float64, m),
		values: make([]float64, m+1), costs: make([]float64, int(kinds)*m), basic: make([]bool, int(kinds)*m),
		prices: make([]float64, m+1), row: make([]float64, int(kinds)*m), column: make([]float64, m+1),
	}
	for bank := range m {
		_, spread := math.Modf(float64(bank) * math.Phi) // multiples of the golden ratio have well-spread fractions
		s.weights[bank] = 1 + hair*spread
	}
	g := p.newGuess(s.weights)
	if err := cmp.Or(g.seek(ctx, budget), g.settle(ctx)); err != nil {
		return nil, err
	}
	ok, err := s.start(ctx, g)
	if err == nil && !ok { // giving the whole budget to the greatest threat is always a valid start
		_, err = s.start(ctx, p.newGuess(s.weights))
	}
	return s, err
}

// start reports whether a guess gives a basis in which no variable has a negative cost.
func (s *simplex) start(ctx context.Context, g *guess) (ok bool, err error) {
	const negligible = 1e-11
	if s.variables, err = g.variables(ctx); s.variables == nil {
		return false, err
	}
	clear(s.basic)
	for _, variable := range s.variables {
		s.basic[variable] = true
	}
	err = s.refresh(ctx)
	return floats.Min(s.costs) > -negligible, err
}

// run takes steps until no value is negative. It accepts only values that were worked out afresh, which proves them
// the best. It does that after every so many steps, since each step makes the next slower and less accurate.
func (s *simplex) run(ctx context.Context) error {
	const stepsAtOnce, mostStepsPerBank = 100, 50
	for range 2 + mostStepsPerBank*len(s.banks)/stepsAtOnce {
		if s.leaving() < 0 {
			return nil
		}
		for position := s.leaving(); position >= 0 && len(s.swaps) < stepsAtOnce; position = s.leaving() {
			if err := s.step(ctx, position); err != nil {
				return err
			}
		}
		if err := s.refresh(ctx); err != nil {
			return err
		}
	}
	return errNotConverged
}

var errNotConverged = errors.New("the search for the best split has not converged")

// refresh works out the values and the costs from the basis alone, so that rounding cannot build up.
func (s *simplex) refresh(ctx context.Context) error {
	if err := s.factor(ctx); err != nil {
		return err
	}
	if err := s.solve(ctx, s.values, s.target); err != nil {
		return err
	}
	for position, variable := range s.variables {
		s.column[position] = 0
		if k, _ := s.kindOf(variable); k == gap {
			s.column[position] = s.weights[variable]
		}
	}
	if err := s.price(ctx); err != nil {
		return err
	}
	floats.ScaleTo(s.costs, -1, s.row)
	floats.Add(s.costs[:len(s.weights)], s.weights)
	return nil
}

// price finds the prices of the equations at which the basic variables have the worths in column.
// It then puts every variable's worth in row.
func (s *simplex) price(ctx context.Context) error {
	err := s.solveTransposed(ctx, s.prices, s.column)
	m := len(s.banks)
	for bank, price := range s.prices[:m] {
		s.row[bank] = price - weighed(&s.shares.Links, bank, s.prices)
		s.row[int(cash)*m+bank], s.row[int(spare)*m+bank] = price+s.prices[m], -price
	}
	return err
}

// tolerance is how far from 0 a variable may be and count as 0. It is well within a tie, so that clearing finds a
// bank saved if the programme does.
func (s *simplex) tolerance(variable int) float64 {
	_, bank := s.kindOf(variable)
	return model.Tolerance / 4 * s.owed[bank]
}

// leaving returns the position of the most negative value, or -1 if none is.
func (s *simplex) leaving() int {
	worst, lowest := -1, 0.0
	for position, value := range s.values {
		if value < lowest && -value > s.tolerance(s.variables[position]) {
			worst, lowest = position, value
		}
	}
	return worst
}

// entering returns the variable that raises the leaving one at the least cost, or -1 if none raises it.
// Of those that cost the same to within rounding, it takes the one that raises it most, for accuracy (Harris's rule).
func (s *simplex) entering() int {
	const (
		leastEffect  = 1e-11 // a smaller one may be rounding, and a step would divide by it
		costRounding = 1e-13 // far below the hair by which the weights differ
	)
	bound, best, greatest := math.Inf(1), -1, leastEffect
	for variable, effect := range s.row {
		if -effect > leastEffect && !s.basic[variable] && max(0, s.costs[variable])+costRounding < bound*-effect {
			bound = (max(0, s.costs[variable]) + costRounding) / -effect
		}
	}
	for variable, effect := range s.row {
		if -effect > greatest && !s.basic[variable] && s.costs[variable] <= bound*-effect {
			best, greatest = variable, -effect
		}
	}
	return best
}

// step swaps the variable at a position for another.
func (s *simplex) step(ctx context.Context, position int) error {
	clear(s.column)
	s.column[position] = 1
	if err := s.price(ctx); err != nil {
		return err
	}
	entering := s.entering()
	if entering < 0 {
		return errNotConverged
	}
	floats.AddScaled(s.costs, -s.costs[entering]/s.row[entering], s.row)
	effects := make([]float64, len(s.values))
	clear(s.column)
	s.addColumn(s.column, entering, 1)
	if err := s.solve(ctx, effects, s.column); err != nil {
		return err
	}
	amount := s.values[position] / effects[position]
	floats.AddScaled(s.values, -amount, effects)
	s.values[position], s.basic[s.variables[position]], s.basic[entering] = amount, false, true
	s.swap(position, entering, effects)
	return ctx.Err()
}
