package theory

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/model"
)

// listedQ goes through every combination of degrees around a neighbour.
func listedQ(law Law, exponent, critical float64, k int) (q float64) {
	var fails func(l, others int, room float64) float64
	fails = func(l, others int, room float64) (chance float64) {
		if room < -1e-9 {
			return 0
		}
		if others == 0 {
			return 1
		}
		for other := 1; other <= law.last; other++ {
			if p := law.Conditional(other, l); p > 0 {
				chance += p * fails(l, others-1, room-math.Pow(float64(other), exponent))
			}
		}
		return chance
	}
	for l := 1; l <= law.last; l++ {
		q += law.Conditional(l, k) * fails(l, l-1, (critical-1)*math.Pow(float64(k), exponent))
	}
	return q
}

func TestGrowingMeanFieldAgainstEveryCombination(t *testing.T) {
	weights := []float64{1, 6, 3, 2, 0, 0, 1} // each degree has as many link ends
	alike := func(l, k int) float64 {
		if l == k {
			return 0.55
		}
		return 0.15
	}
	for _, law := range []Law{Tabulated(weights, nil), Tabulated(weights, alike), PowerLaw(1.5, 2, 6), Regular(4)} {
		// The second has k* = 4, so sums tie with the limit.
		for _, p := range []model.Params{params(1.02, 1.01, 0.5, 0.11), params(1.25, 1.01, 0, 0)} {
			for _, exponent := range []float64{-0.7, 0.37, 1, 2} {
				grown, mean := law.WithLoanExponent(exponent), 0.0
				for k := 1; k <= law.last; k++ {
					if law.P(k) == 0 {
						continue
					}
					// Whole sizes lie on the grid. Others may be on the wrong side of a limit that is very near.
					blur, critical := 2e-3, must(CriticalDegree(p, 1))
					if exponent == math.Trunc(exponent) {
						blur = 0
					}
					low, high := listedQ(law, exponent, critical*(1-blur), k), listedQ(law, exponent, critical*(1+blur), k)
					got := must(Subcritical(p, grown, k))
					if got < low-1e-8 || got > high+1e-8 {
						t.Errorf("z = %.3g, %+v, θ = %v: q(%d) = %v, want %v to %v", law.mean, p, exponent, k, got, low, high)
					}
					mean += float64(k) * law.P(k) * got
				}
				near(t, "⟨F⟩", must(MeanFieldMean(p, grown)), mean, 1e-12)
			}
		}
	}
}

// The value is from a compound Poisson sum in NumPy, on a lattice of step 0.0005.
func TestGrowingMeanFieldOnPoissonNetworks(t *testing.T) {
	near(t, "⟨F⟩", must(MeanFieldMean(paper, Poisson(8).WithLoanExponent(0.5))), 5.29074, 5e-5)
}

func TestTinyExponentGivesThePapersMeanField(t *testing.T) {
	p := paper
	for _, law := range []Law{Poisson(8), BarabasiAlbert(4), PowerLaw(2.5, 1, 0), PowerLaw(2.2, 2, 5000)} {
		got, want := must(MeanField(p, law.WithLoanExponent(1e-7), 60)), must(MeanField(p, law, 60))
		near(t, "⟨F⟩", must(MeanFieldMean(p, law.WithLoanExponent(1e-7))), must(MeanFieldMean(p, law)), 2e-4)
		if distance := floats.Distance(got, want, 1); distance > 2e-4 {
			t.Errorf("z = %v: the distributions are %v apart", law.mean, distance)
		}
	}
}

func TestGrowingMeanFieldIsADistributionWithItsMean(t *testing.T) {
	p := paper
	for _, law := range []Law{Poisson(8).WithLoanExponent(0.5), PowerLaw(2.5, 1, 600).WithLoanExponent(1), PowerLaw(4, 3, 0).WithLoanExponent(-1)} {
		total, mean := 0.0, 0.0
		for f, probability := range must(MeanField(p, law, 600)) {
			total, mean = total+probability, mean+float64(f)*probability
		}
		near(t, "total", total, 1, 1e-6)
		near(t, "mean", mean, must(MeanFieldMean(p, law)), 1e-4)
	}
}

func TestBranchingDoesNotCoverGrowingLoans(t *testing.T) {
	p, law := paper, Poisson(2).WithLoanExponent(1)
	if _, err := Branching(t.Context(), p, law, Cutoffs{}); !errors.Is(err, ErrNotCovered) {
		t.Errorf("got %v", err)
	}
	if _, err := Branching(t.Context(), p, law.WithLoanExponent(0), Cutoffs{}); err != nil {
		t.Error(err)
	}
}

func ExampleLaw_WithLoanExponent() {
	paper := model.Params{ExternalRate: 1.02, InterbankRate: 1.01, Liquidity: 0.5, Leverage: 0.03}
	law := Poisson(8).WithLoanExponent(0.5)
	for _, degree := range []int{4, 16} {
		q, _ := Subcritical(paper, law, degree)
		fmt.Printf("a bank of degree %d fells %.0f%% of its neighbours\n", degree, 100*q)
	}
	// Output:
	// a bank of degree 4 fells 28% of its neighbours
	// a bank of degree 16 fells 93% of its neighbours
}
