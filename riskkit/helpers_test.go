package riskkit_test

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// tester is what both *testing.T and *rapid.T can do.
type tester interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func table(path ...string) *frame.Frame {
	return must(frame.LoadCSV(filepath.Join(append([]string{"testdata"}, path...)...)))
}

func rows(f *frame.Frame) (all []frame.Row) {
	f = f.Filter(func(r frame.Row) bool {
		all = append(all, r)
		return true
	})
	if f.Err() != nil || len(all) == 0 {
		panic("no rows to test: " + f.String())
	}
	return all
}

func paramsOf(r frame.Row) riskkit.Params {
	return riskkit.Params{ExternalRate: r.Float("external_rate"), InterbankRate: r.Float("interbank_rate"), Liquidity: r.Float("liquidity"), Leverage: r.Float("leverage")}
}

func text(csv string) riskkit.Source { return riskkit.Source{Reader: strings.NewReader(csv)} }

func loans(csv string) *riskkit.Network {
	return must(riskkit.ReadNetwork(text("lender,borrower,amount\n" + csv)))
}

func csvOf(f *frame.Frame) string {
	var out bytes.Buffer
	if err := f.WriteCSV(&out); err != nil {
		panic(err)
	}
	return out.String()
}

func floats(f *frame.Frame, column string) []float64 { return must(f.Floats(column)) }

func scalar(f *frame.Frame, column string) float64 { return must(f.Float(column, 0)) }

func within(t tester, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) && (!math.IsNaN(got) || !math.IsNaN(want)) {
		t.Errorf("%s = %v, want %v ± %.3g", what, got, want, tolerance)
	}
}

// agree compares to 1e-9 of max(1, value), the tolerance of the reference files.
func agree(t tester, what string, got, want []float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d values, want %d", what, len(got), len(want))
	}
	for i := range want {
		within(t, what, got[i], want[i], 1e-9*max(1, math.Abs(want[i])))
	}
}

func sameColumn(t tester, got, want *frame.Frame, column string) {
	t.Helper()
	if a, b := csvOf(got.Select(column)), csvOf(want.Select(column)); a != b {
		t.Errorf("got %q, want %q", a, b)
	}
}

func wantError(t tester, err error, parts ...string) {
	t.Helper()
	if err == nil {
		t.Fatalf("no error; want one with %q", parts)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") {
			t.Errorf("error %q is not one line with %q", err, part)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

// exposure finds a public data file, which is not part of the project.
func exposure(t *testing.T, path string) string {
	t.Helper()
	folder := os.Getenv("RISKKIT_EXPOSURES")
	if folder == "" {
		t.Skip("RISKKIT_EXPOSURES is not set")
	}
	return filepath.Join(folder, path)
}

func totalVariation(a, b []float64) (distance float64) {
	for i := range max(len(a), len(b)) {
		var x, y float64
		if i < len(a) {
			x = a[i]
		}
		if i < len(b) {
			y = b[i]
		}
		distance += math.Abs(x-y) / 2
	}
	return distance
}
