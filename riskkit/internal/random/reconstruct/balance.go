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
// product of a factor for the lender and one for the borrower. The pair's loan is
// that amount, or its limit if that is less.
type balancer struct {
	*space
	amounts []float64
	sums    []float64 // of each node's loans
}

// balance finds the amounts of that form that meet the totals. It scales rows
// and columns in turn, and where that crawls, takes Newton's steps as well.
func (s *space) balance(ctx context.Context) ([]float64, error) {
	const plainRounds, mostRounds = 200, 400
	b := balancer{s, make([]float64, s.n*s.n), make([]float64, 2*s.n)}
	for u, v := range s.openPairs() {
		b.amounts[index(s.n, u, v)] = s.rest[u] * s.rest[v]
	}
	b.multiply(func(_, _ int32) float64 { return 1 })
	least := math.Inf(1)
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		if round >= plainRounds {
			b.newton()
		}
		borrowers := b.factors(s.n)
		b.multiply(func(_, v int32) float64 { return borrowers[v-s.n] })
		lenders := b.factors(0)
		b.multiply(func(u, _ int32) float64 { return lenders[u] })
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
	return nil, errors.New("maximum entropy did not converge, because the known loans or the limit on exposures leave " +
		"almost no way to meet the totals")
}

// factors returns, for each node of the side that starts at first, what its amounts
// must be multiplied by to meet its total. Each pass holds at their limits the loans
// that the last factor took there, and scales the others to make up the rest.
func (b *balancer) factors(first int32) []float64 {
	factors := make([]float64, b.n)
	for i := range factors {
		node, factor := first+int32(i), 0.0
		for {
			held, free := 0.0, 0.0
			for other := b.across(node); other < b.across(node)+b.n; other++ {
				if amount := b.amounts[index(b.n, node, other)]; amount*factor > b.limit(node, other) {
					held += b.limit(node, other)
				} else {
					free += amount
				}
			}
			next := (b.rest[node] - held) / free
			if free == 0 || next <= factor {
				break
			}
			if factor = next; b.limits == nil {
				break
			}
		}
		factors[i] = factor
	}
	return factors
}

func (b *balancer) multiply(factor func(u, v int32) float64) {
	sums := make([]float64, len(b.sums))
	for u, v := range b.openPairs() {
		amount := &b.amounts[index(b.n, u, v)]
		*amount *= factor(u, v)
		sums[u] += min(*amount, b.limit(u, v))
		sums[v] += min(*amount, b.limit(u, v))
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
	free := make([]float64, nodes) // a loan at its limit does not answer to the factors
	for u, v := range b.openPairs() {
		if amount := b.amounts[index(b.n, u, v)]; amount <= b.limit(u, v) {
			free[u], free[v] = free[u]+amount, free[v]+amount
		}
	}
	for node, sum := range b.sums {
		if hessian.SetSym(node, node, 1+ridge); free[node] > 0 {
			scales[node] = 1 / math.Sqrt(free[node])
			step.SetVec(node, (b.rest[node]-sum)*scales[node])
		}
	}
	for u, v := range b.openPairs() {
		if amount := b.amounts[index(b.n, u, v)]; amount <= b.limit(u, v) {
			hessian.SetSym(int(u), int(v), amount*scales[u]*scales[v])
		}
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
