package attribute

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
	"example.com/systemicrisk/riskkit/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// drawGame hits the first few banks, each for up to three times its capital.
func drawGame(m contagion.Model, banks, shocked int, density float64) *Game {
	random := rand.New(rand.NewPCG(1, 1))
	p := model.Params{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.05}
	s := &contagion.System{Net: solvetest.Network(random, banks, density), Params: p, Model: m, Funding: contagion.Funding{WithdrawnShare: 0.1, Haircut: 0.2}}
	hits := make([]contagion.Hit, banks)
	for bank := range shocked {
		hits[bank].Loss = 3 * random.Float64() * s.Sheet(int32(bank)).Capital()
	}
	return must(NewGame(s, hits))
}

func (g *Game) worth(t *testing.T, hits []contagion.Hit) float64 {
	return shortfall(must(g.system.NewClearer().Clear(t.Context(), hits)), g.system.CreditorsLoss())
}

func TestValuesAddUpWhateverTheWorkers(t *testing.T) {
	for _, m := range []contagion.Model{{}, contagion.EisenbergNoe(), contagion.DebtRank(), contagion.CreditFunding(0.7)} {
		for _, shocked := range []int{0, 1, 7, 25} {
			g := drawGame(m, 30, shocked, 0.3)
			got := must(g.Shares(t.Context(), parallel.Job{Workers: 1}, 10, 1))
			if want := g.worth(t, g.hits) - g.worth(t, make([]contagion.Hit, 30)); math.Abs(floats.Sum(got.Shapley)-want) > 1e-10*want {
				t.Errorf("%s, %d shocked: the values add up to %v, want %v", m.Title(), shocked, floats.Sum(got.Shapley), want)
			}
			if sampled := slices.Max(got.StdError) > 0; sampled != (shocked > mostExactBanks) {
				t.Errorf("%s, %d shocked: standard errors %v", m.Title(), shocked, got.StdError)
			}
			if again := must(g.Shares(t.Context(), parallel.Job{Workers: 3}, 10, 1)); !slices.Equal(again.Shapley, got.Shapley) {
				t.Errorf("%s, %d shocked: three workers and one differ", m.Title(), shocked)
			}
		}
	}
}

func TestSamplesFallWithinTheirErrors(t *testing.T) {
	const samples, seeds = 50, 20
	g, job := drawGame(contagion.EisenbergNoe(), 15, 10, 0.4), parallel.Job{Workers: 1}
	exact, squares, count := must(g.Shares(t.Context(), job, 0, 0)), 0.0, 0.0
	job.Tasks = g.sampledClearings(samples)
	for seed := range uint64(seeds) {
		got := g.newShares()
		if err := g.sample(t.Context(), job, samples, seed, got); err != nil {
			t.Fatal(err)
		}
		if !floats.EqualApprox(got.Alone, exact.Alone, 1e-12) || !floats.EqualApprox(got.Last, exact.Last, 1e-12) {
			t.Fatalf("alone and last are %v and %v, want %v and %v", got.Alone, got.Last, exact.Alone, exact.Last)
		}
		for bank, stdError := range got.StdError {
			if stdError > 1e-12 {
				off := (got.Shapley[bank] - exact.Shapley[bank]) / stdError
				squares, count = squares+off*off, count+1
			}
		}
	}
	if typical := math.Sqrt(squares / count); !(typical > 0.75 && typical < 1.35) {
		t.Errorf("the estimates are typically %v standard errors off, want about 1", typical)
	}
}

func TestTooLargeAJobIsRefused(t *testing.T) {
	g, job := drawGame(contagion.DebtRank(), 500, 500, 1), parallel.Job{Workers: 1}
	if _, err := g.Shares(t.Context(), job, 100_000, 1); err == nil || !strings.Contains(err.Error(), "take at most") {
		t.Errorf("Shares: %v", err)
	}
	if _, err := g.ByLoan(t.Context(), job); err == nil || !strings.Contains(err.Error(), "too many") {
		t.Errorf("ByLoan: %v", err)
	}
}
