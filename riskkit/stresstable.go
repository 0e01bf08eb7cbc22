package riskkit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
)

var rankBySetting = newSetting("RankBy", "failures")

// RankBy makes [Stress] rank the banks by one of its columns, the greatest
// first and missing values last. Ties go by failures and then losses.
func RankBy(column string) Option { return rankBySetting.to(column) }

// stressTable makes the table of [Stress]. Shocks that cause equally many failures are ranked by their harm, which is
// the sum of whatever losses count. Any extra columns go after times_failed.
func (s *system) stressTable(test *contagion.StressTest, harm []float64, extra ...frame.Column) (*frame.Frame, error) {
	columns := []frame.Column{frame.Texts("bank", s.Net.Names), frame.Ints("failures", test.Failures)}
	if test.DebtRank != nil {
		columns = append(columns, frame.Floats("debtrank", test.DebtRank))
	}
	usual := byFailures(test, harm)
	table := frame.New(slices.Concat(
		columns, []frame.Column{frame.Floats("losses", test.Losses), frame.Ints("rank", usual),
			frame.Ints("times_failed", test.TimesFailed)}, extra,
		[]frame.Column{
			frame.Floats("contagion_index", test.Contagion), frame.Floats("vulnerability_index", test.Vulnerability),
			frame.Floats("failed_assets", test.FailedAssets),
		}, s.channelColumns(test.Channels))...)
	if rankBySetting.given(s.settings) {
		name := rankBySetting.in(s.settings)
		measures := slices.DeleteFunc(table.Names(), func(name string) bool { return name == "bank" || name == "rank" })
		if !slices.Contains(measures, name) {
			return nil, fmt.Errorf("cannot rank by %s%s; this stress test has %s", words.Quote(name),
				words.Suggest(name, measures), strings.Join(measures, ", "))
		}
		values, err := table.Floats(name)
		if err != nil {
			return nil, err
		}
		tieBreak := of(usual, func(rank int) float64 { return -float64(rank) })
		table = table.Mutate(frame.Ints("rank", refine(refine(nil, values), tieBreak)))
	}
	return note.On(table, s.notes...), nil
}

// checkRankBy refuses an unknown column before any work is done, by making the table of a test in which nothing
// happens. The extra columns are those that the helper will add.
func (s *system) checkRankBy(extra ...string) error {
	if !rankBySetting.given(s.settings) {
		return nil
	}
	blank, zeros := s.NewStressTest(), make([]float64, s.Net.Size())
	blank.Contagion, blank.Vulnerability = zeros, zeros
	_, err := s.stressTable(blank, zeros, of(extra, func(name string) frame.Column { return frame.Floats(name, zeros) })...)
	return err
}

// channelColumns are those that only the credit-funding model has.
func (s *system) channelColumns(all []contagion.Channels) (columns []frame.Column) {
	if all == nil {
		return nil
	}
	for _, cause := range []funding.Cause{funding.Insolvent, funding.Illiquid, funding.Both} {
		columns = append(columns, frame.Ints(cause.String(), of(all, func(c contagion.Channels) int { return c.Causes[cause] })))
	}
	over := func(c contagion.Channels, base float64) float64 {
		if base > 0 {
			return (c.Credit + c.Funding) / base
		}
		return math.NaN()
	}
	return append(columns,
		frame.Ints("rounds", of(all, func(c contagion.Channels) int { return c.Rounds })),
		frame.Floats("credit_losses", of(all, func(c contagion.Channels) float64 { return c.Credit })),
		frame.Floats("funding_losses", of(all, func(c contagion.Channels) float64 { return c.Funding })),
		frame.Floats("amplification", of(all, func(c contagion.Channels) float64 { return over(c, c.Direct) - 1 })),
		frame.Floats("sacrifice_ratio", each(len(all), func(bank int) float64 {
			return over(all[bank], s.Minimum(int32(bank)))
		})),
	)
}

// allLosses returns what each shock costs on loans, and on sales to meet withdrawals.
func allLosses(test *contagion.StressTest) []float64 {
	losses := slices.Clone(test.Losses)
	for bank, c := range test.Channels {
		losses[bank] += c.Funding
	}
	return losses
}

// ranks orders the shocks by failures and then losses, from 1. Ties share a rank.
func ranks(test *contagion.StressTest) []int { return byFailures(test, allLosses(test)) }

// byFailures ranks the shocks by their failures, and then by their harm.
func byFailures(test *contagion.StressTest, harm []float64) []int {
	return refine(refine(nil, of(test.Failures, func(f int) float64 { return float64(f) })), harm)
}

// refine returns new ranks, in which the banks that were tied are ordered by a measure, the greatest first. Those that
// the measure cannot tell apart stay tied. With nil ranks, it ranks by the measure alone.
func refine(ranks []int, measure []float64) []int {
	const rounding = 1e-9 // values that differ by less are tied, so that the order of banks cannot matter
	if ranks == nil {
		ranks = make([]int, len(measure))
	}
	order := upTo(len(measure))
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(ranks[i]-ranks[j], cmp.Compare(measure[j], measure[i])) })
	out := make([]int, len(order))
	for place, bank := range order {
		out[bank] = place + 1
		above := order[max(place-1, 0)]
		if ranks[above] == ranks[bank] && (measure[above]-measure[bank] <= rounding*math.Abs(measure[bank]) || math.IsNaN(measure[above])) {
			out[bank] = out[above]
		}
	}
	return out
}
