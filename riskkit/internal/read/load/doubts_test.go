package load

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/model"
)

// result gives the loans of a file and its notes, or the error.
func result(content string, c choices) string {
	net, err := Network(from(content, c))
	if err != nil {
		return said(err)
	}
	return "[" + listing(net, nil) + "] " + strings.Join(net.Notes.In(note.Flags), " ") + "|"
}

func TestLoansThatWouldBeQuietlyWrong(t *testing.T) {
	const header, wide = "lender,borrower,amount\n", "lender,borrower,amount,"
	for _, test := range [][2]string{
		{wide + "side\nA,B,1,Claims\nA,C,2,Liabilities\n", "--where side=Claims"},
		{wide + "L_POSITION\nA,B,1,C\nA,C,2,L\n", "--where L_POSITION=C"},
		{wide + "item\nA,B,4,Loans\nA,B,1,of which: secured\nB,A,2,of which: secured\n", "[A>B 4; B>A 2]"},
		{wide + "as at\nA,B,1,Dec 2022\nB,A,2,Dec 2023\n", "several dates"},
		{wide + "fecha\nA,B,1,2022\nB,A,2,2023\n", "--where fecha=2023"},
		{wide + "Valuta\nA,B,1,EUR\nB,A,2,TRY\n", "--where Valuta="},
		{wide + "remark\nA,B,1,\nB,A,2000,in thousands\n", "gives no unit for 1 row"},
		{header + "A,nan,1\nA,Unknown,1\n", "--exclude Unknown --exclude nan"},
		{header + "A,NA,1\n", "[A>NA 1] |"},
		{header + "A,#NV,1\n", "is an error"}, {header + "A,#Н/Д,1\n", "is an error"}, {header + "#¿NOMBRE?,B,1\n", "is an error"},
		{header + "1,2,3\nA,B,5\n", "[A>B 5] f.csv, line 2: skipped"},
		{header + "c0010,c0020,c0030\n,,EUR m\nA,B,5\n", "[A>B 5]"},
		{header + "1,2,3\n2,1,5\n", "[1>2 3; 2>1 5] |"},
		{header + ",,000\nA,B,5\n", "[A>B 5] f.csv, line 2: this was read as a row of units"},
		{header + "Geber,Nehmer,Betrag\nA,B,5\n", "--exclude Geber"},
		{header + "A,B,20231231\nB,A,20240131\n", "looks like dates"},
		{"lender,borrower,risk weight,EAD\nA,B,20,5\n", "[A>B 5]"},
		{"lender,borrower,Exposure (interbank)\nA,B,5\n", "[A>B 5] |"},
		{"lender,borrower,exposure/Tier1\nA,B,0.5\n", "is a ratio"},
		{",A,B,C\nA,0,.25,.75\nB,.5,0,.5\nC,0,0,0\n", "may be shares"},
		{`[{"lender":"A","borrower":"B"}]`, "read_json"}, {"A B {'weight': 3}\n", "read_edgelist"}, {"digraph {\nA -> B\n}\n", "Graphviz"},
	} {
		var c choices
		if test[0][0] == ',' {
			c.Rows = "lend"
		}
		if got := result(test[0], c); !strings.Contains(got, test[1]) {
			t.Errorf("%q: got %s, want %s", test[0], got, test[1])
		}
	}
	if got := result(header+"Geber,Nehmer,Betrag\nA,B,5\n", choices{Exclude: []string{"Geber"}}); !strings.HasPrefix(got, "[A>B 5]") {
		t.Error(got)
	}
}

func TestSheetsThatWouldBeQuietlyWrong(t *testing.T) {
	net, _ := Network(from("lender,borrower,amount (EUR m)\nA,B,10\nB,C,4\n", choices{}))
	for _, test := range [][2]string{
		{"bank,Assets (external),Liabilities (external)\nA,50,55\nB,30,20\nC,9,1\n", "A 50 55; B 30 20; C 9 1; |"},
		{"bank,equity,Assets (interbank)\nA,2,10\nB,2,40\nC,2,40\n", "there is no total_assets column"},
		{"bank,equity,Assets (RWA)\nA,2,50\nB,2,40\nC,2,40\n", "there is no total_assets column"},
		{"bank,equity,Assets (incl. interbank)\nA,2,50\nB,2,40\nC,2,40\n", "A 40 48; B 36 28; C 40 34; |"},
		{"bank,CET1,assets\nA,14.2,2000\nB,12.9,400\nC,16,150\n", "may be a percentage"},
		{"bank,capitalratio,assets\nA,14.2,2000\n", "is a ratio"},
		{"bank,capital,assets\nSector,9,140\nA,4,50\nB,3,50\nC,2,40\n", "--exclude Sector"},
		{"bank,capital\nA,1\nB,1\nC,1\nNote: amounts in EUR billion\n", "--banks-scale 1000"},
		{"bank,capital (млрд)\nA,1\nB,1\nC,1\n", "--banks-scale 1000"}, {"bank,capital (in Milliarden)\nA,1\nB,1\nC,1\n", "--banks-scale 1000"},
		{"bank,capital (億円)\nA,1\n", "exchange rate"},
		{"LEI,Name,Item,Amount\nX,A,Own funds,2\nX,A,Total assets,50\nX,A,CET1 ratio,0.1\nY,B,Own funds,2\nZ,C,Own funds,2\n", "--banks-items Item"},
		{"bank,Total assets,Total debt\nA,50,48\nB,50,48\nC,50,48\n", `"total_liabilities=Total debt"`},
	} {
		sheets, err := readSheets(from(test[0], choices{}), net, model.Params{ExternalRate: 1, InterbankRate: 1, Liquidity: 0.5})
		got := said(err) + ": "
		for i, s := range sheets.Sheets {
			got += fmt.Sprintf("%s %v %v; ", sheets.Net.Names[i], s.Liquid, s.Senior)
		}
		if got += strings.Join(sheets.Notes.In(note.Flags), " ") + "|"; !strings.Contains(got, test[1]) {
			t.Errorf("%q: got %s, want %s", test[0], got, test[1])
		}
	}
	for _, depth := range []string{"", "-1"} {
		if _, err := ReadTable(from("asset,depth\nX,"+depth+"\n", choices{}), Markets, nil); !strings.Contains(said(err), "inf for a price") {
			t.Error(err)
		}
	}
	if _, err := ReadTable(from("bank,loss,case\nA,1,x\n", choices{}), Scenarios, net); !strings.HasSuffix(said(err), "scenario=case") {
		t.Error(err)
	}
}

func TestCurrenciesThatOnlyFormatsShow(t *testing.T) {
	for second, mixed := range map[string]bool{`[$$-409]#,##0`: true, `#,##0 "CHF"`: true, `#,##0 "EUR";[RED]-#,##0`: false, `[$-409]#,##0`: false} {
		book, _ := excelize.OpenReader(strings.NewReader(workbook(t, cleanRows)))
		for cell, code := range map[string]string{"D3": `[$€-407]#,##0`, "D4": second} {
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
			if err != nil || book.SetCellStyle("Sheet1", cell, cell, style) != nil {
				t.Fatal(err)
			}
		}
		content, _ := book.WriteToBuffer()
		if got := result(content.String(), choices{}); !strings.Contains(got, cleanWant) || strings.Contains(got, "one currency") != mixed {
			t.Errorf("%s: got %s", second, got)
		}
	}
}

func TestWorksheetThatEndsEarly(t *testing.T) {
	for corner, short := range map[string]bool{"D5": false, "D9": true} {
		book, _ := excelize.OpenReader(strings.NewReader(workbook(t, cleanRows)))
		if err := book.SetSheetDimension("Sheet1", "B2:"+corner); err != nil {
			t.Fatal(err)
		}
		content, _ := book.WriteToBuffer()
		if got := result(content.String(), choices{}); !strings.Contains(got, cleanWant) || strings.Contains(got, "9 rows, but ends at row 5") != short {
			t.Errorf("%s: got %s", corner, got)
		}
	}
}
