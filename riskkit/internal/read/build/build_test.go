package build

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// builder reads rows without a header, under a reading that is given and not guessed. A nil role leaves its column out.
func builder(rows []string, c roles.Choices, columns ...*roles.Role) *Builder {
	r := &roles.Reading{Choices: c, Layout: roles.List, Header: cells.Row{Cells: make([]string, len(columns))}}
	for i, role := range columns {
		reason := "left out"
		if role != nil {
			r.Columns.Uses, reason = append(r.Columns.Uses, roles.Use{Role: role, Column: i, Factor: 1}), ""
		}
		r.Columns.Names, r.Columns.Reasons = append(r.Columns.Names, fmt.Sprint("c", i+1)), append(r.Columns.Reasons, reason)
	}
	var split [][]string
	for _, row := range rows {
		split = append(split, strings.Split(row, ","))
	}
	return New(cells.FromRows("t", split...), r)
}

// A plain map is the other solver. There are enough names to outgrow the cache, and of every length.
func TestLargeListAgainstAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	name := func() string {
		n := random.IntN(40_000)
		return strings.Repeat("x", n%13) + strconv.Itoa(n)
	}
	var rows []string
	want := map[[2]string]float64{}
	for range 40_000 {
		lender, borrower, amount := name(), name(), float64(random.IntN(9)-2)
		rows = append(rows, fmt.Sprintf("%s,%s,%v", lender, borrower, amount))
		if amount < 0 {
			lender, borrower, amount = borrower, lender, -amount
		}
		if amount > 0 && lender != borrower {
			want[[2]string{lender, borrower}] += amount
		}
	}
	net, err := builder(rows, roles.Choices{Negative: "reverse", SelfLoans: "drop"}, roles.Lender, roles.Borrower, roles.Amount).Network()
	if err != nil || len(net.Creditors) != len(want) || !slices.IsSortedFunc(net.Names, compareNames) {
		t.Fatalf("the names are out of order, or the loans are not %d (%v)", len(want), err)
	}
	for l := range net.All() {
		if pair := [2]string{net.Names[l.Lender], net.Names[l.Borrower]}; l.Amount != want[pair] {
			t.Fatalf("%v: got %v, want %v", pair, l.Amount, want[pair])
		}
	}
}

func TestEveryRowIsAccountedFor(t *testing.T) {
	rows := []string{"A,B,5,All", "A,B,3,x", "A,B,2,y", "# remark", "B,B,1,x", "B,C,-1,x", "C,A,,x", "C,D,4,x", "B,A,6,x", "Total,,19,"}
	b := builder(rows, roles.Choices{Negative: "drop", SelfLoans: "drop", Missing: "drop", Exclude: []string{"D"}}, roles.Lender, roles.Borrower, roles.Amount, nil)
	if _, err := b.Network(); err != nil {
		t.Fatal(err)
	}
	const want = "2 [{remark 1 4} {total row 1 10} {excluded 1 8} {no amount 1 7} {loan to itself 1 5} {negative 1 6} {part of a total in c4 2 2}] [{banks 3} {loans 2} {amount 11}]"
	if got := fmt.Sprint(b.Kept, b.Skipped, b.Totals); got != want {
		t.Errorf("got %s", got)
	}
}

func TestSheetsServeManyNetworks(t *testing.T) {
	banks, err := builder([]string{"B,0.009,0.15", "A,0.03,0.6"}, roles.Choices{Scale: 1000}, roles.Bank, roles.Capital, roles.TotalAssets).Banks()
	if err != nil {
		t.Fatal(err)
	}
	for _, amount := range []float64{10, 20} {
		net, _ := network.Build([]string{"A", "B"}, slices.Values([]network.Loan{{Lender: 0, Borrower: 1, Amount: amount}}))
		got, err := banks.Apply(net, model.Params{})
		if err != nil || got.Net.Names[0] != "B" || got.Sheets[0].Senior != 141-amount || got.Sheets[1].Liquid != 600-amount || got.Notes != nil {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}
