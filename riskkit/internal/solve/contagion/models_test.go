package contagion

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
	"example.com/systemicrisk/riskkit/model"
)

func TestBankWithNoEquity(t *testing.T) {
	strict := Custom("strict", func(p model.Position) float64 { return choose(p.Equity() > 0, 1, 0.5) })
	lenient := Custom("lenient", func(p model.Position) float64 { return choose(p.Equity() >= 0, 1, 0.5) })
	for _, c := range []struct {
		model             Model
		volatility, value float64 // without a shock
		failed            bool
	}{
		{EisenbergNoe(), 0, 1, false}, {RogersVeraart(0.5, 0.5), 0, 1, false}, {Cascade(0), 0, 1, false},
		{DebtRank(), 0, 1, false}, {DebtRankSingleHit(), 0, 1, false}, {DebtRank2012(), 0, 1, false},
		{Merton(1), 0, 1, false}, {Merton(1), 0.2, 2 * phi(-0.1), false},
		{BlackCox(0), 0, 1, false}, {BlackCox(0), 0.001, 0, true}, {BlackCox(0.6), 0.001, 0.6, true},
		{lenient, 0, 1, false}, {strict, 0, 0.5, true},
	} {
		s := &System{Net: solvetest.Build(2, network.Loan{Lender: 0, Borrower: 1, Amount: 1}), Params: params, Model: c.model, Sheets: []Sheet{
			{Lent: 1, Liquid: 9}, {Borrowed: 1, Liquid: 1, Volatility: c.volatility},
		}}
		after := func(loss float64) Outcome { return must(s.Clear(t.Context(), []Hit{{}, {Loss: loss}}))[1] }
		if o := after(0); !near(o.Value, c.value) || o.Failed != c.failed || o.Defaulted != c.failed {
			t.Errorf("%s at σ = %v, untouched: %+v", c.model.Name, c.volatility, o)
		}
		if o := after(1e-6); !o.Failed || !o.Defaulted || o.Value == 1 {
			t.Errorf("%s at σ = %v, after a loss: %+v", c.model.Name, c.volatility, o)
		}
		if o := after(-100); o.Failed || o.Defaulted || !near(o.Value, 1) {
			t.Errorf("%s at σ = %v, after a gain: %+v", c.model.Name, c.volatility, o)
		}
	}
}

func TestBankThatPaysNothingHasDefaulted(t *testing.T) {
	for _, m := range []Model{Merton(1), Custom("nothing", func(model.Position) float64 { return 0 })} {
		s := &System{Net: solvetest.Build(1), Params: params, Model: m, Sheets: []Sheet{{Liquid: 2, Senior: 1, Volatility: 100}}}
		if o := must(s.Clear(t.Context(), []Hit{{}}))[0]; o.Value != 0 || !o.Defaulted || o.Failed {
			t.Errorf("%s: %+v", m.Name, o)
		}
	}
}

// Bank 1 has lent bank 0 three times its equity of 1, and bank 2 has lent bank 1 half of its own.
func TestDebtRank2012CapsTheImpactOfALoan(t *testing.T) {
	s := &System{Net: solvetest.Build(3, network.Loan{Lender: 1, Borrower: 0, Amount: 3}, network.Loan{Lender: 2, Borrower: 1, Amount: 2}), Params: params, Sheets: []Sheet{
		{Borrowed: 3, Liquid: 4}, {Lent: 3, Borrowed: 2}, {Lent: 2, Liquid: 2},
	}}
	for _, c := range []struct {
		model  Model
		values []float64
	}{{DebtRank2012(), []float64{0.75, 0.75, 0.875}}, {DebtRankSingleHit(), []float64{0.75, 0.25, 0.625}}} {
		s.Model = c.model
		if got := must(s.Clear(t.Context(), []Hit{{Share: 0.25}, {}, {}})); !slices.EqualFunc(got, c.values, func(o Outcome, v float64) bool { return near(o.Value, v) }) {
			t.Errorf("%s: %+v, want values %v", c.model.Name, got, c.values)
		}
	}
}

// Each lender's loan to bank 0 is 0.1 + 0.2, and its equity 0.3. They are enough to fill a batch.
func TestTiesHoldInBatches(t *testing.T) {
	const banks = 40
	var loans []network.Loan
	for lender := range int32(banks) {
		for borrower := range int32(banks) {
			if lender != borrower {
				loans = append(loans, network.Loan{Lender: lender, Borrower: borrower, Amount: 0.1}, network.Loan{Lender: lender, Borrower: borrower, Amount: 0.2})
			}
		}
	}
	net := solvetest.Build(banks, loans...)
	for equity, failures := range map[float64]int{0.3: banks - 1, 0.3 + 1e-9: 0} {
		s := &System{Net: net, Params: params, Model: Cascade(0), Severity: 1}
		for bank := range banks {
			s.Sheets = append(s.Sheets, Sheet{Lent: net.Lent[bank], Borrowed: net.Borrowed[bank], Liquid: 1 + equity, Senior: 1})
		}
		calm := must(s.Calm(t.Context()))
		batched := watch(calm.engine)
		if got := must(calm.Stress(t.Context(), oneCore)).Failures; !slices.Equal(got, slices.Repeat([]int{failures}, banks)) || *batched != (failures > 0) {
			t.Errorf("equity %v: failures %v, batched = %v", equity, got, *batched)
		}
	}
}

func TestRoundsAreSimultaneousAndEndAtTheAnswer(t *testing.T) {
	eachModel(t, func(t *testing.T, f formula) {
		s := drawSystem(rand.New(rand.NewPCG(10, 10)), f.Model, 15, 0.3, 0.2)
		hits := shockTo(s, 0)
		rounds, skipped, err := s.Rounds(t.Context(), hits, 1000)
		if err != nil || skipped || len(rounds) < 3 || !reflect.DeepEqual(rounds[len(rounds)-1], must(s.Clear(t.Context(), hits))) {
			t.Fatalf("%d rounds, skipped = %v, do not end at the answer; %v", len(rounds), skipped, err)
		}
		links, loss := f.clear(s, hits).links, make([]float64, len(hits))
		for round, outcomes := range rounds[:len(rounds)-1] {
			for bank, o := range outcomes {
				if unpaid, _ := f.position(s.Sheets[bank], hits[bank], loss[bank]); !near(o.Value, 1-unpaid) || !near(o.Loss, loss[bank]*s.FaceValue()) {
					t.Fatalf("round %d, bank %d: %+v, want a value of %v", round, bank, o, 1-unpaid)
				}
			}
			clear(loss)
			for loan := range links.All() {
				loss[loan.Lender] += loan.Amount * (1 - outcomes[loan.Borrower].Borne)
			}
		}
		if short, skipped, _ := s.Rounds(t.Context(), hits, 1); !skipped || len(short) != 2 || !reflect.DeepEqual(short[1], rounds[len(rounds)-1]) {
			t.Errorf("with one round allowed: %d rounds, skipped = %v", len(short), skipped)
		}
	})
}

func TestBadSystemsAreRefused(t *testing.T) {
	system := func(m Model, severity float64) *System {
		return &System{Net: solvetest.Build(2, network.Loan{Lender: 0, Borrower: 1, Amount: 1}), Params: params, Model: m, Severity: severity}
	}
	errorOf := func(_ any, err error) error { return err }
	above := Custom("above", func(model.Position) float64 { return 2 })
	for want, err := range map[string]error{
		"severity = 2":         system(Model{}, 2).Validate(),
		"recovery = -1":        system(Cascade(-1), 1).Validate(),
		`"B0" has none`:        system(Merton(1), 1).Validate(),
		`"B1" cannot lose 5`:   errorOf(system(EisenbergNoe(), 1).Clear(t.Context(), []Hit{{}, {Loss: 5}})),
		`of "B0" at 2`:         errorOf(system(above, 1).Stress(t.Context(), oneCore)),
		"no least leverage":    errorOf(system(DebtRank2012(), 1).MinLeverage(t.Context(), oneCore, 0)),
		"target of -1 failure": errorOf(system(Model{}, 1).MinLeverage(t.Context(), oneCore, -1)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// Until a bank fails, DebtRank is linear in the shock, however small that is beside the banks' assets.
func TestDebtRankKeepsItsDigitsUnderASmallShock(t *testing.T) {
	const small, large = 1e-5, 1e-2
	for _, m := range []Model{DebtRank(), DebtRankSingleHit(), DebtRank2012()} {
		s := &System{Net: solvetest.Build(3, network.Loan{Lender: 1, Borrower: 0, Amount: 0.5}, network.Loan{Lender: 2, Borrower: 1, Amount: 0.25}), Model: m}
		for bank, lent := range s.Net.Lent {
			sheet := Sheet{Lent: lent, Borrowed: s.Net.Borrowed[bank], Liquid: 1e6}
			sheet.Senior = sheet.Capital() - 1
			s.Sheets = append(s.Sheets, sheet)
		}
		for _, s.Severity = range []float64{small, large} {
			want := s.Severity * (0.5 + 0.5*0.25) // each bank has a capital of 1
			if got := must(s.Stress(t.Context(), oneCore)).Losses[0]; math.Abs(got/want-1) > 1e-14 {
				t.Errorf("%s, severity %v: losses of %v, want %v", m.Name, s.Severity, got, want)
			}
		}
	}
}
