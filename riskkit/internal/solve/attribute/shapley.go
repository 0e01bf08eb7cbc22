// Package attribute divides the harm of a shock among the banks that it hits,
// and measures what each loan adds to it. The harm is the shortfall: what all
// creditors lose, in the network and outside it.
package attribute

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/combin"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// Work is counted in banks and loans, once for each clearing. Beyond the first two limits, orders are sampled.
// Beyond the third, the work is refused.
const (
	mostExactBanks = 20   // a million clearings
	mostExactWork  = 1e11 // a few minutes
	mostWork       = 2e12 // about an hour
)

// A Game is a system and a shock. A coalition is some of the shocked banks, and
// its worth is the shortfall when only they take their part of the shock.
type Game struct {
	system  *contagion.System
	hits    []contagion.Hit
	players []int32 // the shocked banks, by name, so that the order of a file cannot change a sample
}

// NewGame checks that the banks can take their hits.
func NewGame(s *contagion.System, hits []contagion.Hit) (*Game, error) {
	g := &Game{system: s, hits: hits}
	for bank, hit := range hits {
		if hit != (contagion.Hit{}) {
			g.players = append(g.players, int32(bank))
		}
	}
	slices.SortFunc(g.players, func(a, b int32) int { return cmp.Compare(s.Net.Names[a], s.Net.Names[b]) })
	return g, s.CheckHits(hits)
}

// Players returns the number of shocked banks.
func (g *Game) Players() int { return len(g.players) }

// size is the work of one clearing.
func (g *Game) size() float64 { return float64(len(g.hits) + len(g.system.Net.Creditors)) }

// Exact reports whether there are few enough coalitions to clear them all.
func (g *Game) Exact() bool {
	return g.Players() <= mostExactBanks && math.Ldexp(g.size(), g.Players()) <= mostExactWork
}

// Clearings returns how many coalitions Shares will clear.
func (g *Game) Clearings(samples int) int {
	if g.Exact() {
		return 1 << g.Players()
	}
	return g.sampledClearings(samples)
}

// sampledClearings counts the coalitions that [Game.sample] clears.
func (g *Game) sampledClearings(samples int) int {
	return 2 * (g.Players() + 1 + samples*(g.Players()-1))
}

// A roll calls join for each player in a coalition, which is given by its number.
type roll func(coalition int, join func(player int))

// Shares are by bank, and 0 for one that is not shocked.
type Shares struct {
	Shapley  []float64 // what its hit adds, on average over the orders in which the hits could land
	Alone    []float64 // what it adds if it lands first
	Last     []float64 // and if it lands last
	StdError []float64 // of Shapley; 0 if that is exact
}

func (g *Game) newShares() *Shares {
	n := len(g.hits)
	return &Shares{make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)}
}

// Shares clears every coalition if the game is Exact, and otherwise follows so many random orders.
func (g *Game) Shares(ctx context.Context, job parallel.Job, samples int, seed uint64) (*Shares, error) {
	out := g.newShares()
	job.Tasks = g.Clearings(samples)
	if g.Exact() {
		return out, g.enumerate(ctx, job, out)
	}
	what := fmt.Sprintf("following %s of %s", words.Count(samples, "order"), words.Count(g.Players(), "shocked bank"))
	if work := float64(job.Tasks) * g.size(); work > mostWork {
		advice := "shock fewer banks"
		if fit := int(float64(samples) * mostWork / work); fit > 2 {
			advice += fmt.Sprintf(", or take at most %s", words.Count(fit-1, "sample"))
		}
		return nil, fmt.Errorf("%s takes %s of this network, which is too many; %s", what,
			words.Count(job.Tasks, "clearing"), advice)
	}
	const clearingBytes = 12 // its worth, and half of a pair's mean step
	if err := (memory.Need{What: what, Shared: clearingBytes * float64(job.Tasks)}).Check(); err != nil {
		return nil, err
	}
	return out, g.sample(ctx, job, samples, seed, out)
}

// worths returns the worth of each of job.Tasks coalitions. Each worker calls newRoll once.
func (g *Game) worths(ctx context.Context, job parallel.Job, newRoll func() roll) ([]float64, error) {
	worths, lost := make([]float64, job.Tasks), g.system.CreditorsLoss()
	return worths, g.system.ClearEach(ctx, job, func(int) contagion.Stream {
		list := newRoll()
		return contagion.Stream{Deal: func(coalition int, hits []contagion.Hit) error {
			list(coalition, func(player int) { hits[g.players[player]] = g.hits[g.players[player]] })
			return nil
		}, Take: func(coalition int, r *contagion.Result) error {
			worths[coalition] = shortfall(r, lost)
			return nil
		}}
	})
}

// shortfall adds up what the creditors of each bank have lost.
func shortfall(r *contagion.Result, lost func(*contagion.Result, int32) float64) (total float64) {
	for _, bank := range r.Reached {
		total += lost(r, bank)
	}
	return total
}

// enumerate finds the exact shares by clearing every coalition. A coalition's number has a bit for each member.
func (g *Game) enumerate(ctx context.Context, job parallel.Job, out *Shares) error {
	worths, err := g.worths(ctx, job, func() roll {
		return func(coalition int, join func(int)) {
			for rest := uint(coalition); rest != 0; rest &= rest - 1 {
				join(bits.TrailingZeros(rest))
			}
		}
	})
	if err != nil {
		return err
	}
	m, all := g.Players(), len(worths)-1
	for player, bank := range g.players {
		// A player is as likely to come after any number of the others, and after any set of that size.
		own, steps := 1<<player, make([]float64, m)
		for coalition, worth := range worths {
			if coalition&own == 0 {
				steps[bits.OnesCount(uint(coalition))] += worths[coalition|own] - worth
			}
		}
		for size, sum := range steps {
			out.Shapley[bank] += sum / float64(m*combin.Binomial(m-1, size))
		}
		out.Alone[bank], out.Last[bank] = worths[own]-worths[0], worths[all]-worths[all&^own]
	}
	return nil
}

// sample estimates the shares from random orders in which the hits could land. It takes each order forwards and
// backwards, since a hit that comes early in one comes late in the other. Along any order, what the hits add comes to
// the whole, so the means do too.
//
// The coalitions are numbered in pairs, and the second of a pair has the players that the first leaves out. With m
// players, the first of pair i is:
//
//   - for i below m, player i alone;
//   - for i = m, nobody;
//   - after that, the first 1, 2, … m − 1 players of the first order, then of the second, and so on.
func (g *Game) sample(ctx context.Context, job parallel.Job, samples int, seed uint64, out *Shares) error {
	m := g.Players()
	orderOf := func(sample int) []int {
		stream := generate.NewStream(seed, sample)
		return rand.New(&stream).Perm(m)
	}
	worths, err := g.worths(ctx, job, func() roll {
		order, current := make([]int, m), -1
		return func(coalition int, join func(int)) {
			pair, first := coalition/2, coalition%2 == 0
			if pair <= m {
				for player := range m {
					if (player == pair) == first {
						join(player)
					}
				}
				return
			}
			if sample := (pair - m - 1) / (m - 1); sample != current {
				order, current = orderOf(sample), sample
			}
			for place, player := range order {
				if (place <= (pair-m-1)%(m-1)) == first {
					join(player)
				}
			}
		}
	})
	if err != nil {
		return err
	}
	none, all, steps := worths[2*m], worths[2*m+1], make([]float64, m*samples)
	for sample := range samples {
		pairs := slices.Concat([]float64{none, all}, worths[2*(m+1+sample*(m-1)):][:2*(m-1)], []float64{all, none})
		for place, player := range orderOf(sample) {
			before, after := pairs[2*place:], pairs[2*place+2:]
			steps[player*samples+sample] = (after[0] - before[0] + before[1] - after[1]) / 2
		}
	}
	for player, bank := range g.players {
		mean, deviation := stat.MeanStdDev(steps[player*samples:][:samples], nil)
		out.Shapley[bank], out.StdError[bank] = mean, stat.StdErr(deviation, float64(samples))
		out.Alone[bank], out.Last[bank] = worths[2*player]-none, all-worths[2*player+1]
	}
	return nil
}
