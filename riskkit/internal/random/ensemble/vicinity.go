package ensemble

import (
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A vicinity is the part of a network around one shocked bank, which is all that
// most cascades reach. Clearing it saves indexing and loading the whole network.
//
// An inner bank is one whose creditors have all been looked up. The other banks in the vicinity are its rim. Their
// degrees are unknown, so each is taken to be as weak as a bank can be. If none of them fails even so, none passes a
// loss on, and the failures are those of the whole network. Any that does fail becomes an inner bank, and the wider
// vicinity is cleared again.
type vicinity struct {
	drawer *generate.Drawer
	links  network.Links // the inner banks come first
	solver clearing.Solver
	inner  []int32 // banks of the network, the shocked one first
	rim    []int32
	listed []int32 // the creditors in links, as banks of the network
	places []int32 // of each bank of the network in links, from 1
}

const (
	// A network whose banks and loans number less than smallestLocal is as quick to clear whole.
	smallestLocal = 1500
	// mostWidenings bounds the work that is lost on a cascade which goes far.
	mostWidenings = 5
)

// local reports whether to try clearing each trial in a vicinity.
func (e Experiment) local() bool {
	return e.Target == Random && e.Shocked == 1 && e.Network.Searchable() && e.cushioned() &&
		float64(e.Network.Size)+e.Network.Loans() >= smallestLocal
}

func newVicinity(w *worker) *vicinity {
	v := &vicinity{drawer: w.drawer, places: make([]int32, w.Network.Size)}
	v.solver.Problem = w.solver.Problem
	v.solver.Links, v.solver.ByDegree = &v.links, slices.Clone(w.solver.ByDegree)
	v.solver.ByDegree[0] = w.byDegree(w.Network.LeastDegree(), noHit) // a bank on the rim has no creditors listed
	v.solver.Terms = func(place int32) clearing.Terms { return w.byDegree(int32(len(v.links.CreditorsOf(place))), noHit) }
	return v
}

// start makes a vicinity of a bank of the network that was listed last, and returns its degree.
func (v *vicinity) start(shocked int32) int32 {
	v.inner, v.listed, v.links.Offsets = v.inner[:0], v.listed[:0], append(v.links.Offsets[:0], 0)
	v.widen(shocked)
	return int32(len(v.listed))
}

// widen makes a bank an inner one, by looking up its creditors.
func (v *vicinity) widen(bank int32) {
	v.inner, v.listed = append(v.inner, bank), v.drawer.AppendNeighbours(v.listed, bank)
	v.links.Offsets = append(v.links.Offsets[:len(v.inner)], int32(len(v.listed)))
}

// clear counts the failures. It gives up, with done false, once clearing the whole network would be quicker.
func (v *vicinity) clear(ctx context.Context, shock clearing.Terms) (failures int, done bool, err error) {
	v.rim = append(v.rim[:0], v.listed...)
	next := v.rim
	for round := 0; round < mostWidenings && len(v.inner)+len(next) <= generate.SearchesPerIndex; round++ {
		for _, bank := range next {
			v.widen(bank)
		}
		v.number()
		v.solver.Load()
		if err := v.solver.Run(ctx, 0, shock); err != nil {
			return 0, false, err
		}
		next = v.rim[:0]
		for i, bank := range v.rim {
			if v.solver.Failed(int32(len(v.inner) + i)) {
				next = append(next, bank)
			}
		}
		if len(next) == 0 {
			return v.solver.Failures(), true, nil
		}
	}
	return 0, false, nil
}

// number gives each bank its place in links, and finds the rim.
func (v *vicinity) number() {
	for i, bank := range v.inner {
		v.places[bank] = int32(i + 1)
	}
	l, rim, size := &v.links, v.rim[:0], int32(len(v.inner))
	l.Creditors = append(l.Creditors[:0], v.listed...)
	for i, bank := range v.listed {
		if v.places[bank] == 0 {
			size++
			v.places[bank], rim, l.Offsets = size, append(rim, bank), append(l.Offsets, int32(len(v.listed)))
		}
		l.Creditors[i] = v.places[bank] - 1
	}
	for _, bank := range v.listed {
		v.places[bank] = 0
	}
	v.places[v.inner[0]], v.rim = 0, rim
}
