package explore_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/frame"
)

func TestNetworkHoldsWhatClearGives(t *testing.T) {
	ctx, net := t.Context(), must(riskkit.Generate(riskkit.ErdosRenyi(12, 3).Directed()))
	choices := explore.Choices{Models: []riskkit.Model{riskkit.PaperModel(), riskkit.DebtRankSingleHit()}, Severities: []float64{0.4, 1}, Leverages: []float64{0.02, 0.1}}
	stored := map[int]row{}
	for _, r := range parseSpec(must(explore.Network(ctx, riskkit.Paper(), net, choices).VegaLite())).rows("outcomes") {
		stored[int(r["key"])] = r
	}
	banks, passedLess := net.Banks(), 0
	for number := range len(banks) * 8 {
		p, shock := riskkit.Paper(), riskkit.Fail(banks[number/8])
		p.Leverage = choices.Leverages[number%2]
		options := []riskkit.Option{riskkit.Under(choices.Models[number/4%2]), riskkit.Severity(choices.Severities[number/2%2])}
		passed := map[string]float64{}
		for _, loan := range must(riskkit.Payments(ctx, p, net, shock, options...)).Maps() {
			passed[loan["borrower"].(string)] = 1 - loan["paid"].(float64)/loan["owed"].(float64)
		}
		for i, want := range must(riskkit.Clear(ctx, p, net, shock, options...)).Maps() {
			got := stored[number*len(banks)+i]
			unpaid := got["cut"]
			if got["passed"] > 0 {
				unpaid, passedLess = got["passed"], passedLess+1
			}
			if (got["failed"] == 1) != want["failed"] || !near(got["loss"], want["loss"].(float64), 1e-3) || passed[banks[i]] > 0 && !near(unpaid, passed[banks[i]], 1e-3) {
				t.Fatalf("setting %d holds %v for %v", number, got, want)
			}
		}
	}
	if passedLess == 0 {
		t.Error("no bank passed on less than it lost, so single hits went untested")
	}
}

func TestRoundsFollowAChain(t *testing.T) {
	// Each bank has lent 1 to the one before. Without recovery, one more fails in each round.
	net := must(riskkit.FromLoans([]riskkit.Loan{{Lender: "B", Borrower: "A", Amount: 1}, {Lender: "C", Borrower: "B", Amount: 1}, {Lender: "A", Borrower: "D", Amount: 1}}))
	e := explore.Network(t.Context(), riskkit.Paper(), net, explore.Choices{Banks: []string{"A"}, Rounds: true}, riskkit.Under(riskkit.DefaultCascade(0)))
	var got strings.Builder
	must(0, e.Table().Where("failed", true).Select("round", "bank").WriteCSV(&got))
	if want := "round,bank\n0,A\n1,A\n1,B\n2,A\n2,B\n2,C\n"; got.String() != want || !strings.HasSuffix(e.String(), "Round = 2") {
		t.Errorf("%s has\n%s", e, &got)
	}
}

func TestNetworkStartsAtTheWorstBank(t *testing.T) {
	ctx, p, net := t.Context(), riskkit.Paper(), must(riskkit.Generate(riskkit.BarabasiAlbert(30, 4), riskkit.Seed(3)))
	worst := must(must(riskkit.Stress(ctx, p, net)).Where("rank", 1).Texts("bank"))[0]
	e := explore.Network(ctx, p, net, explore.Choices{Severities: []float64{1, 0.5}, Leverages: []float64{0.01, 0.03, 0.05}})
	if want := "Shocked bank: " + worst + ",  Severity = 1,  Leverage ratio Λ = 0.03"; !strings.HasSuffix(e.String(), want) {
		t.Errorf("got %s, want %s", e, want)
	}
}

func TestSheetsMayAddBanksAndBeReadOnce(t *testing.T) {
	sheets := "bank,capital,total_assets\nZ,1,10\nA,1,10\nB,1,10\nC,1,10\nD,1,10\nE,1,10\n"
	e := explore.Network(t.Context(), riskkit.Paper(), fiveBanks(), explore.Choices{Shock: "Z"}, riskkit.Sheets(riskkit.Source{Reader: strings.NewReader(sheets)}))
	if banks := parseSpec(must(e.VegaLite())).rows("banks"); len(banks) != 6 || e.Table().Where("shocked_bank", "Z").Len() != 1 {
		t.Errorf("%v\n%v", banks, e.Table())
	}
}

func TestNetworkWarnsOfBanksThatFailUnshocked(t *testing.T) {
	for capital, want := range map[float64]bool{1: false, -1: true} {
		sheets := frame.New(frame.Texts("bank", fiveBanks().Banks()), frame.Floats("capital", []float64{1, 1, 1, 1, capital}), frame.Floats("total_assets", []float64{9, 9, 9, 9, 9}))
		text := must(explore.Network(t.Context(), riskkit.Paper(), fiveBanks(), explore.Choices{}, riskkit.Sheets(riskkit.Table(sheets))).VegaLite())
		if strings.Contains(string(text), "fail without any shock") != want {
			t.Errorf("with capital of %v, a warning should be %v", capital, want)
		}
	}
}

func TestMistakesInNetworksAreNamed(t *testing.T) {
	ctx, p := t.Context(), riskkit.Paper()
	five := func(c explore.Choices, options ...riskkit.Option) *explore.Explorer {
		return explore.Network(ctx, p, fiveBanks(), c, options...)
	}
	sheets := frame.New(frame.Texts("bank", fiveBanks().Banks()), frame.Floats("capital", []float64{1, 1, 1, 1, 1}), frame.Floats("total_assets", []float64{9, 9, 9, 9, 9}))
	many := make([]float64, 20_000)
	for i := range many {
		many[i] = float64(i) / 20_000
	}
	for want, e := range map[string]*explore.Explorer{
		"has no banks":                     explore.Network(ctx, p, nil, explore.Choices{}),
		"cannot explore 501 banks":         explore.Network(ctx, p, must(riskkit.Generate(riskkit.ErdosRenyi(501, 2))), explore.Choices{}),
		`there is no bank "a"`:             five(explore.Choices{Banks: []string{"a"}}),
		`cannot start "shocked_bank" at`:   five(explore.Choices{Shock: "B", Banks: []string{"A"}}),
		"severity = 2":                     five(explore.Choices{Severities: []float64{1, 2}}),
		"severity = NaN":                   five(explore.Choices{Severities: []float64{math.NaN()}}),
		"leverage ratio Λ = 1":             five(explore.Choices{Leverages: []float64{1}}),
		"needs each bank's volatility":     five(explore.Choices{Models: []riskkit.Model{riskkit.PaperModel(), riskkit.Merton(1)}}),
		"the Trials option does not apply": five(explore.Choices{}, riskkit.Trials(5)),
		"Leverages would change nothing":   five(explore.Choices{Leverages: []float64{0.1, 0.2}}, riskkit.Sheets(riskkit.Table(sheets))),
		`thin the slider for "severity"`:   five(explore.Choices{Severities: many}),
	} {
		checkRefuses(t, e, want)
	}
	cancelled, cancel := context.WithCancel(ctx)
	cancel()
	if err := explore.Network(cancelled, p, fiveBanks(), explore.Choices{}).Err(); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
}

func TestNetworkShowsLossesOnSalesAndEachLoansOwnLoss(t *testing.T) {
	loans := "lender,borrower,amount,loss_given_default\nB,A,10,0.8\nC,A,5,0.2\nA,D,10,1\n"
	sheets := "bank,capital,total_assets\nA,20,100\nB,20,100\nC,20,100\nD,20,100\n"
	net := must(riskkit.ReadNetwork(riskkit.Source{Reader: strings.NewReader(loans)}))
	e := explore.Network(t.Context(), riskkit.Paper(), net, explore.Choices{Banks: []string{"A"}},
		riskkit.Sheets(riskkit.Source{Reader: strings.NewReader(sheets)}), riskkit.Under(riskkit.CreditFunding(0)), riskkit.WithdrawnShare(1))
	sp := parseSpec(must(e.VegaLite()))
	outcomes := sp.rows("outcomes")
	// A's lenders lose 80% and 20% of their loans. D has lent nothing, and loses only by selling assets to repay A.
	for _, loan := range sp.rows("loans") {
		want := map[float64]float64{1: 0.8, 2: 0.2}[loan["lender"]]
		if loan["bank"] == 0 && !near(loan["exposure0"]*outcomes[0]["passed"], want, 1e-3) {
			t.Errorf("the loan %v from %v should lose %v", loan, outcomes[0], want)
		}
	}
	sales := must(e.Table().Where("bank", "D").Floats("funding_loss"))[0]
	if d := outcomes[len(outcomes)-1]; sales <= 0 || !near(d["loss"], sales, 1e-3) {
		t.Errorf("D loses %v on sales, and is drawn from %v", sales, d)
	}
}

func TestNetworkShowsEachLoansOwnLossAfterEveryShock(t *testing.T) {
	// A is the first shock on the menu, and does not touch D, whose two lenders lose different shares.
	loans := "lender,borrower,amount,loss_given_default\nB,A,1,0.5\nB,D,10,0.8\nC,D,5,0.2\n"
	sheets := "bank,capital,total_assets\nA,20,100\nB,20,100\nC,20,100\nD,20,100\n"
	net := must(riskkit.ReadNetwork(riskkit.Source{Reader: strings.NewReader(loans)}))
	e := explore.Network(t.Context(), riskkit.Paper(), net, explore.Choices{Banks: []string{"A", "D"}},
		riskkit.Sheets(riskkit.Source{Reader: strings.NewReader(sheets)}), riskkit.Under(riskkit.CreditFunding(0)))
	sp := parseSpec(must(e.VegaLite()))
	outcomes := sp.rows("outcomes")
	d := outcomes[len(outcomes)-1]
	for _, loan := range sp.rows("loans") {
		want, toD := map[float64]float64{10: 0.8, 5: 0.2}[loan["amount"]]
		if toD && !near(loan["exposure0"]*d["passed"], want, 1e-3) {
			t.Errorf("the loan %v to %v should lose %v", loan, d, want)
		}
	}
}
