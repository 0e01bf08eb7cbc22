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

// An exposure is how one bank's external assets move.
type exposure struct {
	name               generate.Stream // made from the bank's name, and added to a trial's stream to give its own
	assets             float64
	drift, common, own float64 // the exponent is drift + common·M + own·ε
}

// NewCorrelated prepares the draws for a system.
func NewCorrelated(s *contagion.System, correlation float64, trials int, seed uint64) (*Correlated, error) {
	switch {
	case !(correlation >= 0 && correlation <= 1):
		return nil, fmt.Errorf("correlation = %v: it must be from 0 to 1", correlation)
	case trials < 1 || trials > MaxTrials:
		return nil, fmt.Errorf("trials = %d: it must be from 1 to %s", trials, words.Number(MaxTrials))
	case s.Model.NeedsVolatility():
		return nil, fmt.Errorf("the %s model already averages over the moves of external assets, "+
			"so drawing them would count their volatility twice: "+
			"choose a model that clears, such as eisenberg-noe, or give scenarios of your own", s.Model.Name)
	}
	c := &Correlated{banks: make([]exposure, s.Net.Size()), trials: trials, seed: seed}
	for bank, name := range s.Net.Names {
		sheet := s.Sheet(int32(bank))
		sigma := sheet.Volatility
		if math.IsNaN(sigma) {
			return nil, fmt.Errorf("random scenarios need each bank's volatility, and %s has none: "+
				"add a volatility column to the balance sheets, "+
				"or set one for all with --volatility (the Volatility option in Go)", words.Quote(name))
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

// draw writes each bank's exponent for the trial that has a stream.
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

// revalue turns the exponents into losses.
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
