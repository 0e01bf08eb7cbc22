package riskkit_test

import (
	"context"
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func ExampleGrid() {
	fmt.Println(riskkit.Grid(riskkit.Paper(), func(at riskkit.Point) (*frame.Frame, error) {
		return frame.Record("cushion", at.Value("degree")*at.Params.Cushion()), nil
	}, riskkit.Vary("leverage", 0, 0.03), riskkit.Vary("degree", 1, 10)))
	// Output:
	// leverage  degree  cushion
	//        0       1     0.04
	//        0      10      0.4
	//     0.03       1   0.0988
	//     0.03      10    0.988
}

func ExampleFromLinks() {
	chain := must(riskkit.FromLinks([][2]string{{"Alder", "Birch"}, {"Birch", "Cedar"}}))
	cleared := must(riskkit.Clear(context.Background(), riskkit.Paper(), chain, riskkit.Fail("Alder")))
	fmt.Println(riskkit.Outcome(cleared))
	// Output:
	// failures  defaults  losses
	//        2         2   3.052
}

func ExampleFromLoans() {
	net := must(riskkit.FromLoans([]riskkit.Loan{{Lender: "NA", Borrower: "007", Amount: 3}, {Lender: "007", Borrower: "Oak", Amount: 5}}))
	fmt.Println(net.Banks(), net.LoanList())
	fmt.Println(mat.Formatted(net.Matrix()))
	// Output:
	// [007 NA Oak] [{007 Oak 5} {NA 007 3}]
	// ⎡0  0  5⎤
	// ⎢3  0  0⎥
	// ⎣0  0  0⎦
}

func ExampleEnsemble_String() {
	fmt.Println(riskkit.ErdosRenyi(5000, 2.5).Directed())
	fmt.Println(riskkit.CayleyTree(53, 4).WithLoanExponent(0.5))
	// Output:
	// Erdős–Rényi (directed), N = 5,000, z = 2.5
	// Cayley tree, N = 53, k = 4, θ = 0.5
}

func TestGridRefuses(t *testing.T) {
	reading := func(axes ...string) func(riskkit.Point) (*frame.Frame, error) {
		return func(at riskkit.Point) (*frame.Frame, error) {
			for _, axis := range axes {
				at.Value(axis)
			}
			return riskkit.CriticalDegrees(at.Params, 1)
		}
	}
	p, degree := riskkit.Paper(), riskkit.Vary("degree", 2)
	wantError(t, riskkit.Grid(p, reading(), riskkit.Vary("levrage", 0.1)).Err(), `cannot vary "levrage"`)
	wantError(t, riskkit.Grid(p, reading("degre"), degree).Err(), `no axis "degre"`)
	wantError(t, riskkit.Grid(p, reading("degree"), degree, riskkit.Vary("leverage", 0.1, 3)).Err(), "degree = 2", "leverage = 3", "below 1")
	wantError(t, riskkit.Grid(p, reading("degree"), degree, degree).Err(), "two columns")
	wantError(t, riskkit.Grid(p, reading(), riskkit.Vary("leverage")).Err(), "0 points")
	wantError(t, riskkit.Grid(p, reading()).Err(), "no axis")
}

func TestOutcomeCountsAsStressDoes(t *testing.T) {
	net := must(riskkit.Generate(riskkit.BarabasiAlbert(40, 4)))
	for _, bank := range rows(must(riskkit.Stress(t.Context(), riskkit.Paper(), net))) {
		outcome := riskkit.Outcome(must(riskkit.Clear(t.Context(), riskkit.Paper(), net, riskkit.Fail(bank.Text("bank")))))
		within(t, "failures", scalar(outcome, "failures"), bank.Float("failures"), 0)
		within(t, "losses", scalar(outcome, "losses"), bank.Float("losses"), 1e-9)
	}
	wantError(t, riskkit.Outcome(net.Loans()).Err(), `no column "shocked"`)
}

func TestFromLoansRefuses(t *testing.T) {
	wantError(t, errorOf(riskkit.FromLoans(nil)), "the loans")
	wantError(t, errorOf(riskkit.FromLoans([]riskkit.Loan{{Lender: "A", Borrower: "B", Amount: -1}})), "-1")
}
