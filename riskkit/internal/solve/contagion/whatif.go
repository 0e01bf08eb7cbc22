package contagion

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// allSheets returns a copy of every bank's balance sheet.
func (s *System) allSheets() []Sheet {
	sheets := make([]Sheet, s.Net.Size())
	for bank := range sheets {
		sheets[bank] = s.Sheet(int32(bank))
	}
	return sheets
}

// Book takes the losses of some hits off the banks' liquid assets, and so off their capital, for good.
func (s *System) Book(hits []Hit) error {
	if err := s.CheckHits(hits); err != nil {
		return err
	}
	s.Sheets, s.booked = s.allSheets(), true
	for bank, hit := range hits {
		s.Sheets[bank].Liquid -= hit.Loss
	}
	return nil
}

// Repaid returns the system with each loan brought down to the amount that keep
// gives. The rest is repaid in cash: the lender holds it as external assets, and
// the borrower raises it from outside creditors. No bank's capital or size changes.
func (s *System) Repaid(keep func(network.Loan) float64) *System {
	out := *s
	out.Net, _ = network.Build(s.Net.Names, func(yield func(network.Loan) bool) {
		for loan := range s.Net.All() {
			if loan.Amount = keep(loan); loan.Amount > 0 && !yield(loan) {
				return
			}
		}
	})
	out.Net.Notes, out.Net.Origin, out.Sheets = s.Net.Notes, s.Net.Origin, s.allSheets()
	for bank := range out.Sheets {
		out.Sheets[bank].settle(s.Net.Lent[bank]-out.Net.Lent[bank], s.Net.Borrowed[bank]-out.Net.Borrowed[bank])
	}
	return &out
}

// settle books the cash that a bank has received for its loans, and paid on its debts.
func (s *Sheet) settle(received, paid float64) {
	s.Lent, s.Liquid = max(0, s.Lent-received), s.Liquid+received
	s.Borrowed, s.Senior = max(0, s.Borrowed-paid), s.Senior+paid
}

// An exposureCap remembers how a system was before its loans were capped.
type exposureCap struct {
	share  float64
	sheets []Sheet
}

// Capped returns the system after every loan above a share of its lender's capital has been Repaid down to that.
func (s *System) Capped(share float64) (*System, error) {
	if err := checkShare("exposure cap", share); err != nil {
		return nil, err
	}
	return s.under(&exposureCap{share, s.allSheets()}), nil
}

func (s *System) under(c *exposureCap) *System {
	out := s.Repaid(func(loan network.Loan) float64 {
		return min(loan.Amount, c.share*c.sheets[loan.Lender].Capital())
	})
	out.cap = c
	return out
}

// On returns the system with other loans that have the same banks and totals.
// The balance sheets stay, and any cap on exposures applies to the new loans.
func (s *System) On(net *network.Network) *System {
	out := *s
	if out.Net = net.Reordered(s.Net.Names); s.cap != nil {
		out.Sheets = s.cap.sheets
		return out.under(s.cap)
	}
	if s.Sheets == nil {
		out.Sheets = s.allSheets()
	}
	return &out
}

// Guaranteed returns the system with every loan repaid in full and none withdrawn:
// the banks keep their balance sheets, but no harm reaches another bank.
func (s *System) Guaranteed() *System {
	out, net := *s, s.Net
	out.Net = &network.Network{Links: network.Links{Offsets: make([]int32, net.Size()+1)}, Names: net.Names,
		Lent: net.Lent, Borrowed: net.Borrowed}
	out.Net.Origin = net.Origin
	return &out
}

// strengthened returns the system with more capital, held as external assets, and a greater liquidity surplus.
func (s *System) strengthened(capital, liquidity []float64) *System {
	out := *s
	out.Sheets, out.Funding.Surplus = s.allSheets(), slices.Clone(liquidity)
	for bank := range out.Sheets {
		out.Sheets[bank].Liquid += capital[bank]
		out.Funding.Surplus[bank] += figure(s.Funding.Surplus, bank, 0)
	}
	return &out
}

// Sensitive returns a test of whether the result could differ had a loan been Repaid before
// the shock. It could not if neither bank harms the other, and both would respond as they do now.
// The test is not for concurrent use.
func (r *Result) Sensitive() func(network.Loan) bool {
	s, edited := r.scenario, *r.scenario
	edited.Sheets = s.allSheets()
	unchanged := func(bank int32, received, paid float64) bool {
		sheet := edited.Sheets[bank]
		edited.Sheets[bank].settle(received, paid)
		after := edited.terms(bank, false)
		edited.Sheets[bank] = sheet
		if r.Failed[bank] || r.Value[bank] < 1 {
			// Under these models, a bank in default pays the same whether it holds cash or a sound loan,
			// unless its shock takes a share of its cash.
			return s.Model.outright && !s.Model.Funding || s.Model.SharesAll() && s.hit(bank, false).Share == 0
		}
		return r.Loss[bank]+r.Outcome(bank).FundingLoss < min(after.Start, after.Fail)
	}
	return func(loan network.Loan) bool {
		if s.Model.rule != nil || r.Failed[loan.Borrower] || r.Value[loan.Borrower] < 1 {
			return true
		}
		return !unchanged(loan.Lender, loan.Amount, 0) || !unchanged(loan.Borrower, 0, loan.Amount)
	}
}
