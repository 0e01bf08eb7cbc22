package batch

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/kernel"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

func eachKernel(t *testing.T, test func(*testing.T, kernel.Kernel)) {
	t.Helper()
	for _, k := range kernel.Available() {
		t.Run(k.Name, func(t *testing.T) { test(t, k) })
	}
}

// shuffled lays out a network with its banks in a random order.
func shuffled(net *network.Network, k kernel.Kernel) *Matrix {
	var order []int32
	for _, bank := range rand.New(rand.NewPCG(9, 9)).Perm(net.Size()) {
		order = append(order, int32(bank))
	}
	return NewMatrix(&net.Links, order, k)
}

// run clears a lane for each set of terms, and returns the states by lane.
func run(t *testing.T, s *Solver, lanes ...[]clearing.Terms) (states [][]clearing.State, unfinished uint64) {
	t.Helper()
	s.Reset(len(lanes))
	for lane, terms := range lanes {
		for bank := range terms {
			s.Set(lane, int32(bank), terms[bank])
		}
	}
	unfinished, err := s.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for lane, terms := range lanes {
		states = append(states, make([]clearing.State, len(terms)))
		s.Read(lane, states[lane])
	}
	return states, unfinished
}

func compare(t *testing.T, got []clearing.State, net *network.Network, terms []clearing.Terms, cut func(int, float64) float64, once bool) {
	t.Helper()
	sent, loss := solvetest.Solve(&net.Links, cut, once)
	for bank, g := range got {
		if !solvetest.Near(g.Sent, sent[bank]) || !solvetest.Near(g.Cut, cut(bank, loss[bank])) ||
			math.Abs(g.Loss-loss[bank]) > 1e-12*net.Lent[bank] || g.Failed != (loss[bank] >= terms[bank].Fail) {
			t.Fatalf("%d banks: got %+v, want a cut of %v and a loss of %v", net.Size(), g, sent[bank], loss[bank])
		}
	}
}

// The sizes are no multiples of a tile, a block or a panel, and the last has more than the fewest blocks.
func TestMatchesPlainSolver(t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernel.Kernel) {
		random := rand.New(rand.NewPCG(1, 1))
		for _, c := range []struct {
			banks   int
			density float64
			lanes   []int
		}{{1, 1, []int{1}}, {2, 1, []int{64}}, {5, 0.7, []int{33, 2}}, {25, 0.3, []int{64, 31, 32}}, {47, 1, []int{37, 1}}, {101, 0.5, []int{5}}, {397, 0.2, []int{3}}} {
			net := solvetest.Network(random, c.banks, c.density)
			for _, once := range []bool{false, true} {
				s := NewSolver(Problem{Matrix: shuffled(net, k), Cap: 1, Once: once})
				for _, count := range c.lanes { // one solver, so that a batch meets what the last one left
					lanes := make([][]clearing.Terms, count)
					for lane := range lanes {
						lanes[lane] = solvetest.Terms(random, net, 0.2*random.Float64())
					}
					states, unfinished := run(t, s, lanes...)
					if unfinished != 0 {
						t.Fatalf("%d banks: lanes %b are unfinished", c.banks, unfinished)
					}
					for lane, terms := range lanes {
						compare(t, states[lane], net, terms, solvetest.Line(terms), once)
					}
				}
			}
		}
	})
}

func TestRuinedBanksNeedNoLosses(t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernel.Kernel) {
		random := rand.New(rand.NewPCG(5, 5))
		net := solvetest.Network(random, 67, 0.9)
		s := NewSolver(Problem{Matrix: shuffled(net, k), Cap: 1, NoLosses: true})
		for _, fragile := range []int{67, 45, 7} {
			lanes := make([][]clearing.Terms, 34)
			for lane := range lanes {
				lanes[lane] = solvetest.Terms(random, net, 0.5)
				for _, bank := range s.Matrix.bankAt[:fragile] {
					lanes[lane][bank] = clearing.Terms{Fail: 0.01 * net.Lent[bank], Base: 0.5, Slope: 1e3 / net.Lent[bank]}
				}
			}
			states, _ := run(t, s, lanes...)
			for lane, terms := range lanes {
				sent, loss := solvetest.Solve(&net.Links, solvetest.Line(terms), false)
				for bank, got := range states[lane] {
					if !solvetest.Near(got.Sent, sent[bank]) || got.Failed != (loss[bank] >= terms[bank].Fail) {
						t.Fatalf("got %+v, want a cut of %v", got, sent[bank])
					}
				}
			}
			if fragile > 7 && s.panels[0].lost < fragile {
				t.Errorf("%d of %d ruined banks were skipped", s.panels[0].lost, fragile)
			}
		}
	})
}

// Each bank passes on a share of its mean loss, so plain sweeps would take thousands near a share of 1.
func TestLeapsFinishSlowLanesWithoutOvershooting(t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernel.Kernel) {
		net := solvetest.Network(rand.New(rand.NewPCG(2, 2)), 29, 1)
		shares, lanes := []float64{0.5, 0.9, 0.99, 0.996, 1.001, 1.5}, [][]clearing.Terms{}
		for _, share := range shares {
			terms := make([]clearing.Terms, net.Size())
			for bank, lent := range net.Lent {
				terms[bank] = clearing.Terms{Base: 1e-4, Slope: share / lent}
			}
			lanes = append(lanes, terms)
		}
		states, unfinished := run(t, NewSolver(Problem{Matrix: shuffled(net, k), Cap: 1}), lanes...)
		for lane, share := range shares {
			want := 1.0
			if share < 1 {
				want = 1e-4 / (1 - share)
			}
			for _, got := range states[lane] {
				if unfinished>>lane&1 != 0 || math.Abs(got.Cut-want) > 1e-14/math.Abs(1-share) {
					t.Fatalf("share %v: cut %v, want %v; unfinished lanes %b", share, got.Cut, want, unfinished)
				}
			}
		}
	})
}

// The cuts tend to 0.5, and a jump waits just beyond: a leap too far would end at another solution.
func TestLeapsKeepTheLeastSolution(t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernel.Kernel) {
		var loans []network.Loan
		terms := slices.Repeat([]clearing.Terms{{Base: 0.005, Slope: 0.99}}, 25)
		for bank := range int32(24) {
			loans = append(loans, network.Loan{Lender: bank, Borrower: 24, Amount: 1})
			for other := range int32(24) {
				if other != bank {
					loans = append(loans, network.Loan{Lender: bank, Borrower: other, Amount: 1.0 / 23})
				}
			}
		}
		net := solvetest.Build(25, append(loans, network.Loan{Lender: 24, Borrower: 0, Amount: 1})...)
		terms[24] = clearing.Terms{Start: 0.5 + 1e-12, Base: 1}
		states, unfinished := run(t, NewSolver(Problem{Matrix: shuffled(net, k), Cap: 1}), terms)
		if got := states[0]; unfinished != 0 || got[24].Cut != 0 || !solvetest.Near(got[0].Cut, 0.5) {
			t.Errorf("cuts %v and %v, want 0.5 and 0; unfinished %b", got[0].Cut, got[24].Cut, unfinished)
		}
	})
}

func TestCrawlIsGivenUp(t *testing.T) {
	net := solvetest.Build(2, network.Loan{Lender: 0, Borrower: 1, Amount: 1}, network.Loan{Lender: 1, Borrower: 0, Amount: 1})
	quick, crawl := slices.Repeat([]clearing.Terms{{Base: 0.25, Slope: 0.5}}, 2), slices.Repeat([]clearing.Terms{{Base: 1e-12, Slope: 1}}, 2)
	s := NewSolver(Problem{Matrix: shuffled(net, kernel.Available()[0]), Cap: 1})
	if states, unfinished := run(t, s, quick, crawl); unfinished != 0b10 || !solvetest.Near(states[0][0].Cut, 0.5) {
		t.Errorf("unfinished lanes %b, want 10; the other ends in a cut of %v", unfinished, states[0][0].Cut)
	}
}

func TestLoansOfAnySize(t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernel.Kernel) {
		for _, amounts := range [][2]float64{{1e-100, 1e-100}, {1e100, 1e100}, {1e-20, 1e20}, {1e-100, 1e100}} {
			net := solvetest.Build(2, network.Loan{Lender: 0, Borrower: 1, Amount: amounts[0]}, network.Loan{Lender: 1, Borrower: 0, Amount: amounts[1]})
			terms := []clearing.Terms{{Base: 0.3, Slope: 0.1 / amounts[0]}, {Slope: 0.2 / amounts[1]}}
			states, _ := run(t, NewSolver(Problem{Matrix: shuffled(net, k), Cap: 1}), terms)
			compare(t, states[0], net, terms, solvetest.Line(terms), false)
		}
	})
}

func TestCurvesWithAndWithoutFits(t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernel.Kernel) {
		const lanes = 35
		net := solvetest.Network(rand.New(rand.NewPCG(3, 3)), 41, 0.8)
		curve := func(shocked int) func(int, float64) float64 {
			return func(bank int, loss float64) float64 {
				if bank == shocked {
					return 0.7 + 0.1*loss/net.Lent[bank]
				}
				return 0.3 / (1 + math.Exp(2-4*loss/net.Lent[bank]))
			}
		}
		sent, loss := solvetest.Solve(&net.Links, curve(-1), false)
		fits, terms, calls := make([]Fit, net.Size()), make([]clearing.Terms, net.Size()), [2]int{}
		for bank, lent := range net.Lent {
			fits[bank] = NewFit(func(loss float64) float64 { return curve(-1)(bank, loss) }, loss[bank], lent/8, lent)
			terms[bank].Fail = 0.06 * lent
		}
		for i, fits := range [][]Fit{nil, fits} {
			s := NewSolver(Problem{Matrix: shuffled(net, k), Cap: 1, Fits: fits, Curve: func(lane int, bank int32, loss float64) (float64, error) {
				calls[i]++
				return curve(lane)(int(bank), loss), nil
			}})
			s.Reset(lanes)
			for bank := range terms {
				s.Fill(int32(bank), terms[bank], loss[bank], sent[bank])
			}
			for lane := range lanes {
				s.Set(lane, int32(lane), terms[lane])
			}
			if unfinished, err := s.Run(t.Context()); unfinished != 0 || err != nil {
				t.Fatal(unfinished, err)
			}
			states := make([]clearing.State, net.Size())
			for lane := range lanes {
				s.Read(lane, states)
				compare(t, states, net, terms, curve(lane), false)
			}
		}
		if calls[1] > calls[0]/2 {
			t.Errorf("fits leave %d of %d calls of the curve", calls[1], calls[0])
		}
	})
}

func TestFitCoversOnlyWhatItMatches(t *testing.T) {
	f := NewFit(math.Sin, 0.3, 2, 1)
	if f.From != 0.3 || f.To < 0.4 || f.To > 1 {
		t.Fatalf("the fit covers %v to %v", f.From, f.To)
	}
	for x := f.From; x < f.To; x += 1e-3 {
		if math.Abs(f.At(x)-math.Sin(x)) > 2e-15 {
			t.Fatalf("at %v it is out by %v", x, f.At(x)-math.Sin(x))
		}
	}
	for name, f := range map[string]Fit{
		"a root": NewFit(math.Sqrt, 0, 1, 1), "no width": NewFit(math.Sin, 0, 0, 1), "NaN": NewFit(math.Log, -2, 1, 1),
	} {
		if f != (Fit{}) {
			t.Errorf("%s was fitted: %+v", name, f)
		}
	}
}

func TestErrors(t *testing.T) {
	net := solvetest.Network(rand.New(rand.NewPCG(4, 4)), 7, 1)
	runCurve := func(ctx context.Context, curve func(loss float64) (float64, error)) error {
		s := NewSolver(Problem{Matrix: shuffled(net, kernel.Available()[0]), Cap: 1, Curve: func(_ int, _ int32, loss float64) (float64, error) { return curve(loss) }})
		s.Reset(1)
		_, err := s.Run(ctx)
		return err
	}
	falling := func(loss float64) (float64, error) { return 1 / (1 + loss), nil }
	if _, ok := errors.AsType[clearing.NotMonotoneError](runCurve(t.Context(), falling)); !ok {
		t.Error("a falling curve was accepted")
	}
	if err := runCurve(t.Context(), func(float64) (float64, error) { return 0, errors.ErrUnsupported }); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v, want the curve's error", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := runCurve(ctx, falling); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want it cancelled", err)
	}
}
