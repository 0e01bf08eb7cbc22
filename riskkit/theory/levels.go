package theory

import (
	"cmp"
	"context"
	"slices"
)

// A level is a value of x at which failures are counted, where x is what the shocked bank leaves unpaid on each link.
// One level stands for a range of x. It counts all the failures up to unpaid, which is the top of that range. It is
// taken to be reached if x reaches its test, which has about half of the failures that the level adds below it.
type level struct{ test, unpaid float64 }

// levelShares is the number of equal parts into which the failures that
// feedback can add are cut. Large single steps get a level to themselves.
const levelShares = 12

// A step is an x at which some banks fail, with their expected number. From and to differ only by rounding.
type step struct{ from, to, failures float64 }

// chooseLevels places the levels where a quick exploration finds that banks fail.
func (t *tree) chooseLevels(ctx context.Context) ([]level, error) {
	levels := []level{{t.start, t.start}}
	if t.end <= t.start {
		return levels, nil
	}
	var steps []step
	e := explorer{tree: t, levels: levels, floor: firstFloor, work: mostWork / 10}
	e.notice = func(x, failures float64) {
		if x > t.start && x <= t.end {
			steps = append(steps, step{x, x, failures})
		}
	}
	if e.explore(ctx) == nil {
		return nil, cmp.Or(ctx.Err(), t.intractable())
	}
	steps = mergeSteps(steps)
	total := 0.0
	for i := range steps {
		// Favour low steps, which the shocked bank is likelier to reach.
		const halvedAt = 0.1 // a step that is this share above the start counts half
		height := (steps[i].from - t.start) / (halvedAt * t.start)
		steps[i].failures /= 1 + height*height
		total += steps[i].failures
	}
	for part := total / levelShares; len(steps) > 0; {
		n, sum := 1, steps[0].failures
		isSmall := func(i int) bool { return steps[i].failures < part/2 }
		for n < len(steps) && isSmall(0) && isSmall(n) && sum+steps[n].failures <= part {
			n, sum = n+1, sum+steps[n].failures
		}
		median := 0
		for below := steps[0].failures; below < sum/2; below += steps[median].failures {
			median++
		}
		levels, steps = append(levels, level{steps[median].from, steps[n-1].to}), steps[n:]
	}
	if len(levels) > 1 {
		levels[len(levels)-1].unpaid = t.end
	}
	return levels, nil
}

// mergeSteps sorts steps and joins those that differ only by rounding.
func mergeSteps(steps []step) (merged []step) {
	const rounding = 1e-9
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.from, b.from) })
	for _, s := range steps {
		if n := len(merged); n > 0 && s.from <= merged[n-1].to*(1+rounding) {
			merged[n-1].to, merged[n-1].failures = s.to, merged[n-1].failures+s.failures
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}
