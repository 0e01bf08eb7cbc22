package contagion

import (
	"context"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
)

func (s *System) newCapital() *Capital {
	n := s.Net.Size()
	return &Capital{
		Added: make([]float64, n), Liquidity: make([]float64, n), Lacking: make([]bool, n),
		Worst: slices.Repeat([]int32{-1}, n), WorstLoss: make([]float64, n),
	}
}

// offer keeps a bank's loss if it is the worst so far. Equal losses go to the first name, whatever the order of banks.
func (c *Capital) offer(names []string, bank, shocked int32, loss float64) {
	if worst := c.WorstLoss[bank]; loss > worst || loss == worst && loss > 0 && names[shocked] < names[c.Worst[bank]] {
		c.Worst[bank], c.WorstLoss[bank] = shocked, loss
	}
}

// firstRound is the measure for when every bank but the shocked one pays in full.
func (s *capitalSearch) firstRound(_ context.Context, added []float64) (*Capital, error) {
	c, net := s.newCapital(), s.Net
	if !s.Model.IsPaper() && !s.Model.SharesAll() { // in which a tie makes no difference to a payment
		added = s.above(added, nil)
	}
	trial := s.strengthened(added, c.Liquidity)
	if s.Model.Funding {
		trial.firstRoundOfFunding(c)
		return c, nil
	}
	for shocked := range int32(net.Size()) {
		cut := trial.terms(shocked, true).Cut(0, s.FaceValue())
		if s.Model.rule != nil {
			var err error
			if cut, err = trial.curve(shocked, 0, true); err != nil {
				return nil, err
			}
		}
		for i, lender := range net.CreditorsOf(shocked) {
			c.offer(net.Names, lender, shocked, cut*net.Amount(net.Offsets[shocked]+int32(i)))
		}
	}
	return c, nil
}

func (s *System) firstRoundOfFunding(c *Capital) {
	p, names := s.channels(), s.Net.Names
	lost, lacks := make([]float64, len(names)), s.newCapital()
	for shocked := range int32(len(names)) {
		if s.terms(shocked, true).Fail > 0 {
			continue
		}
		for i, lender := range p.Credit.CreditorsOf(shocked) {
			lost[lender] = p.Credit.Amount(p.Credit.Offsets[shocked] + int32(i))
			c.offer(names, lender, shocked, lost[lender])
		}
		for i, borrower := range p.Withdrawals.CreditorsOf(shocked) {
			withdrawn := p.Withdrawals.Amount(p.Withdrawals.Offsets[shocked] + int32(i))
			c.offer(names, borrower, shocked, lost[borrower]+p.Liquidity[borrower].Loss(withdrawn))
			lacks.offer(names, borrower, shocked, p.Liquidity[borrower].Lack(withdrawn))
		}
		for _, lender := range p.Credit.CreditorsOf(shocked) {
			lost[lender] = 0
		}
	}
	c.Liquidity = lacks.WorstLoss
	for bank, lack := range c.Liquidity {
		if lack > 0 && c.WorstLoss[bank] < s.terms(int32(bank), false).Fail {
			c.Worst[bank] = lacks.Worst[bank]
		}
	}
}

// wholeCascades is the measure that clears the network after each shock.
func (s *capitalSearch) wholeCascades(ctx context.Context, added []float64) (*Capital, error) {
	return s.strengthened(s.above(added, nil), make([]float64, len(added))).WorstLosses(ctx, s.job)
}

// WorstLosses fills in only Worst and WorstLoss, for the banks as they stand and with every round of each cascade.
// It visits every bank for every shock.
func (s *System) WorstLosses(ctx context.Context, job parallel.Job) (*Capital, error) {
	calm, err := s.Calm(ctx)
	if err != nil {
		return nil, err
	}
	calm.withLosses = true
	all, names := s.newCapital(), s.Net.Names
	var joining sync.Mutex
	var parts []*Capital
	err = calm.eachShock(ctx, job, s.allBanks(), func() recorder {
		part := s.newCapital()
		joining.Lock()
		defer joining.Unlock()
		parts = append(parts, part)
		return func(a *aftermath) {
			for bank := range int32(len(names)) {
				if bank != a.shocked {
					part.offer(names, bank, a.shocked, a.loss(bank))
				}
			}
		}
	})
	for _, part := range parts {
		for bank, loss := range part.WorstLoss {
			all.offer(names, int32(bank), part.Worst[bank], loss)
		}
	}
	return all, err
}
