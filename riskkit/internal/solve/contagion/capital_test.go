package contagion

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// felled says, by the models' plain formulas, which banks some other bank's shock fells once they have more capital.
func (f formula) felled(s *System, added []float64) []int {
	return f.stress(s.strengthened(added, make([]float64, len(added)))).TimesFailed
}

func TestCapitalSufficesAndNoBankCouldDoWithLess(t *testing.T) {
	const nudge = 1e-6
	eachModel(t, func(t *testing.T, f formula) {
		random := rand.New(rand.NewPCG(5, 5))
		for i, severity := range []float64{1, 1, 0.7} {
			s := drawSystem(random, f.Model, 10, 0.4, 0.5)
			if s.Severity = severity; i == 0 {
				for bank := range s.Sheets {
					s.Sheets[bank].Liquid, s.Sheets[bank].Illiquid = s.Sheets[bank].Liquid+s.Sheets[bank].Illiquid, 0
				}
			}
			c := must(s.LeastCapital(t.Context(), oneCore))
			enough := slices.Clone(c.Added)
			floats.Scale(1+nudge, enough)
			if floats.Sum(enough) == 0 || slices.Max(f.felled(s, enough)) > 0 {
				t.Fatalf("system %d: with %v, the banks fail %v times", i, enough, f.felled(s, enough))
			}
			if !c.Tight && severity == 1 && f.line != nil && !f.Once {
				t.Errorf("system %d: the search did not settle", i)
			}
			for bank, added := range c.Added {
				short := slices.Clone(enough)
				if short[bank] = 0.99 * added; c.Tight && added > nudge && f.felled(s, short)[bank] == 0 {
					t.Errorf("system %d: bank %d survives with less than %v", i, bank, added)
				}
			}
		}
	})
}

// In the paper's model a shocked bank keeps its new capital, and pays its lenders with it.
func TestCapitalThatDoesTwoJobsIsNotCalledTheLeast(t *testing.T) {
	for least, loans := range map[bool][]network.Loan{
		true:  {{Lender: 0, Borrower: 1, Amount: 1}},
		false: {{Lender: 0, Borrower: 1, Amount: 1}, {Lender: 1, Borrower: 0, Amount: 1}},
	} {
		net, _ := network.Build([]string{"A", "B"}, slices.Values(loans))
		s := &System{Net: net, Params: params, Severity: 1}
		if c := must(s.LeastCapital(t.Context(), oneCore)); c.Least != least || !c.Tight || c.Added[0] == 0 {
			t.Errorf("with %v: %+v", loans, c)
		}
	}
}

func TestLoansThatAreNotSensitiveChangeNothing(t *testing.T) {
	models := []Model{CreditFunding(0.3)}
	for _, f := range formulas {
		models = append(models, f.Model)
	}
	random, skipped := rand.New(rand.NewPCG(6, 6)), 0
	for _, m := range models {
		s := drawSystem(random, m, 14, 0.2, 1)
		s.Funding = Funding{WithdrawnShare: 0.3, Haircut: 0.2}
		hits := make([]Hit, 14)
		hits[0].Share, hits[1].Loss = 1, s.Sheets[1].Liquid/2
		result := must(s.NewClearer().Clear(t.Context(), hits))
		sensitive := result.Sensitive()
		for repaid := range s.Net.All() {
			if sensitive(repaid) {
				continue
			}
			skipped++
			without := s.Repaid(func(loan network.Loan) float64 { return choose(loan == repaid, 0, loan.Amount) })
			if got := must(without.NewClearer().Clear(t.Context(), hits)); !slices.EqualFunc(got.Value, result.Value, near) {
				t.Errorf("%s: without %v the debts are worth %v, not %v", m.Title(), repaid, got.Value, result.Value)
			}
		}
	}
	if skipped == 0 {
		t.Error("every loan was called sensitive")
	}
}

func TestUniformRatioCoversNegativeCapital(t *testing.T) {
	net, _ := network.Build([]string{"A", "B"}, slices.Values([]network.Loan{{Lender: 0, Borrower: 1, Amount: 1}}))
	s := &System{Net: net, Model: Cascade(0), Severity: 1, Sheets: []Sheet{{Lent: 1, Liquid: 99, Senior: 80}, {Borrowed: 1, Liquid: 100, Senior: 101}}}
	c := must(s.LeastCapital(t.Context(), oneCore))
	if cost := s.AddedCapital(must(s.UniformLeverage(t.Context(), oneCore, c))); c.Added[1] != 2 || cost < 2 || cost > 2.001 {
		t.Errorf("the banks need %v, and the uniform ratio costs %v; want 2", c.Added, cost)
	}
}
