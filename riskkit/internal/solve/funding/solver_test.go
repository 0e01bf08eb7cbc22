package funding

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

// draw makes banks that can lose up to some share of their loans. One starts insolvent, and one fails at its first loss.
func draw(random *rand.Rand, banks int, density, cushion float64) Problem {
	p := Problem{Credit: solvetest.Network(random, banks, density), Withdrawals: solvetest.Network(random, banks, density)}
	for bank, lent := range p.Credit.Lent {
		owed := p.Withdrawals.Lent[bank] + 0.1
		p.Limits = append(p.Limits, (lent+0.1)*cushion*(0.1+random.Float64()))
		p.Liquidity = append(p.Liquidity, Liquidity{
			Surplus: owed * cushion * random.Float64(), Saleable: owed * cushion * []float64{0, 1, math.Inf(1)}[bank%3], Haircut: 0.6 * random.Float64(),
		})
	}
	p.Limits[0], p.Limits[1] = -1, math.SmallestNonzeroFloat64
	return p
}

// plain works out every bank's position afresh in every round, from the definitions. It carries on from some states.
func plain(p Problem, limits []float64, states []State) []State {
	states = slices.Clone(states)
	for round, fell := int32(0), true; fell; round++ {
		credit, withdrawn := make([]float64, len(states)), make([]float64, len(states))
		for loan := range p.Credit.All() {
			if states[loan.Borrower].Cause != 0 {
				credit[loan.Lender] += loan.Amount
			}
		}
		for loan := range p.Withdrawals.All() {
			if states[loan.Borrower].Cause != 0 {
				withdrawn[loan.Lender] += loan.Amount
			}
		}
		fell = false
		for bank, l := range p.Liquidity {
			s, need := &states[bank], max(0, withdrawn[bank]-l.Surplus)
			if s.Credit, s.Withdrawn = credit[bank], withdrawn[bank]; s.Cause != 0 {
				continue
			}
			if s.Credit+l.Haircut*min(l.Saleable, need/(1-l.Haircut)) >= limits[bank] {
				s.Cause |= Insolvent
			}
			if need > (1-l.Haircut)*l.Saleable {
				s.Cause |= Illiquid
			}
			if s.Cause != 0 {
				s.Round, fell = round, true
			}
		}
	}
	return states
}

func TestSolverMatchesTheDefinitions(t *testing.T) {
	random, causes := rand.New(rand.NewPCG(1, 1)), map[Cause]int{}
	for _, density := range []float64{0.03, 0.1, 0.5, 1} {
		for _, cushion := range []float64{0.1, 0.3, 0.6, 1.5} {
			p := draw(random, 40, density, cushion)
			s := &Solver{Problem: p}
			s.Load()
			s.Settle()
			calm := plain(p, p.Limits, make([]State, len(p.Limits)))
			for shocked := range int32(len(calm)) {
				limits, others := slices.Clone(p.Limits), 0
				limits[shocked] = -1
				s.Run(shocked, -1)
				for bank, want := range plain(p, limits, calm) {
					got := s.State(int32(bank))
					if got.Cause != want.Cause || got.Round != want.Round || !solvetest.Near(got.Credit, want.Credit) || !solvetest.Near(got.Withdrawn, want.Withdrawn) {
						t.Fatalf("density %v, cushion %v, shock to %d: bank %d is %+v, want %+v", density, cushion, shocked, bank, *got, want)
					}
					if causes[want.Cause]++; want.Cause != 0 && bank != int(shocked) {
						others++
					}
				}
				if got := s.OthersFailed(shocked); got != others {
					t.Fatalf("%d others failed, want %d", got, others)
				}
			}
		}
	}
	if len(causes) != 4 {
		t.Errorf("some outcome never came up: %v", causes)
	}
}

func TestRaisingExactlyEnoughIsNoFailure(t *testing.T) {
	l := Liquidity{Surplus: 0.1, Saleable: 1, Haircut: 0.3, Tie: 1e-12}
	if lack, loss := l.Lack(0.8), l.Loss(0.8); lack != 0 || !solvetest.Near(loss, 0.3) {
		t.Errorf("it lacks %v and loses %v, want 0 and 0.3", lack, loss)
	}
	if lack, loss := l.Lack(2), l.Loss(2); !solvetest.Near(lack, 1.2) || loss != 0.3 {
		t.Errorf("it lacks %v and loses %v, want 1.2 and 0.3", lack, loss)
	}
}
