package contagion

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Funding is what the credit-funding model needs besides loans and balance sheets. No other model looks at it.
type Funding struct {
	// These stand in for whatever the files leave out.
	WithdrawnShare, Haircut, MinimumRatio float64
	// These are by bank. Each may be nil, and NaN is a blank.
	Minimum, RiskWeighted, Surplus, Saleable, Haircuts []float64
	// Err says why the banks' figures could not be read.
	Err error
}

// Check refuses a share that is out of range.
func (f *Funding) Check() error {
	if f.Haircut == 1 {
		return fmt.Errorf("haircut = 1: it must be below 1, or a sale would raise nothing (to lose 1 for each 1 raised, use 0.5)")
	}
	return cmp.Or(checkShare("withdrawn share", f.WithdrawnShare), checkShare("haircut", f.Haircut),
		checkShare("minimum ratio", f.MinimumRatio))
}

func (s *System) validateFunding() error {
	f := &s.Funding
	if err := f.Check(); err != nil || !s.Model.Funding {
		return err
	}
	if err := cmp.Or(s.Net.Origin.Rows.Err, f.Err); err != nil {
		return err
	}
	for bank, name := range s.Net.Names {
		if math.IsNaN(s.Minimum(int32(bank))) {
			return fmt.Errorf("a minimum ratio needs each bank's risk-weighted assets, and %s has none: "+
				"add risk_weighted_assets or minimum_capital to the balance sheets", words.Quote(name))
		}
		if figure(f.Haircuts, bank, 0) >= 1 {
			return fmt.Errorf("%s has a haircut of 1: it must be below 1; for a bank that can sell nothing, "+
				"set saleable_assets to 0", words.Quote(name))
		}
	}
	return nil
}

// Minimum returns the capital at which a bank fails. It is 0 except under the credit-funding model.
func (s *System) Minimum(bank int32) float64 {
	if !s.Model.Funding {
		return 0
	}
	f, byRatio := &s.Funding, 0.0
	if f.MinimumRatio > 0 {
		byRatio = f.MinimumRatio * figure(f.RiskWeighted, int(bank), math.NaN())
	}
	return figure(f.Minimum, int(bank), byRatio)
}

// channels are the ways in which a failure does harm under the credit-funding model.
type channels struct {
	funding.Problem // without its limits
	// When a bank fails, cuts is the share of all its debt that is lost, and sent the share of its interbank debt.
	cuts, sent []float64
}

func (s *System) channels() *channels {
	c, f, n := &channels{}, &s.Funding, s.Net.Size()
	c.Credit, c.Withdrawals = s.split()
	c.Liquidity = make([]funding.Liquidity, n)
	for bank := range n {
		c.Liquidity[bank] = funding.Liquidity{
			Surplus: figure(f.Surplus, bank, 0), Saleable: figure(f.Saleable, bank, math.Inf(1)),
			Haircut: figure(f.Haircuts, bank, f.Haircut),
			Tie:     s.book(int32(bank), Hit{}).tie,
		}
	}
	c.cuts, c.sent = s.usualCuts(), make([]float64, n)
	for bank := range int32(n) {
		lent, lost := s.Net.Debt(bank), c.Credit.Borrowed[bank]
		if c.sent[bank] = c.cuts[bank]; lent > 0 && len(s.Net.Origin.Rows.Loans) > 0 {
			c.sent[bank] = min(1, lost/lent)
			c.cuts[bank] += (c.sent[bank] - c.cuts[bank]) * lent / max(lent, s.Owed(bank))
		}
	}
	return c
}

// split adds up, for each pair of banks, what is lost and what is withdrawn.
func (s *System) split() (credit, withdrawals *network.Network) {
	net := s.Net
	lost, withdrawn := net.Links, net.Links
	lost.Amounts, withdrawn.Amounts = make([]float64, len(net.Creditors)), make([]float64, len(net.Creditors))
	for e := range s.Exposures() {
		lost.Amounts[e.position] += e.Lost
		withdrawn.Amounts[e.position] += e.Withdrawn
	}
	if !slices.ContainsFunc(withdrawn.Amounts, func(amount float64) bool { return amount > 0 }) {
		withdrawn = network.Links{Offsets: make([]int32, len(net.Offsets))}
	}
	return network.FromLinks(net.Names, lost), network.FromLinks(net.Names, withdrawn.Transposed())
}

// Paths returns the links along which harm can travel: from borrower to lender,
// and also the other way wherever a failed lender withdraws its funding.
func (s *System) Paths() *network.Links {
	if !s.Model.Funding {
		return &s.Net.Links
	}
	both, _ := network.Build(s.Net.Names, func(yield func(network.Loan) bool) {
		for e := range s.Exposures() {
			back := network.Loan{Lender: e.Borrower, Borrower: e.Lender, Amount: e.Amount}
			if !yield(e.Loan) || e.Withdrawn > 0 && !yield(back) {
				return
			}
		}
	})
	return &both.Links
}

// fundingSolver returns a solver for the system without a shock.
func (s *System) fundingSolver(c *channels) *funding.Solver {
	solver := &funding.Solver{Problem: c.Problem}
	solver.Limits = make([]float64, s.Net.Size())
	for bank := range solver.Limits {
		solver.Limits[bank] = s.terms(int32(bank), false).Fail
	}
	solver.Load()
	return solver
}

// fundingState describes a bank as the other models do. The loans count at what
// their lenders would lose, so a failure passes on a cut of 1.
func fundingState(solver *funding.Solver, bank int32) clearing.State {
	state := solver.State(bank)
	if state.Cause == 0 {
		return clearing.State{Bank: bank, Loss: state.Credit}
	}
	return clearing.State{Bank: bank, Failed: true, Loss: state.Credit, Sent: 1, Cut: 1}
}

// shockFunding is one worker's part in eachShock under the credit-funding model.
func (c *Calm) shockFunding(record recorder) func(context.Context, int32) error {
	solver := c.system.fundingSolver(c.engine.channels)
	solver.Settle()
	a := &aftermath{solver: solver}
	a.loss = func(bank int32) float64 { return solver.State(bank).Credit + solver.FundingLoss(bank) }
	solver.Watch = func(round int) {
		if round == 1 {
			a.direct = c.othersLoss(a)
		}
	}
	return func(_ context.Context, shocked int32) error {
		a.shocked, a.direct, a.states = shocked, 0, a.states[:0]
		solver.Run(shocked, c.system.terms(shocked, true).Fail)
		for _, bank := range solver.Failed() {
			a.states = append(a.states, fundingState(solver, bank))
		}
		a.failures, a.ownLoss = solver.OthersFailed(shocked), solver.State(shocked).Credit-c.states[shocked].Loss
		record(a)
		return nil
	}
}

// othersLoss is what a shock has so far cost the other banks, in both channels.
func (c *Calm) othersLoss(a *aftermath) (loss float64) {
	for _, bank := range a.solver.Reached() {
		if bank != a.shocked {
			loss += a.solver.State(bank).Credit - c.states[bank].Loss + a.solver.FundingLoss(bank) - c.fundingLosses[bank]
		}
	}
	return loss
}

// clearFunding is Clear under the credit-funding model, once the limits are set.
func (c *Clearer) clearFunding() {
	c.funding.Load()
	c.funding.Run(funding.NoBank, 0)
	c.readFunding()
}

// readFunding fills in the result from where the cascade stands.
func (c *Clearer) readFunding() {
	r := &c.result
	r.reset()
	for bank := range int32(len(r.Loss)) {
		state := c.funding.State(bank)
		if r.Loss[bank] = state.Credit; state.Cause != 0 {
			c.note(&clearing.State{Bank: bank, Failed: true, Sent: c.channels.sent[bank], Cut: c.channels.cuts[bank]})
		}
	}
}

// fundingRounds is Rounds under the credit-funding model, whose solver goes by rounds anyway.
func (s *System) fundingRounds(ctx context.Context, hits []Hit, final []Outcome, most int) (rounds [][]Outcome, skipped bool, err error) {
	c, ended := s.NewClearer(), false
	c.funding.Watch = func(int) {
		if ended || len(rounds) == most {
			return
		}
		c.readFunding()
		round := c.result.Outcomes()
		if ended = slices.Equal(round, final); !ended {
			rounds = append(rounds, round)
		}
	}
	_, err = c.Clear(ctx, hits)
	return append(rounds, final), len(rounds) == most, err
}

// Paid returns what each loan is repaid in a scenario, by its position in the network's links.
func (s *System) Paid(outcomes []Outcome) []float64 {
	paid := make([]float64, 0, len(s.Net.Creditors))
	for loan := range s.Net.All() {
		if s.Model.Funding {
			paid = append(paid, loan.Amount)
		} else {
			paid = append(paid, s.FaceValue()*loan.Amount*outcomes[loan.Borrower].Borne)
		}
	}
	if s.Model.Funding {
		for e := range s.Exposures() {
			if outcomes[e.Borrower].Failed {
				paid[e.position] = max(0, paid[e.position]-e.Lost)
			}
		}
	}
	return paid
}
