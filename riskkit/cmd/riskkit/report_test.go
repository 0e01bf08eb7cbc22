package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestReport(t *testing.T) {
	const sales = " --holdings ../../../data/synthetic/holdings.csv --markets ../../../data/synthetic/markets.csv --leverage-floor 0.02"
	for line, want := range map[string]string{
		"report --loans - --title Mine":                                     "<h1>Mine</h1>",
		"report --loans - --workers 2 --model=cascade --workers=1 --ranked": "<pre>riskkit report --loans - --model=cascade --ranked</pre>",
		"report --exposure-cap 0.25" + files:                                "What the cap does.",
		"report --target-failures 3" + files:                                "more than 3 other banks failed",
		"report --model eisenberg-noe" + files + sales:                      "loans and holdings together",
	} {
		if status, stdout, stderr := call(t.Context(), line, tiny); status != 0 || !strings.Contains(stdout, want) {
			t.Errorf("%s: status %d, %s; the page lacks %s", line, status, stderr, want)
		}
	}
	out := filepath.Join(t.TempDir(), "report.html")
	for line, want := range map[string]string{
		"report":                         "give --loans FILE, or each bank's totals",
		"report --loans - --samples 100": "--samples does not apply with --loans",
		"report --banks -":               "standard input",
	} {
		status, _, stderr := call(t.Context(), line+" --out "+out, tiny)
		if _, err := os.Stat(out); status == 0 || !strings.Contains(stderr, want) || err == nil {
			t.Errorf("%s: status %d, %s; a file was written: %v", line, status, stderr, err == nil)
		}
	}
}

func TestReportAsAWorkbook(t *testing.T) {
	out := filepath.Join(t.TempDir(), "report.xlsx")
	if status, _, stderr := call(t.Context(), "report --out "+out+files, ""); status != 0 || strings.Contains(stderr, "despite") {
		t.Fatal(stderr)
	}
	book, err := excelize.OpenFile(out)
	if err != nil {
		t.Fatal(err)
	}
	worst, _ := book.GetCellValue("ranking", "A2")
	if kind, _ := book.GetCellType("ranking", "B2"); book.GetSheetName(0) != "findings" || worst != "Core 4" || kind == excelize.CellTypeInlineString {
		t.Errorf("the worksheets are %q, and the worst bank is %q", book.GetSheetList(), worst)
	}
}

func TestConvertGoesToGraphMLAndBack(t *testing.T) {
	out := filepath.Join(t.TempDir(), "net.GraphML")
	if status, _, stderr := call(t.Context(), "convert --loans - --out "+out, tiny); status != 0 {
		t.Fatal(stderr)
	}
	if saved, _ := os.ReadFile(out); !strings.Contains(string(saved), `<edge source="B" target="C">`) {
		t.Errorf("wrote %s", saved)
	}
	if _, stdout, stderr := call(t.Context(), "convert --loans "+out, ""); stdout != tiny {
		t.Errorf("got %q, %s", stdout, stderr)
	}
}
