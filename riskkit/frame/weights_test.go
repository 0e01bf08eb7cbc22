package frame_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

func TestIgnoringWeightsIsNoted(t *testing.T) {
	P := parse(t, "failures,count,probability,low\n0,0,0,0\n1,9,0.9,0.5\n2,1,0.1,0\n")
	renamed, mean := P.Select("failures", "probability").Rename("exact", "probability"), frame.Mean("failures")
	twice := frame.Concat(renamed.Constant("z", 2), renamed.Constant("z", 4))
	for want, got := range map[string]*frame.Frame{
		`frame.Expected("failures"), which gives 1.1`: P.Aggregate(mean),
		`.Weighted("probability"), which gives 1.`:    P.Aggregate(frame.Min("failures")),
		`.Weighted("exact"), which gives 1.1`:         renamed.Aggregate(mean),
		`add .Weighted("exact").`:                     twice.GroupBy("z").Aggregate(frame.Std("failures")),
		`"failures_sum" counts each row once`:         P.Between("failures", 1, 2).Aggregate(frame.Sum("failures")),
		`each figure for "failures"`:                  P.Describe(),
		`.Weighted("count"), which gives 1.1`:         P.Select("failures", "count").Aggregate(mean),
		`riskkit.SimulateMean`:                        P.Aggregate(frame.StdError("failures")),
		`add up to only 0.9`:                          P.Head(2).InnerJoin(P, "failures").Aggregate(mean.Weighted("probability_2")),
		`pools several distributions`:                 frame.Concat(P, P).Aggregate(frame.Expected("failures")),
	} {
		if notes := strings.Join(got.Notes(), " "); !strings.Contains(notes, want) {
			t.Errorf("want a note with %s, got %q", want, notes)
		}
	}
	banks := parse(t, "bank,failures,share\nA,3,0.5\nB,0,0.25\nC,1,0.25\n")
	for i, quiet := range []*frame.Frame{
		P.Aggregate(frame.Expected("failures"), frame.Max("failures"), frame.Sum("count"), frame.Sum("probability"), frame.Mean("low")),
		banks.Aggregate(mean), banks.Describe(), banks.Histogram("failures", 1),
	} {
		if quiet.Err() != nil || len(quiet.Notes()) > 0 {
			t.Errorf("case %d: %v", i, quiet)
		}
	}
}

// A sample and its histogram are the same distribution.
func TestHistogramKeepsTheSample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		sample := frame.New(frame.Ints("x", rapid.SliceOfN(rapid.IntRange(-20, 20), 1, 50).Draw(t, "x")))
		for _, a := range []frame.Aggregation{frame.Mean("x"), frame.Min("x"), frame.Max("x"), frame.ShareAtLeast("x", 3)} {
			want, _ := sample.Aggregate(a.As("y")).Float("y", 0)
			got, err := sample.Histogram("x", 1).Aggregate(a.Weighted("probability").As("y")).Float("y", 0)
			if err != nil || !(math.Abs(got-want) < 1e-12) {
				t.Fatalf("got %v, %v, want %v", got, err, want)
			}
		}
		if twice, once := written(sample.Histogram("x", 1).Histogram("x", 5).Drop("probability")), written(sample.Histogram("x", 5).Drop("probability")); twice != once {
			t.Fatalf("pooled twice:\n%s\nand once:\n%s", twice, once)
		}
	})
}

func TestImpossibleHistograms(t *testing.T) {
	f := frame.New(frame.Floats("x", []float64{0, 1}), frame.Floats("far", []float64{0, math.Inf(1)}))
	for i, got := range []*frame.Frame{
		f.Histogram("x", 0), f.Histogram("x", math.NaN()), f.Histogram("x", 1e-9), f.Histogram("far", 1), f.Head(0).Histogram("x", 1),
	} {
		if got.Err() == nil {
			t.Errorf("case %d gave %v", i, got)
		}
	}
}

func ExampleFrame_Histogram() {
	fmt.Println(frame.New(frame.Floats("loss", []float64{0.3, 0.31, math.NaN(), 0.59, 0.39})).Histogram("loss", 0.1))
	// Output:
	// loss  count  probability  centre
	//  0.3      3         0.75    0.35
	//  0.4      0            0    0.45
	//  0.5      1         0.25    0.55
}

func ExampleFrame_DeriveText() {
	banks := frame.New(frame.Texts("bank", []string{"Core 1", "Local 1", "Local 2", "Local 3"}), frame.Ints("failures", []int{9, 0, 1, 5}))
	tiers := banks.DeriveText("tier", func(r frame.Row) string { return strings.Fields(r.Text("bank"))[0] })
	fmt.Println(tiers.GroupBy("tier").Aggregate(frame.Median("failures"), frame.ShareAtLeast("failures", 5)).Tail(1))
	// Output:
	// tier   failures_median  failures_at_least_5
	// Local                1              0.33333
}

func ExampleFrame_InnerJoin() {
	result := func(failures int) *frame.Frame { return frame.Record("bank", "Oak", "failures", failures) }
	fmt.Println(result(3).InnerJoin(result(5), "bank").InnerJoin(result(8), "bank"))
	// Output:
	// bank  failures  failures_2  failures_3
	// Oak          3           5           8
	// Note: Where both tables had a column, the second one's is numbered: "failures_2".
	// Note: Where both tables had a column, the second one's is numbered: "failures_3".
}

func TestErrorsListEveryColumn(t *testing.T) {
	if err := parse(t, "a,b,c,d,e,f,g,h,wanted\n").Select("zzz").Err(); err == nil || !strings.Contains(err.Error(), `"wanted"`) {
		t.Error(err)
	}
}

func TestStackedCasesMentionProfitOnce(t *testing.T) {
	saves := func(bank string) (*frame.Frame, error) {
		return note.On(frame.Record("failures", 1), note.New(note.Profit, "It saves %s.", bank)).WithNotes("Kept."), nil
	}
	if notes := frame.Cases("bank", []string{"Oak", "Elm", "Ash"}, saves).Notes(); len(notes) != 2 || !strings.Contains(notes[0], "these cases") {
		t.Error(notes)
	}
	if notes := frame.Cases("bank", []string{"Oak"}, saves).Notes(); len(notes) != 2 || notes[0] != "It saves Oak." {
		t.Error(notes)
	}
}

// A program that names a column of its own must go on working when a result gains one of that name.
func TestNewColumnsDoNotClashWithAProgramsOwn(t *testing.T) {
	banks := parse(t, "creditors,debtors,degree\n1,2,2\n")
	cases := frame.Cases("degree", []int{8}, func(int) (*frame.Frame, error) { return banks, nil })
	for want, got := range map[string]*frame.Frame{
		"degree,debtors\n1,2\n0 notes":                        banks.Drop("degree").Rename("degree", "creditors"),
		"degree,debtors\n1,2\n1 notes":                        banks.Rename("degree", "creditors"),
		"creditors,degree\n1,2\n0 notes":                      banks.Rename("degree", "debtors"),
		"degree,creditors,debtors,degree_2\n8,1,2,2\n1 notes": cases,
	} {
		if text := fmt.Sprint(written(got), len(got.Notes()), " notes"); text != want {
			t.Errorf("got %q, want %q", text, want)
		}
	}
}
