package scenarios

import (
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// plainShares keeps every bank's loss in every scenario, and follows the formula in the comment on Tail.shares.
func plainShares(t *testing.T, s Study, level float64) (shares []Estimate) {
	banks, trials := s.System.Net.Size(), s.Set.Len()
	clearer, deal, lost := s.System.NewClearer(), s.Set.Dealer(), s.System.CreditorsLoss()
	byBank, totals := make([][]float64, banks), make([]float64, trials)
	for trial := range trials {
		hits := make([]contagion.Hit, banks)
		result := must(clearer.Clear(t.Context(), must(hits, deal(trial, hits))))
		for bank := range byBank {
			byBank[bank] = append(byBank[bank], lost(result, int32(bank)))
			totals[trial] += byBank[bank][trial]
		}
	}
	tail, weights, atEdge := NewTail(totals, level), make([]float64, trials), make([]float64, trials)
	for trial, total := range totals {
		if total > 0 {
			weights[trial] = tail.weight(total)
		}
		if tail.near(total) {
			atEdge[trial] = 1
		}
	}
	all, atRisk := floats.Dot(weights, totals), tail.ValueAtRisk.Value
	for _, own := range byBank {
		share, edge := floats.Dot(weights, own)/all, 0.0
		if atRisk > 0 {
			edge = atRisk * floats.Dot(atEdge, own) / floats.Dot(atEdge, totals)
		}
		moves := make([]float64, trials)
		for trial, x := range own {
			moves[trial] = weights[trial] * (x - edge - share*(totals[trial]-atRisk)) / all
		}
		shares = append(shares, Estimate{share, stat.StdDev(moves, nil) * math.Sqrt(float64(trials))})
	}
	return shares
}

// counted counts the scenarios that are dealt.
type counted struct {
	Set
	dealt *atomic.Int64
}

func (c counted) Dealer() func(int, []contagion.Hit) error {
	deal := c.Set.Dealer()
	return func(scenario int, hits []contagion.Hit) error {
		c.dealt.Add(1)
		return deal(scenario, hits)
	}
}

func TestSharesClearFewScenariosTwice(t *testing.T) {
	const trials = 6000
	for _, m := range []contagion.Model{contagion.EisenbergNoe(), contagion.Cascade(0.4), contagion.DebtRank()} {
		for _, level := range []float64{0.1, 0.5, 0.9, 0.99} {
			s, dealt, done := study(randomSystem(4, 6, m, 1), 0.5, trials, 1), new(atomic.Int64), []int{}
			job := parallel.Job{Workers: 3, Progress: func(n int) { done = append(done, n) }}
			_, _, got, err := Study{s.System, counted{s.Set, dealt}}.Shares(t.Context(), job, level)
			if err != nil || dealt.Load() > 1.3*trials || !slices.IsSorted(done) || done[len(done)-1] != trials {
				t.Fatalf("%s at %v: %d clearings, progress %v; %v", m.Name, level, dealt.Load(), done, err)
			}
			sameShares(t, got, plainShares(t, s, level))
		}
	}
}

func TestSharesSurviveAMisleadingPilot(t *testing.T) {
	s := study(randomSystem(4, 6, contagion.EisenbergNoe(), 1), 0.5, 1700, 1)
	losses := s.tally(1).Losses
	for _, pilot := range []float64{slices.Min(losses), slices.Max(losses)} {
		rigged := choose(s.Set, func(int) bool { return true })
		for i := 0; i < len(losses); i += pilotStride {
			rigged.chosen[i] = int32(slices.Index(losses, pilot))
		}
		misled := Study{s.System, rigged}
		sameShares(t, misled.shares(2, 0.9), plainShares(t, misled, 0.9))
	}
}

func sameShares(t *testing.T, got, want []Estimate) {
	t.Helper()
	for bank := range want {
		near(t, "share", got[bank].Value, want[bank].Value, 1e-12)
		near(t, "standard error", got[bank].StdError, want[bank].StdError, 1e-12)
	}
}
