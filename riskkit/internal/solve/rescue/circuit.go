package rescue

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A circuit is some banks that pass on all that they gain or lose. It solves x = b + shares·x among them.
//
// Most of a bank's debt is owed outside the network, so a unit that goes round soon leaks away, and a
// few sweeps over the loans find x to the last digit. That is far less work than a factorisation, which is
// kept for networks that are dense, or that hardly leak.
type circuit struct {
	members            []int
	lenders, borrowers network.Links // the shares among the members, by borrower and by lender
	x, b               []float64
	factors            *mat.LU // nil while sweeps do well
}

const (
	usualSweeps  = 15   // about as many as it takes to converge, for estimates of work
	mostFactored = 5000 // members, whose matrix and its factors take 400 MB
)

// newCircuit makes the circuit of the banks that are marked as in it.
func newCircuit(shares *network.Links, in []bool) *circuit {
	c, places := &circuit{}, make([]int32, len(in))
	for bank, member := range in {
		if member {
			places[bank], c.members = int32(len(c.members)), append(c.members, bank)
		}
	}
	c.lenders.Offsets = make([]int32, 1, len(c.members)+1)
	for _, borrower := range c.members {
		for at := shares.Offsets[borrower]; at < shares.Offsets[borrower+1]; at++ {
			if lender := shares.Creditors[at]; in[lender] {
				c.lenders.Creditors = append(c.lenders.Creditors, places[lender])
				c.lenders.Amounts = append(c.lenders.Amounts, shares.Amounts[at])
			}
		}
		c.lenders.Offsets = append(c.lenders.Offsets, int32(len(c.lenders.Creditors)))
	}
	c.borrowers = c.lenders.Transposed()
	if c.borrowers.Amounts == nil { // links leave out amounts that are all 1, but the sweeps need them
		c.borrowers.Amounts = c.lenders.Amounts
	}
	c.x, c.b = make([]float64, len(c.members)), make([]float64, len(c.members))
	return c
}

// solve replaces the members' entries of b, which goes by bank, with x.
func (c *circuit) solve(ctx context.Context, b []float64) error { return c.solveEither(ctx, b, false) }

// solveTransposed is solve for prices, which go from lender to borrower.
func (c *circuit) solveTransposed(ctx context.Context, b []float64) error {
	return c.solveEither(ctx, b, true)
}

func (c *circuit) solveEither(ctx context.Context, b []float64, transposed bool) error {
	for i, bank := range c.members {
		c.b[i] = b[bank]
	}
	rows, n := &c.borrowers, len(c.members)
	if transposed {
		rows = &c.lenders
	}
	if c.factors == nil && !c.sweep(ctx, rows) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if n > mostFactored {
			return fmt.Errorf("%d defaulting banks owe so nearly everything to each other that the effect of a "+
				"bail-out cannot be computed", n)
		}
		const entryBytes = 16 // in the matrix and in its factors
		what := "solving for " + words.Count(n, "bank") + " in default"
		if err := (memory.Need{What: what, Shared: entryBytes * float64(n) * float64(n)}).Check(); err != nil {
			return err
		}
		c.factor()
	}
	if c.factors != nil {
		if err := c.factors.SolveVecTo(mat.NewVecDense(n, c.x), transposed, mat.NewVecDense(n, c.b)); err != nil {
			return fmt.Errorf("the defaulting banks owe so nearly everything to each other that the effect of a "+
				"bail-out cannot be computed: %w", err)
		}
	}
	for i, bank := range c.members {
		b[bank] = c.x[i]
	}
	return nil
}

// sweep is the Gauss–Seidel method. It gives up once solving by factors would have been quicker.
func (c *circuit) sweep(ctx context.Context, rows *network.Links) (converged bool) {
	const negligible, patience = 1e-15, 100_000
	n, sweeps := len(c.x), patience
	if n <= mostFactored {
		const worthPerEntry = 4 // solving by factors is worth so many visits to a loan, for each of their n² entries
		sweeps = 2*usualSweeps + worthPerEntry*n*n/(1+len(rows.Creditors))
	}
	copy(c.x, c.b)
	for ; sweeps > 0 && ctx.Err() == nil; sweeps-- {
		moved, size := 0.0, 0.0
		for i, b := range c.b {
			x := b + weighed(rows, i, c.x)
			moved, size, c.x[i] = moved+math.Abs(x-c.x[i]), size+math.Abs(x), x
		}
		if moved <= negligible*size {
			return true
		}
	}
	return false
}

func (c *circuit) factor() {
	a := mat.NewDense(len(c.x), len(c.x), nil)
	for loan := range c.lenders.All() {
		a.Set(int(loan.Lender), int(loan.Borrower), -loan.Amount)
	}
	for i := range c.x {
		a.Set(i, i, 1)
	}
	c.factors = &mat.LU{}
	c.factors.Factorize(a)
}
