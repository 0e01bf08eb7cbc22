package contagion

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
)

// dealHits gives gains, losses, losses of more than a bank has, and shocks.
func dealHits(s *System, scenario int, hits []Hit) {
	random := rand.New(rand.NewPCG(uint64(scenario), 0))
	common := random.Float64() - 0.4
	for bank, sheet := range s.Sheets {
		switch hit := &hits[bank]; random.IntN(60) {
		case 0:
			hit.Share = random.Float64()
		case 1:
			hit.Loss = 2 * sheet.Assets()
		case 2, 3, 4:
		default:
			hit.Loss = 0.2 * sheet.Lent * (common + random.NormFloat64()/4)
		}
		if scenario%7 == 0 { // every bank gains, so that the batch passes it by
			hits[bank] = Hit{Loss: -sheet.Assets()}
		}
	}
}

func clearAll(t *testing.T, s *System, count, workers int) []Result {
	t.Helper()
	results := make([]Result, count)
	err := s.ClearEach(t.Context(), parallel.Job{Tasks: count, Workers: workers}, func(int) Stream {
		last := -1
		return Stream{
			Deal: func(scenario int, hits []Hit) error {
				dealHits(s, scenario, hits)
				return nil
			},
			Take: func(scenario int, r *Result) error {
				if scenario%BlockSize != 0 && scenario != last+1 {
					t.Errorf("scenario %d came after %d", scenario, last)
				}
				last, results[scenario] = scenario, Result{
					Value: slices.Clone(r.Value), Borne: slices.Clone(r.Borne), Loss: slices.Clone(r.Loss), Failed: slices.Clone(r.Failed),
					Fundamental: slices.Clone(r.Fundamental), Reached: append([]int32{}, r.Reached...), Failures: r.Failures,
				}
				return nil
			},
		}
	})
	return must(results, err)
}

func (f formula) check(t *testing.T, s *System, scenario int, got Result) {
	t.Helper()
	hits := make([]Hit, s.Net.Size())
	dealHits(s, scenario, hits)
	want, failures := f.clear(s, hits), 0
	for bank := range hits {
		if !near(got.Value[bank], 1-want.unpaid[bank]) || !near(got.Borne[bank], 1-want.booked[bank]) || !near(got.Loss[bank], want.loss[bank]*s.FaceValue()) ||
			got.Failed[bank] != want.failed[bank] || got.Fundamental[bank] != want.fundamental[bank] {
			t.Fatalf("scenario %d, bank %d: value %v, loss %v, failed %v; want %v, %v, %v", scenario, bank,
				got.Value[bank], got.Loss[bank], got.Failed[bank], 1-want.unpaid[bank], want.loss[bank], want.failed[bank])
		}
		if (got.Failed[bank] || got.Value[bank] < 1) && !slices.Contains(got.Reached, int32(bank)) {
			t.Fatalf("scenario %d: bank %d is not among those reached", scenario, bank)
		}
		if got.Failed[bank] {
			failures++
		}
	}
	if got.Failures != failures {
		t.Fatalf("scenario %d: %d failures, want %d", scenario, got.Failures, failures)
	}
}

func TestScenariosMatchFormulasEitherWay(t *testing.T) {
	const count = BlockSize + 13
	eachModel(t, func(t *testing.T, f formula) {
		random := rand.New(rand.NewPCG(6, 6))
		for _, s := range []*System{drawSystem(random, f.Model, 13, 0.4, 0.3), drawSystem(random, f.Model, 37, 0.9, 0.3)} {
			results := clearAll(t, s, count, 1)
			for scenario, got := range results {
				f.check(t, s, scenario, got)
			}
			if !reflect.DeepEqual(results, clearAll(t, s, count, 3)) {
				t.Error("three workers and one differ")
			}
		}
	})
}

func TestScenariosInLittleMemory(t *testing.T) {
	f := formulas[1]
	s := drawSystem(rand.New(rand.NewPCG(7, 7)), f.Model, 37, 0.9, 0.3)
	defer memory.Pretend(20_000)()
	for scenario, got := range clearAll(t, s, 20, 8) {
		f.check(t, s, scenario, got)
	}
}

func TestScenariosAllocateNothingEach(t *testing.T) {
	for _, density := range []float64{0.1, 1} {
		s := drawSystem(rand.New(rand.NewPCG(8, 8)), EisenbergNoe(), 37, density, 0.3)
		allocations := func(count int) float64 {
			return testing.AllocsPerRun(1, func() {
				err := s.ClearEach(t.Context(), parallel.Job{Tasks: count, Workers: 1}, func(int) Stream {
					return Stream{func(_ int, hits []Hit) error {
						hits[0].Share, hits[1].Share, hits[2].Share = 1, 1, 1
						return nil
					}, func(int, *Result) error { return nil }}
				})
				must(0, err)
			})
		}
		if few, many := allocations(BlockSize), allocations(30*BlockSize); many > few+10 {
			t.Errorf("density %v: %v allocations for one block, and %v for thirty", density, few, many)
		}
	}
}

func TestStreamErrorsEndTheWork(t *testing.T) {
	for _, density := range []float64{0.1, 1} {
		s := drawSystem(rand.New(rand.NewPCG(9, 9)), DebtRank(), 37, density, 0.3)
		for _, errs := range [][2]error{{errors.ErrUnsupported, nil}, {nil, errors.ErrUnsupported}} {
			err := s.ClearEach(t.Context(), parallel.Job{Tasks: 1e9, Workers: 2}, func(int) Stream {
				return Stream{func(int, []Hit) error { return errs[0] }, func(int, *Result) error { return errs[1] }}
			})
			if !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("got %v", err)
			}
		}
	}
}
