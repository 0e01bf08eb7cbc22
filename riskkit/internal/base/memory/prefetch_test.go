package memory

import (
	"math"
	"slices"
	"testing"
)

func TestPrefetchChangesNothingAndTakesAnyPlace(t *testing.T) {
	values, places := []int64{1, 2, 3}, []int32{0, 2, 3, -1, math.MaxInt32}
	Prefetch(values, places)
	Prefetch(values, nil)
	Prefetch([]int64(nil), places)
	if !slices.Equal(values, []int64{1, 2, 3}) || !slices.Equal(places, []int32{0, 2, 3, -1, math.MaxInt32}) {
		t.Errorf("the values became %v, and the places %v", values, places)
	}
}
