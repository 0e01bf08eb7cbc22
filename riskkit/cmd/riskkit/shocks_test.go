package main

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/base/rows"
)

const (
	syntheticData = "../../../data/synthetic/"
	volatileFiles = " --loans " + syntheticData + "loans.csv --banks " + syntheticData + "volatile-banks.csv"
	listedFile    = " --scenarios " + syntheticData + "scenarios.csv"
	marketFiles   = " --holdings " + syntheticData + "holdings.csv --markets " + syntheticData + "markets.csv"
	unlinkedSale  = " --banks " + syntheticData + "banks.csv --leverage-floor 0.04" + marketFiles
	linkedSale    = " --loans " + syntheticData + "loans.csv" + unlinkedSale
)

func TestScenarioAndFireSaleColumns(t *testing.T) {
	const sale = "bank,sold_share,net_worth,debt_value,failed,shock_loss,price_loss,loan_loss\n"
	for line, start := range map[string]string{
		"scenarios --correlation 0.5 --trials 1e2 --seed 3" + volatileFiles: "failures,count,probability,low,high\n0,",
		"scenarios --correlation 0 --trials 100 --summary --level 0.5 --no-contagion" + volatileFiles: "mean_failures,mean_loss,value_at_risk,expected_shortfall," +
			"mean_failures_std_error,mean_loss_std_error,value_at_risk_std_error,expected_shortfall_std_error\n",
		"scenarios --correlation 1 --trials 100 --by-bank --model cascade --volatility 0.1 --loans -": "bank,fundamental,contagious,shortfall_share," +
			"fundamental_std_error,contagious_std_error,shortfall_share_std_error\nA,",
		"scenarios --by-scenario --severity 0.5" + listedFile + volatileFiles:    "scenario,failures,fundamental,contagious,loss\nSlowdown,0,0,0,0\n",
		"scenarios --model merton --volatility 0.1" + listedFile + volatileFiles: "failures,count,",
		"fire-sale" + unlinkedSale:                                                   sale + "Core 1,0,147.9",
		"fire-sale --model debtrank --impact linear" + linkedSale:                    sale,
		"fire-sale --by-asset" + unlinkedSale:                                        "asset,sold,discount\nGovernment,0,0\n",
		"fire-sale --by-asset --equilibrium worst --impact exponential" + linkedSale: "asset,sold,discount\n",
		"stress" + linkedSale:                                                        "bank,failures,losses,rank,times_failed,price_losses,contagion_index,vulnerability_index,failed_assets\nCore 1,",
		"stress --ranked --workers 2" + unlinkedSale:                                 "bank,failures,losses,rank,times_failed,price_losses,",
	} {
		if status, out, errs := call(t.Context(), line, tiny); status != 0 || !strings.HasPrefix(out, start) {
			t.Errorf("%s: status %d, %.200q, %s", line, status, out, errs)
		}
	}
}

func TestScenarioAndFireSaleUsage(t *testing.T) {
	for line, want := range map[string]string{
		"scenarios" + volatileFiles:                                     "give --correlation",
		"scenarios --trials 5" + listedFile + volatileFiles:             "--trials does not apply",
		"scenarios --volatility 0.1" + listedFile + volatileFiles:       "--volatility does not apply",
		"scenarios --correlation 0 --severity 0.5" + volatileFiles:      "--severity does not apply",
		"scenarios --correlation 0 --level 0.9" + volatileFiles:         "--level does not apply",
		"scenarios --correlation 0 --summary --by-bank" + volatileFiles: "by-bank",
		"fire-sale --leverage-floor 0.04" + marketFiles:                 "--banks FILE is needed",
		"fire-sale --leverage-floor 0.04" + files:                       "--holdings FILE is needed",
		"fire-sale" + files + marketFiles:                               "--leverage-floor φ is needed",
		"fire-sale --impact cubic" + linkedSale:                         "use sqrt, linear, exponential",
		"fire-sale --severity 0.5" + linkedSale:                         "--severity does not apply",
		"fire-sale --bank A --losses -" + linkedSale:                    "--bank or --losses",
		"stress --leverage-floor 0.04" + files:                          "without --holdings",
		"stress --target-failures 0" + linkedSale:                       "--target-failures does not apply",
	} {
		if status, out, errs := call(t.Context(), line, ""); status != exitBadUsage || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%s: status %d, %q; want %q", line, status, errs, want)
		}
	}
}

func TestScenariosInPartsMakeTheWholeTable(t *testing.T) {
	const trials = rows.PartSize + 3
	line := fmt.Sprint("scenarios --by-scenario --correlation 0.5 --model cascade --trials ", trials, volatileFiles)
	net, err := riskkit.ReadNetwork(riskkit.File(syntheticData + "loans.csv"))
	if err != nil {
		t.Fatal(err)
	}
	whole, err := riskkit.EachScenario(t.Context(), riskkit.Paper(), net, riskkit.RandomScenarios(0.5), riskkit.Trials(trials),
		riskkit.Under(riskkit.DefaultCascade(0)), riskkit.Sheets(riskkit.File(syntheticData+"volatile-banks.csv")))
	var want strings.Builder
	if err = cmp.Or(err, whole.WriteCSV(&want)); err != nil {
		t.Fatal(err)
	}
	if status, out, errs := call(t.Context(), line, ""); status != 0 || out != want.String() {
		t.Errorf("status %d, and %d bytes of %d; %s", status, len(out), want.Len(), errs)
	}
	if _, _, errs := call(t.Context(), "scenarios --by-scenario"+listedFile+volatileFiles, ""); strings.Count(errs, "equally likely") != 1 {
		t.Errorf("the notes are %q", errs)
	}
}
