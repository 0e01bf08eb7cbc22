package scenarios

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/base/interval"
)

// z95 is the half-width of a 95% interval, in standard errors.
const z95 = 1.959963984540054

// An Estimate is a value and its standard error, which is NaN where the sample cannot give one.
type Estimate struct{ Value, StdError float64 }

// moments accumulate a mean and a variance (Welford 1962).
type moments struct{ n, mean, squares float64 }

// add takes in a value that occurred a number of times.
func (m *moments) add(x float64, times int) {
	if times == 0 {
		return
	}
	step := x - m.mean
	m.n += float64(times)
	m.mean += step * (float64(times) / m.n)
	m.squares += float64(times) * step * (x - m.mean)
}

func (m moments) estimate() Estimate { return Estimate{m.mean, math.Sqrt(m.squares / (m.n - 1) / m.n)} }

// Proportion estimates a probability from a count of trials.
func Proportion(count, trials int) Estimate {
	p := float64(count) / float64(trials)
	return Estimate{p, math.Sqrt(p * (1 - p) / float64(trials-1))}
}

// Interval returns Wilson's 95% interval for the probability of something that
// happened in count of the trials.
func Interval(count, trials int) (low, high float64) {
	return interval.Wilson(float64(count)/float64(trials), float64(trials))
}

// A Tail is the worst share 1 − level of some losses.
type Tail struct {
	// ValueAtRisk is the least loss that at least a share level of them do not
	// exceed, and ExpectedShortfall is the mean over the tail.
	ValueAtRisk, ExpectedShortfall Estimate
	// Size is the number of scenarios in the tail, which need not be whole.
	Size float64

	low, high float64 // the 95% interval of the value at risk
	tied      float64 // the part of each loss equal to the value at risk that is in the tail
}

// sameLoss is the relative difference within which two losses are equal. Under
// models with a fixed recovery, many scenarios have one loss up to rounding.
const sameLoss = 1e-11

// NewTail finds the tail at a level above 0 and below 1. It leaves the losses,
// which must not be negative, in their order.
func NewTail(losses []float64, level float64) Tail {
	n := float64(len(losses))
	inside := level * n
	if whole := math.Round(inside); math.Abs(inside-whole) <= 1e-15*n && whole < n {
		inside = whole // 0.07·100 is not 7.000000000000001
	}
	rank := max(0, int(math.Ceil(inside))-1)
	t := Tail{Size: n - inside}
	atRisk := smallest(losses, rank)

	// The number of losses below the true quantile is binomial, so the losses
	// this many ranks either side enclose it with 95% confidence.
	spread := math.Sqrt(n * level * (1 - level))
	reach := int(math.Ceil(z95 * spread))
	from, to := max(0, rank-reach), min(len(losses)-1, rank+reach)
	t.low, t.high = smallest(losses, from), smallest(losses, to)
	t.ValueAtRisk = Estimate{atRisk, (t.high - t.low) * spread / float64(to-from)}

	// The shortfall is the value at risk plus the mean excess over it, scaled up
	// to the tail. An error in the former cancels to first order (Rockafellar
	// and Uryasev 2000), so the latter's is all that counts.
	var excess moments
	above, equal := 0, 0
	for _, loss := range losses {
		if loss > atRisk*(1+sameLoss) {
			excess.add(loss-atRisk, 1)
			above++
		} else if loss >= atRisk*(1-sameLoss) {
			equal++
		}
	}
	excess.add(0, len(losses)-above)
	t.tied = (t.Size - float64(above)) / float64(equal)
	mean := excess.estimate()
	t.ExpectedShortfall = Estimate{atRisk + mean.Value*n/t.Size, mean.StdError * n / t.Size}
	if rank == len(losses)-1 { // nothing lies beyond the value at risk, so its spread is unknown
		t.ValueAtRisk.StdError, t.ExpectedShortfall.StdError = math.NaN(), math.NaN()
	}
	return t
}

// weight is the part of a scenario with this loss that is in the tail.
func (t Tail) weight(loss float64) float64 {
	switch atRisk := t.ValueAtRisk.Value; {
	case loss > atRisk*(1+sameLoss):
		return 1
	case loss >= atRisk*(1-sameLoss):
		return t.tied
	}
	return 0
}

// near reports whether a loss is within the interval of the value at risk.
func (t Tail) near(loss float64) bool {
	return loss >= t.low*(1-sameLoss) && loss <= t.high*(1+sameLoss)
}

// smallest returns the value with a rank, from 0, without moving or copying
// any. Numbers that are not negative sort as their bits do, so it counts them
// by their leading byte, then by the next among those that remain, and so on.
func smallest(values []float64, rank int) float64 {
	var found, known uint64
	for shift := 56; shift >= 0; shift -= 8 {
		var counts [256]int
		for _, v := range values {
			if bits := math.Float64bits(v); bits&known == found {
				counts[byte(bits>>shift)]++
			}
		}
		digit := 0
		for ; rank >= counts[digit]; digit++ {
			rank -= counts[digit]
		}
		found, known = found|uint64(digit)<<shift, known|0xff<<shift
	}
	return math.Float64frombits(found)
}
