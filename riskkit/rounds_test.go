package riskkit_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func ExampleRounds() {
	net, _ := riskkit.FromLoans([]riskkit.Loan{{Lender: "B", Borrower: "A", Amount: 1}, {Lender: "C", Borrower: "B", Amount: 1}})
	rounds, err := riskkit.Rounds(context.Background(), riskkit.Paper(), net, riskkit.Fail("A"), riskkit.Under(riskkit.DefaultCascade(0)))
	if err != nil {
		panic(err)
	}
	for round, banks := range rounds.Where("failed", true).Split("round") {
		names, _ := banks.Texts("bank")
		fmt.Println(round, names)
	}
	// Output:
	// 0 [A]
	// 1 [A B]
	// 2 [A B C]
}

func ExampleModels() {
	for _, m := range riskkit.Models()[:3] {
		fmt.Printf("%s: %s\n", m, m.Title())
	}
	// Output:
	// paper: The paper's model
	// eisenberg-noe: Eisenberg–Noe
	// rogers-veraart: Rogers–Veraart
}

func TestLastRoundIsClear(t *testing.T) {
	ctx, p, net, shock := t.Context(), riskkit.Paper(), loans("A,B,1\nB,A,2\nC,B,1\nB,C,3\nD,C,1\n"), riskkit.Fail("A")
	last := func(f *frame.Frame) string {
		rounds := must(f.Ints("round"))
		return csvOf(f.Where("round", rounds[len(rounds)-1]).Drop("round"))
	}
	for _, m := range riskkit.Models() {
		options := []riskkit.Option{riskkit.Under(m), riskkit.Volatility(0.02)}
		if last(must(riskkit.Rounds(ctx, p, net, shock, options...))) != csvOf(must(riskkit.Clear(ctx, p, net, shock, options...))) {
			t.Errorf("%v: the banks differ", m)
		}
		if last(must(riskkit.RoundPayments(ctx, p, net, shock, options...))) != csvOf(must(riskkit.Payments(ctx, p, net, shock, options...))) {
			t.Errorf("%v: the payments differ", m)
		}
	}
}

func TestEndlessRoundsAreCutShortWithANote(t *testing.T) {
	sheets := riskkit.Sheets(text("bank,external_assets,external_liabilities\nA,1,1\nB,0.25,0\n"))
	got := must(riskkit.Rounds(t.Context(), noInterest, loans("A,B,1000\nB,A,1000\n"), riskkit.Losses(text("bank,loss\nA,0.5\n")), sheets))
	if got.Len() != 2*201 || !strings.Contains(strings.Join(got.Notes(), " "), "round 200 shows where it ends") {
		t.Errorf("%d rows, with the notes %q", got.Len(), got.Notes())
	}
}
