package riskkit_test

import (
	"errors"
	"io"
	"runtime"
	"testing"
	"time"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/memory/memorytest"
)

// budgetOf returns the least memory with which some work is not refused.
func budgetOf(t *testing.T, work func() (any, error)) (budget float64) {
	for {
		undo := memory.Pretend(budget)
		_, err := work()
		undo()
		short, refused := errors.AsType[*memory.ShortError](err)
		if !refused {
			if err != nil {
				t.Fatal(err)
			}
			return budget
		}
		budget = short.Needed
	}
}

// peakOf returns the most memory that some work is seen to hold. It collects the garbage and looks
// after each millisecond of work, and again while it holds the result.
func peakOf(work func() (any, error)) (peak float64) {
	live := func() float64 {
		runtime.GC()
		return memorytest.Live()
	}
	before, done := live(), make(chan any, 1)
	go func() { done <- must(work()) }()
	for {
		select {
		case result := <-done:
			peak = max(peak, live()-before)
			runtime.KeepAlive(result)
			return peak
		case <-time.After(time.Millisecond):
			peak = max(peak, live()-before)
		}
	}
}

// The sampler and the simulations have such tests in their own packages, and the command has one for whole runs.
func TestBudgetsCoverWhatIsHeld(t *testing.T) {
	memorytest.Exactly(t, func() { compareBudgets(t) })
}

func compareBudgets(t *testing.T) {
	// What does not grow with the work is covered by the reserve that package memory keeps back.
	const fixed = 1 << 20
	ctx, p, one := t.Context(), riskkit.Paper(), riskkit.Workers(1)
	small, large := must(riskkit.Generate(riskkit.BarabasiAlbert(24, 2))), must(riskkit.Generate(riskkit.BarabasiAlbert(30_000, 6)))
	shares, sigma := riskkit.Under(riskkit.EisenbergNoe()), riskkit.Volatility(0.02)
	draws := []riskkit.Option{one, shares, sigma, riskkit.Trials(150_000)}
	set, hub := riskkit.RandomScenarios(0.5), riskkit.Fail(large.Banks()[0])
	portfolios := func() riskkit.Portfolios {
		return riskkit.Portfolios{Holdings: text("bank,asset,amount\n" + large.Banks()[1] + ",Bond,0.1\n"), Markets: text("asset,depth\nBond,100\n"), LeverageFloor: 0.02}
	}
	for name, work := range map[string]func() (any, error){
		"scenarios":           func() (any, error) { return riskkit.Scenarios(ctx, p, large, set, one, sigma, riskkit.Trials(2)) },
		"scenarios --summary": func() (any, error) { return riskkit.ScenarioSummary(ctx, p, small, set, draws...) },
		"scenarios --by-bank": func() (any, error) { return riskkit.ScenariosByBank(ctx, p, small, set, draws...) },
		"--by-bank, many banks": func() (any, error) {
			return riskkit.ScenariosByBank(ctx, p, large, set, one, sigma, riskkit.Trials(20))
		},
		"scenarios --by-scenario": func() (any, error) { return riskkit.EachScenario(ctx, p, small, set, draws...) },
		"--by-scenario, in parts": func() (any, error) { return riskkit.EachScenarioInParts(ctx, p, small, set, draws...) },
		"generate":                func() (any, error) { return riskkit.Generate(riskkit.ErdosRenyi(30_000, 6)) },
		"--loan-exponent":         func() (any, error) { return large.WithLoanExponent(0.5) },
		"--assortativity":         func() (any, error) { return riskkit.Rewire(ctx, large, 0) },
		"a list of loans":         func() (any, error) { return nil, large.WriteLoans(io.Discard) },
		"clear":                   func() (any, error) { return riskkit.Clear(ctx, p, large, hub) },
		"stress":                  func() (any, error) { return riskkit.Stress(ctx, p, large, one) },
		"stress, credit-funding": func() (any, error) {
			return riskkit.Stress(ctx, p, large, one, riskkit.Under(riskkit.CreditFunding(0.99)))
		},
		"cascades":         func() (any, error) { return riskkit.Cascades(ctx, p, large, one) },
		"min-leverage":     func() (any, error) { return riskkit.MinLeverage(ctx, p, large, 0, one) },
		"capital":          func() (any, error) { return riskkit.LeastCapital(ctx, p, large, one) },
		"bailout":          func() (any, error) { return riskkit.Bailout(ctx, p, large, hub, 1, "optimal", shares) },
		"fire-sale":        func() (any, error) { return riskkit.FireSale(ctx, p, large, hub, portfolios()) },
		"clear --payments": func() (any, error) { return riskkit.Payments(ctx, p, large, hub) },
		"a table of loans": func() (any, error) {
			loans := large.Loans()
			return loans, loans.Err()
		},
		"attribute": func() (any, error) { return riskkit.Attribute(ctx, p, large, hub, one) },
	} {
		budget, peak := budgetOf(t, work), peakOf(work)
		if t.Logf("%s: a budget of %s, and %s seen", name, memory.Size(budget), memory.Size(peak)); peak > budget+fixed {
			t.Errorf("%s holds %s, but its budget is %s", name, memory.Size(peak), memory.Size(budget))
		}
	}
}
