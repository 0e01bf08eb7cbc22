// Package scenarios clears a banking system under many shocks to all its banks
// at once, and sums up the failures and losses with their sampling errors.
package scenarios

import (
	"fmt"
	"hash/fnv"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Set is a number of equally likely scenarios. Any of them can be had again,
// so none needs to be stored.
type Set interface {
	Len() int
	// Dealer returns a function, for one goroutine, that writes a scenario's
	// hits over zeros. A gain is a negative loss.
	Dealer() func(scenario int, hits []contagion.Hit) error
}

// MaxTrials keeps the one number that is stored for each trial within 8 GB.
const MaxTrials = 1_000_000_000

// Correlated scenarios turn a bank's external assets e into
//
//	e·exp(σ·Z − σ²/2),  Z = √ρ·M + √(1 − ρ)·ε
//
// where M is common to all banks and ε its own, both standard normal (after
// Elsinger, Lehar and Summer 2006). A bank's ε depends only on the seed, the
// trial and its name, so it is the same whatever the other banks and their order.
type Correlated struct {
	banks  []exposure
	trials int
	seed   uint64
}

type exposure struct {
	name               generate.Stream // where its own draws start, from those of the trial
	assets             float64
	drift, common, own float64 // the terms of the exponent
}

// NewCorrelated prepares the draws for a system.
func NewCorrelated(s *contagion.System, correlation float64, trials int, seed uint64) (*Correlated, error) {
	switch {
	case !(correlation >= 0 && correlation <= 1):
		return nil, fmt.Errorf("correlation = %v: it must be from 0 to 1", correlation)
	case trials < 1 || trials > MaxTrials:
		return nil, fmt.Errorf("trials = %d: it must be from 1 to %s", trials, words.Number(MaxTrials))
	case s.Model.NeedsVolatility():
		return nil, fmt.Errorf("the %s model already averages over the moves of external assets, so drawing them would count their volatility twice: choose a model that clears, such as eisenberg-noe, or give scenarios of your own", s.Model.Name)
	}
	c := &Correlated{banks: make([]exposure, s.Net.Size()), trials: trials, seed: seed}
	for bank, name := range s.Net.Names {
		sheet := s.Sheet(int32(bank))
		sigma := sheet.Volatility
		if math.IsNaN(sigma) {
			return nil, fmt.Errorf("random scenarios need each bank's volatility, and %s has none: add a volatility column to the balance sheets, or set one for all with --volatility (the Volatility option in Go)", words.Quote(name))
		}
		assets, _ := sheet.External()
		hash := fnv.New64a()
		hash.Write([]byte(network.Key(name)))
		c.banks[bank] = exposure{
			name: generate.NewStream(hash.Sum64(), 0), assets: assets,
			drift: -sigma * sigma / 2, common: sigma * math.Sqrt(correlation), own: sigma * math.Sqrt(1-correlation),
		}
	}
	return c, nil
}

// Len returns the number of trials.
func (c *Correlated) Len() int { return c.trials }

// Dealer implements [Set].
func (c *Correlated) Dealer() func(int, []contagion.Hit) error {
	normal, powers, exponents := sharedZiggurat(), sharedPowers(), make([]float64, len(c.banks))
	return func(trial int, hits []contagion.Hit) error {
		c.draw(normal, generate.NewStream(c.seed, trial), exponents)
		c.revalue(powers, exponents, hits)
		return nil
	}
}

func (c *Correlated) draw(normal *ziggurat, start generate.Stream, exponents []float64) {
	market, banks := normal.draw(start), c.banks[:len(exponents)]
	for i := range banks {
		b := &banks[i]
		_, bits := (start + b.name).Next()
		own, ok := normal.try(bits)
		if !ok {
			own = normal.draw(start + b.name)
		}
		exponents[i] = b.drift + b.common*market + b.own*own
	}
}

func (c *Correlated) revalue(powers *powers, exponents []float64, hits []contagion.Hit) {
	banks, hits := c.banks[:len(exponents)], hits[:len(exponents)]
	for i, x := range exponents {
		if x*x < usualExponent*usualExponent {
			hits[i].Loss = banks[i].assets * (1 - powers.exp(x))
		} else {
			hits[i].Loss = -banks[i].assets * math.Expm1(x)
		}
	}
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
