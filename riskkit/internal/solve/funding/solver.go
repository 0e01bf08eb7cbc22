package funding

import (
	"slices"

	"gonum.org/v1/gonum/floats"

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
	survivors              []int32
	sums                   []float64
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

// charge books the harm done by some banks that have just failed, in the quickest of three ways.
func (s *Solver) charge(failed []int32) {
	const bankCost = 2 // of going over every bank, in loans followed
	loans := 0
	for _, bank := range failed {
		loans += len(s.Credit.CreditorsOf(bank)) + len(s.Withdrawals.CreditorsOf(bank))
	}
	switch s.loansLeft -= loans; {
	case loans < bankCost*len(s.states):
		s.chargeByLoan(failed)
	case loans < s.loansLeft:
		s.chargeTogether(failed)
	default:
		s.chargeForAllBut()
	}
}

func (s *Solver) chargeByLoan(failed []int32) {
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

// chargeTogether adds up the harm first, and so visits each bank only once.
func (s *Solver) chargeTogether(failed []int32) {
	for bank, harm := range s.harm(s.Credit, failed) {
		s.states[bank].Credit += harm
	}
	for bank, harm := range s.harm(s.Withdrawals, failed) {
		s.states[bank].Withdrawn += harm
		s.reach(int32(bank))
	}
}

// chargeForAllBut charges every bank as if all others had failed, less what the survivors spare it. That is added up in
// the order in which the totals were, so a bank whose counterparties all survive is left with a charge of exactly 0.
func (s *Solver) chargeForAllBut() {
	s.survivors = s.survivors[:0]
	for bank := range int32(len(s.states)) {
		if s.reach(bank); s.states[bank].Cause == 0 {
			s.survivors = append(s.survivors, bank)
		}
	}
	for bank, spared := range s.harm(s.Credit, s.survivors) {
		s.states[bank].Credit = s.Credit.Lent[bank] - spared
	}
	for bank, spared := range s.harm(s.Withdrawals, s.survivors) {
		s.states[bank].Withdrawn = s.Withdrawals.Lent[bank] - spared
	}
}

// harm returns what the failure of some banks does to each bank through a channel, in memory that it reuses.
func (s *Solver) harm(channel *network.Network, banks []int32) []float64 {
	n := len(s.states)
	sums := slices.Grow(s.sums[:0], n)[:n]
	clear(sums)
	for _, bank := range banks {
		from, others := channel.Offsets[bank], channel.CreditorsOf(bank)
		if len(others) == n-1 && channel.Amounts != nil { // it harms every other bank, so the amounts are in their order
			floats.Add(sums[:bank], channel.Amounts[from:][:bank])
			floats.Add(sums[bank+1:], channel.Amounts[from:][bank:n-1])
			continue
		}
		for i, other := range others {
			sums[other] += channel.Amount(from + int32(i))
		}
	}
	s.sums = sums
	return sums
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
