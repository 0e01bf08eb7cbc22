package riskkit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// hitsOn is the shock to one bank, or given −1, to none.
func (s *system) hitsOn(shocked int) []contagion.Hit {
	hits := make([]contagion.Hit, s.Net.Size())
	if shocked >= 0 {
		hits[shocked].Share = s.Severity
	}
	return hits
}

// cascade follows one shock round by round.
func (s *system) cascade(ctx context.Context, shocked int, calm map[int]bool) (*frame.Frame, error) {
	rounds, _, err := s.Rounds(ctx, s.hitsOn(shocked), lastRound)
	if err != nil {
		return nil, err
	}
	n, end := s.Net.Size(), rounds[len(rounds)-1]
	fell := each(n, func(bank int) int {
		return slices.IndexFunc(rounds, func(outcomes []contagion.Outcome) bool { return outcomes[bank].Failed })
	})
	failed, losses := of(fell, func(round int) bool { return round >= 0 }),
		of(end, func(o contagion.Outcome) float64 { return o.Loss + o.FundingLoss })
	if sellingSetting.given(s.settings) {
		sale, err := s.withPortfolios(sellingSetting.in(s.settings))
		if err != nil {
			return nil, err
		}
		result, err := sale.problem.Solve(ctx, s.hitsOn(shocked))
		if err != nil {
			return nil, err
		}
		for bank, o := range result.Banks {
			failed[bank], losses[bank], end[bank].Borne = o.Failed, o.Loss+o.PriceLoss, o.Borne
		}
	}
	columns := []frame.Column{
		frame.Texts("bank", s.Net.Names), frame.Bools("shocked", each(n, func(bank int) bool { return bank == shocked })),
		frame.Bools("failed", failed), frame.Bools("failed_unshocked", each(n, func(bank int) bool { return calm[bank] })),
		frame.Ints("round", fell).MissingWhere(func(bank int) bool { return fell[bank] < 0 }),
		frame.Floats("capital", each(n, func(bank int) float64 { return s.Sheet(int32(bank)).Capital() })),
		frame.Floats("loss", losses),
		optionalTexts("main_debtor", s.mainDebtors(rounds, fell)...),
		frame.Floats("repaid_share", of(end, func(o contagion.Outcome) float64 { return o.Borne })),
	}
	if s.Model.Funding {
		columns = append(columns, optionalTexts("cause", each(n, func(bank int) string {
			if fell[bank] < 0 || bank == shocked {
				return ""
			}
			return end[bank].Cause.String()
		})...))
	}
	return frame.New(columns...), nil
}

// atRisk lists each loan, over all its layers, with the most of it that its lender can lose in place of its amount.
func (s *system) atRisk() []network.Loan {
	loans := slices.Collect(s.Net.All())
	if s.Model.Funding {
		for i := range loans {
			loans[i].Amount = 0
		}
		for e := range s.Exposures() {
			at, _ := s.Net.Position(e.Lender, e.Borrower)
			loans[at].Amount += e.Lost
		}
	}
	return loans
}

// mainDebtors names the debtor that had cost each bank most when it fell, or by the end if it did not.
func (s *system) mainDebtors(rounds [][]contagion.Outcome, fell []int) []string {
	debtors, costs := make([]string, len(fell)), make([]float64, len(fell))
	for _, loan := range s.atRisk() {
		round := len(rounds) - 1
		if fell[loan.Lender] > 0 {
			round = fell[loan.Lender] - 1
		}
		cut := 1 - rounds[round][loan.Borrower].Borne
		if s.Model.Funding { // where a failure costs all that is at risk
			cut = math.Ceil(cut)
		}
		if cost := loan.Amount * cut; cost > costs[loan.Lender] {
			costs[loan.Lender], debtors[loan.Lender] = cost, s.Net.Names[loan.Borrower]
		}
	}
	return debtors
}

// layers divides the losses of some shocks by layer and by channel.
func (s *system) layers(ctx context.Context, shocks []int) (*frame.Frame, error) {
	calm, err := s.Clear(ctx, s.hitsOn(-1))
	if err != nil {
		return nil, err
	}
	var rows [][]any
	for _, shocked := range shocks {
		after, err := s.Clear(ctx, s.hitsOn(shocked))
		if err != nil {
			return nil, err
		}
		layers := s.ByLayer(s.hitsOn(shocked), calm, after)
		slices.SortStableFunc(layers, func(a, b contagion.Layer) int { return cmp.Compare(b.Losses+b.Funding, a.Losses+a.Funding) })
		for _, l := range layers {
			rows = append(rows, []any{s.Net.Names[shocked], l.Name, l.Amount, l.Direct, l.Losses - l.Direct, l.Funding,
				l.Losses + l.Funding})
		}
	}
	return frame.FromRows([]string{"shocked_bank", "layer", "amount", "direct_losses", "later_losses", "funding_losses",
		"losses"}, rows), nil
}

// loansThatMatter takes the loans that put most at risk, in amount or for their lender's
// buffer. It has each in turn repaid in cash, and finds what that spares when its borrower is shocked.
func (s *system) loansThatMatter(ctx context.Context) (*frame.Frame, error) {
	const tried = 15 // of each sort, since each needs a new system
	loans := s.atRisk()
	strain := func(l network.Loan) float64 { return l.Amount / max(s.Buffer(l.Lender), sameAmount*l.Amount) }
	var candidates []network.Loan
	for _, measure := range []func(network.Loan) float64{func(l network.Loan) float64 { return l.Amount }, strain} {
		sizes, order := of(loans, measure), upTo(len(loans))
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
		for _, i := range order[:min(tried, len(order))] {
			if !slices.Contains(candidates, loans[i]) {
				candidates = append(candidates, loans[i])
			}
		}
	}
	var rows [][]any
	for _, c := range candidates {
		at, _ := s.Net.Position(c.Lender, c.Borrower)
		repaid := s.Repaid(func(l network.Loan) float64 {
			if l.Lender == c.Lender && l.Borrower == c.Borrower {
				return 0
			}
			return l.Amount
		})
		with, first := s.Clear(ctx, s.hitsOn(int(c.Borrower)))
		without, second := repaid.Clear(ctx, s.hitsOn(int(c.Borrower)))
		if err := cmp.Or(first, second); err != nil {
			return nil, err
		}
		failures, losses := spared(with, without, int(c.Borrower))
		rows = append(rows, []any{s.Net.Names[c.Lender], s.Net.Names[c.Borrower], s.Net.Amount(at), s.Sheet(c.Lender).Capital(),
			failures, losses})
	}
	table := frame.FromRows([]string{"lender", "borrower", "amount", "lender_capital", "failures_spared", "losses_spared"}, rows)
	if rows == nil {
		return table, nil
	}
	return table.Arrange(frame.RevSort("failures_spared"), frame.RevSort("losses_spared")), nil
}

// spared compares two outcomes of one shock, by the measures of a stress test.
func spared(with, without []contagion.Outcome, shocked int) (failures int, losses float64) {
	for bank := range with {
		if losses += with[bank].Loss - without[bank].Loss; bank == shocked {
			continue
		}
		if losses += with[bank].FundingLoss - without[bank].FundingLoss; with[bank].Failed && !without[bank].Failed {
			failures++
		}
	}
	return failures, losses
}
