//go:build long

package riskkit_test

import "testing"

// These statistical runs take minutes, so only "make test-long" has them. Each has a quick form of the same name
// without InFull. With -v, they log the figures of docs/theory.md.

func TestReferenceSimulationsInFull(t *testing.T) {
	for _, r := range rows(table("paper", "simulated-mean.csv")) {
		checkSimulation(t, r, int(r.Float("networks")))
	}
}

func TestBranchingAgainstSimulationInFull(t *testing.T) {
	for _, p := range hardParams {
		for _, e := range largeEnsembles {
			checkBranchingBySimulation(t, p, e, 20)
		}
	}
}

func TestGrowingMeanFieldAgainstSimulationInFull(t *testing.T) {
	for _, c := range growingCases {
		c.check(t, 10)
	}
}
