package theory

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// When h < r the shocked bank still pays something, and what it leaves unpaid
// rises with the losses φ that its k branches send back:
//
//	x = min(r, h + Σφ(x)/k)
//
// No φ rises faster than x, so x reaches a value y exactly if Σφ(y) ≥ k·(y − h).
// At a fixed y the branches are independent again. So P(F) is its value at the
// highest level, less what each level adds in the cases that fall short of it.

// A level is a value of x at which failures are counted. It is taken to be
// reached if x reaches its test, which lies among the failures that it adds.
type level struct{ test, unpaid float64 }

const (
	// levelShares is the number of equal parts into which the failures that
	// feedback can add are cut. Large single steps get a level to themselves.
	levelShares = 12
	// The returned losses are summed by convolution up to the first of these
	// degrees, as normal up to the second, and by their mean beyond it.
	lastCoupled, lastNormal = 32, 2000
)

// A step is an x at which some banks fail, with their expected number.
type step struct{ from, to, failures float64 }

// chooseLevels places the levels where a quick exploration finds that banks fail.
func (t *tree) chooseLevels(ctx context.Context) ([]level, error) {
	levels := []level{{t.start, t.start}}
	if t.end <= t.start {
		return levels, nil
	}
	var steps []step
	e := explorer{tree: t, levels: levels, floor: 1e-5, work: mostWork / 10, notice: func(x, failures float64) {
		if x > t.start && x <= t.end {
			steps = append(steps, step{x, x, failures})
		}
	}}
	if e.explore(ctx) == nil {
		return nil, cmp.Or(ctx.Err(), t.intractable())
	}
	steps = mergeSteps(steps)
	total := 0.0
	for i := range steps {
		// Favour low steps, which the shocked bank is likelier to reach.
		height := (steps[i].from - t.start) / (0.1 * t.start)
		steps[i].failures /= 1 + height*height
		total += steps[i].failures
	}
	for part := total / levelShares; len(steps) > 0; {
		n, sum := 1, steps[0].failures
		for n < len(steps) && sum+steps[n].failures <= part && steps[n].failures < part/2 && steps[0].failures < part/2 {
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
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.from, b.from) })
	for _, s := range steps {
		if n := len(merged); n > 0 && s.from <= merged[n-1].to*(1+1e-9) {
			merged[n-1].to, merged[n-1].failures = s.to, merged[n-1].failures+s.failures
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}

// reachOdds returns the probability that a shocked bank with many branches
// reaches each level, taking the sum of what they return to be normal.
func (r *root) reachOdds(broods []brood) []float64 {
	odds := make([]float64, len(r.levels)+1)
	odds[0] = 1
	for j := 1; j < len(r.levels) && odds[j-1] > 0; j++ {
		surplus, variance := 0.0, 0.0
		for _, b := range broods {
			mean, spread := r.branches.mixed(b.mix, j).returned()
			surplus += float64(b.size) * (mean - (r.levels[j].test - r.start))
			variance += float64(b.size) * spread
		}
		chance := distuv.UnitNormal.CDF(surplus / math.Sqrt(variance+math.SmallestNonzeroFloat64))
		odds[j] = min(odds[j-1], math.Round(chance*1e6)/1e6) // each level with a chance costs a pass
	}
	return odds
}

// settledLevel is the level of the shocked banks above lastNormal.
func (r *root) settledLevel() (level int) {
	for k := max(r.law.first, lastNormal+1); k <= r.law.last; k++ {
		if r.law.P(k) > 0 {
			odds := r.reachOdds(r.broodsOf(k, 0))
			return slices.IndexFunc(odds, func(p float64) bool { return p < 0.5 }) - 1
		}
	}
	return 0
}

// addNormal is addCoupled for large degrees. It mixes the levels by their odds.
func (r *root) addNormal(b block, settled int, byDistance *series) {
	odds, middle, links := r.reachOdds(b.broods), 0, 0.0
	for _, brood := range b.broods {
		middle += brood.size
	}
	for k := b.first; k <= b.last; k++ {
		links += float64(k) * r.weight(k, b.cohort)
	}
	for j := range r.levels {
		if share := odds[j] - odds[j+1]; share > 0 {
			r.addIndependent(b, j, share)
		}
		correction := odds[j]
		if j <= settled {
			correction--
		}
		for _, brood := range b.broods {
			byDistance.addScaled(correction*links*float64(brood.size)/float64(middle), r.branches.mixed(brood.mix, j).gained)
		}
	}
}

// addCoupled adds the degrees of a block to P(F). byDistance already counts
// their failures up to the settled level, and is corrected.
func (r *root) addCoupled(b block, settled int, byDistance *series) {
	const unlikely = 1e-10
	var distribution series
	top, reached := 0, 1.0
	for j := 1; j < len(r.levels) && (reached > unlikely || j <= settled); j++ {
		top, reached = j, 0
		gap := r.levels[j].test - r.start
		laws := r.branchLaws(b, j)
		sums := []outcome{{probability: 1, before: series{1}, after: series{1}}}
		var gained series // by all the branches, if the level is reached
		for k := 1; k <= b.last; k++ {
			law := laws[k-1]
			sums = addBranch(sums, law.returns, float64(b.last)*gap)
			gained.addScaled(1, law.gained)
			weight := r.weight(k, b.cohort)
			if k < b.first || weight == 0 {
				continue
			}
			short := shortOf(sums, float64(k)*gap)
			reached += weight * (1 - short.probability)
			distribution.addScaled(weight, short.before)
			distribution.addScaled(-weight, short.after)
			// The failures that are missed are spread over distances like all that the level adds.
			share := 0.0
			if all := floats.Sum(gained); all > 0 {
				share = max(0, min(1, 1-(short.after.mean()-short.before.mean())/all))
			}
			if j <= settled {
				share--
			}
			byDistance.addScaled(weight*share, gained)
		}
	}
	sum := series{1}
	for i, law := range r.branchLaws(b, top) {
		if sum = sum.timesPower(law.failures, 1, unbounded); i+1 >= b.first {
			distribution.addScaled(r.weight(i+1, b.cohort), sum)
		}
	}
	n := min(len(distribution), len(r.out.Probability))
	floats.Add(r.out.Probability[:n], distribution[:n])
}

// branchLaws returns the law of each branch of the block's largest bank.
func (r *root) branchLaws(b block, level int) []branchLaw {
	laws := slices.Repeat([]branchLaw{r.branches.mixed(b.broods[len(b.broods)-1].mix, level)}, b.last)
	if older := r.olderNeighbours(); older > 0 {
		copy(laws, slices.Repeat([]branchLaw{r.branches.mixed(b.broods[0].mix, level)}, older))
	}
	return laws
}

// addBranch adds one branch's returned loss and failures to a sum of others. It
// keeps only the sums below limit, since the rest have reached the level.
func addBranch(sums, branch []outcome, limit float64) []outcome {
	const rare = 1e-12
	each := func(visit func(a, b *outcome, loss float64)) {
		for i := range sums {
			for j := range branch {
				if a, b := &sums[i], &branch[j]; a.probability*b.probability > rare && a.loss()+b.loss() < limit {
					visit(a, b, a.loss()+b.loss())
				}
			}
		}
	}
	low, high := limit, 0.0
	each(func(_, _ *outcome, loss float64) { low, high = min(low, loss), max(high, loss) })
	out := make([]outcome, lossBins+1)
	each(func(a, b *outcome, loss float64) {
		o := &out[0]
		if loss > low {
			o = &out[min(lossBins, int(math.Ceil(lossBins*(loss-low)/(high-low))))]
		}
		p := a.probability * b.probability
		o.probability += p
		o.moment += p * loss
		o.before.addProduct(a.before, b.before, unbounded)
		o.after.addProduct(a.after, b.after, unbounded)
	})
	out = slices.DeleteFunc(out, func(o outcome) bool { return o.probability == 0 })
	for i := range out {
		out[i].before, out[i].after = out[i].before.trimmed(rare/1000), out[i].after.trimmed(rare/1000)
	}
	return out
}

// shortOf gathers the sums that stay below a loss.
func shortOf(sums []outcome, loss float64) (short outcome) {
	for _, o := range sums {
		if o.loss() < loss {
			short.probability += o.probability
			short.before.addScaled(1, o.before)
			short.after.addScaled(1, o.after)
		}
	}
	return short
}
