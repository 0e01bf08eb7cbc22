package report

import (
	"math"
	"strconv"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// An estimate is a figure's mean over the networks, with a range that holds it in
// nine of ten. Where the loans are known, all three are the figure itself.
type estimate struct{ mean, low, high float64 }

func exactly(x float64) estimate { return estimate{x, x, x} }

func (e estimate) exact() bool {
	return math.IsNaN(e.mean) || compare(e.low, e.high) == 0 && compare(e.low, e.mean) == 0
}

func (e estimate) over(whole float64) estimate {
	return estimate{e.mean / whole, e.low / whole, e.high / whole}
}

func (e estimate) plus(n int) estimate {
	return estimate{e.mean + float64(n), e.low + float64(n), e.high + float64(n)}
}

// rounded widens a range to round numbers. Their last digit is worth a fiftieth to
// a fifth of its width, since any further digit would change with the seed.
func (e estimate) rounded() (low, high float64) {
	if compare(e.low, e.high) == 0 || math.IsNaN(e.low+e.high) {
		return e.low, e.high
	}
	power := func(x float64) float64 { return math.Pow(10, math.Floor(math.Log10(x))) }
	unit := max(power((e.high-e.low)/5), power(max(-e.low, e.high))/100)
	small := unit
	if e.low > 0 { // a positive amount must not be rounded down to 0
		small = min(unit, power(e.low))
	}
	return small * math.Floor(e.low/small+rounding), unit * math.Ceil(e.high/unit-rounding)
}

// in writes the range, or its one value.
func (e estimate) in(format func(float64) string) string {
	low, high := e.rounded()
	return between(format(low), format(high))
}

// String writes an amount or a count. If the range is only 0 but the mean is not, it writes "almost always 0".
func (e estimate) String() string {
	if e.high == 0 && e.mean > 0 {
		return "almost always 0"
	}
	return e.in(number)
}

// short is String for a table.
func (e estimate) short() string { return pick(e.high == 0 && e.mean > 0, "about 0", e.String()) }

// count writes a number of things, such as "1 bank" or "0 to 3 banks".
func (e estimate) count(noun string) string {
	return e.String() + " " + noun + pick(e.low == 1 && e.high == 1, "", "s")
}

// average follows a range of counts with its mean, by which shocks are ranked.
func (e estimate) average() string {
	return pick(e.String() == rough(e.mean) || e.exact(), "", " ("+rough(e.mean)+" on average)")
}

const missing = "–"

// number writes three significant digits, or all the digits before the point if those are more.
func number(x float64) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return missing
	case x < 0:
		return "−" + number(-x)
	case size >= 100 && size < 1e15:
		return words.Number(int(math.Round(x)))
	}
	return strconv.FormatFloat(size, 'g', 3, 64)
}

// rough writes two significant digits.
func rough(x float64) string {
	short, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
	return number(short)
}

// percent writes a share. One that is neither 0 nor 1 is never rounded to 0% or 100%.
func percent(share float64) string {
	switch {
	case math.IsNaN(share), math.IsInf(share, 0):
		return missing
	case share > 0 && share < 0.001:
		return "<0.1%"
	case share > 0.994 && share < 1-rounding:
		return ">99%"
	case share > 0 && share < 0.0995:
		return strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
	}
	return words.Number(int(math.Round(100*share))) + "%"
}

// rate writes a share that was chosen, not measured, with all its digits.
func rate(share float64) string {
	const digits = 1e4
	return strconv.FormatFloat(math.Round(100*share*digits)/digits+0, 'f', -1, 64) + "%"
}

// ratio rounds a capital requirement up, so that what is printed is still enough.
func ratio(share float64) string {
	return strconv.FormatFloat(math.Ceil(share*1e4-1e-6)/100, 'f', 2, 64) + "%"
}

// between writes a range, or its one value.
func between(low, high string) string { return pick(low == high, low, low+" to "+high) }
