// Package batch clears many scenarios on one network at once, by matrix
// products. It finds the same least cuts as package clearing, and in the same
// way: from below, passing on every increase that is not negligible. But it
// sweeps over all banks, so it pays off only where losses reach many of them.
//
// Each scenario has a lane, which is its column in the products. The other lanes affect its result
// only in rounding. A sweep lets every bank respond to its loss once, and a step is the rise in a cut that follows.
package batch

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

// Lanes is the most scenarios in a batch.
const Lanes = panels * kernel.Lanes

// panels is the number of kernels' worth of lanes in a batch. They share each block of the matrix while it is in the cache.
const panels = 2

// A Problem is what all lanes have in common. Cap and Once are as in clearing.Problem.
type Problem struct {
	Matrix *Matrix
	Cap    float64
	Once   bool
	// NoLosses says that the final losses are not wanted. Banks at the start of the
	// matrix that have failed and pay nothing, in every lane, are then charged no more.
	NoLosses bool
	// Curve, if set, gives the cut in place of the straight line in Terms.
	Curve func(lane int, bank int32, loss float64) (float64, error)
	// Fits, if set, stand in for Curve by bank, except in lanes that Set has changed.
	Fits []Fit
	// Patience, if positive, is the sweeps after which a lane is given up.
	Patience int
}

// A Solver solves batch after batch, reusing its memory.
type Solver struct {
	Problem
	panels [panels]panel
}

// A panel is the state of as many lanes as a kernel takes at once.
type panel struct {
	first int    // its first lane
	used  uint32 // a bit for each lane that has a scenario
	busy  uint32 // those in which the latest sweep changed a cut
	lost  int    // the leading rows that are charged no more

	lines     []kernel.Line
	loss, cut []kernel.Row
	steps     [2][]kernel.Row    // of even and odd sweeps
	single    []kernel.SingleRow // the latest steps, rounded
	moves     []kernel.Move      // of the latest steps
	senders   []senders          // by block
	boost     kernel.Row         // see extrapolate

	own  []uint32     // by row, the lanes that Set has changed
	seen []kernel.Row // the loss at which the curve was last evaluated

	// These are kept here so that they are not allocated again and again.
	view    kernel.Banks
	scratch kernel.Row
}

// senders lists the banks of a block that have a step in some lane.
type senders struct{ large, small []uint8 }

func (s *senders) clear() { s.large, s.small = s.large[:0], s.small[:0] }

// NewSolver allocates a solver's memory.
func NewSolver(problem Problem) *Solver {
	s := &Solver{Problem: problem}
	m := s.Matrix
	// Few allocations, so that they are large enough for huge pages.
	spare, lines := memory.Large[kernel.Row](panels*5*m.rows), memory.Large[kernel.Line](panels*m.banks)
	rows := func() (part []kernel.Row) {
		part, spare = spare[:m.rows:m.rows], spare[m.rows:]
		return part
	}
	for i := range s.panels {
		p := &s.panels[i]
		*p = panel{
			first: i * kernel.Lanes, lines: lines[i*m.banks:][:m.banks],
			loss: rows(), cut: rows(), seen: rows(), steps: [2][]kernel.Row{rows(), rows()},
			single: make([]kernel.SingleRow, m.rows), moves: make([]kernel.Move, m.banks), senders: make([]senders, m.blocks),
			own: make([]uint32, m.banks),
		}
		for block := range p.senders {
			p.senders[block] = senders{make([]uint8, 0, m.side), make([]uint8, 0, m.side)}
		}
	}
	return s
}

// Reset starts a batch of so many lanes, with no losses and no cuts. Every
// bank then needs its terms, from Fill or from Set in each lane.
func (s *Solver) Reset(lanes int) {
	for i := range s.panels {
		p := &s.panels[i]
		if p.used = uint32(uint64(1)<<max(0, min(lanes-p.first, kernel.Lanes)) - 1); p.used == 0 {
			continue
		}
		clear(p.loss)
		clear(p.cut)
		clear(p.own)
		for lane := lanes - p.first; lane < kernel.Lanes; lane++ {
			for row := range p.lines {
				p.lines[row].Start[lane] = math.Inf(1) // a spare lane never moves
			}
		}
	}
}

// Fill gives a bank the same terms in every lane, and starts it from a loss and
// a cut. Those of all banks must be the solution under terms that are no worse.
func (s *Solver) Fill(bank int32, t clearing.Terms, loss, cut float64) {
	row := s.Matrix.rowOf[bank]
	for i := range s.panels {
		p := &s.panels[i]
		line, losses, cuts := &p.lines[row], &p.loss[row], &p.cut[row]
		for lane := range p.lanes() {
			line.Start[lane], line.Base[lane], line.Slope[lane], line.Fail[lane] = t.Start, t.Base, t.Slope, t.Fail
			losses[lane], cuts[lane] = loss, cut
		}
	}
}

// Set gives a bank its own terms in one lane.
func (s *Solver) Set(lane int, bank int32, t clearing.Terms) {
	p, at := &s.panels[uint(lane)/kernel.Lanes], uint(lane)%kernel.Lanes
	row := s.Matrix.rowOf[bank]
	line := &p.lines[row]
	line.Start[at], line.Base[at], line.Slope[at], line.Fail[at] = t.Start, t.Base, t.Slope, t.Fail
	p.own[row] |= 1 << at
}

// Read writes every bank's state in one lane, and counts those that have failed.
func (s *Solver) Read(lane int, states []clearing.State) (failures int) {
	p, at := &s.panels[uint(lane)/kernel.Lanes], uint(lane)%kernel.Lanes
	for row, bank := range s.Matrix.bankAt {
		loss, sent := p.loss[row][at], p.cut[row][at]
		state := &states[bank]
		state.Bank, state.Loss, state.Sent, state.Cut = bank, loss, sent, sent
		if s.Once {
			state.Cut = p.terms(row, int(at)).Cut(loss, s.Cap)
		}
		if state.Failed = loss >= p.lines[row].Fail[at]; state.Failed {
			failures++
		}
	}
	return failures
}

func (p *panel) terms(row, lane int) clearing.Terms {
	line := &p.lines[row]
	return clearing.Terms{Start: line.Start[lane], Fail: line.Fail[lane], Base: line.Base[lane], Slope: line.Slope[lane]}
}
