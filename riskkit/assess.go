package riskkit

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// An Assessment is the tables behind a report on one banking system. Package
// report makes a page of it. docs/report.md defines every column.
type Assessment struct {
	Params   Params
	Model    Model
	Severity float64

	// Network is what Stress, Cascade and Models describe. If only totals were given, it is one network that
	// fits them, made by Method. Of sampled networks, it is one in which the worst shock has a typical outcome.
	Network *Network
	Method  Method

	// Tests has a row for each stress test that was run, with its assumptions and its totals. The first
	// is the main one. The others change an assumption or the model, or are for another date or layer.
	Tests *frame.Frame
	// Shocks has a row for each of those tests and each bank: what its shock does, what the
	// others' shocks do to it, and what it lacks. From totals, each figure has a range.
	Shocks *frame.Frame

	// Stress is the table of [Stress], worst shock first.
	Stress *frame.Frame
	// Uncertainty is the table of [StressFromTotals], worst shock first. It is nil
	// if the loans were given, or if they could not be sampled, which a note explains.
	Uncertainty *frame.Frame
	// Cascade follows the worst shock, with a row for each bank: bank, shocked,
	// failed, failed_unshocked, round (in which it fails; missing if it survives,
	// or falls only to fire sales), capital, loss, main_debtor (the bank whose
	// default had cost it most by then), repaid_share (of its loans from other banks),
	// and under [CreditFunding], cause.
	Cascade *frame.Frame
	// Layers divides the losses of the worst shock, and of the costliest, by layer and by channel. Loans has
	// the loans whose repayment would spare most. Both are nil unless the loans were given, and with fire sales.
	Layers, Loans *frame.Frame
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
	// Notes qualify all of these, the gravest first.
	Notes []string

	typedNotes //nolint:unused // package note reaches it through its methods
}

// typedNotes are the notes with their kinds and remedies, for package report.
type typedNotes = note.Holder //nolint:unused // as above

var forEachSetting = newSetting("ForEach", "")

// ForEach makes [Assess] test each value of a column, such as each quarter, in
// every file that has the column. The assessment then describes the latest date,
// or if the values are no dates, the one with the worst shock.
func ForEach(column string) Option { return forEachSetting.to(column) }

// Assess runs the stress tests that a report needs. Give it the Loans, or else
// the Totals, and the Banks and Known loans if there are any. A table of Banks
// alone serves as the totals too. Any Losses are booked first, as by [AfterLosses].
// Each file is read from its source once.
//
// It takes [ForEach] and the options of [Stress], apart from Sheets and RankBy.
// With totals it also takes those of [StressFromTotals].
func Assess(ctx context.Context, p Params, files Files, options ...Option) (*Assessment, error) {
	defer progress.Begin("assessing the system").End()
	allowed := append(stressOptions(), targetFailuresSetting, sellingSetting, forEachSetting)
	allowed = slices.DeleteFunc(allowed, func(k key) bool { return k == key(sheetsSetting) })
	if !files.Loans.given() {
		allowed = append(allowed, samplingOptions()...)
	}
	s, err := configure(options, allowed...)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(p.Validate(), checkAssessable(files, s), hold(&files, s)); err != nil {
		return nil, err
	}
	a := &assessor{}
	if forEachSetting.given(s) {
		err = a.chooseAmong(ctx, p, files, s)
	} else {
		a.subject, err = newSubject(ctx, p, files, s)
	}
	if err != nil {
		return nil, err
	}
	a.tests = slices.Insert(a.tests, 0, a.main)
	for _, step := range []func(context.Context) error{
		a.finishMain, a.datesAlone, a.check, a.undoWhatIf, a.compareModels, a.tryMinimums, a.gatherEvidence,
	} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return a.assessment()
}

func checkAssessable(files Files, s settings) error {
	_, samplesErr := s.samples()
	switch {
	case files.Scenarios.given() || files.Holdings.given() || files.Markets.given():
		return errors.New("an assessment takes only Loans, Banks, Totals, " +
			"Known and Losses; give holdings and markets with the option Selling")
	case files.Loans.given() && (files.Totals.given() || files.Known.given()):
		return errors.New("the loans are given, so there is nothing to reconstruct: leave out the totals and the known loans")
	case !files.Loans.given() && !files.Totals.given() && !files.Banks.given():
		return errors.New("an assessment needs the loans, or each bank's totals")
	case !files.Loans.given() && sellingSetting.given(s):
		return errors.New("a report with fire sales needs the loans: give them, " +
			"or a network reconstructed from the totals; for banks without loans, use stress")
	case targetFailuresSetting.given(s) && (sellingSetting.given(s) || underSetting.in(s).m.Once):
		return errors.New("there is no least leverage ratio with fire sales or single-hit DebtRank: leave out the target of failures")
	}
	return samplesErr
}

// hold gathers the files that options give, and loads them all, since some are looked at more than once.
func hold(files *Files, s settings) (err error) {
	if !files.Loans.given() && !files.Totals.given() {
		files.Totals, files.Banks = files.Banks, Source{}
	}
	if !files.Known.given() && knownSetting.given(s) {
		if files.Known, err = knownSetting.in(s)(); err != nil {
			return err
		}
	}
	files.Holdings, files.Markets = sellingSetting.in(s).Holdings, sellingSetting.in(s).Markets
	for _, source := range []*Source{&files.Loans, &files.Banks, &files.Totals, &files.Known, &files.Losses, &files.Holdings,
		&files.Markets} {
		if source.given() {
			if *source, err = source.Load(); err != nil {
				return err
			}
		}
	}
	return nil
}

// An assessor fills in an Assessment of one subject.
type assessor struct {
	*subject
	out   Assessment
	tests []*test
}

func (a *assessor) assessment() (*Assessment, error) {
	out := &a.out
	out.Params, out.Model, out.Severity, out.CapitalAssumed = a.Params, underSetting.in(a.settings), a.Severity, a.FromRatios
	out.Network, out.Method, out.Reading = a.network, a.method, a.reading
	out.Tests, out.Shocks = frame.Concat(of(a.tests, (*test).summary)...), frame.Concat(of(a.tests, (*test).shocks)...)
	out.Notes = a.notes.In(note.Go)
	return note.On(out, a.notes...), cmp.Or(out.Tests.Err(), out.Shocks.Err())
}
