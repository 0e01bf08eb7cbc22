package ensemble

import (
	"context"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// A worker runs trials without allocating, once its buffers have grown.
type worker struct {
	Experiment
	drawer    *generate.Drawer
	solver    clearing.Solver
	histogram histogram
	tally     Tally
	shocks    []clearing.Terms // of the shocked bank, by degree
}

// With reciprocal unit loans a bank's terms depend only on its degree, so those
// of the common degrees are worked out once.
const commonDegrees = 256

var fullShock = contagion.Hit{Share: 1}

func newWorker(e Experiment, drawer *generate.Drawer) *worker {
	w := &worker{Experiment: e, drawer: drawer}
	w.solver.Problem = clearing.Problem{
		Links: &drawer.Links, Cap: e.Params.InterbankRate,
		Terms:  func(bank int32) clearing.Terms { return w.terms(bank, contagion.Hit{}) },
		Margin: max(0, e.Params.Cushion()/2), // only failures are counted
	}
	if e.Network.Directed {
		w.solver.Margin /= 8 // a bank with no debtors has little to spare
		return w
	}
	for k := range int32(commonDegrees) {
		w.solver.ByDegree = append(w.solver.ByDegree, w.termsOf(k, k, contagion.Hit{}))
		w.shocks = append(w.shocks, w.termsOf(k, k, fullShock))
	}
	return w
}

func (w *worker) termsOf(debtors, creditors int32, hit contagion.Hit) clearing.Terms {
	sheet := contagion.RatioSheet(w.Params, float64(debtors), float64(creditors))
	return contagion.PaperTerms(w.Params.InterbankRate, sheet, hit)
}

func (w *worker) degrees(bank int32) (debtors, creditors int32) {
	offsets := w.drawer.Links.Offsets
	creditors = offsets[bank+1] - offsets[bank]
	if w.Network.Directed {
		return w.drawer.Debtors[bank], creditors
	}
	return creditors, creditors
}

func (w *worker) terms(bank int32, hit contagion.Hit) clearing.Terms {
	debtors, creditors := w.degrees(bank)
	if hit == fullShock && int(creditors) < len(w.shocks) {
		return w.shocks[creditors]
	}
	return w.termsOf(debtors, creditors, hit)
}

// load starts on the network that was drawn last.
func (w *worker) load(ctx context.Context) error {
	w.histogram = w.histogram[:0]
	w.solver.Load()
	return w.solver.Settle(ctx)
}

func (w *worker) shock(ctx context.Context, bank int32) error {
	err := w.solver.Run(ctx, bank, w.terms(bank, fullShock))
	w.histogram.add(w.solver.Failures(), 1)
	return err
}

func (w *worker) trial(ctx context.Context, trial int) error {
	w.drawer.Draw(w.Seed, trial)
	if err := w.load(ctx); err != nil {
		return err
	}
	first, end := w.targets()
	for bank := first; bank < end; bank++ {
		if err := w.shock(ctx, bank); err != nil {
			return err
		}
	}
	w.tally.addNetwork(w.histogram)
	return nil
}

// targets returns the range of banks to shock.
func (w *worker) targets() (first, end int32) {
	switch w.Target {
	case All:
		return 0, int32(w.Network.Size)
	case Random:
		first = w.drawer.RandomBank()
	case Hub:
		most := int32(0)
		for bank := range int32(w.Network.Size) {
			if _, creditors := w.degrees(bank); creditors > most {
				first, most = bank, creditors
			}
		}
	}
	return first, first + 1
}
