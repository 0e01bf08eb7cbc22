package reconstruct

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// balanceBytes is the memory that balance may take for each pair of banks.
const balanceBytes = 8 + 2*4*8

// A balancer holds an amount for each pair: 0, or if the pair is open, the
// product of a factor for the lender and one for the borrower.
type balancer struct {
	*space
	amounts []float64
	sums    []float64 // of each node
}

// balance finds the amounts of that form that meet the totals. It scales rows
// and columns in turn, and where that crawls, takes Newton's steps as well.
func (s *space) balance(ctx context.Context) ([]float64, error) {
	const plainRounds, mostRounds = 200, 400
	b := balancer{s, make([]float64, len(s.open)), make([]float64, 2*s.n)}
	for u, v := range s.openPairs() {
		b.amounts[index(s.n, u, v)] = s.rest[u] * s.rest[v]
	}
	b.multiply(func(_, _ int32) float64 { return 1 })
	least := math.Inf(1)
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		if round >= plainRounds {
			b.newton()
		}
		b.multiply(func(_, v int32) float64 { return s.rest[v] / b.sums[v] })
		b.multiply(func(u, _ int32) float64 { return s.rest[u] / b.sums[u] })
		// Totals that agree only to their last digits stop the error from falling to nothing.
		off := b.worstError()
		if off <= dust || round > plainRounds && off <= agreement && off > 0.9*least {
			return b.amounts, nil
		}
		least = min(least, off)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, errors.New("maximum entropy did not converge, because the known loans leave almost no way to meet the totals")
}

func (b *balancer) multiply(factor func(u, v int32) float64) {
	sums := make([]float64, len(b.sums))
	for u, v := range b.openPairs() {
		amount := &b.amounts[index(b.n, u, v)]
		*amount *= factor(u, v)
		sums[u] += *amount
		sums[v] += *amount
	}
	b.sums = sums
}

func (b *balancer) worstError() (off float64) {
	for node, sum := range b.sums {
		if sum > 0 {
			off = max(off, math.Abs(sum-b.rest[node])/b.whole[node])
		}
	}
	return off
}

// newton steps in the logarithms of the factors, by at most 1 for any pair. The
// Hessian is scaled to a unit diagonal. It is singular, since the lenders'
// factors can rise as the borrowers' fall, so it gets a slight ridge.
func (b *balancer) newton() {
	const ridge = 1e-12
	nodes := len(b.sums)
	hessian, step, scales := mat.NewSymDense(nodes, nil), mat.NewVecDense(nodes, nil), make([]float64, nodes)
	for node, sum := range b.sums {
		if hessian.SetSym(node, node, 1+ridge); sum > 0 {
			scales[node] = 1 / math.Sqrt(sum)
			step.SetVec(node, (b.rest[node]-sum)*scales[node])
		}
	}
	for u, v := range b.openPairs() {
		hessian.SetSym(int(u), int(v), b.amounts[index(b.n, u, v)]*scales[u]*scales[v])
	}
	var factored mat.Cholesky
	if !factored.Factorize(hessian) || factored.SolveVecTo(step, step) != nil {
		return // the caller's check of the totals decides
	}
	change := func(u, v int32) float64 { return step.AtVec(int(u))*scales[u] + step.AtVec(int(v))*scales[v] }
	longest := 1.0
	for u, v := range b.openPairs() {
		longest = max(longest, math.Abs(change(u, v)))
	}
	b.multiply(func(u, v int32) float64 { return math.Exp(change(u, v) / longest) })
}
