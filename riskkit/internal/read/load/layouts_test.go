package load

import (
	"fmt"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/model"
)

// given makes choices from pairs of a role and a column.
func given(pairs ...string) (c choices) {
	for i := 0; i < len(pairs); i += 2 {
		c.Columns = append(c.Columns, roles.Pair{Name: pairs[i], Value: pairs[i+1]})
	}
	return c
}

// sheetsOf gives the capital and assets of each bank of a small network, and then the notes or the error. In the text, | ends a row.
func sheetsOf(text string, c choices) string {
	net, _ := Network(from("date,lender,borrower,amount\n2030-09-30,A,B,10\n2030-09-30,B,C,4\n", choices{}))
	sheets, err := readSheets(from(strings.ReplaceAll(text, "|", "\n"), c), net, model.Params{ExternalRate: 1, InterbankRate: 1, Liquidity: 0.5})
	out := ""
	for i, s := range sheets.Sheets {
		out += fmt.Sprintf("%s %v %v; ", sheets.Net.Names[i], s.Capital(), s.Assets())
	}
	return out + strings.Join(sheets.Notes.In(note.Flags), " ") + said(err) + "|"
}

func TestLayoutsOfBalanceSheets(t *testing.T) {
	const want = "A 3 60; B 2 45; C 1 15; "
	for text, c := range map[string]choices{
		"bank,Equity,,Assets,Liabilities and equity|,Shares,Reserves,Total,Total|A,1,2,60,60|B,1,1,45,45|C,1,0,15,15": {},
		"EUR m,A,B,C|Country,DE,FR,IT|CET1,3,2,1|CET1 ratio,12%,13%,14%|Total assets,60,45,15":                        {},
		"bank,Assets,,Equity|,Loans,Bonds,|A,40,20,3|B,30,15,2|C,10,5,1":                                              {},
		",Assets,,Capital,|bank,Interbank,Total,Ratio,CET1|A,10,60,5,3|B,4,45,4,2|C,0,15,6,1":                         {},
		",Interbank,Total,|bank,assets,assets,capital|A,10,60,3|B,4,45,2|C,0,15,1":                                    {},
		"bank,CET1,,Total|,Amount,%,assets|A,3,5,60|B,2,4,45|C,1,6,15":                                                {},
		",Assets,Assets,Equity|,Loans,Bonds,Total|bank,,,|A,40,20,3|B,30,15,2|C,10,5,1":                               {},
		"bank,Capital,,Assets,|,2029,2030,2029,2030|A,9,3,90,60|B,9,2,90,45|C,9,1,90,15":                              given("capital", "Capital (2030)", "total_assets", "Assets (2030)"),
		",Synthetic data,|bank,capital,assets|A,3,60|B,2,45|C,1,15":                                                   {},
		"item,A,B,C|capital,3,2,1|total_assets,60,45,15":                                                              {},
		"Title|,A,B,C,Total|Assets,,,,|Cash,1,1,1,3|Total assets,60,45,15,120|Equity,3,2,1,6":                         {},
		"code,item,A,B,C|x1,Polster,3,2,1|x2,Summe,60,45,15":                                                          given("capital", "Polster", "total_assets", "Summe", "bank", "item"),
		"bank,capital,assets,,|A,3,60,,0.05|B,2,45,,0.04|C,1,15,,0.07|,,,,check":                                      {},
		"bank,capital,assets,|A,3,60,0.05|B,2,45,|C,1,15,":                                                            {},
		"bank,capital,assets|A,3,60,,ok|B,2,45|C,1,15":                                                                {},
		"A,3,60|B,2,45|C,1,15":                              given("capital", "2", "total_assets", "3"),
		"D,n.a.,9|A,3,60|B,2,45|C,1,15":                     {Columns: given("bank", "1", "capital", "2", "total_assets", "3").Columns, Missing: "drop"},
		"name,2029,2030|A,3,60|B,2,45|C,1,15":               given("capital", "2", "total_assets", "3"),
		"bank,\"Own\nfunds x\",assets|A,3,60|B,2,45|C,1,15": given("capital", `Own\nfunds x`),
		"bank,minimum_capital,CET1,RWA,assets,haircut|A,1,3,x,60,45|B,1,2,20,45,0.1|C,1,1,-5,15,nothing": {},
	} {
		if got := sheetsOf(text, c); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func TestMeaningsOfBalanceSheets(t *testing.T) {
	for text, want := range map[string]string{
		"bank,date,capital,assets|A,2030Q3,3,60|B,2030Q3,2,45|C,2030Q3,1,15":       "15; |",
		"bank,date,capital,assets|A,Jun 2030,3,60|B,Jun 2030,2,45|C,Jun 2030,1,15": `its figures are of "Jun 2030", but the loans are of "2030-09-30"`,
		"As of 31.12.2029|bank,capital,assets|A,3,60|B,2,45|C,1,15":                `its figures are of "31.12.2029"`,
		"bank,capital 2030,assets 2029|A,3,60|B,2,45|C,1,15":                       "columns of different dates",
		"bank,capital,assets,total_liabilities|A,3,60,57|B,2,45,25|C,1,15,14":      `does not agree with the loans and the other figures for "B";`,
		"bank,CET1,assets,total_liabilities|A,3,60,55|B,2,45,41|C,1,15,13":         `15; f.csv: ignored 1 column: "total_liabilities".|`,
		"bank,capital,Reserves and surplus,assets|A,3,9,60|B,2,9,45|C,1,9,15":      "only the share capital",
		"bank,capital,assets|A,3,60|B,2,45|C,1,2|D,5,2|E,1,9|F,1,9":                "--exclude C --exclude D (keeps 4 of 6 banks, 71.4% of the amount lent)",
		"bank,capital,assets|A,3,60|B,2,45|C,,15|D,,9":                             "--banks-missing drop (keeps 2 of 4 banks, 71.4% of the amount lent)",
		"bank|A|B|C|A": `"A" is also on line 2`,
		"item,A,B,C|capital,3,2,1|assets,60,x,15":                                                    `line 3, column 3: "x" is not a number`,
		",A,,B,|,2029,2030,2029,2030|Total assets,90,100,190,200|Equity,7,8,14,15":                   "transpose",
		"lei,bank,capital|x1,A,3|x2,B,2|x3,C,1|x4,D,1|x5,D,2":                                        "--exclude D (keeps 3 of 4 banks",
		"bank,capital|A,3|B,2|C,1|PUBLIC SECTOR BANKS,6|D,4|E,5|PRIVATE SECTOR BANKS,9|ALL BANKS,15": "skipped 3 total rows",
	} {
		if got := sheetsOf(text, choices{}); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestMeaningsOfLoans(t *testing.T) {
	const header = "lender,borrower,amount"
	for text, want := range map[string]string{
		"Details,,Values,|lender,borrower,amount,lgd|A,B,5,0.4":                     "[A>B 5] |",
		"borrower,exposure_type,amount|A,loan,5|B,repo,2":                           "pass --lender-column NAME",
		header + "|NO,PT,1|PT,SG,2|NO,5J,9|5A,SG,4|SG,4T,1":                         "--exclude 4T --exclude 5A --exclude 5J",
		header + "|NO,PT,1|PT,SG,2|NO,W00,9|SG,1C_031,1":                            "--exclude 1C_031 --exclude W00",
		header + "|111,112,1|112,132,2|111,001,9":                                   "--exclude 001",
		header + "|1A,2A,1|2A,5J,2":                                                 "[1A>2A 1; 2A>5J 2] |",
		header + ",ACCOUNTING_ENTRY|NO,PT,1,A|PT,NO,2,L":                            "--where ACCOUNTING_ENTRY=A",
		header + ",L_POSITION|NO,PT,1,L|PT,SG,2,L":                                  "--lender-column borrower --borrower-column lender",
		header + ",L_MEASURE|NO,PT,9,S|NO,PT,1,F":                                   "pass --where L_MEASURE=S (keeps 1 of 2 rows, 90% of the amount lent).",
		header + ",L_INSTR|NO,PT,9,A|NO,PT,5,G|NO,PT,4,D":                           "[NO>PT 9]",
		header + ",measure|NO,PT,1,Change in stocks":                                "makes every row a change",
		header + ",lender_lei|A,B,1,x|A,B,2,y":                                      "one name stands for two banks",
		header + ",,|A,B,1,,total|B,A,2,,3|,,,,4":                                   "[A>B 1; B>A 2]",
		"lender,borrower,|A,B,5|B,A,2":                                              "--amount-column 3",
		"Lender,,Borrower,,Exposure|Name,Country,Name,Country,Gross|A,FR,B,DE,5":    "[A>B 5]",
		",A,B,,check|A,0,1,,1|B,2,0,,7":                                             "[A>B 1; B>A 2]",
		"lender,borrower,gross_exposure,collateral_value,withdrawn_share|A,B,5,1,1": "[A>B 5] |",
	} {
		var c choices
		if text[0] == ',' {
			c.Rows = "lend"
		}
		if got := result(strings.ReplaceAll(text, "|", "\n"), c); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	if got := result("A,B,12 (est)\nB,C,20\n", columns("1", "2", "3")); !strings.Contains(got, `line 1, column 3: "12 (est)" is not a number`) {
		t.Error(got)
	}
}

func TestMeaningsOfHoldingsAndScenarios(t *testing.T) {
	net, _ := Network(from("lender,borrower,amount\nA,B,100\n", choices{}))
	for text, want := range map[string]string{
		"bank,asset,amount|A,All assets,3|A,X,1|A,Y,2|B,Total,5":     "[1 2 5]",
		"bank,asset,amount|A,Total return swap,9|A,X,1":              "[9 1] f.csv, line 2: \"Total return swap\" was read as an asset",
		"bank,X,Y,Book|A,1,2,3|B,4,5,9":                              `"Book" is the sum of each bank's other assets`,
		"scenario,bank,Verlustquote|x,A,0.02":                        `"Verlustquote"!`,
		"bank,asset,amount|A,X,9|A,of which short,1":                 "[9]",
		"bank,X,Y,Total holdings,of which X,sector_code|A,1,2,3,1,7": "[1 2]",
		"bank,Securities,Loans|A,15,70|B,27,150":                     "[15 70 27 150]",
		"bank,Bonds,,Loans,|,No.,Value,No.,Value|A,1,20,2,30":        "the header has two rows",
		"scenario,bank,loss|up,A,0.01|down,B,1":                      "not as a rate",
		"scenario,bank,loss|+10%,A,3|-10%,B,9":                       "[3 9] |",
		"scenario,bank,Loss rate|x,A,0.1":                            "is a ratio",
		"scenario,bank,loss|x,C,1|x,A,1|x,D,1|x,B,1":                 "--exclude C --exclude D",
	} {
		kind := Holdings
		if strings.HasPrefix(text, "scenario") {
			kind = Scenarios
		}
		table, err := ReadTable(from(strings.ReplaceAll(text, "|", "\n"), choices{}), kind, net)
		got := said(err) + "!"
		if err == nil {
			got = fmt.Sprint(table.Amount, " ", strings.Join(table.Notes.In(note.Flags), " "), "|")
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestAGraphThatChanges(t *testing.T) {
	const graph = `<gexf><graph defaultedgetype="directed"><edges>
		<edge source="A" target="B"><attvalues><attvalue for="weight" value="5" start="2001" endopen="2005"/><attvalue for="weight" value="7" start="2005"/></attvalues></edge>
		<edge source="B" target="C" weight="2"><spells><spell end="2003"/></spells></edge><edge source="C" target="A" weight="3"/></edges></graph></gexf>`
	for moment, want := range map[string]string{"2002": "[A>B 5; B>C 2; C>A 3]", "2005": "[A>B 7; C>A 3]", "": "--where time=2001, or --where time=2003, or --where time=2005"} {
		var c choices
		if moment != "" {
			c.Where = []roles.Pair{{Name: "time", Value: moment}}
		}
		if got := result(graph, c); !strings.Contains(got, want) {
			t.Errorf("at %s: got %s", moment, got)
		}
	}
}

func TestFurtherColumns(t *testing.T) {
	const header = "lender,borrower,exposure_type,amount,LGD (%),collateral,withdrawn_share\n"
	net, err := Network(from(header+"A,B,repo,5,45,2,50%\nA,B,loan,3,,0,1\nC,A,loan,0,1,0,1\nX,A,loan,1,1,0,1\n", choices{Scale: 10, Exclude: []string{"X"}}))
	rows := net.Origin.Rows
	if got := fmt.Sprint(rows.Loans, rows.Figures, rows.Labels, rows.Err, err); got !=
		"[{0 1 50} {0 1 30}] map[collateral:[20 0] loss_given_default:[0.45 NaN] withdrawn_share:[0.5 1]] map[layer:[repo loan]] <nil> <nil>" {
		t.Error(got)
	}
	for row, want := range map[string]string{"A,B,x,5,1,0,45": "if 45% is meant, write 0.45", "A,B,x,5,1,-1,0": "line 2, column 6: collateral is -1", "A,B,x,5,1,0,0\nB,A,x,5,high,0,0": `"high" is not a number`} {
		if net, err := Network(from(header+row, choices{})); err != nil || !strings.Contains(said(net.Origin.Rows.Err), want) {
			t.Errorf("%s: got %v, and for the further columns %v", row, err, net.Origin.Rows.Err)
		}
	}
	long := "bank,item,value,unit\nB,CET1,2,m\nB,RWA,0.03,bn\nA,CET1,1,m\nA,RWA,20,m\nC,CET1,1,m\n"
	sheets, err := readSheets(from(long, choices{Items: "item"}), net, model.Params{})
	if got := fmt.Sprint(sheets.Further.Figures, sheets.Further.Err, err); got != "map[risk_weighted_assets:[30 20 NaN]] <nil> <nil>" {
		t.Error(got)
	}
}
