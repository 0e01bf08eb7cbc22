package riskkit

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/ensemble"
)

// A Point is one combination of values in a [Grid].
type Point struct {
	// Params have the values of the axes external_rate, interbank_rate,
	// liquidity and leverage, where the grid has them.
	Params Params

	values map[string]float64
	walk   *gridWalk
}

// Value returns the point's value on an axis. Asking for one that the grid
// lacks makes the grid fail.
func (at Point) Value(axis string) float64 {
	value, ok := at.values[axis]
	if at.walk != nil {
		at.walk.asked.Store(axis, true)
	}
	if !ok {
		return math.NaN()
	}
	return value
}

// A gridWalk is one call of Grid. It remembers which axes run has asked for, to catch misspelt ones afterwards.
type gridWalk struct {
	run   func(Point) (*frame.Frame, error)
	asked sync.Map // the names of the axes that have been used
}

// Grid calls run at every combination of the axes' values, the last axis
// fastest, and stacks the results after a column for each axis. The four
// financial axes change the point's Params. An axis may have any other name if
// run reads it with [Point.Value]; one that is never read is an error, as it is
// likely to be misspelt. The frame holds the first error, with its point.
func Grid(p Params, run func(Point) (*frame.Frame, error), axes ...Axis) *frame.Frame {
	walk := &gridWalk{run: run}
	table, err := walk.all(p, axes)
	if err != nil {
		return frame.Failed(err)
	}
	return table
}

func (w *gridWalk) all(p Params, axes []Axis) (*frame.Frame, error) {
	names, _, err := checkAxes(axes)
	if err != nil {
		return nil, err
	}
	if len(axes) == 0 {
		return nil, errors.New("the grid has no axis: make one with Vary")
	}
	table := w.along(Point{Params: p, values: map[string]float64{}, walk: w}, axes)
	for name := range w.asked.Range {
		if name := name.(string); !slices.Contains(names, name) {
			return nil, fmt.Errorf("the grid has no axis %q among %s%s", name, words.ListAll(names), words.Suggest(name, names))
		}
	}
	for _, name := range names {
		if _, used := w.asked.Load(name); !used && table.Err() == nil {
			if err := ensemble.SetParam(&p, name, 0); err != nil {
				return nil, fmt.Errorf("%w, or read it with Point.Value", err)
			}
		}
	}
	return table, table.Err()
}

// along runs each value of the first axis, and within each, every combination of the others. The point that it starts
// from has the values of the axes before those.
func (w *gridWalk) along(from Point, axes []Axis) *frame.Frame {
	axis := axes[0].axis
	return frame.Cases(axis.Name, axis.Values, func(value float64) (*frame.Frame, error) {
		at := from
		at.values = maps.Clone(from.values)
		at.values[axis.Name] = value
		_ = ensemble.SetParam(&at.Params, axis.Name, value) // the other axes are for run to read
		if len(axes) > 1 {
			return w.along(at, axes[1:]), nil
		}
		return w.run(at)
	})
}

// checkAxes returns the axes' names and the number of their combinations.
func checkAxes(axes []Axis) (names []string, points int, err error) {
	const mostPoints = 1_000_000
	points = 1
	for _, a := range axes {
		if points *= len(a.axis.Values); a.err != nil || points == 0 || points > mostPoints {
			return nil, 0, cmp.Or(a.err, fmt.Errorf("with %q the map has %d points: it must have from 1 to %d", a.axis.Name, points, mostPoints))
		}
		if slices.Contains(names, a.axis.Name) {
			return nil, 0, fmt.Errorf("%q is varied twice, which would give two columns of that name", a.axis.Name)
		}
		names = append(names, a.axis.Name)
	}
	return names, points, nil
}
