package show_test

import (
	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/show"
)

// Outside a notebook, everything is printed as text.
func Example() {
	show.Markdown("Bank %s:", "<b>")
	show.Rows(show.Must(riskkit.CriticalDegrees(riskkit.Paper(), 3)), 2)
	show.Agree("A third", 1.0/3, 0.333, 0.001)
	bar := show.Progress("Shocks")
	bar(1, 2000)
	bar(2000, 2000)
	// Output:
	// Bank <b>:
	// order  critical_degree
	//     1           10.223
	//     2           2.7362
	// … 1 more of 3 rows
	// ✓ A third: 0.33333333 and 0.333 agree to within 0.001
	// Shocks: 2,000 of 2,000
}
