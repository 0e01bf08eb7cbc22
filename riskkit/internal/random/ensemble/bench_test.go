package ensemble

import (
	"fmt"
	"runtime"
	"testing"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

var paper = model.Params{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.03}

func headline(kind generate.Kind, size int, target Target) Experiment {
	return Experiment{Params: paper, Network: generate.Spec{Kind: kind, Size: size, Degree: 8}, Target: target, Shocked: 1, Trials: 1, Seed: 1}
}

var kinds = []generate.Kind{generate.ErdosRenyi, generate.BarabasiAlbert}

func BenchmarkTrial(b *testing.B) {
	for _, target := range []Target{Random, All} {
		for _, kind := range kinds {
			b.Run(fmt.Sprintf("%s/%s", target, kind), func(b *testing.B) {
				e := headline(kind, 500, target)
				w := newWorker(e)
				b.ReportAllocs()
				for trial := 0; b.Loop(); trial++ {
					if err := w.trial(b.Context(), trial); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*e.ShocksPerNetwork()), "ns/shock")
			})
		}
	}
}

// BenchmarkRandomNumbers is the floor under a trial: one number for each of its 2,000 links.
func BenchmarkRandomNumbers(b *testing.B) {
	var sink uint64
	for trial := 0; b.Loop(); trial++ {
		stream, random := generate.NewStream(1, trial).Next()
		for range 2000 {
			sink ^= random
			stream, random = stream.Next()
		}
	}
	runtime.KeepAlive(sink)
}
