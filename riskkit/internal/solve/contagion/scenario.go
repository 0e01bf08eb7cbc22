package contagion

import (
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
	"example.com/systemicrisk/riskkit/model"
)

// An Outcome is what became of one bank.
type Outcome struct {
	Owed      float64 // interbank debt with interest; in the other models, all debt
	Value     float64 // of one unit of that debt
	Borne     float64 // the value that its lenders booked; it can differ in single-hit DebtRank and credit-funding
	Loss      float64 // on its own loans
	NetWorth  float64
	Defaulted bool
	Failed    bool

	// Under the credit-funding model: what it had to repay, what it lost on sales to do so, and why it failed.
	Withdrawn, FundingLoss float64
	Cause                  funding.Cause
}

// A Result is the state of every bank after one scenario. Its slices are by
// bank, and are reused: they hold until the next scenario, and are not to be changed.
type Result struct {
	Value       []float64 // of one unit of the bank's debt
	Borne       []float64 // the value that its lenders booked; see Outcome
	Loss        []float64 // on its own loans
	Failed      []bool
	Fundamental []bool  // it would fail even if repaid in full
	Reached     []int32 // the banks that have failed or whose debt has lost value, in order
	Failures    int     // of all banks

	scenario *System
	funding  *funding.Solver // nil except under the credit-funding model
}

func (s *System) newResult() Result {
	n := s.Net.Size()
	return Result{
		Value: slices.Repeat([]float64{1}, n), Borne: slices.Repeat([]float64{1}, n), Loss: make([]float64, n),
		Failed: make([]bool, n), Fundamental: make([]bool, n), scenario: s,
	}
}

// reset restores every bank but for its loss.
func (r *Result) reset() {
	for _, bank := range r.Reached {
		r.Value[bank], r.Borne[bank], r.Failed[bank], r.Fundamental[bank] = 1, 1, false, false
	}
	r.Reached, r.Failures = r.Reached[:0], 0
}

// debtValue turns a cut into the value of one unit of debt.
func debtValue(cut, faceValue float64) float64 {
	if value := 1 - cut/faceValue; value >= model.Tolerance {
		return value
	}
	return 0
}

// Owed returns a bank's interbank debt with interest; in the other models, all its debt.
func (s *System) Owed(bank int32) float64 {
	sheet := s.Sheet(bank)
	if s.Model.IsPaper() {
		return s.Params.InterbankRate * sheet.Borrowed
	}
	_, liabilities := sheet.External()
	return liabilities + sheet.Borrowed
}

// Clear returns each bank's outcome when each takes the given hit.
func (s *System) Clear(ctx context.Context, hits []Hit) ([]Outcome, error) {
	if err := s.CheckHits(hits); err != nil {
		return nil, err
	}
	result, err := s.NewClearer().Clear(ctx, hits)
	if err != nil {
		return nil, err
	}
	return result.Outcomes(), nil
}

// CheckHits refuses a loss that would leave negative external assets, which
// the models without seniority cannot value.
func (s *System) CheckHits(hits []Hit) error {
	for bank, hit := range hits {
		if err := s.CheckHit(int32(bank), hit); err != nil {
			return err
		}
	}
	return nil
}

// CheckHit is CheckHits for one bank.
func (s *System) CheckHit(bank int32, hit Hit) error {
	sheet := s.Sheet(bank)
	if assets, _ := sheet.External(); !s.Model.IsPaper() && hit.Loss > assets+model.Tolerance*sheet.Assets() {
		return fmt.Errorf("%s cannot lose %v: its external assets are %v", words.Quote(s.Net.Names[bank]), hit.Loss, assets)
	}
	return nil
}

// Outcomes returns every bank's outcome, in a new slice.
func (r *Result) Outcomes() []Outcome {
	outcomes := make([]Outcome, len(r.Value))
	for bank := range outcomes {
		outcomes[bank] = r.Outcome(int32(bank))
	}
	return outcomes
}

// Outcome adds a bank's net worth, and whether it has defaulted.
func (r *Result) Outcome(bank int32) Outcome {
	s := r.scenario
	o := Outcome{Owed: s.Owed(bank), Value: r.Value[bank], Borne: r.Borne[bank], Loss: r.Loss[bank], Failed: r.Failed[bank]}
	if r.funding != nil {
		state := r.funding.State(bank)
		o.Withdrawn, o.FundingLoss, o.Cause = state.Withdrawn, r.funding.FundingLoss(bank), state.Cause
	}
	hit := s.hit(bank, false)
	if s.Model.IsPaper() {
		o.NetWorth = paperNetWorth(s.Params.InterbankRate, s.Sheet(bank), hit, o.Loss)
	} else {
		b := s.book(bank, hit)
		if o.NetWorth = b.Equity() - o.Loss - o.FundingLoss; math.Abs(o.NetWorth) <= b.tie {
			o.NetWorth = 0
		}
	}
	o.Defaulted = o.Failed || o.Value == 0
	if s.Model.IsPaper() || s.Model.pays {
		o.Defaulted = o.Value < 1
	}
	o.Defaulted = o.Defaulted && o.Owed > 0
	return o
}
