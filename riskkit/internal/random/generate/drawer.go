package generate

import (
	"slices"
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
	marks      []int32
	gaps       *gaps
	plain      bool // keeps to the Go code, for tests to compare the assembly with
	matches    []match
	powers     powers
	cumulative []float64 // of the spec's weights
}

// NewDrawer prepares to draw from a valid spec.
func NewDrawer(spec Spec) *Drawer {
	d := &Drawer{spec: spec, marks: make([]int32, spec.Size)}
	d.Links.Offsets = make([]int32, spec.Size+1, spec.Size+2)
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

// Index is the second half of Draw.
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

// barabasiAlbert grows a network from the complete graph on m + 1 banks
// (Barabási and Albert 1999, Science 286). A bank appears in the list of pairs
// once for each link, so a random entry picks banks in proportion to degree. In
// a directed network a new bank lends to m banks, and borrows from m banks that
// are picked independently in the same way.
func (d *Drawer) barabasiAlbert() {
	m := int(d.spec.Degree) / 2
	for i := range int32(m + 1) {
		for j := range i {
			d.pairs = append(d.pairs, i, j)
			if d.spec.Directed {
				d.pairs = append(d.pairs, j, i)
			}
		}
	}
	clear(d.marks)
	rounds := 1 // of m links for each new bank
	if d.spec.Directed {
		rounds = 2
	}
	start := len(d.pairs)
	d.pairs = d.pairs[:start+2*m*rounds*(d.spec.Size-m-1)]
	if rounds == 1 && !d.plain {
		d.source = attachQuickly(d.pairs, d.marks, start, m, d.source)
	} else {
		d.source = attach(d.pairs, d.marks, start, m, rounds, d.source)
	}
}

// attach fills the list of pairs from start on. In each round a new bank takes m
// distinct banks from before its own entries, as borrowers and then as lenders.
func attach(pairs, marks []int32, start, m, rounds int, stream Stream) Stream {
	at, random := start, uint64(0)
	for bank := int32(m + 1); at < len(pairs); bank++ {
		older := pairs[:at]
		for side := range rounds {
			for end := at + 2*m; at < end; {
				stream, random = stream.Next()
				// A bank that is marked with this round's end has been taken in it.
				if other := older[below(random, len(older))]; int(marks[other]) < end {
					marks[other], pairs[at+side], pairs[at+1-side] = int32(end), bank, other
					at += 2
				}
			}
		}
	}
	return stream
}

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

// group sorts the pairs into each bank's list of creditors, by counting.
func (d *Drawer) group() {
	// Bank i is counted two places on and filled one place on, which leaves
	// Offsets[i] at the start of its list.
	offsets, pairs := d.Links.Offsets[:d.spec.Size+2], d.pairs
	clear(offsets)
	counts, next := offsets[2:], offsets[1:]
	if d.spec.Directed {
		clear(d.Debtors)
		for i := 1; i < len(pairs); i += 2 {
			d.Debtors[pairs[i-1]]++
			counts[pairs[i]]++
		}
	} else {
		for i := 1; i < len(pairs); i += 2 {
			a, b := pairs[i-1], pairs[i]
			counts[a]++
			counts[b]++
		}
	}
	total := int32(0)
	for i, count := range counts {
		total += count
		counts[i] = total
	}
	creditors := slices.Grow(d.Links.Creditors[:0], int(total))[:total]
	if d.spec.Directed {
		for i := 1; i < len(pairs); i += 2 {
			creditors[take(next, pairs[i])] = pairs[i-1]
		}
	} else {
		placeBothWays(creditors, next, pairs)
	}
	d.Links.Creditors = creditors
}

// take returns the next free place in a bank's list.
func take(next []int32, bank int32) int32 {
	at := next[bank]
	next[bank] = at + 1
	return at
}

// placeBothWays is kept out of line so that its few values stay in registers.
//
//go:noinline
func placeBothWays(creditors, next, pairs []int32) {
	for i := 1; i < len(pairs); i += 2 {
		a, b := pairs[i-1], pairs[i]
		atA, atB := take(next, a), take(next, b)
		creditors[atA], creditors[atB] = b, a
	}
}

// eraseRepeats drops loans to oneself and second loans between the same banks.
func (d *Drawer) eraseRepeats() {
	clear(d.marks)
	l := &d.Links
	kept, from := int32(0), int32(0)
	for bank := range int32(d.spec.Size) {
		for ; from < l.Offsets[bank+1]; from++ {
			if creditor := l.Creditors[from]; creditor != bank && d.marks[creditor] != bank+1 {
				d.marks[creditor], l.Creditors[kept] = bank+1, creditor
				kept++
			}
		}
		l.Offsets[bank+1] = kept
	}
	l.Creditors = l.Creditors[:kept]
}
