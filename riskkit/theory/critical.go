// Package theory predicts failures without drawing any network: critical
// degrees, the paper's mean field, and a branching theory that goes beyond it.
//
// All of it assumes reciprocal loans, balance sheets from the ratios, and one
// shocked bank. Loans are of 1, except in the mean field after
// [Law.WithLoanExponent]. Package riskkit returns the same results as dataframes.
//
// # Symbols
//
//	k, l    degrees: how many counterparties a bank has
//	z       the mean degree
//	p(k)    the share of banks that have degree k
//	p(l|k)  the chance that a neighbour of a bank of degree k has degree l
//	r       what a loan of 1 must repay
//	a       the cushion, which is the loss per link that a bank can take: [model.Params.Cushion]
//	h       the hole, which is what the shocked bank lacks per link: [model.Params.Hole]
//	k*      the critical degree: a neighbour of the shocked bank fails if its degree is at most this
//	q(k)    the chance that a neighbour of a shocked bank of degree k fails
//	F       the number of failures, apart from the shocked bank; P(F) is its distribution and ⟨F⟩ its mean
//	m       in a Barabási–Albert network, the links that each bank makes when it arrives
package theory

import (
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/model"
)

// maxOrder is the furthest shell of a Cayley tree for which a critical degree may be asked.
const maxOrder = 1000

// CriticalDegree returns k*, the largest degree of an infinite Cayley tree on
// which the banks at distance order from the shock fail. It need not be whole.
// With a = [model.Params.Cushion] and h = [model.Params.Hole], the first is
// min(r, h)/a. It is 0 if the shocked bank can pay in full, and +Inf if banks
// fail without any shock.
func CriticalDegree(p model.Params, order int) (float64, error) {
	if err := p.Validate(); err != nil {
		return 0, err
	}
	if order < 1 || order > maxOrder {
		return 0, fmt.Errorf("order %d: it must be from 1 to %d", order, maxOrder)
	}
	a := p.Cushion()
	if tiedCushion(p) <= 0 {
		return math.Inf(1), nil
	}
	first := firstLoss(p) / a
	if order == 1 {
		return first, nil
	}
	low, high := 0.0, max(first, 1)
	for mid := high / 2; low < mid && mid < high; mid = (low + high) / 2 {
		if shellFails(p, a, mid, order) {
			low = mid
		} else {
			high = mid
		}
	}
	return low, nil
}

// firstLoss is what the shocked bank fails to pay each creditor before any
// loss comes back to it.
func firstLoss(p model.Params) float64 { return max(0, min(p.InterbankRate, p.Hole())) }

// tiedCushion is the loss per link at which a bank fails: the cushion, less the
// same allowance for ties that the solver makes.
func tiedCushion(p model.Params) float64 {
	return p.Cushion() - model.Tolerance*max(1/(1-p.Liquidity), p.InterbankRate)
}

// shellFails reports whether, on a Cayley tree of degree k, the banks at some distance from the shock fail.
//
// It supposes that they just do, and works inwards. The unpaid amount must then drop by δ = k·a + (k − 1)·δ′ across
// each link, where δ′ is the drop across the next link outwards. The shocked bank can supply those drops if they add
// up to at most r, and the one nearest to it is at most h.
func shellFails(p model.Params, a, k float64, order int) bool {
	drop, total := 0.0, 0.0
	for range order {
		drop = k*a + (k-1)*drop
		total += drop
	}
	return total <= p.InterbankRate && drop <= p.Hole()
}

// lastFailingDegree is ⌊k*⌋, with ties failing.
func lastFailingDegree(p model.Params) (int, error) {
	if err := p.Validate(); err != nil {
		return 0, err
	}
	a := tiedCushion(p)
	if a <= 0 {
		return 0, fmt.Errorf("%w: at R = %v and Λ = %v banks have no cushion, so all of them fail without a shock",
			ErrIntractable, p.ExternalRate, p.Leverage)
	}
	return int(min(firstLoss(p)/a, math.MaxInt32)), nil
}

// CayleyFailures returns the number of failures on the infinite Cayley tree of
// a degree. A finite tree agrees only if its leaves lie beyond the last shell
// that takes a loss.
func CayleyFailures(p model.Params, degree int) (int, error) {
	if _, err := lastFailingDegree(p); err != nil {
		return 0, err
	}
	if degree < 0 {
		return 0, fmt.Errorf("degree k = %d: it cannot be negative", degree)
	}
	a, k := tiedCushion(p), float64(degree)
	failures, drop, total := 0.0, 0.0, 0.0
	// The drops of shellFails, read from the outside in, serve every order in turn.
	for shell := k; shell > 0; shell *= k - 1 {
		drop = k*a + (k-1)*drop
		if total += drop; total > p.InterbankRate || drop > p.Hole() {
			break
		}
		failures += shell
	}
	return int(failures), nil
}
