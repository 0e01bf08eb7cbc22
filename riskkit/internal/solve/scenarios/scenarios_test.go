package scenarios

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/seeded"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %v, want %v ± %.3g", what, got, want, tolerance)
	}
}

var models = []contagion.Model{
	{}, contagion.EisenbergNoe(), contagion.RogersVeraart(0.8, 0.6), contagion.Cascade(0.6), contagion.DebtRank(),
}

// randomSystem has banks whose capital is one or two standard deviations of their assets.
func randomSystem(seed uint64, banks int, m contagion.Model, unit float64) *contagion.System {
	random := rand.New(rand.NewPCG(seed, 1))
	var names []string
	var loans []network.Loan
	for bank := range banks {
		names = append(names, fmt.Sprint("B", bank))
		for range 3 {
			if borrower := random.IntN(banks); borrower != bank {
				loans = append(loans, network.Loan{Lender: int32(bank), Borrower: int32(borrower), Amount: 20 * random.Float64() * unit})
			}
		}
	}
	net, _ := network.Build(names, slices.Values(loans))
	s := &contagion.System{Net: net, Model: m, Severity: 1, Params: model.Params{ExternalRate: 1.02, InterbankRate: 1.01}}
	for bank := range banks {
		lent, borrowed := net.Lent[bank], net.Borrowed[bank]
		external := borrowed + (50+50*random.Float64())*unit
		senior := external + lent - borrowed - external*(0.05+0.05*random.Float64())
		s.Sheets = append(s.Sheets, contagion.Sheet{Lent: lent, Borrowed: borrowed, Liquid: external, Senior: senior, Rate: 1.02, Volatility: 0.05})
	}
	return s
}

func study(s *contagion.System, correlation float64, trials int, seed uint64) Study {
	return Study{s, must(NewCorrelated(s, correlation, trials, seed))}
}

func (s Study) shares(workers int, level float64) []Estimate {
	_, _, shares, err := s.Shares(context.Background(), parallel.Job{Workers: workers}, level)
	return must(shares, err)
}

func (s Study) tally(workers int) *Tally {
	return must(s.Run(context.Background(), parallel.Job{Workers: workers}, KeepFailures))
}

func TestDrawsFollowTheirLaw(t *testing.T) {
	const trials, sigma = 200_000, 0.4
	s := randomSystem(1, 2, contagion.EisenbergNoe(), 1)
	s.Sheets[0].Volatility, s.Sheets[1].Volatility = sigma, sigma
	for _, rho := range []float64{0, 0.3, 1} {
		deal, hits := study(s, rho, trials, 1).Set.Dealer(), make([]contagion.Hit, 2)
		var z [2][]float64
		for trial := range trials {
			if err := deal(trial, hits); err != nil {
				t.Fatal(err)
			}
			for bank, hit := range hits {
				z[bank] = append(z[bank], (math.Log(1-hit.Loss/s.Sheets[bank].Liquid)+sigma*sigma/2)/sigma)
			}
		}
		near(t, "correlation", stat.Correlation(z[0], z[1], nil), rho, 4*(1-rho*rho)/math.Sqrt(trials)+1e-12)
		near(t, "correlation with the next trial", stat.Correlation(z[0][1:], z[0][:trials-1], nil), 0, 4/math.Sqrt(trials))
		slices.Sort(z[1])
		for _, x := range []float64{-3.7, -3.2, -2, -1, -0.1, 0, 0.5, 1.5, 2.5, 3.7} {
			below, _ := slices.BinarySearch(z[1], x)
			p := distuv.UnitNormal.CDF(x)
			near(t, fmt.Sprint("share below ", x), float64(below)/trials, p, 4*math.Sqrt(p*(1-p)/trials))
		}
	}
}

// plain clears under Eisenberg–Noe by iterating over the whole network.
func plain(s *contagion.System, hits []contagion.Hit) (failures, fundamentals int, losses []float64) {
	n := s.Net.Size()
	values, losses := slices.Repeat([]float64{1}, n), make([]float64, n)
	for round := range 100 {
		assets := make([]float64, n)
		for loan := range s.Net.All() {
			assets[loan.Lender] += loan.Amount * values[loan.Borrower]
		}
		failures = 0
		for bank, sheet := range s.Sheets {
			debt := sheet.Senior + sheet.Borrowed
			values[bank] = min(1, (assets[bank]+sheet.Liquid-hits[bank].Loss)/debt)
			if losses[bank] = (1 - values[bank]) * debt; values[bank] < 1 {
				failures++
			}
		}
		if round == 0 {
			fundamentals = failures
		}
	}
	return failures, fundamentals, losses
}

func TestAgreesWithThePlainSolver(t *testing.T) {
	const trials, banks, worst = 1000, 12, 50
	s := study(randomSystem(1, banks, contagion.EisenbergNoe(), 1), 0.4, trials, 1)
	got, alone := s.tally(3), s.WithoutContagion().tally(1)
	deal, hits := s.Set.Dealer(), make([]contagion.Hit, banks)
	edge := slices.Sorted(slices.Values(got.Losses))[trials-worst]
	inTail, shortfall := make([]float64, banks), 0.0
	for trial := range trials {
		if err := deal(trial, hits); err != nil {
			t.Fatal(err)
		}
		failures, fundamentals, losses := plain(s.System, hits)
		if got.Failures[trial] != failures || got.Fundamentals[trial] != fundamentals || alone.Failures[trial] != fundamentals {
			t.Fatalf("trial %d: %d, %d and %d failures, want %d and %d", trial, got.Failures[trial], got.Fundamentals[trial], alone.Failures[trial], failures, fundamentals)
		}
		total := 0.0
		for bank, loss := range losses {
			if total += loss; got.Losses[trial] >= edge {
				inTail[bank], shortfall = inTail[bank]+loss, shortfall+loss
			}
		}
		near(t, "loss", got.Losses[trial], total, 1e-9)
	}
	if slices.Max(got.Contagious) == 0 {
		t.Fatal("the case has no contagion")
	}
	tail := NewTail(got.Losses, 0.95)
	near(t, "expected shortfall", tail.ExpectedShortfall.Value, shortfall/worst, 1e-9)
	for bank, share := range s.shares(2, 0.95) {
		near(t, "share", share.Value, inTail[bank]/shortfall, 1e-12)
	}
}

func TestWorkersDoNotMatter(t *testing.T) {
	s := study(randomSystem(2, 20, contagion.DebtRank(), 1), 0.3, 1000, 5)
	if !reflect.DeepEqual(s.tally(1), s.tally(7)) || !slices.Equal(s.shares(1, 0.5), s.shares(7, 0.5)) {
		t.Error("seven workers differ from one")
	}
}

func TestUnitAndOrderDoNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		seed, banks, m := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(2, 8).Draw(t, "banks"), models[rapid.IntRange(0, len(models)-1).Draw(t, "model")]
		unit := rapid.SampledFrom([]float64{1e-9, 0.37, 1e12}).Draw(t, "unit")
		other := randomSystem(seed, banks, m, unit)
		names := slices.Clone(other.Net.Names)
		slices.Reverse(names)
		slices.Reverse(other.Sheets)
		other.Net = other.Net.Reordered(names)

		first, second := study(randomSystem(seed, banks, m, 1), 0.5, 200, seed), study(other, 0.5, 200, seed)
		want, got := first.tally(1), second.tally(1)
		if slices.Reverse(got.Contagious); !slices.Equal(got.Failures, want.Failures) || !slices.Equal(got.Contagious, want.Contagious) {
			t.Fatalf("failures %v, want %v", got.Failures, want.Failures)
		}
		wantTail, tail := NewTail(want.Losses, 0.9), NewTail(got.Losses, 0.9)
		near(t, "expected shortfall", tail.ExpectedShortfall.Value/unit, wantTail.ExpectedShortfall.Value, 1e-9)
		wantShares, sum := first.shares(1, 0.9), 0.0
		for bank, share := range second.shares(1, 0.9) {
			near(t, "share", share.Value, wantShares[banks-1-bank].Value, 1e-9)
			sum += share.Value
		}
		near(t, "sum of shares", sum, 1, 1e-12)
	})
}

func TestMoreCapitalAddsNoFailure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := randomSystem(rapid.Uint64().Draw(t, "seed"), 8, models[rapid.IntRange(0, len(models)-1).Draw(t, "model")], 1)
		before := study(s, 0.5, 100, 1).tally(1)
		s.Sheets[rapid.IntRange(0, 7).Draw(t, "bank")].Senior -= rapid.Float64Range(0, 20).Draw(t, "capital")
		for trial, failures := range study(s, 0.5, 100, 1).tally(1).Failures {
			if failures > before.Failures[trial] {
				t.Fatalf("trial %d went from %d failures to %d", trial, before.Failures[trial], failures)
			}
		}
	})
}

// Each standard error is held to the spread of its estimate over many seeds.
func TestStandardErrorsAreHonest(t *testing.T) {
	runs := 300
	if testing.Short() {
		runs = 80
	}
	for _, m := range []contagion.Model{contagion.EisenbergNoe(), contagion.RogersVeraart(0.9, 0.9)} {
		system := randomSystem(3, 5, m, 1)
		values, variances := map[string][]float64{}, map[string][]float64{}
		for seed := range uint64(runs) {
			s := study(system, 0.3, 3000, seed)
			tally := s.tally(1)
			tail := NewTail(tally.Losses, 0.95)
			shares := s.shares(1, 0.95)
			for name, e := range map[string]Estimate{
				"failures": tally.MeanFailures(), "loss": tally.MeanLoss(), "value at risk": tail.ValueAtRisk, "shortfall": tail.ExpectedShortfall,
				"first share": shares[0], "last share": shares[4], "fundamental": Proportion(tally.Fundamental[0], 3000),
			} {
				values[name], variances[name] = append(values[name], e.Value), append(variances[name], e.StdError*e.StdError)
			}
		}
		for name := range values {
			ratio := math.Sqrt(stat.Mean(variances[name], nil)) / stat.StdDev(values[name], nil)
			t.Logf("%s, %s: stated over actual error %.3f", m.Name, name, ratio)
			near(t, name+": stated over actual error", ratio, 1, 3.5/math.Sqrt(2*float64(runs)))
		}
	}
}
