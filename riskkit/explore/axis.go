package explore

import (
	"fmt"
	"math"
)

type axis struct {
	label  string
	log    bool
	limits *extent // nil to fit the data
}

func (a axis) check() error {
	if l := a.limits; l != nil && !(l.low < l.high && a.fits(l.low) && a.fits(l.high)) {
		return fmt.Errorf("the axis cannot run from %v to %v", l.low, l.high)
	}
	return nil
}

// fits reports whether the axis has a place for a value.
func (a axis) fits(x float64) bool { return finite(x) && (x > 1e-300 || !a.log) }

func (a axis) shows(x float64) bool {
	return a.limits == nil || x >= a.limits.low && x <= a.limits.high
}

// placed turns the values that have no place into NaN.
func (a axis) placed(values []float64) []float64 {
	return each(len(values), func(i int) float64 {
		if a.fits(values[i]) {
			return values[i]
		}
		return math.NaN()
	})
}

// span returns the limits, or else room for the values with a share more at each end.
func (a axis) span(values []float64, margin float64) extent {
	if a.limits != nil {
		return *a.limits
	}
	e := extentOf(a.placed(values))
	if e.low > e.high {
		e = extent{1, 1}
	}
	if a.log {
		factor := math.Exp(margin * (math.Log(e.high) - math.Log(e.low)))
		if e.low == e.high {
			factor = 3
		}
		e = extent{max(e.low/factor, 2e-300), min(e.high*factor, 9e299)}
	} else {
		more := margin * (e.high - e.low)
		if e.low == e.high {
			more = max(1, math.Abs(e.low)/10)
		}
		e = extent{e.low - more, e.high + more}
	}
	digits := digitsFor([]float64{e.low, e.high}) // so that every processor writes the same ends
	return extent{rounded(e.low, digits), rounded(e.high, digits)}
}

// scale and guide are the axis in Vega-Lite's terms.
func (a axis) scale(e extent) object {
	scale := object{"domain": []float64{e.low, e.high}, "nice": false}
	if a.log {
		scale["type"] = "log"
	} else {
		scale["zero"] = false
	}
	return scale
}

func (a axis) guide(e extent, whole bool) object {
	guide := object{"title": a.label, "tickCount": 7, "labelFlush": false}
	decades := math.Log10(e.high) - math.Log10(e.low)
	switch {
	case a.log && decades >= 0.8:
		ticks, labels := logTicks(e, decades)
		guide["values"], guide["labelExpr"] = ticks, pick(labels, "indexof("+literal(ticks)+", datum.value)")
	case max(-e.low, e.high) >= 1e7 || max(-e.low, e.high) < 1e-4:
		guide["format"] = "~g"
	case whole:
		guide["tickMinStep"], guide["format"] = 1, ",d"
	}
	return guide
}

// logTicks labels powers of ten, and on a short axis also 2 and 5 times them.
func logTicks(e extent, decades float64) (ticks []float64, labels []string) {
	stride, plain := 1+int(decades/9), e.low >= 0.005 && e.high < 20_000
	for power := int(math.Floor(math.Log10(e.low))); float64(power) <= math.Log10(e.high)+1e-9; power++ {
		for _, digit := range []int{1, 2, 5} {
			tick := rounded(float64(digit)*math.Pow10(power), 1)
			if tick < e.low || tick > e.high || power%stride != 0 || digit > 1 && decades >= 2.5 {
				continue
			}
			label := "10" + superscript(power)
			if plain || power == 0 {
				label = numberKey(tick)
			} else if digit > 1 {
				label = fmt.Sprint(digit, "×", label)
			}
			ticks, labels = append(ticks, tick), append(labels, label)
		}
	}
	return ticks, labels
}

func superscript(n int) (text string) {
	for _, r := range fmt.Sprint(n) {
		if r == '-' {
			text += "⁻"
		} else {
			text += string([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[r-'0'])
		}
	}
	return text
}
