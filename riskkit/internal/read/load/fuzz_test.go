package load

import (
	"math"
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
		in := choices{Rows: "lend", Labels: []string{"", "", "", "", "both", "top", "left", "none"}[settings%8], Rectangular: settings&8 != 0}
		if settings >= 240 {
			in.Columns = columns("2", "1", "3").Columns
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
	net, _ := Network(from("0,1\n2,0\n", choices{Rows: "lend"}))
	for _, content := range []string{
		"bank,capital,total_assets,volatility\n1,1,9,0.1\n2,1,,\n", "4.5,3\n", "name;liquid;illiquid;senior\n2;1,5;0;(1)\n1;1;1;1\n",
		",loss\n1,2\nTotal,2\n", "bank,lent,borrowed\n1,2,3\n", "bank,external_assets,external_liabilities,external_rate\n1,2,3,1\n2,0,0,\n",
	} {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		sheets, _ := readSheets(from(content, choices{}), net, model.Params{ExternalRate: 1, InterbankRate: 1})
		losses, _ := readLosses(from(content, choices{}), net)
		totals, err := ReadTotals(from(content, choices{}))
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
