package theory

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A series is a distribution or an expectation, indexed from 0. What lies
// beyond its end is zero.
type series []float64

func (s *series) reach(length int) {
	if len(*s) < length {
		*s = append(*s, make([]float64, length-len(*s))...)
	}
}

func (s *series) add(at int, x float64) {
	s.reach(at + 1)
	(*s)[at] += x
}

func (s *series) addScaled(weight float64, other series) {
	s.reach(len(other))
	floats.AddScaled((*s)[:len(other)], weight, other)
}

// addProduct adds the convolution of a and b, up to a length.
func (s *series) addProduct(a, b series, length int) {
	s.reach(min(length, len(a)+len(b)-1))
	for i, weight := range b[:min(len(b), length)] {
		if n := min(len(a), length-i); weight != 0 && n > 0 {
			floats.AddScaled((*s)[i:i+n], weight, a[:n])
		}
	}
}

// timesPower convolves s with b, n times over.
func (s series) timesPower(b series, n, length int) series {
	for range n {
		var next series
		next.addProduct(s, b, length)
		s = next
	}
	return s
}

// power is the law of a sum of n terms of law s, up to a length.
func (s series) power(n, length int) series {
	if n <= 1 {
		return series{1}.timesPower(s, n, length)
	}
	half := s.power(n/2, length)
	return half.timesPower(half, 1, length).timesPower(s, n%2, length).trimmed(1e-15)
}

// tail returns the chance of each index or more. Its last value is all that the series leaves out.
func (s series) tail() series {
	out := append(make(series, 0, len(s)+1), 1)
	for i, p := range s {
		out = append(out, max(0, out[i]-p))
	}
	return out
}

func (s series) at(i int) float64 {
	if i >= len(s) {
		return 0
	}
	return s[i]
}

// trimmed drops the values below least from the end.
func (s series) trimmed(least float64) series {
	for len(s) > 0 && s[len(s)-1] < least {
		s = s[:len(s)-1]
	}
	return s
}

func (s series) mean() (mean float64) {
	for i, p := range s {
		mean += float64(i) * p
	}
	return mean
}

// branches holds what an explorer found.
type branches struct {
	byHead    [][]branchLaw // and then by level
	truncated float64
}

// A branchLaw describes one branch, with the shocked bank at one level.
type branchLaw struct {
	failures series // their distribution
	gained   series // expected failures since the level before, by distance
	returns  []outcome
}

// An outcome gathers the cases in which about the same loss comes back to the
// shocked bank at a level's test.
type outcome struct {
	probability   float64
	moment        float64 // probability times the loss
	before, after series  // joint distribution with the failures, at the level before and at this one
}

func (o *outcome) loss() float64 { return o.moment / o.probability }

// lossBins is the number of outcomes that are kept apart. Each keeps its mean
// loss, so one that is alone in its bin stays exact.
const lossBins = 48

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
	out.record(path{probability: max(0, safe), level: level}, nil, 1)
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
