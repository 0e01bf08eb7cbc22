package frame

import (
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Concat stacks frames that have the same columns, in the order of the first.
func Concat(frames ...*Frame) *Frame {
	if len(frames) == 0 {
		return New()
	}
	names := frames[0].Names()
	parts := make([][]Column, len(names))
	var notes note.List
	rows := 0
	for n, f := range frames {
		columns, err := f.named(names)
		if err != nil {
			return Failed(err)
		}
		if len(f.columns) != len(names) {
			return Failed(fmt.Errorf("frame %d has %d columns but the first has %d", n+1, len(f.columns), len(names)))
		}
		for j, c := range columns {
			parts[j] = append(parts[j], c)
		}
		notes, rows = append(notes, note.Of(f)...), rows+f.Len()
	}
	const (
		cellBytes = 17 // for a text, the largest kind, and its mark as missing or not
		rowBytes  = 80 // for the one column that is being stacked
	)
	bytes := rows * (cellBytes*len(names) + rowBytes)
	need := memory.Need{What: "a table of " + words.Count(rows, "row"), Shared: float64(bytes)}
	if err := need.Check(); err != nil {
		return Failed(err)
	}
	columns := make([]Column, len(names))
	for j := range columns {
		var err error
		if columns[j], err = stack(parts[j]...); err != nil {
			return Failed(err)
		}
	}
	return note.On(New(columns...), stackedNotes(notes)...)
}

// stackedNotes replaces the notes on banks that their profit saves by one general note, if they differ.
// Each case has such a note, with its own banks in it, and together they would bury the table.
func stackedNotes(notes note.List) note.List {
	ofProfit := func(n note.Note) bool { return n.Kind == note.Profit }
	first := slices.IndexFunc(notes, ofProfit)
	differs := func(n note.Note) bool { return ofProfit(n) && n.Text != notes[first].Text }
	if first < 0 || !slices.ContainsFunc(notes, differs) {
		return notes
	}
	general := notes[first]
	general.Text = "The paper's model credits each bank with a profit, " +
		"which saves some banks from failing in these cases."
	return append(slices.DeleteFunc(notes, ofProfit), general)
}

// stack joins columns end to end, under the name of the first.
func stack(parts ...Column) (Column, error) {
	var values []any
	for _, c := range parts {
		values = append(values, c.values()...)
	}
	if !slices.ContainsFunc(values, func(v any) bool { return v != nil }) {
		return parts[0].take(slices.Repeat([]int{absent}, len(values))), nil
	}
	return fromValues(parts[0].name, values)
}
