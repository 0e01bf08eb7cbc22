package contagion

// Cost returns the equity that a hit takes from a bank, before any loss on its loans.
func (s *System) Cost(bank int32, hit Hit) float64 {
	if sheet := s.Sheet(bank); s.Model.IsPaper() {
		return hit.Loss + hit.Share*sheet.Rate*(sheet.Borrowed+max(sheet.Senior, 0))
	}
	return s.book(bank, hit).taken
}

// CreditorsLoss returns a function that gives what all a bank's creditors lose,
// in the network and outside it. In the paper's model, senior creditors lose
// only once interbank ones get nothing and the bank's net worth is negative.
func (s *System) CreditorsLoss() func(r *Result, bank int32) float64 {
	owed, senior := make([]float64, s.Net.Size()), s.Model.IsPaper()
	for bank := range owed {
		owed[bank] = s.Owed(int32(bank))
	}
	return func(r *Result, bank int32) float64 {
		loss := (1 - r.Value[bank]) * owed[bank]
		if senior && r.Failed[bank] {
			loss += max(0, min(s.Sheet(bank).Senior, -r.Outcome(bank).NetWorth))
		}
		return loss
	}
}
