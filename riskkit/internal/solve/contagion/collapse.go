package contagion

import (
	"context"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

// Under DebtRank, banks that have lent more than their equity to each other amplify any loss, however small, until
// some are ruined. Nearly every shock then ends in the same collapse, which need be worked out only once.
//
// A collapse is the aftermath of a shock that comes back to ruin the shocked bank, its trigger. So it would
// last without the shock. Any other shock that raises the trigger's cut at all brings on the whole of it. For suppose
// that it brought on only a share of each bank's cut, and take the least such share. DebtRank's cuts are concave in
// the losses, so that share of the collapse calls for at least the same share again, and for more at the trigger.
type collapse struct {
	trigger  int32
	failures int
	states   []clearing.State // by bank
}

// probes is how many of the largest borrowers are shocked in the usual way, to look for a collapse. They fill a kernel.
const probes = kernel.Lanes

// shockThroughCollapse is eachShock for DebtRank.
func (c *Calm) shockThroughCollapse(ctx context.Context, job parallel.Job, banks []int32, setup func() recorder) error {
	done := 0
	shock := func(banks []int32, from []clearing.State, setup func() recorder) error {
		if done += len(banks); len(banks) == 0 {
			return nil
		}
		return c.shockFrom(ctx, job.Phase(done-len(banks), done, len(banks)), banks, from, setup)
	}
	first := largestFirst(banks, c.system.Net.Borrowed)[:probes]
	var worst collapse
	var choosing sync.Mutex
	err := shock(first, nil, func() recorder {
		record := setup()
		return func(a *aftermath) {
			record(a)
			choosing.Lock()
			defer choosing.Unlock()
			c.keepIfWorse(&worst, a)
		}
	})
	if err != nil {
		return err
	}
	var causing, others []int32
	causes := c.causesOf(&worst)
	for _, bank := range banks {
		switch {
		case slices.Contains(first, bank):
		case causes != nil && causes[bank]:
			causing = append(causing, bank)
		default:
			others = append(others, bank)
		}
	}
	if err := shock(causing, worst.states, setup); err != nil {
		return err
	}
	return shock(others, nil, setup)
}

// keepIfWorse keeps an aftermath if it is a collapse, and the worst so far. The order in which they come does not matter.
func (c *Calm) keepIfWorse(worst *collapse, a *aftermath) {
	const margin = 1e-6 // the trigger must lose this share more than ruins it
	calm := c.states[a.shocked]
	if calm.Sent == 1 || c.system.terms(a.shocked, false).Cut((calm.Loss+a.ownLoss)*(1-margin), 1) < 1 {
		return
	}
	if worst.states != nil && (a.failures < worst.failures || a.failures == worst.failures && a.shocked > worst.trigger) {
		return
	}
	worst.trigger, worst.failures, worst.states = a.shocked, a.failures, append(worst.states[:0], c.states...)
	for _, state := range a.states {
		worst.states[state.Bank] = state
	}
}

// causesOf completes a collapse with its losses, and says which banks' shocks are certain to cause it. It
// returns nil if there is none. A shock whose effect on the trigger might be lost in rounding is left out.
func (c *Calm) causesOf(worst *collapse) []bool {
	const (
		leastEffect = 1e6 * clearing.Negligible
		mostPasses  = 30 // each follows chains of loans at least one link further from the trigger
	)
	if worst.states == nil {
		return nil
	}
	s, links, n := &c.system, c.engine.links, len(c.states)
	losses, unshocked := make([]float64, n), s.tabulated(links)
	for bank, state := range worst.states {
		links.Charge(losses, int32(bank), state.Sent)
	}
	for bank, loss := range losses {
		worst.states[bank].Loss = loss
	}
	// A rise in a bank's cut raises the trigger's by at least this many times as much. It is 0 until that is known.
	effect, causes := make([]float64, n), make([]bool, n)
	effect[worst.trigger] = 1
	for pass, found := 0, true; found && pass < mostPasses; pass++ {
		found = false
		for bank := range int32(n) {
			if effect[bank] > 0 {
				continue
			}
			for i, lender := range links.CreditorsOf(bank) {
				if calm := &c.states[lender]; effect[lender] > 0 {
					rise := unshocked.Terms(lender).Cut(calm.Loss+links.Amount(links.Offsets[bank]+int32(i)), 1) - calm.Sent
					effect[bank] = max(effect[bank], rise*effect[lender])
				}
			}
			found = found || effect[bank] > 0
		}
	}
	for bank, calm := range c.states {
		causes[bank] = (s.terms(int32(bank), true).Cut(calm.Loss, 1)-calm.Sent)*effect[bank] > leastEffect
	}
	return causes
}
