package riskkit

import (
	"cmp"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/theory"
)

// A census holds the counts from which p(k) and p(l|k) follow. Each link is counted twice, once from either end.
type census struct {
	banks []int          // by degree
	ends  map[[2]int]int // by own degree, then the neighbour's
}

func (n *Network) census() census {
	pairs := n.inner().Pairs()
	degrees := network.Degrees(n.Size(), pairs)
	c := census{ends: map[[2]int]int{}}
	for _, k := range degrees {
		for len(c.banks) <= k {
			c.banks = append(c.banks, 0)
		}
		c.banks[k]++
	}
	for _, pair := range pairs {
		k, l := degrees[pair[0]], degrees[pair[1]]
		c.ends[[2]int{k, l}]++
		c.ends[[2]int{l, k}]++
	}
	return c
}

// conditional is p(l|k): the share of the links of banks with degree k that lead to a bank with degree l.
func (c census) conditional(l, k int) float64 {
	return float64(c.ends[[2]int{k, l}]) / float64(k*c.banks[k])
}

// Degrees returns the measured p(k): degree, count and probability, for each
// degree that occurs. A bank's degree is its number of counterparties, whichever
// way the loans run.
func (n *Network) Degrees() *frame.Frame {
	c := n.census()
	degrees := slices.DeleteFunc(upTo(len(c.banks)), func(k int) bool { return c.banks[k] == 0 })
	return note.On(frame.New(
		frame.Ints("degree", degrees),
		frame.Ints("count", each(len(degrees), func(i int) int { return c.banks[degrees[i]] })),
		frame.Floats("probability", each(len(degrees), func(i int) float64 { return float64(c.banks[degrees[i]]) / float64(n.Size()) })),
	), n.inner().Notes...)
}

// NeighbourDegrees returns the measured p(l|k): degree (k), neighbour_degree
// (l), count (of links, as seen from the first) and probability.
func (n *Network) NeighbourDegrees() *frame.Frame {
	c := n.census()
	keys := slices.SortedFunc(maps.Keys(c.ends), func(a, b [2]int) int { return cmp.Or(a[0]-b[0], a[1]-b[1]) })
	return note.On(frame.New(
		frame.Ints("degree", each(len(keys), func(i int) int { return keys[i][0] })),
		frame.Ints("neighbour_degree", each(len(keys), func(i int) int { return keys[i][1] })),
		frame.Ints("count", each(len(keys), func(i int) int { return c.ends[keys[i]] })),
		frame.Floats("probability", each(len(keys), func(i int) float64 { return c.conditional(keys[i][1], keys[i][0]) })),
	), n.inner().Notes...)
}

// Summary returns one row: banks, loans, total_amount, mean_degree, max_degree
// and assortativity. That is the correlation between the degrees of
// counterparties, and is missing if they all have the same degree.
func (n *Network) Summary() *frame.Frame {
	net := n.inner()
	pairs := net.Pairs()
	degrees := network.Degrees(n.Size(), pairs)
	return note.On(frame.FromRows(
		[]string{"banks", "loans", "total_amount", "mean_degree", "max_degree", "assortativity"},
		[][]any{{
			n.Size(), len(net.Creditors), floats.SumCompensated(net.Lent), 2 * float64(len(pairs)) / float64(n.Size()),
			slices.Max(append(degrees, 0)), network.NewMixing(pairs, degrees).Assortativity(),
		}},
	), net.Notes...)
}

// Law returns the network's own p(k) and p(l|k), for the theory.
func (n *Network) Law() theory.Law {
	c := n.census()
	return theory.Tabulated(each(len(c.banks), func(k int) float64 { return float64(c.banks[k]) }), c.conditional)
}
