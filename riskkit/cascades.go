package riskkit

import (
	"context"
	"iter"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/rows"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// Cascades says who brings down whom. It shocks every bank in turn, and returns
// a row for each other bank that fails because of it: shocked_bank, bank, and
// distance, the fewest loans between them. Under [CreditFunding], the round in
// which it fails and the cause follow: insolvent, illiquid or both. It takes the
// options of [Clear], and Workers and Progress.
func Cascades(ctx context.Context, p Params, n *Network, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("shocking every bank").End()
	c, err := findCascades(ctx, p, n, options)
	if err != nil {
		return nil, err
	}
	if err := checkTable(c.rows); err != nil {
		return nil, err
	}
	whole, _ := c.table(cascadeRow{}, c.rows)
	return whole, nil
}

// CascadesInParts is [Cascades] for a table that is too long to hold, in a quarter of the memory.
// It shocks every bank, and then makes the rows some thousands at a time. Each part has the notes.
func CascadesInParts(ctx context.Context, p Params, n *Network, options ...Option) (iter.Seq[*frame.Frame], error) {
	defer progress.Begin("shocking every bank").End()
	c, err := findCascades(ctx, p, n, options)
	if err != nil {
		return nil, err
	}
	if err := checkTable(min(c.rows, rows.PartSize)); err != nil {
		return nil, err
	}
	return func(yield func(*frame.Frame) bool) {
		var next cascadeRow
		for from, to := range rows.Parts("listing the failures", c.rows) {
			var part *frame.Frame
			if part, next = c.table(next, to-from); !yield(part) {
				return
			}
		}
	}, nil
}

// cascades are the banks that each shock brings down.
type cascades struct {
	*system
	victims [][]contagion.Victim // by shocked bank
	rows    int                  // of victims in all
}

func findCascades(ctx context.Context, p Params, n *Network, options []Option) (c cascades, err error) {
	if c.system, err = newSystem(ctx, p, n, options, stressOptions()...); err != nil {
		return c, err
	}
	if err := c.checkMemory(stressBytes); err != nil {
		return c, err
	}
	if c.victims, err = c.calm.Victims(ctx, c.job(0, c.Net.Size())); err != nil {
		return c, err
	}
	for _, found := range c.victims {
		c.rows += len(found)
	}
	return c, c.noteProfit(c.calm.TimesFailed(c.victims), c.stressPhase(ctx))
}

// A cascadeRow is a place in the table: a shocked bank, and how many of its victims come before.
type cascadeRow struct{ shocked, victim int }

// table makes a number of rows from a place on, and returns the place after them.
func (c cascades) table(at cascadeRow, count int) (*frame.Frame, cascadeRow) {
	shocked, all := make([]string, count), make([]contagion.Victim, count)
	for i := range count {
		for at.victim == len(c.victims[at.shocked]) {
			at = cascadeRow{shocked: at.shocked + 1}
		}
		shocked[i], all[i] = c.Net.Names[at.shocked], c.victims[at.shocked][at.victim]
		at.victim++
	}
	columns := []frame.Column{
		frame.Texts("shocked_bank", shocked),
		frame.Texts("bank", of(all, func(v contagion.Victim) string { return c.Net.Names[v.Bank] })),
		frame.Ints("distance", of(all, func(v contagion.Victim) int { return int(v.Distance) })),
	}
	if c.Model.Funding {
		columns = append(columns,
			frame.Ints("round", of(all, func(v contagion.Victim) int { return int(v.Round) })),
			frame.Texts("cause", of(all, func(v contagion.Victim) string { return v.Cause.String() })))
	}
	return note.On(frame.New(columns...), c.notes...), at
}
