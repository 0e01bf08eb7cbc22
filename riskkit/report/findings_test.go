package report_test

import (
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/report"
)

func TestSentencesAboutAwkwardSystems(t *testing.T) {
	const (
		list, sheets = "lender,borrower,amount\n", "bank,capital,total_assets\n"
		pair         = sheets + "A,5,100\nB,4,50\n"
	)
	cascade := riskkit.Under(riskkit.DefaultCascade(0))
	// B's 20 of X sell at a discount of √(20/200,000), which costs A 0.5 on its 50.
	sales := riskkit.Selling(riskkit.Portfolios{
		Holdings: text("bank,asset,amount\nA,X,50\nB,X,20\n"), Markets: text("asset,depth\nX,200000\n"), LeverageFloor: 0.01,
	})
	for name, c := range map[string]struct {
		loans, banks string
		options      []riskkit.Option
		want         []string
	}{
		"two banks": {list + "A,B,10", pair, nil, []string{
			"it leaves the other bank failed, and lenders lose 10.1 with interest, or 101%", "A fails after a shock to the other bank.",
		}},
		"the totals of two banks": {"", "bank,lent,borrowed\nA,10,3\nB,3,10\n", nil, []string{
			"it leaves the other bank failed", "each fail after a shock to the other bank.", "That holds in each of the reconstructed networks",
		}},
		"a ring": {list + "A,B,9\nB,C,9\nC,A,9", sheets + "A,5,100\nB,5,100\nC,5,100\n", []riskkit.Option{cascade}, []string{
			"No shock does more harm than that to A: it leaves 2 of the other 2 banks failed", "Every bank can be brought down",
		}},
		"a ring that holds": {list + "A,B,1\nB,C,1\nC,A,1", sheets + "A,5,100\nB,5,100\nC,5,100\n", []riskkit.Option{cascade}, []string{
			"None is costlier than that to A",
		}},
		"one bank insolvent": {chainLoans, strings.Replace(chainBanks, "E,22,", "E,-2,", 1), []riskkit.Option{cascade}, []string{
			"In all, 2 of the 5 shocks leave a further bank failed.",
		}},
		"only the insolvent fail": {list + "A,B,1", pair + "C,-1,10\n", []riskkit.Option{cascade}, []string{
			"No shock to a single bank brings down another. The costliest is that to B", "No further bank fails",
		}},
		"half a shock": {list + "A,B,10", pair, []riskkit.Option{cascade, riskkit.Severity(0.5)}, []string{"is shocked: it loses 50% of its capital. "}},
		"losses on prices alone": {list + "A,B,0", pair, []riskkit.Option{riskkit.Under(riskkit.EisenbergNoe()), sales}, []string{
			"lenders lose nothing, while fire sales cost the banks 0.5.", "loans and holdings together", "leaves no other bank failed",
			"The single-hit DebtRank models are not compared",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			files := riskkit.Files{Banks: text(c.banks)}
			if c.loans != "" {
				files.Loans = text(c.loans)
			}
			r := report.New(assess(t, files, c.options...))
			wantAll(t, r.String()+page(t, r), c.want...)
		})
	}
}

func TestAgreementOfOneOrTwoModels(t *testing.T) {
	for models, want := range map[int]string{
		2: "Only one other model can tell the shocks apart, and it also ranks B first.",
		3: "Of 2 other models that can tell the shocks apart, both rank B first.",
	} {
		a := assess(t, riskkit.Files{Loans: text("lender,borrower,amount\nA,B,10"), Banks: text("bank,capital,total_assets\nA,5,100\nB,4,50\n")})
		a.Models = a.Models.Head(models)
		wantAll(t, report.New(a).String(), want)
	}
}
