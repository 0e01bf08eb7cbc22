package tipping

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

const steepness = 40

// even is a problem in which every bank has lent 1 in all, to whichever others. So all have the same cut x, which
// solves x = exp(k·(x − ratio)). That tips at x = 1/k, where the ratio is (1 + log k)/k. A bank fails once it loses limit.
func even(seed uint64, limit float64) *Path {
	const banks = 12
	net := solvetest.Network(rand.New(rand.NewPCG(seed, 1)), banks, 0.7)
	var loans []network.Loan
	for loan := range net.All() {
		loan.Amount /= net.Lent[loan.Lender]
		loans = append(loans, loan)
	}
	return &Path{Problem: Problem{
		Links: &solvetest.Build(banks, loans...).Links,
		Cut: func(ratio float64, _ int32, loss float64) (float64, error) {
			return min(1, math.Exp(steepness*(loss-ratio))), nil
		},
		Spare:  func(_ float64, _ int32, loss float64) float64 { return limit - loss },
		Convex: func(ratio float64, _ int32, _, to float64) bool { return to <= ratio },
	}}
}

func (p *Path) plainly(ratio float64) (states []clearing.State) {
	cuts, _ := solvetest.Solve(p.Links, func(bank int, loss float64) float64 {
		cut, _ := p.Cut(ratio, int32(bank), loss)
		return cut
	}, false)
	for bank, cut := range cuts {
		states = append(states, clearing.State{Bank: int32(bank), Sent: cut})
	}
	return states
}

func (p *Path) checkForecast(t *testing.T, want float64) {
	t.Helper()
	if got, ok := p.Forecast(t.Context(), p.plainly(0.18), 0.18, 0.09); !ok || math.Abs(got-want) > Precision {
		t.Fatalf("the forecast is %.12f, %v; want %.12f", got, ok, want)
	}
}

func TestTippingPointMatchesItsClosedForm(t *testing.T) {
	want := (1 + math.Log(steepness)) / steepness
	for seed := range uint64(4) {
		p := even(seed, 0.5)
		if p.checkForecast(t, want); p.Suffices(want - Precision) {
			t.Error("a ratio below the tipping point is said to suffice")
		}
		if p.checkForecast(t, want); !p.Suffices(want + Precision) {
			t.Fatal("a ratio above the tipping point is not proved to suffice")
		}
		below, solution := p.Below(), p.plainly(want+Precision)
		if below == nil {
			t.Fatal("no start was found below the tipping point")
		}
		for bank, state := range below {
			if gap := solution[bank].Sent - state.Sent; gap < 0 || gap > 1e-3/steepness {
				t.Errorf("bank %d starts from %v, and its solution is %v", bank, state.Sent, solution[bank].Sent)
			}
		}
		if p.Convex = func(float64, int32, float64, float64) bool { return false }; p.Below() != nil {
			t.Error("a start was given without the proof that convexity brings")
		}
	}
}

func TestFailureBeforeTheTippingPointMatchesItsClosedForm(t *testing.T) {
	const limit = 0.01
	want, p := limit-math.Log(limit)/steepness, even(1, limit)
	p.Spare = func(ratio float64, _ int32, loss float64) float64 { return limit - loss + ratio - want }
	if p.checkForecast(t, want); p.Suffices(want - 2*Precision) {
		t.Error("a ratio at which the banks fail is said to suffice")
	}
	if p.checkForecast(t, want); !p.Suffices(want+2*Precision) || p.Below() != nil {
		t.Error("the ratio should suffice, and there is no tipping point to start below")
	}
}

func TestForecastGivesUp(t *testing.T) {
	for name, cut := range map[string]func(loss float64) (float64, error){
		"a flat curve": func(float64) (float64, error) { return 0.1, nil },
		"an error":     func(float64) (float64, error) { return 0, errors.New("no value") },
	} {
		p := even(1, 0.5)
		solution := p.plainly(0.18)
		p.Cut = func(ratio float64, _ int32, loss float64) (float64, error) {
			if math.IsNaN(ratio + loss) {
				t.Fatalf("after %s, the curve was asked about a ratio of %v and a loss of %v", name, ratio, loss)
			}
			return cut(loss)
		}
		if ratio, ok := p.Forecast(t.Context(), solution, 0.18, 0.09); ok {
			t.Errorf("%s gave a forecast of %v", name, ratio)
		}
	}
}
