package batch

import (
	"cmp"
	"context"
	"math/bits"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

// After so many sweeps a lane is given up. It then holds a long chain, or banks
// that owe nearly everything to each other, and package clearing is better at
// both. For a curve it has no exact solve, so there is less to gain.
const (
	mostLineSweeps  = 2000
	mostCurveSweeps = 10_000
)

// Small steps, which are about half of the work, are charged in single precision. That errs by about 1e-7 of
// the charge, and by a share of roughError at most, so a small step typically errs by no more than a negligible
// cut. After roughSweeps, every step is charged in double precision, so that the errors cannot add up.
const (
	smallStep   = 1e-8
	roughError  = (widestBlock + 2) * 0x1p-24
	roughSweeps = 32
)

// Run clears every lane, and returns a bit for each that it could not finish.
func (s *Solver) Run(ctx context.Context) (unfinished uint64, err error) {
	for i := range s.panels {
		p := &s.panels[i]
		if p.busy, p.lost, p.boost = p.used, 0, (kernel.Row{}); s.Curve != nil && p.used != 0 {
			p.startCurves()
		}
	}
	sweeps := mostLineSweeps
	if s.Curve != nil {
		sweeps = mostCurveSweeps
	}
	for sweep := range cmp.Or(s.Patience, sweeps) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		// The first sweep is simultaneous so that every bank feels the shock before any responds.
		if err := s.sweep(sweep, s.Once || sweep == 0); err != nil {
			return 0, err
		}
		if s.busy() == 0 {
			break
		}
		for i := range s.panels {
			if p := &s.panels[i]; p.busy != 0 && !s.Once {
				s.hurry(p, sweep)
			}
		}
	}
	return s.busy(), nil
}

func (s *Solver) busy() (lanes uint64) {
	for i := range s.panels {
		lanes |= uint64(s.panels[i].busy) << s.panels[i].first
	}
	return lanes
}

// hurry prepares the next sweep of a panel that has not finished.
func (s *Solver) hurry(p *panel, sweep int) {
	const recountSweeps = 64
	for s.NoLosses && p.lost < len(p.lines) && p.ruined(p.lost, s.Cap) {
		p.lost++
	}
	switch sweep % recountSweeps {
	case recountSweeps - 1:
		s.recount(p)
		fallthrough
	case 0, 1: // the last two steps were not both made by regular sweeps
		p.boost = kernel.Row{}
	default:
		if s.Curve == nil {
			p.extrapolate(p.steps[(sweep+1)%2], p.steps[sweep%2], s.Cap)
		}
	}
}

// ruined reports whether a row's bank has failed and pays nothing, in every lane.
func (p *panel) ruined(row int, limit float64) bool {
	for lane := range p.lanes() {
		if limit-p.cut[row][lane] > clearing.Negligible || p.loss[row][lane] < p.lines[row].Fail[lane] {
			return false
		}
	}
	return true
}

// recount works out the losses afresh from the cuts. Near a tipping point, the
// rounding of each charge can cause the next, and the cuts would then creep on.
func (s *Solver) recount(p *panel) {
	m := s.Matrix
	clear(p.loss)
	for borrowers := range m.blocks {
		left, right := m.span(borrowers)
		senders := &p.senders[borrowers]
		senders.clear()
		all := senders.large[:right-left]
		for i := range all {
			all[i] = uint8(i)
		}
		for lenders := range m.blocks {
			top, bottom := m.span(lenders)
			from, to := m.tiles(lenders, borrowers)
			m.kernel.Multiply(p.loss[top:bottom], m.columns[from:to], p.cut[left:right], all)
		}
	}
}

// sweep lets every bank respond to its loss once. If they do so simultaneously,
// all steps are then charged to the lenders. If not, each block is first charged
// for the latest step of every block, which is the Gauss–Seidel method.
func (s *Solver) sweep(sweep int, simultaneous bool) error {
	var room [panels]*panel
	busy := room[:0]
	for i := range s.panels {
		if p := &s.panels[i]; p.busy != 0 {
			busy, p.busy = append(busy, p), 0
		}
	}
	blocks := s.Matrix.blocks
	for block := range blocks {
		if !simultaneous {
			s.charge(busy, block, block, sweep)
		}
		for _, p := range busy {
			if err := s.respond(p, block, sweep); err != nil {
				return err
			}
		}
	}
	if !simultaneous {
		return nil
	}
	for block := range blocks {
		s.charge(busy, block, blocks, sweep)
	}
	for _, p := range busy {
		for block := range blocks {
			p.senders[block].clear()
		}
	}
	return nil
}

// charge adds to the losses of a block of lenders. The first swept blocks of
// borrowers have their steps from this sweep, and the rest from the one before.
func (s *Solver) charge(busy []*panel, lenders, swept, sweep int) {
	m := s.Matrix
	top, bottom := m.span(lenders)
	for borrowers := range m.blocks {
		left, right := m.span(borrowers)
		from, to := m.tiles(lenders, borrowers)
		parity := sweep % 2
		if borrowers >= swept {
			parity = 1 - parity
		}
		for _, p := range busy {
			skipped := min(max(p.lost-top, 0), bottom-top) / kernel.Height // tiles
			loss, from, senders := p.loss[top+skipped*kernel.Height:bottom], from+skipped*(right-left), &p.senders[borrowers]
			m.kernel.Multiply(loss, m.columns[from:to], p.steps[parity][left:right], senders.large)
			if len(senders.small) > 0 {
				m.kernel.MultiplySingle(loss, m.singles[from:to], p.single[left:right], senders.small, m.scale)
			}
		}
	}
}

// respond raises the cuts of a block of banks, and lists those that moved.
func (s *Solver) respond(p *panel, block, sweep int) error {
	from, to := s.Matrix.span(block)
	to = min(to, s.Matrix.banks)
	if s.Curve != nil {
		for row := from; row < to; row++ {
			if err := s.followCurve(p, row); err != nil {
				return err
			}
		}
	}
	if s.Once {
		p.respondOnce(from, to, p.steps[sweep%2], s.Cap)
	} else {
		p.view = kernel.Banks{
			Lines: p.lines[from:to], Loss: p.loss[from:to], Cut: p.cut[from:to],
			Last: p.steps[(sweep+1)%2][from:to], Step: p.steps[sweep%2][from:to],
			Single: p.single[from:to], Moves: p.moves[from:to],
		}
		s.Matrix.kernel.Respond(&p.view, &p.boost, s.Cap, clearing.Negligible)
	}
	senders, rough := &p.senders[block], s.Matrix.singles != nil && sweep < roughSweeps && !s.Once
	senders.clear()
	for i, move := range p.moves[from:to] {
		switch p.busy |= move.Lanes; {
		case move.Lanes == 0:
		case rough && move.Largest <= smallStep:
			senders.small = append(senders.small, uint8(i))
		default:
			senders.large = append(senders.large, uint8(i))
		}
	}
	return nil
}

// respondOnce sends the cut of each bank that has sent none yet.
func (p *panel) respondOnce(from, to int, steps []kernel.Row, limit float64) {
	for row := from; row < to; row++ {
		steps[row], p.moves[row] = kernel.Row{}, kernel.Move{}
		for lane := range p.lanes() {
			if p.cut[row][lane] != 0 {
				continue
			}
			if cut := p.terms(row, lane).Cut(p.loss[row][lane], limit); cut > 0 {
				p.cut[row][lane], steps[row][lane] = cut, cut
				p.moves[row].Lanes |= 1 << lane
			}
		}
	}
}

// lanes returns the number of lanes that have a scenario.
func (p *panel) lanes() int { return min(bits.Len32(p.used), kernel.Lanes) }
