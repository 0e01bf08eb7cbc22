package contagion

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/batch"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/internal/solve/solvetest"
)

// watch reports whether an engine has since made a batch. It also makes the
// portable kernel pass for a fast one, so that every processor takes the same way.
func watch(e *engine) *bool {
	e.kernel.Cost = 0.025
	used, matrix := false, e.matrix
	var once sync.Once
	e.matrix = func() *batch.Matrix {
		once.Do(func() { used = true })
		return matrix()
	}
	return &used
}

func (f formula) stress(s *System) *StressTest {
	n := s.Net.Size()
	calm, want := f.clear(s, make([]Hit, n)), s.NewStressTest()
	want.DebtRank, want.Contagion, want.Vulnerability = make([]float64, n), make([]float64, n), make([]float64, n)
	capital := 0.0
	assets := 0.0
	for _, sheet := range s.Sheets {
		assets, capital = assets+sheet.Assets(), capital+sheet.Capital()
	}
	for shocked := range n {
		r := f.clear(s, shockTo(s, shocked))
		for bank, sheet := range s.Sheets {
			want.Losses[shocked] += (r.loss[bank] - calm.loss[bank]) * s.FaceValue()
			if bank == shocked {
				continue
			}
			want.DebtRank[shocked] += sheet.Assets() / assets * (r.unpaid[bank] - calm.unpaid[bank])
			loss := (r.loss[bank] - calm.loss[bank]) * s.FaceValue()
			want.Contagion[shocked] += 100 * loss / (capital - s.Sheets[shocked].Capital())
			want.Vulnerability[bank] += 100 * loss / float64(n-1) / choose(sheet.Capital() > 0, sheet.Capital(), math.NaN())
			if r.failed[bank] {
				want.FailedAssets[shocked] += sheet.Assets()
				want.Failures[shocked]++
				want.TimesFailed[bank]++
			}
		}
	}
	return want
}

func sameStress(t *testing.T, got, want *StressTest) {
	t.Helper()
	if !slices.Equal(got.Failures, want.Failures) || !slices.Equal(got.TimesFailed, want.TimesFailed) {
		t.Errorf("failures %v and %v, want %v and %v", got.Failures, got.TimesFailed, want.Failures, want.TimesFailed)
	}
	if !slices.EqualFunc(got.Losses, want.Losses, near) || got.DebtRank != nil && !slices.EqualFunc(got.DebtRank, want.DebtRank, near) {
		t.Errorf("losses %v and scores %v, want %v and %v", got.Losses, got.DebtRank, want.Losses, want.DebtRank)
	}
	measures := func(t *StressTest) []float64 { return slices.Concat(t.Contagion, t.Vulnerability, t.FailedAssets) }
	if !slices.EqualFunc(measures(got), measures(want), func(a, b float64) bool { return near(a, b) || math.IsNaN(a) && math.IsNaN(b) }) {
		t.Errorf("indices and failed assets %v, want %v", measures(got), measures(want))
	}
}

func TestStressMatchesFormulasEitherWay(t *testing.T) {
	eachModel(t, func(t *testing.T, f formula) {
		random := rand.New(rand.NewPCG(1, 1))
		for _, c := range []struct {
			banks                      int
			density, capital, severity float64
		}{{9, 0.5, 0.3, 1}, {40, 0.1, 0.5, 0.6}, {37, 1, 0.12, 1}, {43, 0.7, 0.2, 0.9}} {
			s := drawSystem(random, f.Model, c.banks, c.density, c.capital)
			s.Severity = c.severity
			calm := must(s.Calm(t.Context()))
			batched := watch(calm.engine)
			got := must(calm.Stress(t.Context(), oneCore))
			sameStress(t, got, f.stress(s))
			if *batched != (c.density > 0.5) {
				t.Errorf("%+v: batched = %v", c, *batched)
			}
			for bank, victims := range must(calm.Victims(t.Context(), oneCore)) {
				already := len(slices.DeleteFunc(calm.Failed(), func(name string) bool { return name == s.Net.Names[bank] }))
				if !f.Once && len(victims) != got.Failures[bank]-already {
					t.Errorf("%d victims of %d failures, %d of them without a shock", len(victims), got.Failures[bank], already)
				}
			}
		}
	})
}

func TestWorkersChangeNoByteAndProgressEnds(t *testing.T) {
	const banks = 139
	eachModel(t, func(t *testing.T, f formula) {
		s := drawSystem(rand.New(rand.NewPCG(2, 2)), f.Model, banks, 0.6, 0.1)
		var reports []int
		got := must(s.Stress(t.Context(), parallel.Job{Workers: 3, Progress: func(done int) { reports = append(reports, done) }}))
		if fmt.Sprint(got) != fmt.Sprint(must(s.Stress(t.Context(), oneCore))) {
			t.Error("three workers and one differ")
		}
		if !slices.IsSorted(reports) || reports[len(reports)-1] != banks {
			t.Errorf("progress went %v", reports)
		}
	})
}

func TestMemoryDecidesTheWay(t *testing.T) {
	const banks = 139
	s := drawSystem(rand.New(rand.NewPCG(3, 3)), DebtRank(), banks, 1, 8)
	calm, job := must(s.Calm(t.Context())), parallel.Job{Workers: 3}
	want := must(calm.Stress(t.Context(), job))
	matrix, solver := batch.Bytes(banks)
	for bytes, fits := range map[float64]bool{matrix + 1.5*solver: true, matrix + solver/2: false} {
		undo, batched := memory.Pretend(bytes), watch(calm.engine)
		got, err := calm.Stress(t.Context(), job)
		undo()
		if sameStress(t, must(got, err), want); *batched != fits || fits && fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("in %v bytes: batched = %v, or fewer workers changed the result", bytes, *batched)
		}
	}
	defer memory.Pretend(100)()
	if _, err := calm.Stress(t.Context(), job); err == nil || !strings.Contains(err.Error(), "139 banks needs about") {
		t.Errorf("got %v, want a refusal", err)
	}
}

// Two banks owe each other nearly everything, which no batch can finish.
func TestUnfinishedLanesAreSolvedExactly(t *testing.T) {
	const banks = 40
	s := drawSystem(rand.New(rand.NewPCG(4, 4)), EisenbergNoe(), banks, 1, 0.05)
	s.Net = solvetest.Build(banks, append(slices.Collect(s.Net.All()), network.Loan{Lender: 0, Borrower: 1, Amount: 1e11}, network.Loan{Lender: 1, Borrower: 0, Amount: 1e11})...)
	for bank := range s.Sheets {
		s.Sheets[bank].Lent, s.Sheets[bank].Borrowed = s.Net.Lent[bank], s.Net.Borrowed[bank]
	}
	calm := must(s.Calm(t.Context()))
	batched := watch(calm.engine)
	got := must(calm.Stress(t.Context(), oneCore))
	for shocked := range banks {
		want := 0.0
		for bank, o := range must(s.Clear(t.Context(), shockTo(s, shocked))) {
			want += o.Loss - calm.states[bank].Loss
		}
		if !*batched || math.Abs(got.Losses[shocked]-want) > 1e-4*want {
			t.Errorf("bank %d: losses %v, want %v; batched = %v", shocked, got.Losses[shocked], want, *batched)
		}
	}
}
