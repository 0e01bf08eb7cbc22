package chart

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/frame"
)

func labels(s Scale) (labels []string) {
	for _, tick := range s.Ticks() {
		if tick.Label != "" {
			labels = append(labels, tick.Label)
		}
	}
	return labels
}

func TestEachTickIsShownOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.Float64Range(-9, 9).Draw(t, "low") * math.Pow10(rapid.IntRange(-12, 12).Draw(t, "power"))
		length := max(math.Abs(low), 1e-12) * rapid.Float64Range(1, 9).Draw(t, "length") * math.Pow10(rapid.IntRange(-8, 8).Draw(t, "share"))
		s := Scale{Extent: Extent{low, low + length}, Whole: rapid.Bool().Draw(t, "whole"), Log: low > 0 && rapid.Bool().Draw(t, "log")}
		if got := labels(s); len(got) < 2 || len(got) > 10 || len(slices.Compact(slices.Clone(got))) != len(got) {
			t.Fatalf("%+v has the labels %q", s, got)
		}
	})
}

func TestTicks(t *testing.T) {
	for _, test := range []struct {
		scale Scale
		want  []string
	}{
		{Scale{Extent: Extent{-0.1, 2.1}, Whole: true}, []string{"0", "1", "2"}},
		{Scale{Extent: Extent{-0.6, 1.1}}, []string{"−0.5", "0.0", "0.5", "1.0"}},
		{Scale{Extent: Extent{1e-4, 1.5e-3}, Log: true}, []string{"10^−4", "2×10^−4", "5×10^−4", "10^−3"}},
		{Scale{Extent: Extent{0, 10}, Log: true}, nil},
		{Scale{Extent: Empty}, nil},
	} {
		if got := labels(test.scale); !slices.Equal(got, test.want) {
			t.Errorf("%+v has %q, want %q", test.scale, got, test.want)
		}
	}
}

func traced(t *testing.T, style Style, x, y []float64) *Chart {
	t.Helper()
	var c Chart
	if err := c.Add(NewSeries(style, frame.New(frame.Floats("x", x), frame.Floats("y", y)), "x", "y", "").Errors("y")); err != nil {
		t.Fatal(err)
	}
	return &c
}

func TestAFunctionIsSortedAndAPathIsNot(t *testing.T) {
	function := traced(t, Solid, []float64{3, 1, 2}, []float64{9, 1, 4}).Traces[0]
	if !slices.Equal(function.Y, []float64{1, 4, 9}) || !slices.Equal(function.High, []float64{3, 12, 27}) || !slices.Equal(function.Rows, []int{1, 2, 0}) {
		t.Errorf("a function became %+v", function)
	}
	cobweb := []float64{3, 1, 1, 2, 2}
	if path := traced(t, Solid, cobweb, []float64{1, 1, 2, 2, 3}).Traces[0]; !slices.Equal(path.X, cobweb) {
		t.Errorf("a path became %+v", path)
	}
}

func TestAnAxisFitsWhatTheOtherLeavesInView(t *testing.T) {
	c := traced(t, Dots, []float64{1, 2, 3}, []float64{1, 10, 1000})
	c.X.Limits = &Extent{0, 2.5}
	// The error bars of the first two points span −10 to 30, and each end gets 5% more.
	if x, y := c.Scales(0); x.Extent != *c.X.Limits || y.Extent != (Extent{-12, 32}) || !y.Whole {
		t.Errorf("the scales are %+v and %+v", x, y)
	}
}
