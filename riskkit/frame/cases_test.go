package frame_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/frame"
)

func powers(n int) (*frame.Frame, error) {
	return frame.Concat(frame.Record("power", "square", "value", n*n), frame.Record("power", "cube", "value", n*n*n)), nil
}

func ExampleCases() {
	fmt.Println(frame.Cases("n", []int{2, 3}, powers).Pivot("power", "value"))
	// Output:
	// n  square  cube
	// 2       4     8
	// 3       9    27
}

func ExampleAggregation_Weighted() {
	die := frame.New(frame.Ints("failures", []int{0, 1, 10}), frame.Floats("probability", []float64{0.5, 0.45, 0.05}))
	fmt.Println(die.Aggregate(frame.Mean("failures").Weighted("probability"), frame.Quantile("failures", 0.99).Weighted("probability")))
	// Output:
	// failures_mean  failures_q99
	//          0.95            10
}

func TestCasesAndDistributions(t *testing.T) {
	long := frame.Cases("n", []int{2, 3}, powers)
	counts := parse(t, "k,p\n3,1\n0,8\n1,4\n2,2\n9,6\n10,5\n12,1\n")
	pairs := parse(t, "x,y\n1,10\n2,30\n2,20\n4,1000\n5,\n")
	days := func(d time.Weekday) (*frame.Frame, error) { return frame.Record("number", int(d)), nil }
	for want, got := range map[string]*frame.Frame{
		"n,value\nsmall,4\nlarge,9\n":                  frame.Cases("n", []int{2, 3}, powers, "small", "large").Where("power", "square").Drop("power"),
		"day,number\nMonday,1\n":                       frame.Cases("day", []time.Weekday{time.Monday}, days),
		"value,big\n9,true\n27,true\n":                 long.Where("n", 3.0).Select("value").Constant("big", true).Where("big", true),
		"count,x_sum,x_std,rank_correlation\n0,0,,\n":  pairs.Head(0).Aggregate(frame.Count(), frame.Sum("x"), frame.Std("x"), frame.RankCorrelation("x", "y")),
		"value\n8\n9\n":                                long.Between("value", 8, 9).Select("value"),
		"n,square,cube\n2,4,8\n3,9,\n":                 long.Head(3).Pivot("power", "value"),
		"at_least\n13\n27\n19\n15\n12\n6\n1\n":         counts.AtLeast("k", "p").Select("at_least"),
		"k,p\n3,1.4444444444444444\n":                  counts.LogBins("k", 1, "p").Head(1),
		"p\n2.3333333333333335\n1\n2\n":                counts.LogBins("k", 2, "p").Select("p"), // 1–3, 4–9 and 10–12
		"k_q0,k_q50,k_q100\n0,2,12\n":                  counts.Aggregate(frame.Quantile("k", 0).Weighted("p"), frame.Quantile("k", 0.5).Weighted("p"), frame.Quantile("k", 1).Weighted("p")),
		"x_q25,y_q50\n2,25\n":                          pairs.Aggregate(frame.Quantile("x", 0.25), frame.Quantile("y", 0.5)),
		"x_std,x_std_error\n2,1\n":                     parse(t, "x\n0\n0\n0\n4\n").Aggregate(frame.Std("x"), frame.StdError("x")),
		"x_q80\n7\n":                                   parse(t, "x\n0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n").Constant("p", 0.1).Aggregate(frame.Quantile("x", 0.8).Weighted("p")),
		"count,rank_correlation\n5,\n":                 pairs.Constant("c", 1).Aggregate(frame.Count(), frame.RankCorrelation("x", "c")),
		"count,x_mean\n5,\n":                           pairs.Constant("p", 0).Aggregate(frame.Count(), frame.Mean("x").Weighted("p")),
		"n,power,value,none\n2,square,4,\n2,cube,8,\n": long.Head(2).Constant("none", nil),
	} {
		if written(got) != want {
			t.Errorf("got %q, want %q", written(got), want)
		}
	}
	// The ranks are 1, 2.5, 2.5, 4 and 1, 3, 2, 4.
	if got, _ := pairs.Aggregate(frame.RankCorrelation("x", "y")).Float("rank_correlation", 0); math.Abs(got-math.Sqrt(0.9)) > 1e-15 {
		t.Errorf("rank correlation %v", got)
	}
	var parts []string
	for label, part := range long.Split("power") {
		parts = append(parts, label, written(part.Select("value")))
	}
	if got := strings.Join(parts, " "); got != "square value\n4\n9\n cube value\n8\n27\n" {
		t.Errorf("split into %q", got)
	}
}

func TestCasesAndDistributionsRefuse(t *testing.T) {
	long := frame.Cases("n", []int{2, 3}, powers)
	signed := parse(t, "k,p\n1,1\n2.5,-1\n")
	var split *frame.Frame
	for _, split = range long.Split("m") {
		break
	}
	for want, got := range map[string]*frame.Frame{
		"with n = 7: no luck":        frame.Cases("n", []int{7}, func(int) (*frame.Frame, error) { return nil, errors.New("no luck") }),
		"with n = 8: the frame is":   frame.Cases("n", []int{8}, func(int) (*frame.Frame, error) { return nil, nil }),
		"no cases":                   frame.Cases("n", nil, powers),
		"1 label for 2 cases":        frame.Cases("n", []int{2, 3}, powers, "one"),
		"cases 1 and 3":              frame.Cases("n", []int{2, 3, 2}, powers),
		"need labels":                frame.Cases("n", [][]int{{1}}, func([]int) (*frame.Frame, error) { return long, nil }),
		"argument 3":                 frame.Record("a", 1, "b"),
		`cannot equal "2"`:           long.Where("n", "2"),
		"from 3 to 2":                long.Between("n", 3, 2),
		`no column "m"`:              split,
		"rows 1 and 3 both give":     long.Drop("n").Pivot("power", "value"),
		"one distribution at a time": long.AtLeast("n", "value"),
		`"p" holds -1`:               signed.AtLeast("k", "p"),
		"a weight must be":           signed.Aggregate(frame.Mean("k").Weighted("p")),
		"holds 2.5":                  signed.LogBins("k", 4, "k"),
		"no value in row 2":          parse(t, "k,p\n1,1\n2,\n").LogBins("k", 4, "p"),
		"at least one bin":           signed.LogBins("k", 0, "p"),
		"from 0 to 1":                signed.Aggregate(frame.Quantile("k", 99)),
		`"count" cannot be weighted`: signed.Aggregate(frame.Count().Weighted("p")),
		"the aggregation is empty":   signed.Aggregate(frame.Aggregation{}),
	} {
		if err := got.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A distribution of counts must summarise as the sample that it counts does.
func TestWeightedMatchesTheSample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.IntRange(0, 30), 2, 60).Draw(t, "values")
		level := rapid.Float64Range(0, 1).Draw(t, "level")
		sample, n := frame.New(frame.Ints("x", values)).Arrange(frame.Sort("x")), float64(len(values))
		counted := frame.New(frame.Ints("x", values)).GroupBy("x").Aggregate(frame.Count())
		of := func(f *frame.Frame, a frame.Aggregation) float64 {
			x, err := f.Aggregate(a.As("it")).Float("it", 0)
			if err != nil {
				t.Fatal(err)
			}
			return x
		}
		ordered, _ := sample.Float("x", max(0, int(math.Ceil(level*n*(1-1e-12)))-1))
		for name, pair := range map[string][2]float64{
			"mean":     {of(counted, frame.Mean("x").Weighted("count")), of(sample, frame.Mean("x"))},
			"std":      {of(counted, frame.Std("x").Weighted("count")), of(sample, frame.Std("x")) * math.Sqrt((n-1)/n)},
			"quantile": {of(counted, frame.Quantile("x", level).Weighted("count")), ordered},
			"tail":     {of(counted.AtLeast("x", "count"), frame.Max("at_least")), n},
		} {
			if !(math.Abs(pair[0]-pair[1]) < 1e-9) {
				t.Errorf("%s: %v, not %v", name, pair[0], pair[1])
			}
		}
	})
}

func TestLogBinsKeepAFlatDistributionFlat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		first, perDecade := rapid.IntRange(1, 120).Draw(t, "first"), rapid.IntRange(1, 30).Draw(t, "bins")
		values := make([]int, rapid.IntRange(1, 1100).Draw(t, "length"))
		for i := range values {
			values[i] = first + i
		}
		binned := frame.New(frame.Ints("k", values)).Constant("p", 0.25).LogBins("k", perDecade, "p")
		most := float64(perDecade)*math.Log10(float64(values[len(values)-1])/float64(first)) + 2
		if n := binned.Len(); n == 0 || float64(n) > most || binned.Where("p", 0.25).Len() != n {
			t.Errorf("%v", binned)
		}
	})
}
