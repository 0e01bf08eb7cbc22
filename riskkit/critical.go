package riskkit

import (
	"fmt"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/random/ensemble"
	"example.com/systemicrisk/riskkit/theory"
)

// CriticalDegrees returns order and critical_degree, for orders from 1. See
// [theory.CriticalDegree].
func CriticalDegrees(p Params, orders int) (*frame.Frame, error) {
	if _, err := theory.CriticalDegree(p, orders); err != nil {
		return nil, err
	}
	return tabulate([]string{"order", "critical_degree"}, orders, func(i int) ([]any, error) {
		k, err := theory.CriticalDegree(p, i+1)
		return []any{i + 1, k}, err
	})
}

// CriticalMap returns the first two critical degrees over every combination of
// some financial parameters: a column for each axis, critical_degree_1 and
// critical_degree_2.
func CriticalMap(p Params, axes ...Axis) (*frame.Frame, error) {
	names, points, err := checkAxes(axes)
	if err != nil {
		return nil, err
	}
	return tabulate(append(names, "critical_degree_1", "critical_degree_2"), points, func(i int) ([]any, error) {
		var row []any
		for _, a := range axes {
			value := a.axis.Values[i%len(a.axis.Values)]
			if err := ensemble.SetParam(&p, a.axis.Name, value); err != nil {
				return nil, err
			}
			row, i = append(row, value), i/len(a.axis.Values)
		}
		first, err := theory.CriticalDegree(p, 1)
		second, _ := theory.CriticalDegree(p, 2)
		return append(row, first, second), err
	})
}

// CayleyStaircase returns degree and failures on infinite Cayley trees, for
// degrees from 1.
func CayleyStaircase(p Params, maxDegree int) (*frame.Frame, error) {
	if err := checkMaxDegree(maxDegree); err != nil {
		return nil, err
	}
	return tabulate([]string{"degree", "failures"}, maxDegree, func(i int) ([]any, error) {
		failures, err := theory.CayleyFailures(p, i+1)
		return []any{i + 1, failures}, err
	})
}

func checkMaxDegree(k int) error {
	const most = 1_000_000
	if k < 1 || k > most {
		return fmt.Errorf("maximum degree %d: it must be from 1 to %d", k, most)
	}
	return nil
}

// tabulate builds a frame row by row.
func tabulate(names []string, n int, row func(i int) ([]any, error)) (*frame.Frame, error) {
	rows := make([][]any, n)
	for i := range rows {
		var err error
		if rows[i], err = row(i); err != nil {
			return nil, err
		}
	}
	f := frame.FromRows(names, rows)
	return f, f.Err()
}
