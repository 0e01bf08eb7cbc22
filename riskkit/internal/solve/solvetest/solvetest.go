// Package solvetest holds what the solvers' tests share: random problems, and a
// plain solver with nothing clever in it, to which the tuned ones are held.
package solvetest

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Build makes a network of banks named B0, B1 and so on.
func Build(banks int, loans ...network.Loan) *network.Network {
	names := make([]string, banks)
	for bank := range names {
		names[bank] = "B" + strconv.Itoa(bank)
	}
	net, _ := network.Build(names, slices.Values(loans))
	return net
}

// Network draws lognormal loans, each of which exists with the given probability.
func Network(random *rand.Rand, banks int, density float64) *network.Network {
	var loans []network.Loan
	for borrower := range int32(banks) {
		size := math.Exp(random.NormFloat64())
		for lender := range int32(banks) {
			if lender != borrower && random.Float64() < density {
				loans = append(loans, network.Loan{Lender: lender, Borrower: borrower, Amount: size * math.Exp(random.NormFloat64())})
			}
		}
	}
	return Build(banks, loans...)
}

// Terms draws each bank's terms, for a cap of 1: some jump, some rise steadily,
// some do both, and a few start in default. Most banks can lose up to the given share of their loans.
func Terms(random *rand.Rand, net *network.Network, cushion float64) []clearing.Terms {
	terms := make([]clearing.Terms, net.Size())
	for bank, lent := range net.Lent {
		t := &terms[bank]
		t.Start = (lent + 0.1) * cushion * (random.Float64() - 0.03)
		t.Fail = t.Start + float64(random.IntN(2))*cushion*lent
		if random.IntN(4) > 0 {
			t.Slope = 1.8 * random.Float64() / (lent + 0.1)
		}
		t.Base = float64(random.IntN(2))*0.2*random.Float64() - t.Slope*t.Start
	}
	return terms
}

// Line returns the cuts that straight lines call for, up to 1.
func Line(terms []clearing.Terms) func(bank int, loss float64) float64 {
	return func(bank int, loss float64) float64 {
		if t := terms[bank]; loss >= t.Start {
			return min(1, t.Base+t.Slope*loss)
		}
		return 0
	}
}

// Solve repeats simultaneous rounds over the whole network, from no cuts, until
// nothing changes. With once, each bank sends only its first cut.
func Solve(links *network.Links, cut func(bank int, loss float64) float64, once bool) (sent, loss []float64) {
	sent, loss = make([]float64, links.Size()), make([]float64, links.Size())
	for moved := true; moved; {
		clear(loss)
		for borrower, unpaid := range sent {
			for at := links.Offsets[borrower]; unpaid > 0 && at < links.Offsets[borrower+1]; at++ {
				loss[links.Creditors[at]] += links.Amount(at) * unpaid
			}
		}
		moved = false
		for bank := range sent {
			if next := cut(bank, loss[bank]); next > sent[bank]+1e-15 && (!once || sent[bank] == 0) {
				sent[bank], moved = next, true
			}
		}
	}
	return sent, loss
}

// Near reports whether two numbers agree to 1e-12, or to that share of a larger one.
func Near(got, want float64) bool { return math.Abs(got-want) <= 1e-12*max(1, math.Abs(want)) }
