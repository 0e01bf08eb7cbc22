package load

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/model"
)

func TestFurtherTables(t *testing.T) {
	net, _ := Network(from("lender,borrower,amount (EUR m)\nA,B,1\nA,Gone,1\n", choices{Exclude: []string{"Gone"}}))
	for _, test := range []struct {
		kind          *build.Kind
		content, want string
	}{
		{Holdings, "bank,asset,amount\nB,X,1\nA,Y,0\nB,X,2\nGone,X,5\n", "[X Y] [0 1] [1 0] [3 0]"},
		{Holdings, ",X,Y,Total\nB,3,,3\nA,1,2,3\nTotal,4,2,6\n", "[X Y] [0 0 1] [1 0 0] [3 1 2]"},
		{Holdings, "bank,asset,amount\n", "[] [] [] []"},
		{Holdings, "bank,asset,amount\nC,X,1\n", `line 2, column 1: unknown bank "C"`},
		{Holdings, "bank,X\nA,-1\n", "--holdings-negative"},
		{Holdings, "bank,asset,amount (EUR bn)\nA,X,1\n", "--holdings-scale 1000"},
		{Holdings, "bank,asset,Betrag\nA,X,1\n", "--holdings-column amount=Betrag"},
		{Markets, "asset,depth\nX,inf\nY,2\n", "[X Y] [0 1] [] [+Inf 2]"},
		{Markets, "asset,depth,year\nX,1,2021\nX,2,2022\n", "--markets-where year=2022"},
		{Scenarios, "scenario,bank,loss\n1,B,-1\n2,A,2\n", "[1 2] [0 1] [1 0] [-1 2]"},
		{Scenarios, "scenario,A,B\nmild,1,2\n", "[mild] [0 0] [0 1] [1 2]"},
		{Scenarios, "bank,mild,severe\nB,1,2\n", "[mild severe] [0 1] [1 1] [1 2]"},
	} {
		table, err := ReadTable(from(test.content, choices{}), test.kind, net)
		got := said(err)
		if err == nil {
			got = fmt.Sprint(table.Labels, table.Label, table.Bank, table.Amount)
		}
		if !strings.Contains(got, test.want) {
			t.Errorf("%q: got %s, want %s", test.content, got, test.want)
		}
	}
}

func TestKnownLoansKeepTheirZeros(t *testing.T) {
	for content, want := range map[string]string{
		"lender,borrower,amount\nA,B,0\nB,A,2\n": "[{0 1 2} {1 0 0}]", ",A,B\nA,0,0\nB,,0\n": "[{1 0 0}]", "lender,borrower,amount\n": "[]",
		"lender,borrower\nA,B\n": "need their amounts", "lender,borrower,amount\nA,C,1\n": `line 2: unknown bank "C"`,
	} {
		known, err := ReadKnown(from(content, choices{Rows: "lend"}), Totals{Names: []string{"B", "A"}})
		if got := fmt.Sprint(known.Loans, said(err)); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestOneGraphGivesLoansAndSheets(t *testing.T) {
	const graph = `{"directed":true,"nodes":[{"id":"A","capital":2,"assets":20},{"id":"B","capital":1,"assets":9},{"id":"C","capital":1,"assets":3}],
		"links":[{"source":"A","target":"B","ead":5,"year":1},{"source":"A","target":"B","ead":7,"year":2}]}`
	net, err := Network(from(graph, choices{Where: []roles.Pair{{Name: "year", Value: "2"}}}))
	if got := listing(net, err); got != "A>B 7" || net.Size() != 3 {
		t.Fatal(got)
	}
	if sheets, err := readSheets(from(graph, choices{}), net, model.Params{}); err != nil || sheets.Sheets[0].Liquid != 13 {
		t.Errorf("got %v, %v", sheets, err)
	}
}

func TestWorkbookCellsThatAreNoNamesOrAmounts(t *testing.T) {
	header := cleanRows[0]
	hidden, _ := excelize.OpenReader(strings.NewReader(workbook(t, cleanRows[:2], cleanRows)))
	if err := hidden.SetSheetVisible("Sheet2", false); err != nil {
		t.Fatal(err)
	}
	withHidden, _ := hidden.WriteToBuffer()
	for content, want := range map[string]string{
		workbook(t, [][]any{header, {"A", "B", true}}): `"TRUE" is a truth value, so it cannot be the amount`,
		workbook(t, [][]any{header, {false, "B", 1}}):  "cannot be the name of the lender", workbook(t, [][]any{{nil, "A", "B"}, {"A", 0, true}, {"B", 1, 0}}): "truth value",
		withHidden.String(): `the hidden "Sheet2"`,
	} {
		net, err := Network(from(content, choices{Rows: "lend"}))
		if got := listing(net, err); !strings.Contains(got, want) && (err != nil || !strings.Contains(strings.Join(net.Notes.In(note.Flags), " "), want)) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// Whatever the table and the flags, reading ends in a result or an error, and so does reporting on it.
func FuzzChoices(f *testing.F) {
	for i, content := range []string{
		"bank,k,value,unit\n1,capital,2,m\n2,capital,1,bn\n", "k,lender,borrower,amount\nAll,1,2,3\nx,1,2,3\nx,2,2,-1\n", ",X,Y\n1,2,\nTotal,2,0\n",
		"1 2\n2 1\n", "k,bank,1,2\nx,1,0,1\nx,2,1,0\n", "scenario,bank,loss\n,,EUR m\nx,1,2\n", "bank,lent,capital\n1,2,1\n2,1,1\n,3,2\n",
	} {
		f.Add(content, uint16(1<<i))
	}
	f.Add("lender,borrower\n1\n2,1\n", uint16(8))
	net, _ := Network(from("0,1\n2,0\n", choices{Rows: "lend"}))
	f.Fuzz(func(t *testing.T, content string, bits uint16) {
		for _, read := range []func(Input) error{
			func(in Input) error { _, err := Network(in); return err },
			func(in Input) error { _, err := ReadKnown(in, Totals{Names: net.Names}); return err },
			func(in Input) error { _, err := readSheets(in, net, model.Params{}); return err },
			func(in Input) error { _, err := readLosses(in, net); return err },
			func(in Input) error { _, err := ReadLending(in); return err },
			func(in Input) error { _, err := ReadTable(in, Holdings, net); return err },
			func(in Input) error { _, err := ReadTable(in, Markets, nil); return err },
			func(in Input) error { _, err := ReadTable(in, Scenarios, nil); return err },
		} {
			in := from(content, choicesOf(bits))
			in.Report = &Report{}
			if err := read(in); err == nil && (in.Report.Flags() == "" || len(in.Report.Facts()) < 5) {
				t.Fatal("a table was read, but not reported")
			}
			in.Report.Facts()
		}
	})
}

func choicesOf(bits uint16) choices {
	c := choices{Rows: "lend"}
	for i, set := range []func(){
		func() { c.Items = "k" }, func() { c.Negative, c.SelfLoans, c.Missing = "reverse", "drop", "drop" }, func() { c.Exclude = []string{"2"} },
		func() { c.Columns = columns("1", "2", "none").Columns[:2+int(bits>>15)] }, func() { c.Where = []roles.Pair{{Name: "k", Value: "x"}} }, func() { c.Scale = 1000 },
		func() { c.MatchByOrder, c.Reciprocal = true, true }, func() { c.Columns = []roles.Pair{{Name: "bank", Value: "1"}} }, func() { c.Rectangular = true },
		func() { c.Columns = append(c.Columns, roles.Pair{Name: "capital", Value: "2"}) }, func() { c.Items, c.Values = "2", "3" },
	} {
		if bits&(1<<i) != 0 {
			set()
		}
	}
	return c
}

// A long file passes through one buffer, so whatever is kept of it must be a copy.
func TestLongFileKeepsItsText(t *testing.T) {
	const loans = 30_000
	var list strings.Builder
	list.WriteString("lender;borrower;amount;year\n")
	for i := range loans {
		fmt.Fprintf(&list, "Lender number %d;B%d;%d;%d\n", i, i, i+1, 2020+i/10_000)
	}
	net, err := Network(from(list.String(), choices{}))
	if err != nil || len(net.Creditors) != loans || !strings.Contains(strings.Join(net.Notes.In(note.Flags), " "), `("2020", "2021", "2022")`) {
		t.Fatal(net.Notes, err)
	}
	for l := range net.All() {
		if got := net.Names[l.Lender] + net.Names[l.Borrower]; got != fmt.Sprintf("Lender number %[1]vB%[1]v", l.Amount-1) {
			t.Fatalf("the loan of %v is between %s", l.Amount, got)
		}
	}
	doubtful := strings.Replace(list.String(), ";B9000;9001;", ";B9000;9,001;", 1)
	if got := listing(Network(from(doubtful, choices{}))); !strings.Contains(got, `line 9002, column 3: "9,001" reads two ways`) {
		t.Errorf("got %.200s", got)
	}
}
