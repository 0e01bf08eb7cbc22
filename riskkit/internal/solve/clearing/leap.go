package clearing

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
)

// Near a tipping point, each round of cuts along a curve is almost as large as
// the last, and there can be a million of them. A leap replaces each bank's
// curve by a line that lies below it, and solves those lines exactly. Smaller
// cuts give a smaller fixed point, so a leap never passes the least solution.
// Where the lines are tangents, this is Newton's method.
const (
	// The pace is judged over a lap of this many rounds. A lap also goes on until each bank that the run
	// has reached has had half as many visits on average, which keeps leaps from costing more than they save.
	lapRounds = 3
	// A lap that moves the cuts this many times more or less than the last shows that rounds alone will soon finish.
	briskChange = 3
	// A leap that goes as far as so many rounds is worth its cost, and the next one follows after a lap of one round.
	worthRounds = 4
	// A line is to hold for this many times the loss that its bank took in the last lap, so that leaps can lengthen.
	lookAhead = 4
)

// A pace is how fast the cuts of one run have been rising.
type pace struct {
	rounds, visits int
	moved, before  float64   // the sum of the increases in this lap, and in the last
	losses         []float64 // of each bank at the start of this lap; empty in the first
	rest           int       // the laps to go before another leap may be tried
	eager          bool      // the last leap was worth its cost
	setbacks       int       // the leaps whose lines could not be solved
}

// leapIfSlow ends a lap if one is due, and then leaps if the run is crawling.
func (s *Solver) leapIfSlow(ctx context.Context) {
	p := &s.pace
	length := lapRounds
	if p.eager {
		length = 1
	}
	if p.rounds, p.visits = p.rounds+1, p.visits+len(s.round); p.rounds < length || 2*p.visits < length*len(s.reached) {
		return
	}
	steady := p.moved < briskChange*p.before && p.before < briskChange*p.moved
	slow, usual := (steady || p.eager && p.before > 0) && p.rest <= 0 && len(s.queue) > 0, p.moved/float64(p.rounds)
	p.rounds, p.visits, p.moved, p.before, p.rest = 0, 0, 0, p.moved, p.rest-1
	if slow {
		s.recount()
		s.gatherDefaulters()
	}
	if len(p.losses) == 0 {
		p.losses = zeroed(p.losses, len(s.nodes))
	}
	for _, bank := range s.reached {
		p.losses[bank] = s.nodes[bank].loss
	}
	if !slow {
		return
	}
	e := &s.exact
	var err error
	if s.gatherLoans(); !e.solveAllFree(ctx) {
		err = e.solve(ctx)
	}
	if err != nil { // rounds still get there, and the next of them sees whether the run was cancelled
		p.setbacks++
		p.rest = 1 << p.setbacks
	}
	leapt := 0.0
	for i, bank := range e.banks {
		n := &s.nodes[bank]
		if n.slot = 0; err == nil {
			step := max(0, min(e.system.x[i], e.room[i], s.Cap-n.cut))
			leapt += step
			s.send(bank, n.cut+step)
		}
	}
	p.eager = leapt > worthRounds*usual
}

// solveAllFree looks for a leap by one linear system, where solve takes several, and reports whether it found one.
//
// It solves as if every bank had room without end. Before a tipping point, that gives the limit of the lines. Past
// one, it gives negative increases, whose opposite is the direction in which cuts grow without limit. Either is
// scaled to fit the rooms. The result is safe if it calls for at least as much again, that is, if x ≤ unsent + M·x.
func (e *exactSolver) solveAllFree(ctx context.Context) bool {
	// With one slow direction, the sparse method needs few steps, and beats the dense one on all but the smallest systems.
	const denseUpTo, restarts, steps = 30, 3, 100
	sys, n := &e.system, len(e.banks)
	sys.x, sys.free = zeroed(sys.x, n), zeroed(sys.free, n)
	for i := range sys.free {
		sys.free[i] = true
	}
	if n == 0 || n <= denseUpTo && !sys.solveDense() || n > denseUpTo && !sys.solveSparse(ctx, restarts, steps) {
		return false
	}
	scale := 1.0
	if floats.Min(sys.x) < -Negligible {
		floats.Scale(-1, sys.x)
		scale = math.Inf(1)
	}
	for i, x := range sys.x {
		if sys.x[i] = max(0, x); x > 0 {
			scale = min(scale, e.room[i]/x)
		}
	}
	floats.Scale(scale, sys.x)
	for i, x := range sys.x {
		if !(x <= sys.b[i]+sys.row(i, sys.x)+Negligible) {
			return false
		}
	}
	return true
}

// lineBelow is line for a bank that follows a curve.
func (s *Solver) lineBelow(bank int32) (unsent, slope, room float64) {
	n := &s.nodes[bank]
	cut, err := s.Curve(bank, n.loss, n.shocked)
	if err != nil || !n.reached {
		return 0, 0, 0 // its next visit deals with it
	}
	slope, reach := s.LeastSlope(bank, n.loss, lookAhead*max(0, n.loss-s.pace.losses[bank]), n.shocked)
	unsent = cut - n.cut
	return unsent, slope, max(0, unsent) + slope*reach
}
