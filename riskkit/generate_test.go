package riskkit_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/graph/simple"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/theory"
)

func TestMeasuredDegreesFollowTheirLaws(t *testing.T) {
	size := 100_000
	if testing.Short() {
		size = 20_000
	}
	for name, e := range map[string]riskkit.Ensemble{
		"er": riskkit.ErdosRenyi(size, 4), "ba": riskkit.BarabasiAlbert(size, 4), "configuration": riskkit.Configuration(size, theory.PowerLaw(3, 2, 100)),
	} {
		net, law := must(riskkit.Generate(e)), e.Law()
		for _, r := range rows(net.Degrees().Head(12)) {
			p := law.P(int(r.Float("degree")))
			within(t, name+" p(k)", r.Float("probability"), p, 5*math.Sqrt(p/float64(size))+2/float64(size))
		}
		for _, r := range rows(net.NeighbourDegrees().Filter(func(r frame.Row) bool { return r.Float("count") > 1000 })) {
			p := law.Conditional(int(r.Float("neighbour_degree")), int(r.Float("degree")))
			within(t, name+" p(l|k)", r.Float("probability"), p, 7*p/math.Sqrt(r.Float("count")))
		}
	}
}

func TestEveryPairIsEquallyLikely(t *testing.T) {
	const draws = 1500
	for _, size := range []int{4, 5} { // the listing of pairs differs with parity
		for _, e := range []riskkit.Ensemble{riskkit.ErdosRenyi(size, 1), riskkit.ErdosRenyi(size, 1).Directed()} {
			var all []*frame.Frame
			for seed := range uint64(draws) {
				all = append(all, must(riskkit.Generate(e, riskkit.Seed(seed))).Loans())
			}
			pairs, p := frame.Concat(all...).GroupBy("lender", "borrower").Aggregate(frame.Sum("amount")), 1/float64(size-1)
			within(t, "pairs seen", float64(pairs.Len()), float64(size*(size-1)), 0)
			for _, count := range floats(pairs, "amount_sum") {
				within(t, "share of networks with a pair", count/draws, p, 4*math.Sqrt(p*(1-p)/draws))
			}
		}
	}
}

func TestNumbersOfLoans(t *testing.T) {
	for want, e := range map[float64]riskkit.Ensemble{
		30: riskkit.ErdosRenyi(6, 5), 42: riskkit.ErdosRenyi(7, 6).Directed(), 104: riskkit.CayleyTree(53, 4),
		12 + 6*96: riskkit.BarabasiAlbert(100, 6), 12 + 6*196: riskkit.BarabasiAlbert(200, 6).Directed(),
	} {
		summary := must(riskkit.Generate(e)).Summary()
		within(t, "loans", scalar(summary, "loans"), want, 0)
		within(t, "total, which a repeated loan would raise", scalar(summary, "total_amount"), want, 0)
	}
}

func TestAssortativity(t *testing.T) {
	within(t, "star", scalar(loans("A,B,1\nA,C,1\nD,A,1\n").Summary(), "assortativity"), -1, 1e-12)
	within(t, "path of four", scalar(loans("A,B,1\nB,C,1\nC,D,1\nD,C,5\n").Summary(), "assortativity"), -0.5, 1e-12)
}

func TestRewire(t *testing.T) {
	net := must(riskkit.Generate(riskkit.ErdosRenyi(2000, 8)))
	for _, target := range []float64{-0.6, 0.5} {
		rewired := must(riskkit.Rewire(t.Context(), net, target))
		within(t, "assortativity", scalar(rewired.Summary(), "assortativity"), target, 0.005)
		if csvOf(rewired.Describe()) != csvOf(net.Describe()) {
			t.Error("rewiring changed a degree")
		}
		// The mean field's ⟨F⟩ does not depend on correlations, even summed the long way.
		mean := 0.0
		for f, p := range floats(must(riskkit.MeanField(riskkit.Paper(), rewired.Law())), "probability") {
			mean += float64(f) * p
		}
		within(t, "mean field", mean, must(theory.MeanFieldMean(riskkit.Paper(), net.Law())), 1e-10)
	}
	wantError(t, errorOf(riskkit.Rewire(t.Context(), must(riskkit.Generate(riskkit.BarabasiAlbert(100, 2))), 0.99)), "out of reach")
	wantError(t, errorOf(riskkit.Rewire(t.Context(), loans("A,B,2\n"), 0)), "reciprocal")
}

func TestGonumGraphs(t *testing.T) {
	net := loans("007,NA,1.5\nNA,007,2\nNA,C,1e-9\nD,D,0\n")
	if back := must(riskkit.FromGraph(net.Graph(), net.Banks()...)); csvOf(back.Loans()) != csvOf(net.Loans()) || back.Size() != 4 {
		t.Errorf("the round trip gave\n%v", back.Loans())
	}
	g := simple.NewUndirectedGraph()
	g.SetEdge(simple.Edge{F: simple.Node(10), T: simple.Node(2)})
	if got := fmt.Sprint(must(riskkit.FromGraph(g)).Loans().Records()); got != "[[lender borrower amount] [2 10 1] [10 2 1]]" {
		t.Errorf("got %s", got)
	}
	wantError(t, errorOf(riskkit.FromGraph(g, "A", "A")), "repeated")
	negative := net.Graph()
	negative.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(0), T: simple.Node(1), W: -3})
	wantError(t, errorOf(riskkit.FromGraph(negative)), "-3")
}

func TestCompareTheoryOnLargeNetwork(t *testing.T) {
	if testing.Short() {
		t.Skip("rewires 50,000 banks")
	}
	net := must(riskkit.Rewire(t.Context(), must(riskkit.Generate(riskkit.ErdosRenyi(50_000, 3))), -0.3))
	got := must(riskkit.CompareTheory(t.Context(), riskkit.Paper(), net))
	within(t, "branching theory", totalVariation(floats(got, "exact"), floats(got, "branching")), 0, 0.01)
	if d := totalVariation(floats(got, "exact"), floats(got, "meanfield")); d < 0.05 {
		t.Errorf("the mean field is only %v away, so this network does not tell the theories apart", d)
	}
}

func TestFailuresByDistance(t *testing.T) {
	if testing.Short() {
		t.Skip("lists every cascade of 100,000 banks")
	}
	e := riskkit.ErdosRenyi(100_000, 2)
	for _, p := range []riskkit.Params{riskkit.Paper(), {ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.1, Leverage: 0.1}} {
		measured := must(riskkit.Cascades(t.Context(), p, must(riskkit.Generate(e)))).GroupBy("distance").Aggregate(frame.Count())
		both := must(riskkit.PredictByDistance(t.Context(), p, e.Law())).OuterJoin(measured, "distance")
		for _, r := range rows(both) {
			within(t, "failures at distance "+r.Text("distance"), r.Float("mean_failures"), r.Float("count")/100_000, 0.02*r.Float("mean_failures")+0.002)
		}
	}
}
