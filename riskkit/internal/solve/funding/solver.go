package funding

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
			state.queued = false
			if state.Cause != 0 {
				continue
			}
			if state.Cause = s.judge(bank, bank == shocked, limit); state.Cause != 0 {
				state.Round, s.failed = round, append(s.failed, bank)
			}
		}
		s.queue = s.queue[:0]
		if s.Watch != nil {
			s.Watch(int(round))
		}
		if len(s.failed) == before {
			return
		}
		s.charge(s.failed[before:])
	}
}

// judge says why a bank fails as things stand, or returns 0 if it does not. The limit applies only if it is the
// shocked bank; any other has its own.
func (s *Solver) judge(bank int32, shocked bool, limit float64) (cause Cause) {
	state := &s.states[bank]
	loss := state.Credit
	if state.Withdrawn > 0 {
		liquidity := &s.Liquidity[bank]
		loss += liquidity.Loss(state.Withdrawn)
		if liquidity.Lack(state.Withdrawn) > 0 {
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

// reach queues a bank to be judged in the next round, and records that the next run must restore it.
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
