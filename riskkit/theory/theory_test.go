package theory

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"example.com/systemicrisk/riskkit/model"
)

func params(external, interbank, liquidity, leverage float64) model.Params {
	return model.Params{ExternalRate: external, InterbankRate: interbank, Liquidity: liquidity, Leverage: leverage}
}

var paper = params(1.02, 1.01, 0.5, 0.03)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func near(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if !(math.Abs(got-want) <= relative*math.Abs(want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

// someParams covers both regimes, f < Λ, and shocked banks that can pay in full.
func someParams(n int) (all []model.Params) {
	random := rand.New(rand.NewPCG(1, 2))
	if testing.Short() {
		n = (n + 2) / 3
	}
	for range n {
		all = append(all, params(1+0.05*random.Float64(), 1+0.3*random.Float64(), 0.7*math.Pow(random.Float64(), 4), 0.02+0.6*math.Pow(random.Float64(), 6)))
	}
	return all
}

func TestCriticalDegreesMatchThePrintedFormulas(t *testing.T) {
	for _, p := range someParams(300) {
		r, f, cushion := p.InterbankRate, p.Liquidity, (p.ExternalRate-1)*(1-p.Leverage)+p.Leverage
		if f < p.Leverage || p.Leverage > 0.5 {
			continue
		}
		near(t, "k*₁", must(CriticalDegree(p, 1)), (r*(1-f)-max(0, r*(1-f)+2*p.Leverage-1))/cushion, 1e-12)
		if r < p.Hole() {
			near(t, "k*₂", must(CriticalDegree(p, 2)), (math.Sqrt(1+4*r*(1-f)/cushion)-1)/2, 1e-12)
		}
	}
	if k := must(CriticalDegree(params(1, 1, 0.5, 0), 2)); !math.IsInf(k, 1) {
		t.Errorf("without a cushion, k* = %v", k)
	}
	near(t, "k* when the shocked bank can pay", must(CriticalDegree(params(1.02, 1.01, 0.7, 0.6), 2)), 0, 0)
}

func TestStaircaseThreeWays(t *testing.T) {
	for _, p := range someParams(60) {
		for _, k := range []int{1, 2, 3, 4, 7, 19, 40} {
			want := 0.0
			for order, shell := 1, float64(k); float64(k) <= must(CriticalDegree(p, order)); order, shell = order+1, shell*float64(k-1) {
				want += shell
			}
			near(t, fmt.Sprint("Cayley tree at ", p, k), float64(must(CayleyFailures(p, k))), want, 0)
			b := must(Branching(t.Context(), p, Regular(k), Cutoffs{MaxFailures: 200}))
			near(t, fmt.Sprint("branching mean at ", p, k), b.Mean, want, 1e-12)
			near(t, fmt.Sprint("branching P(F) at ", p, k), b.Probability[int(want)], 1, 1e-12)
		}
	}
}

func TestPoissonResummation(t *testing.T) {
	large := params(1.0001, 1.01, 0.5, 0.0001) // k* = 2,525, so that P(2000) is within float64
	for z, p := range map[float64]model.Params{8: paper, 1500: large} {
		if z > 8 && testing.Short() {
			continue
		}
		for f, got := range must(MeanField(p, Poisson(z), 2000)) {
			if want := must(PoissonResummed(p, z, f)); want > 1e-290 {
				near(t, fmt.Sprint("P(F) at F = ", f), got, want, 1e-8)
			}
		}
	}
}

func TestHypergeometricFormIsTheSum(t *testing.T) {
	for _, gamma := range []float64{2.5, 3} {
		weights := make([]float64, 20_000)
		for k := 1; k < len(weights); k++ {
			weights[k] = math.Exp(logGamma(float64(k)) - logGamma(float64(k)+gamma))
		}
		law := Tabulated(weights, nil)
		q, sum := must(Subcritical(paper, law, 1)), must(MeanField(paper, law, 2000))
		for _, f := range []int{1, 10, 2000} {
			near(t, "sum", sum[f]*floats.Sum(weights), must(TailHypergeometric(gamma, q, f)), 1e-8)
		}
		near(t, "asymptote", must(TailAsymptote(gamma, q, 2000)), must(TailHypergeometric(gamma, q, 2000)), 0.003)
	}
}

func TestFarTails(t *testing.T) {
	// Thinning by q turns C·k^−γ into C·q^(γ−1)·F^−γ, with corrections of order 1/F.
	for gamma, law := range map[float64]Law{3: BarabasiAlbert(8), 2.5: PowerLaw(2.5, 2, 0)} {
		const far = 10_000_000
		scale, q := law.P(far)*math.Pow(far, gamma), must(Subcritical(paper, law, far))
		near(t, "P(2000)", must(MeanField(paper, law, 2000))[2000], scale*must(TailAsymptote(gamma, q, 2000)), 0.005)
	}
}

func TestAttachmentLaw(t *testing.T) {
	for _, m := range []int{1, 2, 4} {
		law := BarabasiAlbert(2 * m)
		for _, k := range []int{m, m + 1, 10, 300} {
			if k > m+1 && testing.Short() {
				break
			}
			const last = 200_000
			total := float64(m*(k+2)) / float64(k*(last+1)) // the remainder of the leading term, which telescopes
			for l := m; l <= last; l++ {
				total += law.Conditional(l, k)
			}
			near(t, "Σ p(l|k)", total, 1, 1e-7)
			for l := m + 1; l < 30; l++ {
				near(t, "links from either end", float64(k)*law.P(k)*law.Conditional(l, k), float64(l)*law.P(l)*law.Conditional(k, l), 1e-9)
				split := func(age float64) float64 {
					return float64(m)*olderNeighbour(m, l, k, age, allAges) + float64(k-m)*youngerNeighbour(m, l, k, age, allAges)
				}
				near(t, "older and younger neighbours", split(anyAge), float64(k)*law.Conditional(l, k), 1e-9)
				if ages, weights := likelyAges(m, k); k == 300 {
					near(t, "two ages", weights[0]*split(ages[0])+weights[1]*split(ages[1]), split(anyAge), 1e-3)
				}
			}
		}
	}
}

// Averaged over the age at the other end of a link, the neighbours in a band must
// be that band's share of all, whether they are older or younger.
func TestAgeBandsAgainstQuadrature(t *testing.T) {
	for _, m := range []int{1, 2, 4, 40} {
		for _, l := range []int{m, m + 1, m + 9} {
			law, meanAge := BarabasiAlbert(2*m), 0.0
			for _, band := range ageBands(m, l, 3) {
				meanAge += band.share * band.mean
				links := func(perBank func(age float64) float64) (total float64) {
					for _, part := range [][2]float64{{0, band.from}, {band.from, band.to}, {band.to, 1}} {
						if part[0] < part[1] { // ages have the density 2s
							total += quad.Fixed(func(s float64) float64 { return 2 * s * perBank(s) }, part[0], part[1], 80, nil, 0)
						}
					}
					return total
				}
				older := links(func(s float64) float64 { return float64(m) * olderNeighbour(m, l, m+1, s, band) })
				younger := links(func(s float64) float64 { return float64(m) * (1 - s) / s * youngerNeighbour(m, l, m+1, s, band) })
				near(t, "links to older banks", older, float64(l-m)*law.P(l)*band.share, 1e-8)
				near(t, "links to younger banks", younger, float64(m)*law.P(l)*band.share, 1e-8)
			}
			near(t, "mean age", meanAge, float64(m+2)/float64(l+3), 1e-9)
		}
	}
}

func TestCutOffBranchingIsTheMeanField(t *testing.T) {
	for _, p := range append(someParams(8), paper) {
		for _, law := range []Law{Poisson(2), Poisson(12), BarabasiAlbert(2), BarabasiAlbert(8), PowerLaw(2.5, 1, 0), Tabulated([]float64{1, 2, 0, 3}, nil)} {
			got := must(Branching(t.Context(), p, law, Cutoffs{MaxFailures: 60, MaxDistance: 1, NoFeedback: true}))
			near(t, "mean", got.Mean, must(MeanFieldMean(p, law)), 1e-12)
			for f, want := range must(MeanField(p, law, 60)) {
				near(t, fmt.Sprint("P(F) at ", p, f), got.Probability[f]+1e-15, want+1e-15, 1e-9)
			}
		}
	}
}

func TestBranchingIsADistributionWithItsMean(t *testing.T) {
	for _, p := range someParams(12) {
		for _, z := range []float64{0, 1.5, 9} {
			b := must(Branching(t.Context(), p, Poisson(z), Cutoffs{MaxFailures: 300}))
			near(t, "total", floats.Sum(b.Probability), 1, 1e-6)
			near(t, "mean", series(b.Probability).mean()+1, b.Mean+1, 1e-5)
			if lower := must(MeanFieldMean(p, Poisson(z))); b.Mean < lower-1e-9 {
				t.Errorf("at %v the mean %v is below the mean field's %v", p, b.Mean, lower)
			}
		}
	}
}

func TestIntractableParameters(t *testing.T) {
	for _, p := range []model.Params{params(1, 1.01, 0.5, 0), params(1+1e-9, 1.01, 0.5, 0), params(1.001, 1.01, 0, 0.001)} {
		for _, law := range []Law{Poisson(3), BarabasiAlbert(2)} {
			if _, err := Branching(t.Context(), p, law, Cutoffs{}); !errors.Is(err, ErrIntractable) {
				t.Errorf("at %v got %v", p, err)
			}
		}
		if testing.Short() && p.ExternalRate > 1 {
			break // the last runs out of work, which takes a while
		}
	}
}

func TestBadLaws(t *testing.T) {
	for want, law := range map[string]Law{
		"z = -1": Poisson(-1), "z = 3": BarabasiAlbert(3), "γ = 2": PowerLaw(2, 1, 0), "weight NaN": Tabulated([]float64{math.NaN()}, nil), "empty": {},
		"from one end": Tabulated([]float64{0, 1, 1}, func(int, int) float64 { return 0.5 }),
	} {
		if _, err := MeanField(paper, law, 10); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkBranching(b *testing.B) {
	for _, test := range []struct {
		name string
		p    model.Params
	}{{"paper", paper}, {"k25", params(1.01, 1.01, 0.5, 0.0104)}, {"coupled", params(1.02, 1.3, 0.05, 0.03)}, {"intractable", params(1.001, 1.01, 0.5, 0.001)}} {
		for i, law := range []Law{Poisson(2), BarabasiAlbert(2)} {
			b.Run(test.name+[]string{"/er", "/ba"}[i], func(b *testing.B) {
				for b.Loop() {
					if _, err := Branching(b.Context(), test.p, law, Cutoffs{MaxFailures: 200}); (err != nil) != (test.name == "intractable") {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
