package clearing

import (
	"context"
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/memory"
)

const (
	// Negligible is the largest increase in a cut that is not passed on: a few
	// units in the last place, and a thousandth of the tolerance for ties.
	Negligible = 1e-15
	slowRounds = 12 // most shocks are over by then
	// An exact solve costs about as much as one round for each bank in it.
	mostLineRounds = 400
	// A curve has no exact solve, and may have no leaps, so it gets far longer.
	mostCurveRounds = 1_000_000
	recountRounds   = 64
	surely          = 0.99 // a held loss must be below this share of a bound, so that rounding cannot matter
	prefetched      = 8    // the banks of a round whose creditors are fetched together
)

// spread passes cuts on, round by round, until none is left. It may hold back losses that add up to less than margin.
// No bank can lose more than that sum, so the failures are certain if every survivor is further than that from failing.
func (s *Solver) spread(ctx context.Context, margin float64) (err error) {
	// nearest is the least further loss that could fell a bank. One that is never visited has more than Margin to spare.
	held, nearest := 0.0, s.Margin
	for rounds := 1; len(s.queue) > 0; rounds++ {
		if s.Settles != nil && s.Settles(s.Failures()) {
			return s.abandon(nil)
		}
		if s.Widest > 0 && s.tooWide() {
			return s.abandon(ErrTooWide)
		}
		s.round, s.queue = s.queue, s.round[:0]
		for i, bank := range s.round {
			s.lookAhead(i)
			n, t := &s.nodes[bank], s.terms(bank)
			if s.visit(n, bank, t); !n.failed {
				nearest = min(nearest, t.Fail-n.loss)
			}
			cut := t.Cut(n.loss, s.Cap)
			if s.Curve != nil {
				cut, err = s.curve(bank)
			}
			if err != nil {
				return err
			}
			if cut-n.cut <= Negligible {
				continue
			}
			if margin > 0 {
				if withThis := held + (cut-n.cut)*s.Links.Debt(bank); withThis < surely*margin {
					held = withThis
					continue
				}
			}
			s.pace.moved += cut - n.cut
			s.send(bank, cut)
		}
		if rounds < slowRounds && s.LeastSlope == nil {
			continue
		}
		if rounds, err = s.hurry(ctx, rounds); err != nil {
			return err
		}
	}
	if held > 0 && held >= surely*nearest {
		return s.release(ctx, nearest/4)
	}
	return nil
}

// lookAhead is called before each visit of a round, with its place. Every few visits in a large network, it asks the
// processor for the memory that the next few will read. Each read would miss the cache, and this way the waits overlap.
func (s *Solver) lookAhead(place int) {
	if s.large && place%prefetched == 0 {
		s.prefetch(place)
	}
}

func (s *Solver) prefetch(place int) {
	banks := s.round[place:min(place+prefetched, len(s.round))]
	if s.Table != nil {
		memory.Prefetch(s.Table, banks)
	}
	s.Links.Prefetch(banks)
	for _, bank := range banks {
		memory.Prefetch(s.nodes, s.Links.CreditorsOf(bank))
	}
}

// release passes on the losses that were held back, since they might fell a bank after all. It may still
// hold back a smaller margin, which usually settles the matter long before the cuts have converged.
func (s *Solver) release(ctx context.Context, margin float64) error {
	for _, bank := range s.reached {
		s.enqueue(bank)
	}
	return s.spread(ctx, margin)
}

// hurry deals with a run that is taking long or may leap, and returns the rounds since the
// defaulting banks were last solved exactly.
func (s *Solver) hurry(ctx context.Context, rounds int) (int, error) {
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	if s.Curve != nil {
		if rounds > mostCurveRounds+len(s.reached) {
			return 0, fmt.Errorf("the valuation has not converged after %d rounds: some banks owe nearly everything to each other", mostCurveRounds)
		}
		if rounds%recountRounds == 0 {
			s.recount()
		}
		if s.LeastSlope != nil {
			s.leapIfSlow(ctx)
		}
		return rounds, nil
	}
	if rounds < min(slowRounds+len(s.reached), mostLineRounds) && !s.circling(rounds) {
		return rounds, nil
	}
	return 0, s.finishExactly(ctx)
}

// recount adds up the losses afresh. Near a tipping point, the rounding of each
// charge can cause the next, and the cuts would then creep on for ever.
func (s *Solver) recount() {
	start := func(bank int32) (n node) {
		if len(s.base) > 0 {
			n = s.base[bank]
		}
		return n
	}
	for _, bank := range s.reached {
		for _, creditor := range s.Links.CreditorsOf(bank) {
			s.nodes[creditor].loss = start(creditor).loss
		}
	}
	for _, bank := range s.reached {
		sent := s.nodes[bank].cut - start(bank).cut
		for loan := s.Links.Offsets[bank]; loan < s.Links.Offsets[bank+1]; loan++ {
			s.nodes[s.Links.Creditors[loan]].loss += sent * s.Links.Amount(loan)
		}
	}
}

// visit takes a bank off the queue and sees whether it has failed.
func (s *Solver) visit(n *node, bank int32, t Terms) {
	n.queued = 0
	if !n.reached {
		s.reach(bank)
	}
	if !n.failed && n.loss >= t.Fail {
		n.failed = true
		s.failures++
	}
}

// reach lists a bank among those that the next run must reset.
func (s *Solver) reach(bank int32) {
	s.nodes[bank].reached = true
	s.reached = append(s.reached, bank)
}

func (s *Solver) curve(bank int32) (float64, error) {
	n := &s.nodes[bank]
	cut, err := s.Curve(bank, n.loss, n.shocked)
	if err == nil {
		err = CheckMonotone(bank, n.cut, cut)
	}
	return cut, err
}

// send raises a bank's cut and charges the increase to its creditors. Whether a
// creditor wakes is unpredictable, so there is no branch on it: each is written
// at the end of the queue, and the queue grows only if it woke.
func (s *Solver) send(bank int32, cut float64) {
	nodes, queue, length := s.nodes, s.queue[:cap(s.queue)], len(s.queue)
	step := cut - nodes[bank].cut
	nodes[bank].cut = cut
	from, to := s.Links.Offsets[bank], s.Links.Offsets[bank+1]
	if s.Links.Amounts == nil {
		for _, creditor := range s.Links.Creditors[from:to] {
			queue[length] = creditor
			length += nodes[creditor].charge(step)
		}
	} else {
		amounts := s.Links.Amounts[from:to]
		for i, creditor := range s.Links.Creditors[from:to] {
			queue[length] = creditor
			length += nodes[creditor].charge(step * amounts[i])
		}
	}
	s.queue = s.queue[:length]
}

// charge adds to a bank's loss, and returns 1 if that puts it in the queue.
func (n *node) charge(loss float64) int {
	n.loss += loss
	var woke uint8
	if n.loss >= n.wake {
		woke = 1
	}
	woke &^= n.queued
	n.queued |= woke
	return int(woke)
}

func (s *Solver) enqueue(bank int32) {
	if n := &s.nodes[bank]; n.queued == 0 {
		n.queued = 1
		s.queue = append(s.queue, bank)
	}
}

// spreadOnce lets each bank send once, in the first round that it starts with
// a loss, and sends the cut as it stood at the start of that round.
func (s *Solver) spreadOnce(ctx context.Context) error {
	var cuts []float64
	for len(s.queue) > 0 {
		if s.Widest > 0 && s.tooWide() {
			return s.abandon(ErrTooWide)
		}
		s.round, s.queue, cuts = s.queue, s.round[:0], cuts[:0]
		for _, bank := range s.round {
			n, t := &s.nodes[bank], s.terms(bank)
			s.visit(n, bank, t)
			cuts = append(cuts, t.Cut(n.loss, s.Cap))
		}
		for i, bank := range s.round {
			if s.nodes[bank].cut == 0 && cuts[i] > 0 {
				s.send(bank, cuts[i])
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
