package reconstruct

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Three banks' networks lie on one line: t goes round one way and the rest the
// other. With these totals t runs from 0, where B0 → B1 vanishes, to 2, where B1 → B0 does.
func TestThreeBanksInClosedForm(t *testing.T) {
	totals := hide(mat.NewDense(3, 3, []float64{0, 1, 2.5, 1, 0, 1.7, 3.1, 5, 0}))
	for _, p := range []float64{0.05, 0.5, 1} {
		const mean, samples = 3.0, 6000
		end := (1 - p) / p * mean
		chances, means := posterior(totals, Prior{Probability: p, Mean: mean}, samples)
		within(t, "chance of B0 → B1", chances.At(0, 1), 1-end/(2+2*end), 0.03)
		within(t, "chance of B1 → B0", chances.At(1, 0), 1-end/(2+2*end), 0.03)
		within(t, "chance of B2 → B0", chances.At(2, 0), 1, 0)
		within(t, "mean of B0 → B1", means.At(0, 1), 1, 0.06)
	}
}

func TestPosteriorIsCalibrated(t *testing.T) { posteriorIsCalibrated(t, false) }

// If the truth is drawn from the prior, it is one more draw from its own
// posterior. So its rank among the samples is uniform, for any quantity.
func posteriorIsCalibrated(t *testing.T, full bool) {
	const n, bins = 5, 5
	fitness := []float64{4, 2, 1, 1, 0.3, 1, 3, 0.5, 2, 1}
	quantities := map[string]func(*mat.Dense) float64{
		"loans": func(x *mat.Dense) float64 {
			return mat.Sum(matrix(n, func(i, j int) float64 { return exists(x.At(i, j)) }))
		},
		"largest": func(x *mat.Dense) float64 { return mat.Max(x) },
		"B0 → B1": func(x *mat.Dense) float64 { return x.At(0, 1) },
		"B4 → B2": func(x *mat.Dense) float64 { return x.At(4, 2) },
	}
	capital := []float64{6, 3, 8, 2, 4}
	for name, c := range map[string]struct {
		law
		networks int
		share    float64 // of capital that a loan may be, or 0 for no limit
	}{
		"uniform":          {law{half: 1.5, scale: 1}, 600, 0},
		"by size":          {law{fitness: fitness, half: 1.5, scale: 1}, 600, 0},
		"uniform, limited": {law{half: 0.5, scale: 1}, 200, 0.25},
		"by size, limited": {law{fitness: fitness, half: 1, scale: 1}, 200, 0.5},
	} {
		l, random, counts := c.law, seed(1), map[string][]float64{}
		for quantity := range quantities {
			counts[quantity] = make([]float64, bins)
		}
		if !full {
			c.networks = 40
		}
		for trial := range c.networks {
			truth := l.draw(random, n, func(lender int) float64 { return cmp.Or(c.share*capital[lender], math.Inf(1)) })
			known := []network.Loan{loan(1, 0, truth.At(1, 0)), loan(2, 3, truth.At(2, 3))}[:trial%3]
			if mat.Sum(truth) == 0 {
				continue
			}
			totals, inShares := hide(truth, known...), l
			inShares.scale = totals.sum
			if c.share > 0 {
				must(totals, totals.Limit(t.Context(), capital, c.share))
			}
			s := must(must(totals.space(t.Context(), "", 0)).newSampler(t.Context(), inShares, random, 1))
			samples := draws(must(s, s.settle(t.Context())), 39)
			tieBreak := random.Float64()
			for quantity, of := range quantities {
				counts[quantity][int(bins*placeAmong(samples, truth, of, tieBreak))]++
			}
		}
		for quantity, got := range counts {
			even := slices.Repeat([]float64{stat.Mean(got, nil)}, bins)
			if p := (distuv.ChiSquared{K: bins - 1}).Survival(stat.ChiSquare(got, even)); p < 0.001 {
				t.Errorf("%s prior: the ranks of %s are %v (p = %.2g)", name, quantity, got, p)
			}
		}
	}
}

// draw makes a network from the prior, given that no loan is above its lender's limit.
func (l *law) draw(random *rand.Rand, n int, limit func(lender int) float64) *mat.Dense {
	return matrix(n, func(i, j int) float64 {
		for u, v := int32(i), int32(n+j); ; {
			if g := l.affinity(u, v); random.Float64() >= g/(l.half+g) {
				return 0
			}
			if amount := random.ExpFloat64() / l.rate(u, v); amount <= limit(i) {
				return amount
			}
		}
	})
}

// placeAmong is the truth's rank among the samples, from 0 to 1.
func placeAmong(samples []*mat.Dense, truth *mat.Dense, of func(*mat.Dense) float64, tieBreak float64) float64 {
	below, tied := 0.0, 1.0
	for _, x := range samples {
		if gap := of(x) - of(truth); math.Abs(gap) < 1e-9 {
			tied++
		} else if gap < 0 {
			below++
		}
	}
	return (below + tieBreak*tied) / float64(len(samples)+1)
}

func TestPriorFitsWhatIsAskedOfIt(t *testing.T) {
	random := seed(1)
	totals := hide(matrix(30, func(i, j int) float64 { return random.ExpFloat64() * float64((i+1)*(j+1)) }))
	s := must(totals.space(t.Context(), "", 0))
	for _, c := range []struct{ asked, want Prior }{
		{defaultPrior, Prior{10.0 / 29, totals.sum / 300, false}},
		{Prior{0.1, math.NaN(), true}, Prior{0.1, totals.sum / 87, true}},
		{Prior{1, 7, true}, Prior{1, 7, true}},
	} {
		l, _ := s.fit(c.asked)
		var links, amount float64
		for u, v := range s.openPairs() {
			p := 1 / (1 + l.absence(u, v)*l.rate(u, v))
			links, amount = links+p, amount+p/l.rate(u, v)*totals.sum
		}
		within(t, "link probability", links/(30*29), c.want.Probability, 1e-6)
		within(t, "mean loan", amount/links, c.want.Mean, 1e-5*c.want.Mean)
	}
}

func TestRoundTiesAreChance(t *testing.T) {
	prior := Prior{Probability: 0.3, Mean: 1}
	for _, unit := range []float64{1, math.Pi} {
		ones := slices.Repeat([]float64{unit}, 4)
		chances, _ := posterior(given(ones, ones), prior, 4000)
		for pair, chance := range chances.RawMatrix().Data {
			if pair%5 != 0 {
				within(t, "chance among equal banks", chance, mat.Sum(chances)/12, 0.04)
			}
		}
		// B0 lends just what B1 borrows, and the posterior barely moves when that is no longer so.
		lent := []float64{2 * unit, 3.3 * unit, 4.1 * unit, 1.7 * unit}
		_, tied := posterior(given(lent, []float64{3.6 * unit, 2 * unit, 2.7 * unit, 2.8 * unit}), prior, 4000)
		_, near := posterior(given(lent, []float64{3.5999 * unit, 2.0001 * unit, 2.7 * unit, 2.8 * unit}), prior, 4000)
		within(t, "mean at a tie", tied.At(0, 1), near.At(0, 1), 0.1*unit)
	}
}

func TestTiesInEveryDigitAreBelieved(t *testing.T) {
	random := seed(1)
	truth := matrix(5, func(i, j int) float64 {
		if (i == 0) != (j == 1) {
			return 0
		}
		return random.ExpFloat64()
	})
	chances, means := posterior(hide(truth), defaultPrior, 100)
	within(t, "chance", chances.At(0, 1), 1, 0)
	within(t, "mean", means.At(0, 1), truth.At(0, 1), 1e-9)

	truth.Add(mat.DenseCopyOf(truth), mat.DenseCopyOf(truth.T())) // now every bank's own totals tie
	lent := hide(truth).lent
	for name, totals := range map[string]*Totals{"mutual": hide(truth), "shuffled": given(lent, slices.Concat(lent[1:], lent[:1]))} {
		if must(totals.Bayesian(t.Context(), defaultPrior, seed(1), 1, nil)).separated {
			t.Errorf("the ties of %s totals were believed", name)
		}
	}
}

func TestOnlyOneNetwork(t *testing.T) {
	star := matrix(6, func(i, j int) float64 { return exists(float64(1-i*j)) * math.Pow(7, float64(i-j)) })
	chances, means := posterior(hide(star), defaultPrior, 100)
	if !mat.EqualApprox(means, star, 1e-9) || mat.Sum(chances) != 10 {
		t.Errorf("means\n%v", mat.Formatted(means))
	}
}

// The loans among three giants change only round the one cycle that joins them.
func TestGiantsMixAmongDwarfs(t *testing.T) {
	sizes := slices.Concat([]float64{1e9, 1e9, 1e9}, slices.Repeat([]float64{1}, 10))
	_, means := posterior(given(sizes, sizes), defaultPrior, 400)
	within(t, "mean loan between giants", means.At(0, 1), 0.5e9, 0.1e9)
}

// ring leaves each bank only the next two to lend to, so that the one cycle passes through every bank.
func ring(n int) *Totals {
	var zeros []network.Loan
	random := seed(1)
	truth := matrix(n, func(i, j int) float64 {
		if (j-i+n)%n <= 2 {
			return 1 + random.Float64()
		}
		zeros = append(zeros, loan(i, j, 0))
		return 0
	})
	return hide(truth, zeros...)
}

func TestLongCyclesMove(t *testing.T) {
	chances, _ := posterior(ring(6), Prior{Probability: 0.5, Mean: 1}, 400)
	if sum := mat.Sum(chances); sum < 11.1 || sum > 11.9 {
		t.Errorf("%v loans on average, of 11 at the ends of the cycle and 12 between", sum)
	}
}

func TestChainsThatDisagreeAreAnError(t *testing.T) {
	s := must(ring(80).space(t.Context(), "", 0))
	l, _ := s.fit(defaultPrior)
	sampler := must(s.newSampler(t.Context(), l, seed(1), 1))
	sampler.mostThinning = sampler.thinning
	if err := sampler.settle(t.Context()); !errors.Is(err, ErrDisagree) {
		t.Errorf("pilot run: error %v", err)
	}
	err := sampler.Sample(t.Context(), 10, func() func(context.Context, Draw) error { return ignore })
	if !errors.Is(err, ErrDisagree) {
		t.Errorf("sample: error %v", err)
	}
}

// A series that keeps a share φ of its last value has an autocorrelation time of (1 + φ)/(1 − φ).
func TestJudgeMeasuresAutocorrelation(t *testing.T) {
	for _, c := range []struct {
		draws      int
		keep, bias float64
	}{{500, 0, 0}, {500, 0.6, 0}, {20_000, 0.9, 0}, {500, 0, 2}} {
		random := seed(1)
		var traces []*trace
		for chain := range Chains {
			history, x := newTrace(2, c.draws), 0.0
			for range c.draws {
				x = c.keep*x + random.NormFloat64()
				history.add([]float64{7, x + c.bias*float64(chain/3)})
			}
			traces = append(traces, history)
		}
		got, want := judge(traces), (1+c.keep)/(1-c.keep)
		if (got.rHat > mostRHat) != (c.bias > 0) {
			t.Errorf("%+v: R-hat = %v", c, got.rHat)
		}
		if c.bias == 0 {
			within(t, fmt.Sprint("autocorrelation time for ", c), got.lag, want, 0.25*want)
		}
	}
}
