package contagion

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

// drawGroups makes three groups of banks. Each lends within itself, and to some of the others but never
// both ways, so many shocks cannot reach a collapse. Each has its own level of capital, and a few banks have none.
func drawGroups(random *rand.Rand, banks int, density float64) *System {
	lends := [3][3]bool{{true, random.IntN(2) == 0, random.IntN(2) == 0}, {1: true, 2: random.IntN(2) == 0}, {2: true}}
	loans := slices.DeleteFunc(slices.Collect(solvetest.Network(random, banks, density).All()), func(loan network.Loan) bool {
		return !lends[loan.Lender%3][loan.Borrower%3]
	})
	s := &System{Net: solvetest.Build(banks, loans...), Params: params, Model: DebtRank()}
	s.Severity = []float64{1, 0.01}[random.IntN(2)]
	levels := [3]float64{0.3 + random.Float64(), 0.3 + 2*random.Float64(), 0.3 + 2*random.Float64()}
	for bank, lent := range s.Net.Lent {
		sheet := Sheet{Lent: lent, Borrowed: s.Net.Borrowed[bank], Liquid: 5 * (lent + s.Net.Borrowed[bank] + 1), Rate: 1.02}
		capital := (lent + 0.1) * levels[bank%3] * (0.5 + random.Float64())
		sheet.Senior = sheet.Capital() - choose(random.IntN(3*banks) == 0, -0.1, capital)
		s.Sheets = append(s.Sheets, sheet)
	}
	return s
}

func TestShocksThroughACollapseMatchThePlainSolver(t *testing.T) {
	const banks = 2*probes + 8
	causing, spared := 0, 0
	for seed := range uint64(12) {
		s := drawGroups(rand.New(rand.NewPCG(seed, 7)), banks, []float64{0.1, 1}[seed%2])
		calm := must(s.Calm(t.Context()))
		got := must(calm.Stress(t.Context(), oneCore))
		sameStress(t, got, formulas[4].stress(s))
		if fmt.Sprint(got) != fmt.Sprint(must(calm.Stress(t.Context(), parallel.Job{Workers: 3}))) {
			t.Errorf("seed %d: three workers and one differ", seed)
		}
		var worst collapse
		err := calm.shockFrom(t.Context(), oneCore, largestFirst(s.allBanks(), s.Net.Borrowed)[:probes], nil, func() recorder {
			return func(a *aftermath) { calm.keepIfWorse(&worst, a) }
		})
		for _, causes := range must(calm.causesOf(&worst), err) {
			if causes {
				causing++
			} else {
				spared++
			}
		}
	}
	if causing < banks || spared < banks {
		t.Errorf("%d shocks cause a collapse and %d do not: the systems should have plenty of both", causing, spared)
	}
}
