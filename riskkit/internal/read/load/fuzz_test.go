package load

import (
	"math"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/model"
)

func FuzzNetwork(f *testing.F) {
	for _, content := range listForms(f) {
		f.Add(content, uint8(0))
	}
	for i, form := range matrixForms {
		f.Add(form.content, uint8(i))
	}
	f.Fuzz(func(t *testing.T, content string, settings uint8) {
		in := Input{Rows: "lend", Labels: []string{"", "", "", "", "both", "top", "left", "none"}[settings%8], Rectangular: settings&8 != 0}
		if settings >= 240 {
			in.Lender, in.Borrower, in.Amount = "2", "1", "3"
		}
		net, err := Network(from(content, in))
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f.csv") {
				t.Fatalf("the error %q does not name the file", err)
			}
			return
		}
		for i, name := range net.Names {
			if found, _ := net.Lookup(name); name == "" || !utf8.ValidString(name) || int(found) != i {
				t.Fatalf("the name %q is empty, invalid or repeated", name)
			}
		}
		for loan := range net.All() {
			if loan.Lender == loan.Borrower || !(loan.Amount > 0) || math.IsInf(loan.Amount, 0) {
				t.Fatalf("%v is no loan", loan)
			}
		}
	})
}

func FuzzBankTables(f *testing.F) {
	net, _ := Network(from("0,1\n2,0\n", Input{Rows: "lend"}))
	for _, content := range []string{
		"bank,capital,total_assets,volatility\n1,1,9,0.1\n2,1,,\n", "4.5,3\n", "name;liquid;illiquid;senior\n2;1,5;0;(1)\n1;1;1;1\n",
		",loss\n1,2\nTotal,2\n", "bank,lent,borrowed\n1,2,3\n", "bank,external_assets,external_liabilities,external_rate\n1,2,3,1\n2,0,0,\n",
	} {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		sheets, _ := ReadSheets(from(content, Input{}), net, model.Params{ExternalRate: 1, InterbankRate: 1})
		losses, _ := ReadLosses(from(content, Input{}), net)
		totals, err := ReadTotals(from(content, Input{}))
		amounts := losses.Amounts
		if err == nil {
			amounts = append(append(amounts, totals.Lent...), totals.Borrowed...)
		}
		for _, s := range sheets.Sheets {
			amounts = append(amounts, s.Liquid, s.Illiquid, math.Abs(s.Senior), s.Rate)
		}
		for _, amount := range amounts {
			if !(amount >= 0) || math.IsInf(amount, 0) {
				t.Fatalf("%v is no amount", amount)
			}
		}
	})
}

// Wherever a cell is a number both to us and to Go, the two must agree.
func FuzzNumeral(f *testing.F) {
	for _, cell := range []string{"1.234", "-1e-3", "(1,234.5)", "€ 1 000", "12,34,567", "0.100", "+5."} {
		f.Add(cell)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		n, ok := parseNumeral(cell)
		want, err := strconv.ParseFloat(cell, 64)
		if n.twoWay {
			n.value /= 1000
		}
		if ok && (math.IsNaN(n.value) || err == nil && want != 0 && n.value != want) {
			t.Fatalf("%q was read as %v", cell, n.value)
		}
	})
}
