package reconstruct

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

var methods = map[string]func(context.Context, *Totals) (*network.Network, error){
	"maximum entropy": func(ctx context.Context, t *Totals) (*network.Network, error) { return t.MaxEntropy(ctx) },
	"minimum density": func(ctx context.Context, t *Totals) (*network.Network, error) { return t.MinDensity(ctx, seed(1)) },
	"uniform prior":   drawing(false),
	"size prior":      drawing(true),
}

func drawing(bySize bool) func(context.Context, *Totals) (*network.Network, error) {
	return func(ctx context.Context, t *Totals) (*network.Network, error) {
		prior := defaultPrior
		prior.BySize = bySize
		s, err := t.Bayesian(ctx, prior, seed(1), 1, nil)
		if err != nil {
			return nil, err
		}
		return s.One(), nil
	}
}

// drawTruth makes a network with ties, idle banks, or sizes that span up to twelve orders of magnitude, and reveals some of it.
func drawTruth(t *rapid.T) (x *mat.Dense, known []network.Loan) {
	n, random := rapid.IntRange(2, 7).Draw(t, "banks"), seed(rapid.Uint64().Draw(t, "seed"))
	density, revealed := rapid.SampledFrom([]float64{0.2, 0.5, 1}).Draw(t, "density"), rapid.SampledFrom([]float64{0, 0.2, 0.7, 1}).Draw(t, "revealed")
	orders := rapid.SampledFrom([]float64{0, 1, 6}).Draw(t, "orders")
	sizes := make([]float64, n)
	for i := range sizes {
		sizes[i] = math.Pow(10, orders*random.Float64())
	}
	x = matrix(n, func(i, j int) (amount float64) {
		if i+j == 1 || random.Float64() < density {
			amount = sizes[i] * sizes[j] * float64(1+random.IntN(3))
		}
		if random.Float64() < revealed {
			known = append(known, loan(i, j, amount))
		}
		return amount
	})
	return x, known
}

func TestEveryMethodKeepsWhatIsKnown(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		truth, known := drawTruth(t)
		for name, method := range methods {
			net, err := method(t.Context(), hide(truth, known...))
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			x := matrixOf(net)
			for i := range net.Size() {
				lent, borrowed := mat.Sum(truth.RowView(i)), mat.Sum(truth.ColView(i))
				within(t, name+": lent", net.Lent[i], lent, 1e-9*lent)
				within(t, name+": borrowed", net.Borrowed[i], borrowed, 1e-9*borrowed)
				within(t, name+": loan to itself", x.At(i, i), 0, 0)
			}
			for _, l := range known {
				within(t, name+": known loan", x.At(int(l.Lender), int(l.Borrower)), l.Amount, 0)
			}
		}
	})
}

func TestMaxEntropyIsTheLimitOfScaling(t *testing.T) {
	const n = 6
	random := seed(1)
	for _, known := range [][]network.Loan{nil, {loan(0, 1, 0), loan(2, 3, 0), loan(4, 0, 0)}} {
		truth, want := matrix(n, func(int, int) float64 { return random.ExpFloat64() }), matrix(n, func(int, int) float64 { return 1 })
		for _, l := range known {
			truth.Set(int(l.Lender), int(l.Borrower), 0)
			want.Set(int(l.Lender), int(l.Borrower), 0)
		}
		for range 200 {
			want = matrix(n, func(i, j int) float64 { return want.At(i, j) * mat.Sum(truth.RowView(i)) / mat.Sum(want.RowView(i)) })
			want = matrix(n, func(i, j int) float64 { return want.At(i, j) * mat.Sum(truth.ColView(j)) / mat.Sum(want.ColView(j)) })
		}
		if got := matrixOf(must(hide(truth, known...).MaxEntropy(t.Context()))); !mat.EqualApprox(got, want, 1e-12) {
			t.Errorf("got\n%v\nwant\n%v", mat.Formatted(got), mat.Formatted(want))
		}
	}
}

func TestMinDensityIsSparse(t *testing.T) {
	const n = 40
	random := seed(1)
	truth := matrix(n, func(int, int) float64 { return random.ExpFloat64() })
	var known []network.Loan
	for i := range n {
		known = append(known, loan(i, (i+1)%n, truth.At(i, (i+1)%n)))
	}
	for _, known := range [][]network.Loan{nil, known} {
		if loans := len(must(hide(truth, known...).MinDensity(t.Context(), seed(2))).Creditors) - len(known); loans > 2*n {
			t.Errorf("%d loans beside %d known", loans, len(known))
		}
	}
}

// By Hall's theorem, a network exists unless some lenders have more than all their possible borrowers want.
func TestFeasibilityFollowsHall(t *testing.T) {
	const n = 5
	random, refused := seed(1), 0
	for range 300 {
		var zeros []network.Loan
		allowed := matrix(n, func(i, j int) float64 {
			if random.IntN(2) == 0 {
				return 1
			}
			zeros = append(zeros, loan(i, j, 0))
			return 0
		})
		totals, feasible := hide(matrix(n, func(int, int) float64 { return float64(1 + random.IntN(2)) }), zeros...), true
		for set := range 1 << n {
			excess := 0.0
			for j := range n {
				excess += float64(set>>j&1) * totals.lent[j]
				for i := range n {
					if set>>i&1 == 1 && allowed.At(i, j) == 1 {
						excess -= totals.borrowed[j]
						break
					}
				}
			}
			feasible = feasible && excess < 1e-12
		}
		_, err := totals.space(t.Context(), "", 0)
		if (err == nil) != feasible {
			t.Fatalf("feasible is %v, but the error is %v", feasible, err)
		} else if err != nil {
			refused++
		}
	}
	within(t, "cases refused", float64(refused), 150, 130)
}

func TestImpossibleKnownLoansAreExplained(t *testing.T) {
	for want, known := range map[string][]network.Loan{
		`have "B0" lend 5, which is more than its total of 4`:                                {loan(0, 1, 3), loan(0, 2, 2)},
		`have "B2" borrow 3, which is more than its total of 2`:                              {loan(0, 2, 3)},
		`"B0" must lend 4, but the banks that are free to take the other side borrow only 2`: {loan(0, 1, 0)},
	} {
		for name, method := range methods {
			if _, err := method(t.Context(), given([]float64{4, 3, 3}, []float64{4, 4, 2}, known...)); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: error %q, want %q", name, err, want)
			}
		}
	}
}

func TestTooLittleMemoryIsRefusedAtOnce(t *testing.T) {
	defer memory.Pretend(50e6)()
	ones := slices.Repeat([]float64{1}, 2000)
	for name, method := range methods {
		_, err := method(t.Context(), given(ones, ones, loan(0, 1, 0)))
		if _, short := errors.AsType[*memory.ShortError](err); !short {
			t.Errorf("%s: error %v", name, err)
		}
	}
	if _, err := given(ones, ones).MaxEntropy(t.Context()); err == nil || !strings.Contains(err.Error(), "96") || !strings.Contains(err.Error(), "50") {
		t.Errorf("error %v", err)
	}
}
