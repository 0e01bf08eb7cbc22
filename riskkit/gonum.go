package riskkit

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Graph copies the network into a gonum graph. Node i is bank i of
// [Network.Banks], and an edge runs from lender to borrower, weighted by the amount.
func (n *Network) Graph() *simple.WeightedDirectedGraph {
	g := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for i := range n.Size() {
		g.AddNode(simple.Node(i))
	}
	for loan := range n.inner().All() {
		g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(loan.Lender), T: simple.Node(loan.Borrower), W: loan.Amount})
	}
	return g
}

// FromGraph copies a gonum graph. An edge is a loan from its start to its end,
// of its weight or else of 1; an undirected edge is a loan each way. Banks are in
// order of node ID, and take the given names in that order, or else their IDs.
//
// Parallel lines of a multigraph are one edge, and so one loan. If they have
// weights, gonum adds them up, unless the graph's EdgeWeightFunc says otherwise.
// If they have none, the loan is 1. A note counts such pairs.
func FromGraph(g graph.Graph, names ...string) (*Network, error) {
	if v := reflect.ValueOf(g); g == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errNoBanks
	}
	var ids []int64
	for nodes := g.Nodes(); nodes.Next(); {
		ids = append(ids, nodes.Node().ID())
	}
	slices.Sort(ids)
	if len(names) == 0 {
		names = each(len(ids), func(i int) string { return strconv.FormatInt(ids[i], 10) })
	}
	if err := checkNames(names, len(ids)); err != nil {
		return nil, err
	}
	var loans []network.Loan
	parallel := 0
	for lender, id := range ids {
		for to := g.From(id); to.Next(); {
			borrower, _ := slices.BinarySearch(ids, to.Node().ID())
			if multi, ok := g.(graph.Multigraph); ok && len(graph.LinesOf(multi.Lines(id, to.Node().ID()))) > 1 {
				parallel++
			}
			amount := 1.0
			if weighted, ok := g.(graph.Weighted); ok {
				amount = weighted.WeightedEdge(id, to.Node().ID()).Weight()
			}
			if amount < 0 || network.CheckAmount(amount) != nil || lender == borrower {
				return nil, fmt.Errorf("the edge from %s to %s, of weight %v, is not a loan: it needs two banks and an amount from 0 to %g",
					words.Quote(names[lender]), words.Quote(names[borrower]), amount, network.MaxAmount)
			}
			if amount > 0 {
				loans = append(loans, network.Loan{Lender: int32(lender), Borrower: int32(borrower), Amount: amount})
			}
		}
	}
	net, _ := network.Build(slices.Clone(names), slices.Values(loans))
	if parallel > 0 {
		net.Notes.Add(note.AddedUp, "Parallel lines make %s: each has the weight that the graph gives their edge, or else 1.", words.Count(parallel, "loan"))
	}
	return &Network{net}, nil
}

func checkNames(names []string, nodes int) error {
	if nodes == 0 {
		return errNoBanks
	}
	if len(names) != nodes {
		return fmt.Errorf("there are %s for %s", words.Count(len(names), "name"), words.Count(nodes, "node"))
	}
	seen := map[string]bool{"": true}
	for _, name := range names {
		if seen[network.Key(name)] {
			return fmt.Errorf("the name %s is empty or repeated", words.Quote(name))
		}
		seen[network.Key(name)] = true
	}
	return nil
}
