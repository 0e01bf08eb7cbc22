package roles

import (
	"fmt"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/read/cells"
)

// table makes a table from text in which | ends a row.
func table(text string) *cells.Table {
	var rows [][]string
	for line := range strings.SplitSeq(text, "|") {
		rows = append(rows, strings.Split(line, ","))
	}
	return cells.FromRows("t", rows...)
}

// summary gives the layout, the header's line, each role's column from 1, and the unit.
func summary(r *Reading, err error) string {
	if err != nil {
		return err.Error()
	}
	out := fmt.Sprintf("%s at %d:", r.Layout, r.Header.Line)
	for _, use := range append(r.Columns.Uses, r.Items.Uses...) {
		out += fmt.Sprintf(" %s=%d", use.Role.Name, use.Column+1)
	}
	if m := r.Matrix; m != nil {
		out += fmt.Sprint(" ", m.Labels, labels(m.Rows), labels(m.TotalColumns), m.Ignored)
	}
	return strings.TrimSpace(fmt.Sprint(out, " ", r.Unit.Scale, " ", r.Unit.Currency))
}

func TestReadings(t *testing.T) {
	holdings := func(t *cells.Table, c Choices) (*Reading, error) { return Entries(t, c, []*Role{Bank, Asset}, Amount) }
	scenarios := func(t *cells.Table, c Choices) (*Reading, error) { return Entries(t, c, []*Role{Scenario, Bank}, Loss) }
	for _, test := range []struct {
		read       func(*cells.Table, Choices) (*Reading, error)
		choices    Choices
		text, want string
	}{
		{Loans, Choices{}, "In EUR million|Weight,Targetid,Sourceid|1,A,B", "list at 2: lender=3 borrower=2 amount=1 1e+06 EUR"},
		{Loans, Choices{}, "from,to,type|A,B,Undirected", "list at 1: lender=1 borrower=2 direction=3 0"},
		{Loans, Choices{}, "lender,borrower,amount|,,$bn|A,B,1", "list at 1: lender=1 borrower=2 amount=3 1e+09 $"},
		{Loans, Choices{Columns: []Pair{{"lender", "2"}, {"borrower", "1"}}}, "1,2|2,3", "list at 0: lender=2 borrower=1 0"},
		{Loans, Choices{Rows: "lend"}, ",B,A,capital,Total|A,1,0,5,1|B,0,2,5,2", "matrix at 1: both[A B] [Total] [capital] 0"},
		{Sheets, Choices{}, "Country,Bank name,Retail,Equity,Own funds,Assets|DE,A,9,1,5,50", "list at 1: bank=2 capital=5 total_assets=6 0"},
		{Sheets, Choices{}, "bank,capital,external_assets,external_liabilities|A,1,3,2", "list at 1: bank=1 external_assets=3 external_liabilities=4 0"},
		{Sheets, Choices{Columns: []Pair{{"capital", "capital"}}}, "bank,capital,external_assets,external_liabilities|A,1,3,2", "list at 1: bank=1 capital=2 external_assets=3 0"},
		{Sheets, Choices{}, "bank,capital,liabilities|A,1,3", "list at 1: bank=1 capital=2 0"},
		{Sheets, Choices{}, "index,Equity,Total_assets,x|0,1,3,7|1,1,3,7", "list at 1: bank=1 capital=2 total_assets=3 0"},
		{Sheets, Choices{Items: "k"}, "bank,k,value|A,Staff,9|A,CET1,1", "long form at 1: bank=1 items=2 values=3 capital=2 0"},
		{Sheets, Choices{}, "1|2", "bare numbers at 0: 0"},
		{holdings, Choices{}, "asset,bank,amount|X,A,1", "list at 1: bank=2 asset=1 amount=3 0"},
		{holdings, Choices{}, "bank,capital,DE,Equity,Total|A,9,1,2,3", "wide form at 1: bank=1 amount=3 amount=4 0"},
		{scenarios, Choices{}, "bank,mild,severe|A,1,2", "wide form at 1: bank=1 external_asset_loss=2 external_asset_loss=3 0"},
	} {
		if got := summary(test.read(table(test.text), test.choices)); got != test.want {
			t.Errorf("%s: got %s, want %s", test.text, got, test.want)
		}
	}
}

func TestUnits(t *testing.T) {
	for text, want := range map[string]Unit{
		"amount (EUR m)": {1e6, "EUR", ""}, "capital_bn": {1e9, "", ""}, "TEUR": {1e3, "EUR", ""}, "assetsUsdMn": {1e6, "USD", ""}, "£'000": {1e3, "GBP", ""},
		"US dollars, millions": {1e6, "$", ""}, "Tier 1 capital": {}, "Bank B": {},
	} {
		if got := UnitOf(text); got.Scale != want.Scale || got.Currency != want.Currency {
			t.Errorf("%s: got %v", text, got)
		}
	}
	if got := titleUnit([]string{"Annex M, table K"}); got.Stated() {
		t.Errorf("a letter in a title was read as %v", got)
	}
	for text, want := range map[string]bool{"CET1 (ratio)": true, "capitalRatio": true, "equity_to_assets": true, "tier1_pct": true, "Corporation": false, "Share capital": false} {
		if IsRatio(text) != want {
			t.Errorf("IsRatio(%q) is not %v", text, want)
		}
	}
}

func TestDatesThatAreApart(t *testing.T) {
	for _, same := range []string{"2030", "2030Q3", "Q3 2030", "2030-H2", "2030-09", "2030M9", "30.09.2030", "9/30/2030", "09/03/2030", "20300930", "30 September 2030", "2030-09-01 00:00:00"} {
		if Apart([]string{same}, []string{"2030-09-30"}) || !Apart([]string{same}, []string{"2029Q3", "2031-01-31"}) {
			t.Errorf("%s is misplaced", same)
		}
	}
	for _, other := range []string{"2030Q2", "2030-H1", "2030-10", "31.05.2030", "Dec 2030", "20300630"} {
		if !Apart([]string{other}, []string{"2030Q3"}) {
			t.Errorf("%s is taken to be in the third quarter", other)
		}
	}
}
