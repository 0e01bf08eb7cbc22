package scenarios

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// The pilot is a small sample of the scenarios, which is cleared first. It has one in every pilotStride. That number is
// prime, so as not to fall in step with a list of scenarios that repeats a pattern.
const pilotStride = 17

// Shares is Run with KeepLosses. It also finds the tail at a level, and estimates the part of its
// expected shortfall that is lost on each bank's debt. They add up to 1, or are NaN if nothing is lost.
//
// Losses by bank are too many to store, and the tail is known only at the end. So a small pilot says
// which losses are all but sure to be in it, and the run sums those as it goes. Only the scenarios near
// the edge are then cleared again. If the pilot has misled, more are, and the result is the same.
func (s Study) Shares(ctx context.Context, job parallel.Job, level float64) (*Tally, Tail, []Estimate, error) {
	const (
		// Beside its loss, a scenario may have a place in the pilot, and in the list of those to clear again.
		scenarioBytes = 8 + 8.0/pilotStride + 4
		// A bank is in up to two guessed bands and four final ones, and has three floats while its share is found.
		bankBytes = 6*bandBytes + 3*8
	)
	trials := s.Set.Len()
	if err := s.checkMemory(scenarioBytes, bankBytes); err != nil {
		return nil, Tail{}, nil, err
	}
	margin := trials / pilotStride // of the progress, for the pilot and for the edge
	guessed, err := s.guessBands(ctx, job.Phase(0, margin, margin), level)
	if err != nil {
		return nil, Tail{}, nil, err
	}
	tally, err := s.run(ctx, job.Phase(margin, trials-margin, trials), KeepLosses, s.newSorter(guessed))
	if err != nil {
		return nil, Tail{}, nil, err
	}
	tail := NewTail(tally.Losses, level)
	summed := slices.DeleteFunc(guessed, func(b *band) bool { return !tail.alike(b.low, b.high) })
	rest := tail.bands(s.System.Net.Size())
	again := choose(s.Set, func(scenario int) bool {
		loss := tally.Losses[scenario]
		return bandOf(rest, loss) != nil && bandOf(summed, loss) == nil
	})
	job = job.Phase(trials-margin, trials, again.Len())
	firstLoss := func(i int) float64 { return tally.Losses[again.chosen[i]] }
	if err := (Study{s.System, again}).replay(ctx, job, rest, firstLoss); err != nil {
		return nil, Tail{}, nil, err
	}
	job.Report(again.Len())
	return tally, tail, tail.shares(append(rest, summed...), trials), nil
}

// guessBands clears the pilot, and returns bands within which all losses will probably count the same in the tail.
// One has the losses well above the pilot's value at risk. The other has those equal to it, which are many under a
// model with a fixed recovery.
func (s Study) guessBands(ctx context.Context, job parallel.Job, level float64) ([]*band, error) {
	const deviations = 4 // of the pilot's rank; this covers its error, and the interval of the whole run
	pilot, banks := Study{s.System, strided{s.Set}}, s.System.Net.Size()
	if pilot.Set.Len() == 0 {
		return nil, nil
	}
	tally, err := pilot.run(ctx, job, KeepLosses, nil)
	if err != nil {
		return nil, err
	}
	n := float64(len(tally.Losses))
	at := func(rank float64) float64 { return smallest(tally.Losses, int(min(rank, n-1))) }
	edge, sure := at(level*n), at(level*n+deviations*math.Sqrt(n*level*(1-level))+1)
	bands := []*band{newBand(above(sure*(1+2*sameLoss)), math.Inf(1), banks)}
	if edge > 0 {
		bands = append(bands, newBand(edge*(1-sameLoss/2), edge*(1+sameLoss/2), banks))
	}
	return bands, nil
}

// above returns the next float after x.
func above(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

// replay clears every scenario into bands, by the total loss that it had the first time.
func (s Study) replay(ctx context.Context, job parallel.Job, bands []*band, total func(scenario int) float64) error {
	sorter := s.newSorter(bands)
	job.Tasks = s.Set.Len()
	return s.System.ClearEach(ctx, job, func(int) contagion.Stream {
		take := sorter.taker()
		return contagion.Stream{Deal: s.Set.Dealer(), Take: func(scenario int, r *contagion.Result) error {
			take(scenario, r, total(scenario))
			return nil
		}}
	})
}

// bands divides the positive losses that are in the tail or near its edge, so that each band's are alike.
func (t Tail) bands(banks int) (bands []*band) {
	atRisk := t.ValueAtRisk.Value
	starts := []float64{t.low * (1 - sameLoss), atRisk * (1 - sameLoss), above(atRisk * (1 + sameLoss)),
		above(t.high * (1 + sameLoss)), math.Inf(1)}
	for i, next := range starts[1:] {
		bands = append(bands, newBand(max(starts[i], above(0)), math.Nextafter(next, 0), banks))
	}
	return bands
}

// alike reports whether all the losses from low to high count the same in the tail, and at its edge.
func (t Tail) alike(low, high float64) bool {
	return slices.ContainsFunc(t.bands(0), func(b *band) bool { return b.has(low) && b.has(min(high, math.MaxFloat64)) })
}

// shares works out Shares from bands that hold, once each, all the scenarios in the tail or near its edge.
//
// A share is a ratio of two means over a tail whose edge is itself estimated.
// To first order, a scenario of the tail in which the bank's creditors lose x
// of a total L moves it in proportion to
//
//	(x − m) − share·(L − value at risk)
//
// where m is the mean of x at the edge. The standard error is that of the mean
// of this over all scenarios, counting 0 for those outside the tail.
func (t Tail) shares(bands []*band, trials int) []Estimate {
	banks, atRisk := len(bands[0].banks), t.ValueAtRisk.Value
	sums, edge := make([]float64, banks), make([]float64, banks)
	for _, b := range bands {
		for bank := range banks {
			sums[bank] += t.weight(b.low) * b.sum(bank)
			if t.near(b.low) && atRisk > 0 {
				edge[bank] += b.sum(bank)
			}
		}
	}
	if atRisk > 0 {
		floats.Scale(atRisk/floats.Sum(edge), edge)
	}
	total, out := floats.Sum(sums), make([]Estimate, banks)
	for bank := range out {
		share := sums[bank] / total
		var influence moments
		for _, b := range bands {
			m, scale := b.residual(bank, share), t.weight(b.low)/total
			influence.add(scale*(m.mean-edge[bank]+share*atRisk), int(m.n))
			influence.squares += scale * scale * m.squares
		}
		influence.add(0, trials-int(influence.n))
		out[bank] = Estimate{share, influence.estimate().StdError * float64(trials)}
		if total == 0 || math.IsNaN(t.ExpectedShortfall.StdError) {
			out[bank].StdError = math.NaN()
		}
	}
	return out
}
