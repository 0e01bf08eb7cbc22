package riskkit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A run is the stress test of one network.
type run struct {
	*contagion.StressTest
	net           *network.Network // nil unless it was sampled, and kept
	harm, prices  []float64        // all that each shock costs, and the part that fire sales do, if there are any
	calm          map[int]bool     // the banks that fail without any shock
	calmLoss      float64          // what the banks lose on their loans without any shock; only found together with hits
	lending       float64
	loans, large  int                // how many there are, and how many are above largeExposure
	capital, hits *contagion.Capital // what the banks lack, and their worst losses as they stand; either may be nil
	floor         leverageFloor      // all NaN unless findFloors has run
}

// runBytes is the most memory that a run takes for so many banks, apart from its network and its capital.
func runBytes(banks int) float64 {
	const fixed, perBank = 700, 130 // under the credit-funding model, which records most
	return fixed + perBank*float64(banks)
}

// A leverageFloor is the answer of [MinLeverage].
type leverageFloor struct {
	ratio, cost float64
	shocked     int32
}

// largeExposure is the Basel limit on what a bank lends to one other, as a share of its capital.
const largeExposure = 0.25

// on returns the system with other loans that have the same totals.
func (s *system) on(net *network.Network) *system {
	return &system{System: *s.On(net), settings: s.settings}
}

// stress shocks every bank, with fire sales if the options ask for them.
func (s *system) stress(ctx context.Context, job parallel.Job) (*run, error) {
	r := &run{calm: map[int]bool{}, lending: floats.Sum(s.Net.Lent), loans: len(s.Net.Creditors),
		floor: leverageFloor{math.NaN(), math.NaN(), 0}}
	for loan := range s.Net.All() {
		if loan.Amount > largeExposure*s.Sheet(loan.Lender).Capital()*(1+sameAmount) {
			r.large++
		}
	}
	if sellingSetting.given(s.settings) {
		test, err := s.stressSelling(ctx, job)
		if err != nil {
			return nil, err
		}
		for bank, o := range test.Calm.Banks {
			if o.Failed {
				r.calm[bank] = true
			}
		}
		r.StressTest, r.harm, r.prices = &test.StressTest, withPrices(test), test.PriceLosses
		return r, nil
	}
	calm, err := s.Calm(ctx)
	if err != nil {
		return nil, err
	}
	for _, name := range calm.Failed() {
		bank, _ := s.Net.Lookup(name)
		r.calm[int(bank)] = true
	}
	if r.StressTest, err = calm.Stress(ctx, job); err != nil {
		return nil, err
	}
	r.harm = allLosses(r.StressTest)
	return r, nil
}

// sameAmount is the share by which two amounts may differ through rounding alone.
const sameAmount = 1e-9

// felled is how many banks a shock brings down that would stand without it.
func (r *run) felled(shocked int) float64 {
	already := len(r.calm)
	if r.calm[shocked] {
		already--
	}
	return float64(max(0, r.Failures[shocked]-already))
}

// timesFelled is how many shocks to others bring a bank down. One that has already failed is not brought down.
func (r *run) timesFelled(bank int) float64 {
	if r.calm[bank] {
		return 0
	}
	return float64(r.TimesFailed[bank])
}

func (r *run) survives(bank int) bool { return !r.calm[bank] && r.TimesFailed[bank] == 0 }

// A test is the runs of one set of assumptions, on the one network or on each of a sample.
type test struct {
	kind, name string
	subject    *subject
	base       *system
	change     func(*contagion.System) // applied to a copy of base, if not nil
	runs       []*run
	notes      note.List // what running it on the one network has added to the base's
}

func (s *subject) newTest(kind, name string, base *system) *test {
	return &test{kind: kind, name: name, subject: s, base: base}
}

// system returns the test's system on a sampled network, or if that is nil, on the subject's own network.
func (t *test) system(net *network.Network) *system {
	s := &system{System: t.base.System, settings: t.base.settings}
	if net != nil {
		s = t.base.on(net)
	}
	if t.change != nil {
		t.change(&s.System)
	}
	return s
}

// stress makes a run for each of some sampled networks, or if there are none, for the system's own.
func (t *test) stress(ctx context.Context, draws []*network.Network) error {
	if err := t.system(nil).Validate(); err != nil {
		return err
	}
	if draws == nil {
		draws = []*network.Network{nil}
	}
	t.runs = of(draws, func(net *network.Network) *run { return &run{net: net} })
	work := func(ctx context.Context, s *system, r *run, job parallel.Job) error {
		done, err := s.stress(ctx, job)
		if err != nil {
			return err
		}
		done.net = r.net
		if *r = *done; r.net == nil {
			t.notes = s.notes
		}
		return nil
	}
	return t.eachRun(ctx, "shocking every bank", t.runs, work)
}

// kept lists the runs that can be solved again: the only one, or those that have kept their sampled networks.
func (t *test) kept() []*run {
	if len(t.runs) == 1 {
		return t.runs
	}
	return slices.DeleteFunc(slices.Clone(t.runs), func(r *run) bool { return r.net == nil })
}

// runWork fills in some part of a run, given the system on its network.
type runWork func(context.Context, *system, *run, parallel.Job) error

// eachRun shares the workers among several runs, or gives them all to one. The work shows as a phase of the progress,
// named by what it is doing and by the test.
func (t *test) eachRun(ctx context.Context, doing string, runs []*run, do runWork) error {
	task, steps := progress.Begin(doing+" ("+t.name+")"), len(runs)
	defer task.End()
	if len(runs) == 1 {
		steps = t.base.Net.Size()
	}
	job := t.base.job(0, steps)
	if whole := job.Progress; whole != nil {
		job.Progress = func(done int) {
			whole(done)
			task.Report(done, steps)
		}
	}
	if len(runs) == 1 {
		return do(ctx, t.system(runs[0].net), runs[0], job)
	}
	job.Tasks = len(runs)
	return job.Run(ctx, func(int) (func(context.Context, int) error, error) {
		return func(ctx context.Context, i int) error {
			return do(ctx, t.system(runs[i].net), runs[i], parallel.Job{Workers: 1})
		}, nil
	})
}

// fewNetworks is how many sampled networks the slowest work is done on. With fewer, one network would be over 5% of
// the sample, and a range of 90% would mean little.
const fewNetworks = 20

// searched lists the runs in which to search for capital. Where banks pass on losses before
// they fail, every step of a search follows every shock through the whole network.
func (t *test) searched() []*run {
	runs, s := t.kept(), t.system(nil)
	switch {
	case sellingSetting.given(s.settings):
		return nil
	case s.SurvivorsPassOnLosses():
		return runs[:min(len(runs), fewNetworks)]
	}
	return runs
}

// findCapital finds what each bank lacks, unless that would take many times as long as the rest of the report.
func (t *test) findCapital(ctx context.Context) error {
	// Work is the visits to a bank or a loan in one step of all the searches, of which there may be
	// hundreds. The main test may take some tens of seconds, and each of the others a tenth of that.
	mostWork := 1e5
	if t.kind == "main" {
		mostWork = 1e6
	}
	runs, n := t.searched(), float64(t.base.Net.Size())
	if runs == nil || t.system(nil).SurvivorsPassOnLosses() && float64(len(runs))*n*(n+float64(runs[0].loans)) > mostWork {
		return nil
	}
	work := func(ctx context.Context, s *system, r *run, job parallel.Job) (err error) {
		r.capital, err = s.LeastCapital(ctx, job)
		return err
	}
	return t.eachRun(ctx, "finding the capital that banks lack", runs, work)
}

// findHits finds each bank's worst loss, and what all lose without a shock.
func (t *test) findHits(ctx context.Context) error {
	if sellingSetting.given(t.base.settings) {
		return nil
	}
	work := func(ctx context.Context, s *system, r *run, job parallel.Job) error {
		calm, err := s.Clear(ctx, s.hitsOn(-1))
		if err != nil {
			return err
		}
		r.calmLoss = floats.Sum(of(calm, func(o contagion.Outcome) float64 { return o.Loss }))
		r.hits, err = s.WorstLosses(ctx, job)
		return err
	}
	return t.eachRun(ctx, "finding the worst losses", t.kept(), work)
}

// findFloors finds, for some runs, the one leverage ratio for all that meets the target of failures.
func (t *test) findFloors(ctx context.Context, runs []*run) error {
	work := func(ctx context.Context, s *system, r *run, job parallel.Job) (err error) {
		f, target := &r.floor, targetFailuresSetting.in(s.settings)
		if f.ratio, f.shocked, err = s.WorstLeverage(ctx, job, target); err != nil {
			return err
		}
		if math.IsNaN(f.ratio) && s.Model.Funding && target == 0 && r.capital != nil { // a ratio may do, once the banks have their cash
			f.ratio, err = s.UniformLeverage(ctx, job, r.capital)
		}
		f.cost = s.AddedCapital(f.ratio)
		return err
	}
	return t.eachRun(ctx, "finding the least ratio", runs, work)
}

// mean averages a measure of one bank over the runs.
func (t *test) mean(measure func(*run, int) float64) []float64 {
	return each(t.base.Net.Size(), func(bank int) float64 {
		return floats.Sum(of(t.runs, func(r *run) float64 { return measure(r, bank) })) / float64(len(t.runs))
	})
}

func (r *run) cost(shocked int) float64 { return r.harm[shocked] }

// worst is the first bank whose shock brings down most, and of those, costs most. As in
// the report, means over sampled networks that are within a tenth of the greatest tie with it.
func (t *test) worst() int {
	const closeCall = 0.1
	felled := t.mean((*run).felled)
	if most := slices.Max(felled); len(t.runs) > 1 {
		felled = of(felled, func(mean float64) float64 { return min(mean, (1-closeCall)*most) })
	}
	return slices.Index(refine(refine(nil, felled), t.mean((*run).cost)), 1)
}

// costliest is the first bank whose shock costs most, and of those, brings down most.
func (t *test) costliest() int {
	return slices.Index(refine(refine(nil, t.mean((*run).cost)), t.mean((*run).felled)), 1)
}

// compareWorst orders tests by their worst shocks.
func compareWorst(a, b *test) int {
	i, j := a.worst(), b.worst()
	return cmp.Or(cmp.Compare(a.mean((*run).felled)[i], b.mean((*run).felled)[j]),
		cmp.Compare(a.mean((*run).cost)[i], b.mean((*run).cost)[j]))
}
