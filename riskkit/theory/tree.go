package theory

import "example.com/systemicrisk/riskkit/model"

// A tree is the random tree that a network looks like from a shocked bank,
// reduced to the kinds of bank that can fail.
type tree struct {
	Cutoffs
	params     model.Params
	law        Law
	cushion    float64 // a
	tied       float64 // a, less the allowance for ties
	start, end float64 // the least and most that the shocked bank leaves unpaid on a link
	byAge      bool    // whether older and younger neighbours are told apart
	kinds      []kind  // by ascending degree
	heads      []kind  // those next to the shocked bank, which are also told apart by age
}

// A kind is a sort of bank, as met on the way out from the shock. Banks of one kind have the same degree. In a
// Barabási–Albert network their age matters too, since older banks have larger neighbours.
type kind struct {
	degree   int
	older    bool // it is older than the bank that leads to it
	ages     ageBand
	links    float64 // how many links per bank of the network lead to this kind
	children []brood // its neighbours, less the one that leads to it
}

// A brood is some neighbours of one bank, drawn independently from one mix of kinds.
type brood struct {
	size int
	mix  []share // by ascending degree; the rest of the probability cannot fail
}

// A share is one kind in a mix.
type share struct {
	kind        int // an index into the tree's kinds, or for the shocked bank's neighbours into its heads
	probability float64
	hazard      float64 // its probability, given none of the kinds before it
}

const (
	mostKinds = 600   // with more, the clusters would be too many to list
	rarest    = 1e-30 // kinds that fewer links per bank lead to are left out
)

// newTree lists the kinds that can fail. Last is the greatest degree that the shock fells before any loss comes back.
func newTree(p model.Params, law Law, cutoffs Cutoffs, last int) (*tree, error) {
	t := &tree{
		Cutoffs: cutoffs, params: p, law: law,
		cushion: p.Cushion(), tied: tiedCushion(p), start: firstLoss(p), end: p.InterbankRate,
	}
	if cutoffs.NoFeedback {
		t.end = t.start
	}
	t.byAge = law.attachments > 0 && !cutoffs.NoFeedback
	if last >= max(1, law.first) {
		// Feedback to the shocked bank can fell degrees above k*.
		last = int(min(t.end/t.tied, float64(law.last)))
	}
	for l := max(1, law.first); l <= last; l++ {
		links := map[bool]int{false: l}
		if t.byAge {
			links = map[bool]int{false: law.attachments, true: l - law.attachments}
		}
		for _, older := range []bool{false, true} {
			if weight := float64(links[older]) * law.P(l); weight > rarest {
				t.kinds = append(t.kinds, kind{degree: l, older: older, ages: allAges, links: weight})
			}
		}
		if len(t.kinds) > mostKinds {
			return nil, t.intractable()
		}
	}
	for i, k := range t.kinds {
		t.kinds[i].children = t.children(k)
	}
	t.heads = t.kinds
	if t.hasAges() {
		t.heads = t.splitByAge()
	}
	return t, nil
}

// hasAges reports whether banks are told apart by how old they are, and not only by which of two is older.
func (t *tree) hasAges() bool { return t.byAge && t.law.grown == nil }

// splitByAge returns each kind in a few bands of age. A young shocked bank has
// young neighbours, and their own neighbours are then smaller too.
func (t *tree) splitByAge() (heads []kind) {
	const bands = 3 // more would take longer, and gain under 0.3% in the mean
	for _, k := range t.kinds {
		for _, band := range ageBands(t.law.attachments, k.degree, bands) {
			head := kind{degree: k.degree, older: k.older, ages: band, links: k.links * band.share}
			head.children = t.children(head)
			heads = append(heads, head)
		}
	}
	return heads
}

// children returns a bank's neighbours, less the one that leads to it.
func (t *tree) children(k kind) []brood {
	// Children of too high a degree cannot fail, and are left out. A failed bank of degree k passes on most if all
	// its other neighbours are failed leaves. Even then it passes on 2k − 1 cushions less than it was dealt.
	reach := t.end/t.tied - float64(2*k.degree-1)
	broods := t.broods(t.kinds, k.degree, k.ages.mean, reach+1)
	if parent := len(broods) - 1; t.byAge && !k.older {
		broods[0].size--
	} else {
		broods[parent].size--
	}
	return broods
}

// broods returns all the neighbours of a bank of degree k, among some kinds up to
// a degree: one brood, or else the older and then the younger neighbours.
func (t *tree) broods(among []kind, k int, age, upTo float64) []brood {
	mix := func(probability func(l kind) float64) (shares []share) {
		rest := 1.0
		for i, kind := range among {
			if float64(kind.degree) > upTo {
				continue
			}
			if p := probability(kind); p > 0 {
				hazard := 1.0
				if p < rest {
					hazard = p / rest
				}
				shares, rest = append(shares, share{i, p, hazard}), rest-p
			}
		}
		return shares
	}
	if !t.byAge {
		return []brood{{k, mix(func(l kind) float64 { return t.law.Conditional(l.degree, k) })}}
	}
	m := t.law.attachments
	return []brood{
		{m, mix(func(l kind) float64 { return t.law.neighbour(k, age, true, l) })},
		{k - m, mix(func(l kind) float64 { return t.law.neighbour(k, age, false, l) })},
	}
}

// neighbour is the chance that one of the older, or else one of the younger, neighbours of
// a Barabási–Albert bank of degree k is of a kind.
func (d Law) neighbour(k int, age float64, older bool, l kind) float64 {
	switch {
	case d.grown != nil:
		return d.grown.neighbour(k, older, l)
	case l.older != older:
		return 0
	case older:
		return olderNeighbour(d.attachments, l.degree, k, age, l.ages)
	}
	return youngerNeighbour(d.attachments, l.degree, k, age, l.ages)
}
