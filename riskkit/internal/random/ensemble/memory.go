package ensemble

import (
	"fmt"
	"math"
	"unsafe"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Bytes that a worker holds, beside its drawer's. TestNeedCoversWhatIsHeld measures them.
const (
	tables         = 128 << 10 // of gaps, powers and terms
	solverPerBank  = 40        // its state and two queues
	settledPerBank = 48        // a copy of that state, where banks are in trouble before the shock
	marketPerBank  = float64(unsafe.Sizeof(account{})) + 4
	// A cascade's defaulting banks, and the loans among them, may be solved as one system.
	cascadePerBank, cascadePerLoan = 150, 16
)

// need is the memory for Run.
func (e Experiment) need() memory.Need {
	banks := float64(e.Network.Size)
	need := memory.Need{What: fmt.Sprintf("simulating %s of mean degree %.4g", words.Count(e.Network.Size, "bank"), e.Network.Degree)}
	need.PerWorker = tables + solverPerBank*banks + e.reach()*(cascadePerBank*banks+cascadePerLoan*e.Network.Loans())
	// In a directed network, the weakest bank is one that borrows and does not lend.
	if e.Params.Cushion() <= 0 || e.Network.Directed && unitTerms(e.Params, 0, 1, noHit).Fail <= e.margin() {
		need.PerWorker += settledPerBank * banks
	}
	if e.extended() {
		need.PerWorker += marketPerBank * banks
	}
	if e.local() {
		need.PerWorker += 4*banks + e.Network.Loans()/4 // a vicinity's places, and a search's matches
	}
	perNetwork := e.Network.DrawerBytes()
	if _, ok := e.screened(); ok {
		perNetwork += screenBytes(e.Network.Size)
	}
	if e.shared() {
		need.Shared = perNetwork
	} else {
		need.PerWorker += perNetwork
	}
	return need
}

// reach is a generous guess at the share of the banks that default. A shocked bank leaves at most r unpaid on each
// of its loans. A bank defaults only once it has absorbed its cushion, a fixed loss on each of its own loans.
// So one shock causes about r over the cushion defaults at most, if all banks have a like number of loans.
func (e Experiment) reach() float64 {
	cushion := e.Params.Cushion()
	if cushion <= 0 {
		return 1
	}
	share := float64(e.Shocked) * e.Params.InterbankRate / cushion / float64(e.Network.Size)
	if exponent := e.Network.LoanExponent; exponent > 0 {
		// Loans grow with the degree, so a hub, with some √N counterparties, has this share of all lending.
		share += math.Pow(float64(e.Network.Size), (exponent-1)/2)
	}
	return min(1, share)
}

func (h History) need() memory.Need {
	const perPeriod = 100 // a row of the result
	// Losses add up over the periods, so allow for all the shocks at once. A history always has a market,
	// which an experiment has only if it shocks at least two banks.
	e := h.Experiment
	e.Shocked = max(2, e.Shocked*((h.Periods-1)/h.Every+1))
	need := e.need()
	need.Shared += perPeriod * float64(h.Periods)
	need.PerWorker += float64(unsafe.Sizeof(periodTally{})) * float64(h.Periods)
	return need
}
