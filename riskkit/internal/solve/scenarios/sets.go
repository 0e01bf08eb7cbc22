// Package scenarios clears a banking system under many shocks to all its banks
// at once, and sums up the failures and losses with their sampling errors.
package scenarios

import "example.com/systemicrisk/riskkit/internal/solve/contagion"

// A Set is a number of equally likely scenarios. Any of them can be had again,
// so none needs to be stored.
type Set interface {
	Len() int
	// Dealer returns a function, for one goroutine, that writes a scenario's
	// hits over zeros. A gain is a negative loss.
	Dealer() func(scenario int, hits []contagion.Hit) error
}

// A Loss is what one bank loses of its external assets.
type Loss struct {
	Bank   int32
	Amount float64
}

// Listed scenarios are a user's own. A bank that one leaves out loses nothing.
type Listed [][]Loss

// Len returns the number of scenarios.
func (l Listed) Len() int { return len(l) }

// Dealer implements [Set].
func (l Listed) Dealer() func(int, []contagion.Hit) error {
	return func(scenario int, hits []contagion.Hit) error {
		for _, loss := range l[scenario] {
			hits[loss.Bank].Loss = loss.Amount
		}
		return nil
	}
}

// strided is one in every pilotStride scenarios of a set.
type strided struct{ whole Set }

func (s strided) Len() int { return s.whole.Len() / pilotStride }

func (s strided) Dealer() func(int, []contagion.Hit) error {
	deal := s.whole.Dealer()
	return func(i int, hits []contagion.Hit) error { return deal(i*pilotStride, hits) }
}

// A subset is some scenarios of a set, numbered afresh.
type subset struct {
	whole  Set
	chosen []int32
}

func choose(whole Set, wanted func(scenario int) bool) subset {
	count := 0
	for scenario := range whole.Len() {
		if wanted(scenario) {
			count++
		}
	}
	s := subset{whole, make([]int32, 0, count)} // counted first, since growing it would need twice the memory
	for scenario := range whole.Len() {
		if wanted(scenario) {
			s.chosen = append(s.chosen, int32(scenario))
		}
	}
	return s
}

func (s subset) Len() int { return len(s.chosen) }

func (s subset) Dealer() func(int, []contagion.Hit) error {
	deal := s.whole.Dealer()
	return func(i int, hits []contagion.Hit) error { return deal(int(s.chosen[i]), hits) }
}
