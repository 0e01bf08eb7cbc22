package explore_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
)

// The explorer learns each loan's loss from one clearing. Every setting must still show what Payments gives for it.
func TestCreditFundingNetworkHoldsWhatPaymentsGives(t *testing.T) {
	const size = 8
	random, loans := rand.New(rand.NewPCG(1, 2)), "lender,borrower,amount,loss_given_default\n"
	for lender := range size {
		for _, step := range []int{1, 3} {
			loans += fmt.Sprintf("B%d,B%d,%.2f,%.2f\n", lender, (lender+step)%size, 1+9*random.Float64(), 0.1+0.9*random.Float64())
		}
	}
	ctx, net := t.Context(), must(riskkit.ReadNetwork(riskkit.Source{Reader: strings.NewReader(loans)}))
	choices, model := explore.Choices{Severities: []float64{0.3, 1}, Leverages: []float64{0.05, 0.4}}, riskkit.Under(riskkit.CreditFunding(0))
	sp := parseSpec(must(explore.Network(ctx, riskkit.Paper(), net, choices, model).VegaLite()))
	stored := map[int]row{}
	for _, r := range sp.rows("outcomes") {
		stored[int(r["key"])] = r
	}
	banks, unpaid := net.Banks(), 0
	for number := range size * 4 {
		p := riskkit.Paper()
		p.Leverage = choices.Leverages[number%2]
		payments := must(riskkit.Payments(ctx, p, net, riskkit.Fail(banks[number/4]), model, riskkit.Severity(choices.Severities[number/2%2])))
		for _, loan := range sp.rows("loans") {
			borrower := int(loan["bank"])
			paid := payments.Where("lender", banks[int(loan["lender"])]).Where("borrower", banks[borrower]).Maps()[0]
			want, worst := 1-paid["paid"].(float64)/paid["owed"].(float64), stored[number*size+borrower]["cut"]
			if passed := stored[number*size+borrower]["passed"]; passed > 0 {
				worst = passed
			}
			if got := worst * loan["exposure0"]; !near(got, want, 2e-3) {
				t.Fatalf("in setting %d, the loan %v loses a share of %v, not %v", number, paid, got, want)
			}
			if want > 0 {
				unpaid++
			}
		}
	}
	if unpaid == 0 {
		t.Error("every loan was repaid, so nothing was tested")
	}
}
