package riskkit_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// An exercise is a small system with every column of the credit-funding model, and losses for some banks.
type exercise struct{ loans, banks, losses *frame.Frame }

func drawExercise(t *rapid.T) exercise {
	random, n := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1)), rapid.IntRange(2, 9).Draw(t, "banks")
	u := random.Float64
	var loans, banks, losses []*frame.Frame
	for i := range n {
		name := fmt.Sprint("B", i)
		banks = append(banks, frame.Record("bank", name, "capital", 3+12*u(), "total_assets", 400+100*u(),
			"minimum_capital", 4*u(), "liquidity_surplus", 3*u(), "saleable_assets", 15*u(), "haircut", 0.5*u()))
		losses = append(losses, frame.Record("bank", name, "external_asset_loss", 30*u()*u()*u()))
		for range 1 + random.IntN(4) {
			loans = append(loans, frame.Record("lender", name, "borrower", fmt.Sprint("B", (i+1+random.IntN(n-1))%n),
				"layer", []string{"repo", "bonds"}[random.IntN(2)], "amount", 1+9*u(), "loss_given_default", u(), "withdrawn_share", u()))
		}
	}
	return exercise{frame.Concat(loans...), frame.Concat(banks...), frame.Concat(losses...)}
}

var creditFunding = riskkit.Under(riskkit.CreditFunding(0))

func (e exercise) network() *riskkit.Network {
	return must(riskkit.ReadNetwork(riskkit.Table(e.loans)))
}
func (e exercise) sheets() riskkit.Option { return riskkit.Sheets(riskkit.Table(e.banks)) }
func (e exercise) shock() riskkit.Shock   { return riskkit.Losses(riskkit.Table(e.losses)) }

func (e exercise) stress(t *rapid.T, options ...riskkit.Option) *frame.Frame {
	return must(riskkit.Stress(t.Context(), paper, e.network(), append([]riskkit.Option{e.sheets(), creditFunding}, options...)...))
}

// adding returns a table with some amounts added to some of its columns.
func adding(f *frame.Frame, amounts []float64, times float64, columns ...string) *frame.Frame {
	for _, column := range columns {
		values := floats(f, column)
		for i, amount := range amounts {
			values[i] += times * amount
		}
		f = f.Mutate(frame.Floats(column, values))
	}
	return f
}

// scaled returns a table with those of its columns that are money in another unit.
func scaled(f *frame.Frame, unit float64) *frame.Frame {
	for _, column := range strings.Fields(`amount capital total_assets minimum_capital liquidity_surplus saleable_assets external_asset_loss
		losses credit_losses funding_losses failed_assets added_capital added_liquidity cash shapley alone last budget spent shortfall full_rescue`) {
		if slices.Contains(f.Names(), column) {
			f = f.Derive(column, func(r frame.Row) float64 { return unit * r.Float(column) })
		}
	}
	return f
}

func TestWithoutFundingOrThresholdsTheModelIsTheCascade(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e, recovery := drawExercise(t), rapid.SampledFrom([]float64{0, 0.25, 1}).Draw(t, "recovery")
		e.loans, e.banks = e.loans.Select("lender", "borrower", "amount"), e.banks.Select("bank", "capital", "total_assets")
		common := []riskkit.Option{e.sheets(), riskkit.Severity(rapid.SampledFrom([]float64{1, 0.5}).Draw(t, "severity"))}
		if rapid.Bool().Draw(t, "from ratios") { // under which a bank may start with no equity
			common = common[1:]
			e.loans = frame.Concat(e.loans, frame.Record("lender", "B0", "borrower", "Only borrows", "amount", 1.0))
			e.losses = scaled(e.losses, 0.01)
		}
		tables := func(m riskkit.Model, net *riskkit.Network) []*frame.Frame {
			ctx, options := t.Context(), append(slices.Clone(common), riskkit.Under(m))
			return []*frame.Frame{
				must(riskkit.Stress(ctx, paper, net, append(options, riskkit.TargetFailures(1))...)),
				must(riskkit.Cascades(ctx, paper, net, options...)).Arrange(frame.Sort("shocked_bank"), frame.Sort("bank")),
				must(riskkit.Rounds(ctx, paper, net, e.shock(), options...)),
				must(riskkit.Payments(ctx, paper, net, riskkit.Fail("B0"), options...)),
				must(riskkit.LeastCapital(ctx, paper, net, options...)),
				must(riskkit.EachScenario(ctx, paper, net, riskkit.ListedScenarios(riskkit.Table(e.losses.Constant("scenario", "bad"))), options...)),
			}
		}
		want := tables(riskkit.DefaultCascade(recovery), e.network())
		got := tables(riskkit.CreditFunding(recovery), e.network())
		e.loans = e.loans.Constant("loss_given_default", 1-recovery)
		for i, table := range append(got, tables(riskkit.CreditFunding(0.9), e.network())...) {
			matches(t, fmt.Sprint("table ", i), table, want[i%len(want)])
		}
	})
}

func TestMoreCapitalNeverAddsAFailure(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawExercise(t)
		before := floats(e.stress(t), "failures")
		e.banks = adding(e.banks, floats(e.losses, "external_asset_loss"), 1, "capital", "total_assets")
		for bank, after := range floats(e.stress(t), "failures") {
			if after > before[bank] {
				t.Errorf("bank %d fells %v, and %v before", bank, after, before[bank])
			}
		}
	})
}

func TestPolicyDependsOnNeitherUnitNorOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e, unit := drawExercise(t), rapid.SampledFrom([]float64{1e-9, 7, 1e12}).Draw(t, "unit")
		tables := func(e exercise, unit float64) (all []*frame.Frame) {
			ctx, net := t.Context(), e.network()
			for _, f := range []*frame.Frame{
				e.stress(t), e.stress(t, riskkit.ExposureCap(0.5)),
				must(riskkit.LeastCapital(ctx, paper, net, e.sheets(), creditFunding)),
				must(riskkit.Attribute(ctx, paper, net, e.shock(), e.sheets(), creditFunding)),
				must(riskkit.Bailout(ctx, paper, net, e.shock(), 3*unit, riskkit.LeastShortfall, e.sheets())),
				must(riskkit.Bailout(ctx, paper, net, e.shock(), 3*unit, riskkit.FewestDefaults, e.sheets())),
			} {
				all = append(all, scaled(f, 1/unit).Arrange(frame.Sort("bank")))
			}
			return all
		}
		other := exercise{scaled(e.loans, unit).Arrange(frame.Sort("amount")), scaled(e.banks, unit).Arrange(frame.Sort("haircut")), scaled(e.losses, unit)}
		want := tables(e, 1)
		for i, got := range tables(other, unit) {
			matches(t, fmt.Sprint("table ", i), got, want[i])
		}
	})
}

func TestBookingLossesIsEditingTheSheets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawExercise(t)
		edited := e
		edited.banks = adding(e.banks, floats(e.losses, "external_asset_loss"), -1, "capital", "total_assets")
		m := rapid.SampledFrom([]riskkit.Model{riskkit.PaperModel(), riskkit.EisenbergNoe(), riskkit.DebtRank(), riskkit.CreditFunding(0)}).Draw(t, "model")
		options := []riskkit.Option{riskkit.Under(m), riskkit.Severity(0.9), riskkit.ExposureCap(0.8), riskkit.TargetFailures(0)}
		matches(t, m.String(), e.stress(t, append(options, riskkit.AfterLosses(riskkit.Table(e.losses)))...), edited.stress(t, options...))
	})
}

func TestLayersAndClearingAddUpToTheStressTest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := drawExercise(t)
		net, options := e.network(), []riskkit.Option{e.sheets(), creditFunding, riskkit.ExposureCap(0.9)}
		layers := must(riskkit.LossesByLayer(t.Context(), paper, net, riskkit.Fail("B0"), options...))
		want := e.stress(t, options...).Head(1).Select("losses", "credit_losses", "funding_losses")
		matches(t, "layers", layers.Aggregate(frame.Sum("losses").As("losses"), frame.Sum("credit_losses").As("credit_losses"), frame.Sum("funding_losses").As("funding_losses")), want)
		unpaid := must(riskkit.Payments(t.Context(), paper, net, riskkit.Fail("B0"), options...)).Derive("unpaid", func(r frame.Row) float64 { return r.Float("owed") - r.Float("paid") })
		cleared := must(riskkit.Clear(t.Context(), paper, net, riskkit.Fail("B0"), options...))
		agree(t, "unpaid", floats(unpaid.Aggregate(frame.Sum("unpaid").As("losses")), "losses"), floats(riskkit.Outcome(cleared), "losses"))
		agree(t, "failures", floats(riskkit.Outcome(cleared), "failures"), floats(e.stress(t, options...).Head(1), "failures"))
	})
}

func TestCollateralStandsInForLossGivenDefault(t *testing.T) {
	net := must(riskkit.ReadNetwork(text("lender,borrower,layer,amount,collateral,lgd\nA,B,part,10,4,\nA,B,over,10,15,\nA,B,given,10,4,0.1\nA,B,none,10,,\n")))
	got := must(riskkit.LossesByLayer(t.Context(), paper, net, riskkit.Fail("B"), riskkit.Under(riskkit.CreditFunding(0.5))))
	matches(t, "by layer", got, frame.New(frame.Texts("layer", []string{"given", "none", "over", "part"}), frame.Floats("losses", []float64{1, 5, 0, 3})))
}

func TestBanksAtTheirMinimum(t *testing.T) {
	// A starts at its minimum, and fails at its first loss. B is left exactly at its own. C starts below.
	sheets := riskkit.Sheets(text("bank,capital,total_assets,minimum_capital\nA,0.3,10,0.3\nB,0.4,10,0.1\nC,1,10,2\nD,5,10,1\nE,5,10,1\n"))
	got := must(riskkit.Stress(t.Context(), paper, loans("A,D,0.001\nB,E,0.3\n"), sheets, creditFunding))
	agree(t, "failures", floats(got, "failures"), []float64{1, 1, 0, 2, 2})
	agree(t, "insolvent", floats(got, "insolvent"), []float64{1, 1, 0, 2, 2})
	if notes := strings.Join(got.Notes(), " "); !strings.Contains(notes, `without any shock: "C"`) {
		t.Errorf("notes: %s", notes)
	}
}

func TestEachKeepsToTheRowsThatWereAskedFor(t *testing.T) {
	files := riskkit.Files{
		Loans: text("quarter,lender,borrower,amount\nQ1,A,B,1\nQ2,A,B,2\nQ3,A,B,4\n").Where("quarter", "Q2").Where("quarter", "Q3"),
		Banks: text("bank,external_assets,external_liabilities\nA,9,8\nB,9,1\n"),
	}
	got := must(riskkit.Each("quarter", files, func(f riskkit.Files) (*frame.Frame, error) {
		return must(riskkit.ReadNetwork(f.Loans)).Loans(), nil
	}))
	if csvOf(got) != "quarter,lender,borrower,amount\nQ2,A,B,2\nQ3,A,B,4\n" || !strings.Contains(strings.Join(got.Notes(), " "), "differs with each quarter") {
		t.Errorf("got %s with the notes %q", csvOf(got), got.Notes())
	}
}

func TestBadPolicyInput(t *testing.T) {
	ctx, net, shock := t.Context(), loans("A,B,1\nB,A,1\n"), riskkit.Fail("A")
	stress := func(options ...riskkit.Option) error {
		return errorOf(riskkit.Stress(ctx, paper, net, append([]riskkit.Option{creditFunding}, options...)...))
	}
	wantError(t, stress(riskkit.WithdrawnShare(45)), "withdrawn share = 45", "45% is 0.45")
	wantError(t, stress(riskkit.Haircut(1)), "below 1")
	wantError(t, stress(riskkit.ExposureCap(-0.1)), "exposure cap", "from 0 to 1")
	wantError(t, stress(riskkit.MinimumRatio(0.08)), `"A"`, "risk_weighted_assets")
	wantError(t, stress(riskkit.RankBy("loses")), `"losses"`)
	wantError(t, stress(riskkit.AfterLosses(text("bank,external_asset_loss\nA,50\n"))), `"A" cannot lose 50`)
	wantError(t, errorOf(riskkit.Bailout(ctx, paper, net, shock, 1, riskkit.ProRata, creditFunding)), "eisenberg-noe")
	wantError(t, errorOf(riskkit.Bailout(ctx, paper, net, shock, -1, riskkit.ProRata)), "budget = -1")
	wantError(t, errorOf(riskkit.Bailout(ctx, paper, net, shock, 1, "best")), `"best"`, "fewest-defaults")
	// A percentage in a file troubles only the model that would use it.
	net = must(riskkit.ReadNetwork(text("lender,borrower,amount,lgd\nA,B,1,45\n")))
	wantError(t, stress(), "45", "line 2")
	must(riskkit.Stress(ctx, paper, net))
}
