package figure_test

import (
	"fmt"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/figure"
)

func ExampleChart() {
	stairs, _ := riskkit.CayleyStaircase(riskkit.Paper(), 15)
	chart := figure.Chart("Degree k", "Failures F", figure.Dots(stairs, "degree", "failures", "Theory"))
	chart.Y.Max = 20   // it is a gonum plot
	fmt.Println(chart) // or show.Plot(chart), or chart.Save("stairs.pdf")
	// Output: Figure: Failures F against Degree k
}
