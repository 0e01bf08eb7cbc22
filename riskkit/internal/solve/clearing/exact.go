package clearing

import (
	"context"
	"slices"
)

// Passing cuts on crawls when defaulting banks owe nearly everything to each
// other. While no new bank defaults, the further increases x in their cuts obey
//
//	x = min(room, unsent + M·x)
//
// where M holds the loans among them times each lender's slope. The right side
// is concave, so the solution is unique over the banks that unsent cuts reach,
// and can be found from above: suppose that every bank uses all its room, free
// those that need less, solve the linear system of the free ones, and repeat.
// The free set only grows, and its system is never singular. This is Eisenberg
// and Noe's fictitious default algorithm, turned upside down.
type exactSolver struct {
	banks       []int32
	slope, room []float64
	system      linearSystem
}

// circling reports whether most banks are passing on about as much as in the lap before. Hundreds
// of rounds would then follow, and so an exact solve is better made at once than after them.
func (s *Solver) circling(rounds int) bool {
	const steadyChange = 1.15
	if rounds%lapRounds != 0 {
		return false
	}
	p := &s.pace
	steady := rounds > slowRounds && p.moved < steadyChange*p.before && p.before < steadyChange*p.moved
	p.moved, p.before = 0, p.moved
	return steady && 2*len(s.round) >= len(s.reached)
}

// finishExactly raises the cuts of the defaulting banks to their limit, as it
// would be if no other bank defaulted. Any that do are left in the queue.
func (s *Solver) finishExactly(ctx context.Context) error {
	e, sys := &s.exact, &s.exact.system
	s.gatherDefaulters()
	s.gatherLoans()
	if err := e.solve(ctx); err != nil {
		return err
	}
	for i, bank := range e.banks {
		cut := s.Cap
		if sys.free[i] {
			cut = min(cut, s.nodes[bank].cut+max(sys.x[i], 0))
		}
		s.send(bank, cut)
	}
	// Solved banks leave the queue, or rounding errors would circle among them.
	s.queue = slices.DeleteFunc(s.queue, func(bank int32) bool { return s.nodes[bank].slot != 0 })
	for _, bank := range e.banks {
		s.nodes[bank].slot = 0
		s.visit(&s.nodes[bank], bank, s.terms(bank))
	}
	return nil
}

// solve finds x, once the banks and their loans are gathered.
func (e *exactSolver) solve(ctx context.Context) error {
	sys := &e.system
	sys.x = append(sys.x[:0], e.room...)
	sys.free = zeroed(sys.free, len(e.banks))
	for e.freeBanks() {
		if err := sys.solve(ctx); err != nil {
			return err
		}
	}
	return nil
}

// line returns the cut that a bank has yet to pass on, how fast its cut rises with its loss, and by how much it can.
func (s *Solver) line(bank int32) (unsent, slope, room float64) {
	if s.Curve != nil {
		return s.lineBelow(bank)
	}
	n, t := &s.nodes[bank], s.terms(bank)
	if n.loss < t.Start {
		return 0, 0, 0
	}
	return t.Base + t.Slope*n.loss - n.cut, t.Slope, s.Cap - n.cut
}

// gatherDefaulters lists the banks whose cut can still rise with their loss,
// and which an unsent cut can reach, nearest first.
func (s *Solver) gatherDefaulters() {
	e := &s.exact
	e.banks, e.slope, e.room, e.system.b = e.banks[:0], e.slope[:0], e.room[:0], e.system.b[:0]
	add := func(bank int32, needsUnsent bool) {
		n := &s.nodes[bank]
		if n.slot != 0 || n.cut >= s.Cap {
			return
		}
		unsent, slope, room := s.line(bank)
		if slope == 0 || room == 0 || needsUnsent && unsent <= Negligible {
			return
		}
		e.banks, e.slope = append(e.banks, bank), append(e.slope, slope)
		e.room, e.system.b = append(e.room, room), append(e.system.b, max(unsent, 0))
		n.slot = int32(len(e.banks))
	}
	for _, bank := range s.queue {
		add(bank, true)
	}
	for i := 0; i < len(e.banks); i++ {
		for _, creditor := range s.Links.CreditorsOf(e.banks[i]) {
			add(creditor, false)
		}
	}
}

// gatherLoans builds M, with a row for each lender.
func (s *Solver) gatherLoans() {
	e, sys := &s.exact, &s.exact.system
	// Row i is counted two places on and filled one place on, which leaves
	// starts[i] at its beginning.
	sys.starts = zeroed(sys.starts, len(e.banks)+2)
	for _, bank := range e.banks {
		for _, creditor := range s.Links.CreditorsOf(bank) {
			if slot := s.nodes[creditor].slot; slot != 0 {
				sys.starts[slot+1]++
			}
		}
	}
	for i := 1; i < len(sys.starts); i++ {
		sys.starts[i] += sys.starts[i-1]
	}
	sys.entries = zeroed(sys.entries, sys.starts[len(sys.starts)-1])
	for column, bank := range e.banks {
		for i, creditor := range s.Links.CreditorsOf(bank) {
			if slot := s.nodes[creditor].slot; slot != 0 {
				amount := s.Links.Amount(s.Links.Offsets[bank] + int32(i))
				sys.entries[sys.starts[slot]] = entry{column, e.slope[slot-1] * amount}
				sys.starts[slot]++
			}
		}
	}
}

// freeBanks lowers x in one sweep and reports whether that freed any bank.
func (e *exactSolver) freeBanks() (freed bool) {
	sys := &e.system
	for i := range e.banks {
		if need := sys.b[i] + sys.row(i, sys.x); !sys.free[i] && need < e.room[i]-Negligible {
			sys.x[i], sys.free[i], freed = need, true, true
		}
	}
	return freed
}

// zeroed returns n zero values, in the memory of buffer if it is large enough.
func zeroed[T any](buffer []T, n int) []T {
	buffer = slices.Grow(buffer[:0], n)[:n]
	clear(buffer)
	return buffer
}
