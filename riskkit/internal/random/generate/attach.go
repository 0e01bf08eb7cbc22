package generate

import "example.com/systemicrisk/riskkit/internal/base/memory"

// barabasiAlbert grows a network from the complete graph on m + 1 banks
// (Barabási and Albert 1999, Science 286). A bank appears in the list of pairs
// once for each link, so a random entry picks banks in proportion to degree. In
// a directed network a new bank lends to m banks, and borrows from m banks that
// are picked independently in the same way.
func (d *Drawer) barabasiAlbert() {
	m, rounds := int(d.spec.Degree)/2, 1
	if d.spec.Directed {
		rounds = 2
	}
	for i := range int32(m + 1) {
		for j := range i {
			d.pairs = append(d.pairs, i, j)
			if d.spec.Directed {
				d.pairs = append(d.pairs, j, i)
			}
		}
	}
	clear(d.marks)
	start, perBank := len(d.pairs), 2*m*rounds
	d.pairs = d.pairs[:start+perBank*(d.spec.Size-m-1)]
	// A large network grows a few banks at a time, so that what the next ones will read can be fetched meanwhile.
	banks := d.spec.Size
	if d.large {
		banks = max(1, 2*picksPerStep/perBank)
	}
	for bank := m + 1; start < len(d.pairs); bank += banks {
		end := min(start+banks*perBank, len(d.pairs))
		if d.large {
			d.foresee(start, end-start, perBank)
		}
		if rounds == 1 && !d.plain {
			d.source = attachQuickly(d.pairs[:end], d.marks, start, bank, m, d.source)
		} else {
			d.source = attach(d.pairs[:end], d.marks, start, bank, m, rounds, d.source)
		}
		start = end
	}
}

// attach fills the list of pairs from start on, with the links of a new bank and those after it. In each round
// a new bank takes m distinct banks from before its own entries, as borrowers and then as lenders.
func attach(pairs, marks []int32, start, bank, m, rounds int, stream Stream) Stream {
	at, random := start, uint64(0)
	for ; at < len(pairs); bank++ {
		older := pairs[:at]
		for side := range rounds {
			for end := at + 2*m; at < end; {
				stream, random = stream.Next()
				// A bank that is marked with this round's end has been taken in it.
				if other := older[below(random, len(older))]; int(marks[other]) < end {
					marks[other], pairs[at+side], pairs[at+1-side] = int32(end), int32(bank), other
					at += 2
				}
			}
		}
	}
	return stream
}

const (
	// picksPerStep is about how many entries the processor can be asked to fetch at a time.
	picksPerStep = 8
	// lead is the number of steps that take about as long as a read from main memory.
	lead = 4
)

// foresee asks the processor for what attach will read a few steps from now. A step adds so many entries to the list,
// which has reached start. Each pick reads an entry and then that bank's mark, so entries are asked for twice as early.
func (d *Drawer) foresee(start, step, perBank int) {
	if start+(2*lead+1)*step > len(d.pairs) {
		return
	}
	memory.Prefetch(d.pairs, d.picks(start, 2*lead*step, step, perBank))
	banks := d.picks(start, lead*step, step, perBank)
	for i, at := range banks {
		banks[i] = d.pairs[at]
	}
	memory.Prefetch(d.marks, banks)
}

// picks returns the places in the list that a later step will pick, once so many more entries have been added.
// It supposes that no bank picks another twice meanwhile, which is rare in a large network and costs only time.
func (d *Drawer) picks(start, added, step, perBank int) []int32 {
	stream, random, places := d.source.skip(added/2), uint64(0), d.foreseen[:0]
	for older := start + added; older < start+added+step; older += perBank {
		for range perBank / 2 {
			stream, random = stream.Next()
			places = append(places, int32(below(random, older)))
		}
	}
	d.foreseen = places
	return places
}
