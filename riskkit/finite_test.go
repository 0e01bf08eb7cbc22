package riskkit_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// These are among the cases in which the theory of large networks is furthest out.
func TestFiniteTheoryAgainstSimulation(t *testing.T) {
	p := riskkit.Paper()
	p.Leverage = 0.02
	for e, tolerance := range map[*riskkit.Ensemble]float64{
		new(riskkit.ErdosRenyi(50, 4)): 0.02, new(riskkit.BarabasiAlbert(50, 4)): 0.02, new(riskkit.BarabasiAlbert(100, 4)): 0.01,
	} {
		sweep := must(riskkit.Sweep(t.Context(), p, *e, riskkit.Vary("degree", 6, 10),
			riskkit.Finite(), riskkit.Shocking(riskkit.EveryBank), riskkit.Trials(1000)))
		for _, r := range rows(sweep) {
			within(t, fmt.Sprint(e, " at z = ", r.Text("degree")), r.Float("branching")/r.Float("mean_failures"), 1, tolerance)
		}
	}
}

func TestFiniteTheoryHasTheTailOfSmallNetworks(t *testing.T) {
	e := riskkit.BarabasiAlbert(500, 8)
	tail := func(P *frame.Frame, err error) float64 {
		return scalar(must(P, err).Between("failures", 30, 55).Aggregate(frame.Sum("probability")), "probability_sum")
	}
	simulated := tail(riskkit.Simulate(t.Context(), riskkit.Paper(), e, riskkit.Shocking(riskkit.EveryBank), riskkit.Trials(1000)))
	within(t, "the tail", tail(riskkit.Branching(t.Context(), riskkit.Paper(), e.FiniteLaw()))/simulated, 1, 0.05)
}

func TestShardsRememberFinite(t *testing.T) {
	p, e, axis := riskkit.Paper(), riskkit.ErdosRenyi(30, 4), riskkit.Vary("size", 20, 40)
	save := func(index int, options ...riskkit.Option) string {
		path := filepath.Join(t.TempDir(), "shard")
		if err := must(riskkit.SweepShard(t.Context(), p, e, axis, index, 2, append(options, riskkit.Trials(10))...)).Save(path); err != nil {
			t.Fatal(err)
		}
		return path
	}
	first := save(1, riskkit.Finite())
	want := csvOf(must(riskkit.Sweep(t.Context(), p, e, axis, riskkit.Finite(), riskkit.Trials(10))))
	if got := csvOf(must(riskkit.Merge(t.Context(), first, save(2, riskkit.Finite())))); got != want {
		t.Errorf("merged:\n%s\nwhole:\n%s", got, want)
	}
	wantError(t, errorOf(riskkit.Merge(t.Context(), first, save(2))), "finite")
}

func TestDescribeCountsEachCounterpartyOnce(t *testing.T) {
	net := must(riskkit.Generate(riskkit.ErdosRenyi(30, 9).Directed()))
	lent, want := net.Matrix(), make([]float64, net.Size())
	for i := range want {
		for j := range want {
			if lent.At(i, j)+lent.At(j, i) > 0 {
				want[i]++
			}
		}
	}
	agree(t, "degree", floats(net.Describe(), "degree"), want)
}
