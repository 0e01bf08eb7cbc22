package generate

import (
	"sort"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Drawer draws one network after another into the same memory.
type Drawer struct {
	Links   network.Links
	Debtors []int32 // how many each bank has; filled only for directed networks

	spec       Spec
	source     Stream
	pairs      []int32 // lender, borrower, lender, …; undirected links go both ways
	marks      []int32 // a spare number for each bank, which each step uses in its own way
	gaps       *gaps
	plain      bool    // keeps to the Go code, for tests to compare the assembly with
	large      bool    // see largeSize
	foreseen   []int32 // room for picks
	matches    []match // room for AppendNeighbours
	powers     powers
	cumulative []float64 // of the spec's weights
}

// largeSize is the number of banks from which drawing is organised around the processor's cache. It then takes
// more instructions, but waits far less for memory. The networks are the same.
const largeSize = 200_000

// NewDrawer prepares to draw from a valid spec.
func NewDrawer(spec Spec) *Drawer {
	d := &Drawer{spec: spec, large: spec.Size >= largeSize, marks: make([]int32, spec.Size)}
	d.Links.Offsets = make([]int32, spec.Size+1)
	room := int(spec.Loans()) // so that later draws do not allocate
	d.Links.Creditors = make([]int32, 0, room)
	if spec.LoanExponent != 0 {
		d.Links.Amounts, d.powers = make([]float64, 0, room), newPowers(spec.LoanExponent)
	}
	if spec.Directed {
		d.Debtors, room = make([]int32, spec.Size), 2*room
	}
	d.pairs = make([]int32, 0, room)
	d.cumulative = floats.CumSum(make([]float64, len(spec.Weights)), spec.Weights)
	if spec.Kind == ErdosRenyi {
		d.gaps = newGaps(spec.Degree / float64(max(1, spec.Size-1)))
		if !vectors {
			d.gaps.tabulate()
		}
	}
	return d
}

// Draw replaces Links with network number trial of a seed's sequence.
func (d *Drawer) Draw(seed uint64, trial int) {
	d.List(seed, trial)
	d.Index()
}

// List is the first half of Draw: it draws the links, and leaves Links as it was.
func (d *Drawer) List(seed uint64, trial int) {
	d.source = NewStream(seed, trial)
	d.pairs = d.pairs[:0]
	switch d.spec.Kind {
	case ErdosRenyi:
		d.erdosRenyi()
	case BarabasiAlbert:
		d.barabasiAlbert()
	case Cayley:
		d.cayley()
	case Configuration:
		d.configuration()
	}
}

// Index is the second half of Draw: it sorts the links into Links, and may use up the list in doing so.
func (d *Drawer) Index() {
	d.group()
	if d.spec.Kind == Configuration {
		d.eraseRepeats()
	}
	if d.spec.LoanExponent != 0 {
		d.resize()
	}
}

// Below picks a number from 0 to n − 1, from the stream of the last network drawn.
func (d *Drawer) Below(n int) int { return below(d.source.Uint64(), n) }

// cayley numbers the banks shell by shell from the root.
func (d *Drawer) cayley() {
	k := int32(d.spec.Degree)
	for bank := int32(1); bank < int32(d.spec.Size); bank++ {
		parent := int32(0)
		if bank > k {
			parent = 1 + (bank-k-1)/(k-1)
		}
		d.pairs = append(d.pairs, bank, parent)
	}
}

// configuration gives each bank a random number of half-links and pairs them at
// random (Newman, Strogatz and Watts 2001, Phys. Rev. E 64, 026118).
func (d *Drawer) configuration() {
	cumulative := d.cumulative
	for bank := range int32(d.spec.Size) {
		u := float64(d.source.Uint64()>>11) / (1 << 53) * cumulative[len(cumulative)-1]
		for range sort.Search(len(cumulative)-1, func(k int) bool { return cumulative[k] > u }) {
			d.pairs = append(d.pairs, bank)
		}
	}
	for i := len(d.pairs) - 1; i > 0; i-- {
		j := below(d.source.Uint64(), i+1)
		d.pairs[i], d.pairs[j] = d.pairs[j], d.pairs[i]
	}
	d.pairs = d.pairs[:len(d.pairs)&^1]
}
