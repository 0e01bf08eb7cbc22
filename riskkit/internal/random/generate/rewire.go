package generate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// RewireTolerance is how near Rewire comes to its target.
const RewireTolerance = 0.005

// Rewire swaps the ends of random pairs of links, which keeps every degree
// (Maslov and Sneppen 2002, Science 296), and accepts the swaps that bring the
// assortativity nearer to the target.
func Rewire(ctx context.Context, net *network.Network, target float64, seed uint64) (*network.Network, error) {
	if !(math.Abs(target) <= 1) {
		return nil, fmt.Errorf("assortativity %v: it must be from -1 to 1", target)
	}
	if !net.ReciprocalUnit() {
		return nil, errors.New("only a network of reciprocal unit loans can be rewired, since swaps would change other balance sheets")
	}
	const perBank, perLoan = 40, 36 // the pairs, a set of them, and the new network
	need := memory.Need{What: "rewiring " + words.Count(len(net.Creditors), "loan"), Shared: perBank*float64(net.Size()) + perLoan*float64(len(net.Creditors))}
	if err := need.Check(); err != nil {
		return nil, err
	}
	pairs := net.Pairs()
	degrees := network.Degrees(net.Size(), pairs)
	mixing := network.NewMixing(pairs, degrees)
	if math.IsNaN(mixing.Assortativity()) {
		return nil, errors.New("the network has no assortativity to change: all linked banks have the same degree")
	}
	linked := make(map[[2]int32]bool, len(pairs))
	for _, pair := range pairs {
		linked[ordered(pair[0], pair[1])] = true
	}
	miss := func(m network.Mixing) float64 { return math.Abs(m.Assortativity() - target) }
	random := NewRand(seed)
	for try := 0; try < 100_000+100*len(pairs) && miss(mixing) > RewireTolerance/10; try++ {
		if try%4096 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		i, j, side := random.IntN(len(pairs)), random.IntN(len(pairs)), random.IntN(2)
		a, b, c, d := pairs[i][0], pairs[i][1], pairs[j][side], pairs[j][1-side]
		swapped := mixing
		swapped.Product += float64((degrees[a] - degrees[c]) * (degrees[d] - degrees[b]))
		if miss(swapped) >= miss(mixing) || a == d || b == c || linked[ordered(a, d)] || linked[ordered(c, b)] {
			continue
		}
		delete(linked, ordered(a, b))
		delete(linked, ordered(c, d))
		linked[ordered(a, d)], linked[ordered(c, b)] = true, true
		pairs[i], pairs[j], mixing = [2]int32{a, d}, [2]int32{c, b}, swapped
	}
	if miss(mixing) > RewireTolerance {
		return nil, fmt.Errorf("assortativity %v is out of reach for these degrees: rewiring got to %.3f", target, mixing.Assortativity())
	}
	out, _ := network.Build(net.Names, func(yield func(network.Loan) bool) {
		for _, p := range pairs {
			if !yield(network.Loan{Lender: p[0], Borrower: p[1], Amount: 1}) || !yield(network.Loan{Lender: p[1], Borrower: p[0], Amount: 1}) {
				return
			}
		}
	})
	return out, nil
}

func ordered(a, b int32) [2]int32 { return [2]int32{min(a, b), max(a, b)} }
