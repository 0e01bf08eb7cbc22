package figure

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"

	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// LogX makes the horizontal axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogX() *Figure { return f.logarithmic(&f.X) }

// LogY makes the vertical axis logarithmic. Values that are not positive are left out.
func (f *Figure) LogY() *Figure { return f.logarithmic(&f.Y) }

func (f *Figure) logarithmic(axis *plot.Axis) *Figure {
	makeLogarithmic(axis)
	if f.layers != nil {
		f.fit()
	}
	return f
}

func makeLogarithmic(axis *plot.Axis) {
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, logTicks{}
	axis.Tick.Label.Handler = powers{text.Plain{Fonts: font.DefaultCache}}
}

// XRange shows only this part of the horizontal axis.
func (f *Figure) XRange(from, to float64) *Figure { return f.limit(&f.X, from, to) }

// YRange shows only this part of the vertical axis.
func (f *Figure) YRange(from, to float64) *Figure { return f.limit(&f.Y, from, to) }

func (f *Figure) limit(axis *plot.Axis, from, to float64) *Figure {
	if !(from < to) || !fits(axis, from) || !fits(axis, to) {
		return f.fail(fmt.Errorf("the axis cannot run from %v to %v", from, to))
	}
	if f.ranges == nil {
		f.ranges = map[*plot.Axis]extent{}
	}
	f.ranges[axis], axis.Min, axis.Max = extent{from, to}, from, to
	return f
}

func isLog(axis *plot.Axis) bool {
	_, ok := axis.Scale.(plot.LogScale)
	return ok
}

// fits reports whether an axis has a place for a value.
func fits(axis *plot.Axis, x float64) bool { return math.Abs(x) < 1e300 && (x > 0 || !isLog(axis)) }

// fit sets both axes to the data that they can show, with a margin, unless they were given a range.
func (f *Figure) fit() {
	x, y, whole := f.dataExtent()
	headroom := 0.05
	for _, a := range f.annotations {
		headroom = max(headroom, a.makeRoom(&f.Y, &y))
	}
	if !isLog(&f.X) {
		f.X.Tick.Marker = roundTicks{whole}
	}
	fromZero := !isLog(&f.Y) && y.low >= 0 && y.low <= y.high
	if fromZero {
		y.low = 0
	}
	f.X.Min, f.X.Max = x.padded(&f.X, 0.03)
	_, f.Y.Max = y.padded(&f.Y, headroom)
	if f.Y.Min, _ = y.padded(&f.Y, 0.05); fromZero {
		f.Y.Min = 0
	}
	if f.categories != nil {
		f.X.Tick.Marker, f.X.Min, f.X.Max = namedTicks(f.categories), -0.6, float64(len(f.categories))-0.4
	}
	for axis, given := range f.ranges {
		if fits(axis, given.low) {
			axis.Min = given.low
		}
		axis.Max = given.high
	}
}

func (f *Figure) dataExtent() (x, y extent, wholeX bool) {
	x, y, wholeX = nothing, nothing, true
	for _, l := range f.layers {
		half := 0.0
		if l.style == bars {
			half = l.barWidth() / 2
		}
		for i := range l.x {
			if !fits(&f.X, l.x[i]) || !fits(&f.Y, l.y[i]) {
				continue
			}
			wholeX = wholeX && l.x[i] == math.Trunc(l.x[i])
			x.include(&f.X, l.x[i], l.x[i]-half, l.x[i]+half)
			y.include(&f.Y, l.y[i])
			if l.style == bars {
				y.include(&f.Y, 0)
			}
			if l.style == band || l.low != nil && !isLog(&f.Y) {
				y.include(&f.Y, l.low[i], l.high[i])
			}
		}
	}
	return x, y, wholeX
}

// slantCategories turns the names on the horizontal axis if they would run into each other.
func (f *Figure) slantCategories(width vg.Length) {
	const verticalAxis, gap = 100, 4 // with a colour bar, or names
	style := &f.X.Tick.Label
	for _, name := range names.Short(f.categories) {
		if style.Width(name)+gap > (width-verticalAxis)/vg.Length(len(f.categories)) {
			style.Rotation, style.XAlign, style.YAlign = math.Pi/3, text.XRight, text.YCenter
		}
	}
}

// namedTicks puts a name at 0, 1, 2 and so on.
func namedTicks(labels []string) (ticks plot.ConstantTicks) {
	for i, label := range names.Short(labels) {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: label})
	}
	return ticks
}

// repairAxes copes with a log scale that was set through gonum, with zeros in range.
func (f *Figure) repairAxes() {
	for _, axis := range []*plot.Axis{&f.X, &f.Y} {
		if isLog(axis) && !(axis.Min > 0 && axis.Max > axis.Min) && f.layers != nil {
			f.logarithmic(axis)
		}
	}
}

type extent struct{ low, high float64 }

var nothing = extent{math.Inf(1), math.Inf(-1)}

func (e *extent) include(axis *plot.Axis, values ...float64) {
	for _, x := range values {
		if fits(axis, x) {
			e.low, e.high = min(e.low, x), max(e.high, x)
		}
	}
}

// padded widens the extent, even if it is empty or a single value.
func (e extent) padded(axis *plot.Axis, share float64) (low, high float64) {
	if e.low > e.high {
		e = extent{1, 1}
	}
	if isLog(axis) {
		margin := math.Exp(share * (math.Log(e.high) - math.Log(e.low)))
		if e.low == e.high {
			margin = 3
		}
		return max(e.low/margin, 1e-305), e.high * margin
	}
	margin := share * (e.high - e.low)
	if e.low == e.high {
		margin = max(1, math.Abs(e.low)/10)
	}
	return e.low - margin, e.high + margin
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{ whole bool }

func (t roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	const most = 7
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	if t.whole {
		step = max(step, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for i, first := 0.0, math.Ceil(low/step-1e-9); i <= most+1 && (first+i)*step <= high+1e-9*step; i++ {
		value := (first+i)*step + 0 // adding 0 turns −0 into 0
		label := strconv.FormatFloat(value, 'f', decimals, 64)
		if decimals > 5 || step >= 1e6 {
			label = names.Rounded(value, 6)
		}
		ticks = append(ticks, plot.Tick{Value: max(low, min(high, value)), Label: strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}

// logTicks labels powers of ten, and on a short axis also 2 and 5 times them.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	decades := math.Log10(high) - math.Log10(low)
	if decades < 0.8 {
		return roundTicks{}.Ticks(low, high)
	}
	stride, plain := 1+int(decades/8), low >= 0.005 && high < 20_000
	for power := int(math.Floor(math.Log10(low))); power <= int(math.Ceil(math.Log10(high))); power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(power)}
			switch {
			case tick.Value < low || tick.Value > high || stride > 1 && (digit > 1 || power%stride != 0):
				continue
			case plain && (digit == 1 || decades < 2.5 && (digit == 2 || digit == 5)):
				tick.Label = strconv.FormatFloat(tick.Value, 'f', max(0, -power), 64)
			case digit == 1:
				tick.Label = strings.ReplaceAll("10^"+strconv.Itoa(power), "-", "−")
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
