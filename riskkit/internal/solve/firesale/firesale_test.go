package firesale

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

var models = []contagion.Model{
	{}, contagion.EisenbergNoe(), contagion.RogersVeraart(0.8, 0.6), contagion.Cascade(0.6), contagion.DebtRank(), contagion.Merton(0.9), contagion.BlackCox(0.7),
}

func drawEconomy(t *rapid.T, models ...contagion.Model) economy {
	e := randomEconomy(rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 10).Draw(t, "banks"), rapid.IntRange(1, 4).Draw(t, "assets"),
		rapid.IntRange(0, 3).Draw(t, "loans"), rapid.IntRange(1, 3).Draw(t, "holdings"))
	e.model, e.market.Worst = models[rapid.IntRange(0, len(models)-1).Draw(t, "model")], rapid.Bool().Draw(t, "worst")
	if impact := rapid.IntRange(0, 2).Draw(t, "impact"); impact > 0 {
		e.market.Impact = []Impact{Linear, Exponential}[impact-1]
		for asset := range e.market.Depths {
			e.market.Depths[asset] /= 12 // for discounts like those of √x
		}
	}
	return e
}

func (e economy) solve() *Result { return must(e.problem().Solve(context.Background(), e.shock)) }

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Fatalf("%s = %v, want %v ± %g", what, got, want, tolerance)
	}
}

func TestAgreesWithThePlainSolver(t *testing.T) {
	partial, failed := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		e := drawEconomy(t, contagion.EisenbergNoe())
		got := e.solve()
		shares, equity, values, discounts := e.plain()
		for bank, o := range got.Banks {
			near(t, "share", o.SoldShare, shares[bank], 1e-9)
			near(t, "net worth", o.NetWorth, equity[bank], 1e-9)
			near(t, "value", o.Value, values[bank], 1e-9)
			if o.Failed {
				failed++
			} else if o.SoldShare > 0 && o.SoldShare < 1 {
				partial++
			}
		}
		for asset, want := range discounts {
			near(t, "discount", got.Discounts[asset], want, 1e-11)
		}
	})
	if partial == 0 || failed == 0 {
		t.Errorf("the cases are too tame: %d partial sales and %d failures", partial, failed)
	}
}

func TestLossesAddUpAndPricesFollowSales(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawEconomy(t, models...)
		e.shock[0] = contagion.Hit{Share: rapid.SampledFrom([]float64{0, 0.1, 0.99, 1}).Draw(t, "share")}
		p, got := e.problem(), e.solve()
		for bank, o := range got.Banks {
			before := e.capital[bank]
			if sheet := p.system.Sheets[bank]; e.model.IsPaper() {
				before += 0.005*(sheet.Borrowed+max(sheet.Senior, 0)) + 0.01*(sheet.Lent-sheet.Borrowed)
			}
			near(t, "equity", p.equity(o.Outcome), before-o.ShockLoss-o.PriceLoss-o.Loss, 1e-9)
		}
		for asset, sold := range got.Sold {
			near(t, "discount", got.Discounts[asset], e.market.Impact(sold/e.market.Depths[asset]), 1e-12)
		}
	})
}

func noWorse(t *rapid.T, better, worse *Result) {
	for bank, o := range better.Banks {
		if w := worse.Banks[bank]; o.Failed && !w.Failed || o.SoldShare > w.SoldShare+1e-9 || o.Value < w.Value-1e-9 {
			t.Fatalf("bank %d went from %+v to %+v", bank, w, o)
		}
	}
}

func TestHelpNeverHarms(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawEconomy(t, models...)
		before, factor := e.solve(), rapid.Float64Range(1, 3).Draw(t, "factor")
		e.capital[rapid.IntRange(0, len(e.capital)-1).Draw(t, "bank")] *= factor
		richer := e.solve()
		noWorse(t, richer, before)
		e.market.Depths[rapid.IntRange(0, len(e.market.Depths)-1).Draw(t, "asset")] *= factor
		deeper := e.solve()
		noWorse(t, deeper, richer)
		e.market.Worst = false
		noWorse(t, e.solve(), deeper)
	})
}

func TestUnitAndOrderDoNotMatter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawEconomy(t, models...)
		want, unit := e.solve(), rapid.SampledFrom([]float64{1e-9, 0.37, 1e12}).Draw(t, "unit")
		last := int32(len(e.capital) - 1)
		for bank := range e.capital {
			e.capital[bank], e.external[bank], e.shock[bank].Loss = unit*e.capital[bank], unit*e.external[bank], unit*e.shock[bank].Loss
		}
		slices.Reverse(e.capital)
		slices.Reverse(e.external)
		slices.Reverse(e.shock)
		for i, l := range e.loans {
			e.loans[i] = network.Loan{Lender: last - l.Lender, Borrower: last - l.Borrower, Amount: unit * l.Amount}
		}
		for i, h := range e.market.Holdings {
			e.market.Holdings[i] = Holding{last - h.Bank, h.Asset, unit * h.Amount}
		}
		for asset := range e.market.Depths {
			e.market.Depths[asset] *= unit
		}
		for bank, o := range e.solve().Banks {
			w := want.Banks[int(last)-bank]
			near(t, "share", o.SoldShare, w.SoldShare, 1e-9)
			near(t, "net worth", o.NetWorth/unit, w.NetWorth, 1e-9)
			if o.Failed != w.Failed {
				t.Fatalf("%+v was %+v", o, w)
			}
		}
	})
}

func TestWithoutPriceMovesItIsClear(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawEconomy(t, models...)
		e.shock[0] = contagion.Hit{Share: 1}
		if rapid.Bool().Draw(t, "no holdings") {
			e.market.Holdings = nil
		} else {
			e.market.Depths = slices.Repeat([]float64{math.Inf(1)}, len(e.market.Depths))
		}
		job, got := parallel.Job{Workers: 1}, e.solve()
		for bank, want := range must(e.system().Clear(t.Context(), e.shock)) {
			if o := got.Banks[bank]; o.Outcome != want || o.PriceLoss != 0 {
				t.Fatalf("got %+v, want %+v", o, want)
			}
		}
		stress, want := must(e.problem().Stress(t.Context(), job)), must(e.system().Stress(t.Context(), job))
		if !slices.Equal(stress.Failures, want.Failures) || !slices.Equal(stress.TimesFailed, want.TimesFailed) || len(stress.DebtRank) != len(want.DebtRank) {
			t.Fatalf("got %+v, want %+v", stress.StressTest, want)
		}
		for bank := range want.Losses {
			near(t, "losses", stress.Losses[bank], want.Losses[bank], 1e-8)
		}
		for bank := range want.DebtRank {
			near(t, "DebtRank", stress.DebtRank[bank], want.DebtRank[bank], 1e-9)
		}
	})
}

func TestStressIsOneSaleForEachBank(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawEconomy(t, models...)
		e.market.Floor = 0.06 // so that some sell without a shock
		got := must(e.problem().Stress(t.Context(), parallel.Job{Workers: 2}))
		for shocked := range e.shock {
			clear(e.shock)
			e.shock[shocked].Share = 1
			failures, prices := 0, 0.0
			for bank, o := range e.solve().Banks {
				if prices += o.PriceLoss - got.Calm.Banks[bank].PriceLoss; o.Failed && bank != shocked {
					failures++
				}
			}
			near(t, "failures", float64(got.Failures[shocked]), float64(failures), 0)
			near(t, "price losses", got.PriceLosses[shocked], prices, 1e-8)
		}
	})
}

// lone is one bank with assets of 1,000, half of them marketable, and a floor of 10%.
func lone(capital, depth, unit float64, impact Impact) economy {
	return economy{
		external: []float64{1000 * unit}, capital: []float64{capital * unit}, shock: make([]contagion.Hit, 1), model: contagion.EisenbergNoe(),
		market: Market{Depths: []float64{depth * unit}, Holdings: []Holding{{0, 0, 500 * unit}}, Floor: 0.1, Impact: impact},
	}
}

// With capital of 99 and the linear impact, a partial sale has
// 0.1·D·δ·(1 − δ) = 1 + 450·δ, which has roots only if the depth D is at least this.
var tippingDepth = 4520 + math.Sqrt(4520*4520-4500*4500)

func TestEitherSideOfATippingPoint(t *testing.T) {
	for _, distance := range []float64{1e-3, 1e-6, 1e-9} {
		depth := tippingDepth * (1 + distance)
		a, b := 0.1*depth, 0.1*depth-450
		near(t, "holding", lone(99, depth, 1, Linear).solve().Discounts[0], (b-math.Sqrt(b*b-4*a))/(2*a), 1e-10)
		depth = tippingDepth * (1 - distance)
		near(t, "collapsed", lone(99, depth, 1, Linear).solve().Discounts[0], 500/depth, 1e-15)
	}
}

func TestNoAnswerIsBetterThanAnUnconvergedOne(t *testing.T) {
	e := lone(99, tippingDepth*(1-1e-9), 1, Linear)
	p := e.problem()
	p.mostRounds = 20_000
	if _, err := p.Solve(t.Context(), e.shock); err == nil || !strings.Contains(err.Error(), "tipping point") {
		t.Errorf("error %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := p.Solve(ctx, e.shock); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func TestABankExactlyAtTheFloorSellsNothing(t *testing.T) {
	for unit := 1e-7; unit < 1e12; unit *= 1.7 {
		near(t, "at the floor", lone(100, 5000, unit, Sqrt).solve().Discounts[0], 0, 0)
		near(t, "just below it", lone(100-1e-7, 5000, unit, Sqrt).solve().Discounts[0], math.Sqrt(0.1), 1e-15)
	}
}

func TestWorthlessHoldingsAndAFloorOfZero(t *testing.T) {
	got := lone(99, 1, 1, Linear).solve()
	if o := got.Banks[0]; got.Discounts[0] != 1 || o.SoldShare != 1 || o.NetWorth != 99-500 {
		t.Errorf("got %+v", got)
	}
	for capital, want := range map[float64]float64{1: 0, -1: 1} {
		e := lone(capital, 5000, 1, Sqrt)
		e.market.Floor = 0
		near(t, "share", e.solve().Banks[0].SoldShare, want, 0)
	}
}
