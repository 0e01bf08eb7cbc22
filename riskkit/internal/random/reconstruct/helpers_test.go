package reconstruct

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/systemicrisk/riskkit/internal/base/seeded"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// tester is what both *testing.T and *rapid.T can do.
type tester interface {
	Helper()
	Errorf(format string, args ...any)
}

var defaultPrior = Prior{Probability: math.NaN(), Mean: math.NaN()}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func seed(n uint64) *rand.Rand { return rand.New(rand.NewPCG(n, 0)) }

func within(t tester, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %v, want %v ± %.3g", what, got, want, tolerance)
	}
}

func given(lent, borrowed []float64, known ...network.Loan) *Totals {
	var names []string
	for i := range lent {
		names = append(names, fmt.Sprint("B", i))
	}
	t := must(NewTotals(names, lent, borrowed, false))
	return must(t, t.Fix(known))
}

// hide keeps only the totals of a matrix whose rows lend, and some of its loans.
func hide(x *mat.Dense, known ...network.Loan) *Totals {
	n, _ := x.Dims()
	lent, borrowed := make([]float64, n), make([]float64, n)
	for i := range n {
		lent[i], borrowed[i] = mat.Sum(x.RowView(i)), mat.Sum(x.ColView(i))
	}
	return given(lent, borrowed, known...)
}

// matrix fills the pairs of n banks.
func matrix(n int, amount func(i, j int) float64) *mat.Dense {
	x := mat.NewDense(n, n, nil)
	for pair := range n * n {
		if i, j := pair/n, pair%n; i != j {
			x.Set(i, j, amount(i, j))
		}
	}
	return x
}

func matrixOf(net *network.Network) *mat.Dense {
	x := mat.NewDense(net.Size(), net.Size(), nil)
	for l := range net.All() {
		x.Set(int(l.Lender), int(l.Borrower), l.Amount)
	}
	return x
}

func ignore(context.Context, Draw) error { return nil }

func draws(s *Sampler, samples int) []*mat.Dense {
	all := make([]*mat.Dense, samples)
	return must(all, s.Sample(context.Background(), samples, func() func(context.Context, Draw) error {
		return func(_ context.Context, d Draw) error {
			all[d.Sample] = matrixOf(d.Network())
			return nil
		}
	}))
}

// posterior returns each pair's chance of a loan, and its mean amount.
func posterior(t *Totals, prior Prior, samples int) (chances, means *mat.Dense) {
	all := draws(must(t.Bayesian(context.Background(), prior, seed(1), 1, nil)), samples)
	average := func(of func(float64) float64) *mat.Dense {
		return matrix(len(t.names), func(i, j int) (mean float64) {
			for _, x := range all {
				mean += of(x.At(i, j))
			}
			return mean / float64(samples)
		})
	}
	return average(exists), average(func(amount float64) float64 { return amount })
}

func exists(amount float64) float64 {
	if amount > 0 {
		return 1
	}
	return 0
}
