package explore_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/frame"
)

// parabolas has y = a·x² for each a, and for x from 0 to n − 1.
func parabolas(n int, as ...float64) *frame.Frame {
	var rows [][]any
	for _, a := range as {
		for x := range n {
			rows = append(rows, []any{a, x, a * float64(x*x), fmt.Sprint("case ", a)})
		}
	}
	return frame.FromRows([]string{"a", "x", "y", "name"}, rows)
}

func lineOf(f *frame.Frame) *explore.Explorer {
	return explore.Chart("", "", explore.Line(f, "x", "y", ""))
}

func TestEachSettingHoldsItsOwnRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		// Values may be of any size, and may lie close together far from 0.
		unit, offset := math.Pow10(rapid.IntRange(-9, 9).Draw(t, "power")), rapid.SampledFrom([]float64{0, 1e6}).Draw(t, "offset")
		as := rapid.Permutation([]float64{-1, 0.1 + 0.2, 2, 7}).Draw(t, "order")
		f := parabolas(5, as...).Derive("y", func(r frame.Row) float64 { return unit * (offset + r.Float("y")/3) })
		rows := parseSpec(must(lineOf(f).Slider("a", "").Start("a", 0.3).VegaLite())).rows("series0")
		for level, a := range slices.Sorted(slices.Values(as)) {
			got := chosen(rows, []int{level})
			for x := range 5 {
				if want := unit * (offset + a*float64(x*x)/3); len(got) != 5 || got[x]["x"] != float64(x) || math.Abs(got[x]["y"]-want) > 5e-3*unit {
					t.Fatalf("a = %v, x = %d: %v, want %v", a, x, got, want)
				}
			}
		}
	})
}

func TestControlsSuitTheirValues(t *testing.T) {
	for want, e := range map[string]*explore.Explorer{
		`"input":"range","max":0.30001,"min":0.1,"name":"a ","step":0.1}`: lineOf(parabolas(3, 0.1, 0.2, 0.1+0.2)).Slider("a", ""),
		`"input":"select","labels":["1","2","4"]`:                         lineOf(parabolas(3, 4, 1, 2)).Slider("a", ""),
		`"input":"select","labels":["5"]`:                                 lineOf(parabolas(3, 5)).Slider("a", ""),
		`"input":"select","labels":["case 2","case 1"],"name":"Name "`:    lineOf(parabolas(3, 2, 1)).Slider("name", ""),
		`"labels":["1","1.0000001","9"]`:                                  lineOf(parabolas(3, 1, 1.0000001, 9)).Menu("a", ""),
	} {
		if text := string(must(e.VegaLite())); !strings.Contains(text, want) {
			t.Errorf("%s is not in %s", want, text)
		}
	}
}

func TestAxesSpanEverySettingAndLeaveOutWhatTheyCannotShow(t *testing.T) {
	f := parabolas(4, 1, 10)
	// y runs from 0 to 90, or from 1 on a log axis, and each end gets 5% more.
	if text := string(must(lineOf(f).Slider("a", "").VegaLite())); !strings.Contains(text, `"domain":[0,94.5]`) {
		t.Error(text)
	}
	text := must(lineOf(f).Slider("a", "").LogY().VegaLite())
	if want := fmt.Sprintf(`"domain":[%.5g,%.5g]`, math.Pow(90, -0.05), math.Pow(90, 1.05)); !strings.Contains(string(text), want) {
		t.Errorf("%s is not in %s", want, text)
	}
	if first := parseSpec(text).rows("series0")[0]; !math.IsNaN(first["y"]) {
		t.Errorf("a log axis keeps %v", first)
	}
}

func TestOddValuesStillDraw(t *testing.T) {
	for _, ys := range [][]float64{{}, {0}, {math.NaN(), math.NaN()}, {math.Inf(1), -1, 1e-320}, {1e299, -1e299}, {5, 5}} {
		f := frame.New(frame.Floats("x", ys), frame.Floats("y", ys))
		for _, log := range []bool{false, true} {
			e := explore.Chart("", "", explore.Dots(f, "x", "y", "").Errors("y"), explore.Bars(f.Head(1), "x", "y", ""))
			if log {
				e.LogX().LogY()
			}
			checkTravels(t, must(e.VegaLite()))
		}
	}
}

func TestTableStacksTheFrames(t *testing.T) {
	f, fixed := parabolas(2, 3).Drop("name"), frame.Record("x", 1, "level", 0.5)
	e := explore.Chart("", "", explore.Line(f, "x", "y", "Curve"), explore.Dots(f, "x", "y", ""), explore.Dots(fixed, "x", "level", ""))
	var got strings.Builder
	must(0, e.Table().WriteCSV(&got))
	if want := "series,a,x,y,level\nCurve,3,0,0,\nCurve,3,1,3,\nlevel,,1,,0.5\n"; got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestTooMuchDataNamesTheSliderToThin(t *testing.T) {
	chart := func(count int) *explore.Explorer {
		grid := must(riskkit.CriticalMap(riskkit.Paper(), riskkit.VaryEvenly("liquidity", 0.1, 0.8, count), riskkit.VaryEvenly("leverage", 0.01, 0.1, 100)))
		return explore.Chart("", "", explore.Line(grid, "leverage", "critical_degree_1", "")).Slider("liquidity", "")
	}
	var size float64
	var keep int
	err := chart(600).Err()
	if _, scanErr := fmt.Sscanf(fmt.Sprint(err), `the explorer would hold about %f MB of data, and the limit is 1 MB: thin the slider for "liquidity", which has 600 values, to %d or fewer`, &size, &keep); scanErr != nil {
		t.Fatal(err)
	}
	if text, err := chart(keep).VegaLite(); err != nil || len(text) < 800_000 {
		t.Errorf("the advice to keep %d gives %d bytes and %v", keep, len(text), err)
	}
}

func TestMistakesInChartsAreNamed(t *testing.T) {
	f, p := parabolas(3, 1, 2), riskkit.Paper()
	gaps := f.Mutate(frame.Ints("a", make([]int, 6)).MissingWhere(func(row int) bool { return row == 1 }))
	for want, e := range map[string]*explore.Explorer{
		"the explorer is empty": nil,
		"explorer is empty":     new(explore.Explorer).Slider("a", ""),
		"has no series":         explore.Chart("", ""),
		"a series is empty":     explore.Chart("", "", explore.Series{}),
		`"why"`:                 explore.Chart("", "", explore.Line(f, "x", "why", "")),
		`"name" is text`:        explore.Chart("", "", explore.Line(f, "x", "y", "").Errors("name")),
		`no series has a column "nmae" (the neare`:  lineOf(f).Menu("nmae", ""),
		`no series has a column "tip"`:              lineOf(f).Tooltip("tip"),
		`they differ in "a", so give that column`:   lineOf(f),
		"remove the repeated row":                   lineOf(parabolas(3, 1, 1)).Slider("a", ""),
		"already has a control":                     lineOf(f).Slider("a", "").Menu("a", ""),
		`at "1.5": its values are "1", "2"`:         lineOf(f).Slider("a", "").Start("a", 1.5),
		"no slider or menu so far":                  lineOf(f).Start("a", 1).Slider("a", ""),
		`column "a" has 1 missing value`:            lineOf(gaps).Slider("a", ""),
		`column "a" has no rows`:                    lineOf(f.Head(0)).Slider("a", ""),
		"cannot run from 0 to 1":                    lineOf(f).YRange(0, 1).LogY(),
		"cannot run from 2 to 1":                    lineOf(f).XRange(2, 1),
		"too many for 8 colours":                    explore.Chart("", "", explore.Dots(parabolas(9, 1), "x", "y", "").By("x")),
		"cannot be negative":                        explore.Chart("", "", explore.Dots(f, "x", "y", "").Colour(-1)),
		"cannot share an axis":                      explore.Chart("", "", explore.Dots(f, "x", "y", ""), explore.Dots(f, "name", "y", "")),
		"cannot be logarithmic":                     explore.Chart("", "", explore.Dots(f, "name", "y", "")).LogX(),
		"numbers in one frame and text in another":  explore.Chart("", "", explore.Dots(f, "x", "y", ""), explore.Dots(f.Drop("a").Rename("a", "name"), "x", "y", "")).Menu("a", ""),
		"LogY is only for an explorer made by Char": explore.BalanceSheet(p, explore.RatioSheet(p, 1, 1)).LogY(),
	} {
		checkRefuses(t, e, want)
	}
}
