package explore

import (
	"context"
	"errors"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// solveAll clears every setting of the controls. It gives up as soon as the results are too large for an explorer.
func (v *network) solveAll(ctx context.Context) error {
	const shortRow = 15 // the fewest bytes that a stored outcome is likely to take
	count, rows := v.controls.count(), 0
	if count > mostBytes/shortRow {
		return v.controls.tooMuch(count * shortRow)
	}
	task := progress.Begin("clearing every setting")
	defer task.End()
	capitals := map[float64]bool{}
	for number := range count {
		task.Report(number, count)
		c, capital, err := v.solve(ctx, v.controls.levelsAt(number))
		if err != nil {
			return err
		}
		v.cascades, capitals[capital] = append(v.cascades, c), true
		if rows += len(slices.Concat(c...)); rows > mostBytes/shortRow {
			return v.controls.tooMuch(len(v.outcomes().csv()) / (number + 1) * count)
		}
	}
	if c := v.controls.named(leverageColumn); c != nil && len(c.keys) > 1 && len(capitals) == 1 {
		return errors.New("the Leverages would change nothing, as the banks' capital does not come from the leverage ratio")
	}
	return nil
}

// solve clears one setting. It also returns the banks' total capital before the shock.
func (v *network) solve(ctx context.Context, setting []int) (c cascade, capital float64, err error) {
	p, options, model := v.params, slices.Clone(v.options), 0
	for i, control := range v.controls {
		switch level := setting[i]; control.column {
		case modelColumn:
			options, model = append(options, riskkit.Under(v.models[level])), level
		case severityColumn:
			options = append(options, riskkit.Severity(control.numbers[level]))
		case leverageColumn:
			p.Leverage = control.numbers[level]
		}
	}
	clearBanks, clearLoans := riskkit.Clear, riskkit.Payments
	if v.byRound {
		clearBanks, clearLoans = riskkit.Rounds, riskkit.RoundPayments
	}
	shocked := v.controls[0].keys[setting[0]]
	banks, err := clearBanks(ctx, p, v.net, riskkit.Fail(shocked), options...)
	if err != nil {
		return nil, 0, err
	}
	rounds := v.outcomesIn(banks)
	// The table of loans is costly, so it is asked for only when it may say more than the table of banks does.
	switch {
	case slices.Contains(banks.Names(), "funding_loss"):
		err = v.payByFailure(ctx, p, options, rounds, model)
	case v.interest[model] == 0 || !v.passesAllOn(banks, v.interest[model]):
		var loans *frame.Frame
		if loans, err = clearLoans(ctx, p, v.net, riskkit.Fail(shocked), options...); err == nil {
			err = v.readPayments(loans, rounds, model)
		}
	}
	if err != nil {
		return nil, 0, err
	}
	v.notes = append(v.notes, note.Of(banks)...).Tidy()
	for _, amount := range column(banks, "capital")[:len(v.banks)] {
		capital += amount
	}
	return condense(rounds, v.index[shocked]), capital, nil
}

// The terms are what a loan's loss may depend on: the model, and the leverage ratio, which sets any cap on exposures.
type terms struct {
	model    int
	leverage float64
}

// payByFailure notes what each bank's lenders get under the credit-funding model, where each loan has its own loss and
// a bank's debt_value is only their mean. What a loan repays there depends only on whether its borrower has failed,
// so one clearing in which every bank fails serves for all shocks.
func (v *network) payByFailure(ctx context.Context, p riskkit.Params, options []riskkit.Option, rounds [][]outcome, model int) error {
	at := terms{model, p.Leverage}
	if v.allFailed[at] == nil {
		loans, err := riskkit.Payments(ctx, p, v.net, riskkit.Fail(v.banks...), append(options, riskkit.Severity(1))...)
		if err != nil {
			return err
		}
		v.allFailed[at] = make([]outcome, len(v.banks))
		if err := v.readPayments(loans, [][]outcome{v.allFailed[at]}, model); err != nil {
			return err
		}
	}
	for _, round := range rounds {
		for _, l := range v.loans {
			if borrower := &round[l.Borrower]; borrower.failed {
				borrower.paid = v.allFailed[at][l.Borrower].paid
			}
		}
	}
	return nil
}

// column reads a column of numbers, which is empty if the frame has none of that name.
func column(f *frame.Frame, name string) []float64 {
	values, _ := f.Floats(name)
	return values
}

// outcomesIn returns every bank's outcome in each round.
func (v *network) outcomesIn(banks *frame.Frame) [][]outcome {
	failed, _ := banks.Bools("failed")
	values, losses := column(banks, "debt_value"), column(banks, "loss")
	all := each(banks.Len(), func(i int) outcome {
		return outcome{bank: i % len(v.banks), failed: failed[i], value: values[i], paid: values[i], loss: losses[i]}
	})
	causes, _ := banks.Texts("cause")
	for i, sales := range column(banks, "funding_loss") {
		all[i].sales, all[i].cause, v.funded = sales, causes[i], true
	}
	return slices.Collect(slices.Chunk(all, len(v.banks)))
}

// passesAllOn reports whether the lenders' losses add up to all that the debts have lost in value. If so, each loan
// repays its borrower's debt_value. They do not under single-hit DebtRank, where a bank passes on only its first loss.
func (v *network) passesAllOn(banks *frame.Frame, interest float64) bool {
	values, borrowed, losses := column(banks, "debt_value"), column(banks, "borrowed"), column(banks, "loss")
	var unpaid, lost float64
	for i := banks.Len() - len(v.banks); i < banks.Len(); i++ {
		if lost += losses[i]; borrowed[i] > 0 {
			unpaid += interest * borrowed[i] * (1 - values[i])
		}
	}
	return math.Abs(unpaid-lost) <= 1e-9*lost
}

// readPayments takes three things from a table of payments: the least share that each bank repays on any loan, how each
// loan's loss compares with that, and what a loan of 1 must repay.
func (v *network) readPayments(loans *frame.Frame, rounds [][]outcome, model int) error {
	if loans.Len() != len(rounds)*len(v.loans) {
		return errors.New("the options give different loans at different settings, and an explorer draws only one network")
	}
	if v.interest[model] = 1; len(v.loans) == 0 {
		return nil
	}
	owed, paid := column(loans, "owed"), column(loans, "paid")
	v.interest[model] = chart.Rounded(owed[0]/column(loans, "amount")[0], 14)
	for number, round := range rounds {
		share := func(loan int) float64 { return paid[number*len(v.loans)+loan] / owed[number*len(v.loans)+loan] }
		for _, l := range v.loans {
			round[l.Borrower].paid = 1
		}
		for i, l := range v.loans {
			round[l.Borrower].paid = min(round[l.Borrower].paid, share(i))
		}
		for i, l := range v.loans {
			if worst := 1 - round[l.Borrower].paid; worst > unseen {
				v.exposures[model][i] = chart.Rounded((1-share(i))/worst, 6)
			}
		}
	}
	return nil
}

// unseen is a share of a debt that is too small to show in a drawing.
const unseen = 1e-3

// condense makes a cascade small enough to store. It keeps only the banks that the shock touches. It also drops the
// late rounds, from the first that looks like the end, and puts the end in their place.
func condense(rounds [][]outcome, shocked int) (c cascade) {
	final := rounds[len(rounds)-1]
	settled := slices.IndexFunc(rounds, func(round []outcome) bool { return slices.EqualFunc(round, final, outcome.looksLike) })
	for _, round := range append(rounds[:settled], final) {
		c = append(c, slices.Clone(slices.DeleteFunc(round, func(o outcome) bool {
			return o.bank != shocked && !o.failed && o.loss+o.sales == 0 && !(o.value < 1)
		})))
	}
	return c
}

// looksLike reports whether an outcome would be drawn as the final one is. The comparisons let NaN, for no debt, pass.
func (o outcome) looksLike(final outcome) bool {
	return o.failed == final.failed && (o.value < 1) == (final.value < 1) && (o.loss+o.sales > 0) == (final.loss+final.sales > 0) &&
		!(math.Abs(o.value-final.value) > unseen) && !(math.Abs(o.paid-final.paid) > unseen)
}
