package frame_test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func parse(t *testing.T, csv string) *frame.Frame {
	t.Helper()
	f, err := frame.ReadCSV(strings.NewReader(csv))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func written(f *frame.Frame) string {
	var out bytes.Buffer
	if err := f.WriteCSV(&out); err != nil {
		return "error: " + err.Error()
	}
	return out.String()
}

func TestVerbs(t *testing.T) {
	f := parse(t, "bank,zone,amount\nA,n,2\nB,s,\nC,n,0.5\nD,,4\n")
	zones := parse(t, "zone,head\nn,x\nw,y\n,z\nn,v\n")
	for want, got := range map[string]*frame.Frame{
		"amount,name\n2,A\n":      f.Select("amount", "bank").Rename("name", "bank").Head(1),
		"bank\nD\nA\nC\nB\n":      f.Arrange(frame.RevSort("amount")).Drop("zone", "amount"),
		"bank\nC\nA\nB\nD\n":      f.Arrange(frame.Sort("zone"), frame.Sort("amount")).Select("bank"),
		"bank,amount\nA,4\nD,8\n": f.Filter(func(r frame.Row) bool { return r.Float("amount") > 1 }).Derive("amount", func(r frame.Row) float64 { return 2 * r.Float("amount") }).Drop("zone"),
		"zone,count,amount_sum,m\nn,2,2.5,1.25\ns,1,0,\n,1,4,4\n":           f.GroupBy("zone").Aggregate(frame.Count(), frame.Sum("amount"), frame.Mean("amount").As("m")),
		"amount_min,amount_max\n0.5,4\n":                                    f.GroupBy().Aggregate(frame.Min("amount"), frame.Max("amount")),
		"bank,head\nA,x\nA,v\nC,x\nC,v\n":                                   f.InnerJoin(zones, "zone").Select("bank", "head"),
		"bank,head\nA,x\nB,\nC,x\nD,\n":                                     f.LeftJoin(zones.Head(3), "zone").Select("bank", "head"),
		"bank,zone\nA,n\nC,n\n,w\n,\n":                                      f.RightJoin(zones.Head(3), "zone").Select("bank", "zone"),
		"bank,zone\nA,n\nB,s\nC,n\nD,\n,w\n":                                f.OuterJoin(zones.Head(2), "zone").Select("bank", "zone"),
		"x,y\n1,true\n2.5,\n":                                               frame.Concat(parse(t, "x,y\n1,true\n"), parse(t, "y,x\n,2.5\n")),
		"column,count,mean,std,min,q25,median,q75,max\nx,3,3,2,1,2,3,4,5\n": parse(t, "x,y\n1,a\n5,b\n,c\n3,d\n").Describe(),
	} {
		if written(got) != want {
			t.Errorf("got %q, want %q", written(got), want)
		}
	}
	for want, got := range map[string]*frame.Frame{
		`nearest name is "amount"`: f.Select("amont").Head(1).Arrange(frame.Sort("x")),
		`"bank" is text`:           f.Filter(func(r frame.Row) bool { return r.Float("bank") > 0 }),
		`two columns are named`:    f.Select("bank", "bank"),
		`has 1 value but`:          f.Mutate(frame.Ints("n", []int{1})),
		`row 2`:                    frame.FromRows([]string{"x"}, [][]any{{1}, {"a"}}),
		`is nil`:                   (*frame.Frame)(nil).LeftJoin(f, "bank"),
	} {
		if !strings.Contains(written(got), want) || got.Err() == nil {
			t.Errorf("got %q, want an error with %q", written(got), want)
		}
	}
}

func TestColumnsAreImmutable(t *testing.T) {
	values := []float64{1}
	f := frame.New(frame.Floats("x", values))
	out, _ := f.Floats("x")
	values[0], out[0] = 2, 3
	if got := written(f); got != "x\n1\n" {
		t.Errorf("got %q", got)
	}
}

// exact tells apart every value, such as 0 and −0, or 7 and "7".
func exact(f *frame.Frame) string { return fmt.Sprintf("%#v %#v", f.Names(), f.Maps()) }

func TestCSVRoundTrip(t *testing.T) {
	texts := rapid.OneOf(rapid.String(), rapid.StringOf(rapid.RuneFrom([]rune("'\"=+-@ \t\r\n,;01.e\ufeff"))),
		rapid.SampledFrom([]string{"007", "NA", "NaN", "Inf", "true", "1e5", "=SUM(A1)", "'=x", ""}))
	floats := rapid.OneOf(rapid.Float64(), rapid.Map(rapid.Uint64(), math.Float64frombits), rapid.SampledFrom([]float64{math.Inf(-1), math.Inf(1), math.Copysign(0, -1), 5e-324}))
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 6).Draw(t, "rows")
		var columns []frame.Column
		var wholeFloats []frame.CSVOption
		for _, name := range rapid.SliceOfNDistinct(texts, 1, 4, rapid.ID).Draw(t, "names") {
			var c frame.Column
			switch frame.Kind(rapid.IntRange(0, 3).Draw(t, "kind")) {
			case frame.Text:
				c = frame.Texts(name, rapid.SliceOfN(texts, n, n).Draw(t, "texts"))
			case frame.Int:
				c = frame.Ints(name, rapid.SliceOfN(rapid.Int(), n, n).Draw(t, "ints"))
			case frame.Float:
				c, wholeFloats = frame.Floats(name, rapid.SliceOfN(floats, n, n).Draw(t, "floats")), append(wholeFloats, frame.WithKind(name, frame.Float))
			case frame.Bool:
				c = frame.Bools(name, rapid.SliceOfN(rapid.Bool(), n, n).Draw(t, "bools"))
			}
			columns = append(columns, c.MissingWhere(func(int) bool { return rapid.IntRange(0, 4).Draw(t, "missing") == 4 }))
		}
		f := frame.New(columns...)
		back, err := frame.ReadCSV(strings.NewReader(written(f)), wholeFloats...)
		if err != nil || exact(back) != exact(f) {
			t.Fatalf("%q came back as %s, not %s (%v)", written(f), exact(back), exact(f), err)
		}
		if back, err = frame.ReadCSV(strings.NewReader(written(f))); err != nil || written(back) != written(f) {
			t.Fatalf("without kinds, %q came back as %q (%v)", written(f), written(back), err)
		}
	})
}

func FuzzReadCSV(f *testing.F) {
	f.Add("a,b\n1,\"x\"\"\"\r\n2.5,'=1\n,true\n")
	f.Add("\ufeff\"007\"\n\n-0\n1e400\n")
	f.Fuzz(func(t *testing.T, csv string) {
		first, err := frame.ReadCSV(strings.NewReader(csv))
		if err != nil || len(csv) > 60_000 { // a guard could push a cell over the limit
			return
		}
		second, err := frame.ReadCSV(strings.NewReader(written(first)))
		if err != nil || written(second) != written(first) {
			t.Fatalf("%q, then %q (%v)", written(first), written(second), err)
		}
	})
}

func TestNamesStayText(t *testing.T) {
	f := frame.New(frame.Texts("<i>", []string{"=SUM(A1)", "<b>", "007", "-5"}), frame.Floats("x", []float64{-5, 1e-9, 0.1, 1e6}))
	if got, want := written(f), "<i>,x\n'=SUM(A1),-5\n<b>,1e-09\n\"007\",0.1\n'-5,1000000\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	html := f.WithNotes("<script>").HTML(2)
	for _, want := range []string{"&lt;b&gt;", "&lt;i&gt;", "&lt;script&gt;", "2 more of 4 rows"} {
		if !strings.Contains(html, want) {
			t.Errorf("no %q in %s", want, html)
		}
	}
}

func TestReadErrors(t *testing.T) {
	for csv, want := range map[string]string{
		"": "empty", "a,b\n1\n": "line 2 has 1 cell", "a\n\"x\ny": "line 2, column 1: a quote is never closed",
		"a,a\n": "two columns", "a\n\xe9\n": "not UTF-8", "a\n\"x\"y\n": "closing quote",
	} {
		if _, err := frame.ReadCSV(strings.NewReader(csv)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", csv, err, want)
		}
	}
}

// foreign has the methods of another library's dataframe.
type foreign struct {
	names []string
	rows  []map[string]any
}

func (f foreign) Names() []string        { return f.names }
func (f foreign) Maps() []map[string]any { return f.rows }

func TestForeignTables(t *testing.T) {
	f := frame.From(foreign{[]string{"bank", "p"}, []map[string]any{{"bank": "007", "p": 1.2345678912345e-9}, {"bank": "B", "p": nil}}})
	if diff := cmp.Diff([][]string{{"bank", "p"}, {"007", "1.2345678912345e-09"}, {"B", "NaN"}}, f.Records()); diff != "" {
		t.Error(diff)
	}
	if frame.From(foreign{}).Err() == nil {
		t.Error("a table that lost its columns to an error passed as empty")
	}
}

func ExampleFrame_GroupBy() {
	loans := frame.New(frame.Texts("lender", []string{"A", "B", "A"}), frame.Floats("amount", []float64{1, 5, 2.5}))
	fmt.Println(loans.GroupBy("lender").Aggregate(frame.Sum("amount").As("lent")).Arrange(frame.RevSort("lent")))
	// Output:
	// lender  lent
	// B          5
	// A        3.5
}
