package main

import (
	"strings"
	"testing"
)

func policyFiles(folder string) string {
	return " --loans ../../testdata/policy/" + folder + "/loans.csv --banks ../../testdata/policy/" + folder + "/banks.csv"
}

func TestPolicyColumns(t *testing.T) {
	byHand, sixty := policyFiles("example")+" --model credit-funding", policyFiles("sixty-banks")
	crisis := policyFiles("bailout-12") + " --losses ../../testdata/policy/bailout-12/shock.csv"
	for line, start := range map[string]string{
		"stress --each quarter --model credit-funding --minimum-ratio 0.105 --ranked" + sixty: "quarter,bank,failures,losses,rank,times_failed," +
			"contagion_index,vulnerability_index,failed_assets,insolvent,illiquid,both,rounds,credit_losses,funding_losses,amplification,sacrifice_ratio\n2026Q2,",
		"cascades" + byHand:                                  "shocked_bank,bank,distance,round,cause\nA,B,1,1,insolvent\nA,C,1,1,illiquid\n",
		"cascades --exposure-cap 0.25" + byHand:              "shocked_bank,bank,distance,round,cause\n",
		"clear --bank A --by-layer" + byHand:                 "layer,amount,losses,credit_losses,funding_losses\nsecured,10,2,2,0\n",
		"capital" + byHand:                                   "bank,added_capital,added_liquidity,worst_counterparty\nA,0,0,C\nB,1,0,A\nC,0,2,A\n",
		"capital --summary --each layer" + byHand:            "layer,added_capital,added_liquidity,banks_raising,min_leverage,uniform_added_capital,least\nsecured,0,",
		"min-leverage" + byHand:                              "target_failures,min_leverage,shocked_bank,added_capital\n0,,A,\n",
		"scenarios --correlation 0 --volatility 0" + byHand:  "failures,count,probability,low,high\n0,10000,",
		"bailout --budget 0" + crisis:                        "bank,cash,debt_value,defaulted,threat_index\nB001,0,0.91201",
		"bailout --budget 200 --summary" + crisis:            "budget,spent,shortfall,defaults,full_rescue,proven\n200,138.0",
		"attribute --model eisenberg-noe" + crisis:           "bank,shapley,alone,last,std_error\nB001,",
		"attribute --by-loan --model cascade" + crisis:       "lender,borrower,amount,loss_change\nB001,B002,70.26,",
		"min-leverage --model cascade --recovery 1" + crisis: "target_failures,min_leverage,shocked_bank,added_capital\n0,",
		"describe --summary --each layer --where quarter=2026Q3 --banks-where quarter=2026Q3" + sixty: "layer,banks,loans,total_amount,mean_degree,max_degree,assortativity\nderivatives,60,",
		"describe --loans - --each lender --summary":                                                  "lender,banks,loans,",
	} {
		if status, out, errs := call(t.Context(), line, tiny); status != 0 || !strings.HasPrefix(out, start) {
			t.Errorf("%s: status %d, %.300q, %s", line, status, out, errs)
		}
	}
}

func TestRankByPutsTheGreatestFirst(t *testing.T) {
	_, out, errs := call(t.Context(), "stress --model credit-funding --rank-by vulnerability_index"+policyFiles("example"), "")
	if lines := strings.Split(out, "\n"); len(lines) < 3 || !strings.HasPrefix(lines[1], "B,0,5,1,") || !strings.HasPrefix(lines[2], "D,0,4,2,") {
		t.Errorf("%s%s", out, errs)
	}
}

func TestPolicyRefusals(t *testing.T) {
	for line, want := range map[string]string{
		"stress --loans - --haircut 0.2":                                                  "only to --model credit-funding",
		"stress --loans - --model credit-funding --recovery 45":                           "45% is 0.45",
		"stress --loans - --each quarter":                                                 `each "quarter"`,
		"bailout --loans - --bank A":                                                      "--budget AMOUNT is needed",
		"bailout --loans - --bank A --budget 1 --model cascade":                           "needs the eisenberg-noe model",
		"attribute --loans -":                                                             "--bank or --losses",
		"fire-sale --model credit-funding" + linkedSale:                                   "would count twice",
		"attribute --loans - --bank A --by-loan --samples 10":                             "--samples does not apply",
		"stress --each quarter --banks-where quarter=2026Q3" + policyFiles("sixty-banks"): `"2026Q2"`,
	} {
		if status, _, errs := call(t.Context(), line, tiny); status == 0 || !strings.Contains(errs, want) {
			t.Errorf("%s: status %d, %s", line, status, errs)
		}
	}
}
