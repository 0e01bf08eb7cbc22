package reconstruct

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
)

// A filler completes a network by augmenting paths, as for a maximum flow.
type filler struct {
	*space
	x     *support
	left  []float64 // of each node's total
	order []int     // in which to try the banks
	from  []int32   // the node from which the search reached each, or −1
}

// fill adds to the loans of x until they meet the totals, or says which banks
// make that impossible. It serves the smallest totals first, so that rounding
// errors end up with banks that are too large to feel them.
func (s *space) fill(ctx context.Context, x *support, random *rand.Rand) error {
	f := filler{s, x, make([]float64, 2*s.n), random.Perm(int(s.n)), make([]int32, 2*s.n)}
	for node := range 2 * s.n {
		f.left[node] = s.rest[node] - x.sum(node)
	}
	for _, node := range ascending(s.whole, 0, 2*s.n) {
		if err := cmp.Or(ctx.Err(), f.serve(node)); err != nil {
			return err
		}
	}
	return nil
}

// ascending sorts a range of nodes by their sizes.
func ascending(sizes []float64, from, to int32) (nodes []int32) {
	for node := from; node < to; node++ {
		nodes = append(nodes, node)
	}
	slices.SortStableFunc(nodes, func(u, v int32) int { return cmp.Compare(sizes[u], sizes[v]) })
	return nodes
}

// wanting reports whether more than rounding is left of a node's total.
func (f *filler) wanting(node int32) bool { return f.left[node] > dust*f.whole[node] }

// serve adds loans until a node's total is met.
func (f *filler) serve(node int32) error {
	for f.wanting(node) {
		peers, partners := f.search(node)
		if last := len(partners) - 1; last >= 0 && f.wanting(partners[last]) {
			f.augment(node, partners[last], min(f.left[node], f.left[partners[last]]))
			continue
		}
		// No partner has anything left. The totals need agree only closely, so a larger one may take a small remainder.
		spare := func(v int32) float64 { return f.left[v] + agreement*f.whole[v] }
		if len(partners) > 0 && f.left[node] > slight*f.whole[node] {
			v := slices.MaxFunc(partners, func(u, v int32) int { return cmp.Compare(spare(u), spare(v)) })
			if f.left[node] <= spare(v) && f.whole[v] > f.whole[node] {
				f.augment(node, v, f.left[node])
				continue
			}
		}
		if f.left[node] > agreement*f.whole[node] {
			return f.shortage(peers, partners)
		}
		break
	}
	return nil
}

// search goes out along pairs with room and back along loans, breadth first. It
// returns the nodes that it reached on each side, and stops at a partner that is wanting.
func (f *filler) search(start int32) (peers, partners []int32) {
	for node := range f.from {
		f.from[node] = -1
	}
	peers, f.from[start] = []int32{start}, start
	for next := 0; next < len(peers); next++ {
		u, known := peers[next], len(partners)
		for _, bank := range f.order {
			if v := f.across(u) + int32(bank); f.from[v] < 0 && f.hasRoom(f.x, u, v) {
				if f.from[v], partners = u, append(partners, v); f.wanting(v) {
					return peers, partners
				}
			}
		}
		for _, v := range partners[known:] {
			for _, peer := range f.x.partners[v] {
				if f.from[peer] < 0 {
					f.from[peer], peers = v, append(peers, peer)
				}
			}
		}
	}
	return peers, partners
}

// augment sends up to an amount along the path that search found.
func (f *filler) augment(start, end int32, amount float64) {
	for v := end; ; {
		u := f.from[v]
		amount = min(amount, f.limit(u, v)-f.x.cell(u, v).amount)
		if u == start {
			break
		}
		v = f.from[u]
		amount = min(amount, f.x.cell(u, v).amount)
	}
	for v := end; ; {
		u := f.from[v]
		f.x.link(u, v).amount += amount
		if u == start {
			break
		}
		v = f.from[u]
		if f.x.cell(u, v).amount -= amount; f.x.cell(u, v).amount == 0 {
			f.x.unlink(u, v)
		}
	}
	f.left[start] -= amount
	f.left[end] -= amount
}
