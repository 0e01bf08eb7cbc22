package riskkit

import (
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// What the helpers hold with one worker, in bytes. The solvers decide how many more workers fit. The figures are
// measured by TestBudgetsCoverWhatIsHeld, and for whole commands by TestCommandsHoldNoMoreThanTheyCheckFor.
const (
	// For each bank:
	setUpBytes    = 300 // to apply the options and clear the system without a shock
	stressBytes   = 230
	searchBytes   = 380 // for capital, attribution and scenarios
	clearingBytes = 500 // for one shock, with its bail-out or fire sale
	byBankBytes   = 680

	fundingLoanBytes = 56  // for each loan, under the credit-funding model
	cappedLoanBytes  = 12  // for each loan, in the copy of the network that ExposureCap makes
	rescuedBankBytes = 600 // for each bank in default, in a bail-out
	rescuedLoanBytes = 56  // for each loan to such a bank
	holdingBytes     = 80  // for each holding in a fire sale
	rowBytes         = 112 // for each row of a table that lists loans, failures or scenarios
)

// checkMemory refuses work on the system that will hold so many more bytes for each bank, if they do not fit.
func (s *system) checkMemory(bankBytes float64) error {
	n, loans := s.Net.Size(), float64(len(s.Net.Creditors))
	need := memory.Need{What: "working on " + words.Count(n, "bank"), Shared: bankBytes * float64(n)}
	if s.Model.Funding {
		need.Shared += fundingLoanBytes * loans
	}
	if exposureCapSetting.given(s.settings) {
		need.Shared += cappedLoanBytes * loans
	}
	return need.Check()
}

// checkTable refuses a table of so many rows, if it does not fit.
func checkTable(rows int) error {
	return memory.Need{What: "a table of " + words.Count(rows, "row"), Shared: rowBytes * float64(rows)}.Check()
}
