package riskkit_test

import (
	"io"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// A countedTable counts how often its rows are asked for, which is once for each time that it is parsed.
type countedTable struct {
	*frame.Frame
	parsed int
}

func (c *countedTable) Maps() []map[string]any {
	c.parsed++
	return c.Frame.Maps()
}

func TestAnAssessmentDoesEachThingOnce(t *testing.T) {
	texts := map[string]string{
		"loans":    "lender,borrower,amount\nA,B,10\nB,C,12\nC,A,9\nD,A,4\nB,D,5\n",
		"banks":    "bank,capital,total_assets\nA,8,90\nB,7,100\nC,9,80\nD,3,60\n",
		"totals":   "bank,lent,borrowed\nA,10,13\nB,17,10\nC,9,12\nD,4,5\n",
		"known":    "lender,borrower,amount\nB,C,8\n",
		"losses":   "bank,external_asset_loss\nA,1\nC,2\n",
		"holdings": "bank,asset,amount\nA,Bond,20\nB,Bond,30\n",
		"markets":  "asset,depth\nBond,5000\n",
	}
	const samples = 57 // which is the total of no other count of progress
	for name, study := range map[string]func(file func(string) riskkit.Source) (riskkit.Files, []riskkit.Option){
		"loans": func(file func(string) riskkit.Source) (riskkit.Files, []riskkit.Option) {
			return riskkit.Files{Loans: file("loans"), Banks: file("banks"), Losses: file("losses")},
				[]riskkit.Option{riskkit.ExposureCap(1)}
		},
		"fire sales": func(file func(string) riskkit.Source) (riskkit.Files, []riskkit.Option) {
			portfolios := riskkit.Portfolios{Holdings: file("holdings"), Markets: file("markets"), LeverageFloor: 0.03}
			return riskkit.Files{Loans: file("loans"), Banks: file("banks"), Losses: file("losses")},
				[]riskkit.Option{riskkit.Selling(portfolios)}
		},
		"totals": func(file func(string) riskkit.Source) (riskkit.Files, []riskkit.Option) {
			return riskkit.Files{Totals: file("totals"), Banks: file("banks"), Known: file("known"), Losses: file("losses")},
				[]riskkit.Option{riskkit.Samples(samples)}
		},
		"totals within a limit": func(file func(string) riskkit.Source) (riskkit.Files, []riskkit.Option) {
			return riskkit.Files{Totals: file("totals"), Banks: file("banks")},
				[]riskkit.Option{riskkit.Samples(samples), riskkit.Known(file("known")), riskkit.MaxExposure(1)}
		},
	} {
		tables, burnIns, burning := map[string]*countedTable{}, 0, false
		files, options := study(func(name string) riskkit.Source {
			tables[name] = &countedTable{Frame: must(frame.ReadCSV(strings.NewReader(texts[name])))}
			return riskkit.Table(tables[name])
		})
		counting := riskkit.Progress(func(done, total int) {
			was := burning
			if burning = done == 0 && total == samples; burning && !was {
				burnIns++
			}
		})
		if _, err := riskkit.Assess(t.Context(), riskkit.Paper(), files, append(options, counting)...); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for file, table := range tables {
			if table.parsed != 1 {
				t.Errorf("%s: the %s were parsed %d times", name, file, table.parsed)
			}
		}
		if tables["totals"] != nil && burnIns != 1 {
			t.Errorf("%s: %d burn-ins", name, burnIns)
		}
		// A pipe can be read only once.
		files, options = study(func(name string) riskkit.Source {
			return riskkit.Source{Reader: io.MultiReader(strings.NewReader(texts[name]))}
		})
		if _, err := riskkit.Assess(t.Context(), riskkit.Paper(), files, options...); err != nil {
			t.Errorf("%s, from pipes: %v", name, err)
		}
	}
}
