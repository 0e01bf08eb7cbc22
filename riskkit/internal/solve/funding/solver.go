package funding

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// NoBank as the shocked bank runs the problem as it stands.
const NoBank int32 = -1

// A Solver follows one cascade after another, reusing its memory. It visits
// only the banks that a cascade reaches.
type Solver struct {
	Problem
	// Watch, if set, is called in each round, once the banks that fail in it are
	// known and before anyone is charged for them.
	Watch func(round int)

	states, base []State // base is where every run starts
	weak         []int32 // banks that may fail without any loss
	settled      int     // failures in base
	loansAtStart int     // of the banks that have not failed in base

	reached, failed, queue []int32
	loansLeft              int // of the banks that have not failed
	spared                 []float64
}

// Load reads the problem afresh. Call it first, and whenever Limits changes.
func (s *Solver) Load() {
	if n := len(s.Limits); len(s.states) != n {
		s.states, s.base = make([]State, n), make([]State, n)
	}
	clear(s.states)
	clear(s.base)
	s.weak, s.reached, s.failed, s.settled = s.weak[:0], s.reached[:0], s.failed[:0], 0
	s.loansAtStart = len(s.Credit.Creditors) + len(s.Withdrawals.Creditors)
	for bank, limit := range s.Limits {
		if limit <= 0 {
			s.weak = append(s.weak, int32(bank))
		}
	}
}

// Settle follows the failures that need no shock, and makes later runs start from where they end.
func (s *Solver) Settle() {
	s.Run(NoBank, 0)
	for _, bank := range s.reached {
		s.states[bank].reached = false
	}
	copy(s.base, s.states)
	s.settled, s.loansAtStart = s.settled+len(s.failed), s.loansLeft
	s.weak, s.reached, s.failed = s.weak[:0], s.reached[:0], s.failed[:0]
}

// Run follows a cascade in which the shocked bank has a lower limit. In round 0,
// the banks fail that need no further loss to. In each later round, all banks at
// once are charged for the failures of the one before. The results stand until the next call.
func (s *Solver) Run(shocked int32, limit float64) {
	for _, bank := range s.reached {
		s.states[bank] = s.base[bank]
	}
	s.reached, s.failed, s.loansLeft = s.reached[:0], s.failed[:0], s.loansAtStart
	if shocked != NoBank {
		s.reach(shocked)
	}
	for _, bank := range s.weak {
		s.reach(bank)
	}
	for round := int32(0); ; round++ {
		before := len(s.failed)
		for _, bank := range s.queue {
			state := &s.states[bank]
			if state.queued = false; state.Cause != 0 {
				continue
			}
			if state.Cause = s.judge(bank, bank == shocked, limit); state.Cause != 0 {
				state.Round, s.failed = round, append(s.failed, bank)
			}
		}
		if s.queue = s.queue[:0]; s.Watch != nil {
			s.Watch(int(round))
		}
		if len(s.failed) == before {
			return
		}
		s.charge(s.failed[before:])
	}
}

// judge says whether a bank fails as things stand. The limit is that of the shocked bank.
func (s *Solver) judge(bank int32, shocked bool, limit float64) (cause Cause) {
	state := &s.states[bank]
	loss := state.Credit
	if state.Withdrawn > 0 {
		liquidity := &s.Liquidity[bank]
		if loss += liquidity.Loss(state.Withdrawn); liquidity.Lack(state.Withdrawn) > 0 {
			cause = Illiquid
		}
	}
	if !shocked {
		if limit = s.Limits[bank]; loss >= limit && s.Limit != nil {
			limit = s.Limit(bank)
		}
	}
	if loss >= limit {
		cause |= Insolvent
	}
	return cause
}

// reach has a bank judged in the next round, and restored before the next run.
func (s *Solver) reach(bank int32) {
	state := &s.states[bank]
	if state.queued {
		return
	}
	state.queued, s.queue = true, append(s.queue, bank)
	if !state.reached {
		state.reached, s.reached = true, append(s.reached, bank)
	}
}

// charge books the harm done by some banks that have just failed. When most of
// a dense network fails at once, it is quicker to start from the survivors.
func (s *Solver) charge(failed []int32) {
	const bankCost = 4 // of a recount, for each bank, in loans followed
	loans := 0
	for _, bank := range failed {
		loans += len(s.Credit.CreditorsOf(bank)) + len(s.Withdrawals.CreditorsOf(bank))
	}
	if s.loansLeft -= loans; s.loansLeft+bankCost*len(s.states) < loans {
		s.recount()
		return
	}
	for _, bank := range failed {
		from := s.Credit.Offsets[bank]
		for i, lender := range s.Credit.CreditorsOf(bank) {
			s.states[lender].Credit += s.Credit.Amount(from + int32(i))
			s.reach(lender)
		}
		from = s.Withdrawals.Offsets[bank]
		for i, borrower := range s.Withdrawals.CreditorsOf(bank) {
			s.states[borrower].Withdrawn += s.Withdrawals.Amount(from + int32(i))
			s.reach(borrower)
		}
	}
}

// recount charges every bank as if all others had failed, less what the survivors spare it.
func (s *Solver) recount() {
	for bank, spared := range s.sparedBySurvivors(s.Credit) {
		s.states[bank].Credit = s.Credit.Lent[bank] - spared
	}
	for bank, spared := range s.sparedBySurvivors(s.Withdrawals) {
		s.states[bank].Withdrawn = s.Withdrawals.Lent[bank] - spared
		s.reach(int32(bank))
	}
}

// sparedBySurvivors adds in the order in which the network's totals were added.
// So a bank whose counterparties all survive is left with a charge of exactly 0.
func (s *Solver) sparedBySurvivors(channel *network.Network) []float64 {
	s.spared = slices.Grow(s.spared[:0], len(s.states))[:len(s.states)]
	clear(s.spared)
	for bank := range int32(len(s.states)) {
		if s.states[bank].Cause != 0 {
			continue
		}
		from := channel.Offsets[bank]
		for i, other := range channel.CreditorsOf(bank) {
			s.spared[other] += channel.Amount(from + int32(i))
		}
	}
	return s.spared
}

// State returns where the last run left a bank.
func (s *Solver) State(bank int32) *State { return &s.states[bank] }

// FundingLoss returns what a bank lost on sales in the last run.
func (s *Solver) FundingLoss(bank int32) float64 {
	return s.Liquidity[bank].Loss(s.states[bank].Withdrawn)
}

// Reached lists the banks that the last run may have changed.
func (s *Solver) Reached() []int32 { return s.reached }

// Failed lists the banks that failed in the last run, by round, without those that Settle found.
func (s *Solver) Failed() []int32 { return s.failed }

// OthersFailed counts all the failed banks but one.
func (s *Solver) OthersFailed(shocked int32) int {
	if s.states[shocked].Cause != 0 {
		return s.settled + len(s.failed) - 1
	}
	return s.settled + len(s.failed)
}
