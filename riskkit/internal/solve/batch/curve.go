package batch

import (
	"math"
	"math/bits"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

// startCurves makes every line flat, so that its base can hold the curve's latest value.
func (p *panel) startCurves() {
	for row := range p.lines {
		line, seen := &p.lines[row], &p.seen[row]
		for lane := range p.lanes() {
			line.Start[lane], line.Slope[lane], seen[lane] = math.Inf(-1), 0, math.NaN()
		}
	}
}

// followCurve sets the base of a bank's line to its curve's value at its loss. The bank's Fit serves
// the lanes that it covers. The curve itself is asked about the others, unless their loss has not changed.
func (s *Solver) followCurve(p *panel, row int) error {
	bank := s.Matrix.bankAt[row]
	base, loss, seen := &p.lines[row].Base, &p.loss[row], &p.seen[row]
	lanes, known := p.used, base
	if s.Fits != nil {
		p.scratch, known = *base, &p.scratch
		lanes &= ^s.Matrix.kernel.Evaluate(&s.Fits[bank], base, loss) | p.own[row]
	}
	for ; lanes != 0; lanes &= lanes - 1 {
		lane := bits.TrailingZeros32(lanes) % kernel.Lanes
		if loss[lane] == seen[lane] {
			base[lane] = known[lane]
			continue
		}
		cut, err := s.Curve(p.first+lane, bank, loss[lane])
		if err != nil {
			return err
		}
		if err := clearing.CheckMonotone(bank, p.cut[row][lane], cut); err != nil {
			return err
		}
		base[lane], seen[lane] = cut, loss[lane]
	}
	return nil
}
