package ensemble

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

// A plainMarket is the paper's equations on a matrix of loans, with no shortcut.
type plainMarket struct {
	model.Params
	loans [][]float64 // row lends to column
	worth []float64   // at the end of the last period; infinite for a fresh bank
}

func (m *plainMarket) sheet(i int) (lent, borrowed, assets, capital float64) {
	for j := range m.loans {
		lent, borrowed = lent+m.loans[i][j], borrowed+m.loans[j][i]
	}
	assets = lent / (1 - m.Liquidity)
	return lent, borrowed, assets, min(m.worth[i], m.Leverage*assets)
}

// clear iterates the repayments down from full payment, and returns who failed.
func (m *plainMarket) clear(shocked []int32) []bool {
	n := len(m.loans)
	funds, owed, share, available, size := make([]float64, n), make([]float64, n), slices.Repeat([]float64{1}, n), make([]float64, n), make([]float64, n)
	for i := range n {
		_, borrowed, assets, capital := m.sheet(i)
		rate, senior := m.ExternalRate, assets-capital-borrowed
		if slices.Contains(shocked, int32(i)) {
			rate = 0
		}
		funds[i], owed[i] = (rate-1)*max(borrowed+senior, borrowed)+m.Liquidity*assets-senior, m.InterbankRate*borrowed
		size[i] = max(assets, owed[i])
	}
	for change := 1.0; change > 1e-15; {
		change = 0
		for i := range n {
			available[i] = funds[i]
			for j, loan := range m.loans[i] {
				available[i] += m.InterbankRate * loan * share[j]
			}
			if owed[i] > 0 && available[i] < owed[i]-model.Tolerance*size[i] { // a tie pays in full
				next := max(0, min(share[i], available[i]/owed[i])) // never up, or rounding could keep it going
				change, share[i] = max(change, share[i]-next), next
			}
		}
	}
	failed := make([]bool, n)
	for i := range n {
		m.worth[i] = available[i] - owed[i]
		failed[i] = size[i] > 0 && m.worth[i] <= model.Tolerance*size[i]
	}
	return failed
}

// plainHistory follows the first network of a history.
func plainHistory(h History) (periods []Period) {
	n, drawer := h.Network.Size, generate.NewDrawer(h.Network)
	drawer.Draw(h.Seed, 0)
	m := plainMarket{Params: h.Params, worth: slices.Repeat([]float64{math.Inf(1)}, n)}
	var present []int32
	for i := range int32(n) {
		m.loans, present = append(m.loans, make([]float64, n)), append(present, i)
	}
	for loan := range drawer.Links.All() {
		m.loans[loan.Lender][loan.Borrower] = loan.Amount
	}
	for period := range h.Periods {
		count := 0
		for ; period%h.Every == 0 && count < min(h.Shocked, len(present)); count++ {
			other := count + drawer.Below(len(present)-count)
			present[count], present[other] = present[other], present[count]
		}
		failed := m.clear(present[:count])
		var p Period
		for at, i := range present {
			if failed[i] && at >= count {
				p.Failures++
			}
		}
		survivors := slices.DeleteFunc(slices.Clone(present), func(i int32) bool { return failed[i] })
		if m.remove(failed, h.Replace); !h.Replace {
			present = survivors
		}
		p.Survivors, p.Leverage = float64(len(survivors)), m.meanLeverage(survivors)
		periods = append(periods, p)
	}
	return periods
}

func (m *plainMarket) remove(failed []bool, replace bool) {
	for i := range failed {
		for j := range failed {
			if !replace && (failed[i] || failed[j]) {
				m.loans[i][j] = 0
			}
		}
		if failed[i] {
			m.worth[i] = math.Inf(1)
		}
	}
}

func (m *plainMarket) meanLeverage(banks []int32) float64 {
	total, lenders := 0.0, 0.0
	for _, i := range banks {
		if lent, _, assets, capital := m.sheet(int(i)); lent > 0 {
			total, lenders = total+capital/assets, lenders+1
		}
	}
	return total / lenders
}

func anyExperiment(t *rapid.T) Experiment {
	e := Experiment{Target: Random, Trials: 1, Seed: rapid.Uint64().Draw(t, "seed")}
	e.Params = model.Params{
		ExternalRate: rapid.SampledFrom([]float64{0.99, 1.003, 1.02, 1.1}).Draw(t, "R"), InterbankRate: 1.01,
		Liquidity: rapid.SampledFrom([]float64{0.02, 0.13, 0.5}).Draw(t, "f"), Leverage: rapid.SampledFrom([]float64{0.013, 0.03, 0.11, 0.6}).Draw(t, "Λ"),
	}
	e.Network = generate.Spec{
		Kind: rapid.SampledFrom(kinds).Draw(t, "kind"), Size: rapid.IntRange(12, 60).Draw(t, "size"), Degree: float64(2 * rapid.IntRange(1, 5).Draw(t, "m")),
		Directed: rapid.Bool().Draw(t, "directed"), LoanExponent: rapid.SampledFrom([]float64{0, 0, 0.5, 1, -0.7}).Draw(t, "θ"),
	}
	e.Shocked = rapid.IntRange(1, 4).Draw(t, "shocked")
	return e
}

func TestPeriodsAgainstThePlainEquations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := History{Experiment: anyExperiment(t), Periods: 6, Every: rapid.IntRange(1, 3).Draw(t, "every"), Replace: rapid.Bool().Draw(t, "replace")}
		got, err := h.Run(t.Context(), 1, nil)
		if err != nil {
			t.Fatal(err)
		}
		for i, want := range plainHistory(h) {
			if g := got[i]; g.Failures != want.Failures || g.Survivors != want.Survivors || math.Abs(g.Leverage-want.Leverage) > 1e-9 || math.IsNaN(g.Leverage) != math.IsNaN(want.Leverage) {
				t.Fatalf("period %d: got %+v, want %+v", i+1, g, want)
			}
		}
	})
}

// With the test above, this checks every path of a single period too.
func TestFirstPeriodIsTheExperiment(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := anyExperiment(t)
		e.Trials, e.Target = 20, rapid.SampledFrom([]Target{Random, Hub}).Draw(t, "target")
		tally, err := e.Run(t.Context(), 0, e.Trials, 2, nil)
		if err != nil {
			t.Fatal(err)
		}
		h := History{Experiment: e, Periods: 3, Every: 1}
		periods, err := h.Run(t.Context(), 3, nil)
		if err != nil {
			t.Fatal(err)
		}
		if mean, stdError := tally.Mean(); periods[0].Failures != mean || periods[0].StdError != stdError {
			t.Fatalf("the first period is %+v, and the experiment gives %v ± %v", periods[0], mean, stdError)
		}
		if alone, _ := h.Run(t.Context(), 1, nil); !math.IsNaN(alone[2].Leverage) && !slices.Equal(alone, periods) {
			t.Fatalf("one worker gives %v, and three give %v", alone, periods)
		}
	})
}

func TestVicinityCountsWhatTheWholeNetworkDoes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := anyExperiment(t)
		e.Shocked, e.Network.Directed, e.Network.LoanExponent = 1, false, 0
		if e.Network.Size += 500; rapid.Bool().Draw(t, "tie") {
			e.Params = model.Params{ExternalRate: 1.1, InterbankRate: 1.01} // k* is exactly 10
		}
		local, whole := newWorker(e), newWorker(e)
		whole.vicinity = nil
		for trial := range 50 {
			if first, second := local.trial(t.Context(), trial), whole.trial(t.Context(), trial); first != nil || second != nil {
				t.Fatal(first, second)
			}
		}
		if !reflect.DeepEqual(local.tally, whole.tally) {
			t.Fatalf("got %v, want %v", local.tally.Counts, whole.tally.Counts)
		}
	})
}
