package riskkit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/theory"
)

var targetFailuresSetting = newSetting("TargetFailures", 0)

// TargetFailures makes [Stress] find the leverage ratio that keeps each shock
// to at most n failures.
func TargetFailures(n int) Option { return targetFailuresSetting.to(n) }

// Stress shocks every bank in turn, and returns a row for each:
//
//	bank
//	failures      of other banks, when this one is shocked
//	debtrank      the share of the system's assets in distress, less this bank's own; DebtRank models only
//	losses        that its shock causes on interbank loans
//	rank          by failures and then losses, from 1; ties share a rank
//	times_failed  how many of the other banks' shocks leave this one failed
//	min_leverage  with TargetFailures only: see [MinLeverage]
//
// It takes the options of [Clear], and Workers, Progress, TargetFailures and [Selling].
func Stress(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	if selling(options) {
		return stressWithSales(ctx, p, n, options)
	}
	s, err := newSystem(ctx, p, n, options, append(stressOptions(), targetFailuresSetting, sellingSetting)...)
	if err != nil {
		return nil, err
	}
	size, passes := s.Net.Size(), 1
	if targetFailuresSetting.given(s.settings) {
		passes++
	}
	test, err := s.calm.Stress(ctx, s.job(0, passes*size))
	if err != nil {
		return nil, err
	}
	table := s.stressTable(test)
	if targetFailuresSetting.given(s.settings) {
		ratios, err := s.MinLeverage(ctx, s.job(size, 2*size), targetFailuresSetting.in(s.settings))
		if err != nil {
			return nil, err
		}
		table = table.Mutate(frame.Floats("min_leverage", ratios))
	}
	return table, nil
}

func (s *system) stressTable(test *contagion.StressTest) *frame.Frame {
	columns := []frame.Column{frame.Texts("bank", s.Net.Names), frame.Ints("failures", test.Failures)}
	if test.DebtRank != nil {
		columns = append(columns, frame.Floats("debtrank", test.DebtRank))
	}
	columns = append(columns, frame.Floats("losses", test.Losses), frame.Ints("rank", ranks(test)), frame.Ints("times_failed", test.TimesFailed))
	return note.On(frame.New(columns...), s.notes...)
}

func ranks(test *contagion.StressTest) []int {
	const rounding = 1e-9 // losses that differ by less are tied, so that the order of banks cannot matter
	order := upTo(len(test.Failures))
	slices.SortFunc(order, func(i, j int) int {
		return cmp.Or(test.Failures[j]-test.Failures[i], cmp.Compare(test.Losses[j], test.Losses[i]))
	})
	out := make([]int, len(order))
	for place, bank := range order {
		out[bank] = place + 1
		if above := order[max(place-1, 0)]; test.Failures[above] == test.Failures[bank] && test.Losses[above] <= test.Losses[bank]*(1+rounding) {
			out[bank] = out[above]
		}
	}
	return out
}

// Cascades says who brings down whom. It shocks every bank in turn, and returns
// a row for each other bank that fails because of it: shocked_bank, bank, and
// distance, the fewest loans between them. It takes the options of [Clear], and
// Workers and Progress.
func Cascades(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	s, err := newSystem(ctx, p, n, options, stressOptions()...)
	if err != nil {
		return nil, err
	}
	victims, err := s.calm.Victims(ctx, s.job(0, s.Net.Size()))
	if err != nil {
		return nil, err
	}
	var shocked, failed []string
	var distances []int
	for bank, found := range victims {
		for _, v := range found {
			shocked, failed = append(shocked, s.Net.Names[bank]), append(failed, s.Net.Names[v.Bank])
			distances = append(distances, int(v.Distance))
		}
	}
	return note.On(frame.New(frame.Texts("shocked_bank", shocked), frame.Texts("bank", failed), frame.Ints("distance", distances)), s.notes...), nil
}

// MinLeverage finds the least leverage ratio that keeps every single shock to at
// most targetFailures, to nine decimals. Without balance sheets it is the Λ of
// all banks. With them it is a floor: a bank below it turns senior debt into
// capital, and the rest stay as they are. It returns one row:
//
//	target_failures
//	min_leverage   missing if no ratio below 1 is enough
//	shocked_bank   the first whose shock needs that much
//	added_capital  what the banks must raise in all to get there
//
// It takes the options of [Clear], and Workers and Progress.
func MinLeverage(ctx context.Context, p Params, n *Network, targetFailures int, options ...Option) (*frame.Frame, error) {
	s, err := newSystem(ctx, p, n, options, stressOptions()...)
	if err != nil {
		return nil, err
	}
	ratio, worst, err := s.WorstLeverage(ctx, s.job(0, s.Net.Size()), targetFailures)
	if err != nil {
		return nil, err
	}
	return note.On(frame.FromRows(
		[]string{"target_failures", "min_leverage", "shocked_bank", "added_capital"},
		[][]any{{targetFailures, ratio, s.Net.Names[worst], s.AddedCapital(ratio)}},
	), s.notes...), nil
}

// CompareTheory sets the exact P(F) of a network, over all its banks, beside
// the predictions from its own degree law. The columns are failures, exact,
// meanfield and branching. The theory knows only the degrees, so it is a
// benchmark, not a forecast, unless the loans are reciprocal and equal. It takes
// the options Sheets, Workers and Progress.
func CompareTheory(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	s, err := newSystem(ctx, p, n, options, sheetsSetting, workersSetting, progressSetting)
	if err != nil {
		return nil, err
	}
	test, err := s.calm.Stress(ctx, s.job(0, s.Net.Size()))
	if err != nil {
		return nil, err
	}
	const longest, visible = 2000, 1e-6
	length := min(longest, s.Net.Size()-1)
	law := (&Network{s.Net}).Law()
	meanField, err := theory.MeanField(p, law, length)
	if err != nil {
		return nil, err
	}
	branching, err := theory.Branching(ctx, p, law, theory.Cutoffs{MaxFailures: length})
	if errors.Is(err, theory.ErrIntractable) {
		s.notes.Add(note.Plain, intractableNote)
	} else if err != nil {
		return nil, err
	}
	rows := slices.Max(test.Failures) + 1
	for f := rows; f <= length; f++ {
		if meanField[f] > visible || f < len(branching.Probability) && branching.Probability[f] > visible {
			rows = f + 1
		}
	}
	exact := make([]float64, rows)
	for _, failures := range test.Failures {
		exact[failures]++
	}
	if sheetsSetting.given(s.settings) || !s.Net.ReciprocalUnit() {
		s.notes.Add(note.Plain, "The theory assumes reciprocal loans of 1 and balance sheets from the ratios, which this system does not have.")
	}
	return note.On(frame.New(
		frame.Ints("failures", upTo(rows)),
		frame.Floats("exact", each(rows, func(f int) float64 { return exact[f] / float64(s.Net.Size()) })),
		frame.Floats("meanfield", padded(meanField, rows)), frame.Floats("branching", padded(branching.Probability, rows)),
	), s.notes...), nil
}

// padded cuts values to a length, or makes it up with missing ones.
func padded(values []float64, length int) []float64 {
	return append(values, slices.Repeat([]float64{math.NaN()}, max(0, length-len(values)))...)[:length]
}
