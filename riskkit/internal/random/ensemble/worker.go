package ensemble

import (
	"cmp"
	"context"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/model"
)

// A worker runs trials, each of which draws a network and counts the failures after its shocks.
// It allocates nothing once its buffers have grown.
type worker struct {
	Experiment
	drawer    *generate.Drawer
	solver    clearing.Solver
	market    *market          // nil for the paper's experiment, in which degrees decide everything
	vicinity  *vicinity        // a short cut for one random shock, or nil
	screen    *screen          // a short cut for shocking every bank, or nil; workers that share a network share it
	shocks    []clearing.Terms // of the shocked bank, by degree
	histogram histogram
	tally     Tally
}

// With reciprocal unit loans a bank's terms depend only on its degree, so those
// of the common degrees are worked out once.
const commonDegrees = 256

var noHit, fullShock = contagion.Hit{}, contagion.Hit{Share: 1}

// newWorker returns a worker that draws networks of its own.
func newWorker(e Experiment) *worker {
	drawer := generate.NewDrawer(e.Network)
	return newSharingWorker(e, drawer, newScreen(e, &drawer.Links))
}

// newSharingWorker returns a worker for the networks of a drawer that others may read too.
func newSharingWorker(e Experiment, drawer *generate.Drawer, screen *screen) *worker {
	w := &worker{Experiment: e, drawer: drawer, screen: screen}
	if e.extended() {
		w.market = newMarket(e, drawer)
		return w
	}
	w.solver.Problem = clearing.Problem{
		Links: &drawer.Links, Cap: e.Params.InterbankRate,
		Terms:  func(bank int32) clearing.Terms { return w.terms(bank, noHit) },
		Margin: e.margin(),
	}
	if e.Network.Directed {
		return w
	}
	for k := range int32(commonDegrees) {
		w.solver.ByDegree = append(w.solver.ByDegree, unitTerms(e.Params, k, k, noHit))
		w.shocks = append(w.shocks, unitTerms(e.Params, k, k, fullShock))
	}
	if e.local() {
		w.vicinity = newVicinity(w)
	}
	return w
}

// margin is the loss that the solver need not pass on, since only failures are counted: see [clearing.Problem].
// It is half of what a bank with one loan can lose, so that the solver need not watch banks that have lost nothing.
func (e Experiment) margin() float64 {
	margin := max(0, e.Params.Cushion()/2)
	if e.Network.Directed {
		return margin / 8 // a bank with no debtors has little to spare
	}
	return margin
}

// cushioned reports whether every bank with reciprocal unit loans can bear more than the margin.
// If not, banks may fail far from the shock, or without one.
func (e Experiment) cushioned() bool { return unitTerms(e.Params, 1, 1, noHit).Fail > e.margin() }

// unitTerms returns how a bank responds to losses under the paper's model, when all its loans are of 1.
func unitTerms(p model.Params, debtors, creditors int32, hit contagion.Hit) clearing.Terms {
	return contagion.PaperTerms(p.InterbankRate, contagion.RatioSheet(p, float64(debtors), float64(creditors)), hit)
}

func (w *worker) terms(bank int32, hit contagion.Hit) clearing.Terms {
	creditors := w.drawer.Links.Offsets[bank+1] - w.drawer.Links.Offsets[bank]
	if w.Network.Directed {
		return unitTerms(w.Params, w.drawer.Debtors[bank], creditors, hit)
	}
	return w.byDegree(creditors, hit)
}

// byDegree returns the terms of a bank whose loans are reciprocal and of 1.
func (w *worker) byDegree(degree int32, hit contagion.Hit) clearing.Terms {
	switch {
	case degree >= commonDegrees:
		return unitTerms(w.Params, degree, degree, hit)
	case hit.Share == 0:
		return w.solver.ByDegree[degree]
	}
	return w.shocks[degree]
}

// load starts on the network that was drawn last.
func (w *worker) load(ctx context.Context) error {
	w.histogram = w.histogram[:0]
	solver := &w.solver
	if w.market != nil {
		w.market.open()
		solver = &w.market.solver
	}
	solver.Load()
	return solver.Settle(ctx)
}

// shock counts the failures when one bank of the loaded network is shocked.
func (w *worker) shock(ctx context.Context, bank int32) (err error) {
	solver := &w.solver
	if w.market != nil {
		solver = &w.market.solver
		err = solver.Run(ctx, bank, w.market.terms(bank, fullShock))
	} else {
		err = solver.Run(ctx, bank, w.terms(bank, fullShock))
	}
	w.histogram.add(solver.Failures(), 1)
	return err
}

func (w *worker) trial(ctx context.Context, trial int) (err error) {
	w.drawer.List(w.Seed, trial)
	w.histogram = w.histogram[:0]
	switch {
	case w.vicinity != nil:
		err = w.shockLocally(ctx)
	case w.Shocked > 1:
		w.drawer.Index()
		err = w.shockTogether(ctx)
	default:
		w.drawer.Index()
		w.screen.load()
		first, end := w.targets()
		err = w.shockInTurn(ctx, first, end)
	}
	w.tally.addNetwork(w.histogram)
	return err
}

// shockLocally shocks a random bank, and indexes the whole network only if its vicinity is not enough.
func (w *worker) shockLocally(ctx context.Context) error {
	v, bank := w.vicinity, int32(w.drawer.Below(w.Network.Size))
	failures, done, err := v.clear(ctx, w.byDegree(v.start(bank), fullShock))
	if done || err != nil {
		w.histogram.add(failures, 1)
		return err
	}
	w.drawer.Index()
	return w.shockInTurn(ctx, bank, bank+1)
}

func (w *worker) shockTogether(ctx context.Context) error {
	w.market.open()
	failures, err := w.market.clear(ctx, w.Shocked)
	w.histogram.add(failures, 1)
	return err
}

func (w *worker) shockInTurn(ctx context.Context, first, end int32) error {
	if err := w.load(ctx); err != nil {
		return err
	}
	return w.shockEach(ctx, first, end)
}

// shockEach shocks a range of banks of the loaded network, one at a time.
func (w *worker) shockEach(ctx context.Context, first, end int32) error {
	for bank := first; bank < end; bank++ {
		if failures, proved := w.screen.failures(bank); proved {
			w.histogram.add(failures, 1)
		} else if err := cmp.Or(w.shock(ctx, bank), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// targets returns the range of banks to shock.
func (w *worker) targets() (first, end int32) {
	switch w.Target {
	case All:
		return 0, int32(w.Network.Size)
	case Random:
		first = int32(w.drawer.Below(w.Network.Size))
	case Hub:
		most := 0
		for bank := range int32(w.Network.Size) {
			if creditors := len(w.drawer.Links.CreditorsOf(bank)); creditors > most {
				first, most = bank, creditors
			}
		}
	}
	return first, first + 1
}
