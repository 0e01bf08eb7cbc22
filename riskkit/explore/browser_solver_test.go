//go:build browser

package explore_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/theory"
)

// solverChecks recompute what some explorers draw, from the values that their
// controls show. The key is a notebook and the explorer's place in it. Each
// repeats the parameters of its cell.
var solverChecks = map[string]func(t *testing.T, s setting){
	"00-tour-1":            func(t *testing.T, s setting) { s.checkCleared(t, s.drawnNetwork()) },
	"01-model-1":           checkWaterfall,
	"01-model-2":           func(t *testing.T, s setting) { s.checkCleared(t, s.drawnNetwork()) },
	"02-cayley-trees-1":    checkCriticalDegrees,
	"03-random-networks-1": func(t *testing.T, s setting) { s.checkCleared(t, must(riskkit.Generate(riskkit.ErdosRenyi(60, 4)))) },
	"03-random-networks-2": func(t *testing.T, s setting) {
		s.checkCleared(t, must(riskkit.Generate(riskkit.BarabasiAlbert(60, 4))))
	},
	"05-numerical-tests-1":         checkDistributions,
	"06-fat-tails-1":               checkTails,
	"08-beyond-first-neighbours-1": checkBranching,
	"09-your-own-network-1":        checkOwnNetwork,
	"16-a-supervisors-exercise-2": func(t *testing.T, s setting) {
		s.checkCleared(t, must(riskkit.ReadNetwork(riskkit.File("../../data/synthetic/exposures.csv"))),
			riskkit.Sheets(riskkit.File("../../data/synthetic/supervised-banks.csv")), riskkit.Under(riskkit.CreditFunding(0)), riskkit.MinimumRatio(0.08))
	},
}

// A setting is a scene, with its controls known by their columns.
type setting struct {
	scene
	spec spec
}

// text is what a control shows, or "" if there is none.
func (s setting) text(column string) string {
	if i := slices.Index(s.spec.Usermeta.Controls, column); i >= 0 {
		return s.Controls[i].Values[s.Controls[i].Level]
	}
	return ""
}

func (s setting) value(column string) float64 { return number(s.text(column)) }

// params are the paper's, but for those that have a control.
func (s setting) params() riskkit.Params {
	p := riskkit.Paper()
	for column, field := range map[string]*float64{"external_rate": &p.ExternalRate, "interbank_rate": &p.InterbankRate, "liquidity": &p.Liquidity, "leverage": &p.Leverage} {
		if s.text(column) != "" {
			*field = s.value(column)
		}
	}
	return p
}

func (s setting) ensemble(size, degree int) riskkit.Ensemble {
	if strings.HasPrefix(s.text("network"), "Erdős") {
		return riskkit.ErdosRenyi(size, float64(degree))
	}
	return riskkit.BarabasiAlbert(size, degree)
}

// checkDraws wants a series to have a mark for each row that the axes can show, and no other.
func (s setting) checkDraws(t *testing.T, series string, f *frame.Frame, x, y string) {
	f = f.Filter(func(r frame.Row) bool { return r.Float(y) > 1e-300 || !s.LogY && !r.Missing(y) })
	xs, ys, marks := must(f.Floats(x)), must(f.Floats(y)), s.points(series)
	if len(marks) != len(xs) || len(xs) == 0 {
		t.Errorf("%s has %d marks, and the solver %d values", series, len(marks), len(xs))
		return
	}
	for i, mark := range marks {
		if !s.shows(mark, xs[i], ys[i]) {
			t.Errorf("%s draws %+v, and the solver gives %v at %v", series, mark, ys[i], xs[i])
		}
	}
}

func checkCriticalDegrees(t *testing.T, s setting) {
	for i, series := range []string{"series0", "series1"} {
		curve := riskkit.Grid(s.params(), func(at riskkit.Point) (*frame.Frame, error) {
			k, err := theory.CriticalDegree(at.Params, i+1)
			return frame.Record("k", k), err
		}, riskkit.VaryEvenly("leverage", 0.01, 0.12, 12))
		s.checkDraws(t, series, curve, "leverage", "k")
		want := must(theory.CriticalDegree(s.params(), i+1))
		if readings := s.Marks[series+"_reading"]; want > 0 && (len(readings) != 1 || !near(number(readings[0].Text), want, 1e-3)) {
			t.Errorf("the cursor reads %+v for a critical degree of %v", readings, want)
		}
	}
}

func checkWaterfall(t *testing.T, s setting) {
	p := riskkit.Paper()
	want, amounts := clearSheet(p, explore.RatioSheet(p, 4, 4), s.value("loss")), s.Marks["amounts"]
	repaid, worth := s.Marks["steps"][6], number(amounts[len(amounts)-1].Text)
	if math.Abs(repaid.Y-repaid.Y2-want["repaid"].(float64)) > 1e-4 || !near(worth, want["net_worth"].(float64), 6e-3) {
		t.Errorf("it draws a repayment of %v and a net worth of %v for %v", repaid.Y-repaid.Y2, worth, want)
	}
	if headline := s.Marks["headline"][0].Text; !strings.HasPrefix(strings.ToLower(headline), want["status"].(string)) {
		t.Errorf("it says %q for %v", headline, want)
	}
}

func checkDistributions(t *testing.T, s setting) {
	p, e, upTo := s.params(), s.ensemble(500, int(s.value("degree"))), riskkit.MaxFailures(60)
	for series, f := range map[string]*frame.Frame{
		"series0": must(riskkit.Simulate(t.Context(), p, e, riskkit.Trials(40), riskkit.Shocking(riskkit.EveryBank))).Head(61),
		"series1": must(riskkit.MeanField(p, e.Law(), upTo)),
		"series2": must(riskkit.Branching(t.Context(), p, e.Law(), upTo)),
	} {
		s.checkDraws(t, series, f, "failures", "probability")
	}
}

func checkTails(t *testing.T, s setting) {
	heavy := theory.PowerLaw(s.value("gamma"), 4, 0)
	for series, law := range map[string]theory.Law{"series0": heavy, "series2": theory.Poisson(heavy.Mean())} {
		f := must(riskkit.MeanField(s.params(), law, riskkit.MaxFailures(300))).Between("failures", 4, 300)
		s.checkDraws(t, series, f.LogBins("failures", 12, "probability"), "failures", "probability")
	}
}

func checkBranching(t *testing.T, s setting) {
	p, e := riskkit.Paper(), s.ensemble(50_000, 2)
	p.Leverage = 0.01
	solved := must(riskkit.Simulate(t.Context(), p, e, riskkit.Shocking(riskkit.EveryBank), riskkit.Trials(2)))
	s.checkDraws(t, "series0", solved.Head(31), "failures", "probability")
	cutOff := must(riskkit.Branching(t.Context(), p, e.Law(), riskkit.MaxDistance(int(s.value("distance"))), riskkit.MaxFailures(30)))
	s.checkDraws(t, "series1", cutOff, "failures", "probability")
}

func checkOwnNetwork(t *testing.T, s setting) {
	models := riskkit.Models()
	chosen := slices.IndexFunc(models, func(m riskkit.Model) bool { return m.Title() == s.text("model") })
	if chosen < 0 {
		t.Fatalf("there is no model %q", s.text("model"))
	}
	s.checkCleared(t, must(riskkit.ReadNetwork(riskkit.File("../../data/synthetic/loans.csv"))),
		riskkit.Sheets(riskkit.File("../../data/synthetic/banks.csv")), riskkit.Under(models[chosen]), riskkit.Severity(s.value("severity")))
}

// drawnNetwork reads the loans from their tooltips.
func (s setting) drawnNetwork() *riskkit.Network {
	var loans []riskkit.Loan
	for _, mark := range s.Marks["loans"] {
		amount := number(mark.Tooltip["Owed "]) / s.params().InterbankRate
		loans = append(loans, riskkit.Loan{Lender: mark.Tooltip["Lender "], Borrower: mark.Tooltip["Borrower "], Amount: amount})
	}
	return must(riskkit.FromLoans(loans))
}

func (s setting) checkCleared(t *testing.T, net *riskkit.Network, options ...riskkit.Option) {
	ctx, p, shock := t.Context(), s.params(), riskkit.Fail(s.text("shocked_bank"))
	banks, loans := must(riskkit.Clear(ctx, p, net, shock, options...)), must(riskkit.Payments(ctx, p, net, shock, options...))
	if s.text("round") != "" && !strings.HasSuffix(s.Marks["headline"][0].Text, "settled.") {
		round := int(s.value("round"))
		banks = must(riskkit.Rounds(ctx, p, net, shock, options...)).Where("round", round)
		loans = must(riskkit.RoundPayments(ctx, p, net, shock, options...)).Where("round", round)
	}
	if len(s.Marks["banks"]) != banks.Len() || len(s.Marks["loans"]) != loans.Len() {
		t.Errorf("%d banks and %d loans are drawn for %s", len(s.Marks["banks"]), len(s.Marks["loans"]), net)
	}
	fates := map[string]fate{}
	for _, bank := range banks.Maps() {
		sales, _ := bank["funding_loss"].(float64) // only credit-funding has it
		fates[bank["bank"].(string)] = fate{bank["failed"].(bool), bank["loss"].(float64) + sales, map[string]float64{}}
	}
	for _, loan := range loans.Maps() {
		fates[loan["borrower"].(string)].unpaid[loan["lender"].(string)] = 1 - loan["paid"].(float64)/loan["owed"].(float64)
	}
	checkNetwork(t, s.scene, fates)
}
