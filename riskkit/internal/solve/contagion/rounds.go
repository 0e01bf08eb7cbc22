package contagion

import (
	"context"
	"math"
	"slices"
)

// Rounds clears the network in simultaneous rounds. In round 0 the hits land,
// and every bank expects to be repaid in full. In each later round it books what
// its debtors paid in the one before.
//
// Repayments may approach their limit without end. So the last round is the
// limit itself, Clear's answer, in place of the first round that is as good as
// there. If no round up to most is, the last stands for all the rest, and
// skipped is true.
func (s *System) Rounds(ctx context.Context, hits []Hit, most int) (rounds [][]Outcome, skipped bool, err error) {
	final, err := s.Clear(ctx, hits)
	if err != nil {
		return nil, false, err
	}
	if s.Model.Funding {
		return s.fundingRounds(ctx, hits, final, most)
	}
	scenario := *s
	scenario.hits = hits
	r, links, face := scenario.newResult(), s.countedLinks(), s.FaceValue()
	sent := make([]float64, len(hits))
	for len(rounds) < most {
		clear(r.Loss)
		for borrower, cut := range sent {
			links.Charge(r.Loss, int32(borrower), cut)
		}
		for bank := range int32(len(hits)) {
			t := scenario.terms(bank, false)
			cut := t.Cut(r.Loss[bank], face)
			if s.Model.rule != nil {
				if cut, err = scenario.curve(bank, r.Loss[bank], false); err != nil {
					return nil, false, err
				}
			}
			if !s.Model.Once || sent[bank] == 0 {
				sent[bank] = cut
			}
			r.Value[bank], r.Borne[bank], r.Failed[bank] = debtValue(cut, face), debtValue(sent[bank], face), r.Loss[bank] >= t.Fail
		}
		round := r.Outcomes()
		if s.alike(round, final) {
			return append(rounds, final), false, nil
		}
		rounds = append(rounds, round)
		if err := ctx.Err(); err != nil {
			return nil, false, err
		}
	}
	return append(rounds, final), true, nil
}

// alike reports whether two states have the same failures and defaults, and
// differ by less than a millionth in every debt and in the loans of every bank.
func (s *System) alike(a, b []Outcome) bool {
	const visible = 1e-6
	for bank, lent := range s.Net.Lent {
		if math.Abs(a[bank].Loss-b[bank].Loss) > visible*lent {
			return false
		}
	}
	return slices.EqualFunc(a, b, func(x, y Outcome) bool {
		return x.Failed == y.Failed && x.Defaulted == y.Defaulted && math.Abs(x.Value-y.Value) < visible
	})
}
