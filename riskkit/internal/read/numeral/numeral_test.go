package numeral

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/seeded"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func read(cell, decimal string) (value float64, err error) {
	n := NewReader(&cells.Table{Separator: "semicolon"}, decimal)
	if err = n.Read(cell, cells.Untyped, cells.Place{}, &value); err == nil {
		err = n.Finish()
	}
	return value, err
}

func TestNotations(t *testing.T) {
	for cell, want := range map[string]float64{
		"1 234,5": 1234.5, "12,34,567.5": 1234567.5, "１，２３４．５": 1234.5, "－３": -3, "(2)": -2, "2-": -2, "–2": -2, "€ 1 000": 1000, ".5": 0.5, "1e3": 1000, "0e0": 0,
	} {
		if got, err := read(cell, ""); got != want || err != nil {
			t.Errorf("%q: got %v, %v", cell, got, err)
		}
	}
	for _, cell := range []string{"", "1e", "1e1_0", "0x10", "Inf", "1.2.3", "2024-05-07", "5%", "1e999", "1e-999", "1.234", "--1", "-1-"} {
		if got, err := read(cell, ""); err == nil {
			t.Errorf("%q was read as %v", cell, got)
		}
	}
}

func TestEveryDigitCounts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		cell := rapid.StringMatching(`[0-9]{1,12}(\.[0-9]{0,12})?(e-?[0-9])?`).Draw(t, "cell")
		want, _ := strconv.ParseFloat(cell, 64)
		if got, err := read(cell, "point"); got != want || err != nil {
			t.Fatalf("%q was read as %v, %v", cell, got, err)
		}
	})
}

// Wherever a cell is a number both to us and to Go, the two must agree.
func FuzzNumeral(f *testing.F) {
	for _, cell := range []string{"1.234", "-1e-3", "(1,234.5)", "€ 1 000", "12,34,567", "0.100", "+5.", "１２"} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		got, ok := Guess(cell)
		want, err := strconv.ParseFloat(cell, 64)
		if ok != Is(cell) || ok && (math.IsNaN(got) || err == nil && want != 0 && got != want) {
			t.Fatalf("%q was read as %v", cell, got)
		}
	})
}
