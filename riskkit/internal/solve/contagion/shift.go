package contagion

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/model"
)

// A shift gives a bank's terms after a loss on its external assets, without building its balance sheet
// again. Such a loss only brings default and failure that much nearer, and raises the cut in proportion.
type shift struct {
	calm  clearing.Terms
	slope float64 // the rise in the base for each unit lost
	most  float64 // the most that it can lose
	// near is the distance from failure within which ties matter, so that the terms
	// must be worked out in full. It is infinite for a bank that starts at a tie.
	near  float64
	spare float64 // what it can certainly lose in all, without defaulting or failing
}

func (s *System) shifts() []shift {
	shifts := make([]shift, s.Net.Size())
	for bank := range int32(len(shifts)) {
		h, sheet := &shifts[bank], s.Sheet(bank)
		h.calm, h.most = s.terms(bank, false), math.Inf(1)
		if s.Model.IsPaper() {
			h.slope, h.near = h.calm.Slope, 2*model.Tolerance*max(sheet.Assets(), s.Owed(bank), math.Abs(sheet.Senior))
		} else {
			s.shiftBook(h, s.book(bank, Hit{}))
		}
		switch {
		case math.IsInf(h.calm.Fail, 1) || math.IsInf(h.near, 1):
			h.near, h.spare = math.Inf(1), math.Inf(-1)
		case s.Model.DebtRank:
			h.spare = h.calm.Start // the least loss that there is
		default:
			h.spare = min(h.calm.Start, h.calm.Fail) - h.near
		}
	}
	return shifts
}

func (s *System) shiftBook(h *shift, b book) {
	if h.near = 2 * b.tie; b.fail+b.tie <= h.near {
		h.near = math.Inf(1)
	}
	if !s.Model.outright {
		h.most = b.ExternalAssets
	}
	switch {
	case s.Model.DebtRank:
		h.slope = h.calm.Slope
	case b.Debt == 0:
	case s.Model.rule != nil:
		h.calm.Start = math.Inf(-1) // no gain takes it off its curve
	default:
		h.slope = s.Model.externalRecovery / b.Debt
	}
}

// terms returns the terms after a hit, to rounding, unless they must be worked out in full.
func (h *shift) terms(hit Hit) (t clearing.Terms, ok bool) {
	loss := hit.Loss
	if loss > h.most {
		loss = h.most
	}
	t = clearing.Terms{Start: h.calm.Start - loss, Fail: h.calm.Fail - loss, Base: h.calm.Base + h.slope*loss, Slope: h.calm.Slope}
	return t, hit.Share == 0 && math.Abs(t.Fail) > h.near
}

// wake returns a loss on loans below which the bank, after a hit, neither defaults nor fails.
func (h *shift) wake(hit Hit) float64 {
	if hit.Share != 0 {
		return 0
	}
	return h.spare - hit.Loss
}
