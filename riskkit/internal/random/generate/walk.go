package generate

// A walk jumps from one link of an Erdős–Rényi network to the next, over the
// pairs that have none (Batagelj and Brandes 2005, Phys. Rev. E 71, 036113).
// Pair t joins bank t mod N to the bank 1 + ⌊t/N⌋ places after it on a circle.
// That lists each ordered pair once, and each unordered pair once in its first half.
type walk struct {
	banks     uint64
	next, end uint64 // the numbers of the next pair to consider, and of the one after the last
	stream    Stream
	scale     float64 // a copy of gaps.scale, for leap
}

// lanes is the number of links that leap draws at a time.
const lanes = 8

// erdosRenyi lists the links of a network in which every pair is linked with the same probability.
// Where the processor allows, leap draws most of them, and step takes over wherever leap stops.
func (d *Drawer) erdosRenyi() {
	n := uint64(d.spec.Size)
	w := walk{banks: n, end: n * (n - 1), stream: d.source, scale: d.gaps.scale}
	if !d.spec.Directed {
		w.end /= 2
	}
	steps := cap(d.pairs)
	for w.next <= w.end {
		if vectors && !d.plain {
			d.pairs, steps = d.pairs[:len(d.pairs)+leap(&w, d.pairs[len(d.pairs):cap(d.pairs)])], lanes
		}
		d.pairs = w.step(d.pairs, d.gaps, steps)
	}
	d.source = w.stream
}

// step appends at most a given number of links. Once the network has no more, it leaves next beyond end.
func (w *walk) step(pairs []int32, gaps *gaps, links int) []int32 {
	n, t, stream, random := w.banks, w.next, w.stream, uint64(0)
	for range links {
		stream, random = stream.Next()
		if t += 1 + gaps.draw(random); t > w.end {
			break
		}
		i := (t - 1) % n
		j := i + 1 + (t-1)/n
		pairs = append(pairs, int32(i), int32(min(j, j-n))) // j − n wraps round if j < n
	}
	w.next, w.stream = t, stream
	return pairs
}
