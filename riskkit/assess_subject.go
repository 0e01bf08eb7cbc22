package riskkit

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A subject is one banking system as its files describe it, with its main test.
type subject struct {
	*system // on the loans as given, or as maximum entropy spreads them
	files   Files
	asked   settings // what the caller chose, before the files were made into settings
	source  *Network // from which the system was made
	reading *frame.Frame
	main    *test

	value         string    // of the column that ForEach names
	dates         [2]string // of the loans or the totals, and of the balance sheets
	assetsAssumed bool
	limitFits     bool // the totals can be met with no unknown loan above largeExposure

	network *Network // the one that the evidence describes
	method  Method
	spread  *stressSpread      // nil if the loans are given
	draws   []*network.Network // some of the sampled networks, that of the evidence first; nil if there is only one
}

// newSubject reads the files and runs the main test.
func newSubject(ctx context.Context, p Params, files Files, asked settings) (*subject, error) {
	in := inspect(files, asked)
	if in.err != nil {
		return nil, in.err
	}
	s := &subject{files: files, asked: asked, reading: in.table(), assetsAssumed: in.banks == nil || in.sheets.Incomplete}
	s.dates = [2]string{strings.Join(in.net.Origin.Dates, ", "), strings.Join(in.sheets.Dates, ", ")}
	var err error
	if settings := withReadings(asked, in); files.Loans.given() {
		s.source, s.network = &Network{in.loans}, &Network{in.loans}
		s.system, err = newSystem(ctx, p, s.source, settings.only(assessedOptions()...), assessedOptions()...)
	} else {
		err = s.reconstruct(ctx, p, in, settings)
	}
	if err != nil {
		return nil, err
	}
	if err := s.checkRoom(); err != nil {
		return nil, err
	}
	if s.main == nil {
		if err := s.stressOne(ctx); err != nil {
			return nil, err
		}
	}
	// An option that the main model ignores is still used by the models that it is compared with.
	s.notes = slices.DeleteFunc(slices.Clone(s.notes), func(n note.Note) bool {
		return n.Kind == note.Unused && n.Input == "" && len(n.Remedies) == 0
	})
	return s, s.main.findCapital(ctx)
}

// checkRoom refuses an assessment whose tests and tables would not fit, before the time is spent on them.
func (s *subject) checkRoom() error {
	const (
		mostTests    = 18  // the main one, the checks, the what-ifs, the minimums and the other models
		capitalBytes = 60  // for each bank in a run: what it lacks
		shockBytes   = 900 // for each bank in a test: its row of Assessment.Shocks, which is copied as it is joined
		listedBytes  = 60  // for each loan, in the lists that the evidence is found from
	)
	n, loans := s.Net.Size(), float64(len(s.Net.Creditors))
	perTest := float64(max(1, len(s.draws)))*(runBytes(n)+capitalBytes*float64(n)) + shockBytes*float64(n)
	need := mostTests*perTest + (fundingLoanBytes+listedBytes)*loans
	return memory.Need{What: "assessing " + words.Count(n, "bank"), Shared: need}.Check()
}

// stressOne runs the main test on the system's own network.
func (s *subject) stressOne(ctx context.Context) error {
	s.main = s.newTest("main", "as given", s.system)
	if err := s.main.stress(ctx, nil); err != nil {
		return err
	}
	if s.notes = append(s.notes, s.main.notes...); sellingSetting.given(s.settings) {
		return nil
	}
	return s.noteProfit(s.main.runs[0].TimesFailed, s.everyShock(ctx))
}

// assessedOptions are those that the system of a subject takes.
func assessedOptions() []key {
	return append(stressOptions(), targetFailuresSetting, sellingSetting, readTablesSetting)
}

// withReadings returns the settings with those that stand for the files, as they were read for the inspection.
// So however many systems and tests are made from them, no file is parsed again.
func withReadings(asked settings, in *inspection) settings {
	s := maps.Clone(asked)
	if in.banks != nil {
		sheetsSetting.to(func() (*load.Banks, error) { return in.banks, nil }).apply(s)
	}
	if in.losses != nil {
		afterLossesSetting.to(Shock{losses: func() (*load.LossTable, error) { return in.losses, nil }}).apply(s)
	}
	readTablesSetting.to(in.tables).apply(s)
	return s
}

// reconstruct samples the networks that fit the totals. If it cannot, the subject is the network of maximum entropy.
func (s *subject) reconstruct(ctx context.Context, p Params, in *inspection, settings settings) error {
	t, err := newTotalsTable(ctx, in.totals, in.known, settings)
	if err != nil {
		return err
	}
	if s.spread, err = t.withoutSamples(ctx, p); err != nil {
		return err
	}
	s.system, s.source, s.network, s.method = s.spread.system, s.spread.evenly, s.spread.evenly, MaxEntropy
	// Every further test runs on each network that is kept, so larger systems keep fewer: as many as have
	// banksInAll banks between them, within these bounds.
	const fewest, most, banksInAll = fewNetworks, 100, 6000
	if err = t.checkStressing(); err == nil {
		err = s.spread.sample(ctx, max(fewest, min(most, banksInAll/s.Net.Size())))
	}
	maps.Copy(s.settings, settings)
	switch {
	case errors.Is(err, ErrChainsDisagree), err != nil && t.feasible.CheckSampling(0) != nil:
		s.spread.sampled = nil
		s.notes.Add(note.Plain, "The uncertainty could not be measured: %v.", err).Weigh(note.Grave)
		return ctx.Err()
	case err != nil:
		return err
	}
	capital, unknown := t.capitalGiven(s.source)
	s.limitFits = unknown == nil && t.feasible.Allows(ctx, capital, largeExposure)
	s.notes, s.method = s.spread.notes, Bayesian
	s.main = s.newTest("main", "as given", s.system)
	s.main.runs = slices.Clone(s.spread.sampled)
	s.chooseTypical()
	return ctx.Err()
}

// chooseTypical puts first the kept network in which the worst shock comes closest to its median failures, and then to its median losses.
func (s *subject) chooseTypical() {
	runs, worst := s.main.runs, s.main.worst()
	distance := func(measure func(*run) float64) func(*run) float64 {
		values := slices.Sorted(slices.Values(of(runs, measure)))
		return func(r *run) float64 { return math.Abs(measure(r) - values[len(values)/2]) }
	}
	failures, losses := distance(func(r *run) float64 { return r.felled(worst) }),
		distance(func(r *run) float64 { return r.harm[worst] })
	typical := slices.Index(runs, slices.MinFunc(s.main.kept(), func(a, b *run) int {
		return cmp.Or(cmp.Compare(failures(a), failures(b)), cmp.Compare(losses(a), losses(b)))
	}))
	runs[0], runs[typical] = runs[typical], runs[0]
	s.draws = of(s.main.kept(), func(r *run) *network.Network { return r.net })
	s.network = &Network{s.draws[0].WithNotes(s.notes)}
	s.network.net.Origin = s.source.net.Origin
}

// without returns the system as it would be if an option had not been given.
func (s *subject) without(ctx context.Context, option key) (*system, error) {
	settings := maps.Clone(s.settings)
	delete(settings, option)
	return newSystem(ctx, s.Params, s.source, settings.only(assessedOptions()...), assessedOptions()...)
}
