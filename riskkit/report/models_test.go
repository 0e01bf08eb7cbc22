package report_test

import (
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/model"
	"example.com/systemicrisk/riskkit/report"
)

// A built-in model that the report has not been told about would be described as a user's own rule.
func TestEveryModelHasItsOwnTerms(t *testing.T) {
	custom := riskkit.CustomModel("custom", func(model.Position) float64 { return 1 })
	for _, m := range append(riskkit.Models(), custom) {
		files := riskkit.Files{Loans: text(chainLoans), Banks: text(chainBanks)}
		got := page(t, report.New(assess(t, files, riskkit.Under(m), riskkit.Volatility(0.02))))
		if generic := strings.Contains(got, "What the model’s own rule gives"); generic != (m.String() == "custom") {
			t.Errorf("under %s, the report gives the terms of a custom rule: %v", m, generic)
		}
	}
}
