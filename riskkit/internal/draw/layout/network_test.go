package layout

import "testing"

func TestACrowdedNetworkIsLaidOutByItsLargestLoans(t *testing.T) {
	const banks = 30
	var loans []Loan
	for lender := range banks {
		for borrower := range lender {
			if loans = append(loans, Loan{lender, borrower, 1}); borrower == 0 {
				loans[len(loans)-1].Amount = 100
			}
		}
	}
	d := Network(banks, loans)
	for i, l := range loans {
		if d.Minor[i] != (l.Amount == 1) {
			t.Errorf("the loan %v is minor: %v", l, d.Minor[i])
		}
	}
	if d.Sizes[0] < 2*d.Sizes[1] {
		t.Errorf("the hub has a radius of %v, and a leaf %v", d.Sizes[0], d.Sizes[1])
	}
}
