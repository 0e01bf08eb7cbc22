package clearing

import "errors"

// ErrTooWide ends a run in which more than Widest banks have a cut to pass on.
// The solver is ready for the next run, with no new Load.
var ErrTooWide = errors.New("the losses reach too many banks")

// tooWide reports whether more than Widest banks will have passed on a cut by the end of the next round.
// It looks ahead, so that no work is spent on that round in vain.
func (s *Solver) tooWide() bool {
	if len(s.reached)+len(s.queue) <= s.Widest {
		return false
	}
	senders := 0
	for _, bank := range s.reached {
		if s.nodes[bank].cut > 0 {
			senders++
		}
	}
	for i := 0; i < len(s.queue) && senders <= s.Widest; i++ {
		bank := s.queue[i]
		if n := &s.nodes[bank]; (!n.reached || n.cut == 0) && (s.Curve != nil || s.terms(bank).Cut(n.loss, s.Cap) > 0) {
			senders++
		}
	}
	return senders > s.Widest
}

// abandon ends a run early, and leaves the solver ready for the next.
func (s *Solver) abandon(cause error) error {
	for _, bank := range s.queue {
		s.nodes[bank].queued = 0
	}
	s.queue = s.queue[:0]
	return cause
}

// A State is where a run left one bank. The fields are as the Solver's methods of those names.
type State struct {
	Bank            int32
	Failed          bool
	Loss, Sent, Cut float64
}

// State returns where the last run left a bank.
func (s *Solver) State(bank int32) State {
	n := &s.nodes[bank]
	return State{bank, n.failed, n.loss, n.cut, s.Cut(bank)}
}

// AppendReached appends the state of each bank that Reached lists.
func (s *Solver) AppendReached(states []State) []State {
	for _, bank := range s.reached {
		states = append(states, s.State(bank))
	}
	return states
}
