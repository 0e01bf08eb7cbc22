package layout

import (
	"math"
	"slices"
	"testing"
)

func apart(a, b Point) float64 { return math.Hypot(a.X-b.X, a.Y-b.Y) }

func TestAChainLiesAcrossThePage(t *testing.T) {
	at := Place(5, [][2]int{{0, 1}, {2, 1}, {2, 3}, {3, 4}, {4, 4}})
	for i := range at {
		for j := range i {
			if got := apart(at[i], at[j]); math.Abs(got-float64(i-j)) > 0.1 || at[i].Y > 0.5 {
				t.Errorf("banks %d and %d are %v apart, in %v", j, i, got, at)
			}
		}
	}
}

func TestBanksStayApartAndInPlace(t *testing.T) {
	var star [][2]int
	for leaf := 1; leaf < 20; leaf++ {
		star = append(star, [2]int{0, leaf})
	}
	at := Place(24, star) // four banks have no link
	for i := range at {
		for j := range i {
			if !(apart(at[i], at[j]) > 0.2) || at[i].X < 0 || at[i].Y < 0 {
				t.Errorf("banks %d and %d are at %v and %v", j, i, at[j], at[i])
			}
		}
	}
	if slices.Reverse(star); !slices.Equal(at, Place(24, star)) {
		t.Error("the places depend on the order of the links")
	}
	if got := Place(1, nil); len(Place(0, nil)) != 0 || got[0] != (Point{}) {
		t.Errorf("one bank is at %v", got)
	}
}
