package figure_test

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A record is what a figure writes, and the shapes that it fills.
type record struct {
	texts []string
	at    map[string]vg.Point
	fills map[color.Color][]vg.Path
}

func drawn(t *testing.T, f *figure.Figure) record {
	t.Helper()
	if err := f.Err(); err != nil {
		t.Fatal(err)
	}
	var canvas recorder.Canvas
	f.Draw(draw.NewCanvas(&canvas, f.Width, f.Height))
	r := record{at: map[string]vg.Point{}, fills: map[color.Color][]vg.Path{}}
	var colour color.Color
	for _, action := range canvas.Actions {
		switch a := action.(type) {
		case *recorder.SetColor:
			colour = a.Color
		case *recorder.Fill:
			r.fills[colour] = append(r.fills[colour], a.Path)
		case *recorder.FillString:
			r.texts, r.at[a.String] = append(r.texts, a.String), a.Point
		}
	}
	return r
}

func (r record) writesOnce(t *testing.T, wanted ...string) {
	t.Helper()
	for _, text := range wanted {
		if n := len(slices.DeleteFunc(slices.Clone(r.texts), func(s string) bool { return s != text })); n != 1 {
			t.Errorf("%q is written %d times in %q", text, n, r.texts)
		}
	}
}

var blue, vermilion = color.NRGBA{0x00, 0x72, 0xb2, 255}, color.NRGBA{0xd5, 0x5e, 0x00, 255}

func cases() *frame.Frame {
	return frame.New(frame.Texts("model", []string{"paper", "paper", "black-cox"}), frame.Floats("leverage", []float64{0.01, 0.03, 0.03}),
		frame.Floats("x", []float64{1, 2, 3}), frame.Floats("y", []float64{10, 25, 400}))
}

func TestAGroupKeepsItsColourInEveryPanel(t *testing.T) {
	f := figure.Facets(cases(), "model", 2, func(part *frame.Frame) *figure.Figure {
		return figure.Chart("", "", figure.Dots(part, "x", "y", "Simulation").By("leverage"))
	}).SameY()
	r := drawn(t, f)
	r.writesOnce(t, "The paper's model", "Black–Cox", "Λ = 0.01", "Λ = 0.03", "Simulation")
	if len(r.fills[blue]) != 1+1 || len(r.fills[vermilion]) != 2+1 { // the dots and a key
		t.Errorf("%d blue and %d vermilion shapes", len(r.fills[blue]), len(r.fills[vermilion]))
	}
	if n := strings.Count(strings.Join(r.texts, " "), "400"); n != 2 {
		t.Errorf("%d vertical axes reach 400", n)
	}
}

func TestGroupsThatRoundAlikeStayApart(t *testing.T) {
	near := points([]float64{1.00001, 1.00002}, []float64{1, 2})
	drawn(t, figure.Chart("", "", figure.Dots(near, "y", "y", "n = %v").By("x"))).writesOnce(t, "n = 1.00001", "n = 1.00002")
}

func TestPanelsKeepTheirOwnLegendsIfAColourMeansTwoThings(t *testing.T) {
	chart := func(label string) *figure.Figure { return figure.Chart("", "", figure.Line(cases(), "x", "y", label)) }
	f := figure.Panels(2, chart("One"), chart("Other"))
	if r := drawn(t, f); r.at["One"].X > f.Width/3 || r.at["Other"].X < 2*f.Width/3 {
		t.Errorf("the keys are at %v and %v", r.at["One"], r.at["Other"])
	}
}

func TestAnnotationsAreWrittenApart(t *testing.T) {
	f := figure.Chart("", "").XRange(0, 4).With(figure.Dots(cases(), "x", "y", "").Labelled("leverage"), figure.Curve(math.Exp, 0, 5, "exp")).
		Mark(2, "first").Mark(2.01, "second").Mark(99, "outside").MarkY(900, "limit").Shade(math.Inf(-1), 1, "calm").Text(3, 600, "note").Diagonal("equal").Caption("small print")
	r := drawn(t, f)
	r.writesOnce(t, "first", "second", "limit", "calm", "note", "equal", "0.01", "exp", "small print.")
	if gap := r.at["first"].Sub(r.at["second"]); math.Abs(float64(gap.X)) < 18 && math.Abs(float64(gap.Y)) < 9 || slices.Contains(r.texts, "outside") {
		t.Errorf("the labels are %v apart, in %q", gap, r.texts)
	}
	if f.X.Max != 4 || f.Y.Max < 900 {
		t.Errorf("the axes end at %v and %v", f.X.Max, f.Y.Max)
	}
}

func TestBarsAreAsLongAsTheirValues(t *testing.T) {
	table := frame.New(frame.Texts("model", []string{"eisenberg-noe"}), frame.Floats("own", []float64{1.5}), frame.Floats("losses", []float64{4.5}))
	ends := func(r record, colour color.Color) (from, to vg.Length) { // the key is drawn first
		return r.fills[colour][1][0].Pos.X, r.fills[colour][1][2].Pos.X
	}
	for stacked, f := range map[bool]*figure.Figure{false: figure.Compare(table, "model", "", "own", "losses"), true: figure.Stacked(table, "model", "", "own", "losses")} {
		r := drawn(t, f)
		r.writesOnce(t, "Eisenberg–Noe", "Own", "Interbank losses")
		a, b := ends(r, blue)
		c, d := ends(r, vermilion)
		if math.Abs(float64((d-c)/(b-a))-3) > 1e-9 || (c == b) != stacked || slices.Contains(r.texts, "4.5") == stacked {
			t.Errorf("stacked %v: bars from %v to %v and %v to %v, with %q", stacked, a, b, c, d, r.texts)
		}
	}
	drawn(t, figure.Chart("", "", figure.Bars(table, "model", "own", ""), figure.Bars(table, "model", "losses", ""))).writesOnce(t, "Eisenberg–Noe")
}

func TestHeatMapsShareOneScale(t *testing.T) {
	heat := func(column string, top float64) *figure.Figure {
		grid := points([]float64{0, 0, 1, 1}, []float64{0, 1, 0, 1}).Mutate(frame.Floats(column, []float64{1, 1, 1, top}))
		return figure.HeatMap(grid, "x", "y", column)
	}
	yellow := color.NRGBA{0xfd, 0xe7, 0x25, 255}
	f := figure.Panels(2, heat("critical_degree_1", 9), heat("critical_degree_2", 2))
	if n := len(drawn(t, f).fills[yellow]); n != 2 {
		t.Errorf("apart, %d cells have the top colour", n)
	}
	r := drawn(t, f.SameColours())
	if r.writesOnce(t, "Critical degree", "Critical degree k*₂"); len(r.fills[yellow]) != 1 {
		t.Errorf("together, %d cells have the top colour", len(r.fills[yellow]))
	}
}

func TestASmallNetworkShowsWhoLentWhatToWhom(t *testing.T) {
	net := must(riskkit.FromLoans([]riskkit.Loan{{Lender: "A", Borrower: "B", Amount: 7}, {Lender: "B", Borrower: "C", Amount: 2.5}}))
	cleared := must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail("A"))) // A owes nothing, so its fall costs nobody
	r := drawn(t, figure.Network(net.Loans(), cleared).Annotated("lent"))
	r.writesOnce(t, "Repaid in full", "Not repaid in full", "0")
	r = drawn(t, figure.Network(net.Loans(), nil))
	r.writesOnce(t, "7", "2.5")
	heads := r.fills[color.NRGBA{0xb4, 0xb4, 0xb4, 255}]
	if len(heads) != 2 || slices.Contains(r.texts, "Failed") {
		t.Fatalf("%d arrows, and %q", len(heads), r.texts)
	}
	if tip := heads[0][0].Pos.X; math.Abs(float64(tip-r.at["B"].X)) > math.Abs(float64(tip-r.at["A"].X)) {
		t.Error("the arrow points at the lender")
	}
}

func TestPaymentsAreWrittenWhereTheyFallShort(t *testing.T) {
	net, shock := must(riskkit.FromLinks([][2]string{{"A", "B"}})), riskkit.Fail("A")
	payments := must(riskkit.Payments(t.Context(), riskkit.Paper(), net, shock))
	f := figure.Network(payments, must(riskkit.Clear(t.Context(), riskkit.Paper(), net, shock))).Titled("Title").Subtitled("Subtitle")
	r := drawn(t, f)
	r.writesOnce(t, "paid 0", "paid 0.0988", "Title", "Subtitle") // B has only its cushion left
	if r.at["Subtitle"].Y >= r.at["Title"].Y {
		t.Errorf("the subtitle is at %v, and the title at %v", r.at["Subtitle"], r.at["Title"])
	}
}

func TestCrowdedCategoriesAreSlanted(t *testing.T) {
	for _, n := range []int{3, 30} {
		var banks []string
		for i := range n {
			banks = append(banks, fmt.Sprint("Bank ", i))
		}
		f := figure.Chart("", "", figure.Bars(frame.New(frame.Texts("bank", banks)).Constant("y", 1), "bank", "y", ""))
		if drawn(t, f); (f.X.Tick.Label.Rotation != 0) != (n == 30) {
			t.Errorf("%d names are turned by %v", n, f.X.Tick.Label.Rotation)
		}
	}
}

func TestLongNamesStayOnThePage(t *testing.T) {
	const name = "WWWWWWWWWWWWWWWWWWWWWWWWWW" // 208 points wide
	net := must(riskkit.FromLinks([][2]string{{name + "0", "1"}, {"1", name + "2"}}))
	f := figure.Cascade(net.Loans(), must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail(name+"0"))))
	if r := drawn(t, f); r.at[name+"0"].X <= 0 || r.at[name+"2"].X <= 0 || r.at[name+"2"].X+208 > f.Width {
		t.Errorf("the names start at %v and %v, on a page %v wide", r.at[name+"0"], r.at[name+"2"], f.Width)
	}
}

func TestMatrixHasLendersInRows(t *testing.T) {
	net := must(riskkit.FromLoans([]riskkit.Loan{{Lender: "A", Borrower: "B", Amount: 7}, {Lender: "C", Borrower: "A", Amount: 2}}))
	r := drawn(t, figure.Matrix(net.Loans()))
	large, small := r.fills[color.NRGBA{0xfd, 0xe7, 0x25, 255}][0][0].Pos, r.fills[color.NRGBA{0x44, 0x01, 0x54, 255}][0][0].Pos
	if large.Y <= small.Y || large.X <= small.X {
		t.Errorf("A's loan to B is at %v, and C's to A at %v", large, small)
	}
}

func ranking(banks ...string) *figure.Figure {
	return figure.Ranking(frame.New(frame.Texts("bank", banks), frame.Ints("failures", make([]int, len(banks)))), "failures", 5)
}

func TestNamesAreDrawnOrSaidToBeMissing(t *testing.T) {
	const long = "The Very Long Established Savings Bank of "
	drawn(t, ranking(long+"Oak", long+"Elm", "paper")).writesOnce(t, "The Very L…Oak", "The Very L…Elm", "paper")

	unknown := ranking("A\U0003fffd") // not assigned, so in no font
	if text := strings.Join(drawn(t, unknown).texts, " "); !strings.Contains(text, "A□") || !strings.Contains(text, "U+3FFFD") || !strings.Contains(unknown.String(), "U+3FFFD") {
		t.Errorf("the figure says %q", text)
	}
	for _, pair := range [][2]string{{"中国", "工商"}, {"بنك", "مصر"}} {
		one, other := ranking(pair[0]), ranking(pair[1])
		if one.Notes() == nil && slices.Equal(must(one.PNG()), must(other.PNG())) {
			t.Errorf("%s and %s look alike, and no note says why", pair[0], pair[1])
		}
	}
}

func TestModelsAreNamedAsTheyNameThemselves(t *testing.T) {
	for _, m := range riskkit.Models() {
		if got := names.Value(m.String()); got != m.Title() {
			t.Errorf("got %q, want %q", got, m.Title())
		}
	}
}

func TestMisuseIsAnError(t *testing.T) {
	chart := func(series ...figure.Series) *figure.Figure { return figure.Chart("", "", series...) }
	line := figure.Line(cases(), "x", "y", "")
	for want, f := range map[string]*figure.Figure{
		`no column "by"`:         chart(line.By("by")),
		`no column "text"`:       chart(line.Labelled("text")),
		`no column "facet"`:      figure.Facets(cases(), "facet", 1, func(*frame.Frame) *figure.Figure { return chart() }),
		"lay out 2 figures":      figure.Facets(cases(), "model", 1, func(*frame.Frame) *figure.Figure { return nil }),
		"both text and numbers":  chart(line, figure.Bars(cases(), "model", "y", "")),
		"a finite range":         chart(figure.Curve(math.Exp, 1, 1, "")),
		"cannot shade":           chart(line).Shade(2, 1, ""),
		"each have a colour bar": figure.Panels(1, chart(line)).SameColours(),
		"can be annotated":       chart(line).Annotated("x"),
		"and 0 columns":          figure.Compare(cases(), "model", ""),
		"the frame is nil":       figure.Matrix(nil),
	} {
		if err := f.Err(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func ExampleFacets() {
	grid, _ := riskkit.CriticalMap(riskkit.Paper(), riskkit.Vary("external_rate", 1.02, 1.05),
		riskkit.Vary("liquidity", 0.3, 0.5), riskkit.VaryEvenly("leverage", 0.01, 0.1, 10))
	fmt.Println(figure.Facets(grid, "external_rate", 2, func(part *frame.Frame) *figure.Figure {
		return figure.Chart(figure.Label("leverage"), "k*", figure.Line(part, "leverage", "critical_degree_1", "").By("liquidity"))
	}).SameY().Mark(0.03, "Basel III"))
	// Output: Figure: R = 1.02; R = 1.05
}
