package riskkit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// A plainSystem is the paper's model with nothing clever in it: the answer that
// the tuned solver is held to.
type plainSystem struct {
	names                          []string
	loans                          []plainLoan
	liquid, illiquid, senior, rate []float64
	r                              float64
}

type plainLoan struct {
	lender, borrower int
	amount           float64
}

func plainFromRatios(p riskkit.Params, net *riskkit.Network) *plainSystem {
	s := &plainSystem{names: net.Banks(), r: p.InterbankRate}
	for _, row := range net.Loans().Maps() {
		s.loans = append(s.loans, plainLoan{slices.Index(s.names, row["lender"].(string)), slices.Index(s.names, row["borrower"].(string)), row["amount"].(float64)})
	}
	for _, bank := range rows(net.Describe()) {
		assets := bank.Float("lent") / (1 - p.Liquidity)
		s.liquid, s.illiquid = append(s.liquid, p.Liquidity*assets), append(s.illiquid, 0)
		s.senior, s.rate = append(s.senior, (1-p.Leverage)*assets-bank.Float("borrowed")), append(s.rate, p.ExternalRate)
	}
	return s
}

// clear iterates the repayment equation over the whole network, from full repayment.
func (s *plainSystem) clear(shocked ...int) (repaid, netWorth []float64, failed []bool) {
	n := len(s.names)
	borrowed, linked := make([]float64, n), make([]bool, n)
	for _, l := range s.loans {
		borrowed[l.borrower] += l.amount
		linked[l.lender], linked[l.borrower] = true, true
	}
	repaid, netWorth, failed = make([]float64, n), make([]float64, n), make([]bool, n)
	for i, b := range borrowed {
		repaid[i] = s.r * b
	}
	for moved := true; moved; {
		available := make([]float64, n)
		for _, l := range s.loans {
			available[l.lender] += l.amount / borrowed[l.borrower] * repaid[l.borrower]
		}
		moved = false
		for i, b := range borrowed {
			rate := s.rate[i]
			if slices.Contains(shocked, i) {
				rate = 0
			}
			v := available[i] + (rate-1)*max(b+s.senior[i], b) + s.liquid[i] - s.senior[i]
			x := max(0, min(v, s.r*b))
			moved = moved || repaid[i]-x > 1e-14*b
			repaid[i], netWorth[i] = x, v-x+s.illiquid[i]
			failed[i] = netWorth[i] <= 0 && (linked[i] || s.liquid[i]+s.illiquid[i]+s.senior[i] > 0)
		}
	}
	return repaid, netWorth, failed
}

func (s *plainSystem) failures(shocked int) (count int) {
	_, _, failed := s.clear(shocked)
	for i, f := range failed {
		if f && i != shocked {
			count++
		}
	}
	return count
}

// tables returns the system as a user would give it, in another unit and order of banks.
func (s *plainSystem) tables(unit float64, order []int) (*riskkit.Network, riskkit.Option) {
	var loanRows, sheetRows [][]any
	for _, l := range s.loans {
		loanRows = append(loanRows, []any{s.names[l.lender], s.names[l.borrower], l.amount * unit})
	}
	for _, i := range order {
		sheetRows = append(sheetRows, []any{s.names[i], s.liquid[i] * unit, s.illiquid[i] * unit, s.senior[i] * unit, s.rate[i], 0.05})
	}
	net := must(riskkit.ReadNetwork(riskkit.Table(frame.FromRows([]string{"lender", "borrower", "amount"}, loanRows))))
	return net, riskkit.Sheets(riskkit.Table(frame.FromRows([]string{"bank", "liquid_assets", "illiquid_assets", "senior_liabilities", "external_rate", "volatility"}, sheetRows)))
}

func inOrder(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

// drawSystem draws amounts from a seed, so that exact ties, which have tests of their own, do not arise.
func drawSystem(t *rapid.T) (*plainSystem, *rand.Rand) {
	random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	n, density := rapid.IntRange(2, 14).Draw(t, "banks"), rapid.Float64Range(0.1, 0.9).Draw(t, "density")
	s := &plainSystem{r: riskkit.Paper().InterbankRate}
	lent, borrowed := make([]float64, n), make([]float64, n)
	for i := range n {
		for j := range n {
			if i != j && (random.Float64() < density || i+j == 1) {
				amount := math.Exp(2 * random.NormFloat64())
				s.loans, lent[i], borrowed[j] = append(s.loans, plainLoan{i, j, amount}), lent[i]+amount, borrowed[j]+amount
			}
		}
	}
	for i := range n {
		liquid, illiquid := (lent[i]+borrowed[i]+0.1)*random.Float64(), float64(random.IntN(2))*0.05*lent[i]*random.Float64()
		s.names, s.liquid, s.illiquid = append(s.names, fmt.Sprintf("B%02d", i)), append(s.liquid, liquid), append(s.illiquid, illiquid)
		s.senior = append(s.senior, (1-0.1*random.Float64())*(lent[i]+liquid+illiquid)-borrowed[i])
		s.rate = append(s.rate, 0.96+0.1*random.Float64()) // so that some banks fail unshocked
	}
	return s, random
}

func TestClearMatchesPlainSolver(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		s, random := drawSystem(t)
		net, sheets := s.tables(1, inOrder(len(s.names)))
		a, b := random.IntN(len(s.names)), random.IntN(len(s.names))
		shock := riskkit.Fail(s.names[a], s.names[b])
		got := must(riskkit.Clear(ctx, riskkit.Paper(), net, shock, sheets))
		repaid, netWorth, failed := s.clear(a, b)
		agree(t, "repaid", floats(got, "repaid"), repaid)
		agree(t, "net worth", floats(got, "net_worth"), netWorth)
		sameColumn(t, got, frame.New(frame.Bools("failed", failed)), "failed")

		paid := make([]float64, len(repaid))
		for _, loan := range rows(must(riskkit.Payments(ctx, riskkit.Paper(), net, shock, sheets))) {
			paid[slices.Index(s.names, loan.Text("borrower"))] += loan.Float("paid")
		}
		agree(t, "payments by borrower", paid, repaid)
	})
}

func TestStressMatchesPlainSolver(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		s, _ := drawSystem(t)
		n := len(s.names)
		net, sheets := s.tables(1, inOrder(n))
		failures, times, losses := make([]float64, n), make([]float64, n), make([]float64, n)
		calm, _, failedAnyway := s.clear()
		felled := map[[2]string]bool{}
		for shocked := range n {
			repaid, _, failed := s.clear(shocked)
			for i := range n {
				losses[shocked] += calm[i] - repaid[i]
				if i != shocked && failed[i] {
					failures[shocked]++
					times[i]++
					if !failedAnyway[i] {
						felled[[2]string{s.names[shocked], s.names[i]}] = true
					}
				}
			}
		}
		got := must(riskkit.Stress(ctx, riskkit.Paper(), net, sheets))
		agree(t, "failures", floats(got, "failures"), failures)
		agree(t, "times failed", floats(got, "times_failed"), times)
		agree(t, "losses", floats(got, "losses"), losses)
		cascades := must(riskkit.Cascades(ctx, riskkit.Paper(), net, sheets)).Maps()
		within(t, "rows of Cascades", float64(len(cascades)), float64(len(felled)), 0)
		for _, row := range cascades {
			if !felled[[2]string{row["shocked_bank"].(string), row["bank"].(string)}] {
				t.Errorf("Cascades has %v", row)
			}
		}
	})
}

// The ensemble's solver stops early, and looks terms up by degree.
func TestSimulateMatchesPlainSolver(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		seed := rapid.Uint64().Draw(t, "seed")
		random := rand.New(rand.NewPCG(seed, 0))
		p := riskkit.Params{ExternalRate: 0.99 + 0.06*random.Float64(), InterbankRate: 1 + 0.04*random.Float64(), Liquidity: 0.6 * math.Pow(random.Float64(), 3), Leverage: 0.08 * random.Float64()}
		size := 12 + random.IntN(30)
		e := []riskkit.Ensemble{riskkit.ErdosRenyi(size, 0.5+8*random.Float64()), riskkit.BarabasiAlbert(size, 2+2*random.IntN(4))}[random.IntN(2)]
		if random.IntN(3) == 0 {
			e = e.Directed()
		}
		s := plainFromRatios(p, must(riskkit.Generate(e, riskkit.Seed(seed))))
		var counts []float64
		for bank := range size {
			f := s.failures(bank)
			counts = append(counts, make([]float64, max(0, f+1-len(counts)))...)
			counts[f]++
		}
		got := must(riskkit.Simulate(ctx, p, e, riskkit.Seed(seed), riskkit.Trials(1), riskkit.Shocking(riskkit.EveryBank)))
		agree(t, "counts", floats(got, "count"), counts)
	})
}

var allModels = []riskkit.Model{
	riskkit.PaperModel(), riskkit.EisenbergNoe(), riskkit.RogersVeraart(0.5, 0.7), riskkit.DefaultCascade(0.4),
	riskkit.DebtRank(), riskkit.DebtRankSingleHit(), riskkit.DebtRank2012(), riskkit.Merton(0.6), riskkit.BlackCox(0.6),
	riskkit.CreditFunding(0.4),
}

func TestThePropertiesCoverEveryModel(t *testing.T) {
	for _, m := range riskkit.Models() {
		if !slices.ContainsFunc(allModels, func(other riskkit.Model) bool { return other.String() == m.String() }) {
			t.Errorf("allModels lacks %s", m)
		}
	}
}

func TestUnitAndOrderDoNotMatter(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		s, random := drawSystem(t)
		for _, m := range allModels {
			stress := func(unit float64, order []int) *frame.Frame {
				net, sheets := s.tables(unit, order)
				return must(riskkit.Stress(ctx, riskkit.Paper(), net, sheets, riskkit.Under(m))).Arrange(frame.Sort("bank"))
			}
			want := stress(1, inOrder(len(s.names)))
			for _, unit := range []float64{1e9, 1e-9} {
				got := stress(unit, random.Perm(len(s.names)))
				sameColumn(t, got, want, "failures")
				sameColumn(t, got, want, "times_failed")
			}
		}
	})
}

func TestLargerShockNeverHelps(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		s, random := drawSystem(t)
		net, sheets := s.tables(1, inOrder(len(s.names)))
		small := random.Float64()
		for _, m := range allModels {
			if strings.HasPrefix(m.String(), "debtrank-") {
				continue
			}
			mild := rows(must(riskkit.Clear(ctx, riskkit.Paper(), net, riskkit.Fail("B00"), sheets, riskkit.Under(m), riskkit.Severity(small))))
			harsh := rows(must(riskkit.Clear(ctx, riskkit.Paper(), net, riskkit.Fail("B00", "B01"), sheets, riskkit.Under(m))))
			for i, a := range mild {
				b := harsh[i]
				if b.Float("net_worth") > a.Float("net_worth")+1e-9 || b.Float("repaid") > a.Float("repaid")+1e-9 || a.Bool("failed") && !b.Bool("failed") {
					t.Errorf("%v: the larger shock helps %s", m, a.Text("bank"))
				}
			}
		}
	})
}

func TestMinLeverageIsTheThreshold(t *testing.T) {
	ctx := t.Context()
	rapid.Check(t, func(t *rapid.T) {
		s, random := drawSystem(t)
		net, sheets := s.tables(1, inOrder(len(s.names)))
		target := random.IntN(3)
		failuresAt := func(floor float64, shocked int) int {
			raised := *s
			raised.senior = slices.Clone(s.senior)
			for i, bank := range rows(must(riskkit.Clear(ctx, riskkit.Paper(), net, riskkit.Fail("B00"), sheets))) {
				assets := bank.Float("lent") + s.liquid[i] + s.illiquid[i]
				raised.senior[i] = min(s.senior[i], (1-floor)*assets-bank.Float("borrowed"))
			}
			return raised.failures(shocked)
		}
		ratios := floats(must(riskkit.Stress(ctx, riskkit.Paper(), net, sheets, riskkit.TargetFailures(target))), "min_leverage")
		bank := random.IntN(len(ratios))
		switch ratio := ratios[bank]; {
		case math.IsNaN(ratio):
			if failuresAt(0.999, bank) <= target {
				t.Errorf("no ratio was found, but 0.999 is enough")
			}
		case failuresAt(ratio+1e-7, bank) > target, ratio > 0 && failuresAt(ratio-1e-7, bank) <= target:
			t.Errorf("%v is not the threshold for bank %d", ratio, bank)
		}
		within(t, "ratio for the network", scalar(must(riskkit.MinLeverage(ctx, riskkit.Paper(), net, target, sheets)), "min_leverage"), slices.Max(ratios), 0)
	})
}
