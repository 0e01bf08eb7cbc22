package impact

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// measureSteps makes a step from j to i wherever steps says so.
func measureSteps(t *testing.T, n int, steps func(j, i int) bool) (*Measures, error) {
	var loans []network.Loan
	for j := range n {
		for i := range n {
			if i != j && steps(j, i) {
				loans = append(loans, network.Loan{Lender: int32(i), Borrower: int32(j), Amount: 1})
			}
		}
	}
	net, _ := network.Build(make([]string, n), slices.Values(loans))
	ones := slices.Repeat([]float64{1}, n)
	return Measure(t.Context(), parallel.Job{Workers: 2}, net, ones, ones)
}

func communicability(b *mat.Dense) *mat.Dense {
	var c mat.Dense
	c.Exp(b)
	for i := range c.RawMatrix().Rows {
		c.Set(i, i, 0)
	}
	return &c
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-9*max(1, want)) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestAgainstMatrixExponentials(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		n, density, acyclic := 1+random.IntN(14), random.Float64(), random.IntN(4) == 0
		b := mat.NewDense(n, n, nil)
		got, err := measureSteps(t, n, func(j, i int) bool {
			if random.Float64() < density && (!acyclic || j < i) {
				b.Set(j, i, 1)
			}
			return b.At(j, i) == 1
		})
		if err != nil {
			t.Fatal(err)
		}
		c := communicability(b)
		for q := range n {
			without := mat.DenseCopyOf(b)
			without.SetRow(q, make([]float64, n))
			out, start := max(1, mat.Sum(b.RowView(q))), mat.Sum(c.RowView(q))
			near(t, "susceptibility", got.Susceptibility[q], mat.Sum(c.ColView(q))/max(1, mat.Sum(b.ColView(q))))
			near(t, "start", got.Start[q], start/out)
			near(t, "intermediate", got.Intermediate[q], (mat.Sum(c)-mat.Sum(communicability(without))-start)/out)
		}
	}
}

// Among n banks that all ruin each other, exp(B) is (eⁿ⁻¹ − e⁻¹)/n off the diagonal.
func TestHugeMeasuresBesideSmallOnes(t *testing.T) {
	const n = 80
	got, err := measureSteps(t, n+3, func(j, i int) bool { return max(i, j) < n || j >= n && i == j+1 })
	if err != nil {
		t.Fatal(err)
	}
	near(t, "susceptibility in the clique", got.Susceptibility[0], (math.Exp(n-1)-math.Exp(-1))/n)
	near(t, "start of the chain", got.Start[n], 1.5)
	near(t, "middle of the chain", got.Intermediate[n+1], 0.5)
}

func TestOverflowIsAnError(t *testing.T) {
	if testing.Short() {
		t.Skip("takes half a second")
	}
	if _, err := measureSteps(t, 730, func(int, int) bool { return true }); !errors.Is(err, errTooManyWalks) {
		t.Errorf("error %v", err)
	}
}
