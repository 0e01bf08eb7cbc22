package ensemble

import (
	"errors"
	"reflect"
	"runtime"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

func liveBytes() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func TestNeedCoversWhatIsHeld(t *testing.T) {
	const size = 30_000
	for name, change := range map[string]func(*Experiment){
		"the paper's": func(*Experiment) {},
		"sparse":      func(e *Experiment) { e.Network.Degree = 2 },
		"directed":    func(e *Experiment) { e.Network.Directed = true },
		"directed, with failures before the shock": func(e *Experiment) { e.Network.Directed, e.Params.ExternalRate = true, 1.005 },
		"every bank":    func(e *Experiment) { e.Target = All },
		"growing loans": func(e *Experiment) { e.Network.Kind, e.Network.LoanExponent = generate.BarabasiAlbert, 0.5 },
		"many shocks":   func(e *Experiment) { e.Shocked = size / 20 },
		"no cushion":    func(e *Experiment) { e.Params.ExternalRate = 0.95 },
	} {
		e := headline(generate.ErdosRenyi, size, Hub)
		change(&e)
		before := liveBytes()
		w := newWorker(e)
		if err := w.trial(t.Context(), 0); err != nil {
			t.Fatal(err)
		}
		held, need := (liveBytes()-before)/size, (e.need().PerWorker+e.need().Shared)/size
		t.Logf("%s: %.0f bytes a bank, estimated as %.0f", name, held, need)
		// The exact solve is allowed for wherever cascades are large, though it is not always needed.
		if slack := 1.3 + 2*e.reach(); held > need || need > slack*held {
			t.Errorf("%s: the estimate is too far off", name)
		}
		runtime.KeepAlive(w)
	}
}

func TestShortMemoryCostsWorkersOrIsRefused(t *testing.T) {
	e := headline(generate.ErdosRenyi, 1000, Random)
	e.Trials = 16
	want, err := Study{Experiment: e}.Run(t.Context(), 0, e.Trials, 8, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer memory.Pretend(2.5 * e.need().PerWorker)()
	if got, err := (Study{Experiment: e}).Run(t.Context(), 0, e.Trials, 8, nil); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("with room for two workers: %v, %v", got, err)
	}
	_, sweep := Study{Experiment: e, Axis: &Axis{"size", []float64{1000, 50_000}}}.Run(t.Context(), 0, e.Trials, 1, func(int, int) { t.Error("the sweep started") })
	_, periods := History{Experiment: e, Periods: 1_000_000, Every: 1}.Run(t.Context(), 1, nil)
	for _, err := range []error{sweep, periods} {
		if _, ok := errors.AsType[*memory.ShortError](err); !ok {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}
