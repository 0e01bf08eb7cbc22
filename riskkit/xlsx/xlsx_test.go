package xlsx

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func written(t *testing.T, sheets ...Sheet) *bytes.Buffer {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, sheets...); err != nil {
		t.Fatal(err)
	}
	return &out
}

func TestNumbersAreNumbersAndNamesAreText(t *testing.T) {
	table := frame.FromRows([]string{"bank", "n", "x", "failed"}, [][]any{{"007", 3, 0.25, true}, {"=A1", nil, math.Inf(1), false}})
	sheets := []Sheet{{"first", frame.Record("a", 1)}, {"second", table}}
	content := written(t, sheets...)
	if !bytes.Equal(content.Bytes(), written(t, sheets...).Bytes()) {
		t.Error("the same tables gave other bytes")
	}
	book, err := excelize.OpenReader(content)
	if err != nil {
		t.Fatal(err)
	}
	for cell, want := range map[string]struct {
		value string
		kind  excelize.CellType
	}{
		"A2": {"007", excelize.CellTypeSharedString}, "A3": {"=A1", excelize.CellTypeSharedString}, "B2": {"3", excelize.CellTypeUnset}, "B3": {},
		"C2": {"0.25", excelize.CellTypeUnset}, "C3": {"+Inf", excelize.CellTypeSharedString}, "D2": {"1", excelize.CellTypeBool},
	} {
		value, _ := book.GetCellValue("second", cell, excelize.Options{RawCellValue: true})
		if kind, _ := book.GetCellType("second", cell); value != want.value || kind != want.kind {
			t.Errorf("%s is %q of type %v, want %v", cell, value, kind, want)
		}
	}
}

func TestLoansReadBack(t *testing.T) {
	loans := []riskkit.Loan{{Lender: "007", Borrower: "1.234", Amount: 1.234}, {Lender: "NA", Borrower: "𠮷田\n<&>", Amount: 1e21 / 3}, {Lender: "=A1", Borrower: "7", Amount: 1e-30 / 3}}
	want, _ := riskkit.FromLoans(loans)
	got, err := riskkit.ReadNetwork(riskkit.Source{Reader: written(t, Sheet{"loans", want.Loans()})})
	if err != nil || !slices.Equal(got.LoanList(), want.LoanList()) {
		t.Errorf("got %v, %v", got.LoanList(), err)
	}
}

func TestWhatAWorkbookCannotHoldLeavesNoFile(t *testing.T) {
	one := frame.Record("a", 1)
	for want, sheets := range map[string][]Sheet{
		"at least one": nil, "same name": {{"a", one}, {"A", one}}, `worksheet "a/b"`: {{"a/b", one}}, "no column": {{"a", one.Select("b")}},
		"1,048,575":                     {{"a", frame.New(frame.Ints("n", make([]int, excelize.TotalRows)))}},
		"control character":             {{"a", frame.Record("a", "\a")}},
		"row 2, column 1: a cell holds": {{"a", frame.Record("a", strings.Repeat("x", 40_000))}},
	} {
		path := filepath.Join(t.TempDir(), "out.xlsx")
		err := Save(path, sheets...)
		if _, missing := os.Stat(path); err == nil || missing == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
