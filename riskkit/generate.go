package riskkit

import (
	"cmp"
	"context"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/theory"
)

// An Ensemble is a family of networks. Unless it is directed, a link is a loan
// each way, and unless it has a loan exponent, each loan is 1. Helpers that take
// one report any impossible value.
type Ensemble struct {
	spec generate.Spec
	err  error
}

// ErdosRenyi links each pair of banks independently, with the probability that
// gives this mean degree.
func ErdosRenyi(size int, degree float64) Ensemble {
	return Ensemble{spec: generate.Spec{Kind: generate.ErdosRenyi, Size: size, Degree: degree}}
}

// BarabasiAlbert starts from m + 1 fully linked banks, and links each new bank
// to m others, picked in proportion to their degree. The mean degree is 2m, so
// it must be even.
func BarabasiAlbert(size, degree int) Ensemble {
	return Ensemble{spec: generate.Spec{Kind: generate.BarabasiAlbert, Size: size, Degree: float64(degree)}}
}

// CayleyTree is the tree in which all banks but the leaves have the same
// degree, filled shell by shell from its root, the first bank.
func CayleyTree(size, degree int) Ensemble {
	return Ensemble{spec: generate.Spec{Kind: generate.Cayley, Size: size, Degree: float64(degree)}}
}

// Configuration draws each bank's degree from a law, cut off at size − 1, and
// pairs the links at random, so the law's correlations play no part. Loans to
// oneself and repeated loans are erased, which costs the largest banks a few links.
func Configuration(size int, law theory.Law) Ensemble {
	spec := generate.Spec{Kind: generate.Configuration, Size: size}
	if law.Err() != nil || size > network.MaxBanks {
		return Ensemble{spec, law.Err()}
	}
	if err := (memory.Need{What: "a degree law for " + words.Count(size, "bank"), Shared: 8 * float64(size)}).Check(); err != nil {
		return Ensemble{spec, err}
	}
	spec.Weights = each(max(0, size), law.P)
	total, ends, last := 0.0, 0.0, 0
	for k, p := range spec.Weights {
		if p > 0 {
			total, ends, last = total+p, ends+float64(k)*p, k
		}
	}
	if total > 0 {
		spec.Weights, spec.Degree = spec.Weights[:last+1], min(ends/total, float64(last))
	}
	return Ensemble{spec: spec}
}

// Directed makes each loan on its own. The degree z is then the mean number of a
// bank's creditors, and also of its debtors. There are as many loans as before,
// but few are returned, so a bank has nearly 2z counterparties, and that is the
// mean_degree of [Network.Summary].
//
// In [ErdosRenyi] each ordered pair is independent. In [BarabasiAlbert] a new
// bank lends to m banks and borrows from m more, picked independently.
func (e Ensemble) Directed() Ensemble {
	e.spec.Directed = true
	return e
}

// WithLoanExponent makes loans grow with degree: a loan between banks with k and
// l counterparties is (k·l)^θ, for θ from −5 to 5. The paper has θ = 0. A seed
// draws the same links whatever θ is.
func (e Ensemble) WithLoanExponent(exponent float64) Ensemble {
	e.spec.LoanExponent = exponent
	return e
}

// WithLoanExponent returns a network with the same links, whose loans are sized
// as in [Ensemble.WithLoanExponent]. The old amounts play no part.
func (n *Network) WithLoanExponent(exponent float64) (*Network, error) {
	return wrap(generate.Resized(n.inner(), exponent))
}

// Law returns the degree law of the ensemble's large, undirected networks, with
// its loan exponent. That of a [Configuration] is the one it draws from: cut off,
// and uncorrelated.
func (e Ensemble) Law() theory.Law { return e.degreeLaw().WithLoanExponent(e.spec.LoanExponent) }

// FiniteLaw is [Ensemble.Law] for networks of the ensemble's own size, if they are
// [ErdosRenyi] or [BarabasiAlbert]. See [theory.Law.WithSize].
func (e Ensemble) FiniteLaw() theory.Law { return e.Law().WithSize(e.spec.Size) }

func (e Ensemble) degreeLaw() theory.Law {
	switch e.spec.Kind {
	case generate.ErdosRenyi:
		return theory.Poisson(e.spec.Degree)
	case generate.BarabasiAlbert:
		return theory.BarabasiAlbert(int(e.spec.Degree))
	case generate.Cayley:
		return theory.Regular(int(e.spec.Degree))
	}
	return theory.Tabulated(e.spec.Weights, nil)
}

// Generate draws one network, with banks named B000, B001 and so on. It is the
// first that [Simulate] draws with the same seed. It takes the option Seed.
func Generate(e Ensemble, options ...Option) (*Network, error) {
	defer progress.Begin("drawing the network").End()
	s, err := configure(options, seedSetting)
	if err = cmp.Or(err, e.err, e.spec.Validate()); err != nil {
		return nil, err
	}
	if err := e.spec.Need().Check(); err != nil {
		return nil, err
	}
	return &Network{e.spec.Network(seedSetting.in(s), 0)}, nil
}

// Rewire swaps links until the assortativity is within 0.005 of a target,
// keeping every bank's degree. The loans must be reciprocal and of 1. It takes
// the option Seed.
func Rewire(ctx context.Context, n *Network, assortativity float64, options ...Option) (*Network, error) {
	defer progress.Begin("rewiring").End()
	s, err := configure(options, seedSetting)
	if err != nil {
		return nil, err
	}
	return wrap(generate.Rewire(ctx, n.inner(), assortativity, seedSetting.in(s)))
}
