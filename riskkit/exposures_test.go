package riskkit_test

import (
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func sum(f *frame.Frame, column string) float64 {
	return scalar(f.GroupBy().Aggregate(frame.Sum(column).As("sum")), "sum")
}

func TestPublicLoanFiles(t *testing.T) {
	for _, test := range []struct {
		path, rows, bank, note            string
		banks, loans, sum, lent, borrowed float64
	}{
		{"bis-claims-2022/adjacency_matrix.csv", "lend", "AU", "", 16, 239, 13818355.275, 289378.072, 417472.205},
		{"bis-claims-2019/adjacency_matrix_31-12-2019.csv", "lend", "AU", "3 blank", 16, 237, 12378529.665, 270804.527, 366058.143},
		{"coursework-145/interbankExposures.csv", "borrow", "1", "no labels", 145, 6191, 2425843592.61, 538218.69, 0},
		{"euro-debt/debt.csv", "", "Britain", "risk", 10, 45, 3903.49, 413.35, 687.2},
	} {
		net := must(riskkit.ReadNetwork(riskkit.Source{Path: exposure(t, test.path), Rows: test.rows}))
		summary, bank := net.Summary(), rows(net.Describe())[slices.Index(net.Banks(), test.bank)]
		agree(t, test.path,
			[]float64{scalar(summary, "banks"), scalar(summary, "loans"), scalar(summary, "total_amount"), bank.Float("lent"), bank.Float("borrowed")},
			[]float64{test.banks, test.loans, test.sum, test.lent, test.borrowed})
		if notes := strings.Join(net.Notes(), " "); !strings.Contains(notes, test.note) {
			t.Errorf("%s: notes %q lack %q", test.path, notes, test.note)
		}
	}
}

func TestStressOnBISClaims(t *testing.T) {
	net := must(riskkit.ReadNetwork(riskkit.Source{Path: exposure(t, "bis-claims-2022/adjacency_matrix.csv"), Rows: "lend"}))
	got, want := must(riskkit.Stress(t.Context(), riskkit.Paper(), net)), table("paper", "bis-claims-2022-stress.csv")
	sameColumn(t, got, want, "bank")
	sameColumn(t, got, want, "failures")
}

func TestBareRowOfEquities(t *testing.T) {
	net := must(riskkit.ReadNetwork(riskkit.Source{Path: exposure(t, "coursework-145/interbankExposures.csv"), Rows: "borrow"}))
	got := must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail("1"), riskkit.Sheets(riskkit.File(exposure(t, "coursework-145/bankEquities.csv")))))
	within(t, "capital", sum(got, "capital"), 997876413.5, 1e-3)
}

func TestEBAThroughReconstructionAndDebtRank(t *testing.T) {
	all := must(frame.LoadCSV(exposure(t, "eba-2016/eba_exposures_2016.csv")))
	class := func(name, column string) *frame.Frame {
		return all.Filter(func(r frame.Row) bool { return r.Text("Country") == "Total" && r.Text("Exposure") == name }).
			GroupBy("Bank_name").Aggregate(frame.Sum("Total_Amount").As(column)).Rename("bank", "Bank_name")
	}
	banks := class("Institutions", "lent").Derive("borrowed", func(r frame.Row) float64 { return r.Float("lent") }).
		InnerJoin(class("Common tier1 equity capital", "capital"), "bank").InnerJoin(class("Total assets", "total_assets"), "bank")
	for _, method := range methods {
		net := must(riskkit.Reconstruct(t.Context(), riskkit.Table(banks), method))
		checkTotals(t, net, banks)
		options := []riskkit.Option{riskkit.Sheets(riskkit.Table(banks)), riskkit.Under(riskkit.DebtRank())}
		cleared := must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail(net.Banks()[0]), options...))
		within(t, "banks", float64(cleared.Len()), 51, 0)
		within(t, "institutions", sum(cleared, "lent"), 2022856.582, 5e-4)
		within(t, "capital", sum(cleared, "capital"), 1238478.600, 5e-4)
		within(t, "total assets", sum(cleared, "lent")+sum(cleared, "liquid_assets"), 26852967.844, 5e-4)

		// Plain multi-hit DebtRank from the first bank.
		stress, graph := make([]float64, 51), net.Graph()
		capital, assets := floats(banks, "capital"), floats(banks, "total_assets")
		for range 2000 {
			for i := range stress {
				level := 0.0
				for debtors := graph.From(int64(i)); debtors.Next(); {
					level += graph.WeightedEdge(int64(i), debtors.Node().ID()).Weight() * stress[debtors.Node().ID()] / capital[i]
				}
				stress[i], stress[0] = min(1, level), 1
			}
		}
		want := 0.0
		for i := 1; i < 51; i++ {
			want += stress[i] * assets[i] / sum(banks, "total_assets")
		}
		within(t, "DebtRank", scalar(must(riskkit.Stress(t.Context(), riskkit.Paper(), net, options...)), "debtrank"), want, 1e-9)
	}
}
