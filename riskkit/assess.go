package riskkit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
)

// An Assessment is the tables behind a report on one banking system. Package
// report makes a page of it.
type Assessment struct {
	Params   Params
	Model    Model
	Severity float64

	// Network is what Stress, Cascade and Models describe. If only totals were
	// given, it is one network that fits them, made by Method.
	Network *Network
	Method  Method

	// Stress is the table of [Stress], worst shock first.
	Stress *frame.Frame
	// Uncertainty is the table of [StressFromTotals], worst shock first. It is nil
	// if the loans were given, or if they could not be sampled, which a note explains.
	Uncertainty *frame.Frame
	// Cascade follows the worst shock, with a row for each bank: bank, shocked,
	// failed, failed_unshocked, round (in which it fails; missing if it survives,
	// or falls only to fire sales), capital, loss, and main_debtor, the bank whose
	// default had cost it most by then.
	Cascade *frame.Frame
	// Models has a row for each model that can run: model, harmful_shocks (those after
	// which another bank has failed), worst_bank, its failures, rank_of_worst
	// (where the model puts the shocked bank of Cascade), and rank_correlation with
	// Stress. The first row is Model, and the rest have their default parameters.
	Models *frame.Frame
	// Capital has the columns network, those of [MinLeverage], and capital, which is
	// what the banks have now. It has a row for the given loans, or one for each
	// method of reconstruction. It is nil with fire sales and under single-hit DebtRank.
	Capital *frame.Frame
	// Reading is the table of [Inspect].
	Reading *frame.Frame

	// CapitalAssumed says that no file gave the banks' capital, so it comes from Params.
	CapitalAssumed bool
	// Notes qualify all of these.
	Notes []string
}

// Assess runs the stress tests that a report needs. Give it the Loans, or else
// the Totals, and the Banks and Known loans if there are any. A table of Banks
// alone serves as the totals too. Each file is read from its source once.
//
// It takes the options of [Stress], apart from Sheets. With totals it also takes
// those of [StressFromTotals].
func Assess(ctx context.Context, p Params, files Files, options ...Option) (*Assessment, error) {
	allowed := []key{underSetting, volatilitySetting, severitySetting, workersSetting, progressSetting, targetFailuresSetting, sellingSetting}
	observed := files.Loans.given()
	if !observed {
		allowed = append(allowed, samplingOptions()...)
	}
	s, err := configure(options, allowed...)
	if err != nil {
		return nil, err
	}
	a := &assessor{settings: s, Assessment: Assessment{Params: p, Model: underSetting.in(s), Severity: severitySetting.in(s)}}
	if err := cmp.Or(p.Validate(), a.hold(&files)); err != nil {
		return nil, err
	}
	if observed {
		a.Network, err = ReadNetwork(files.Loans)
		a.networks = []namedNetwork{{"given", a.Network}}
	} else {
		err = a.reconstruct(ctx, files.Totals)
	}
	if err != nil {
		return nil, err
	}
	for _, step := range []func(context.Context) error{a.stress, a.cascade, a.compareModels, a.capital} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	a.Reading, err = Inspect(files, s.only(borrowedAsLentSetting)...)
	return &a.Assessment, err
}

// An assessor fills in an Assessment.
type assessor struct {
	Assessment
	settings
	networks []namedNetwork // Network first
	worst    string
	capitals float64
}

type namedNetwork struct {
	name string
	*Network
}

func (a *assessor) note(notes ...string) {
	for _, note := range notes {
		if !slices.Contains(a.Notes, note) {
			a.Notes = append(a.Notes, note)
		}
	}
}

// hold loads the files, since each is looked at several times, and turns them into settings.
func (a *assessor) hold(files *Files) (err error) {
	switch {
	case files.Losses.given() || files.Scenarios.given() || files.Holdings.given() || files.Markets.given():
		return errors.New("an assessment takes only Loans, Banks, Totals and Known; give holdings and markets with the option Selling")
	case files.Loans.given() && (files.Totals.given() || files.Known.given()):
		return errors.New("the loans are given, so there is nothing to reconstruct: leave out the totals and the known loans")
	case !files.Loans.given() && !files.Totals.given() && !files.Banks.given():
		return errors.New("an assessment needs the loans, or each bank's totals")
	case !files.Loans.given() && !files.Totals.given():
		files.Totals, files.Banks = files.Banks, Source{}
	}
	portfolios := sellingSetting.in(a.settings)
	for _, source := range []*Source{&files.Loans, &files.Banks, &files.Totals, &files.Known, &portfolios.Holdings, &portfolios.Markets} {
		if source.given() {
			if *source, err = source.Load(); err != nil {
				return err
			}
		}
	}
	if files.Holdings, files.Markets = portfolios.Holdings, portfolios.Markets; sellingSetting.given(a.settings) {
		Selling(portfolios).apply(a.settings)
	}
	if files.Banks.given() {
		Sheets(files.Banks).apply(a.settings)
	}
	if files.Known.given() {
		Known(files.Known).apply(a.settings)
	} else if knownSetting.given(a.settings) {
		files.Known, err = knownSetting.in(a.settings)()
	}
	return err
}

// reconstruct samples the networks that fit the totals, and makes one by each method.
func (a *assessor) reconstruct(ctx context.Context, totals Source) error {
	if sellingSetting.given(a.settings) {
		return errors.New("a report with fire sales needs the loans: give them, or a network reconstructed from the totals; for banks without loans, use stress")
	}
	t, err := readTotals(ctx, totals, a.settings)
	if err != nil {
		return err
	}
	methods := []Method{Bayesian, MaxEntropy, MinDensity}
	a.Uncertainty, err = StressFromTotals(ctx, a.Params, totals, a.only(append(samplingOptions(), stressOptions()...)...)...)
	switch {
	case errors.Is(err, ErrChainsDisagree), err != nil && t.feasible.CheckSampling(0) != nil:
		methods = methods[1:]
		a.note(fmt.Sprintf("The uncertainty could not be measured: %v.", err))
	case err != nil:
		return err
	default:
		a.Uncertainty = a.Uncertainty.Arrange(frame.RevSort("mean_failures"), frame.RevSort("mean_losses"))
		a.note(a.Uncertainty.Notes()...)
	}
	for _, method := range methods {
		net, err := t.network(ctx, method)
		if err != nil {
			return err
		}
		a.networks = append(a.networks, namedNetwork{string(method), net})
	}
	a.Network, a.Method = a.networks[0].Network, methods[0]
	return nil
}

func (a *assessor) stressUnder(ctx context.Context, m Model) (*frame.Frame, error) {
	return Stress(ctx, a.Params, a.Network, append(a.only(append(stressOptions(), sellingSetting)...), Under(m))...)
}

func (a *assessor) stress(ctx context.Context) error {
	test, err := a.stressUnder(ctx, a.Model)
	if err != nil {
		return err
	}
	a.Stress = test.Arrange(frame.Sort("rank"))
	if a.Uncertainty == nil { // or else its notes say the same of all the samples
		a.note(test.Notes()...)
	}
	banks, err := cmp.Or(a.Uncertainty, a.Stress).Texts("bank")
	if err == nil {
		a.worst = banks[0]
	}
	return err
}

func (a *assessor) cascade(ctx context.Context) error {
	options := a.only(systemOptions()...)
	s, err := newScenario(ctx, a.Params, a.Network, Fail(a.worst), options)
	if err != nil {
		return err
	}
	rounds, _, err := s.Rounds(ctx, s.hits, lastRound)
	if err != nil {
		return err
	}
	failedUnshocked := s.calm.Failed()
	size, last := s.Net.Size(), len(rounds)-1
	fell := slices.Repeat([]int{-1}, size)
	for round, outcomes := range slices.Backward(rounds) {
		for bank, o := range outcomes {
			if o.Failed {
				fell[bank] = round
			}
		}
	}
	debtors, costs := make([]string, size), make([]float64, size)
	for loan := range s.Net.All() {
		round := last
		if fell[loan.Lender] > 0 {
			round = fell[loan.Lender] - 1
		}
		if cost := loan.Amount * (1 - rounds[round][loan.Borrower].Borne); cost > costs[loan.Lender] {
			costs[loan.Lender], debtors[loan.Lender] = cost, s.Net.Names[loan.Borrower]
		}
	}
	capital := each(size, func(bank int) float64 { return s.Sheet(int32(bank)).Capital() })
	a.capitals, a.CapitalAssumed = floats.Sum(capital), s.FromRatios
	a.Cascade = frame.New(
		frame.Texts("bank", s.Net.Names), frame.Bools("shocked", each(size, s.shocked)),
		frame.Bools("failed", each(size, func(bank int) bool { return fell[bank] >= 0 })),
		frame.Bools("failed_unshocked", each(size, func(bank int) bool { return slices.Contains(failedUnshocked, s.Net.Names[bank]) })),
		frame.Ints("round", fell).MissingWhere(func(bank int) bool { return fell[bank] < 0 }),
		frame.Floats("capital", capital), frame.Floats("loss", each(size, func(bank int) float64 { return rounds[last][bank].Loss })),
		frame.Texts("main_debtor", debtors).MissingWhere(func(bank int) bool { return debtors[bank] == "" }),
	)
	if sellingSetting.given(a.settings) {
		return a.addSales(ctx, options)
	}
	return nil
}

// addSales replaces the cascade's failures and losses by those with fire sales.
func (a *assessor) addSales(ctx context.Context, options []Option) error {
	portfolios := sellingSetting.in(a.settings)
	_, calm, first := runFireSale(ctx, a.Params, a.Network, Shock{}, portfolios, options)
	_, sale, second := runFireSale(ctx, a.Params, a.Network, Fail(a.worst), portfolios, options)
	if err := cmp.Or(first, second); err != nil {
		return err
	}
	size := len(sale.Banks)
	a.Cascade = a.Cascade.
		Mutate(frame.Bools("failed", each(size, func(bank int) bool { return sale.Banks[bank].Failed }))).
		Mutate(frame.Bools("failed_unshocked", each(size, func(bank int) bool { return calm.Banks[bank].Failed }))).
		Mutate(frame.Floats("loss", each(size, func(bank int) float64 { return sale.Banks[bank].Loss + sale.Banks[bank].PriceLoss })))
	return nil
}

// compareModels leaves out, with a note, any model that these data do not allow.
func (a *assessor) compareModels(ctx context.Context) error {
	rows := []*frame.Frame{a.modelRow(a.Model, a.Stress)}
	for _, m := range Models() {
		if m.String() == a.Model.String() {
			continue
		}
		test, err := a.stressUnder(ctx, m)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil && m.m.NeedsVolatility() && !volatilitySetting.given(a.settings):
			a.note("The models that value debt before maturity are not compared: they need each bank's volatility.")
		case err != nil && m.m.Once && sellingSetting.given(a.settings):
			a.note("The single-hit DebtRank models are not compared: they cannot be joined to a fire sale.")
		case err != nil:
			a.note(fmt.Sprintf("The %s model is not compared: %v.", m, err))
		default:
			rows = append(rows, a.modelRow(m, test.Arrange(frame.Sort("rank"))))
		}
	}
	a.Models = frame.Concat(rows...)
	return a.Models.Err()
}

func (a *assessor) modelRow(m Model, ranked *frame.Frame) *frame.Frame {
	banks, first := ranked.Texts("bank")
	failures, second := ranked.Ints("failures")
	ranks, third := ranked.Ints("rank")
	correlation, fourth := ranked.Select("bank", "rank").InnerJoin(a.Stress.Select("bank", "rank").Rename("first", "rank"), "bank").
		Aggregate(frame.RankCorrelation("rank", "first").As("value")).Float("value", 0)
	if err := cmp.Or(first, second, third, fourth); err != nil {
		return frame.Failed(err)
	}
	return frame.Record("model", m.String(), "harmful_shocks", ranked.Between("failures", 1, math.Inf(1)).Len(), "worst_bank", banks[0], "failures", failures[0],
		"rank_of_worst", ranks[slices.Index(banks, a.worst)], "rank_correlation", correlation)
}

func (a *assessor) capital(ctx context.Context) error {
	if sellingSetting.given(a.settings) || a.Model.m.Once {
		if targetFailuresSetting.given(a.settings) {
			return errors.New("there is no least leverage ratio with fire sales or single-hit DebtRank: leave out the target of failures")
		}
		return nil
	}
	var rows []*frame.Frame
	for _, net := range a.networks {
		row, err := MinLeverage(ctx, a.Params, net.Network, targetFailuresSetting.in(a.settings), a.only(stressOptions()...)...)
		if err != nil {
			return err
		}
		rows = append(rows, row.Constant("network", net.name).Constant("capital", a.capitals).Select(slices.Concat([]string{"network"}, row.Names(), []string{"capital"})...))
	}
	a.Capital = frame.Concat(rows...)
	return a.Capital.Err()
}
