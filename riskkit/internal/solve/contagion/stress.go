package contagion

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
	"example.com/systemicrisk/riskkit/model"
)

// A StressTest is the result of shocking every bank in turn. Every loss in it is beyond that without a shock.
type StressTest struct {
	Failures     []int     // of other banks, when this one is shocked
	FailedAssets []float64 // the total assets of those
	Losses       []float64 // on interbank loans
	DebtRank     []float64 // nil under the other models
	TimesFailed  []int     // how many of the other banks' shocks leave this one failed
	// Contagion is what its shock costs the others, as a percentage of their capital. Vulnerability is
	// what the others' shocks cost it on average, as a percentage of its own. Each is NaN without capital.
	Contagion, Vulnerability []float64
	Channels                 []Channels // nil except under the credit-funding model
}

// Channels says how one bank's shock spread to the others under the credit-funding model.
type Channels struct {
	Causes          [funding.Both + 1]int // the failures, by cause
	Rounds          int                   // the last in which a bank failed
	Credit, Funding float64               // their losses on loans and on sales
	Direct          float64               // both together, if only the shocked bank had failed
}

// Stress shocks every bank in turn.
func (s *System) Stress(ctx context.Context, job parallel.Job) (*StressTest, error) {
	calm, err := s.Calm(ctx)
	if err != nil {
		return nil, err
	}
	return calm.Stress(ctx, job)
}

// Stress shocks every bank in turn.
func (c *Calm) Stress(ctx context.Context, job parallel.Job) (*StressTest, error) {
	t := c.newStressor()
	var joining sync.Mutex
	var tallies []*tally
	err := c.eachShock(ctx, job, c.system.allBanks(), func() recorder {
		part := t.newTally()
		joining.Lock()
		defer joining.Unlock()
		tallies = append(tallies, part)
		return func(a *aftermath) { t.record(a, part) }
	})
	if err != nil {
		return nil, err
	}
	t.finish(tallies)
	return t.out, nil
}

// A stressor fills in a StressTest. Workers share it, since each writes only the entries of its own shocked banks.
type stressor struct {
	*Calm
	out                    *StressTest
	debts, assets, weights []float64
	ownLosses              []float64 // of each bank on its loans, from its own shock
	calmAssets             float64   // of the banks that fail without a shock
	calmCauses             [funding.Both + 1]int
}

// A tally is what one worker's shocks have done to each bank.
type tally struct {
	felled      []int32
	cuts, sales *Sums
}

func (c *Calm) newStressor() *stressor {
	s, n := &c.system, len(c.states)
	t := &stressor{Calm: c, out: s.NewStressTest(), debts: s.debts(c.engine), assets: make([]float64, n),
		ownLosses: make([]float64, n)}
	if s.Model.DebtRank {
		t.weights = s.AssetShares()
	}
	for bank := range int32(n) {
		if t.assets[bank] = s.Assets(bank); t.staysFailed(bank) {
			t.calmAssets += t.assets[bank]
		}
	}
	for _, cause := range c.causes {
		t.calmCauses[cause]++
	}
	return t
}

// NewStressTest returns a StressTest with room for every bank.
func (s *System) NewStressTest() *StressTest {
	n := s.Net.Size()
	t := &StressTest{Failures: make([]int, n), FailedAssets: make([]float64, n), Losses: make([]float64, n),
		TimesFailed: make([]int, n)}
	if s.Model.DebtRank {
		t.DebtRank = make([]float64, n)
	}
	if s.Model.Funding {
		t.Channels = make([]Channels, n)
	}
	return t
}

// staysFailed reports whether a bank fails without a shock, and so after every shock.
// Where each bank sends once, a shock can spare one that fails without it.
func (t *stressor) staysFailed(bank int32) bool { return t.states[bank].Failed && !t.system.Model.Once }

func (t *stressor) newTally() *tally {
	n := len(t.states)
	part := &tally{felled: make([]int32, n), cuts: NewSums(n, func(int32) float64 { return t.system.FaceValue() })}
	if c := t.engine.channels; c != nil {
		part.sales = NewSums(n, func(bank int32) float64 { return c.Liquidity[bank].Loss(c.Withdrawals.Lent[bank]) })
	}
	return part
}

func (t *stressor) record(a *aftermath, part *tally) {
	losses, score, assets := 0.0, 0.0, t.calmAssets
	if t.staysFailed(a.shocked) {
		assets -= t.assets[a.shocked]
	}
	for i := range a.states {
		now := &a.states[i]
		before := &t.states[now.Bank]
		part.cuts.Add(now.Bank, now.Sent-before.Sent)
		if losses += (now.Sent - before.Sent) * t.debts[now.Bank]; now.Bank == a.shocked {
			continue
		}
		if now.Failed && !t.staysFailed(now.Bank) {
			part.felled[now.Bank]++
			assets += t.assets[now.Bank]
		}
		if t.weights != nil {
			score += t.weights[now.Bank] * (now.Cut - before.Cut)
		}
	}
	out := t.out
	out.Failures[a.shocked], out.FailedAssets[a.shocked] = a.failures, assets
	if out.Losses[a.shocked], t.ownLosses[a.shocked] = losses, a.ownLoss; t.weights != nil {
		out.DebtRank[a.shocked] = score
	}
	if a.solver != nil {
		out.Channels[a.shocked] = t.channelsOf(a, part)
	}
}

func (t *stressor) channelsOf(a *aftermath, part *tally) Channels {
	c := Channels{Causes: t.calmCauses, Direct: a.direct}
	c.Causes[t.causes[a.shocked]]--
	for _, bank := range a.solver.Reached() {
		if bank == a.shocked {
			continue
		}
		state, sold := a.solver.State(bank), a.solver.FundingLoss(bank)-t.fundingLosses[bank]
		c.Credit, c.Funding = c.Credit+(state.Credit-t.states[bank].Loss), c.Funding+sold
		if part.sales.Add(bank, sold); state.Cause != t.causes[bank] {
			c.Causes[state.Cause]++
			c.Rounds = max(c.Rounds, int(state.Round))
		}
	}
	c.Causes[0] = 0
	return c
}

// finish joins the workers' tallies, and works out the two indices.
func (t *stressor) finish(tallies []*tally) {
	n, out, all := len(t.states), t.out, t.newTally()
	for _, part := range tallies {
		all.cuts.Join(part.cuts)
		all.sales.Join(part.sales)
		for bank, times := range part.felled {
			out.TimesFailed[bank] += int(times)
		}
	}
	// A loss on loans is linear in the debtors' cuts, so the sum over all shocks needs only the sum of those.
	caused, suffered, links := make([]float64, n), make([]float64, n), t.engine.links
	for borrower := range int32(n) {
		links.Charge(suffered, borrower, all.cuts.Sum(borrower))
	}
	for bank := range int32(n) {
		if t.staysFailed(bank) {
			out.TimesFailed[bank] = n - 1
		}
		caused[bank] = less(out.Losses[bank], t.ownLosses[bank], model.Tolerance*out.Losses[bank])
		suffered[bank] = less(suffered[bank], t.ownLosses[bank], (all.cuts.grain(bank)+model.Tolerance)*t.system.Net.Lent[bank])
		if out.Channels != nil {
			caused[bank] = out.Channels[bank].Credit + out.Channels[bank].Funding
			suffered[bank] += all.sales.Sum(bank)
		}
	}
	out.Contagion, out.Vulnerability = t.system.Indices(caused, suffered)
}

// less returns a − b, or 0 if that is within the rounding of the two.
func less(a, b, rounding float64) float64 {
	if math.Abs(a-b) <= rounding {
		return 0
	}
	return a - b
}

// Indices returns the indices of a StressTest, given for each bank what its shock
// costs all the others, and what all the others' shocks cost it.
func (s *System) Indices(caused, suffered []float64) (contagion, vulnerability []float64) {
	capital, all := make([]float64, len(caused)), 0.0
	for bank := range int32(len(capital)) {
		capital[bank] = less(s.Sheet(bank).Capital(), 0, model.Tolerance*s.Assets(bank))
		all += capital[bank]
	}
	contagion = slices.Repeat([]float64{math.NaN()}, len(capital))
	vulnerability = slices.Clone(contagion)
	for bank, own := range capital {
		if others := all - own; others > 0 {
			contagion[bank] = 100 * caused[bank] / others
		}
		if own > 0 {
			vulnerability[bank] = 100 * suffered[bank] / float64(len(capital)-1) / own
		}
	}
	return contagion, vulnerability
}

// debts returns what each bank owes the others, as the model counts it.
func (s *System) debts(e *engine) []float64 {
	switch {
	case s.Model.Funding:
		return e.channels.Credit.Borrowed
	case !s.Model.capped:
		return s.Net.Borrowed
	}
	debts := make([]float64, s.Net.Size())
	for bank := range debts {
		debts[bank] = e.links.Debt(int32(bank))
	}
	return debts
}

// Assets returns a bank's total assets, as the model counts them.
func (s *System) Assets(bank int32) float64 {
	sheet := s.Sheet(bank)
	if s.Model.IsPaper() {
		return sheet.Assets()
	}
	external, _ := sheet.External()
	return external + sheet.Lent
}

// AssetShares returns each bank's share of all assets, its weight in the DebtRank score.
func (s *System) AssetShares() []float64 {
	shares := make([]float64, s.Net.Size())
	for bank := range shares {
		shares[bank] = s.Assets(int32(bank))
	}
	if total := floats.Sum(shares); total > 0 {
		for bank := range shares {
			shares[bank] /= total
		}
	}
	return shares
}
