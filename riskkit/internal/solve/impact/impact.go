// Package impact measures how failures can travel, without clearing anything:
// the susceptibility, diffusion and fluidity of Silva, Souza and Tabak, as the R
// package NetworkRiskMeasures defines them.
//
// A step leads from a borrower to each lender that its loan alone would ruin.
// Every measure counts walks between different banks, and gives one of m steps
// the weight 1/m!. Those sums are entries of a matrix exponential, and diffusion
// compares one exponential for each bank. Here the walks are counted by length
// instead, split where they first reach the bank, which takes one sparse search.
package impact

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// Measures have a value for each bank.
type Measures struct {
	// Susceptibility is the walks that end at the bank, for each step into it.
	Susceptibility []float64
	// Start is the walks that start at the bank, for each step out of it.
	Start []float64
	// Intermediate is the walks from other banks that go on from it, for each step out of it.
	Intermediate []float64
	// Steps is how many loans would ruin their lender.
	Steps int
}

var errTooManyWalks = errors.New("the impact measures are too large for any number to hold: " +
	"each bank has some 700 or more loans that exceed its capital")

// A graph holds the steps, and what the walks along them share.
type graph struct {
	into [][]int32 // the banks from which a step leads to each
	out  []int     // how many steps leave each

	// The number of walks of m steps is stored divided by growthᵐ, to keep it in range.
	growth  float64
	weights []float64   // growthᵐ/m!, for every length that matters
	leaving [][]float64 // by length, the walks that start at each bank
}

// Measure takes each bank's capital, and its size, by which ties are judged.
func Measure(ctx context.Context, job parallel.Job, net *network.Network, capital, size []float64) (*Measures, error) {
	n := net.Size()
	const bankBytes, loanBytes, workerBankBytes = 64, 8, 32
	need := memory.Need{
		What:   "measuring the impact of " + words.Count(n, "bank"),
		Shared: bankBytes*float64(n) + loanBytes*float64(len(net.Creditors)), PerWorker: workerBankBytes * float64(n),
	}
	if err := need.Check(); err != nil {
		return nil, err
	}
	g := &graph{into: make([][]int32, n), out: make([]int, n)}
	m := &Measures{Susceptibility: make([]float64, n), Start: make([]float64, n), Intermediate: make([]float64, n)}
	for l := range net.All() {
		if l.Amount >= capital[l.Lender]-model.Tolerance*size[l.Lender] {
			g.into[l.Lender] = append(g.into[l.Lender], l.Borrower)
			g.out[l.Borrower]++
			m.Steps++
		}
	}
	if err := g.countLeaving(ctx); err != nil {
		return nil, err
	}
	need.Shared = 0 // it is held by now
	workers, err := need.Workers(job.Workers)
	if err != nil {
		return nil, err
	}
	job.Tasks, job.Batch, job.Workers = n, 16, workers
	return m, job.Run(ctx, func(int) (func(context.Context, int) error, error) {
		s := newSearch(g)
		return func(_ context.Context, bank int) error {
			m.Susceptibility[bank], m.Start[bank], m.Intermediate[bank] = s.measure(int32(bank))
			sum := m.Susceptibility[bank] + m.Start[bank] + m.Intermediate[bank]
			if math.IsInf(sum*float64(n), 0) || math.IsNaN(sum) { // there must be room to add up all the banks
				return errTooManyWalks
			}
			return nil
		}, nil
	})
}

// countLeaving counts longer and longer walks, until all of one length weigh nothing.
func (g *graph) countLeaving(ctx context.Context) error {
	// These are natural logarithms: of a weight that is lost in rounding beside 1, and of the largest float.
	const negligible, largest = -40, 709
	walks := make([]float64, len(g.out))
	floats.AddConst(1, walks)
	logs := []float64{0} // of what each length's counts have been divided by
	growth := memory.NewGrowth("counting longer chains of loans")
	for logFactorial := 0.0; ; {
		g.leaving = append(g.leaving, walks)
		length, longer := len(g.leaving), make([]float64, len(walks))
		for bank, sources := range g.into {
			for _, source := range sources {
				longer[source] += walks[bank]
			}
		}
		all := floats.Sum(longer)
		logAll := logs[length-1] + math.Log(all)
		if logFactorial += math.Log(float64(length)); logAll-logFactorial < negligible {
			break
		} else if logAll-logFactorial > largest {
			return errTooManyWalks
		}
		if err := cmp.Or(ctx.Err(), growth.Add(8*len(longer))); err != nil {
			return err
		}
		floats.Scale(1/all, longer)
		walks, logs = longer, append(logs, logAll)
	}
	logGrowth := logs[len(logs)-1] / float64(max(1, len(logs)-1))
	g.growth = math.Exp(logGrowth)
	weight := 1.0
	for length, walks := range g.leaving {
		floats.Scale(math.Exp(logs[length]-float64(length)*logGrowth), walks)
		g.weights = append(g.weights, weight)
		weight *= g.growth / float64(length+1)
	}
	return nil
}

// A search counts the walks through one bank at a time. Its series are by length.
type search struct {
	*graph
	arriving []float64 // walks from other banks that reach this one only at their end
	loops    []float64 // walks from this bank that return to it only at their end
	closed   []float64 // all walks from this bank to itself

	now, next       []float64 // walks of the current and next length, by the bank that they start at
	front, upcoming []int32   // where those are not 0
}

func newSearch(g *graph) *search {
	series, banks := len(g.weights), len(g.out)
	return &search{
		graph: g, arriving: make([]float64, series), loops: make([]float64, series), closed: make([]float64, series),
		now: make([]float64, banks), next: make([]float64, banks),
	}
}

// countArriving follows the steps backwards from a bank, and never through it.
func (s *search) countArriving(bank int32) {
	s.now[bank], s.front = 1, append(s.front[:0], bank)
	for length := range s.weights {
		s.arriving[length], s.loops[length] = 0, 0
		for _, at := range s.front {
			walks := s.now[at]
			s.now[at] = 0
			switch {
			case length > 0 && at == bank:
				s.loops[length] = walks
				continue
			case length > 0:
				s.arriving[length] += walks
			}
			if walks /= s.growth; walks > 0 && length+1 < len(s.weights) {
				s.extend(at, walks)
			}
		}
		s.now, s.next, s.front, s.upcoming = s.next, s.now, s.upcoming, s.front[:0]
	}
}

func (s *search) extend(bank int32, walks float64) {
	for _, source := range s.into[bank] {
		if s.next[source] == 0 {
			s.upcoming = append(s.upcoming, source)
		}
		s.next[source] += walks
	}
}

// measure returns a bank's three measures. It splits each walk where it first reaches the bank, so that the walks of
// each length are sums of products of the series.
func (s *search) measure(bank int32) (susceptibility, start, intermediate float64) {
	s.countArriving(bank)
	s.closed[0] = 1
	for length := 1; length < len(s.weights); length++ {
		var closed, ending, passing float64
		for first := 1; first <= length; first++ {
			rest := length - first
			closed += s.loops[first] * s.closed[rest]
			ending += s.arriving[first] * s.closed[rest]
			if rest > 0 {
				passing += s.arriving[first] * s.leaving[rest][bank]
			}
			// A passing walk that ends where it began does not count. It is a
			// closed walk of this bank's, begun within the first loop instead.
			passing -= float64(first-1) * s.loops[first] * s.closed[rest]
		}
		s.closed[length] = closed
		susceptibility += s.weights[length] * ending
		start += s.weights[length] * (s.leaving[length][bank] - closed)
		intermediate += s.weights[length] * passing
	}
	in, out := float64(max(1, len(s.into[bank]))), float64(max(1, s.out[bank]))
	return susceptibility / in, max(0, start) / out, max(0, intermediate) / out
}
