package riskkit_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/show"
)

func TestSourcesCompareByValue(t *testing.T) {
	source := func(value string) riskkit.Source {
		return riskkit.File("f").Where("a", value).Column("bank", "b").Exclude("c")
	}
	if seen := map[riskkit.Source]bool{source(`"x`): true}; !seen[source(`"x`)] || seen[source("x")] {
		t.Error("equal sources differ, or different ones are equal")
	}
}

func TestSheetsAndLossesAreReadOnce(t *testing.T) {
	net, shock, sheets := loans("A,B,1\n"), riskkit.Losses(text("bank,loss\nA,1\n")), riskkit.Sheets(text("bank,capital,assets\nA,3,9\nB,3,9\n"))
	for range 2 {
		got := must(riskkit.Clear(t.Context(), riskkit.Paper(), net, shock, sheets, riskkit.Under(riskkit.EisenbergNoe())))
		within(t, "net worth", sum(got, "net_worth"), 5, 1e-12)
	}
	path := filepath.Join(t.TempDir(), "banks.csv")
	sheets = riskkit.Sheets(riskkit.File(path))
	for _, capital := range []float64{2, 2.5} {
		if err := os.WriteFile(path, fmt.Appendf(nil, "bank,capital\nA,%v\nB,0\n", capital), 0o600); err != nil {
			t.Fatal(err)
		}
		within(t, "capital after the file changed", sum(must(riskkit.Clear(t.Context(), riskkit.Paper(), net, shock, sheets)), "capital"), capital, 1e-12)
	}
}

// The volatility of equity is that of the external assets, times those assets over equity.
func TestEquityVolatility(t *testing.T) {
	net := loans("A,B,4\nB,C,3\nC,A,2\n")
	byAssets, byEquity := "bank,external_assets,external_liabilities,volatility\n", "bank,external_assets,external_liabilities,equity_volatility\n"
	for _, b := range []struct {
		name                               string
		assets, liabilities, equity, sigma float64
	}{{"A", 10, 9, 3, 0.9}, {"B", 8, 5, 2, 0.6}, {"C", 6, 4, 1, 1.5}} {
		row := fmt.Sprintf("%s,%v,%v,", b.name, b.assets, b.liabilities)
		byAssets, byEquity = byAssets+row+fmt.Sprintln(b.sigma*b.equity/b.assets), byEquity+row+fmt.Sprintln(b.sigma)
	}
	for _, model := range []riskkit.Model{riskkit.Merton(1), riskkit.BlackCox(0.4)} {
		values := func(sheets string) []float64 {
			return floats(must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Losses(text("bank,loss\nA,1\n")), riskkit.Sheets(text(sheets)), riskkit.Under(model))), "debt_value")
		}
		got, want := values(byEquity), values(byAssets)
		for i := range want {
			if within(t, "debt value", got[i], want[i], 1e-9); want[i] > 0.9999 {
				t.Errorf("a debt value of %v does not depend on the volatility", want[i])
			}
		}
	}
}

func ExampleSource_Where() {
	history := "year,lender,borrower,amount\n2021,Alder,Birch,240\n2022,Alder,Birch,120\n2022,Europe,Birch,500\n"
	source := riskkit.Source{Reader: strings.NewReader(history)}.Where("year", "2022").Exclude("Europe")
	net := show.Must(riskkit.ReadNetwork(source))
	fmt.Println(net, net.Notes())
	// Output: 2 banks with 1 loan [the input: left out "Europe", with 1 loan, of 500 in all.]
}

func ExampleInspect() {
	loans := riskkit.Source{Path: "loans.csv", Reader: strings.NewReader("creditor;debtor;rating;claims (EUR m)\nAlder;Birch;AA;12,5\n")}
	reading := show.Must(riskkit.Inspect(riskkit.Files{Loans: loans}))
	for _, row := range reading.Filter(func(r frame.Row) bool { return r.Text("subject") != "" }).Records()[1:] {
		fmt.Printf("%s %s: %s\n", row[1], row[2], row[3])
	}
	// Output:
	// column creditor: lender
	// column debtor: borrower
	// column rating: left out: no role has this name
	// column claims (EUR m): amount
	// total banks: 2
	// total loans: 1
	// total amount: 12.5
}
