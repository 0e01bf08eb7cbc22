package funding

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// charge books the harm done by some banks that have just failed, in the quickest of three ways. If they have few
// loans, it follows each. If they have many, it goes over all banks. If they have more than the survivors, it follows
// the survivors' loans instead.
func (s *Solver) charge(failed []int32) {
	const bankCost = 2 // of going over every bank, in loans followed
	loans := 0
	for _, bank := range failed {
		loans += len(s.Credit.CreditorsOf(bank)) + len(s.Withdrawals.CreditorsOf(bank))
	}
	s.loansLeft -= loans
	switch {
	case loans < bankCost*len(s.states):
		s.chargeByLoan(failed)
	case loans < s.loansLeft:
		s.chargeTogether(failed)
	default:
		s.chargeForAllBut()
	}
}

func (s *Solver) chargeByLoan(failed []int32) {
	for _, bank := range failed {
		from := s.Credit.Offsets[bank]
		for i, lender := range s.Credit.CreditorsOf(bank) {
			s.states[lender].Credit += s.Credit.Amount(from + int32(i))
			s.reach(lender)
		}
		from = s.Withdrawals.Offsets[bank]
		for i, borrower := range s.Withdrawals.CreditorsOf(bank) {
			s.states[borrower].Withdrawn += s.Withdrawals.Amount(from + int32(i))
			s.reach(borrower)
		}
	}
}

// chargeTogether adds up the harm first, and so visits each bank only once.
func (s *Solver) chargeTogether(failed []int32) {
	for bank, harm := range s.harm(s.Credit, failed) {
		s.states[bank].Credit += harm
	}
	for bank, harm := range s.harm(s.Withdrawals, failed) {
		s.states[bank].Withdrawn += harm
		s.reach(int32(bank))
	}
}

// chargeForAllBut charges every bank as if all others had failed, less what the survivors spare it. That is added up in
// the order in which the totals were, so a bank whose counterparties all survive is left with a charge of exactly 0.
func (s *Solver) chargeForAllBut() {
	s.survivors = s.survivors[:0]
	for bank := range int32(len(s.states)) {
		s.reach(bank)
		if s.states[bank].Cause == 0 {
			s.survivors = append(s.survivors, bank)
		}
	}
	for bank, spared := range s.harm(s.Credit, s.survivors) {
		s.states[bank].Credit = s.Credit.Lent[bank] - spared
	}
	for bank, spared := range s.harm(s.Withdrawals, s.survivors) {
		s.states[bank].Withdrawn = s.Withdrawals.Lent[bank] - spared
	}
}

// harm returns what the failure of some banks does to each bank through a channel, in memory that it reuses.
func (s *Solver) harm(channel *network.Network, banks []int32) []float64 {
	n := len(s.states)
	sums := slices.Grow(s.sums[:0], n)[:n]
	clear(sums)
	for _, bank := range banks {
		from, others := channel.Offsets[bank], channel.CreditorsOf(bank)
		if len(others) == n-1 && channel.Amounts != nil {
			// It harms every other bank, so the amounts are in the order of the banks.
			floats.Add(sums[:bank], channel.Amounts[from:][:bank])
			floats.Add(sums[bank+1:], channel.Amounts[from:][bank:n-1])
			continue
		}
		for i, other := range others {
			sums[other] += channel.Amount(from + int32(i))
		}
	}
	s.sums = sums
	return sums
}
