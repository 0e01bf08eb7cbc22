package theory

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A root puts the branches together at the shocked bank, which is the root of the tree.
type root struct {
	*tree
	levels   []level
	branches *branches
	out      Prediction
}

// A block is a range of degrees of the shocked bank, within one cohort. Finding the neighbours of each degree would be
// slow, so the broods of its median degree stand for all of them where they can.
type block struct {
	first, last int
	cohort      int
	broods      []brood
}

// cohorts returns the number of ages at which the shocked bank is taken; the shocked banks of one age are a cohort.
// Its age moves the degrees of all its neighbours together, which widens P(F).
func (r *root) cohorts() int {
	if r.hasAges() {
		return 2
	}
	return 1
}

// weight is the probability that the shocked bank has a degree and is in a cohort.
func (r *root) weight(k, cohort int) float64 {
	if !r.hasAges() {
		return r.law.P(k)
	}
	_, weights := likelyAges(r.law.attachments, k)
	return r.law.P(k) * weights[cohort]
}

// broodsOf returns the neighbours of a shocked bank of some degree and cohort.
func (r *root) broodsOf(k, cohort int) []brood {
	var ages [2]float64
	if r.hasAges() {
		ages, _ = likelyAges(r.law.attachments, k)
	}
	return r.broods(r.heads, k, ages[cohort], math.Inf(1))
}

// nextBlock returns the block that starts at the degree first, and stops by the degree end.
// It reports false if no bank has any of its degrees.
func (r *root) nextBlock(first, end, cohort int) (block, bool) {
	b := block{first: first, last: first, cohort: cohort}
	// Small degrees differ too much to share a block. Larger ones may do so if they are within an eighth of each other.
	const lastSingle, closeness = 16, 8
	if first > lastSingle {
		b.last = min(first+first/closeness, end)
	}
	total := 0.0
	for k := b.first; k <= b.last; k++ {
		total += r.law.P(k)
	}
	for k, below := b.first, 0.0; k <= b.last && total > 0; k++ {
		if below += r.law.P(k); below >= total/2 {
			b.broods = r.broodsOf(k, cohort)
			break
		}
	}
	return b, b.broods != nil
}

// predict returns the prediction for a network without loops.
func (r *root) predict(ctx context.Context) (Prediction, error) {
	r.out.Probability = make([]float64, r.MaxFailures+1)
	if len(r.heads) == 0 {
		r.out.Probability[0], r.out.ByDistance = 1, []float64{0}
		return r.out, nil
	}
	r.out.Probability[0] = r.law.P(0)
	settled := r.settledLevel()
	var byDistance series
	for i, k := range r.heads {
		for _, law := range r.branches.byHead[i][:settled+1] {
			byDistance.addScaled(k.links, law.gained)
		}
	}
	for cohort := range r.cohorts() {
		if err := r.addCohort(ctx, cohort, settled, &byDistance); err != nil {
			return Prediction{}, err
		}
	}
	for _, values := range [][]float64{r.out.Probability, byDistance} {
		for i, x := range values {
			values[i] = max(x, 0) // differences between levels can round below zero
		}
	}
	r.out.Mean, r.out.ByDistance, r.out.Truncated = floats.Sum(byDistance), byDistance, r.branches.truncated
	return r.out, nil
}

// addCohort sums over the degree of the shocked bank.
func (r *root) addCohort(ctx context.Context, cohort, settled int, byDistance *series) error {
	for first := max(1, r.law.first); first <= r.law.last; {
		if err := ctx.Err(); err != nil {
			return err
		}
		const overhead = 10 // the terms that a degree costs, beside one for each kind of head
		if first > mostTerms/(overhead+len(r.heads)) {
			return fmt.Errorf("%w: the sum over degrees is too long; ask for fewer failures", ErrIntractable)
		}
		coupled, end := len(r.levels) > 1 && first <= lastCoupled, r.law.last
		normal := len(r.levels) > 1 && first <= lastNormal
		if coupled {
			end = min(end, lastCoupled)
		} else if normal {
			end = min(end, lastNormal)
		}
		b, ok := r.nextBlock(first, end, cohort)
		first = b.last + 1
		switch {
		case !ok:
		case coupled:
			r.addCoupled(b, settled, byDistance)
		case normal:
			r.addNormal(b, settled, byDistance)
		default:
			neighbours := r.addIndependent(b, settled, 1)
			// Larger banks fell still more neighbours, unless the law is a table with correlations of its own.
			if farBeyond(neighbours, r.MaxFailures) && (r.law.last == unbounded || r.law.conditional == nil) {
				return nil
			}
		}
	}
	return nil
}

// addIndependent adds a share of the degrees of a block to P(F), with the shocked bank at
// one level. The number of failed neighbours in the last brood is binomial, and
// each of them brings a cluster. It returns the mean of that number at the
// block's last degree.
func (r *root) addIndependent(b block, level int, share float64) (neighbours float64) {
	length := r.MaxFailures + 1
	fixed, last := b.broods[:len(b.broods)-1], len(b.broods)-1
	counts := make(series, min(length, b.last+1))
	broods := b.broods
	for k := b.first; k <= b.last; k++ {
		weight := share * r.weight(k, b.cohort)
		if weight == 0 {
			continue
		}
		if r.law.conditional != nil {
			broods = r.broodsOf(k, b.cohort)
		}
		size, q := k-r.olderNeighbours(), 0.0
		for _, s := range broods[last].mix {
			q += s.probability * floats.Sum(r.branches.byHead[s.kind][level].failures[1:])
		}
		addBinomial(counts, weight, size, min(q, 1))
		neighbours = float64(size) * q
	}
	cluster := r.branches.mixed(b.broods[last].mix, level).failures
	cluster[0] = 0
	if total := floats.Sum(cluster); total > 0 {
		floats.Scale(1/total, cluster)
	} else {
		cluster = series{0, 1}
	}
	var sum series
	for n := len(counts) - 1; n >= 0; n-- { // Horner's rule
		sum = sum.timesPower(cluster, 1, length-n)
		sum.add(0, counts[n])
	}
	for _, brood := range fixed {
		sum = sum.timesPower(r.branches.mixed(brood.mix, level).failures, brood.size, length)
	}
	floats.Add(r.out.Probability[:len(sum)], sum)
	return neighbours
}

// olderNeighbours is how many of a bank's neighbours lie outside its last brood.
func (t *tree) olderNeighbours() int {
	if t.byAge {
		return t.law.attachments
	}
	return 0
}
