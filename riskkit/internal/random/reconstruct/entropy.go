package reconstruct

import (
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// MaxEntropy spreads each bank's loans as evenly as the totals allow (Upper and
// Worms 2004, European Economic Review 48).
//
// The result is the limit of scaling rows and columns in turn, but that crawls
// when one bank dominates, so it is found directly. Give each bank a phantom
// loan d to itself. Then loan (i, j) is (lᵢ + dᵢ)(bⱼ + dⱼ)/S with S = 1 + Σd,
// and each d solves the quadratic d·S = (l + d)(b + d). Only the largest bank
// can need the larger root, so bisecting on its d covers both.
func (t *Totals) MaxEntropy(ctx context.Context) (*network.Network, error) {
	const method = "maximum entropy"
	if t.constrained() {
		return t.maxEntropyAroundKnown(ctx, method)
	}
	if err := t.checkSize(method, 5000, 2*loanBytes); err != nil { // a network, and a copy by lender to list it
		return nil, err
	}
	hub, largest := 0, 0.0
	for i, l := range t.lent {
		if size := math.Sqrt(l) + math.Sqrt(t.borrowed[i]); l*t.borrowed[i] > 0 && size > largest {
			hub, largest = i, size
		}
	}
	phantoms, sum := make([]float64, len(t.lent)), 1.0
	if largest > 0 {
		rest := 1 - t.lent[hub] - t.borrowed[hub]
		if rest <= dust {
			return t.network(method, slices.Values(star(hub, t.lent, t.borrowed))), nil
		}
		sum = t.solvePhantoms(hub, rest, phantoms)
	}
	return t.network(method, func(yield func(network.Loan) bool) {
		for j, b := range t.borrowed {
			for i, l := range t.lent {
				if i != j && !yield(loan(i, j, (l+phantoms[i])*(b+phantoms[j])/sum)) {
					return
				}
			}
		}
	}), nil
}

// solvePhantoms fills in the phantom loans and returns S.
func (t *Totals) solvePhantoms(hub int, rest float64, phantoms []float64) (sum float64) {
	l, b := t.lent[hub], t.borrowed[hub]
	low, high := l*b/float64(4+len(phantoms)), 2/rest
	for range 100 { // halves the logarithm, so far more than float64 needs
		d := math.Sqrt(low) * math.Sqrt(high)
		sum = l*b/d + l + b + d
		excess := l*b/d - rest // S − 1 − Σd
		for i := range phantoms {
			if product := t.lent[i] * t.borrowed[i]; i != hub && product > 0 {
				gap := sum - t.lent[i] - t.borrowed[i]
				phantoms[i] = 2 * product / (gap + math.Sqrt(max(0, gap*gap-4*product)))
				excess -= phantoms[i]
			}
		}
		if phantoms[hub] = d; excess > 0 {
			low = d
		} else {
			high = d
		}
	}
	return sum
}
