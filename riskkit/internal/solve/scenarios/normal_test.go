package scenarios

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

func TestZigguratIsNormalIntoTheTails(t *testing.T) {
	const draws, perUnit, reach = 10_000_000, 20, 4.4
	z := sharedZiggurat()
	near(t, "area of the top layer", z.width[layers-1]*(1-z.height[layers-1]), z.width[0]*z.height[1], 1e-12)
	var counts [2 * reach * perUnit]float64
	for i := range draws {
		counts[max(0, min(len(counts)-1, int((z.draw(generate.NewStream(1, i))+reach)*perUnit)))]++
	}
	chiSquared, below := 0.0, 0.0
	for bin, count := range counts {
		upTo := distuv.UnitNormal.CDF(float64(bin+1)/perUnit - reach)
		if bin == len(counts)-1 {
			upTo = 1
		}
		expected := draws * (upTo - below)
		chiSquared, below = chiSquared+(count-expected)*(count-expected)/expected, upTo
	}
	if limit := (distuv.ChiSquared{K: float64(len(counts) - 1)}).Quantile(0.999); chiSquared > limit {
		t.Errorf("χ² = %v, above %v", chiSquared, limit)
	}
}

func TestExpMatchesTheStandardLibrary(t *testing.T) {
	near(t, "exp(0)", sharedPowers().exp(0), 1, 0)
	for x := -usualExponent; x < usualExponent; x += 1.0 / 16384 {
		near(t, "ratio", sharedPowers().exp(x)/math.Exp(x), 1, 1e-15)
	}
}

func BenchmarkDraws(b *testing.B) {
	const banks = 100
	deal, hits := study(randomSystem(1, banks, contagion.EisenbergNoe(), 1), 0.5, 1, 1).Set.Dealer(), make([]contagion.Hit, banks)
	for trial := 0; b.Loop(); trial++ {
		_ = deal(trial, hits) // it never fails
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*banks), "ns/bank")
}
