package reconstruct

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

// The truth's largest loans are exactly at the limit, or near it, so some networks have no room at all.
func TestEveryMethodKeepsWithinTheLimit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		truth, known := drawTruth(t)
		n, _ := truth.Dims()
		room, capital, unknown := rapid.SampledFrom([]float64{1, 1.05, 2}).Draw(t, "room"), make([]float64, n), mat.DenseCopyOf(truth)
		if mat.Max(truth) > 1e6 { // with no room and such unequal banks, maximum entropy may report that it cannot converge
			room = max(room, 1.05)
		}
		for _, l := range known {
			unknown.Set(int(l.Lender), int(l.Borrower), 0)
		}
		for bank := range capital {
			capital[bank] = 4 * room * mat.Max(unknown.RowView(bank))
		}
		for name, method := range methods {
			totals := hide(truth, known...)
			if err := totals.Limit(t.Context(), capital, 0.25); err != nil {
				t.Fatal(err)
			}
			net, err := method(t.Context(), totals)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			x := matrixOf(net)
			for _, l := range known {
				within(t, name+": known loan", x.At(int(l.Lender), int(l.Borrower)), l.Amount, 0)
				x.Set(int(l.Lender), int(l.Borrower), 0)
			}
			for i := range n {
				lent, borrowed := mat.Sum(truth.RowView(i)), mat.Sum(truth.ColView(i))
				within(t, name+": lent", net.Lent[i], lent, 1e-9*lent)
				within(t, name+": borrowed", net.Borrowed[i], borrowed, 1e-9*borrowed)
				within(t, name+": largest loan", mat.Max(x.RowView(i)), 0, capital[i]/4*(1+1e-9))
			}
		}
	})
}

// These are the totals of TestThreeBanksInClosedForm. A limit of 5.5 on B2 → B1, which is
// 6 − t, cuts the line at t = 0.5, and leaves only the end at which B1 → B0 vanishes.
func TestALimitCutsOffAnEnd(t *testing.T) {
	totals := hide(mat.NewDense(3, 3, []float64{0, 1, 2.5, 1, 0, 1.7, 3.1, 5, 0}))
	must(totals, totals.Limit(t.Context(), []float64{9, 9, 5.5}, 1))
	chances, means := posterior(totals, Prior{Probability: 0.5, Mean: 3}, 6000)
	within(t, "chance of B0 → B1", chances.At(0, 1), 1, 0)
	within(t, "chance of B1 → B0", chances.At(1, 0), 1.5/4.5, 0.03)
	within(t, "mean of B0 → B1", means.At(0, 1), (1.5*1.25+3*2)/4.5, 0.03)
}

func TestMaxEntropyWithinALimit(t *testing.T) {
	totals := given([]float64{6, 6, 0, 0}, []float64{0, 0, 9, 3})
	must(totals, totals.Limit(t.Context(), []float64{4, 9, 1, 1}, 1))
	x := matrixOf(must(totals.MaxEntropy(t.Context())))
	if want := mat.NewDense(2, 2, []float64{4, 2, 5, 1}); !mat.EqualApprox(x.Slice(0, 2, 2, 4), want, 1e-9) {
		t.Errorf("got\n%v", mat.Formatted(x))
	}
}

func TestALimitThatTheTotalsForbid(t *testing.T) {
	sixes := slices.Repeat([]float64{6}, 4)
	for _, c := range []struct {
		capital, share float64
		want           []string
	}{
		{5, 0.25, []string{`"B0" must lend 6, and could then lend only 3.75`, "MaxExposure(0.4)"}},
		{1, 0.25, []string{"not even a limit of 100%"}},
		{-1, 0.25, []string{"could then lend only 0;"}},
		{5, 25, []string{"such as 0.25"}}, {5, 0, []string{"above 0"}}, {5, math.NaN(), []string{"above 0"}},
	} {
		got := fmt.Sprint(given(sixes, sixes).Limit(t.Context(), []float64{c.capital, 99, 99, 99}, c.share))
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%+v: %s", c, got)
			}
		}
	}
}
