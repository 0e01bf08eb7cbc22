package chart

import (
	"math"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A Scale is an axis whose ends are settled.
type Scale struct {
	Extent
	Log   bool
	Whole bool     // whether all its values are whole numbers, which need no ticks between them
	Names []string // of its places, if it holds text
}

// A Tick without a label is a minor one. In a label, ^ starts an exponent.
type Tick struct {
	Value float64
	Label string
}

// Ticks returns the ticks of the scale. There are none if its ends are impossible, such as 0 on a log scale.
func (s Scale) Ticks() (ticks []Tick) {
	const shortestLog = 0.8 // decades; a shorter axis may hold no two ticks of 1, 2 or 5 times a power of ten
	switch {
	case s.Names != nil:
		for i, name := range names.Short(s.Names) {
			ticks = append(ticks, Tick{float64(i), name})
		}
		return ticks
	case !(s.Low < s.High) || math.IsInf(s.High-s.Low, 0) || s.Log && s.Low <= 0:
		return nil
	case s.Log && s.decades() >= shortestLog:
		return s.logTicks()
	}
	return s.roundTicks()
}

func (s Scale) decades() float64 { return math.Log10(s.High) - math.Log10(s.Low) }

// RoundStep is the least of 1, 2 or 5 times a power of ten that covers a length in at most so many steps.
func RoundStep(length float64, most int) float64 {
	step := math.Pow(10, math.Floor(math.Log10(length/float64(most))))
	for _, factor := range []float64{2, 2.5, 2} { // from 1 to 2, to 5 and to 10
		if length/step > float64(most) {
			step *= factor
		}
	}
	return step
}

// roundTicks returns evenly spaced ticks at round numbers.
func (s Scale) roundTicks() (ticks []Tick) {
	const most, slack = 7, 1e-9
	step := RoundStep(s.High-s.Low, most)
	if s.Whole && math.Floor(s.High) > math.Ceil(s.Low) {
		step = max(step, 1)
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+slack)))
	digits := 2 + int(math.Log10(max(-s.Low, s.High)/step)) // enough to tell neighbouring ticks apart
	for i, first := 0.0, math.Ceil(s.Low/step-slack); i <= most+1 && (first+i)*step <= s.High+slack*step; i++ {
		value := (first+i)*step + 0 // adding 0 turns −0 into 0
		label := strconv.FormatFloat(value, 'f', decimals, 64)
		if decimals > 5 || step >= 1e6 {
			label = names.Rounded(value, max(6, digits))
		}
		ticks = append(ticks, Tick{max(s.Low, min(s.High, value)), strings.ReplaceAll(label, "-", "−")})
	}
	return ticks
}

// logTicks labels the powers of ten, and on a short axis also 2 and 5 times them. A long axis skips some powers.
func (s Scale) logTicks() (ticks []Tick) {
	const mostLabels, shortAxis = 8, 2.5 // both in decades
	stride, short := 1+int(s.decades()/mostLabels), s.decades() < shortAxis
	plain := s.Low >= 0.005 && s.High < 20_000 // such numbers are short enough to write out
	for power := int(math.Floor(math.Log10(s.Low))); power <= int(math.Ceil(math.Log10(s.High))); power++ {
		for digit := 1; digit <= 9; digit++ {
			tick := Tick{Value: Rounded(float64(digit)*math.Pow10(power), 1)}
			switch {
			case tick.Value < s.Low || tick.Value > s.High || stride > 1 && (digit > 1 || power%stride != 0):
				continue
			case digit > 1 && (!short || digit != 2 && digit != 5): // a minor tick
			case plain:
				tick.Label = strconv.FormatFloat(tick.Value, 'f', max(0, -power), 64)
			default:
				tick.Label = strings.TrimPrefix(strconv.Itoa(digit)+"×10^", "1×") + strings.ReplaceAll(strconv.Itoa(power), "-", "−")
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
