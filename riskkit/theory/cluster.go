package theory

import (
	"context"
	"math"
)

// An explorer lists the clusters of failed banks in one branch.
//
// Let x be what the shocked bank leaves unpaid on the link, and raise it from 0. Within a given cluster, the amount u
// that each bank leaves unpaid on a link is linear in x. A bank's children are its neighbours further from the shock.
// A child of degree l fails when its parent's u reaches l·a, so the next thing to happen is that some member's u
// reaches that for the next degree in its mix. Only then does the explorer ask how many of that member's remaining
// children have that degree, and it follows every answer. Each sequence of answers is a path. The paths are disjoint
// and cover all trees.
type explorer struct {
	*tree
	levels []level
	floor  float64 // paths less likely than this are not followed
	work   int     // what is left, counted roughly in banks visited
	// notice, if set, is told of each x at which banks fail, and how many are expected to.
	notice func(x, failures float64)

	links     float64 // per bank of the network, that lead to the kind which heads the branch
	members   []member
	frontier  []frontier
	out       []branchLaw // by level
	truncated float64
}

// A member is a failed bank. Parents come before their children.
type member struct {
	parent, distance int
	degree           float64
	gain, drop       float64 // u = gain·(its parent's u) − drop
	slope, offset    float64 // u = slope·x − offset
}

// A frontier is those children of a member, in one of its broods, that have not failed.
type frontier struct {
	member int
	left   int     // how many they are
	mix    []share // the kinds that they may still be
}

// A path is one sequence of the explorer's answers, and how far x has been raised along it.
type path struct {
	probability float64
	level       int     // the first that is not yet recorded
	tested      bool    // whether x has passed that level's test
	returned    float64 // the head's u at that test
	before      int     // failures at the level before
}

// largestCluster ends a path that is likely but never stops, as on a regular tree where every shell fails.
const largestCluster = 2000

// explore returns the law of each kind of branch, or nil if the work runs out.
func (e *explorer) explore(ctx context.Context) *branches {
	out := &branches{}
	for i, k := range e.heads {
		e.links, e.out = k.links, make([]branchLaw, len(e.levels))
		x := float64(k.degree) * e.tied
		e.members, e.frontier = e.members[:0], e.frontier[:0]
		p := e.advance(path{probability: 1}, x)
		if e.notice != nil {
			e.notice(x, k.links)
		}
		e.add(-1, &e.heads[i])
		e.follow(p)
		if e.work < 0 || ctx.Err() != nil {
			return nil
		}
		out.byHead = append(out.byHead, e.out)
	}
	out.truncated = min(1, e.truncated)
	return out
}

// add makes a bank of some kind a member of the cluster. The head has the parent -1.
func (e *explorer) add(parent int, k *kind) {
	m := member{parent: parent, distance: 1, degree: float64(k.degree)}
	if parent >= 0 {
		m.distance += e.members[parent].distance
	}
	for _, b := range k.children {
		if b.size > 0 && len(b.mix) > 0 && m.distance != e.MaxDistance {
			e.frontier = append(e.frontier, frontier{len(e.members), b.size, b.mix})
		}
	}
	e.members = append(e.members, m)
}

// clear solves k·u = (the sum of the neighbours' u) − k·a over the cluster, by
// eliminating from the leaves inwards and substituting outwards.
func (e *explorer) clear() {
	members := e.members
	for i := range members {
		members[i].gain, members[i].drop = 0, 0
	}
	for i := len(members) - 1; i >= 0; i-- {
		m := &members[i] // gain and drop hold the sums over its children
		m.gain = 1 / (m.degree - m.gain)
		m.drop = (m.degree*e.cushion + m.drop) * m.gain
		if i > 0 && !e.NoFeedback {
			members[m.parent].gain += m.gain
			members[m.parent].drop += m.drop
		}
	}
	for i := range members {
		m := &members[i]
		m.slope, m.offset = m.gain, m.drop
		if i > 0 {
			m.slope *= members[m.parent].slope
			m.offset += m.gain * members[m.parent].offset
		}
	}
}

// next returns the frontier in which a bank fails first as x rises, and the x at which it does.
func (e *explorer) next() (at int, x float64) {
	x = math.Inf(1)
	for i, f := range e.frontier {
		if f.left > 0 && len(f.mix) > 0 {
			m := &e.members[f.member]
			need := float64(e.kinds[f.mix[0].kind].degree)*e.tied + m.offset
			if need < x*m.slope {
				at, x = i, need/m.slope
			}
		}
	}
	return at, x
}

// follow records every way in which the present cluster can go on.
func (e *explorer) follow(p path) {
	const overhead = 4 // the work of a call, beside that for each member
	if e.work -= overhead + len(e.members); e.work < 0 {
		return
	}
	e.clear()
	at, x := e.next()
	if x <= e.end && (p.probability*e.links < e.floor || len(e.members) > largestCluster) {
		e.truncated += p.probability * e.links
		x = math.Inf(1)
	}
	if p = e.advance(p, x); x > e.end {
		return
	}
	f, members, frontiers := e.frontier[at], len(e.members), len(e.frontier)
	s := f.mix[0]
	if e.notice != nil {
		e.notice(x, p.probability*e.links*float64(f.left)*s.hazard)
	}
	var small [32]float64 // so that the odds are seldom allocated
	odds := append(small[:0], make([]float64, f.left+1)...)
	addSmallBinomial(odds, s.hazard)
	for count, chance := range odds {
		e.frontier[at] = frontier{f.member, f.left - count, f.mix[1:]}
		if count > 0 {
			e.add(f.member, &e.kinds[s.kind])
		}
		if chance > 0 {
			onward := p
			onward.probability *= chance
			e.follow(onward)
		}
	}
	e.frontier[at], e.members, e.frontier = f, e.members[:members], e.frontier[:frontiers]
}

// advance raises a path to x. It records the present cluster at each level that it passes.
func (e *explorer) advance(p path, x float64) path {
	for ; p.level < len(e.levels); p.level++ {
		l := e.levels[p.level]
		if !p.tested && l.test < x {
			p.tested, p.returned = true, 0
			if len(e.members) > 0 {
				p.returned = max(0, e.members[0].slope*l.test-e.members[0].offset)
			}
		}
		if l.unpaid >= x {
			break
		}
		e.work -= 2
		e.out[p.level].record(p, e.members, e.end)
		p.tested, p.before = false, len(e.members)
	}
	return p
}
