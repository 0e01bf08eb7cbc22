package report_test

import (
	"path/filepath"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/report"
)

func inFolder(folder string) riskkit.Files {
	return riskkit.Files{Loans: riskkit.File(filepath.Join("testdata", folder, "loans.csv")),
		Banks: riskkit.File(filepath.Join("testdata", folder, "banks.csv"))}
}

// inOrder wants each part to come after the one before.
func inOrder(t *testing.T, got string, parts ...string) {
	t.Helper()
	rest := got
	for _, part := range parts {
		_, after, found := strings.Cut(rest, part)
		if !found {
			t.Fatalf("%q is missing or too early in:\n%s", part, got)
		}
		rest = after
	}
}

// On each of these synthetic systems, a headline can be true and still mislead.
func TestSystemsOnWhichAHeadlineCouldMislead(t *testing.T) {
	latest := func(file string) riskkit.Source {
		return riskkit.File("../testdata/policy/sixty-banks/"+file).Where("quarter", "2026Q3")
	}
	sixty := riskkit.Files{Loans: latest("loans.csv"), Banks: latest("banks.csv")}
	capitalOnly := riskkit.Files{Loans: sixty.Loans, Banks: riskkit.File("testdata/sixty-banks/capital-only.csv")}
	sample := riskkit.Files{Loans: riskkit.File("../../data/synthetic/loans.csv"),
		Banks: riskkit.File("../../data/synthetic/banks.csv")}
	for name, c := range map[string]struct {
		files   riskkit.Files
		option  riskkit.Option
		want    []string // in order, the first of them at the very start
		without string
	}{
		"profit": {files: inFolder("profit"), want: []string{
			"The profit changes the result.", "a profit of 2% of its debts", "Without it, " +
				"B fails", "65% of its capital", "ExternalRate = 1",
			"If the banks earn the assumed profit", "a shock to A brings down 1 bank", "162% of its capital",
			"Without the profit", "B lacks 18",
			"credit-funding model. 1 of the 2 shocks brings down",
		}},
		"two leaders": {files: inFolder("two-leaders"), without: "most harm", want: []string{
			"Whose failure matters. Losses and failures point to different banks.", "A shock to Giant costs the most: 1,818",
			"It brings down no other bank",
			"A shock to Mid brings down the most: 1 bank (S1, with 0.1% of all assets). It costs 11.1",
			"Only S1 lacks capital: 4.1 (against Mid)", "By comparison", "2,975",
		}},
		"two quarters": {files: inFolder("two-quarters"), want: []string{
			"Different dates.", "In 2026Q2 and 2026Q3 taken alone, on the same assumptions, no shock brings down another bank.", `ForEach("quarter")`, "Whose failure matters.",
		}},
		"already insolvent": {files: inFolder("already-insolvent"), option: riskkit.Under(riskkit.DefaultCascade(0)),
			without: "brings down 1 bank (", want: []string{
				"Before any shock. A is insolvent already", "no single shock brings down a further bank",
				"Counting those that fail with no shock",
			}},
		"insolvent, but for the profit": {files: inFolder("already-insolvent"), want: []string{
			"Before any shock. A is insolvent already", "Only the model’s profit and interest keep A from counting as failed",
		}},
		"sixty banks": {files: sixty, want: []string{
			"The profit changes the result.", "G-SIB 5 costs the most: 128,797", "Regional 2 brings down the most: 2 banks",
			"It costs 12,932", "that bring down a bank becomes 8 to 9",
			"5 banks lack 1,777 in all", "738 at Savings 36 (against Regional 2)", "By comparison", "12.02% of assets", "783,601",
			"Under the credit-funding model. If lenders recover", "At 10.5%, a shock to G-SIB 6 brings down 24 banks",
		}},
		"capital only": {files: capitalOnly, without: "23.85%", want: []string{
			"Assumed.", "total_assets", "With the real ones, other banks may lead", "because the total assets were assumed",
		}},
		"a model that ties": {files: sample, want: []string{"The profit", "Of 5 other models", "Not counted", "DebtRank (52 of 60)"}},
	} {
		t.Run(name, func(t *testing.T) {
			got := report.New(assess(t, c.files, c.option)).String()
			if inOrder(t, got, c.want...); !strings.HasPrefix(got, c.want[0]) || c.without != "" && strings.Contains(got, c.without) {
				t.Errorf("it should start with %q, and not have %q:\n%s", c.want[0], c.without, got)
			}
		})
	}
}

func TestACascadeThatRestsOnWithdrawals(t *testing.T) {
	files := riskkit.Files{Loans: riskkit.File("../testdata/policy/sixty-banks/loans.csv"),
		Banks: riskkit.File("../testdata/policy/sixty-banks/banks.csv")}
	a := assess(t, files, riskkit.ForEach("quarter"), riskkit.Under(riskkit.CreditFunding(0)), riskkit.MinimumRatio(0.105),
		riskkit.WithdrawnShare(0.35), riskkit.ExposureCap(0.25))
	inOrder(t, report.New(a).String(), "no spare cash", "brings down 1 bank, against 56 banks", `"HQLA"`, "What changed.", "had G-SIB 1 been repaid by G-SIB 6, 56 fewer would fail")
}

func TestChangeAndPolicyComeFirst(t *testing.T) {
	cascade := riskkit.Under(riskkit.DefaultCascade(0))
	const dated = "when,lender,borrower,amount\nQ4 2025,B,A,4\nQ1 2026,B,A,10\nQ1 2026,C,B,4\n"
	const layered = "layer,lender,borrower,amount\nrepo,B,A,6\nswaps,B,A,3\n"
	for name, c := range map[string]struct {
		files  riskkit.Files
		option riskkit.Option
		want   []string
	}{
		"dates": {riskkit.Files{Loans: text(dated)}, riskkit.ForEach("when"), []string{
			"What changed. From Q4 2025 to Q1 2026", "rise from 0 to 2",
			"The capital lacking rises from 0 to 6; B and C are newly short", "Lending rises from 4 to 14",
		}},
		"layers": {riskkit.Files{Loans: text(layered)}, riskkit.ForEach("layer"), []string{
			"How the parts differ.", `1 bank in "repo" (greatest loss 6)`, `no other bank in "swaps"`, `for "repo" alone`,
		}},
		"a cap": {riskkit.Files{Loans: text(chainLoans)}, riskkit.ExposureCap(0.25), []string{
			"What the cap does.", "fall from 2 to 0", "The capital lacking falls from 6 to 0", "Lending falls from 15 to 3",
		}},
		"losses": {riskkit.Files{Loans: text(chainLoans), Losses: text("bank,external_asset_loss\nD,49.5\n")}, riskkit.Option{},
			[]string{
				"What the losses do.", "rise from 2 to 3", "from 6 to 6.5; D is newly short",
			}},
	} {
		t.Run(name, func(t *testing.T) {
			c.files.Banks = text(chainBanks)
			inOrder(t, report.New(assess(t, c.files, cascade, c.option)).String(), append(c.want, "Whose failure matters.")...)
		})
	}
}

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
		"two banks": {list + "A,B,10", pair, nil,
			[]string{"costs 10.1 ", "interest of 1%, which losses include", "A fails after a shock to the other bank."}},
		"the totals of two banks": {"", "bank,lent,borrowed\nA,10,3\nB,3,10\n", nil, []string{
			"It brings down 1 bank.", "each fail after a shock to the other bank.",
		}},
		"a ring": {list + "A,B,9\nB,C,9\nC,A,9", sheets + "A,5,100\nB,5,100\nC,5,100\n", []riskkit.Option{cascade}, []string{
			"A shock to A, B or C does the most harm", "No bank survives every shock",
			"This model ties 3 of the 3 shocks for first", ">=1<",
		}},
		"a tie with failing": {list + "A,B,5", pair, []riskkit.Option{cascade},
			[]string{"Only A lacks capital: just enough to break a tie (against B)"}},
		"one bank insolvent": {chainLoans, strings.Replace(chainBanks, "E,22,", "E,-2,", 1), []riskkit.Option{cascade}, []string{
			"In all, 2 of the 5 shocks bring down a further bank.",
		}},
		"half a shock": {list + "A,B,10", pair, []riskkit.Option{cascade, riskkit.Severity(0.5)}, []string{
			"it loses 50% of its capital.", "If the shock is only 50% of a full one",
		}},
		"losses on prices alone": {list + "A,B,0", pair, []riskkit.Option{riskkit.Under(riskkit.EisenbergNoe()), sales}, []string{
			"A shock to B costs the most: 0.5 ", "loans and holdings together", "The single-hit DebtRank models are not compared",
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
