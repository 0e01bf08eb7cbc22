package rescue

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A crisis is a system after a shock.
type crisis struct {
	*testing.T
	system *contagion.System
	hits   []contagion.Hit
}

// shocked gives each bank outside debt of about so many times its loans, and most banks a loss above their capital.
// With a nil source of randomness, all banks are treated alike.
func shocked(t *testing.T, random *rand.Rand, net *network.Network, outside float64) crisis {
	c := crisis{t, &contagion.System{Net: net, Model: contagion.EisenbergNoe()}, make([]contagion.Hit, net.Size())}
	for bank, lent := range net.Lent {
		sheet := contagion.Sheet{Lent: lent, Borrowed: net.Borrowed[bank], Senior: outside * (lent + 1)}
		sheet.Liquid = max(0, 1.03*(sheet.Senior+sheet.Borrowed)-lent)
		if c.hits[bank].Loss = 0.2 * sheet.Liquid; random != nil {
			c.hits[bank].Loss *= 3 * random.Float64() * float64(min(1, random.IntN(3)))
		}
		c.system.Sheets = append(c.system.Sheets, sheet)
	}
	return c
}

func (c crisis) problem() *Problem {
	return New(c.system.Net, must(c.system.Clear(c.Context(), c.hits)))
}

// after clears the whole system with some cash.
func (c crisis) after(cash []float64) (shortfall float64, defaults int) {
	hits := slices.Clone(c.hits)
	for bank := range hits {
		hits[bank].Loss -= cash[bank]
	}
	for _, o := range must(c.system.Clear(c.Context(), hits)) {
		if shortfall += (1 - o.Value) * o.Owed; o.Defaulted {
			defaults++
		}
	}
	return shortfall, defaults
}

// ring has equal loans to the next few banks, so every threat is tied.
func ring(banks, each int) *network.Network {
	var loans []network.Loan
	for bank := range int32(banks) {
		for step := range int32(each) {
			loans = append(loans, network.Loan{Lender: bank, Borrower: (bank + step + 1) % int32(banks), Amount: 1})
		}
	}
	return solvetest.Build(banks, loans...)
}

// crises are sparse and dense, leak much and little, and include some with ties.
func crises(t *testing.T, count, banks int) []crisis {
	random := rand.New(rand.NewPCG(1, uint64(banks)))
	all := []crisis{shocked(t, nil, ring(banks, 1), 1), shocked(t, nil, ring(banks, 3), 0.01), shocked(t, random, ring(banks, 2), 0.001)}
	for i := range count {
		all = append(all, shocked(t, random, solvetest.Network(random, banks, []float64{0.1, 0.3, 1}[i%3]), []float64{0.01, 0.5, 4, 0}[i%4]))
	}
	return all
}

// leastShortfall solves the programme with gonum's simplex method, from the plan that gives nothing.
func leastShortfall(p *Problem, budget float64) float64 {
	m := len(p.banks)
	a, costs, start := mat.NewDense(m+1, 3*m+1, nil), make([]float64, 3*m+1), []int{3 * m}
	for loan := range p.shares.All() {
		a.Set(int(loan.Lender), int(loan.Borrower), -loan.Amount)
	}
	for i := range m {
		a.Set(i, i, 1)
		a.Set(i, m+i, 1)
		a.Set(i, 2*m+i, -1)
		a.Set(m, m+i, 1)
		costs[i], start = 1, append(start, i)
	}
	a.Set(m, 3*m, 1)
	least, _, err := lp.Simplex(costs, a, append(slices.Clone(p.lack), budget), 1e-11, start)
	return must(least, err)
}

func TestBestSplitMatchesAGeneralSolver(t *testing.T) {
	for i, c := range crises(t, 24, 30) {
		p := c.problem()
		for _, share := range []float64{0.02, 0.3, 0.7, 0.99} {
			budget := share * p.FullRescue()
			plan := must(p.BestSplit(t.Context(), budget))
			got, _ := c.after(plan.Cash)
			if want := leastShortfall(p, budget); math.Abs(got-want) > 1e-8*want || floats.Sum(plan.Cash) > budget*(1+1e-9) || slices.Min(plan.Cash) < 0 {
				t.Errorf("crisis %d, budget %v: %v leaves %v, want %v", i, budget, floats.Sum(plan.Cash), got, want)
			}
		}
	}
}

// On a system too large for the general solver, no move of cash from one bank to another may help.
func TestBestSplitCannotBeImproved(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	c := shocked(t, random, solvetest.Network(random, 500, 0.015), 1)
	p := c.problem()
	cash := must(p.BestSplit(t.Context(), p.FullRescue()/2)).Cash
	best, _ := c.after(cash)
	for from, amount := range cash {
		moved := slices.Clone(cash)
		moved[from] -= amount / 10
		moved[p.banks[random.IntN(len(p.banks))]] += amount / 10
		if got, _ := c.after(moved); got < best*(1-1e-10) {
			t.Fatalf("taking cash from bank %d leaves %v, below %v", from, got, best)
		}
	}
}

func TestThreatsAreTheGainFromALittleCash(t *testing.T) {
	const little = 1e-6
	for _, c := range crises(t, 6, 15) {
		cash := make([]float64, len(c.hits))
		before, _ := c.after(cash)
		for bank, threat := range must(c.problem().Threats(t.Context())) {
			clear(cash)
			cash[bank] = little
			if after, _ := c.after(cash); math.Abs((before-after)/little-threat) > 1e-4*max(1, threat) {
				t.Errorf("bank %d has a threat of %v, and a gain of %v", bank, threat, (before-after)/little)
			}
		}
	}
}

// frontier tries every set of banks, with the plain solver. It returns the least cost of each number of defaults.
func frontier(p *Problem) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(p.banks)+1)
	for set := range 1 << len(p.banks) {
		_, losses := solvetest.Solve(&p.loans.Links, func(bank int, loss float64) float64 {
			return float64(1-set>>bank&1) * max(0, p.lack[bank]+loss) / p.owed[bank]
		}, false)
		cost, defaults := 0.0, 0
		for bank, loss := range losses {
			if need := p.lack[bank] + loss; need > 1e-9 && set>>bank&1 == 1 {
				cost += need
			} else if need > 1e-9 {
				defaults++
			}
		}
		least[defaults] = min(least[defaults], cost)
	}
	return least
}

func TestFewestDefaultsMatchesTryingEverySet(t *testing.T) {
	improved := 0
	for i, c := range crises(t, 60, 10)[3:] {
		p := c.problem()
		least := frontier(p)
		for _, cost := range least {
			for _, budget := range []float64{cost * (1 + 1e-9), cost * 0.999} {
				if budget == 0 || math.IsInf(budget, 1) {
					continue
				}
				plan, want := must(p.FewestDefaults(t.Context(), budget)), slices.IndexFunc(least, func(cost float64) bool { return cost <= budget })
				if _, got := c.after(plan.Cash); got != want || !plan.Proven || math.Abs(floats.Sum(plan.Cash)-least[want]) > 1e-9*budget {
					t.Fatalf("crisis %d, budget %v: %d defaults for %v, proven %v; want %d for %v", i, budget, got, floats.Sum(plan.Cash), plan.Proven, want, least[want])
				}
				quick := must(p.fewestDefaults(t.Context(), budget, 0))
				if quick.Proven || quick.Fewest || floats.Sum(quick.Cash) > budget {
					t.Fatalf("crisis %d, budget %v: without any work, the plan is %+v", i, budget, quick)
				}
				if !floats.EqualApprox(quick.Cash, plan.Cash, 1e-9) {
					improved++
				}
			}
		}
	}
	if improved == 0 {
		t.Error("the proof never had to improve on the search, so these crises do not test it")
	}
}

func TestTooLargeAJobIsRefused(t *testing.T) {
	p := shocked(t, nil, ring(70_000, 1), 1).problem()
	for _, rule := range []func(*Problem) (*Plan, error){
		func(p *Problem) (*Plan, error) { return p.BestSplit(t.Context(), 1) },
		func(p *Problem) (*Plan, error) { return p.FewestDefaults(t.Context(), 1) },
	} {
		if _, err := rule(p); err == nil || !strings.Contains(err.Error(), "70,000 banks in default") {
			t.Errorf("got %v", err)
		}
	}
}
