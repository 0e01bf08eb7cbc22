//go:build browser

package report_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/cell/browser"
	"example.com/systemicrisk/riskkit/report"
)

func TestReportInABrowser(t *testing.T) {
	tab := browser.Start(t)
	for name, r := range map[string]*report.Report{
		"five": chain(t, hostileNames), "five-thousand": generated(t, 5000), "totals": report.New(assess(t, riskkit.Files{Banks: text(totals)})),
	} {
		path := filepath.Join(t.TempDir(), name+".html")
		if err := r.Save(path); err != nil {
			t.Fatal(err)
		}
		tab.Open(t, "file://"+path)
		tab.Screenshot(t, "report-"+name)
		for what, script := range map[string]string{
			"it loads nothing and runs nothing": `performance.getEntriesByType("resource").length + document.scripts.length == 0`,
			"the cascade is drawn":              `document.images.length == 1 && document.images[0].naturalWidth > 200`,
			"no table is wider than the page":   `[...document.querySelectorAll(".scroll")].every(e => e.scrollWidth <= e.clientWidth)`,
			"it is a few screens long":          `document.body.scrollHeight < 7000`,
			"every table has a download":        `[...document.querySelectorAll(".table")].every(e => e.querySelector("a[download$='.csv']").href.startsWith("data:text/csv"))`,
			"the bars are drawn":                `document.querySelector(".track span").offsetWidth > 30 || document.querySelector(".value").textContent == "0.00"`,
		} {
			if !browser.Eval[bool](t, tab, script) {
				t.Errorf("%s: it is not true that %s", name, what)
			}
		}
		shown := browser.Eval[[]string](t, tab, `[...document.querySelectorAll(".findings p")].map(p => p.textContent)`)
		if !slices.Equal(shown, strings.Split(r.String(), "\n")) {
			t.Errorf("%s: the page says %q, not %q", name, shown, r)
		}
		if problems := tab.Problems(); len(problems) > 0 {
			t.Errorf("%s: %q", name, problems)
		}
	}
}
