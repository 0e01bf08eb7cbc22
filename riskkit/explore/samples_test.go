package explore_test

import (
	"context"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/frame"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// awkward are names that mean something to JavaScript, HTML, CSV or Vega.
var awkward = []string{
	`O'Brien "Sons"`, "a.b[0]", "</script><b>x</b>", "007", "NA", "constructor", "__proto__", "if", `back\slash\`,
	"title", "image", "a,b", "{{spec}}", "$x$ 100%s", "中国银行", "<!--", "7", "null", "line\u2028break", "toString",
}

// awkwardNetwork is a ring of banks with awkward names.
func awkwardNetwork() *riskkit.Network {
	var links [][2]string
	for i, name := range awkward {
		links = append(links, [2]string{name, awkward[(i+1)%len(awkward)]})
	}
	return must(riskkit.FromLinks(links))
}

// awkwardChart has such names for its columns, categories, labels and menu.
func awkwardChart() *explore.Explorer {
	var rows [][]any
	for i, option := range awkward {
		for j, category := range awkward {
			rows = append(rows, []any{option, category, float64(i + j), float64(i*j) / 10, awkward[(i+j)%len(awkward)]})
		}
	}
	f := frame.FromRows([]string{"a.b[0]", "constructor", `back\slash\`, "__proto__", "image"}, rows)
	return explore.Chart(`back\slash\`, `O'Brien "Sons"`, explore.Bars(f, "constructor", `back\slash\`, "constructor"), explore.Bars(f, "constructor", "__proto__", "title")).
		Menu("a.b[0]", "</script><b>x</b>").Start("a.b[0]", "007").Tooltip("image").Titled("</title></script><!-- {{spec}} ' + 1 + '")
}

// everyStyle has each kind of series, a slider, a menu and a series that stays still.
func everyStyle() *explore.Explorer {
	var rows, marks [][]any
	for _, shape := range []string{"rising", "falling"} {
		for _, a := range []float64{1.0 / 3, 2.0 / 3, 1} {
			marks = append(marks, []any{a, 6 * a})
			for x := range 9 {
				y := a * float64(x)
				if shape == "falling" {
					y = 8*a - y
				}
				rows = append(rows, []any{shape, a, x, y, y - 1, y + 1, y / 2, y + 2, y + 3, 0.2})
			}
		}
	}
	f := frame.FromRows([]string{"shape", "a", "x", "y", "low", "high", "half", "plus2", "plus3", "error"}, rows)
	return explore.Chart("x", "y",
		explore.Band(f, "x", "low", "high", "Band").Colour(0), explore.Line(f, "x", "y", "Line").Colour(0), explore.Bars(f, "x", "half", "Bars").Errors("error"),
		explore.Dots(f, "x", "plus2", "Dots"), explore.Circles(f, "x", "plus2", "Circles"), explore.Steps(f, "x", "plus3", "Steps"),
		explore.Dashed(frame.New(frame.Ints("x", []int{0, 8}), frame.Ints("y", []int{12, 12})), "x", "y", "Fixed"),
		explore.Mark(frame.FromRows([]string{"a", "x"}, marks[:3]), "x", "Mark"),
	).Slider("a", "Slope").Menu("shape", "").Start("a", 2.0/3)
}

func fiveBanks() *riskkit.Network {
	return must(riskkit.FromLinks([][2]string{{"A", "B"}, {"A", "C"}, {"B", "C"}, {"C", "D"}, {"D", "E"}}))
}

// samples has an explorer of each kind.
func samples() map[string]*explore.Explorer {
	ctx, p := context.Background(), riskkit.Paper()
	grid := must(riskkit.CriticalMap(p, riskkit.VaryEvenly("external_rate", 1, 1.06, 4), riskkit.VaryEvenly("leverage", 0.01, 0.15, 15)))
	tails := riskkit.Grid(p, func(at riskkit.Point) (*frame.Frame, error) {
		return riskkit.PowerLawTail(at.Value("gamma"), 0.5, riskkit.MaxFailures(40))
	}, riskkit.Vary("gamma", 2.2, 2.5, 3, 4))
	return map[string]*explore.Explorer{
		"styles": everyStyle(), "awkward-chart": awkwardChart(),
		"cursor": explore.Chart("Leverage ratio Λ", "Critical degree", explore.Line(grid, "leverage", "critical_degree_1", "k*₁"), explore.Line(grid, "leverage", "critical_degree_2", "k*₂")).
			Slider("external_rate", "").Slider("leverage", "").StartAt(p).LogY(),
		"tails":           explore.Chart("Failures F", "P(F)", explore.Dots(tails, "failures", "hypergeometric", "Exact")).LogX().LogY().Slider("gamma", ""),
		"by":              explore.Chart("Failures F", "P(F)", explore.Line(tails, "failures", "hypergeometric", "").By("gamma")).LogY().XRange(1, 20),
		"sheet":           explore.BalanceSheet(p, explore.RatioSheet(p, 4, 4)),
		"illiquid":        explore.BalanceSheet(p, explore.Sheet{Lent: 3e9, Borrowed: 2e9, Liquid: 4e9, Illiquid: 1e9, Senior: 4.5e9}),
		"rounds":          explore.Network(ctx, p, fiveBanks(), explore.Choices{Shock: "A", Rounds: true}),
		"click":           explore.Network(ctx, p, must(riskkit.Generate(riskkit.BarabasiAlbert(60, 4))), explore.Choices{Leverages: []float64{0.02, 0.03, 0.04}}),
		"awkward-network": explore.Network(ctx, p, awkwardNetwork(), explore.Choices{Models: []riskkit.Model{riskkit.PaperModel(), riskkit.DebtRankSingleHit()}, Severities: []float64{0.5, 1}}),
	}
}
