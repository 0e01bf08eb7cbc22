package contagion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
	"example.com/systemicrisk/riskkit/model"
)

// checkByHalving holds the closed ranges of some banks to the search that the other
// models use, which halves each range and starts every try from no cuts.
func checkByHalving(t *testing.T, name string, s *System, quick *bisection, banks []int32) {
	t.Helper()
	slow := must(s.newBisection(quick.target))
	slow.halved = func(int) {}
	for _, bank := range banks {
		if err := must(slow.single(0))(t.Context(), bank); err != nil || quick.ranges[bank] != slow.ranges[bank] {
			t.Errorf("%s, bank %d: %v, want %v; %v", name, bank, quick.ranges[bank], slow.ranges[bank], err)
		}
	}
}

func TestForecastsFindWhatHalvingFinds(t *testing.T) {
	smooth := Custom("smooth", func(p model.Position) float64 {
		return 1 - 0.2/(1+math.Exp(20*p.Equity()/p.Debt))
	})
	models := []Model{Merton(0), BlackCox(0), Merton(1), BlackCox(0.4), Merton(0.5), formulas[9].Model, smooth, DebtRank()}
	forecasting, halving := 0, 0
	for seed := range uint64(6 * len(models)) {
		random, m := rand.New(rand.NewPCG(seed, 3)), models[int(seed)%len(models)]
		s := drawSystem(random, m, 5+random.IntN(20), 0.1+0.5*random.Float64(), 0.3)
		s.Severity, s.FromRatios = []float64{1, 1, 0.1}[random.IntN(3)], random.IntN(2) == 0
		for bank := range s.Sheets {
			s.Sheets[bank].Volatility = 0.03 + 0.2*random.Float64()
		}
		calls := &forecasting
		if m.rule != nil {
			s.Model.rule = func(p model.Position) float64 {
				*calls++
				return m.rule(p)
			}
		}
		target, banks := random.IntN(3), s.allBanks()[:3]
		quick := must(s.newBisection(target))
		if err := quick.close(t.Context(), oneCore, banks); err != nil {
			t.Fatal(err)
		}
		calls = &halving
		checkByHalving(t, fmt.Sprintf("seed %d, %s", seed, m.Name), s, quick, banks)
	}
	if 2*forecasting > halving {
		t.Errorf("forecasts took %d valuations, and halving %d", forecasting, halving)
	}
}

// Where the whole network tips at once, most forecasts start from the usual range, with no try before them.
func TestForecastsFromTheUsualRangeFindWhatHalvingFinds(t *testing.T) {
	for seed, m := range []Model{Merton(0), BlackCox(0), BlackCox(0.2), DebtRank()} {
		s := drawSystem(rand.New(rand.NewPCG(uint64(seed), 5)), m, 24, 1, 0.05)
		s.Severity = 0.02
		banks := s.allBanks()[:8]
		quick := must(s.newBisection(seed % 2))
		if err := quick.close(t.Context(), oneCore, banks); err != nil || !quick.usualRange(banks).open() {
			t.Fatalf("%s: the answers %v have no usual range; %v", m.Name, quick.ranges[:len(banks)], err)
		}
		checkByHalving(t, m.Name, s, quick, banks)
	}
}

// Along a chain of loans, a try values each bank only once or twice, so no forecast can repay its dozens of sweeps.
func TestForecastsAreSkippedWhereTriesAreCheap(t *testing.T) {
	const banks = 40
	random, calls := rand.New(rand.NewPCG(6, 6)), 0
	var loans []network.Loan
	for bank := range int32(banks - 1) {
		loans = append(loans, network.Loan{Lender: bank + 1, Borrower: bank, Amount: 1 + random.Float64()})
	}
	s := &System{Net: solvetest.Build(banks, loans...), Params: params, Severity: 1}
	s.Model = Custom("equity left", func(p model.Position) float64 {
		calls++
		return max(0, min(1, p.Equity()/p.InitialEquity))
	})
	for bank, lent := range s.Net.Lent {
		sheet := Sheet{Lent: lent, Borrowed: s.Net.Borrowed[bank], Liquid: 2}
		sheet.Senior = sheet.Capital() - 0.1
		s.Sheets = append(s.Sheets, sheet)
	}
	quick := must(s.newBisection(3))
	if err := quick.close(t.Context(), oneCore, s.allBanks()); err != nil {
		t.Fatal(err)
	}
	forecasting := calls
	calls = 0
	checkByHalving(t, s.Model.Name, s, quick, s.allBanks())
	if 4*forecasting > 5*calls {
		t.Errorf("the search took %d valuations, and halving alone %d", forecasting, calls)
	}
}

// A start from below is safe only on convex curves.
func TestCurvesAreConvexWhereTheyAreSaidToBe(t *testing.T) {
	random, convex := rand.New(rand.NewPCG(4, 4)), 0
	for range 300 {
		recovery := float64(random.IntN(3)) / 2
		s := drawSystem(random, []Model{Merton(recovery), BlackCox(recovery)}[random.IntN(2)], 3, 1, 1)
		s.Sheets[1].Volatility = math.Pow(random.Float64(), 2)
		c, to := &forecaster{trial: *s}, s.Net.Lent[1]*random.Float64()
		if !c.convex(0.01, 1, 0, to) {
			continue
		}
		convex++
		cut := func(tenths int) float64 { return must(c.cut(0.01, 1, to*float64(tenths)/10)) }
		for i := 1; i < 10; i++ {
			if cut(i-1)+cut(i+1) < 2*cut(i)-1e-14 {
				t.Fatalf("%s(%v) of %+v is concave at a loss of %v", s.Model.Name, recovery, s.Sheets[1], to*float64(i)/10)
			}
		}
	}
	if convex < 30 {
		t.Errorf("only %d curves were said to be convex", convex)
	}
}
