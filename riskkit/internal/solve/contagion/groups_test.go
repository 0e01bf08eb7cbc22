package contagion

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The check is the plain solver, one shock at a time. The ratios run from those that contain no shock to those that contain all.
func TestGroupsContainOnlyWhatEachShockAloneDoes(t *testing.T) {
	proved, failing := 0, 0
	for seed := range uint64(4 * len(formulas)) {
		f, random := formulas[int(seed)%len(formulas)], rand.New(rand.NewPCG(seed, 7))
		if !f.marksDown() || !f.builtIn() || f.Once {
			continue
		}
		s := drawSystem(random, f.Model, 50, 0.03, 0.3) // too sparse for batches, so that groups may be small
		s.Severity = []float64{1, 0.1}[random.IntN(2)]
		b := must(s.newBisection(random.IntN(3)))
		for _, step := range []int32{2e7, 1e8, 2e8, 3e8, 5e8} {
			trial, met := b.weakest, make([]bool, s.Net.Size())
			trial.floor = floorAt(step)
			if err := b.containGroups(t.Context(), 1, &trial, s.allBanks(), met); err != nil {
				t.Fatal(err)
			}
			var want []int32
			for _, bank := range s.allBanks() {
				if f.failuresAt(s, trial.floor, int(bank)) > b.target {
					want = append(want, bank)
				}
				if met[bank] {
					proved++
				}
			}
			if got := must(b.failing(t.Context(), oneCore, s.allBanks(), step)); !slices.Equal(got, want) {
				t.Errorf("seed %d, %s at %v: the shocks to %v are not contained, want %v", seed, f.Name, trial.floor, got, want)
			}
			failing += len(want)
		}
	}
	if proved < 300 || failing < 300 {
		t.Errorf("groups contained %d shocks, and %d could not be: too few to test them", proved, failing)
	}
}
