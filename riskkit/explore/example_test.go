package explore_test

import (
	"context"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/explore"
	"example.com/systemicrisk/riskkit/show"
)

// Outside a notebook, show.Plot prints a description.
func ExampleChart() {
	p := riskkit.Paper()
	grid := show.Must(riskkit.CriticalMap(p, riskkit.VaryEvenly("liquidity", 0.1, 0.8, 8), riskkit.VaryEvenly("leverage", 0.01, 0.1, 10)))
	show.Plot(explore.Chart("Leverage ratio Λ", "Critical degree",
		explore.Line(grid, "leverage", "critical_degree_1", "k*₁"),
		explore.Line(grid, "leverage", "critical_degree_2", "k*₂"),
	).Slider("liquidity", "f").StartAt(p).LogY().Titled("Critical degrees"))
	// Output: Explorer: Critical degrees, at f = 0.5
}

func ExampleNetwork() {
	net := show.Must(riskkit.FromLinks([][2]string{{"A", "B"}, {"B", "C"}}))
	show.Plot(explore.Network(context.Background(), riskkit.Paper(), net, explore.Choices{
		Shock: "A", Models: []riskkit.Model{riskkit.EisenbergNoe(), riskkit.DebtRank()}, Severities: []float64{0.5, 1},
	}))
	// Output: Explorer: Click a bank to shock it, at Shocked bank: A,  Model: Eisenberg–Noe,  Severity = 1
}

func ExampleBalanceSheet() {
	p := riskkit.Paper()
	e := explore.BalanceSheet(p, explore.RatioSheet(p, 4, 4)).Start("loss", 2)
	show.Table(e.Table().Where("loss", 2.0))
	// Output:
	// loss  available  owed  repaid  net_worth  status
	//    2     2.4352  4.04  2.4352          0  partial
}
