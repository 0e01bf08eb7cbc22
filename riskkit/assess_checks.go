package riskkit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// finishMain adds what only the main test needs: each bank's worst loss, and the least leverage ratio for all.
func (a *assessor) finishMain(ctx context.Context) error {
	if err := a.main.findHits(ctx); err != nil || a.Model.Once {
		return err
	}
	return a.main.findFloors(ctx, a.main.searched())
}

// rerun adds a test of the same networks, with the capital that it needs.
func (a *assessor) rerun(ctx context.Context, t *test) error {
	draws := a.draws
	if t.system(nil).SurvivorsPassOnLosses() && draws != nil {
		draws = draws[:min(len(draws), fewNetworks)]
	}
	if err := t.stress(ctx, draws); err != nil {
		return err
	}
	a.tests = append(a.tests, t)
	return t.findCapital(ctx)
}

// changed returns a test of the main system with one change, which has not been run yet.
func (a *assessor) changed(kind, name string, change func(*contagion.System)) *test {
	t := a.newTest(kind, name, a.system)
	t.change = change
	return t
}

func under(m contagion.Model) func(*contagion.System) {
	return func(s *contagion.System) { s.Model = m }
}

func editSheets(edit func(s *contagion.System, bank int32, sheet *contagion.Sheet)) func(*contagion.System) {
	return func(s *contagion.System) {
		s.Sheets = each(s.Net.Size(), func(bank int) contagion.Sheet {
			sheet := s.Sheet(int32(bank))
			edit(s, int32(bank), &sheet)
			return sheet
		})
	}
}

// capitalCut is the share of each bank's capital, above any minimum, that one check turns into debt.
const capitalCut = 0.1

// lessRecovered names the check that halves what creditors recover.
const lessRecovered = "less recovered"

// check reruns the main test with each of its assumptions in turn changed.
func (a *assessor) check(ctx context.Context) error {
	var checks []*test
	if a.Model.IsPaper() && slices.ContainsFunc(upTo(a.Net.Size()), func(bank int) bool { return profit(&a.System, bank) > 0 }) {
		checks = append(checks, a.changed("check", "no profit",
			editSheets(func(_ *contagion.System, _ int32, sheet *contagion.Sheet) {
				sheet.Rate = min(1, sheet.Rate)
			})))
	}
	if m, ok := a.harsherModel(); ok {
		checks = append(checks, a.changed("check", lessRecovered, under(m)))
	}
	checks = append(checks, a.changed("check", "less capital",
		editSheets(func(s *contagion.System, bank int32, sheet *contagion.Sheet) {
			sheet.Senior += capitalCut * max(0, sheet.Capital()-s.Minimum(bank))
		})))
	if a.Model.Funding && overLoans(&a.System, withdrawn).high > 0 { // the one kinder check, since withdrawals are seldom more than a guess
		checks = append(checks, a.changed("check", "no withdrawals", withoutWithdrawals))
	}
	for _, t := range checks {
		if err := a.rerun(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

func withdrawn(e contagion.Exposure) float64 { return e.Withdrawn }

// withoutWithdrawals gives every bank all the cash that it could need.
func withoutWithdrawals(s *contagion.System) { s.Funding.Surplus = s.Net.Borrowed }

// tryMinimums runs the credit-funding model at two usual minimums, if it has risk-weighted assets and no
// minimum was chosen: Basel's 4.5% for common equity, and its 10.5% for total capital with the conservation buffer.
func (a *assessor) tryMinimums(ctx context.Context) error {
	i := slices.IndexFunc(a.tests, func(t *test) bool { return t.kind == "beside" || t.kind == "main" && a.Model.Funding })
	if i < 0 || a.Funding.RiskWeighted == nil || a.Funding.Minimum != nil || minimumRatioSetting.given(a.settings) {
		return nil
	}
	if slices.ContainsFunc(a.Funding.RiskWeighted, math.IsNaN) {
		return nil
	}
	model := a.tests[i].system(nil).Model
	for _, ratio := range []float64{0.045, 0.105} {
		t := a.changed("minimum", fmt.Sprintf("%.3g%%", 100*ratio),
			func(s *contagion.System) { s.Model, s.Funding.MinimumRatio = model, ratio })
		if err := a.rerun(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// harsherModel returns the model with its recoveries halved, if it recovers anything. The paper's model
// has no such parameter, so it gives way to one in which a failed bank repays nothing after a like shock.
func (a *assessor) harsherModel() (contagion.Model, bool) {
	switch {
	case a.Model.IsPaper() && a.Severity == 1:
		return contagion.Cascade(0), true
	case a.Model.IsPaper():
		return contagion.RogersVeraart(0, 0), true
	case a.Model.Funding && recoveries(&a.System).high == 0:
		return a.Model, false
	}
	return a.Model.LessRecovered()
}

// undoWhatIf tests the system without the booked losses, and without the cap.
func (a *assessor) undoWhatIf(ctx context.Context) error {
	for _, undone := range []struct {
		name   string
		option key
	}{{"no losses", afterLossesSetting}, {"no cap", exposureCapSetting}} {
		if _, given := a.settings[undone.option]; !given {
			continue
		}
		before, err := a.without(ctx, undone.option)
		if err == nil {
			err = a.rerun(ctx, a.newTest("before", undone.name, before))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// compare adds the test of another model, without capital. The check with less recovered may have run that very model.
func (a *assessor) compare(ctx context.Context, t *test) error {
	draws, m := a.draws[:min(len(a.draws), fewNetworks)], t.system(nil).Model
	done := slices.IndexFunc(a.tests, func(other *test) bool {
		if other.kind != "check" || other.name != lessRecovered {
			return false
		}
		own := other.system(nil).Model
		return own.Name == m.Name && own.Recovery() == m.Recovery() && own.ExternalRecovery() == m.ExternalRecovery()
	})
	if done >= 0 {
		for _, r := range a.tests[done].runs[:max(1, len(draws))] {
			same := *r
			same.capital, t.runs = nil, append(t.runs, &same)
		}
	} else if err := t.stress(ctx, draws); err != nil {
		return err
	}
	a.tests = append(a.tests, t)
	return nil
}

// compareModels leaves out, with a note, any model that these data do not allow. The supervisors' model
// stands beside the main one if its options were given, or if that is the paper's and the capital is real.
func (a *assessor) compareModels(ctx context.Context) error {
	asked := len(a.only(fundingOptions()...)) > 0
	for _, m := range Models() {
		if m.String() == underSetting.in(a.settings).String() {
			continue
		}
		t := a.changed("model", m.String(), under(m.m))
		var err error
		if m.m.Funding && (asked || a.Model.IsPaper() && !a.FromRatios) {
			t.kind = "beside"
			err = a.rerun(ctx, t)
		} else {
			err = a.compare(ctx, t)
		}
		switch {
		case err == nil:
		case ctx.Err() != nil, m.m.Funding && asked:
			return err
		case m.m.NeedsVolatility() && !volatilitySetting.given(a.settings):
			a.notes.Add(note.Plain, "The models that value debt before maturity are not compared: they need each bank's volatility.")
		case m.m.Once && sellingSetting.given(a.settings):
			a.notes.Add(note.Plain, "The single-hit DebtRank models are not compared: they cannot be joined to a fire sale.")
		case t.kind == "beside":
			a.notes.Add(note.Plain, "The %s model could not be set beside this one: %v.", m, err).Weigh(note.Notable)
		default:
			a.notes.Add(note.Plain, "The %s model is not compared: %v.", m, err)
		}
	}
	return nil
}
