package ensemble

import (
	"math"
	"testing"
)

func TestSteadyStateAllocatesNothing(t *testing.T) {
	for _, kind := range kinds {
		for _, directed := range []bool{false, true} {
			e := headline(kind, 200, All)
			e.Network.Degree, e.Network.Directed = 2, directed // sparse enough to need exact solves
			w := newWorker(e)
			trials := func() {
				for trial := range 20 {
					if err := w.trial(t.Context(), trial); err != nil {
						t.Fatal(err)
					}
				}
			}
			if allocations := testing.AllocsPerRun(2, trials); allocations != 0 {
				t.Errorf("%s, directed %v: %v allocations in 20 trials", kind, directed, allocations)
			}
		}
	}
}

func TestSquaresDoNotOverflow(t *testing.T) {
	var tally Tally
	for _, count := range []int{1 << 40, 3 << 40} {
		tally.addNetwork(histogram{4<<40 - count, count})
	}
	if mean, stdError := tally.Mean(); mean != 0.5 || math.Abs(stdError-0.25) > 1e-15 {
		t.Errorf("got %v ± %v, want 0.5 ± 0.25", mean, stdError)
	}
}

func TestWilsonInterval(t *testing.T) {
	var tally Tally
	for trial := range 10 {
		var h histogram
		h.add(2*min(1, trial/3), 1)
		tally.addNetwork(h)
	}
	// The textbook intervals for 3, 0 and 7 successes in 10.
	_, low, high := tally.Distribution()
	for f, want := range [][2]float64{{0.1078, 0.6032}, {0, 0.2775}, {0.3968, 0.8922}} {
		if math.Abs(low[f]-want[0])+math.Abs(high[f]-want[1]) > 2e-4 {
			t.Errorf("F = %d: %v to %v, want %v", f, low[f], high[f], want)
		}
	}
}
