package clearing_test

import (
	"math/rand/v2"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

// Every bank passes on all but a thousandth of the share of its loans that it loses, and starts
// with a cut of 1e-4. So all cuts end at 0.1, which rounds alone would take thousands to reach.
func TestCirclingLossesAreSolvedAfterFewRounds(t *testing.T) {
	const banks, mostVisits = 150, 40
	net, visits := solvetest.Network(rand.New(rand.NewPCG(1, 2)), banks, 0.2), 0
	s := &clearing.Solver{Problem: clearing.Problem{Links: &net.Links, Cap: 1, Terms: func(bank int32) clearing.Terms {
		visits++
		return clearing.Terms{Fail: net.Lent[bank], Base: 1e-4, Slope: 0.999 / net.Lent[bank]}
	}}}
	s.Load()
	if err := s.RunAll(t.Context(), nil); err != nil || visits > mostVisits*banks {
		t.Errorf("each bank was visited %d times; %v", visits/banks, err)
	}
	for bank := range int32(banks) {
		if !solvetest.Near(s.Cut(bank), 0.1) {
			t.Fatalf("bank %d has a cut of %v, want 0.1", bank, s.Cut(bank))
		}
	}
}
