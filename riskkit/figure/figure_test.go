package figure_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func points(x, y []float64) *frame.Frame {
	return frame.New(frame.Floats("x", x), frame.Floats("y", y))
}

// coloured counts the pixels that are not a shade of grey, which only data can be.
func coloured(data []byte) (n int) {
	picture := must(png.Decode(bytes.NewReader(data)))
	for y := range picture.Bounds().Dy() {
		for x := range picture.Bounds().Dx() {
			if r, _, b, _ := picture.At(x, y).RGBA(); r != b {
				n++
			}
		}
	}
	return n
}

func TestLogAxesSurviveAnything(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, test := range map[string]struct {
		data    *frame.Frame
		visible bool
	}{
		"zeros": {points([]float64{0, 1, 2, 3}, []float64{1, 0, 0.1, 0.01}), true}, "one point": {points([]float64{5}, []float64{5}), true},
		"huge range": {points([]float64{1, 2, 3}, []float64{1, 1e-320, 1e200}), true},
		"no points":  {points(nil, nil), false}, "nothing to show": {points([]float64{-1, 1, nan, 2}, []float64{1, 0, 1, inf}), false},
	} {
		for _, style := range []func(*frame.Frame, string, string, string) figure.Series{figure.Line, figure.Dots, figure.Bars} {
			byHand := figure.Chart("x", "y", style(test.data, "x", "y", "")).LogX()
			byHand.Y.Scale = plot.LogScale{}
			for _, f := range []*figure.Figure{figure.Chart("x", "y", style(test.data, "x", "y", "").Errors("y")).LogX().LogY(), byHand} {
				if picture, err := f.PNG(); err != nil || coloured(picture) > 0 != test.visible {
					t.Errorf("%s: error %v, or the data are wrongly shown or hidden", name, err)
				}
			}
		}
	}
}

func TestEveryFigureInEveryFormat(t *testing.T) {
	ctx, p, er := t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(30, 3)
	net := must(riskkit.ReadNetwork(riskkit.Source{Reader: strings.NewReader("lender,borrower,amount\n<b>,=SUM(A1),1\nC\x01&,<b>,1\nD,D,0\n")}))
	cleared := must(riskkit.Clear(ctx, p, net, riskkit.Fail("=SUM(A1)")))
	grid := must(riskkit.CriticalMap(p, riskkit.VaryEvenly("external_rate", 1, 1.1, 9), riskkit.VaryEvenly("leverage", 0, 0.1, 9))) // one corner is infinite
	for name, build := range map[string]func() *figure.Figure{
		"distribution": func() *figure.Figure {
			return figure.Distribution(must(riskkit.Simulate(ctx, p, er, riskkit.Trials(50))), must(riskkit.MeanField(p, er.Law())))
		},
		"sweep": func() *figure.Figure {
			return figure.Panels(1, figure.Sweep(must(riskkit.Sweep(ctx, p, er, riskkit.Vary("leverage", 0.03), riskkit.Trials(1)))).Mark(0.03, "Λ"))
		},
		"heat map":      func() *figure.Figure { return figure.HeatMap(grid, "external_rate", "leverage", "critical_degree_1") },
		"named network": func() *figure.Figure { return figure.Network(net.Loans(), cleared) },
		"named cascade": func() *figure.Figure { return figure.Cascade(net.Loans(), cleared) },
		"named ranking": func() *figure.Figure { return figure.Ranking(must(riskkit.Stress(ctx, p, net)), "failures", 10) },
	} {
		if first := must(build().PNG()); coloured(first) == 0 || !bytes.Equal(first, must(build().PNG())) {
			t.Errorf("%s is blank, or differs between runs", name)
		}
		saved := map[string][]byte{}
		for format, magic := range map[string]string{".png": "\x89PNG", ".svg": "<?xml", ".pdf": "%PDF"} {
			path := filepath.Join(t.TempDir(), "figure"+format)
			if err := build().Save(path); err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			if saved[format] = must(os.ReadFile(path)); !bytes.HasPrefix(saved[format], []byte(magic)) {
				t.Errorf("%s is not %s", name, format)
			}
		}
		if text := svgText(t, saved[".svg"]); strings.HasPrefix(name, "named") && (!strings.Contains(text, "<b>") || !strings.Contains(text, "=SUM(A1)")) {
			t.Errorf("%s lacks the names as text: %q", name, text)
		}
	}
}

func svgText(t *testing.T, svg []byte) string {
	t.Helper()
	var text strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		}
		if err != nil {
			t.Fatal(err)
		}
		if data, ok := token.(xml.CharData); ok {
			text.Write(bytes.TrimSpace(data))
		}
	}
}

func TestErrors(t *testing.T) {
	data := points([]float64{1, 2}, []float64{1, 2})
	for want, f := range map[string]*figure.Figure{
		`no column "z"`:        figure.Panels(2, figure.Chart("", "", figure.Line(data, "x", "z", "")).LogY()),
		"one row for each":     figure.HeatMap(data, "x", "y", "y"),
		"cannot run from 0":    figure.Chart("", "").LogY().YRange(0, 1),
		`no column "bank"`:     figure.Network(data, data),
		"the frame is nil":     figure.Sweep(nil),
		"not .png, .svg or .p": figure.Chart("", ""),
	} {
		path := filepath.Join(t.TempDir(), "figure.gif")
		if err := f.Save(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(path); err == nil {
			t.Errorf("a file was left behind after %q", want)
		}
	}
}
