package theory

import (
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

// The losses that come back to a shocked bank are summed exactly, by convolution, if its degree is at most lastCoupled.
// Their sum is taken to be normal up to lastNormal, and to equal its mean beyond that.
const lastCoupled, lastNormal = 32, 2000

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
		const parts = 1e6 // each level that has a chance costs a pass, so one under a millionth is rounded away
		odds[j] = min(odds[j-1], math.Round(chance*parts)/parts)
	}
	return odds
}

// settledLevel returns the level that the largest shocked banks, those of degree above lastNormal, are sure to reach.
// The mean is first worked out as if every shocked bank reached it, and then corrected for the smaller ones.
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
			gained := r.branches.mixed(brood.mix, j).gained
			byDistance.addScaled(correction*links*float64(brood.size)/float64(middle), gained)
		}
	}
}

// addCoupled adds the degrees of a block to P(F). byDistance already counts
// their failures up to the settled level, and is corrected.
func (r *root) addCoupled(b block, settled int, byDistance *series) {
	const unlikely = 1e-10 // the chance of reaching a level, below which higher ones are left out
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
		sum = sum.timesPower(law.failures, 1, unbounded)
		if i+1 >= b.first {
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
	const rare = 1e-12 // the chance below which a pair of outcomes is left out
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
