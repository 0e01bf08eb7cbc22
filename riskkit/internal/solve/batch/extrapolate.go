package batch

import (
	"math"
	"math/bits"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

const (
	// slowRatio is the least ratio of one step to the last that is worth a leap.
	slowRatio = 0.25
	// looseness is the share of the way that a leap may leave to go.
	looseness = 0.1
)

// A trend is what a lane's last two steps say about those to come.
type trend struct {
	low, high float64 // bounds on the ratio of a bank's step to its last
	room      float64 // the steps until the first cut reaches its limit
}

// extrapolate sets each lane's boost: how many times its latest step every bank
// may safely take in the next sweep.
//
// While no bank starts to default or reaches the limit, a sweep maps steps to
// steps by a matrix with no negative entry. So if each step is at least ρ times
// the last, the same holds from then on, and at least ρ/(1 − ρ) times the latest
// step is still to come; without end, if ρ ≥ 1. A leap of that much, stopping
// where the first cut reaches the limit, cannot pass the least solution.
func (p *panel) extrapolate(last, step []kernel.Row, limit float64) {
	var trends [kernel.Lanes]trend
	steady := p.busy
	for lane, boost := range p.boost {
		if trends[lane] = (trend{low: math.Inf(1), room: math.Inf(1)}); boost > 0 {
			steady &^= 1 << lane // its latest step was a leap
		}
	}
	for row := 0; row < len(p.lines) && steady != 0; row++ {
		for lanes := steady; lanes != 0; lanes &= lanes - 1 {
			lane := bits.TrailingZeros32(lanes) % kernel.Lanes
			before, now := last[row][lane], step[row][lane]
			if before == 0 && now == 0 {
				continue
			}
			rounding := clearing.Negligible*(1+limit+math.Abs(p.lines[row].Base[lane])) + roughError*min(now, smallStep)
			ratio := (now - rounding) / (before + rounding)
			if before == 0 || ratio < slowRatio {
				steady &^= 1 << lane
				continue
			}
			trends[lane].add(ratio, (limit-p.cut[row][lane])/now)
		}
	}
	for lane, t := range trends {
		if p.boost[lane] = 0; steady>>lane&1 != 0 {
			p.boost[lane] = t.leap()
		}
	}
}

func (t *trend) add(ratio, room float64) {
	t.low, t.high, t.room = min(t.low, ratio), max(t.high, ratio), min(t.room, room)
}

// leap returns the boost, or 0 if a better one is worth waiting for: a leap
// disturbs the ratios, which then take a few sweeps to agree again.
func (t trend) leap() float64 {
	steps := t.room
	if t.low < 1 && t.low/(1-t.low) < steps {
		if t.high-t.low > looseness*(1-t.low) {
			return 0
		}
		steps = t.low / (1 - t.low)
	}
	if steps <= t.low {
		return 0 // a plain sweep goes as far
	}
	return steps
}
