package riskkit

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

// gatherEvidence makes the tables that describe one network.
func (a *assessor) gatherEvidence(ctx context.Context) (err error) {
	out, first := &a.out, a.main.runs[0]
	s := a.main.system(first.net)
	if out.Stress, err = a.main.ranking(); err != nil {
		return err
	}
	if out.Stress = note.On(out.Stress, a.notes...); a.method == Bayesian {
		out.Uncertainty = a.spread.table().Arrange(frame.RevSort("mean_failures"), frame.RevSort("mean_losses"))
	}
	if out.Cascade, err = s.cascade(ctx, a.main.worst(), first.calm); err != nil {
		return err
	}
	if out.Models, err = a.modelsTable(); err != nil {
		return err
	}
	if sellingSetting.given(a.settings) {
		return nil
	}
	if out.Capital, err = a.floorsTable(ctx); err != nil || a.method != "" {
		return err
	}
	if out.Layers, err = s.layers(ctx, slices.Compact([]int{a.main.costliest(), a.main.worst()})); err != nil {
		return err
	}
	out.Loans, err = s.loansThatMatter(ctx)
	return err
}

// ranking is the table of [Stress] for the test's first network, worst shock first.
func (t *test) ranking() (*frame.Frame, error) {
	r := t.runs[0]
	var extra []frame.Column
	if r.prices != nil {
		extra = append(extra, frame.Floats("price_losses", r.prices))
	}
	table, err := t.system(r.net).stressTable(r.StressTest, r.harm, extra...)
	if err != nil {
		return nil, err
	}
	return table.Arrange(frame.Sort("rank")), nil
}

func (a *assessor) modelsTable() (*frame.Frame, error) {
	rankOf := func(t *test) []int { return byFailures(t.runs[0].StressTest, t.runs[0].harm) }
	own, shocked := frame.Ints("own", rankOf(a.main)), a.main.worst()
	var rows []*frame.Frame
	for _, t := range a.tests {
		if t.kind != "main" && t.kind != "model" && t.kind != "beside" {
			continue
		}
		failures, ranks := t.runs[0].Failures, rankOf(t)
		correlation, err := frame.New(frame.Ints("rank", ranks),
			own).Aggregate(frame.RankCorrelation("rank", "own").As("value")).Float("value", 0)
		if err != nil {
			return nil, err
		}
		worst := slices.Index(ranks, 1)
		rows = append(rows, frame.Record("model", Model{t.system(nil).Model}.String(), "harmful_shocks",
			int(count(failures, func(n int) bool { return n > 0 })),
			"worst_bank", a.Net.Names[worst], "failures", failures[worst], "rank_of_worst", ranks[shocked], "rank_correlation",
			correlation))
	}
	all := frame.Concat(rows...)
	return all, all.Err()
}

// floorsTable has the least leverage ratio of the main test's first network, and of those that other methods reconstruct.
func (a *assessor) floorsTable(ctx context.Context) (*frame.Frame, error) {
	if a.Model.Once {
		return nil, nil
	}
	names, runs := []string{cmp.Or(string(a.method), "given")}, []*run{a.main.runs[0]}
	if a.method == Bayesian {
		names, runs = append(names, string(MaxEntropy)), append(runs, &run{})
	}
	if a.spread != nil {
		names, runs = append(names, string(MinDensity)), append(runs, &run{net: a.spread.sparsely.net})
	}
	if err := a.main.findFloors(ctx, runs[1:]); err != nil {
		return nil, err
	}
	capital := floats.Sum(each(a.Net.Size(), func(bank int) float64 { return a.Sheet(int32(bank)).Capital() }))
	return frame.FromRows([]string{"network", "target_failures", "min_leverage", "shocked_bank", "added_capital", "capital"},
		each(len(runs), func(i int) []any {
			f := runs[i].floor
			return []any{names[i], targetFailuresSetting.in(a.settings), f.ratio, a.Net.Names[f.shocked], f.cost, capital}
		})), nil
}
