package contagion

import (
	"context"
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/model"
)

// An Outcome is what became of one bank.
type Outcome struct {
	Owed      float64 // interbank debt with interest; in the other models, all debt
	Value     float64 // of one unit of that debt
	Borne     float64 // the value that its creditors booked; Value, except in single-hit DebtRank
	Loss      float64 // on its own loans
	NetWorth  float64
	Defaulted bool
	Failed    bool
}

// Clear returns each bank's outcome when each takes the given hit.
func (s *System) Clear(ctx context.Context, hits []Hit) ([]Outcome, error) {
	scenario := *s
	scenario.hits = hits
	if err := scenario.checkHits(); err != nil {
		return nil, err
	}
	solver := scenario.solver()
	if err := solver.Run(ctx, clearing.NoBank, clearing.Terms{}); err != nil {
		return nil, s.explain(err)
	}
	outcomes := make([]Outcome, s.Net.Size())
	for bank := range int32(len(outcomes)) {
		outcomes[bank] = scenario.outcome(solver, bank)
	}
	return outcomes, nil
}

// checkHits refuses a loss that would leave negative external assets, which
// the models without seniority cannot value.
func (s *System) checkHits() error {
	for bank, hit := range s.hits {
		sheet := s.Sheet(int32(bank))
		if assets, _ := sheet.External(); !s.Model.IsPaper() && hit.Loss > assets+model.Tolerance*sheet.Assets() {
			return fmt.Errorf("%s cannot lose %v: its external assets are %v", words.Quote(s.Net.Names[bank]), hit.Loss, assets)
		}
	}
	return nil
}

func (s *System) outcome(solver *clearing.Solver, bank int32) Outcome {
	o := Outcome{
		Value: 1 - solver.Cut(bank)/s.FaceValue(), Borne: 1 - solver.Sent(bank)/s.FaceValue(),
		Loss: solver.Loss(bank), Failed: solver.Failed(bank),
	}
	hit := s.hit(bank, false)
	if s.Model.IsPaper() {
		sheet, r := s.Sheet(bank), s.Params.InterbankRate
		o.Owed, o.NetWorth = r*sheet.Borrowed, paperNetWorth(r, sheet, hit, o.Loss)
	} else {
		b := s.book(bank, hit)
		if o.Owed, o.NetWorth = b.Debt, b.Equity()-o.Loss; math.Abs(o.NetWorth) <= b.tie {
			o.NetWorth = 0
		}
	}
	if o.Value < model.Tolerance {
		o.Value = 0
	}
	o.Defaulted = o.Failed
	if s.Model.IsPaper() || s.Model.pays {
		o.Defaulted = o.Value < 1
	}
	o.Defaulted = o.Defaulted && o.Owed > 0
	return o
}
