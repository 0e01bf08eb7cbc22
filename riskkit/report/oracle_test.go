package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A world is the inputs of one stress test, which a check changes as a user would: by a flag, or by editing a file.
type world struct {
	loans                    string
	names                    []string
	capital                  map[string]float64
	params                   riskkit.Params
	model, poorer            riskkit.Model // the second is the first with less recovered
	severity, ratio, leaving float64
}

// Every bank has these assets, and these risk-weighted assets.
const drawnAssets, drawnWeighted = 200.0, 50.0

// drawWorld makes a small system in whole numbers, so that it is full of ties, with banks that are idle, thin or insolvent.
func drawWorld(t *rapid.T) world {
	models := [][2]riskkit.Model{
		{riskkit.PaperModel(), riskkit.DefaultCascade(0)}, {riskkit.DefaultCascade(0)},
		{riskkit.DefaultCascade(0.5), riskkit.DefaultCascade(0.25)},
		{riskkit.EisenbergNoe(), riskkit.RogersVeraart(0.5, 0.5)}, {riskkit.DebtRank()},
		{riskkit.CreditFunding(0.5), riskkit.CreditFunding(0.25)},
	}
	pair := rapid.SampledFrom(models).Draw(t, "model")
	w := world{
		loans: "lender,borrower,amount\n", capital: map[string]float64{}, params: riskkit.Paper(), model: pair[0], poorer: pair[1],
		severity: rapid.SampledFrom([]float64{1, 1, 1, 0.5}).Draw(t, "severity"),
	}
	if w.model.String() == paperModel && w.severity < 1 {
		w.poorer = riskkit.RogersVeraart(0, 0)
	}
	if w.model.String() == fundingModel {
		w.ratio, w.leaving = rapid.SampledFrom([]float64{0, 0.1}).Draw(t, "ratio"),
			rapid.SampledFrom([]float64{0, 0.5}).Draw(t, "withdrawn")
	}
	for _, letter := range "ABCDEFGHIJ"[:rapid.IntRange(2, 10).Draw(t, "banks")] {
		name := "Bank" + string(letter)
		w.names, w.capital[name] = append(w.names, name),
			rapid.SampledFrom([]float64{8, 20, 6, 12, 40, 3, 8, 20, -2}).Draw(t, "capital")
	}
	for i, lender := range w.names {
		for j, borrower := range w.names {
			if amount := rapid.SampledFrom([]int{0, 0, 0, 0, 2, 6, 16}).Draw(t, "amount"); i != j && amount > 0 || i == 0 && j == 1 {
				w.loans += fmt.Sprintf("%s,%s,%d\n", lender, borrower, max(1, amount))
			}
		}
	}
	return w
}

func csv(content string) riskkit.Source {
	return riskkit.Source{Path: "table.csv", Reader: strings.NewReader(content)}
}

func (w world) banks() riskkit.Source {
	content := "bank,capital,total_assets,risk_weighted_assets\n"
	for _, name := range w.names {
		content += fmt.Sprintln(name, ",", w.capital[name], ",", drawnAssets, ",", drawnWeighted)
	}
	return csv(content)
}

func (w world) options() []riskkit.Option {
	options := []riskkit.Option{riskkit.Under(w.model), riskkit.Severity(w.severity)}
	if w.ratio > 0 {
		options = append(options, riskkit.MinimumRatio(w.ratio))
	}
	if w.leaving > 0 {
		options = append(options, riskkit.WithdrawnShare(w.leaving))
	}
	return options
}

func (w world) minimum() float64 {
	return pick(w.model.String() == fundingModel, w.ratio*drawnWeighted, 0)
}

// as returns the world of one of the report's tests.
func (w world) as(t *test) world {
	switch {
	case t.name == "no profit":
		w.params.ExternalRate = 1
	case t.name == "less recovered":
		w.model = w.poorer
	case t.name == "no withdrawals":
		w.leaving = 0
	case t.kind == "minimum":
		w.ratio, w.model = must(strconv.ParseFloat(strings.TrimSuffix(t.name, "%"), 64))/100,
			pick(w.model.String() == fundingModel, w.model, riskkit.CreditFunding(0))
	case t.name == "less capital":
		w.capital = maps.Clone(w.capital)
		for name, capital := range w.capital {
			w.capital[name] -= max(0, capital-w.minimum()) / 10
		}
	case t.kind != "main":
		w.model = where(riskkit.Models(), func(m riskkit.Model) bool { return m.String() == t.name })[0]
	}
	return w
}

// facts are what the public helpers say of a world, by bank.
type facts struct {
	world
	unshocked                   map[string]bool
	felled, losses, timesFelled map[string]float64
	victims                     map[string][]string
	lossFrom                    map[[2]string]float64 // to a bank, from a shock
	worstLoss, margin, lacks    map[string]float64
	against                     map[string]string
	calmLoss                    float64
	summary, floor              row
}

// recompute clears the network once for each shock. With capital, it also asks what the banks lack.
func (w world) recompute(t *rapid.T, capital bool) facts {
	f := facts{world: w, unshocked: map[string]bool{}, victims: map[string][]string{}, lossFrom: map[[2]string]float64{},
		against: map[string]string{}}
	for _, m := range []*map[string]float64{&f.felled, &f.losses, &f.timesFelled, &f.worstLoss, &f.margin, &f.lacks} {
		*m = map[string]float64{}
	}
	ctx, net, options := t.Context(), must(riskkit.ReadNetwork(csv(w.loans))), append(w.options(), riskkit.Sheets(w.banks()))
	rows := func(table *frame.Frame, err error) []row { return rowsOf(must(table, err)) }
	sold := func(r row) float64 { return pick(math.IsNaN(r.number("funding_loss")), 0, r.number("funding_loss")) }
	for _, r := range rows(riskkit.Clear(ctx, w.params, net, riskkit.Losses(csv("bank,external_asset_loss\nBankA,0\n")),
		options...)) {
		f.calmLoss += r.number("loss")
		f.unshocked[r.text("bank")], f.margin[r.text("bank")] = r.is("failed"), math.Inf(1)
	}
	for _, r := range rows(riskkit.Stress(ctx, w.params, net, options...)) {
		shocked := r.text("bank")
		f.losses[shocked] = r.number("losses") + pick(math.IsNaN(r.number("funding_losses")), 0, r.number("funding_losses"))
		for _, r := range rows(riskkit.Clear(ctx, w.params, net, riskkit.Fail(shocked), options...)) {
			bank, loss := r.text("bank"), r.number("loss")+sold(r)
			if bank == shocked {
				continue
			}
			f.lossFrom[[2]string{bank, shocked}], f.worstLoss[bank] = loss, max(f.worstLoss[bank], loss)
			if f.margin[bank] = min(f.margin[bank], r.number("net_worth")-w.minimum()); r.is("failed") && !f.unshocked[bank] {
				f.felled[shocked]++
				f.timesFelled[bank]++
				f.victims[shocked] = append(f.victims[shocked], bank)
			}
		}
	}
	if capital {
		for _, r := range rows(riskkit.LeastCapital(ctx, w.params, net, options...)) {
			f.lacks[r.text("bank")], f.against[r.text("bank")] = r.number("added_capital"), r.text("worst_counterparty")
		}
		f.summary = rows(riskkit.LeastCapitalSummary(ctx, w.params, net, options...))[0]
		f.floor = rows(riskkit.MinLeverage(ctx, w.params, net, 0, options...))[0]
	}
	return f
}

func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-6*max(1, math.Abs(a)) || math.IsNaN(a) && math.IsNaN(b)
}

// greatest lists the banks that share the greatest value, if it is above 0.
func (f facts) greatest(values map[string]float64) (banks []string, most float64) {
	most = slices.Max(append(slices.Collect(maps.Values(values)), 0))
	return where(f.names, func(name string) bool { return most > 0 && compare(values[name], most) == 0 }), most
}

func (f facts) those(is func(name string) bool) []string { return where(f.names, is) }

func (f facts) survivors() []string {
	return f.those(func(name string) bool { return !f.unshocked[name] && f.timesFelled[name] == 0 })
}

func (f facts) harmful() []string {
	return f.those(func(name string) bool { return f.felled[name] > 0 })
}

// place gives the first and the last of the places that a shock shares.
func (f facts) place(name string) place {
	order := func(other string) int {
		if f.felled[other] != f.felled[name] {
			return compare(f.felled[other], f.felled[name])
		}
		return compare(f.losses[other], f.losses[name])
	}
	return place{1 + len(f.those(func(other string) bool { return order(other) > 0 })),
		len(f.those(func(other string) bool { return order(other) >= 0 }))}
}

func (f facts) top(places int) []string {
	return f.those(func(name string) bool { return f.place(name).last <= places && f.felled[name]+f.losses[name] > 0 })
}
