package theory

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// everyGrowth adds up, over every way in which a Barabási–Albert network can grow, the expected
// number of banks of each degree.
func everyGrowth(m, size int, degrees, picked []int, chance float64, banks []float64) {
	if len(picked) == m {
		degrees = append(slices.Clone(degrees), m)
		for _, bank := range picked {
			degrees[bank]++
		}
		picked = nil
	}
	ends := 0
	for bank, k := range degrees {
		if len(degrees) == size {
			banks[k] += chance
		} else if !slices.Contains(picked, bank) {
			ends += k
		}
	}
	for bank, k := range degrees {
		if ends > 0 && !slices.Contains(picked, bank) {
			everyGrowth(m, size, degrees, append(slices.Clone(picked), bank), chance*float64(k)/float64(ends), banks)
		}
	}
}

func TestGrownDegreesMatchEveryGrowth(t *testing.T) {
	for _, c := range []struct {
		m, size   int
		tolerance float64
	}{{1, 9, 1e-12}, {2, 7, 0.003}, {3, 7, 0.003}} { // the chance of a pick is exact only for m = 1
		banks, law := make([]float64, c.size), BarabasiAlbert(2*c.m).WithSize(c.size)
		everyGrowth(c.m, c.size, slices.Repeat([]int{c.m}, c.m+1), nil, 1, banks)
		for k, count := range banks {
			if want := count / float64(c.size); !(math.Abs(law.P(k)-want) <= c.tolerance) {
				t.Errorf("m = %d: p(%d) = %v, want %v", c.m, k, law.P(k), want)
			}
		}
	}
}

func TestFiniteLawsCountEveryLinkFromBothEnds(t *testing.T) {
	for mean, law := range map[float64]Law{
		3.5: Poisson(3.5).WithSize(30), 2 * 59.0 / 60: BarabasiAlbert(2).WithSize(60), 2 * (10 + 4*75.0) / 80: BarabasiAlbert(8).WithSize(80),
	} {
		var degrees []int
		total := law.P(0)
		for k := max(1, law.first); k <= law.last; k++ {
			if total += law.P(k); law.P(k) > 1e-30 {
				degrees = append(degrees, k)
			}
		}
		near(t, "the total", total, 1, 1e-10)
		near(t, "z", law.Mean(), mean, 1e-10)
		for _, k := range degrees[:len(degrees)/2] {
			sum := 0.0
			for _, l := range degrees {
				sum += law.Conditional(l, k)
				near(t, "the links", float64(k)*law.P(k)*law.Conditional(l, k), float64(l)*law.P(l)*law.Conditional(k, l), 1e-9)
			}
			near(t, fmt.Sprintf("Σ p(l|%d)", k), sum, 1, 1e-6)
		}
	}
}

func TestALargeSizeGivesTheLimit(t *testing.T) {
	for size, law := range map[int]Law{1_000_000: Poisson(3), 2000: BarabasiAlbert(8)} {
		want := must(Branching(t.Context(), paper, law, Cutoffs{})).Mean
		near(t, "⟨F⟩", must(Branching(t.Context(), paper, law.WithSize(size), Cutoffs{})).Mean, want, 1e-4+5/float64(size)) // the founders lack (m + 1)/N of the links
	}
}

func TestFinitePredictionsAreDistributions(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, p := range someParams(15) {
		size := 8 + random.IntN(40)
		law := []Law{Poisson(7 * random.Float64()), BarabasiAlbert(2), BarabasiAlbert(6)}[random.IntN(3)].WithSize(size)
		got, err := Branching(t.Context(), p, law, Cutoffs{MaxFailures: 60})
		if err != nil {
			t.Fatal(p, size, err)
		}
		near(t, "the total", floats.Sum(got.Probability[:size]), 1, 1e-6)
		near(t, "the distances", floats.Sum(got.ByDistance), got.Mean, 1e-9)
		if floats.Min(got.Probability) < 0 || floats.Min(got.ByDistance) < 0 || got.Mean > float64(size-1) {
			t.Errorf("%v, N = %d: %+v", p, size, got)
		}
	}
}

func TestLoopsKeepTheMeanOfTheDistribution(t *testing.T) {
	for _, mean := range []float64{1.2, 2.3, 5} {
		got := series(rescaled(Prediction{Mean: 2, Probability: []float64{0.25, 0.25, 0, 0.25, 0.25}}, mean, 20))
		near(t, "the mean", got.mean(), mean, 1e-12)
		near(t, "P(0)", got[0], 0.25, 0)
	}
}

func TestSizesThatAreRefused(t *testing.T) {
	for want, law := range map[error]Law{ErrNotCovered: Regular(3).WithSize(50), ErrIntractable: BarabasiAlbert(4).WithSize(1e6)} {
		if !errors.Is(law.Err(), want) {
			t.Errorf("got %v, want %v", law.Err(), want)
		}
	}
	for i, law := range []Law{Poisson(8).WithSize(8), Poisson(0).WithSize(0), BarabasiAlbert(8).WithSize(8), Law{}.WithSize(5)} {
		if law.Err() == nil {
			t.Errorf("law %d was accepted", i)
		}
	}
}

func BenchmarkFinite(b *testing.B) {
	for name, law := range map[string]Law{"er": Poisson(4), "ba": BarabasiAlbert(4)} {
		for _, size := range []int{50, 500, mostGrown} {
			b.Run(fmt.Sprint(name, size), func(b *testing.B) {
				for b.Loop() {
					must(Branching(b.Context(), params(1.02, 1.01, 0.5, 0.02), law.WithSize(size), Cutoffs{MaxFailures: 200}))
				}
			})
		}
	}
}
