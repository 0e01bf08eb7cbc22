package riskkit

import (
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// lastRound bounds the table of a cascade that settles slowly. That round shows the final state, however many more it
// would take.
const lastRound = 200

// Rounds shows a cascade as it spreads. It returns the column round, and then
// those of [Clear], with a row for each bank in each round.
//
// In round 0 the shock lands, and every bank pays what it could if it were
// repaid in full. In each later round, all banks at once book what their debtors
// paid in the round before. The last round is the answer of [Clear]. It comes as
// soon as every failure and default has happened and all values are within a
// millionth of their limit, or else at round 200, with a note.
//
// It takes the options of [Clear].
func Rounds(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing").End()
	return byRound(ctx, p, n, shock, options, scenario.bankTable)
}

// RoundPayments is [Rounds] with a row for each loan in each round: round, and
// then the columns of [Payments].
func RoundPayments(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing").End()
	return byRound(ctx, p, n, shock, options, scenario.paymentTable)
}

func byRound(ctx context.Context, p Params, n *Network, shock Shock, options []Option, table func(scenario) *frame.Frame) (*frame.Frame, error) {
	s, err := newScenario(ctx, p, n, shock, options)
	if err != nil {
		return nil, err
	}
	rounds, skipped, err := s.Rounds(ctx, s.hits, lastRound)
	if err == nil {
		err = s.noteProfitIn(ctx, rounds[len(rounds)-1])
	}
	if err != nil {
		return nil, err
	}
	if skipped {
		s.notes.Add(note.Plain, "The cascade goes on after round %d, so round %d shows where it ends.", lastRound-1, lastRound)
	}
	tables := each(len(rounds), func(round int) *frame.Frame {
		s.outcomes = rounds[round]
		f := table(s)
		return f.Mutate(frame.Ints("round", slices.Repeat([]int{round}, f.Len()))).Select(append([]string{"round"}, f.Names()...)...)
	})
	return note.On(frame.Concat(tables...), s.notes...), nil
}
