package contagion

import (
	"math"
	"math/rand/v2"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
	"example.com/systemicrisk/riskkit/model"
)

var (
	params  = model.Params{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.03}
	oneCore = parallel.Job{Workers: 1}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func phi(x float64) float64 { return math.Erfc(-x/math.Sqrt2) / 2 }

// A formula is a model as docs/models.md states it: the value of debt, from the
// external assets e, the loans m, the debt l and the first equity e0.
type formula struct {
	Model
	value func(e, m, l, e0, sigma float64) float64
}

func choose(condition bool, yes, no float64) float64 {
	if condition {
		return yes
	}
	return no
}

func equityLeft(e, m, l, e0, _ float64) float64 {
	return choose(e0 > 0, max(0, min(1, (e+m-l)/e0)), choose(e+m > l, 1, 0))
}

func odds(e, need, sigma float64) (below, tilted float64) {
	if need <= 0 {
		return 0, 0
	}
	d := (math.Log(need/e) + sigma*sigma/2) / sigma
	return phi(d), phi(d - sigma)
}

var formulas = []formula{
	{Model{}, nil},
	{EisenbergNoe(), func(e, m, l, _, _ float64) float64 { return min(1, (e+m)/l) }},
	{RogersVeraart(0.5, 0.7), func(e, m, l, _, _ float64) float64 { return choose(e+m >= l, 1, (0.5*e+0.7*m)/l) }},
	{Cascade(0.4), func(e, m, l, _, _ float64) float64 { return choose(e+m > l*(1+1e-14), 1, 0.4) }},
	{DebtRank(), equityLeft}, {DebtRankSingleHit(), equityLeft}, {DebtRank2012(), equityLeft},
	{Merton(0.6), func(e, m, l, _, sigma float64) float64 {
		below, tilted := odds(e, l-m, sigma)
		return 1 - below + 0.6*(m*below+e*tilted)/l
	}},
	{BlackCox(0.7), func(e, m, l, _, sigma float64) float64 {
		below, tilted := odds(e, l-m, sigma)
		return choose(e+m <= l, 0.7, 1-0.3*(below+e/(l-m)*tilted))
	}},
	{
		Custom("own", func(p model.Position) float64 { return choose(p.Equity() < p.InitialEquity/2, 0.8, 1) }),
		func(e, m, l, e0, _ float64) float64 { return choose(e+m-l < e0/2, 0.8, 1) },
	},
}

func eachModel(t *testing.T, test func(*testing.T, formula)) {
	t.Helper()
	for _, f := range formulas {
		t.Run(f.Title(), func(t *testing.T) { test(t, f) })
	}
}

// drawSystem gives the banks capital of up to a share of their loans, and the last bank a negative one.
func drawSystem(random *rand.Rand, m Model, banks int, density, capital float64) *System {
	s := &System{Net: solvetest.Network(random, banks, density), Params: params, Model: m, Severity: 1}
	for bank, lent := range s.Net.Lent {
		sheet := Sheet{Lent: lent, Borrowed: s.Net.Borrowed[bank], Rate: 1.02, Volatility: 0.01 + 0.02*random.Float64()}
		sheet.Liquid = (lent + sheet.Borrowed + 0.1) * (1 + random.Float64())
		sheet.Illiquid = float64(random.IntN(2)) * 0.01 * lent
		sheet.Senior = sheet.Capital() - (lent+0.1)*choose(bank == banks-1, -0.01, capital*(0.1+0.9*random.Float64()))
		s.Sheets = append(s.Sheets, sheet)
	}
	return s
}

// A plainResult has the share of each debt that is unpaid, and what its creditors booked.
type plainResult struct {
	unpaid, booked, loss []float64
	failed, fundamental  []bool
	links                network.Links
}

// position returns the unpaid share of a bank's debt, and its net worth, after a hit and a loss.
func (f formula) position(sheet Sheet, hit Hit, loss float64) (unpaid, worth float64) {
	if f.value == nil {
		r := params.InterbankRate
		available := (sheet.Rate*(1-hit.Share)-1)*(sheet.Borrowed+max(sheet.Senior, 0)) + sheet.Liquid - hit.Loss - sheet.Senior + r*(sheet.Lent-loss)
		paid := max(0, min(available, r*sheet.Borrowed))
		return choose(sheet.Borrowed > 0, 1-paid/(r*sheet.Borrowed), 0), available - paid + sheet.Illiquid
	}
	e, debt := sheet.Liquid+sheet.Illiquid+max(-sheet.Senior, 0), max(sheet.Senior, 0)+sheet.Borrowed
	e0 := e + sheet.Lent - debt
	e = choose(f.outright, e-hit.Loss-hit.Share*max(e0, 0), max(0, e*(1-hit.Share)-hit.Loss))
	return 1 - f.value(e, sheet.Lent-loss, debt, e0, sheet.Volatility), e + sheet.Lent - loss - debt
}

func (f formula) clear(s *System, hits []Hit) plainResult {
	var loans []network.Loan
	for loan := range s.Net.All() {
		if capital := s.Sheets[loan.Lender].Capital(); f.Name == "debtrank-2012" && capital > 0 {
			loan.Amount = min(loan.Amount, capital)
		}
		loans = append(loans, loan)
	}
	r := plainResult{links: solvetest.Build(len(hits), loans...).Links}
	unpaid := func(bank int, loss float64) float64 {
		share, _ := f.position(s.Sheets[bank], hits[bank], loss)
		return choose(share > 1e-14, share, 0)
	}
	r.booked, r.loss = solvetest.Solve(&r.links, unpaid, f.Once)
	for bank, sheet := range s.Sheets {
		_, worth := f.position(sheet, hits[bank], r.loss[bank])
		_, alone := f.position(sheet, hits[bank], 0)
		tie := 1e-12 * sheet.Assets()
		r.unpaid, r.failed, r.fundamental = append(r.unpaid, unpaid(bank, r.loss[bank])), append(r.failed, worth <= tie), append(r.fundamental, alone <= tie)
	}
	return r
}

func shockTo(s *System, bank int) []Hit {
	hits := make([]Hit, s.Net.Size())
	hits[bank].Share = s.Severity
	return hits
}

// near allows for the plain formulas, which subtract large numbers.
func near(got, want float64) bool { return math.Abs(got-want) <= 1e-10*max(1, math.Abs(want)) }
