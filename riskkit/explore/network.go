package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
)

// Choices say what the reader of a [Network] can change, besides the bank.
// A list that is empty gets no control.
type Choices struct {
	Shock      string          // the bank shocked at first; by default, the one that brings down most
	Banks      []string        // those that can be shocked; by default, all
	Models     []riskkit.Model // a menu, which starts at the first
	Severities []float64       // a slider, which starts at the greatest
	Leverages  []float64       // a slider for Λ, which starts at the one nearest to that of the Params
	Rounds     bool            // a slider through the cascade, which starts where it ends
}

// The columns of a network's controls.
const (
	bankColumn, modelColumn, roundColumn = "shocked_bank", "model", "round"
	severityColumn, leverageColumn       = "severity", "leverage"
)

// Network draws up to 500 banks and their loans. A click on a bank shocks it,
// and shows who fails and what each loan repays. The options are those of
// riskkit.Clear.
//
// Its table has a column for each control (shocked_bank, and any of model,
// severity, leverage and round), and then bank, failed, debt_value and loss, as
// riskkit.Clear gives them, and funding_loss if a model has it. It leaves out the
// banks that a shock does not touch.
func Network(ctx context.Context, p riskkit.Params, n *riskkit.Network, choices Choices, options ...riskkit.Option) *Explorer {
	v := &network{params: p, net: n, options: options, models: choices.Models, byRound: choices.Rounds}
	v.allFailed = map[terms][]outcome{}
	e := &Explorer{view: v}
	if e.fail(v.prepare(ctx, choices)).err != nil || e.fail(v.solveAll(ctx)).err != nil {
		return e
	}
	if v.layout, e.controls = layout.Network(len(v.banks), v.loans), v.controls; choices.Shock != "" {
		e.Start(bankColumn, choices.Shock)
	} else {
		v.startAtWorst()
	}
	if choices.Rounds {
		start := len(v.cascades[v.controls.startNumber()]) - 1
		e.controls = append(slices.Clone(v.controls),
			&control{levels: numberLevels(floats(upTo(v.rounds()))), column: roundColumn, label: "Round", slider: true, start: start})
	}
	return e
}

// A network is the view of [Network]. It holds the result of every setting.
type network struct {
	params  riskkit.Params
	net     *riskkit.Network
	options []riskkit.Option
	models  []riskkit.Model
	byRound bool

	banks    []string
	index    map[string]int
	controls controls  // all but the slider of rounds; the first chooses the bank
	cascades []cascade // by the number of the setting
	interest []float64 // for each model, what a loan of 1 must repay
	notes    note.List
	funded   bool // whether any model has losses on sales
	// For each model and loan, the share of the loan that is lost, divided by the greatest such share among the loans
	// to the same borrower. It is 1 unless loans have their own losses given default.
	exposures [][]float64
	allFailed map[terms][]outcome // under credit-funding, what each bank pays once it has failed
	lending   *frame.Frame        // the loans, as the options leave them
	loans     []layout.Loan
	layout    layout.Drawing
}

// A cascade is the touched banks in each round, or only in the last.
type cascade [][]outcome

// An outcome is one bank's state in one round.
type outcome struct {
	bank   int
	failed bool
	value  float64 // of its debt; NaN if it has none
	paid   float64 // the least share that a lender gets, which in most models is the value
	loss   float64 // on its loans
	sales  float64 // what it loses by selling assets, under credit-funding
	cause  string  // of its failure, under that model
}

// prepare finds the banks, to which the balance sheets may add, and makes the controls.
func (v *network) prepare(ctx context.Context, choices Choices) error {
	const mostBanks = 500
	if v.net.Size() == 0 {
		return errors.New("the network has no banks")
	}
	options := v.options
	if len(v.models) > 0 {
		options = append(slices.Clone(options), riskkit.Under(v.models[0]))
	}
	cleared, err := riskkit.Clear(ctx, v.params, v.net, riskkit.Fail(v.net.Banks()[0]), options...)
	if err != nil {
		return err
	}
	v.banks, _ = cleared.Texts("bank")
	if len(v.banks) > mostBanks {
		return fmt.Errorf("cannot explore %s: a drawing holds %d, and figure.Cascade draws the part of a larger network that a shock reaches",
			words.Count(len(v.banks), "bank"), mostBanks)
	}
	v.index, v.interest = map[string]int{}, make([]float64, max(1, len(v.models)))
	for i, name := range v.banks {
		v.index[name] = i
	}
	if err := v.readLoans(ctx, options); err != nil {
		return err
	}
	offered := v.banks
	if len(choices.Banks) > 0 {
		offered = slices.DeleteFunc(slices.Clone(v.banks), func(name string) bool { return !slices.Contains(choices.Banks, name) })
	}
	for _, name := range choices.Banks {
		if _, ok := v.index[name]; !ok {
			return fmt.Errorf("there is no bank %s%s", words.Quote(name), words.Suggest(name, v.banks))
		}
	}
	v.controls = controls{{levels: levels{keys: offered}, column: bankColumn, label: "Shocked bank", clicked: true}}
	if len(v.models) > 0 {
		v.controls = append(v.controls, modelMenu(v.models))
	}
	v.addSlider(severityColumn, "Severity", choices.Severities, 1)
	v.addSlider(leverageColumn, "Leverage ratio Λ", choices.Leverages, v.params.Leverage)
	return nil
}

// readLoans takes the loans from the solver, since an option such as ExposureCap changes them.
func (v *network) readLoans(ctx context.Context, options []riskkit.Option) error {
	payments, err := riskkit.Payments(ctx, v.params, v.net, riskkit.Fail(v.banks[0]), options...)
	if err != nil {
		return err
	}
	v.lending = payments.Select("lender", "borrower", "amount")
	lenders, _ := payments.Texts("lender")
	borrowers, _ := payments.Texts("borrower")
	for i, amount := range column(payments, "amount") {
		v.loans = append(v.loans, layout.Loan{Lender: v.index[lenders[i]], Borrower: v.index[borrowers[i]], Amount: amount})
	}
	v.exposures = each(len(v.interest), func(int) []float64 { return slices.Repeat([]float64{1}, len(v.loans)) })
	return nil
}

// modelMenu numbers the models that differ only in their parameters.
func modelMenu(models []riskkit.Model) *control {
	c, count := &control{column: modelColumn, label: "Model"}, map[string]int{}
	for _, m := range models {
		key, title := m.String(), m.Title()
		if count[key]++; count[key] > 1 {
			key, title = fmt.Sprintf("%s (%d)", key, count[key]), fmt.Sprintf("%s (%d)", title, count[key])
		}
		c.keys, c.titles = append(c.keys, key), append(c.titles, title)
	}
	return c
}

func (v *network) addSlider(column, label string, values []float64, start float64) {
	if len(values) == 0 {
		return
	}
	c := &control{levels: numberLevels(values), column: column, label: label, slider: true}
	for i, x := range c.numbers {
		if math.Abs(x-start) < math.Abs(c.numbers[c.start]-start) {
			c.start = i
		}
	}
	v.controls = append(v.controls, c)
}

// startAtWorst starts at the bank whose shock brings down most others, and among equals at the one that costs most.
func (v *network) startAtWorst() {
	bank, worst, most, mostLost := v.controls[0], 0, -1, 0.0
	for bank.start = range bank.keys {
		c := v.cascades[v.controls.startNumber()]
		failures, lost := 0, 0.0
		for _, o := range c[len(c)-1] {
			if lost += o.loss; o.failed && v.banks[o.bank] != bank.keys[bank.start] {
				failures++
			}
		}
		if lost = chart.Rounded(lost, 9); cmp.Or(failures-most, cmp.Compare(lost, mostLost)) > 0 {
			worst, most, mostLost = bank.start, failures, lost
		}
	}
	bank.start = worst
}

func (v *network) summary() string {
	switch {
	case len(v.controls[0].keys) == 1:
		return "The banks that a shock brings down"
	case v.byRound:
		return "Click a bank to shock it, and follow the rounds"
	}
	return "Click a bank to shock it"
}

func (v *network) table() *frame.Frame {
	names := v.controls.columns()
	if v.byRound {
		names = append(names, roundColumn)
	}
	var rows [][]any
	for number, c := range v.cascades {
		var setting []any
		for i, level := range v.controls.levelsAt(number) {
			setting = append(setting, v.controls[i].value(level))
		}
		for round, outcomes := range c {
			first := append(setting, round)[:len(names)]
			for _, o := range outcomes {
				rows = append(rows, slices.Concat(first, []any{v.banks[o.bank], o.failed, o.value, o.loss, o.sales}))
			}
		}
	}
	table := frame.FromRows(append(names, "bank", "failed", "debt_value", "loss", "funding_loss"), rows)
	if !v.funded {
		table = table.Drop("funding_loss")
	}
	return note.On(table, v.notes...)
}

func (v *network) still(cs controls) *figure.Figure {
	c := v.cascades[v.controls.startNumber()]
	round := len(c) - 1
	if v.byRound {
		round = min(round, cs.named(roundColumn).start)
	}
	size, shocked := len(v.banks), cs[0].keys[cs[0].start]
	failed, values, losses := make([]bool, size), slices.Repeat([]float64{1}, size), make([]float64, size)
	for _, o := range c[round] {
		failed[o.bank], values[o.bank], losses[o.bank] = o.failed, o.paid, o.loss
	}
	banks := frame.New(
		frame.Texts("bank", v.banks), frame.Bools("shocked", each(size, func(i int) bool { return v.banks[i] == shocked })),
		frame.Bools("failed", failed), frame.Floats("debt_value", values), frame.Floats("loss", losses),
	)
	loans := note.On(v.lending, v.notes...)
	if !v.byRound {
		return figure.Network(loans, banks)
	}
	model := 0
	if menu := cs.named(modelColumn); menu != nil {
		model = menu.start
	}
	owed := each(len(v.loans), func(i int) float64 { return v.interest[model] * v.loans[i].Amount })
	paid := each(len(owed), func(i int) float64 { return owed[i] * (1 - v.exposures[model][i]*(1-values[v.loans[i].Borrower])) })
	loans = loans.Mutate(frame.Floats("owed", owed)).Mutate(frame.Floats("paid", paid))
	return figure.Network(loans, banks).Sized(7.5, 4.6) // with room for the repayments
}
