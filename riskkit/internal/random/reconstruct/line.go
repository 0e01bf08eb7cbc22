package reconstruct

import "math"

// A line is the networks that a shift round one cycle of pairs can reach. Every other loan of the cycle rises with the
// shift, and the rest fall, which keeps the totals. At the low end of the line, the smallest of the rising loans has
// vanished. At the high end, the smallest of the falling loans has. Between the ends, every pair has a loan.
type line struct {
	ends [2]end
	// weights are those of the three places, apart from the density of the amounts. Each is the chance that this move
	// would be chosen from that place, and at an end, times the absence of the loan that vanishes there.
	weights [3]float64
	// slope is the rate at which the prior's density falls as the shift rises.
	slope float64
}

// The places on a line. An end is also the index of the loans that are least there.
const low, high, between = 0, 1, 2

// An end describes the loans that are least at that end of a line.
type end struct {
	amount   float64 // the smallest of them, which is also how far away the end is before a step
	room     float64 // how far they can all rise within their limits; it is read only if there are limits
	distance float64 // how far away the end is after the step
}

// shifted returns what one of an end's loans becomes. The order of the sums keeps a small loan exact beside large ones.
func (e *end) shifted(amount float64) float64 { return amount - e.amount + e.distance }

// step moves along a line under the law of the shift, given all else. The uniform number u decides the new place,
// which it returns. It also sets the distances.
func (c *chain) step(l *line, now int, u float64) (then int) {
	length := l.ends[low].amount + l.ends[high].amount
	from, to := 0.0, length
	if c.limits != nil { // a limit may stop the shift short of an end, which is then out of reach
		if from = max(0, l.ends[low].amount-l.ends[high].room); from > 0 {
			l.weights[low] = 0
		}
		if to = min(length, l.ends[low].amount+l.ends[low].room); to < length {
			l.weights[high] = 0
		}
	}
	span, steepness, fall := to-from, math.Abs(l.slope), 0.0
	if steepness*span > 0 { // densities are relative to that at the likelier end, so that none can overflow
		var kept float64
		kept, fall = decay(steepness * span)
		l.weights[bit(l.slope > 0)] *= kept
		l.weights[between] *= fall / steepness
	} else {
		l.weights[between] *= span
	}
	var distance float64
	switch then = leave(now, &l.weights, u); {
	case then != between:
		distance = float64(then) * length
	case fall == 0:
		distance = min(to, from+span*c.uniform())
	case l.slope > 0:
		distance = min(to, from-math.Log1p(-fall*c.uniform())/steepness)
	default:
		distance = max(from, to+math.Log1p(-fall*c.uniform())/steepness)
	}
	l.ends[low].distance, l.ends[high].distance = distance, length-distance
	return then
}

// decay returns exp(−x) and 1 − exp(−x), each to ten digits or more, at the cost of one exponential.
func decay(x float64) (kept, fall float64) {
	const small = 1e-5 // below this, two terms of the series lose less than the subtraction would
	if x < small {
		fall = x * (1 - x/2)
		return 1 - fall, fall
	}
	kept = math.Exp(-x)
	return kept, 1 - kept
}

// leave goes from one of three places to the next so as to keep their weights, given a uniform number. It proposes one
// of the other two by weight and accepts it by the Metropolis rule, so it stays put less often than a fresh draw would.
func leave(now int, weights *[3]float64, u float64) int {
	first, second := bit(now == low), between-bit(now == between)
	own, a, b := weights[now], weights[first], weights[second]
	switch {
	case u*(b+max(a, own)) < a:
		return first
	case (1-u)*(a+max(b, own)) < b:
		return second
	}
	return now
}

// bit is 1 for true. It compiles without a branch, which the processor would guess wrongly half the time.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
