package riskkit_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/multi"
	"gonum.org/v1/gonum/graph/simple"

	"example.com/systemicrisk/riskkit"
)

func TestFromGraphRefusesNil(t *testing.T) {
	for _, g := range []graph.Graph{nil, (*simple.DirectedGraph)(nil), (*multi.WeightedUndirectedGraph)(nil), &simple.UndirectedGraph{}} {
		wantError(t, errorOf(riskkit.FromGraph(g)), "no banks")
	}
}

func TestFromGraphJoinsParallelLines(t *testing.T) {
	weighted, plain := multi.NewWeightedDirectedGraph(), multi.NewDirectedGraph()
	for _, weight := range []float64{2, 3} {
		weighted.SetWeightedLine(weighted.NewWeightedLine(multi.Node(0), multi.Node(1), weight))
		plain.SetLine(plain.NewLine(multi.Node(0), multi.Node(1)))
	}
	for want, g := range map[float64]graph.Graph{5: weighted, 1: plain} {
		net := must(riskkit.FromGraph(g))
		if loans := net.LoanList(); len(loans) != 1 || loans[0].Amount != want || !strings.Contains(strings.Join(net.Notes(), ""), "Parallel lines make 1 loan") {
			t.Errorf("loans %v with notes %q, want one of %v", loans, net.Notes(), want)
		}
	}
}
