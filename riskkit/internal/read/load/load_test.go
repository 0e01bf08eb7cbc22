package load

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/seeded"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

func TestMain(m *testing.M) { seeded.Main(m) }

type choices = roles.Choices

func from(content string, c choices) Input {
	return Input{Source: cells.Source{Path: "f.csv", Reader: strings.NewReader(content)}, Choices: c}
}

func onSheet(name string, in Input) Input {
	in.Worksheet = name
	return in
}

func columns(lender, borrower, amount string) choices {
	return choices{Columns: []roles.Pair{{Name: "lender", Value: lender}, {Name: "borrower", Value: borrower}, {Name: "amount", Value: amount}}}
}

func readSheets(in Input, net *network.Network, p model.Params) (Sheets, error) {
	banks, err := ReadBanks(in)
	if err != nil {
		return Sheets{}, err
	}
	return banks.Apply(net, p)
}

func readLosses(in Input, net *network.Network) (build.Losses, error) {
	table, err := ReadLosses(in)
	if err != nil {
		return build.Losses{}, err
	}
	return table.Apply(net)
}

// said is an error as the command prints it.
func said(err error) string {
	if err == nil {
		return ""
	}
	return note.Spell(err, note.Flags)
}

// listing gives the loans in a fixed order, or the error.
func listing(net *network.Network, err error) string {
	if err != nil {
		return said(err)
	}
	var loans []string
	for l := range net.All() {
		loans = append(loans, fmt.Sprintf("%s>%s %v", net.Names[l.Lender], net.Names[l.Borrower], l.Amount))
	}
	slices.Sort(loans)
	return strings.Join(loans, "; ")
}

func encode(e encoding.Encoding, s string) string {
	out, _ := e.NewEncoder().String(s)
	return out
}

func workbook(t testing.TB, sheets ...[][]any) string {
	t.Helper()
	book := excelize.NewFile()
	for n, rows := range sheets {
		name := fmt.Sprint("Sheet", n+1)
		if _, err := book.NewSheet(name); err != nil {
			t.Fatal(err)
		}
		for i, row := range rows {
			if err := book.SetSheetRow(name, fmt.Sprint("B", i+2), &row); err != nil {
				t.Fatal(err)
			}
		}
	}
	out, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

const (
	clean     = "lender,borrower,amount\n007,NA,1234.5\nNA,Société Générale,0.25\nSociété Générale,007,2000000\n"
	cleanWant = "007>NA 1234.5; NA>Société Générale 0.25; Société Générale>007 2e+06"
)

var cleanRows = [][]any{{"Lender", "Borrower", "Amount"}, {"007", "NA", 1234.5}, {"NA", "Société Générale", 0.25}, {"Société Générale", "007", 2e6}}

func changed(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func listForms(t testing.TB) map[string]string {
	t.Helper()
	return map[string]string{
		"clean": clean, "byte-order mark": "\ufeff" + changed("lender", `"lender"`),
		"UTF-16": encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), changed(",", "\t")), "UTF-16 without a mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252": encode(charmap.Windows1252, clean), "CRLF": changed("\n", "\r\n"), "CR": changed("\n", "\r"), "non-breaking space": changed("Société Générale,007", "Société\u00a0Générale,007"), "no last line end": strings.TrimSpace(clean),
		"decimal commas": changed(",", ";", ".", ","), "Excel's hint": "sep=;\n" + changed(",", ";"), "pipes": changed(",", "|"),
		"German thousands":  changed(",", ";", "1234.5", "1.234,5", "0.25", "0,25", "2000000", "2.000.000"),
		"English thousands": changed("1234.5", `"1,234.5"`, "2000000", `"2,000,000"`),
		"other thousands":   changed("1234.5", "1'234.5", "2000000", "2\u202f000\u202f000"),
		"scientific":        changed("1234.5", "1.2345E+03", "0.25", ".25", "2000000", "2e6"), "currency": changed("1234.5", "€1234.5", "0.25", "0.25 €"),
		"spaces and quotes": changed("007", ` " 007" `, "NA", "\u00a0NA "), "empty rows": changed("\n", "\n\n,,\n"), "trailing separators": changed("\n", ",\n"),
		"title": "Exposures, in euros\nas of 31.12.\n\n" + clean, "footnote": clean + "\nSource: synthetic\n", "total": clean + "Total,,2001234.75\n",
		"synonyms": changed("lender,borrower,amount", "CREDITOR,Debtor Name,Exposure (EUR m)"), "graph words": changed("lender,borrower,amount", "source,target,weight"),
		"extra and reordered": "id,value,Amount,borrowerId,lenderId\n1,x,1234.5,NA,007\n2,y,0.25,Société Générale,NA\n3,z,2000000,007,Société Générale\n",
		"pandas total":        ",lender,borrower,amount\n0,007,NA,1234.5\n1,NA,Société Générale,0.25\n2,Société Générale,007,2e6\nTotal,509,510,2001234.75\n", "bare total": clean + ",,2001234.75\n",
		"R's write.table": `"lender" "borrower" "amount"` + "\n" + `"1" "007" "NA" 1234.5` + "\n" + `"2" "NA" "Société Générale" 0.25` + "\n" + `"3" "Société Générale" "007" 2e+06` + "\n",
		"repeated loans":  changed("2000000", "500000") + "lender,borrower,amount\nSocie\u0301te\u0301 Ge\u0301ne\u0301rale,007,1500000\nNA,007,0\n",
		"workbook":        workbook(t, [][]any{{"Read me"}, {"The loans are on the next sheet."}}, append([][]any{{"Title"}}, cleanRows...), nil),
	}
}

func TestListsAsPeopleSaveThem(t *testing.T) {
	for name, content := range listForms(t) {
		if got := listing(Network(from(content, choices{}))); got != cleanWant {
			t.Errorf("%s: %s", name, got)
		}
	}
	for name, in := range map[string]Input{
		"named columns":    from(changed("lender,borrower,amount", "to,from,EAD"), columns("to", "from", "ead")),
		"numbered columns": from(changed("lender,borrower,amount\n", ""), columns("1", "2", "3")),
		"dataframe":        {Source: cells.Source{Frame: frame.FromRows([]string{"lender", "borrower", "amount"}, cleanRows[1:])}},
	} {
		if got := listing(Network(in)); got != cleanWant {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestNumbersThatReadTwoWays(t *testing.T) {
	for _, test := range []struct{ content, decimal, want string }{
		{"A;B;1,234\n", "", `line 2, column 3: "1,234" reads two ways`}, {"A;B;1.234\nB;A;7\n", "", "reads two ways"},
		{"A;B;1,234\n", "comma", "A>B 1.234"}, {"A;B;1,234\n", "point", "A>B 1234"},
		{"A;B;1.234\nB;A;0,5\n", "", "A>B 1234; B>A 0.5"}, {"A;B;1.234\nB;A;0.500\n", "", "A>B 1.234; B>A 0.5"},
		{"A;B;1,5\nB;A;2.5\n", "", `"2.5" has another decimal mark than "1,5" at line 2`}, {"A;B;1,5\n", "point", "not a number with a decimal point"},
	} {
		if got := listing(Network(from("lender;borrower;amount\n"+test.content, choices{Decimal: test.decimal}))); !strings.Contains(got, test.want) {
			t.Errorf("%q: got %s, want %s", test.content, got, test.want)
		}
	}
	header := cleanRows[0]
	for content, want := range map[string]string{
		"lender,borrower,amount\nA,B,1.234\n":                                    "A>B 1.234",
		workbook(t, [][]any{header, {"A", "B", 1.234}}):                          "A>B 1.234",
		workbook(t, [][]any{header, {"A", "B", 1.5}, {"B", "A", "1,234"}}):       "reads two ways",
		workbook(t, [][]any{header, {"A", "B", "1.234"}, {"B", "A", "2.000,5"}}): "A>B 1234; B>A 2000.5",
	} {
		if got := listing(Network(from(content, choices{}))); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// The matrices all hold a>b 5, b>c 7, c>a 2 and c>b 1.5, under the names given.
var matrixForms = []struct{ content, names string }{
	{"bank,A,B,C\nA,0,5,0\nB,0,0,7\nC,2,1.5,0\n", "A B C"},
	{",A,B,C\nA,,5,...\nB,n/a,-,7\nC,2,1.5,\n", "A B C"},
	{",C,A,B\nA,0,0,5\nB,7,0,0\nC,0,2,1.5\n", "A B C"},
	{"C,BANK,b,A\n0,A,5,0\n7,B,0,0\n0,C,1.5,2\n", "A B C"},
	{"As of:,2022,,\n,A,B,C\nA,0,5,0\nB,0,0,7\nC,2,1.5,0\n", "A B C"},
	{"A,B,C\n0,5,0\n0,0,7\n2,1.5,0\n", "A B C"},
	{"A,0,5,0\nB,0,0,7\nC,2,1.5,0\n", "A B C"},
	{"0,5,0\n0,0,7\n2,1.5,0\n", "1 2 3"},
	{",5,\n,,7\n2,1.5,\n", "1 2 3"},
	{"0;5;0\n0;0;7\n2;1,5;0\n", "1 2 3"},
	{"0 5  0\n0 0 7\n2 1.5 0\n", "1 2 3"},
	{",0,1,2\n0,0,5,0\n1,0,0,7\n2,2,1.5,0\n", "0 1 2"},
	{"0,1,2\n0,5,0\n0,0,7\n2,1.5,0\n", "0 1 2"},
	{",30,007,12\n007,0,0,5\n12,7,0,0\n30,0,2,1.5\n", "007 12 30"},
	{"id,11,12,13\n11,0,5,0\n12,0,0,7\n13,2,1.5,0\n", "11 12 13"},
	{`"","V1","V2","V3"` + "\n" + `"1",0,5,0` + "\n" + `"2",0,0,7` + "\n" + `"3",2,1.5,0` + "\n", "1 2 3"},
	{"V1,V2,V3\n0,5,0\n0,0,7\n2,1.5,0\n", "V1 V2 V3"},
	{",A,B,C\n0,0,5,0\n1,0,0,7\n2,2,1.5,0\n", "A B C"},
	{",0,1,2\nA,0,5,0\nB,0,0,7\nC,2,1.5,0\n", "A B C"},
	{",bank,C,B,A\n0,A,0,5,0\n1,B,7,0,0\n2,C,0,1.5,2\n", "A B C"},
	{",bank,1,2,3\n1,1,0,5,0\n2,2,0,0,7\n3,3,2,1.5,0\n", "1 2 3"},
	{",X007,NA.,A.B\n007,0,5,0\nNA,0,0,7\nA&B,2,1.5,0\n", "007 NA A&B"},
	{"A\tB\tC\nA\t0\t5\t0\nB\t0\t0\t7\nC\t2\t1.5\t0\n", "A B C"},
	{"Claims,,,,\n\n,A,B,C,Total\nA,0,5,0,5\nB,0,0,7,7\nC,2,1.5,0,3.5\nTotal,2,6.5,7,15.5\nSource: synthetic,,,,\n", "A B C"},
	{"bank,country,A,B,C,capital,\nA,FR,0,5,0,9,\nB,DE,0,0,7,9,\nC,IT,2,1.5,0,9,\n", "A B C"},
	{",,,,\n,,A,B,C\n,A,0,5,0\n,B,0,0,7\n,C,2,1.5,0\n", "A B C"},
}

func TestMatricesAsProgramsWriteThem(t *testing.T) {
	book := workbook(t, [][]any{{"Claims"}, {nil, "A", "B", "C"}, {"A", nil, 5}, {"B", nil, nil, 7}, {"C", 2, 1.5}})
	for _, test := range append(matrixForms, struct{ content, names string }{book, "A B C"}) {
		n := strings.Fields(test.names)
		for rows, format := range map[string]string{"lend": "%[1]s>%[2]s %[3]v", "borrow": "%[2]s>%[1]s %[3]v"} {
			want := []string{fmt.Sprintf(format, n[0], n[1], 5), fmt.Sprintf(format, n[1], n[2], 7), fmt.Sprintf(format, n[2], n[0], 2), fmt.Sprintf(format, n[2], n[1], 1.5)}
			slices.Sort(want)
			if got := listing(Network(from(test.content, choices{Rows: rows}))); got != strings.Join(want, "; ") {
				t.Errorf("%.80q with rows that %s: %s", test.content, rows, got)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	const header = "lender,borrower,amount\nA,B,1\n"
	lend := choices{Rows: "lend"}
	for _, test := range []struct {
		content string
		in      choices
		want    string
	}{
		{header + "B,C,-2\n", choices{}, `f.csv, line 3, column 3: the amount "-2" is negative`},
		{header + "B,C,(2)\n", choices{}, "is negative"},
		{header + "B,B,2\n", choices{}, `line 3, column 3: "B" lends "2" to itself`},
		{header + "B,C\n", choices{}, "line 3, column 3: the row has 2 cells"},
		{header + "B,C,1,5\n", choices{}, "line 3, column 4: the row has 4 cells"},
		{header + "B,C,n/a\n", choices{}, "no amount"},
		{header + "B,C,5%\n", choices{}, `"5%" is not a number`},
		{header + "B,C,1e999\n", choices{}, "outside the range"},
		{header + "B,C,1e-999\n", choices{}, "outside the range"},
		{header + ",C,1\n", choices{}, "line 3, column 1: the lender has no name"},
		{header + "B,C,$1\nC,A,€1\n", choices{}, "currency at line 3"},
		{header + "é,C,2\n\xe9,C,2\n", choices{}, "one encoding"},
		{header + "\"B,C,2\n", choices{}, "never closed"},
		{"lender,borrower,value,weight\nA,B,1,2\n", choices{}, `both "value" and "weight"`},
		{"lender,borrower,size\nA,B,1\n", choices{}, "--amount-column"},
		{"lender,borrower,loan_id,Betrag\nA,B,1001,5\n", choices{}, "--amount-column"},
		{"lender,borrower,Exposure (% of capital)\nA,B,5\n", choices{}, "is a percentage"},
		{header + ",,7\n", choices{}, "line 3, column 3: the amount \"7\" has no lender"},
		{"\"lender\",\"borrower\",\"amount\"\n\"A\",\"B\",1,5\n", choices{}, "the row has 4 cells"},
		{"lender,borrower,amount\n", choices{}, "no loans"},
		{"\n\n", choices{}, "empty"},
		{"a\x00\x00b\x01\x00\x00\x00", choices{}, "not a text file"},
		{",A,B\nA,0,1\nB,1,0\n", choices{}, "pass --rows lend; for a matrix whose rows borrow, pass --rows borrow"},
		{",A,B\nA,3,1\nB,1,0\n", lend, "line 2, column 2"},
		{",A,B\nA,0,1\nB,1\nA,0,0\n", lend, "line 3, column 3: the row has 2 cells"},
		{",A,Birch\nA,0,1\nBrich,1,0\n", lend, `the nearest name is "Brich"`},
		{",A,B,B\nA,0,1,1\nB,1,0,0\n", lend, `"B" is also at line 1, column 3`},
		{",2,3,4\n1,1,0,0\n2,0,1,0\n3,0,0,1\n", lend, "--rectangular"},
		{"0,1,2\n3,0,4\n", lend, "must be square"},
		{"0,1,2\n1,0,4\n2,3,0\n", lend, "--labels"},
		{",A,B,Total\nA,0,1,9\nB,1,0,1\n", lend, "line 2, column 4: the total \"9\""},
		{"PK\x03\x04 cut short", choices{}, "damaged"},
		{workbook(t, cleanRows, cleanRows), choices{}, "--worksheet"},
	} {
		if net, err := Network(from(test.content, test.in)); err == nil || !strings.Contains(said(err), test.want) {
			t.Errorf("%.60q: got %s, want an error with %s", test.content, listing(net, err), test.want)
		}
	}
}

func TestSettingsThatResolveDoubt(t *testing.T) {
	for want, in := range map[string]Input{
		"1>2 4; 2>1 3":        from("0,1,2\n1,0,4\n2,3,0\n", choices{Rows: "lend", Labels: "both"}),
		"A>B 1; A>C 2; B>C 3": from("lender,B,C\nA,1,2\nB,,3\n", choices{Rows: "lend", Rectangular: true}),
		cleanWant:             onSheet("Sheet2", from(workbook(t, cleanRows[:2], cleanRows), choices{})),
	} {
		if got := listing(Network(in)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestOtherSeparatorsInsideNames(t *testing.T) {
	if got := listing(Network(from("lender,borrower,amount\nA;B,\"C\t\n\tD\",1\nE;F,G,2\n", choices{}))); got != "A;B>C\t\n\tD 1; E;F>G 2" {
		t.Error(got)
	}
}

func TestMergedLenderCells(t *testing.T) {
	book, err := excelize.OpenReader(strings.NewReader(workbook(t, [][]any{cleanRows[0], {"A", "B", 1}, {nil, "C", 2}, {"B", "C", 3}})))
	if err != nil || book.MergeCell("Sheet1", "B3", "B4") != nil {
		t.Fatal(err)
	}
	content, _ := book.WriteToBuffer()
	if got := listing(Network(from(content.String(), choices{}))); got != "A>B 1; A>C 2; B>C 3" {
		t.Error(got)
	}
}

func TestNotes(t *testing.T) {
	for content, want := range map[string]string{
		clean + "007,NA,1\n": "added 1 repeated loan", ",A,B\nA,,...\nB,1,\n": "read 1 blank", "from,to\nA,B\n": "every loan is 1",
		"lender,borrower,amount\n1,2.0,5\n2,1.0,5\n": `"1" and "1.0"`, "lender,borrower,amount,Currency\nA,B,1,EUR\nB,A,1,JPY\n": "one currency",
		",A,B,Interbank assets\nA,0,1,1\nB,3,0,3\nInterbank liabilities,3,1,\n": "skipped 1 total row and 1 total column",
		clean + "na,007,1\n": "were read as two banks", encode(charmap.Windows1252, clean): "Windows-1252",
	} {
		if net, err := Network(from(content, choices{Rows: "lend"})); err != nil || !strings.Contains(strings.Join(net.Notes.In(note.Flags), " "), want) {
			t.Errorf("%q: no note with %q (%v)", content, want, err)
		}
	}
}

func TestBalanceSheets(t *testing.T) {
	net, _ := Network(from("lender,borrower,amount\nAlder,Birch,10\n", choices{}))
	p := model.Params{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.25}
	for content, want := range map[string]string{
		"bank,liquid_assets,illiquid_assets,senior_liabilities,external_rate\nAlder,1,2,-3,0.9\nBirch,4,5,6,\n": "Alder 1 2 -3 0.9; Birch 4 5 6 1.02; ",
		"Name;External Assets;External Liabilities\nBirch;20;1,5\nCedar;1;0\nAlder;3;4\nTotal;24;5,5\n":         "Birch 20 0 1.5 1.02; Cedar 1 0 0 1.02; Alder 3 0 4 1.02; ",
		",equity,total_assets\nAlder,2,50\nBirch,3,40\n":                                                        "Alder 40 0 48 1.02; Birch 40 0 27 1.02; ",
		"bank,capital\nAlder,2\nBirch,3\n":                                                                      "Alder 10 0 18 1.02; Birch 13 0 0 1.02; ",
		"bank,external_rate\nAlder,1.1\nBirch,1\n":                                                              "Alder 10 0 15 1.1; Birch 0 0 -10 1; ",
		"bank,capital\nAlder,2\nBrich,3\n":                                                                      `no row for bank "Birch", named on line 2 of f.csv; where these are one bank, spell it alike in both files: "Birch" and "Brich"`,
		"bank,capital\nAlder,2\nAlder,3\n":                                                                      `line 3, column 1: "Alder" is also on line 2`,
		"bank,capital\nAlder,\nBirch,3\n":                                                                       "line 2, column 2: capital has no value",
		"bank,capital,total_assets\nAlder,2,5\nBirch,3,40\n":                                                    "less than the 10 that it has lent",
		"bank,external_assets\nAlder,2\nBirch,3\n":                                                              `no column "external_liabilities"`,
		"bank,external_assets,external_liabilities\nAlder,-2,1\nBirch,1,1\n":                                    "cannot be negative",
		"bank,CET1 (%)\nAlder,14.5\n":                                                                           "is a percentage", "bank,Capital (EUR m),Total assets (EUR bn)\nAlder,2,50\n": "different units",
		"\"capital\",\"total_assets\"\n\"Alder\",2,50\n\"Birch\",3,40\n": "Alder 40 0 48 1.02; Birch 40 0 27 1.02; ",
		"bank,size\nAlder,2\n": "no header has a bank column and capital",
	} {
		sheets, err := readSheets(from(content, choices{}), net, p)
		got := said(err) + ": "
		for i, s := range sheets.Sheets {
			got += fmt.Sprintf("%s %v %v %v %v; ", sheets.Net.Names[i], s.Liquid, s.Illiquid, s.Senior, s.Rate)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
	if _, err := readLosses(from("bank,external_asset_loss\nAlde,1\n", choices{}), net); err == nil || !strings.Contains(said(err), `line 2, column 1: unknown bank "Alde" (the nearest name is "Alder")`) {
		t.Errorf("got %v", err)
	}
}

func TestOurOwnCSVReadsBack(t *testing.T) {
	names := rapid.OneOf(rapid.StringMatching(`[!-~é]([ -~é\t\n]{0,6}[!-~é])?`), rapid.SampledFrom([]string{"007", "NA", "=SUM(A1)", "<b>", "'=x", "1,234", "-", "#1", "Source", "a;b;c", "Total Bank"}))
	rapid.Check(t, func(t *rapid.T) {
		banks := rapid.SliceOfNDistinct(names, 2, 6, rapid.ID).Draw(t, "banks")
		amounts := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(1e-20, 1e20), rapid.Just(1.234)), len(banks)-1, len(banks)-1).Draw(t, "amounts")
		var csv bytes.Buffer
		if err := frame.New(frame.Texts("lender", banks[1:]), frame.Texts("borrower", banks[:len(amounts)]), frame.Floats("amount", amounts)).WriteCSV(&csv); err != nil {
			t.Fatal(err)
		}
		var want []string
		for i, amount := range amounts {
			want = append(want, fmt.Sprintf("%s>%s %v", banks[i+1], banks[i], amount))
		}
		slices.Sort(want)
		if got := listing(Network(from(csv.String(), choices{}))); got != strings.Join(want, "; ") {
			t.Fatalf("%q came back as %q", csv.String(), got)
		}
	})
}
