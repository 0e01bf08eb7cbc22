package figure_test

import (
	"bytes"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
)

func samePicture(a, b *figure.Figure) bool { return bytes.Equal(must(a.PNG()), must(b.PNG())) }

// No call may be ignored, and none may run away.
func TestEachCallChangesAFigureOrIsAnError(t *testing.T) {
	net := must(riskkit.FromLinks([][2]string{{"A", "B"}, {"B", "C"}}))
	cleared := must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail("A")))
	data := points([]float64{0.2, 1, 9}, []float64{0.2, 1, 9})
	chart := func() *figure.Figure { return figure.Chart("", "", figure.Line(data, "x", "y", "")) }
	network := func() *figure.Figure { return figure.Network(net.Loans(), cleared) }
	calls := map[string]func(*figure.Figure) *figure.Figure{
		"LogX": (*figure.Figure).LogX, "LogY": (*figure.Figure).LogY, "SameY": (*figure.Figure).SameY,
		"XRange": func(f *figure.Figure) *figure.Figure { return f.XRange(0.3, 0.7) },
		"YRange": func(f *figure.Figure) *figure.Figure { return f.YRange(0.3, 0.7) },
		"Mark":   func(f *figure.Figure) *figure.Figure { return f.Mark(0.5, "here") },
		"Text":   func(f *figure.Figure) *figure.Figure { return f.Text(0.5, 0.5, "here") },
		"With":   func(f *figure.Figure) *figure.Figure { return f.With(figure.Dots(data, "x", "y", "")) },
	}
	const all = "LogX LogY SameY XRange YRange Mark Text With"
	for name, kind := range map[string]struct {
		build   func() *figure.Figure
		refuses string
	}{
		"chart":    {chart, "SameY"},
		"panels":   {func() *figure.Figure { return figure.Panels(3, chart(), chart().YRange(0.1, 20), network()) }, ""},
		"network":  {network, all},
		"networks": {func() *figure.Figure { return figure.Panels(1, network()) }, all},
		"cascade":  {func() *figure.Figure { return figure.Cascade(net.Loans(), cleared) }, "LogX LogY SameY YRange Mark Text With"},
		"ranking":  {func() *figure.Figure { return figure.Ranking(cleared, "loss", 3) }, "LogX LogY SameY"},
		"matrix":   {func() *figure.Figure { return figure.Matrix(net.Loans()) }, "LogX LogY SameY"},
	} {
		plain := drawn(t, kind.build())
		for call, apply := range calls {
			f := apply(kind.build())
			if err := f.Err(); (err != nil) != strings.Contains(kind.refuses, call) {
				t.Errorf("%s on a %s: %v", call, name, err)
			} else if err == nil && reflect.DeepEqual(drawn(t, f), plain) {
				t.Errorf("%s does nothing to a %s", call, name)
			}
		}
	}
}

func TestALogAxisNeedsOnlyARangeAboveZero(t *testing.T) {
	drawn(t, ranking("A").LogX().XRange(1, 1000)).writesOnce(t, "100")
	byHand := ranking("A")
	if byHand.X.Scale = (plot.LogScale{}); byHand.Err() == nil {
		t.Error("a ranking takes a log scale from 0")
	}
}

func TestSharedAxesStaySharedOnALogScale(t *testing.T) {
	panels := func() *figure.Figure {
		return figure.Facets(cases(), "model", 2, func(part *frame.Frame) *figure.Figure {
			return figure.Chart("", "", figure.Dots(part, "x", "y", ""))
		})
	}
	if !samePicture(panels().SameY().LogY(), panels().LogY().SameY()) {
		t.Error("the order of SameY and LogY matters")
	}
}

func TestALineOverUnsortedRowsIsNoScribble(t *testing.T) {
	line := func(f *frame.Frame) *figure.Figure { return figure.Chart("", "", figure.Line(f, "x", "y", "")) }
	if !samePicture(line(points([]float64{3, 1, 2}, []float64{9, 1, 4})), line(points([]float64{1, 2, 3}, []float64{1, 4, 9}))) {
		t.Error("the order of the rows shows")
	}
	twoCases := points([]float64{1, 2, 1, 2}, []float64{1, 2, 3, 4}).Mutate(frame.Texts("kind", []string{"a", "a", "b", "b"}))
	if text := strings.Join(drawn(t, line(twoCases)).texts, " "); !strings.Contains(text, `add .By("kind")`) {
		t.Errorf("the figure says %q", text)
	}
}
