package firesale

import (
	"fmt"
	"testing"
)

// BenchmarkGrowth times whole fire sales. If the time is linear in the size of
// the input, the time for each loan and holding follows only the rounds.
func BenchmarkGrowth(b *testing.B) {
	for _, dense := range []bool{false, true} {
		for _, banks := range []int{100, 1000, 10_000} {
			assets, holdingsEach := banks/10, 5
			if dense {
				holdingsEach = assets
			}
			b.Run(fmt.Sprintf("banks=%d/assets=%d/each=%d", banks, assets, holdingsEach), func(b *testing.B) {
				e := randomEconomy(1, banks, assets, 10, holdingsEach)
				for asset := range e.market.Depths {
					e.market.Depths[asset] *= 2 // so that many banks sell only a part
				}
				system, failed, priced := e.system(), 0, 0
				e.market.Impact = func(x float64) float64 { // called for each asset in each round
					priced++
					return Sqrt(x)
				}
				var result *Result
				for b.Loop() {
					result = must(must(New(system, e.market)).Solve(b.Context(), e.shock))
				}
				for _, o := range result.Banks {
					if o.Failed {
						failed++
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*(len(e.loans)+len(e.market.Holdings))), "ns/entry")
				b.ReportMetric(float64(priced)/float64(b.N*assets), "rounds")
				b.ReportMetric(100*float64(failed)/float64(banks), "%failed")
			})
		}
	}
}
