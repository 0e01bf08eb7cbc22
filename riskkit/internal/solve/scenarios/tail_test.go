package scenarios

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestSmallestIsASort(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(1e-300, 1e100), rapid.SampledFrom([]float64{0, 1, 1 + 1e-15})), 1, 30).Draw(t, "values")
		for rank, want := range slices.Sorted(slices.Values(values)) {
			near(t, "value", smallest(values, rank), want, 0)
		}
	})
}

func TestTailsByHand(t *testing.T) {
	hundred := make([]float64, 100)
	for i := range hundred {
		hundred[i] = float64(100 - i)
	}
	for _, c := range []struct {
		losses                   []float64
		level, atRisk, shortfall float64
	}{
		{hundred, 0.95, 95, 98},
		{hundred, 0.07, 7, 54}, // 0.07·100 is above 7 in floating point
		{hundred, 0.985, 99, (100 + 0.5*99) / 1.5},
		{hundred, 0.999, 100, 100},
		{hundred, math.Nextafter(1, 0), 100, 100},
		{hundred, 1e-300, 1, 50.5},
		{[]float64{0, 0, 0, 0, 0, 0, 0, 0, 0, 10}, 0.8, 0, 5},
		{[]float64{5, 5, 5, 5, 9}, 0.6, 5, 7},
		{[]float64{3}, 0.99, 3, 3},
	} {
		tail := NewTail(c.losses, c.level)
		near(t, "value at risk", tail.ValueAtRisk.Value, c.atRisk, 0)
		near(t, "expected shortfall", tail.ExpectedShortfall.Value, c.shortfall, 1e-12)
		size := 0.0
		for _, loss := range c.losses {
			size += tail.weight(loss)
		}
		near(t, "weights", size, tail.Size, 1e-12)
		if unknown := math.IsNaN(tail.ExpectedShortfall.StdError); unknown != (tail.Size < 1) {
			t.Errorf("a tail of %v has an error of %v", tail.Size, tail.ExpectedShortfall.StdError)
		}
	}
}

func TestIntervalEndsAreWhereTheScoreTestTurns(t *testing.T) {
	for _, count := range []int{0, 1, 30, 100} {
		low, high := Interval(count, 100)
		for _, p := range []float64{low, high} {
			near(t, "score", math.Abs(float64(count)/100-p), z95*math.Sqrt(p*(1-p)/100), 1e-7)
		}
		if low >= high {
			t.Errorf("interval %v to %v", low, high)
		}
	}
}
