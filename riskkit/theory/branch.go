package theory

import "math"

// branches holds what an explorer found. A branch is a neighbour of the shocked bank, which is its head, together
// with all the banks beyond that neighbour.
type branches struct {
	byHead    [][]branchLaw // by the kind of the head, and then by level
	truncated float64       // the probability of the paths that were not followed to their end
}

// A branchLaw describes one branch, with the shocked bank at one level.
type branchLaw struct {
	failures series    // the distribution of their number
	gained   series    // the expected failures that this level adds to the one before, by distance from the shock
	returns  []outcome // by the loss that the branch sends back to the shocked bank
}

// An outcome gathers the cases in which about the same loss comes back to the
// shocked bank at a level's test.
type outcome struct {
	probability float64
	moment      float64 // probability times the loss
	// These have the probability of being in this outcome and having each number of failures,
	// at the level before and at this one.
	before, after series
}

func (o *outcome) loss() float64 { return o.moment / o.probability }

// lossBins is the number of outcomes that are kept apart. Each keeps its mean
// loss, so one that is alone in its bin stays exact.
const lossBins = 48

// record adds a path, whose failed banks are the members, to the law. No loss that comes back exceeds most.
func (b *branchLaw) record(p path, members []member, most float64) {
	b.failures.add(len(members), p.probability)
	for _, m := range members[p.before:] {
		b.gained.add(m.distance, p.probability)
	}
	if p.level == 0 {
		return // the shocked bank always gets this far
	}
	if b.returns == nil {
		b.returns = make([]outcome, lossBins+1)
	}
	// Small losses are the common ones, so their bins are narrower.
	o := &b.returns[min(lossBins, int(math.Ceil(lossBins*math.Sqrt(p.returned/most))))]
	o.probability += p.probability
	o.moment += p.probability * p.returned
	o.before.add(p.before, p.probability)
	o.after.add(len(members), p.probability)
}

// mixed returns the law of a branch whose head is drawn from a mix of kinds.
func (b *branches) mixed(mix []share, level int) branchLaw {
	out := branchLaw{returns: make([]outcome, lossBins+1)}
	safe := 1.0
	for _, s := range mix {
		law := b.byHead[s.kind][level]
		safe -= s.probability
		out.failures.addScaled(s.probability, law.failures)
		out.gained.addScaled(s.probability, law.gained)
		for i, o := range law.returns {
			sum := &out.returns[i]
			sum.probability += s.probability * o.probability
			sum.moment += s.probability * o.moment
			sum.before.addScaled(s.probability, o.before)
			sum.after.addScaled(s.probability, o.after)
		}
	}
	out.record(path{probability: max(0, safe), level: level}, nil, 1) // the head is of no kind that can fail
	return out
}

// returned describes the loss that comes back at the level's test.
func (b branchLaw) returned() (mean, variance float64) {
	for _, o := range b.returns {
		if o.probability > 0 {
			mean, variance = mean+o.moment, variance+o.moment*o.loss()
		}
	}
	return mean, max(0, variance-mean*mean)
}
