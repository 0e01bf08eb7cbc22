package riskkit

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/rescue"
)

// A BailoutRule says how [Bailout] divides its budget.
type BailoutRule string

// The rules. The shortfall is what all creditors lose, in the network and outside it.
const (
	LeastShortfall BailoutRule = "optimal"         // the split that leaves the least shortfall
	FewestDefaults BailoutRule = "fewest-defaults" // the least cash that leaves the fewest defaults
	ProRata        BailoutRule = "pro-rata"        // the same share of what each bank leaves unpaid, and at most all of it
)

// Bailout divides a budget of cash among the banks after a shock, and clears
// the network again. The budget may be 0. There is a row for each bank:
//
//	bank
//	cash          that it is given; other splits may do just as well
//	debt_value    with the help; missing if it owes nothing
//	defaulted     it still misses a payment
//	threat_index  without any help, what a unit of cash at this bank would add to all repayments
//
// The model is [EisenbergNoe], and any other is refused. It takes the other
// options of [Clear]. See docs/supervision.md.
func Bailout(ctx context.Context, p Params, n *Network, shock Shock, budget float64, rule BailoutRule,
	options ...Option) (*frame.Frame, error) {
	defer progress.Begin("dividing the budget").End()
	b, err := runBailout(ctx, p, n, shock, budget, rule, options)
	if err != nil {
		return nil, err
	}
	threats, err := b.problem.Threats(ctx)
	if err != nil {
		return nil, err
	}
	return note.On(b.bankTable().Mutate(frame.Floats("cash", b.plan.Cash)).Mutate(frame.Floats("threat_index", threats)).
		Select("bank", "cash", "debt_value", "defaulted", "threat_index"), b.notes...), nil
}

// BailoutSummary is [Bailout] in one row:
//
//	budget
//	spent
//	shortfall    what all creditors still lose
//	defaults     the banks that still miss a payment, shocked or not
//	full_rescue  the least cash that would save every bank
//	proven       no split serves the rule's aim better; false if that is not known, and always under ProRata
func BailoutSummary(ctx context.Context, p Params, n *Network, shock Shock, budget float64, rule BailoutRule,
	options ...Option) (*frame.Frame, error) {
	defer progress.Begin("dividing the budget").End()
	b, err := runBailout(ctx, p, n, shock, budget, rule, options)
	if err != nil {
		return nil, err
	}
	shortfall, defaults := 0.0, 0
	for _, o := range b.outcomes {
		if shortfall += (1 - o.Value) * o.Owed; o.Defaulted {
			defaults++
		}
	}
	return note.On(frame.Record("budget", budget, "spent", min(budget, floats.Sum(b.plan.Cash)), "shortfall", shortfall,
		"defaults", defaults, "full_rescue", b.problem.FullRescue(), "proven", b.plan.Proven), b.notes...), nil
}

// A bailout is a scenario that has been cleared again after the banks were given the cash of a plan.
type bailout struct {
	scenario
	problem *rescue.Problem
	plan    *rescue.Plan
}

func runBailout(ctx context.Context, p Params, n *Network, shock Shock, budget float64, rule BailoutRule,
	options []Option) (b bailout, err error) {
	options = append([]Option{Under(EisenbergNoe())}, options...)
	if err := checkBailout(budget, rule, options); err != nil {
		return b, err
	}
	if b.scenario, err = runScenario(ctx, p, n, shock, options); err != nil {
		return b, err
	}
	if err := b.checkRescueMemory(); err != nil {
		return b, err
	}
	switch b.problem = rescue.New(b.Net, b.outcomes); rule {
	case LeastShortfall:
		b.plan, err = b.problem.BestSplit(ctx, budget)
	case FewestDefaults:
		b.plan, err = b.problem.FewestDefaults(ctx, budget)
	case ProRata:
		b.plan = b.problem.ProRata(budget)
	}
	if err != nil {
		return b, err
	}
	switch {
	case b.problem.FullRescue() == 0:
		b.notes.Add(note.Plain, "No bank defaults after this shock, so there is nobody to help.")
	case rule != FewestDefaults || b.plan.Proven:
	case b.plan.Fewest:
		b.notes.Add(note.Plain, "No split of this budget leaves fewer defaults, "+
			"but the search reached its limit of work before it could rule out a cheaper one.")
	default:
		b.notes.Add(note.Plain, "The search reached its limit of work. This is the best split that it found, "+
			"and another may leave fewer defaults.")
	}
	b.outcomes, err = b.Clear(ctx, each(len(b.hits), func(bank int) contagion.Hit {
		hit := b.hits[bank]
		hit.Loss -= b.plan.Cash[bank]
		return hit
	}))
	return b, err
}

// checkRescueMemory allows for the banks in default and their debts, which are all that a rescue works on.
func (b bailout) checkRescueMemory() error {
	banks, loans := 0, 0
	for bank, o := range b.outcomes {
		if o.Defaulted {
			banks, loans = banks+1, loans+len(b.Net.CreditorsOf(int32(bank)))
		}
	}
	bytes := rescuedBankBytes*banks + rescuedLoanBytes*loans
	return memory.Need{What: "helping " + words.Count(banks, "bank") + " in default", Shared: float64(bytes)}.Check()
}

func checkBailout(budget float64, rule BailoutRule, options []Option) error {
	s, err := configure(options, systemOptions()...)
	switch m := underSetting.in(s); {
	case err != nil:
		return err
	case !m.m.SharesAll():
		return fmt.Errorf("a bail-out needs the eisenberg-noe model, not %s: "+
			"only there does every unit of cash reach all a bank's creditors in proportion, without a jump", m)
	case budget < 0 || network.CheckAmount(budget) != nil:
		return fmt.Errorf("budget = %v: it must be an amount of money, and not negative", budget)
	case !slices.Contains([]BailoutRule{LeastShortfall, FewestDefaults, ProRata}, rule):
		return fmt.Errorf("unknown rule %s: use %s, %s or %s", words.Quote(string(rule)), LeastShortfall, FewestDefaults, ProRata)
	}
	return nil
}
