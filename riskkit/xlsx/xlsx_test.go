package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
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

func TestLayoutAndAwkwardText(t *testing.T) {
	var columns []frame.Column
	for j := range 703 { // the last is column AAA
		columns = append(columns, frame.Ints(fmt.Sprint("c", j), []int{j}))
	}
	const name, text = `<P&L> "100%d"`, " two\r\nlines, with spaces at each end "
	wide := frame.New(columns...).Mutate(frame.Texts("c1", []string{text}))
	book, err := excelize.OpenReader(written(t, Sheet{name, wide}, Sheet{"empty", frame.New()}))
	if err != nil {
		t.Fatal(err)
	}
	for cell, want := range map[string]string{"B2": text, "Z2": "25", "AA1": "c26", "ZZ2": "701", "AAA2": "702"} {
		if got, err := book.GetCellValue(name, cell); got != want {
			t.Errorf("%s is %q, not %q: %v", cell, got, want, err)
		}
	}
	number, _ := book.GetCellStyle(name, "B1")
	style, _ := book.GetStyle(number)
	panes, _ := book.GetPanes(name)
	width, _ := book.GetColWidth(name, "B")
	if !style.Font.Bold || !panes.Freeze || panes.YSplit != 1 || width != float64(len(text)+2) {
		t.Errorf("the header has the font %+v and the panes %+v, and column B is %v wide", style.Font, panes, width)
	}
}

func TestAFullDiskIsAnError(t *testing.T) {
	sheet := Sheet{"a", frame.New(frame.Ints("n", make([]int, 20_000)))}
	content := written(t, sheet).Len()
	for _, room := range []int{0, content / 2, content - 1} {
		if err := Write(&disk{room}, sheet); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("with room for %d of %d bytes: %v", room, content, err)
		}
	}
}

type disk struct{ room int }

func (d *disk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestWhatAWorkbookCannotHoldLeavesNoFile(t *testing.T) {
	one := frame.Record("a", 1)
	for want, sheets := range map[string][]Sheet{
		"at least one": nil, "same name": {{"a", one}, {"A", one}}, `worksheet "a/b"`: {{"a/b", one}}, "no column": {{"a", one.Select("b")}},
		"1,048,575":                     {{"a", frame.New(frame.Ints("n", make([]int, excelize.TotalRows)))}},
		"from 1 to 31":                  {{strings.Repeat("x", 32), one}},
		"UTF-8":                         {{"a", frame.Record("a", "\xff")}},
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
