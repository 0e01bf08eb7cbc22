package reconstruct

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

const (
	// Chains is how many run side by side, each from its own start.
	Chains = 4
	// pilotDraws is the least number of draws on which a chain is judged.
	pilotDraws = 100
	// pilotLag is the longest lag that so few draws can measure. A lag, or autocorrelation time, is how many successive
	// draws are worth one independent draw.
	pilotLag = 8
	// mostRHat is the largest split R-hat of chains that agree. R-hat compares the spread of all the draws with that
	// within each half of each chain, and is 1 if the halves are alike.
	mostRHat = 1.1

	// samplerBytes is the most memory for each pair of banks: every chain has a ledger, and may build a network.
	samplerBytes = Chains * (ledgerBytes + loanBytes)

	bayesian = "Bayesian sampling"
)

// ErrDisagree is the cause when the chains do not settle on one distribution.
var ErrDisagree = errors.New("the chains disagree")

// A Sampler draws networks from the posterior, given the totals and known loans.
type Sampler struct {
	*space
	prior   Prior
	chains  []*chain
	watch   *watch
	workers int
	alive   func() // nil, or told of each draw of the burn-in

	separated bool // ties among the totals have split the banks into groups

	round                  round
	thinning, mostThinning int // rounds between draws
	burnIn                 uint64
	samples                int
	verdict                verdict // on the latest draws
}

// CheckSampling refuses too many banks, or too little memory for the chains and so many bytes of results.
func (t *Totals) CheckSampling(bytes float64) error {
	return t.checkSize(bayesian, mostBanks, spaceBytes+samplerBytes+bytes/float64(len(t.names)*len(t.names)))
}

// Bayesian starts the chains, and runs them until they have forgotten their starts. Nobody knows
// how long that will take, so meanwhile it only calls alive, if that is not nil, often and never twice at once.
func (t *Totals) Bayesian(ctx context.Context, prior Prior, random *rand.Rand, workers int, alive func()) (*Sampler, error) {
	if err := prior.validate(); err != nil {
		return nil, err
	}
	s, err := t.space(ctx, bayesian, samplerBytes)
	if err != nil {
		return nil, err
	}
	l, prior := s.fit(prior)
	sampler, err := s.newSampler(ctx, l, random, workers)
	if err != nil {
		return nil, err
	}
	sampler.prior, sampler.alive = prior, alive
	return sampler, sampler.settle(ctx)
}

func (s *space) newSampler(ctx context.Context, l law, random *rand.Rand, workers int) (*Sampler, error) {
	n := int(s.n)
	sampler := &Sampler{space: s, separated: s.separateTies(ctx), workers: workers}
	// The first thinning is usually enough for a pilot run. The most is over a hundred times what usual totals need.
	sampler.thinning, sampler.mostThinning = 1+n/12, 1<<12+n*n/16
	for range Chains {
		c, err := s.newChain(ctx, l, random)
		if err != nil {
			return nil, err
		}
		sampler.chains = append(sampler.chains, c)
	}
	sampler.watch, sampler.round = newWatch(sampler.chains[0], random), sampler.chains[0].plan()
	return sampler, nil
}

func (s *Sampler) eachChain(ctx context.Context, do func(ctx context.Context, chain int) error) error {
	return parallel.Job{Tasks: Chains, Workers: s.workers}.Run(ctx, func(int) (func(context.Context, int) error, error) { return do, nil })
}

// settle burns the chains in, and chooses the thinning. It makes pilot runs, each with twice the thinning of the last,
// until one shows chains that agree and mix. Every start is as sparse as can be, so half the chains first run under a
// denser prior. They then come at the answer from the other side, and agreement means more.
func (s *Sampler) settle(ctx context.Context) error {
	const (
		denser = 4  // times the odds of a loan
		warmUp = 30 // draws' worth of rounds before the first pilot run
	)
	err := s.eachChain(ctx, func(ctx context.Context, chain int) error {
		c := s.chains[chain]
		if chain%2 == 1 {
			scale := c.scale
			c.scale *= denser
			defer func() { c.scale = scale }()
		}
		return c.run(ctx, s.round, warmUp*s.thinning)
	})
	if err != nil {
		return err
	}
	s.round = s.chains[0].plan()
	var telling sync.Mutex
	tell := func(context.Context, int, int) error {
		if s.alive != nil {
			telling.Lock()
			defer telling.Unlock()
			s.alive()
		}
		return nil
	}
	for {
		if err := s.record(ctx, pilotDraws, tell); err != nil {
			return err
		}
		if s.verdict.lag <= pilotLag && s.verdict.rHat <= mostRHat {
			break
		}
		if err := s.thinMore(2); err != nil {
			return err
		}
	}
	const (
		wantedLag = 2 // of the slowest quantity; most others are then close to independent from one draw to the next
		cheap     = 3 // so few rounds cost little more than using the draw
	)
	s.thinning = max(cheap, int(math.Ceil(float64(s.thinning)*max(1, s.verdict.lag/wantedLag))))
	s.burnIn = s.chains[0].moves
	return nil
}

// thinMore multiplies the thinning, or gives up if it is at its most already.
func (s *Sampler) thinMore(factor int) error {
	if s.thinning >= s.mostThinning {
		return fmt.Errorf("%w about %s after %s moves each (R-hat %.3g), so there is no answer to trust; try a larger "+
			"--link-probability, and the default --mean-loan (the LinkProbability and MeanLoan options in Go)",
			ErrDisagree, s.watch.describe(s.verdict.slowest), words.Number(int(s.chains[0].moves)), s.verdict.rHat)
	}
	s.thinning *= factor
	return nil
}

// record has each chain make some draws, shows each to visit, and judges them.
func (s *Sampler) record(ctx context.Context, draws int, visit func(ctx context.Context, chain, draw int) error) error {
	traces := make([]*trace, Chains)
	err := s.eachChain(ctx, func(ctx context.Context, chain int) error {
		c, values := s.chains[chain], make([]float64, s.watch.size())
		traces[chain] = newTrace(len(values), draws)
		for draw := range draws {
			if err := c.run(ctx, s.round, s.thinning); err != nil {
				return err
			}
			s.watch.measure(c.x, values)
			traces[chain].add(values)
			if err := visit(ctx, chain, draw); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		s.verdict = judge(traces)
	}
	return err
}

// A Draw is one network from the posterior. It is valid only until the function that was given it returns.
type Draw struct {
	Sample, Chain int // numbered from 0
	chain         *chain
}

// Loans yields the loans, the known ones included.
func (d Draw) Loans() iter.Seq[network.Loan] { return d.chain.amounts(d.chain.loansIn(d.chain.x)) }

// Network builds the network.
func (d Draw) Network() *network.Network {
	net, _ := network.Build(d.chain.names, d.Loans())
	return net
}

// One returns a single network.
func (s *Sampler) One() *network.Network {
	return Draw{chain: s.chains[0]}.Network().WithNotes(s.Notes())
}

// Sample gives that many draws to the function that begin returns. Draws of
// different chains may come at once. If they prove to mix worse than the pilot
// run did, it thins more and begins again, and the earlier draws must be forgotten.
func (s *Sampler) Sample(ctx context.Context, samples int, begin func() func(context.Context, Draw) error) error {
	const enough = 400 // a large sample may have a long lag, as long as it is worth so many independent draws
	draws := max(pilotDraws, (samples+Chains-1)/Chains)
	for {
		visit := begin()
		s.samples, s.burnIn = samples, s.chains[0].moves
		err := s.record(ctx, draws, func(ctx context.Context, chain, draw int) error {
			if sample := draw*Chains + chain; sample < samples {
				return visit(ctx, Draw{sample, chain, s.chains[chain]})
			}
			return nil
		})
		if err != nil || s.verdict.rHat <= mostRHat && s.verdict.lag <= max(pilotLag, float64(draws*Chains)/enough) {
			return err
		}
		if err := s.thinMore(4); err != nil {
			return err
		}
	}
}

// EffectiveSamples is how many independent draws the latest sample is worth, for the quantity that mixed worst.
func (s *Sampler) EffectiveSamples() float64 { return max(1, float64(s.samples)/s.verdict.lag) }

// Notes states the method, the prior, and how well the chains mixed.
func (s *Sampler) Notes() note.List {
	if slices.Max(s.open.words) == 0 {
		return append(s.notesOn(bayesian), note.New(note.Plain, "The known loans leave nothing to draw."))
	}
	prior := "The prior gives every pair of banks a loan with probability %.3g, of %.4g on average."
	if s.prior.BySize {
		prior = "The prior favours large banks, and on average gives a pair a loan with probability %.3g, of %.4g."
	}
	mixed := fmt.Sprintf("%d chains agree (R-hat at most %.3f), after a burn-in of %s moves each", Chains, s.verdict.rHat,
		words.Number(int(s.burnIn)))
	if s.samples > 0 {
		mixed += fmt.Sprintf(". Of %s, %s moves apart, the effective sample size is %s or more",
			words.Count(s.samples, "sample"), words.Number(s.thinning*s.round.moves()), words.Number(int(s.EffectiveSamples())))
	}
	notes := append(s.notesOn(bayesian), note.New(note.Plain, prior, s.prior.Probability, s.prior.Mean), note.New(note.Plain, "%s.", mixed))
	if s.separated {
		notes.Add(note.Plain, "Some banks' lending equals others' borrowing in every digit, so those banks are taken to "+
			"deal only with each other.")
	}
	return notes
}
