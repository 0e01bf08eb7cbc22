package chart

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// An Axis is what the user asked of one direction of a chart. With the data, it gives a [Scale].
type Axis struct {
	Label  string
	Log    bool
	Limits *Extent  // nil to fit the data
	Names  []string // of the places 0, 1, 2 and so on, if the axis holds text
}

// Finite reports whether a value is a number, and far enough from infinity that adding margins to it cannot overflow.
func Finite(x float64) bool { return math.Abs(x) < 1e300 }

// Fits reports whether the axis has a place for a value.
func (a Axis) Fits(x float64) bool { return Finite(x) && (x > 1e-300 || !a.Log) }

// shows reports whether a value is within the limits, if there are any.
func (a Axis) shows(x float64) bool {
	return a.Limits == nil || a.Limits.Low <= x && x <= a.Limits.High
}

// Check refuses limits that the axis has no place for, and the logarithm of text.
func (a Axis) Check() error {
	if l := a.Limits; l != nil && !(l.Low < l.High && a.Fits(l.Low) && a.Fits(l.High)) {
		return fmt.Errorf("the axis cannot run from %v to %v", l.Low, l.High)
	}
	if a.Log && a.Names != nil {
		return errors.New("an axis of text cannot be logarithmic")
	}
	return nil
}

// place returns the position of each text on the axis. A text that the axis does not yet have goes at its end.
func (a *Axis) place(texts []string) []float64 {
	known := len(a.Names)
	var rows [][]int
	a.Names, rows = Distinct(slices.Concat(a.Names, texts))
	places := make([]float64, known+len(texts))
	for place, all := range rows {
		for _, row := range all {
			places[row] = float64(place)
		}
	}
	return places[known:]
}

// An Extent is a stretch of an axis. It is empty if Low is above High.
type Extent struct{ Low, High float64 }

// Empty is the extent of no values.
var Empty = Extent{math.Inf(1), math.Inf(-1)}

// Spanning widens an extent to the values that the axis has a place for.
func (a Axis) Spanning(e Extent, values ...float64) Extent {
	for _, x := range values {
		if a.Fits(x) {
			e = Extent{min(e.Low, x), max(e.High, x)}
		}
	}
	return e
}

// ExtentOf spans the finite values.
func ExtentOf(values ...float64) Extent { return Axis{}.Spanning(Empty, values...) }

// Padded widens an extent by a share at each end, and makes room even if it is empty or a single value.
func (a Axis) Padded(e Extent, share float64) Extent {
	if e.Low > e.High {
		e = Extent{1, 1}
	}
	if a.Log {
		factor := math.Exp(share * (math.Log(e.High) - math.Log(e.Low)))
		if e.Low == e.High {
			factor = 3
		}
		return Extent{max(e.Low/factor, 2e-300), min(e.High*factor, 9e299)}
	}
	margin := share * (e.High - e.Low)
	if e.Low == e.High {
		margin = max(1, math.Abs(e.Low)/10)
	}
	return Extent{e.Low - margin, e.High + margin}
}

// scale returns the scale that runs between the ends fitted to the data, or between the limits if there are any. A log
// axis ignores a limit that is not positive.
func (a Axis) scale(fitted Extent, whole bool) Scale {
	if l := a.Limits; l != nil && a.Fits(l.High) {
		if fitted.High = l.High; a.Fits(l.Low) {
			fitted.Low = l.Low
		}
	}
	return Scale{Extent: fitted, Log: a.Log, Whole: whole, Names: a.Names}
}

// A gathering collects the extent of the values on one axis. It keeps that of all points, and that of the points seen,
// which are those within the limits of the other axis.
type gathering struct {
	axis      Axis
	all, seen Extent
	whole     bool // whether every value is a whole number
}

func (a Axis) gather() gathering { return gathering{a, Empty, Empty, true} }

func (g *gathering) include(seen bool, values ...float64) {
	if g.all = g.axis.Spanning(g.all, values...); seen {
		g.seen = g.axis.Spanning(g.seen, values...)
	}
}

// extent spans the points seen. If they span nothing, it spans all points, since a line may cross the view without
// having two points inside it.
func (g *gathering) extent() Extent {
	if g.seen.Low < g.seen.High {
		return g.seen
	}
	return g.all
}
