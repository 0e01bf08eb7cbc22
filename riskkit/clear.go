package riskkit

import (
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A scenario is a system and one shock to it. The hits say what the shock does to each bank, and the outcomes, once it
// has been cleared, what becomes of each.
type scenario struct {
	*system
	hits     []contagion.Hit
	outcomes []contagion.Outcome
}

// newScenario prepares a scenario, and leaves the clearing to its caller.
func newScenario(ctx context.Context, p Params, n *Network, shock Shock, options []Option) (s scenario, err error) {
	if s.system, err = newSystem(ctx, p, n, options, systemOptions()...); err != nil {
		return s, err
	}
	if err := s.checkMemory(clearingBytes); err != nil {
		return s, err
	}
	s.hits, err = s.system.hits(shock)
	return s, err
}

// noteProfitIn is noteProfit for the outcomes of the scenario's shock.
func (s scenario) noteProfitIn(ctx context.Context, outcomes []contagion.Outcome) error {
	return s.noteProfit(of(outcomes, countFailed), oneShock(ctx, s.hits))
}

func runScenario(ctx context.Context, p Params, n *Network, shock Shock, options []Option) (s scenario, err error) {
	if s, err = newScenario(ctx, p, n, shock, options); err != nil {
		return s, err
	}
	if s.outcomes, err = s.Clear(ctx, s.hits); err != nil {
		return s, err
	}
	return s, s.noteProfitIn(ctx, s.outcomes)
}

// Clear finds the greatest repayments that the banks can make after a shock,
// and returns a row for each bank:
//
//	bank
//	owed        interbank debt with interest; in the other models, all debt
//	repaid      what it pays of that
//	debt_value  repaid / owed; missing if it owes nothing
//	net_worth   after all payments
//	defaulted   it misses a payment; in DebtRank, Merton, Black–Cox and custom models, it fails while in debt, or pays nothing
//	failed      it has no net worth left
//	status      "full", "partial" or "complete": full repayment, or default in part or whole
//	shocked
//	distance    the fewest loans from a shocked bank to it; missing if there is no path
//	loss        on the loans that it made
//
// Its balance sheet before the shock follows: lent, borrowed, liquid_assets,
// illiquid_assets, senior_liabilities and capital. [CreditFunding] adds
// minimum_capital, withdrawn (by its failed lenders), funding_loss (on sales to
// meet that) and cause, and counts distance along withdrawals too.
//
// Clear takes the options Sheets, Under, Volatility, Severity, AfterLosses,
// ExposureCap, MinimumRatio, WithdrawnShare and Haircut.
func Clear(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing").End()
	s, err := runScenario(ctx, p, n, shock, options)
	if err != nil {
		return nil, err
	}
	return note.On(s.bankTable(), s.notes...), nil
}

// bankTable makes the table of [Clear].
func (s scenario) bankTable() *frame.Frame {
	size, o := s.Net.Size(), s.outcomes
	amounts := func(name string, value func(i int) float64) frame.Column {
		return frame.Floats(name, each(size, value))
	}
	flags := func(name string, value func(i int) bool) frame.Column { return frame.Bools(name, each(size, value)) }
	sheet := func(i int) contagion.Sheet { return s.Sheet(int32(i)) }
	columns := []frame.Column{
		frame.Texts("bank", s.Net.Names),
		amounts("owed", func(i int) float64 { return o[i].Owed }),
		amounts("repaid", func(i int) float64 { return o[i].Owed * o[i].Value }),
		amounts("debt_value", func(i int) float64 { return o[i].Value }).MissingWhere(func(i int) bool { return o[i].Owed == 0 }),
		amounts("net_worth", func(i int) float64 { return o[i].NetWorth }),
		flags("defaulted", func(i int) bool { return o[i].Defaulted }),
		flags("failed", func(i int) bool { return o[i].Failed }),
		frame.Texts("status", each(size, func(i int) string { return status(o[i]) })),
		flags("shocked", s.shocked),
		s.distances(),
		amounts("loss", func(i int) float64 { return o[i].Loss }),
		frame.Floats("lent", s.Net.Lent), frame.Floats("borrowed", s.Net.Borrowed),
		amounts("liquid_assets", func(i int) float64 { return sheet(i).Liquid }),
		amounts("illiquid_assets", func(i int) float64 { return sheet(i).Illiquid }),
		amounts("senior_liabilities", func(i int) float64 { return sheet(i).Senior }),
		amounts("capital", func(i int) float64 { return sheet(i).Capital() }),
	}
	if s.Model.Funding {
		columns = append(columns,
			amounts("minimum_capital", func(i int) float64 { return s.Minimum(int32(i)) }),
			amounts("withdrawn", func(i int) float64 { return o[i].Withdrawn }),
			amounts("funding_loss", func(i int) float64 { return o[i].FundingLoss }),
			frame.Texts("cause", each(size, func(i int) string { return o[i].Cause.String() })).MissingWhere(func(i int) bool { return !o[i].Failed }))
	}
	return frame.New(columns...)
}

func status(o contagion.Outcome) string {
	switch {
	case o.Owed == 0 || o.Value == 1:
		return "full"
	case o.Value == 0:
		return "complete"
	}
	return "partial"
}

func (s scenario) shocked(bank int) bool { return s.hits[bank] != contagion.Hit{} }

func (s scenario) distances() frame.Column {
	var sources []int32
	for bank := range s.hits {
		if s.shocked(bank) {
			sources = append(sources, int32(bank))
		}
	}
	distances := slices.Repeat([]int{math.MaxInt}, len(s.hits))
	network.NewSearch(s.Paths()).From(sources, func(bank int32, distance int) bool {
		distances[bank] = distance
		return true
	})
	return frame.Ints("distance", distances).MissingWhere(func(i int) bool { return distances[i] == math.MaxInt })
}

// Payments is [Clear] with a row for each loan: lender, borrower, amount, owed
// (with interest, in the paper's model) and paid.
func Payments(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing").End()
	s, err := runScenario(ctx, p, n, shock, options)
	if err != nil {
		return nil, err
	}
	if err := checkTable(len(s.Net.Creditors)); err != nil {
		return nil, err
	}
	return note.On(s.paymentTable(), s.notes...), nil
}

func (s scenario) paymentTable() *frame.Frame {
	loans := byLender(s.Net)
	owed := each(len(loans), func(i int) float64 { return s.FaceValue() * loans[i].Amount })
	paid := inOrder(loans, s.Net, s.Paid(s.outcomes))
	return loanTable(s.Net, loans).Mutate(frame.Floats("owed", owed)).Mutate(frame.Floats("paid", paid))
}

// inOrder returns a value for each of some loans. The solvers give the values in the order in which the network stores
// its loans, which is by borrower, while tables list them by lender.
func inOrder(loans []network.Loan, net *network.Network, values []float64) []float64 {
	return of(loans, func(loan network.Loan) float64 {
		position, _ := net.Position(loan.Lender, loan.Borrower)
		return values[position]
	})
}
