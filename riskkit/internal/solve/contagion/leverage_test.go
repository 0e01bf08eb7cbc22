package contagion

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
	"example.com/systemicrisk/riskkit/model"
)

// failuresAt raises every bank to a leverage ratio, and shocks one.
func (f formula) failuresAt(s *System, ratio float64, shocked int) (failures int) {
	raised := *s
	raised.Sheets = slices.Clone(s.Sheets)
	for bank, sheet := range s.Sheets {
		raised.Sheets[bank].Senior = min(sheet.Senior, (1-ratio)*sheet.Assets()-sheet.Borrowed)
	}
	for bank, failed := range f.clear(&raised, shockTo(s, shocked)).failed {
		if failed && bank != shocked {
			failures++
		}
	}
	return failures
}

func checkWorst(t *testing.T, s *System, target int, ratios []float64) {
	t.Helper()
	want := slices.IndexFunc(ratios, math.IsNaN)
	if want < 0 {
		want = slices.Index(ratios, slices.Max(ratios))
	}
	done := 0
	ratio, worst, err := s.WorstLeverage(t.Context(), parallel.Job{Workers: 2, Progress: func(banks int) { done = banks }}, target)
	if err != nil || int(worst) != want || math.Float64bits(ratio) != math.Float64bits(ratios[want]) || done != len(ratios) {
		t.Errorf("the worst is %v at bank %d after %d, want %v at bank %d; %v", ratio, worst, done, ratios[want], want, err)
	}
}

func TestMinLeverageIsTheThresholdEitherWay(t *testing.T) {
	eachModel(t, func(t *testing.T, f formula) {
		if f.Once || f.Name == "own" {
			t.Skip("more capital can add failures under this model")
		}
		random := rand.New(rand.NewPCG(5, 5))
		for target, s := range []*System{drawSystem(random, f.Model, 11, 0.4, 0.3), drawSystem(random, f.Model, 35, 1, 0.05)} {
			for bank := range s.Sheets {
				s.Sheets[bank].Volatility = 0.1
			}
			b, banks := must(s.newBisection(target)), largestFirst(s.allBanks(), s.Net.Borrowed)[:3]
			batched := watch(b.engine)
			if err := b.close(t.Context(), oneCore, banks); err != nil || *batched != (target == 1) {
				t.Fatalf("batched = %v; %v", *batched, err)
			}
			for _, bank := range banks {
				const margin = 1e-6 // nearer to a tipping point, the plain solver takes long
				ratio := floorAt(b.ranges[bank].high)
				if !(ratio > margin) || f.failuresAt(s, ratio-margin, int(bank)) <= target || f.failuresAt(s, ratio+margin, int(bank)) > target {
					t.Errorf("%v is not the threshold of bank %d", ratio, bank)
				}
			}
			if f.rule == nil {
				checkWorst(t, s, target, must(s.MinLeverage(t.Context(), oneCore, target)))
			}
		}
	})
}

// Here the rounding of charges, left to add up, would keep the cuts rising, by 1e-14 a round.
func TestValuationEndsNearATippingPoint(t *testing.T) {
	f := formulas[7]
	s := drawSystem(rand.New(rand.NewPCG(5, 5)), f.Model, 11, 0.4, 0.3)
	for bank, sheet := range s.Sheets {
		s.Sheets[bank] = sheet.WithLeverage(0.081170711)
	}
	want := f.clear(s, shockTo(s, 7))
	for bank, o := range must(s.Clear(t.Context(), shockTo(s, 7))) {
		if !near(o.Value, 1-want.unpaid[bank]) {
			t.Errorf("bank %d: value %v, want %v", bank, o.Value, 1-want.unpaid[bank])
		}
	}
}

// A line that rose above its curve could carry a leap past the solution.
func TestLeastSlopeKeepsBelowTheCurve(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 4000 {
		recovery := float64(random.IntN(3)) / 2
		s := &System{Model: []Model{Merton(recovery), BlackCox(recovery)}[random.IntN(2)]}
		p := model.Position{ExternalAssets: 2 * random.Float64(), InterbankAssets: 3 * random.Float64(),
			Volatility: 3 * math.Pow(random.Float64(), 3)}
		p.Debt = p.InterbankAssets + p.ExternalAssets*(1.3*random.Float64()-0.1) + 0.2*random.Float64()
		slope, reach := s.Model.slope(p, math.Pow(random.Float64(), 4))
		for _, share := range []float64{1e-4, 0.1, 0.5, 0.9, 1} {
			if rise := must(s.ruleCut(p, share*reach)) - must(s.ruleCut(p, 0)); !(rise >= slope*share*reach-1e-12) {
				t.Fatalf("%s(%v) at %+v rises %v over %v, below a slope of %v", s.Model.Name, recovery, p, rise, share*reach, slope)
			}
		}
	}
}

// With little recovery, the least ratio is a tipping point. The same rule without a slope takes no leaps, and is the check.
func TestLeapsFindTheSameTippingPointsInFewerSteps(t *testing.T) {
	for _, c := range []struct {
		Model
		seed  uint64
		banks int
	}{{BlackCox(0.3), 2, 10}, {Merton(0), 3, 32}} {
		m, s := c.Model, drawSystem(rand.New(rand.NewPCG(c.seed, 9)), c.Model, c.banks, 0.4, 0.3)
		for bank := range s.Sheets {
			s.Sheets[bank].Volatility = 0.05
		}
		var leaping, plain int
		counted := func(calls *int, slope slopeBound) *System {
			out := *s
			out.Model.slope, out.Model.rule = slope, func(p model.Position) float64 {
				*calls++
				return m.rule(p)
			}
			return &out
		}
		quick, slow := counted(&leaping, m.slope), counted(&plain, nil)
		b := must(quick.newBisection(1))
		if err := b.close(t.Context(), oneCore, []int32{0}); err != nil {
			t.Fatal(err)
		}
		step := b.ranges[0].high
		for offset, enough := range map[int32]bool{-1: false, 0: true} {
			slow.floor = floorAt(step + offset)
			if failures := must(b.counter(slow, 0)(t.Context(), 0)); failures <= 1 != enough {
				t.Errorf("%s: %d failures at %d steps from the least ratio", m.Name, failures, offset)
			}
		}
		if 20*leaping > plain {
			t.Errorf("%s: the search took %d valuations, and its last two tries take %d without leaps", m.Name, leaping, plain)
		}
		for _, offset := range []int32{-1000, 1000} {
			quick.floor, slow.floor = floorAt(step+offset), floorAt(step+offset)
			want := must(slow.Clear(t.Context(), shockTo(s, 0)))
			for bank, o := range must(quick.Clear(t.Context(), shockTo(s, 0))) {
				if o.Failed != want[bank].Failed || !near(o.Loss, want[bank].Loss) {
					t.Errorf("%s, %d steps from the tipping point: %+v, want %+v", m.Name, offset, o, want[bank])
				}
			}
		}
	}
}

// Unit loans give many banks the same ratio, and the largest borrower is seldom the worst.
func TestWorstLeverageNamesTheFirstOfTiedBanks(t *testing.T) {
	for seed := range uint64(15) {
		random := rand.New(rand.NewPCG(seed, 0))
		loans := slices.Collect(solvetest.Network(random, 30, 0.08).All())
		for i := range loans {
			loans[i].Amount = 1
		}
		s := &System{Net: solvetest.Build(30, loans...), Params: params, Model: formulas[seed%5].Model, Severity: 1, FromRatios: true}
		target := random.IntN(3) * random.IntN(8)
		checkWorst(t, s, target, must(s.MinLeverage(t.Context(), oneCore, target)))
	}
}

func TestAddedCapital(t *testing.T) {
	s := &System{Net: solvetest.Build(2, network.Loan{Lender: 0, Borrower: 1, Amount: 1}), Params: params, Severity: 1, Sheets: []Sheet{
		{Lent: 1, Liquid: 99, Senior: 120, Rate: 1.02}, {Borrowed: 1, Liquid: 50, Senior: 44, Rate: 1.02},
	}}
	for ratio, want := range map[float64]float64{0: 0, 0.05: 25, 0.2: 45} {
		if got := s.AddedCapital(ratio); !near(got, want) {
			t.Errorf("at %v: %v, want %v", ratio, got, want)
		}
	}
}
