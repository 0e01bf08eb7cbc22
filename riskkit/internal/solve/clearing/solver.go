package clearing

import (
	"context"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/memory"
)

// A node is all that a bank needs in the inner loop, within one cache line.
type node struct {
	loss    float64
	wake    float64 // the least loss that earns it a visit
	cut     float64 // as passed on so far
	queued  uint8   // 0 or 1
	reached bool
	failed  bool
	shocked bool
	slot    int32 // its place in an exact solve, from 1
}

// A Shock replaces one bank's terms by worse ones.
type Shock struct {
	Bank  int32
	Terms Terms
}

type shock struct {
	Shock
	wake float64 // to put back after the run
}

// A Solver solves one problem for shock after shock, reusing its memory.
type Solver struct {
	Problem
	nodes   []node
	large   bool    // the nodes do not fit the cache
	base    []node  // the state that Settle kept; empty if no bank has a loss in it
	settled int     // failures in base
	weak    []int32 // banks that need a visit even without a loss, until Settle

	shocks   []shock
	place    []int32 // of each shocked bank in shocks, when there are several
	failures int
	reached  []int32
	queue    []int32 // with room for every bank and one more
	round    []int32 // the same
	exact    exactSolver
	pace     pace
}

// Load reads the problem afresh. Call it first, and whenever the links change.
// Terms may change without a new Load, provided that no Start or Fail drops
// and that Settle is not used.
func (s *Solver) Load() {
	size := s.Links.Size()
	if cap(s.nodes) < size {
		s.nodes, s.queue, s.round = make([]node, size), make([]int32, size+1), make([]int32, size+1)
	}
	s.nodes = s.nodes[:size]
	s.large = !memory.Cached(s.nodes)
	s.base, s.weak, s.reached, s.queue = s.base[:0], s.weak[:0], s.reached[:0], s.queue[:0]
	s.shocks, s.failures, s.settled = s.shocks[:0], 0, 0
	nodes, offsets, byDegree, margin := s.nodes, s.Links.Offsets, s.ByDegree, s.Margin
	clear(nodes)
	for bank := range nodes {
		var t Terms
		if k := uint(offsets[bank+1] - offsets[bank]); k < uint(len(byDegree)) {
			t = byDegree[k]
		} else if s.Wakes != nil {
			t.Start, t.Fail = s.Wakes[bank], s.Wakes[bank]
		} else {
			t = s.Terms(int32(bank))
		}
		wake := t.Fail - margin
		if t.Start < wake {
			wake = t.Start
		}
		if nodes[bank].wake = wake; wake <= 0 {
			s.weak = append(s.weak, int32(bank))
		}
	}
}

// Settle clears the network without a shock and makes later runs start from
// there, so that none of them repeats that work. It changes no result, provided
// that any cuts which it is to start from are no greater than those of any later run.
func (s *Solver) Settle(ctx context.Context, from ...State) error {
	if len(s.weak)+len(from) == 0 || s.Once {
		return nil
	}
	s.start(nil)
	s.raise(from)
	if err := s.spread(ctx, 0); err != nil {
		return err
	}
	s.weak = s.weak[:0]
	for _, bank := range s.reached {
		n := &s.nodes[bank]
		if n.reached = false; s.Margin > 0 && !n.failed {
			s.weak = append(s.weak, bank) // within the margin, so every run must watch it
		}
	}
	s.base = append(s.base[:0], s.nodes...)
	s.reached, s.settled = s.reached[:0], s.failures
	return nil
}

// Run clears the network with one bank's terms replaced by worse ones. The
// results stand until the next call. After an error, Load again.
func (s *Solver) Run(ctx context.Context, shocked int32, terms Terms) error {
	if shocked == NoBank {
		return s.RunAll(ctx, nil)
	}
	return s.RunAll(ctx, []Shock{{shocked, terms}})
}

// RunAll is Run with any number of shocks at once, each to a different bank.
func (s *Solver) RunAll(ctx context.Context, shocks []Shock) error {
	s.start(shocks)
	if s.Once {
		return s.spreadOnce(ctx)
	}
	return s.spread(ctx, s.Margin)
}

// Resume is Run from the cuts of an earlier one, which must be no greater than this run's will be.
func (s *Solver) Resume(ctx context.Context, shocked int32, terms Terms, from []State) error {
	eager := s.pace.eager && len(from) > 0 // a problem so like the last will be as slow
	s.start([]Shock{{shocked, terms}})
	s.pace.eager = eager
	s.raise(from)
	return s.spread(ctx, s.Margin)
}

// raise passes on the cuts of an earlier run.
func (s *Solver) raise(from []State) {
	for _, state := range from {
		if s.enqueue(state.Bank); state.Sent > s.nodes[state.Bank].cut {
			s.reach(state.Bank)
			s.send(state.Bank, state.Sent)
		}
	}
}

func (s *Solver) start(shocks []Shock) {
	s.reset()
	s.pace = pace{losses: s.pace.losses[:0]}
	if len(shocks) > 1 && len(s.place) < len(s.nodes) {
		s.place = make([]int32, len(s.nodes))
	}
	for i, k := range shocks {
		n := &s.nodes[k.Bank]
		s.shocks = append(s.shocks, shock{k, n.wake})
		n.shocked, n.wake = true, 0
		if s.Curve == nil && k.Terms.Fail <= 0 && k.Terms.Cut(0, s.Cap) >= s.Cap {
			n.wake = math.Inf(1) // it has nothing more to lose
		}
		if len(shocks) > 1 {
			s.place[k.Bank] = int32(i)
		}
		s.enqueue(k.Bank)
	}
	for _, bank := range s.weak {
		s.enqueue(bank)
	}
}

// reset undoes the last run by retracing it.
func (s *Solver) reset() {
	nodes, base := s.nodes, s.base
	for _, bank := range s.reached {
		if len(base) > 0 {
			nodes[bank] = base[bank]
			for _, creditor := range s.Links.CreditorsOf(bank) {
				nodes[creditor].loss = base[creditor].loss
			}
			continue
		}
		n := &nodes[bank]
		if n.cut > 0 {
			for _, creditor := range s.Links.CreditorsOf(bank) {
				nodes[creditor].loss = 0
			}
		}
		n.cut, n.reached, n.failed = 0, false, false
	}
	for i := range s.shocks {
		n := &nodes[s.shocks[i].Bank]
		n.wake, n.shocked = s.shocks[i].wake, false
	}
	s.shocks, s.reached, s.failures = s.shocks[:0], s.reached[:0], s.settled
}

func (s *Solver) terms(bank int32) Terms {
	if s.nodes[bank].shocked {
		if len(s.shocks) == 1 {
			return s.shocks[0].Terms
		}
		return s.shocks[s.place[bank]].Terms
	}
	if k := uint(s.Links.Offsets[bank+1] - s.Links.Offsets[bank]); k < uint(len(s.ByDegree)) {
		return s.ByDegree[k]
	}
	return s.Terms(bank)
}

// Failures counts the failed banks other than the shocked ones.
func (s *Solver) Failures() int {
	failures := s.failures
	for i := range s.shocks {
		if s.nodes[s.shocks[i].Bank].failed {
			failures--
		}
	}
	return failures
}

// Reached lists the banks that the last run may have changed, other than in their loss.
func (s *Solver) Reached() []int32 { return s.reached }

// Failed reports whether a bank has failed.
func (s *Solver) Failed(bank int32) bool { return s.nodes[bank].failed }

// Loss returns what a bank has lost on its loans.
func (s *Solver) Loss(bank int32) float64 { return s.nodes[bank].loss }

// Sent returns the cut that a bank's creditors have borne.
func (s *Solver) Sent(bank int32) float64 { return s.nodes[bank].cut }

// Cut returns the cut that a bank's final loss calls for. It differs from Sent
// only under Once.
func (s *Solver) Cut(bank int32) float64 {
	if s.Once {
		return s.terms(bank).Cut(s.nodes[bank].loss, s.Cap)
	}
	return s.nodes[bank].cut
}
