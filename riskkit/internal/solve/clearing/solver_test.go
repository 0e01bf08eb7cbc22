package clearing_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

var worthless = clearing.Terms{Base: 1}

func newSolver(net *network.Network, terms []clearing.Terms) *clearing.Solver {
	s := &clearing.Solver{Problem: clearing.Problem{Links: &net.Links, Cap: 1, Terms: func(bank int32) clearing.Terms { return terms[bank] }}}
	s.Load()
	return s
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// eachProblem draws small problems, each from a seed that a failure prints.
func eachProblem(t *testing.T, test func(*rand.Rand, *network.Network, []clearing.Terms)) {
	t.Helper()
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		net := solvetest.Network(random, 3+random.IntN(20), random.Float64())
		if test(random, net, solvetest.Terms(random, net, 0.5*random.Float64())); t.Failed() {
			t.Fatalf("with seed %d", seed)
		}
	}
}

func drawShocks(random *rand.Rand, terms []clearing.Terms) (shocks []clearing.Shock, after []clearing.Terms) {
	after = slices.Clone(terms)
	for _, bank := range random.Perm(len(terms))[:random.IntN(4)] {
		t := &after[bank]
		if t.Start, t.Fail, t.Base = min(t.Start, 0), t.Fail/2-1, math.Abs(t.Base)+0.3; random.IntN(2) == 0 {
			t.Base = 1
		}
		shocks = append(shocks, clearing.Shock{Bank: int32(bank), Terms: *t})
	}
	return shocks, after
}

// compare holds a finished run to the plain solver.
func compare(t *testing.T, s *clearing.Solver, shocks []clearing.Shock, terms []clearing.Terms, cut func(int, float64) float64) {
	t.Helper()
	sent, loss := solvetest.Solve(s.Links, cut, s.Once)
	failures := 0
	for bank := range sent {
		got, failed := s.State(int32(bank)), loss[bank] >= terms[bank].Fail
		if !solvetest.Near(got.Sent, sent[bank]) || !solvetest.Near(got.Cut, cut(bank, loss[bank])) || !solvetest.Near(got.Loss/100, loss[bank]/100) || got.Failed != failed {
			t.Errorf("got %+v, want a cut of %v and a loss of %v", got, sent[bank], loss[bank])
		}
		if failed && !slices.ContainsFunc(shocks, func(k clearing.Shock) bool { return int(k.Bank) == bank }) {
			failures++
		}
	}
	if s.Failures() != failures {
		t.Errorf("%d failures, want %d", s.Failures(), failures)
	}
}

// One solver takes shock after shock, with every aid that must change no result.
func TestMatchesPlainSolver(t *testing.T) {
	refused := 0
	eachProblem(t, func(random *rand.Rand, net *network.Network, terms []clearing.Terms) {
		s := newSolver(net, terms)
		if s.Once = random.IntN(4) == 0; random.IntN(2) == 0 {
			for _, t := range terms {
				s.Wakes = append(s.Wakes, min(t.Start, t.Fail)-random.Float64())
			}
			s.Load()
		}
		if random.IntN(2) == 0 {
			check(t, s.Settle(t.Context()))
		}
		for range 6 {
			shocks, after := drawShocks(random, terms)
			s.Widest = random.IntN(2) * random.IntN(net.Size())
			err := s.RunAll(t.Context(), shocks)
			if !errors.Is(err, clearing.ErrTooWide) {
				check(t, err)
				compare(t, s, shocks, after, solvetest.Line(after))
				continue
			}
			refused++
			sent, _ := solvetest.Solve(s.Links, solvetest.Line(after), s.Once)
			if senders := len(slices.DeleteFunc(sent, func(cut float64) bool { return cut == 0 })); senders <= s.Widest {
				t.Errorf("%d senders were too wide for %d", senders, s.Widest)
			}
		}
	})
	if refused < 100 {
		t.Errorf("only %d runs were too wide", refused)
	}
}

func TestCurve(t *testing.T) {
	eachProblem(t, func(_ *rand.Rand, net *network.Network, _ []clearing.Terms) {
		curve := func(bank int, loss float64) float64 { return math.Sqrt(0.01+loss/(1+net.Lent[bank])) / 2 }
		terms := slices.Repeat([]clearing.Terms{{Fail: 1}}, net.Size())
		s := newSolver(net, terms)
		s.Curve = func(bank int32, loss float64, _ bool) (float64, error) { return curve(int(bank), loss), nil }
		check(t, s.RunAll(t.Context(), nil))
		compare(t, s, nil, terms, curve)
	})
}

// Under these terms a bank passes on what it loses beyond its slack, and no more.
func TestMarginChangesNoFailure(t *testing.T) {
	eachProblem(t, func(random *rand.Rand, net *network.Network, terms []clearing.Terms) {
		for bank, borrowed := range net.Borrowed {
			slack := (net.Lent[bank] + 0.1) * 0.3 * random.Float64()
			terms[bank] = clearing.Terms{Start: slack, Fail: slack, Base: -slack / (borrowed + 0.01), Slope: 1 / (borrowed + 0.01)}
		}
		exact, early := newSolver(net, terms), newSolver(net, terms)
		early.Margin = 2 * random.Float64()
		early.Load()
		check(t, early.Settle(t.Context()))
		for bank := range int32(net.Size()) {
			check(t, errors.Join(exact.Run(t.Context(), bank, worthless), early.Run(t.Context(), bank, worthless)))
			if exact.Failures() != early.Failures() {
				t.Errorf("%d failures with a margin, and %d without", early.Failures(), exact.Failures())
			}
		}
	})
}

func ring(banks int32) *network.Network {
	var loans []network.Loan
	for bank := range banks {
		loans = append(loans, network.Loan{Lender: (bank + 1) % banks, Borrower: bank, Amount: 1})
	}
	return solvetest.Build(int(banks), loans...)
}

// Plain rounds would take a hundred million steps. The sizes take the dense and the sparse solve.
func TestRingsAreFinishedExactly(t *testing.T) {
	for _, banks := range []int32{2, 50, 700} {
		s := newSolver(ring(banks), slices.Repeat([]clearing.Terms{{Base: 0x1p-22, Slope: 1 - 0x1p-20}}, int(banks)))
		check(t, s.RunAll(t.Context(), nil))
		for bank := range banks {
			if math.Abs(s.Cut(bank)-0.25) > 1e-8 {
				t.Fatalf("%d banks: a cut of %v, want 0.25", banks, s.Cut(bank))
			}
		}
	}
}

func TestOnlyReachedBanksAreVisited(t *testing.T) {
	s := newSolver(ring(1000), slices.Repeat([]clearing.Terms{{Start: 0.2, Fail: 0.2, Slope: 0.5}}, 1000))
	check(t, s.Run(t.Context(), 7, worthless))
	if want := []int32{7, 8, 9, 10}; !slices.Equal(s.Reached(), want) {
		t.Errorf("reached %v, want %v", s.Reached(), want)
	}
	if n := testing.AllocsPerRun(10, func() { check(t, s.Run(t.Context(), 500, worthless)) }); n != 0 {
		t.Errorf("a run allocates %v times", n)
	}
}

func TestFallingCurveIsRefused(t *testing.T) {
	s := newSolver(ring(2), make([]clearing.Terms, 2))
	s.Curve = func(_ int32, loss float64, _ bool) (float64, error) { return 0.5 - loss/2, nil }
	if _, ok := errors.AsType[clearing.NotMonotoneError](s.RunAll(t.Context(), nil)); !ok {
		t.Error("no error")
	}
}
