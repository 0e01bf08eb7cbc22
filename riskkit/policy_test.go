package riskkit_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// A policyFolder is one of the synthetic systems in testdata/policy.
type policyFolder string

func (f policyFolder) file(name string) riskkit.Source {
	return riskkit.File(filepath.Join("testdata", "policy", string(f), name+".csv"))
}
func (f policyFolder) table(name string) *frame.Frame { return table("policy", string(f), name+".csv") }
func (f policyFolder) network() *riskkit.Network      { return must(riskkit.ReadNetwork(f.file("loans"))) }
func (f policyFolder) sheets() riskkit.Option         { return riskkit.Sheets(f.file("banks")) }

// fundingCase returns the inputs of one of the references' cases, which keep some of the files' columns.
func (f policyFolder) fundingCase(name string) (*riskkit.Network, []riskkit.Option) {
	plain := must(riskkit.ReadNetwork(riskkit.Table(f.table("loans").Select("lender", "borrower", "amount"))))
	sheets := riskkit.Sheets(riskkit.Table(f.table("banks").Select("bank", "capital", "total_assets", "risk_weighted_assets")))
	under := func(recovery float64) riskkit.Option { return riskkit.Under(riskkit.CreditFunding(recovery)) }
	switch name {
	case "credit":
		return plain, []riskkit.Option{sheets, under(0.4)}
	case "ratio":
		return plain, []riskkit.Option{sheets, under(0.4), riskkit.MinimumRatio(0.045)}
	case "imf":
		return plain, []riskkit.Option{sheets, under(0), riskkit.WithdrawnShare(0.35)}
	case "eisenberg-noe":
		return plain, []riskkit.Option{sheets, riskkit.Under(riskkit.EisenbergNoe())}
	case "full":
		return f.network(), []riskkit.Option{f.sheets(), under(0)}
	}
	return must(riskkit.ReadNetwork(f.file("loans").Where("layer", name))), []riskkit.Option{f.sheets(), under(0)}
}

// matches holds a table to every column that a reference has, apart from its case.
func matches(t tester, what string, got, want *frame.Frame) {
	t.Helper()
	for _, column := range want.Names() {
		switch {
		case column == "case" || column == "model":
		case must(got.Kind(column)) == frame.Text || must(got.Kind(column)) == frame.Bool:
			sameColumn(t, got, want, column)
		default:
			agree(t, what+" "+column, floats(got, column), floats(want, column))
		}
	}
}

var paper = riskkit.Paper()

func TestCreditFundingReferences(t *testing.T) {
	example := policyFolder("example")
	got := must(riskkit.Stress(t.Context(), paper, example.network(), example.sheets(), riskkit.Under(riskkit.CreditFunding(0))))
	matches(t, "by hand", got, example.table("stress"))
	for _, f := range []policyFolder{"cascade-10", "cascade-60"} {
		for name, want := range f.table("stress").Split("case") {
			net, options := f.fundingCase(name)
			matches(t, name, must(riskkit.Stress(t.Context(), paper, net, options...)), want)
		}
		for name, want := range f.table("failures").Split("case") {
			net, options := f.fundingCase(name)
			byBank := []frame.Order{frame.Sort("shocked_bank"), frame.Sort("bank")}
			matches(t, name, must(riskkit.Cascades(t.Context(), paper, net, options...)).Arrange(byBank...), want.Arrange(byBank...))
		}
	}
}

func TestExposureCapReferences(t *testing.T) {
	limit := riskkit.ExposureCap(0.25)
	for _, f := range []policyFolder{"cascade-10", "cascade-60"} {
		for name, want := range f.table("capped-stress").Split("case") {
			net, options := f.fundingCase(name)
			matches(t, name, must(riskkit.Stress(t.Context(), paper, net, append(options, limit)...)), want)
		}
		net, options := f.fundingCase("eisenberg-noe")
		got := must(riskkit.Stress(t.Context(), paper, net, append(options, limit)...))
		matches(t, "clearing", got, f.table("capped-clearing").Where("case", "after"))
	}
}

func TestCapitalReferences(t *testing.T) {
	for _, f := range []policyFolder{"cascade-10", "cascade-60"} {
		for name, want := range f.table("capital").Split("case") {
			net, options := f.fundingCase(name)
			if name == "eisenberg-noe" {
				want = want.Drop("added_liquidity")
			}
			matches(t, name, must(riskkit.LeastCapital(t.Context(), paper, net, options...)), want)
		}
		for name, want := range f.table("capital-summary").Split("case") {
			net, options := f.fundingCase(name)
			matches(t, name, must(riskkit.LeastCapitalSummary(t.Context(), paper, net, options...)), want.Constant("least", true))
		}
	}
}

func TestBailoutReferences(t *testing.T) {
	for _, f := range []policyFolder{"bailout-12", "bailout-40", "bailout-150"} {
		net, shock, sheets := f.network(), riskkit.Losses(f.file("shock")), f.sheets()
		banks := must(riskkit.Bailout(t.Context(), paper, net, shock, 0, riskkit.LeastShortfall, sheets))
		matches(t, "no help", banks, f.table("threat").Select("bank", "debt_value", "threat_index"))
		total := must(riskkit.BailoutSummary(t.Context(), paper, net, shock, 0, riskkit.FewestDefaults, sheets))
		matches(t, "no help", total, f.table("summary").Drop("owed"))
		for _, want := range rows(f.table("budgets")) {
			rule := riskkit.BailoutRule(want.Text("rule"))
			if !slices.Contains([]riskkit.BailoutRule{riskkit.LeastShortfall, riskkit.FewestDefaults, riskkit.ProRata}, rule) {
				continue
			}
			got := must(riskkit.BailoutSummary(t.Context(), paper, net, shock, want.Float("budget"), rule, sheets))
			for _, column := range []string{"shortfall", "defaults", "spent"} {
				if !want.Missing(column) {
					within(t, string(f)+" "+string(rule)+" "+column, scalar(got, column), want.Float(column), 1e-9*max(1, math.Abs(want.Float(column))))
				}
			}
			if proven := must(got.Bools("proven"))[0]; proven != (rule != riskkit.ProRata) {
				t.Errorf("%s, %s, budget %v: proven = %v", f, rule, want.Float("budget"), proven)
			}
		}
	}
}

// Of the largest system, only the points are tried at which a search without proof pays the most too much.
func TestFewestDefaultsOnTheFrontier(t *testing.T) {
	if testing.Short() {
		t.Skip("repeats the search of TestBailoutReferences at many more budgets")
	}
	for _, f := range []policyFolder{"bailout-12", "bailout-40", "bailout-150"} {
		net, shock, sheets := f.network(), riskkit.Losses(f.file("shock")), f.sheets()
		for _, want := range rows(f.table("frontier")) {
			least := want.Float("least_budget")
			if f == "bailout-150" && want.Float("search_budget") < least*1.005 {
				continue
			}
			for _, budget := range []float64{least, least * (1 - 1e-6)} {
				got := rows(must(riskkit.BailoutSummary(t.Context(), paper, net, shock, budget, riskkit.FewestDefaults, sheets)))[0]
				if reached := got.Float("defaults") <= want.Float("defaults"); reached != (budget == least) || !got.Bool("proven") {
					t.Errorf("%s: %v leaves %v defaults, and proven is %v", f, budget, got.Float("defaults"), got.Bool("proven"))
				} else if reached {
					within(t, "spent", got.Float("spent"), least, 1e-9*least)
				}
			}
		}
	}
}

func TestAttributionReferences(t *testing.T) {
	for _, f := range []policyFolder{"shapley-8", "shapley-10"} {
		for _, m := range []riskkit.Model{riskkit.EisenbergNoe(), riskkit.DefaultCascade(0.4)} {
			shock, options := riskkit.Losses(f.file("shock")), []riskkit.Option{f.sheets(), riskkit.Under(m)}
			want := f.table("shapley").Where("model", m.String()).Constant("std_error", 0.0)
			matches(t, m.String(), must(riskkit.Attribute(t.Context(), paper, f.network(), shock, options...)), want)
			want = f.table("loan-removal").Where("model", m.String())
			matches(t, m.String(), must(riskkit.AttributeByLoan(t.Context(), paper, f.network(), shock, options...)), want)
		}
	}
}
