package figure

import (
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
)

// Distribution draws a simulated P(F) as bars with their intervals, and a
// predicted one over it, on a log scale that spans the simulated values.
func Distribution(simulated, predicted *frame.Frame) *Figure {
	measured := Bars(simulated, "failures", "probability", "Simulation")
	if slices.Contains(simulated.Names(), "low") {
		measured = measured.Interval("low", "high")
	}
	f := Chart(Label("failures"), "Probability P(F)", measured).LogY()
	x, y := f.X, f.Y
	f.With(Dots(predicted, "failures", "probability", "Prediction"))
	return f.XRange(x.Min, x.Max).YRange(y.Min/2, 1.5*y.Max)
}

// Sweep draws the result of riskkit.Sweep: the simulated mean with error bars of
// two standard errors, and whichever of the theories' columns the frame has.
func Sweep(sweep *frame.Frame) *Figure {
	names := sweep.Names()
	if len(names) == 0 {
		return Chart("", "").fail(sweep.Err(), errors.New("the sweep has no columns"))
	}
	x := names[0]
	f := Chart(Label(x), "Mean number of failures")
	if slices.Contains(names, "branching") {
		f.With(Line(sweep, x, "branching", "Branching theory").Colour(2))
	}
	if slices.Contains(names, "meanfield") {
		f.With(Circles(sweep, x, "meanfield", "Mean field").Colour(1))
	}
	return f.With(Dots(sweep, x, "mean_failures", "Simulation").Errors("std_error").Colour(0))
}
