package figure

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"example.com/systemicrisk/riskkit/frame"
)

// Distribution draws a simulated P(F) as bars with their intervals, and a
// predicted one over it, on a log scale that spans the simulated values.
func Distribution(simulated, predicted *frame.Frame) *Figure {
	measured := Bars(simulated, "failures", "probability", "Simulation")
	if slices.Contains(simulated.Names(), "low") {
		measured = measured.Interval("low", "high")
	}
	f := Chart(label("failures"), "Probability P(F)", measured).LogY()
	x, y := f.X, f.Y
	f.With(Dots(predicted, "failures", "probability", "Prediction"))
	f.X.Min, f.X.Max, f.Y.Min, f.Y.Max = x.Min, x.Max, y.Min/2, 1.5*y.Max
	return f
}

// Sweep draws the result of riskkit.Sweep: the simulated mean with error bars of
// two standard errors, and whichever of the theories' columns the frame has.
func Sweep(sweep *frame.Frame) *Figure {
	names := sweep.Names()
	if len(names) == 0 {
		return Chart("", "").fail(sweep.Err(), errors.New("the sweep has no columns"))
	}
	x := names[0]
	f := Chart(label(x), "Mean number of failures")
	if slices.Contains(names, "branching") {
		f.With(Line(sweep, x, "branching", "Branching theory").Colour(2))
	}
	if slices.Contains(names, "meanfield") {
		f.With(Circles(sweep, x, "meanfield", "Mean field").Colour(1))
	}
	return f.With(Dots(sweep, x, "mean_failures", "Simulation").Errors("std_error").Colour(0))
}

// Ranking draws the banks with the largest values in a column, such as
// failures or times_failed from riskkit.Stress. Ties go by rank, if there is one.
func Ranking(stress *frame.Frame, column string, top int) *Figure {
	const most = 200
	f := From(newPlot(label(column), ""))
	if top < 1 || top > most {
		return f.fail(fmt.Errorf("cannot rank the top %d: it must be from 1 to %d", top, most))
	}
	if slices.Contains(stress.Names(), "rank") {
		stress = stress.Arrange(frame.Sort("rank"))
	}
	stress = stress.Filter(func(r frame.Row) bool { return !r.Missing(column) }).Arrange(frame.RevSort(column)).Head(top)
	values, valueErr := stress.Floats(column)
	names, nameErr := stress.Texts("bank")
	if f.fail(valueErr, nameErr).err != nil {
		return f
	}
	slices.Reverse(values)
	slices.Reverse(names)
	chart, err := plotter.NewBarChart(plotter.Values(values), 11)
	if err != nil {
		return f.fail(fmt.Errorf("cannot rank by %q: %w", column, err))
	}
	chart.Horizontal, chart.Color, chart.Width, chart.LineStyle.Width = true, blue, 10, 0
	f.Add(chart)
	var ticks plot.ConstantTicks
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shortName(name)})
	}
	kind, _ := stress.Kind(column)
	f.X.Tick.Marker, f.Y.Tick.Marker, f.Y.Tick.Length = roundTicks{kind == frame.Int}, ticks, 2
	if f.X.Max *= 1.03; f.X.Max <= f.X.Min {
		f.X.Max = f.X.Min + 1
	}
	f.Y.Min, f.Y.Max, f.Height = -0.7, float64(len(names))-0.5, vg.Length(85+16*len(names))
	f.credit(stress.Notes())
	return f
}
