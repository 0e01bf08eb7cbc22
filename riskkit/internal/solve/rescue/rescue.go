// Package rescue divides a budget of cash among the banks that a shock has left
// in default, under the Eisenberg–Noe model.
//
// Cash never harms anyone, so only those banks matter, and they are numbered
// afresh. Call what bank i leaves unpaid its gap, u. With cash c it is
//
//	u_i = max(0, lack_i − c_i + Σ_j share_ij·u_j)
//
// where its lack is what it would be short of if repaid in full, and share_ij is
// the part of all j's debt that is owed to i. The shortfall is the sum of the gaps. A bank is saved if its gap is 0.
// Its threat is what one more unit of cash there would take off the shortfall.
//
// There are two aims to search for. [Problem.BestSplit] makes the shortfall least, which is a linear programme:
// split.go takes its steps, start.go finds where to begin, and basis.go and circuit.go solve its equations.
// [Problem.FewestDefaults] saves the most banks: fewest.go grows a good plan, and prove.go and relaxation.go try to
// prove it the best.
package rescue

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// rounding is the share of a budget by which a plan may exceed it.
// It lets a cost that was printed be given back as a budget.
const rounding = 1e-11

// A Problem is the banks that default without help. Nothing changes it.
type Problem struct {
	banks  []int32          // their numbers in the system, by name, so that the order of a file cannot change a plan
	size   int              // the number of banks in the system
	owed   []float64        // by each, to all its creditors
	lack   []float64        // negative for a bank that defaults only because its debtors do
	gaps   []float64        // without any help
	loans  *network.Network // among them
	shares *network.Network // the same, each over all its borrower's debt
}

// New takes the outcomes of a shock under the Eisenberg–Noe model.
func New(net *network.Network, outcomes []contagion.Outcome) *Problem {
	p := &Problem{size: len(outcomes)}
	for bank, o := range outcomes {
		if o.Defaulted {
			p.banks = append(p.banks, int32(bank))
		}
	}
	slices.SortFunc(p.banks, func(a, b int32) int { return cmp.Compare(net.Names[a], net.Names[b]) })
	places, names := make([]int32, p.size), make([]string, len(p.banks))
	for i, bank := range p.banks {
		o := outcomes[bank]
		places[bank], names[i] = int32(i), net.Names[bank]
		p.owed = append(p.owed, o.Owed)
		p.lack, p.gaps = append(p.lack, -o.NetWorth-o.Loss), append(p.gaps, -o.NetWorth)
	}
	p.loans, _ = network.Build(names, network.Renumbered(func(yield func(network.Loan) bool) {
		for loan := range net.All() {
			if outcomes[loan.Lender].Defaulted && outcomes[loan.Borrower].Defaulted && !yield(loan) {
				return
			}
		}
	}, places))
	shares := p.loans.Links
	shares.Amounts = make([]float64, 0, len(shares.Creditors))
	for loan := range p.loans.All() {
		shares.Amounts = append(shares.Amounts, loan.Amount/p.owed[loan.Borrower])
	}
	p.shares = network.FromLinks(names, shares)
	return p
}

// A Plan is a division of a budget.
type Plan struct {
	Cash []float64 // by bank of the system
	// Proven says that no plan serves the rule's aim better. Fewest says only that none leaves fewer defaults.
	Proven, Fewest bool
}

// byBank turns values for the banks in default into values for all.
func (p *Problem) byBank(values []float64) []float64 {
	all := make([]float64, p.size)
	for i, value := range values {
		all[p.banks[i]] = value
	}
	return all
}

// fullRescue returns the cash that each bank needs if all are saved.
func (p *Problem) fullRescue() []float64 {
	cash := make([]float64, len(p.lack))
	for i, lack := range p.lack {
		cash[i] = max(0, lack)
	}
	return cash
}

// FullRescue returns the least cash that saves every bank: what each lacks if all others pay in full.
func (p *Problem) FullRescue() float64 { return floats.Sum(p.fullRescue()) }

// obvious returns the plan for a budget that leaves nothing to decide, or else nil.
func (p *Problem) obvious(budget float64) *Plan {
	switch {
	case budget*(1+rounding) >= p.FullRescue():
		return &Plan{p.byBank(p.fullRescue()), true, true}
	case budget == 0:
		return &Plan{p.byBank(nil), true, true}
	}
	return nil
}

// ProRata gives each bank the same share of its gap, and at most all of it.
func (p *Problem) ProRata(budget float64) *Plan {
	cash := slices.Clone(p.gaps)
	floats.Scale(min(1, budget/floats.Sum(cash)), cash)
	return &Plan{Cash: p.byBank(cash)}
}

// Threats returns what one more unit of cash at each bank of the system adds to all repayments, without any
// other help (after Demange 2012). The bank pays it out, and each lender in default pays out its share again.
func (p *Problem) Threats(ctx context.Context) ([]float64, error) {
	m := len(p.banks)
	threats := slices.Repeat([]float64{1}, m)
	err := newCircuit(&p.shares.Links, slices.Repeat([]bool{true}, m)).solveTransposed(ctx, threats)
	return p.byBank(threats), err
}

// passOn adds to each lender its share of its borrowers' gaps.
func passOn(shares *network.Links, to, gaps []float64) {
	for borrower, gap := range gaps {
		if gap == 0 {
			continue
		}
		from, end := shares.Offsets[borrower], shares.Offsets[borrower+1]
		for i, share := range shares.Amounts[from:end] {
			to[shares.Creditors[int(from)+i]] += share * gap
		}
	}
}

// weighed returns the sum of a borrower's shares, each times its lender's price.
func weighed(shares *network.Links, borrower int, prices []float64) (sum float64) {
	from, end := shares.Offsets[borrower], shares.Offsets[borrower+1]
	lenders := shares.Creditors[from:end]
	for i, share := range shares.Amounts[from:end] {
		sum += share * prices[lenders[i]]
	}
	return sum
}
