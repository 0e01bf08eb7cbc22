package ensemble

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

// anyScreenedNetwork draws a family of networks with reciprocal unit loans. Some have hubs beyond the largest class.
func anyScreenedNetwork(t *rapid.T, mostBanks int) generate.Spec {
	s := generate.Spec{Size: rapid.IntRange(20, mostBanks).Draw(t, "size"), Degree: float64(2 * rapid.IntRange(1, 7).Draw(t, "m"))}
	switch s.Kind = rapid.SampledFrom(append(slices.Repeat(kinds, 3), generate.Cayley, generate.Configuration)).Draw(t, "kind"); s.Kind {
	case generate.Cayley:
		s.Degree = rapid.SampledFrom([]float64{s.Degree, float64(s.Size - 1)}).Draw(t, "degree")
	case generate.Configuration:
		s.Weights = make([]float64, s.Size)
		s.Weights[1], s.Weights[int(s.Degree)], s.Weights[int(s.Degree)+3], s.Weights[s.Size-1] = 0.02, 1, 1, 4/float64(s.Size)
	}
	return s
}

// anyScreenedParams draws parameters for which the critical degree is near a given mean degree, since the screen has
// most to prove there. Some put a degree on a tie or just beside one, and some are extreme.
func anyScreenedParams(t *rapid.T, degree float64) model.Params {
	critical := float64(rapid.IntRange(1, 4+int(min(1.5*degree, 30))).Draw(t, "k*")) +
		rapid.SampledFrom([]float64{0, 0, 1e-13, -1e-13, -1e-11, -1e-7, -1e-4, 0.2, 0.2, 0.5, 0.5, 0.9}).Draw(t, "beside")
	p := model.Params{
		InterbankRate: rapid.SampledFrom([]float64{1, 1, 1.01, 1.01, 1.01, 1.3, 1e-7, 1e5}).Draw(t, "r"),
		Liquidity:     rapid.SampledFrom([]float64{0, 0.5, 0.5, 0.5, 0.999999}).Draw(t, "f"),
		Leverage:      rapid.SampledFrom([]float64{0, 0, 0.03, 0.3}).Draw(t, "Λ"),
	}
	// The cushion rises with R in a straight line, so R can be chosen to give the critical degree.
	atZero := p.Cushion()
	p.ExternalRate = 1
	p.ExternalRate = max(0, (min(p.InterbankRate, p.Hole())/critical-atZero)/(p.Cushion()-atZero))
	return p
}

// checkScreen holds every count that the screen proves to another way of counting, and sees that it proves many.
func checkScreen(t *testing.T, mostBanks int, counter func(*rapid.T, *worker) func(shocked int32) int) {
	shocks, proofs := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		e := Experiment{Network: anyScreenedNetwork(t, mostBanks), Target: All, Shocked: 1, Trials: 1}
		e.Params = anyScreenedParams(t, e.Network.Degree)
		if err := e.Validate(); err != nil {
			t.Fatal(err)
		}
		w, seed := newWorker(e), rapid.Uint64().Draw(t, "seed")
		for trial := range 2 { // the second finds what the first has left behind
			w.drawer.Draw(seed, trial)
			w.screen.load()
		}
		count := counter(t, w)
		for bank := range int32(e.Network.Size) {
			got, proved := w.screen.failures(bank)
			if shocks++; !proved {
				continue
			}
			if want := count(bank); got != want {
				t.Fatalf("%+v: the screen proves %d failures after a shock to bank %d, and there are %d", e.Params, got, bank, want)
			}
			proofs += min(got, 1)
		}
	})
	if 10*proofs < shocks {
		t.Errorf("only %d of %d shocks had failures and were proved", proofs, shocks)
	}
}

func TestScreenAgainstThePlainEquations(t *testing.T) {
	checkScreen(t, 60, func(_ *rapid.T, w *worker) func(int32) int {
		n := w.Network.Size
		m := plainMarket{Params: w.Params}
		for range n {
			m.loans = append(m.loans, make([]float64, n))
		}
		for loan := range w.drawer.Links.All() {
			m.loans[loan.Lender][loan.Borrower] = loan.Amount
		}
		return func(shocked int32) (failures int) {
			m.worth = slices.Repeat([]float64{math.Inf(1)}, n)
			for bank, failed := range m.clear([]int32{shocked}) {
				if failed && int32(bank) != shocked {
					failures++
				}
			}
			return failures
		}
	})
}

// The solver, with no margin, can check networks that are too large for the plain equations.
func TestScreenAgainstTheSolver(t *testing.T) {
	checkScreen(t, 1000, func(t *rapid.T, w *worker) func(int32) int {
		w.solver.Margin = 0
		if err := w.load(t.Context()); err != nil {
			t.Fatal(err)
		}
		return func(shocked int32) int {
			if err := w.solver.Run(t.Context(), shocked, w.terms(shocked, fullShock)); err != nil {
				t.Fatal(err)
			}
			s, rise := w.screen, 0.0
			for _, bank := range w.drawer.Links.CreditorsOf(shocked) {
				rise += w.solver.Sent(bank)/w.Params.InterbankRate - s.classes[s.degrees[bank]].cut
			}
			if bound := s.loops[s.banks[shocked].loops].rise(); rise > bound {
				t.Fatalf("after a shock to bank %d, the cuts rise by %v, and the bound is %v", shocked, rise, bound)
			}
			return w.solver.Failures()
		}
	})
}

// Each way in which a proof can go wrong is rare, so this tries many networks that have many triangles.
func TestScreenChangesNoTally(t *testing.T) {
	for _, kind := range kinds {
		for _, c := range []struct{ degree, leverage float64 }{{8, 0.022}, {8, 0.03}, {6, 0.03}, {6, 0.045}} {
			e := headline(kind, 120, All)
			e.Network.Degree, e.Params.Leverage = c.degree, c.leverage
			screened, solved := newWorker(e), newWorker(e)
			solved.screen = nil
			for trial := range 150 {
				if first, second := screened.trial(t.Context(), trial), solved.trial(t.Context(), trial); first != nil || second != nil {
					t.Fatal(first, second)
				}
			}
			if !reflect.DeepEqual(screened.tally, solved.tally) {
				t.Errorf("%s, %+v: got %v, want %v", kind, c, screened.tally.Counts, solved.tally.Counts)
			}
		}
	}
}

func TestWorkersShareAScreen(t *testing.T) {
	e := headline(generate.BarabasiAlbert, 70_000, All) // enough for the signatures to be prefetched
	got, err := e.Run(t.Context(), 0, 2, 3, nil)
	if err != nil {
		t.Fatal(err)
	}
	w := newWorker(e)
	w.screen = nil
	if first, second := w.trial(t.Context(), 0), w.trial(t.Context(), 1); first != nil || second != nil {
		t.Fatal(first, second)
	}
	if !reflect.DeepEqual(got, w.tally) {
		t.Errorf("got %v, want %v", got.Counts, w.tally.Counts)
	}
}

func TestScreenProvesMostShocksOfThePaper(t *testing.T) {
	for _, kind := range kinds {
		w, left := newWorker(headline(kind, 500, All)), 0
		w.drawer.Draw(1, 0)
		w.screen.load()
		for bank := range int32(500) {
			if _, proved := w.screen.failures(bank); !proved {
				left++
			}
		}
		if left > 25 {
			t.Errorf("%s: %d of 500 shocks are left to the solver", kind, left)
		}
	}
}

func TestEachTriangleIsFoundOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		e := Experiment{Params: paper, Network: anyScreenedNetwork(t, 400), Target: All, Shocked: 1}
		w, most := newWorker(e), uint8(rapid.IntRange(0, 30).Draw(t, "most"))
		s, links := w.screen, &w.drawer.Links
		w.drawer.Draw(rapid.Uint64().Draw(t, "seed"), 0)
		s.fragile = make([]int32, e.Network.Size) // so that the survey is never cut short
		s.survey()
		found, want := map[[3]int32]int{}, map[[3]int32]int{}
		s.triangles.each(most, func(low, middle, high int32) bool {
			found[[3]int32{low, middle, high}]++
			return true
		})
		before := func(a, b int32) bool { return rank(s.degrees[a], a) < rank(s.degrees[b], b) }
		for loan := range links.All() {
			low, middle := loan.Borrower, loan.Lender
			for _, high := range links.CreditorsOf(low) {
				if s.degrees[low] <= most && before(low, middle) && before(middle, high) && slices.Contains(links.CreditorsOf(high), middle) {
					want[[3]int32{low, middle, high}] = 1
				}
			}
		}
		if !reflect.DeepEqual(found, want) {
			t.Fatalf("found %v, want %v", found, want)
		}
	})
}
