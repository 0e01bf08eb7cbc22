package riskkit

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
)

// An Option changes a default. Each helper lists the options that it takes, and
// refuses any other.
type Option struct {
	name  string
	apply func(*settings)
}

type settings struct {
	seed           uint64
	trials         int
	target         Selection
	workers        int
	progress       func(done, total int)
	maxFailures    int
	maxDistance    int
	noFeedback     bool
	sheets         *Source
	model          Model
	volatility     *float64
	severity       float64
	targetFailures *int
	rescale        bool
}

// Seed chooses the random draws. The default is 1. The same seed gives the
// same result with any number of workers.
func Seed(seed uint64) Option { return Option{"Seed", func(s *settings) { s.seed = seed }} }

// Trials is the number of networks to draw. The default is 10,000.
func Trials(n int) Option { return Option{"Trials", func(s *settings) { s.trials = n }} }

// Shocking chooses the banks to shock in each network. The default is [RandomBank].
func Shocking(banks Selection) Option {
	return Option{"Shocking", func(s *settings) { s.target = banks }}
}

// Workers is the number of goroutines. The default, or 0, is one for each core.
func Workers(n int) Option { return Option{"Workers", func(s *settings) { s.workers = n }} }

// Progress is told how many shocks are done. Its calls do not overlap.
func Progress(report func(done, total int)) Option {
	return Option{"Progress", func(s *settings) { s.progress = report }}
}

// MaxFailures is the last F of a predicted distribution. The default is 200.
func MaxFailures(n int) Option { return Option{"MaxFailures", func(s *settings) { s.maxFailures = n }} }

// MaxDistance cuts the branching theory off at a distance from the shock.
func MaxDistance(n int) Option { return Option{"MaxDistance", func(s *settings) { s.maxDistance = n }} }

// NoFeedback makes the branching theory pass losses outwards only.
func NoFeedback() Option { return Option{"NoFeedback", func(s *settings) { s.noFeedback = true }} }

// Sheets gives the banks' balance sheets, which otherwise come from the
// liquidity and leverage ratios. After a bank column, the table has one of:
//
//	liquid_assets, illiquid_assets, senior_liabilities
//	external_assets, external_liabilities
//	capital, and optionally total_assets
//
// With any of these or none, it may have external_rate and volatility. Results
// then list the banks in its order, including any that have no loans.
func Sheets(source Source) Option { return Option{"Sheets", func(s *settings) { s.sheets = &source }} }

// Under chooses the contagion model. The default is the paper's.
func Under(m Model) Option { return Option{"Under", func(s *settings) { s.model = m }} }

// Volatility is that of the external assets of any bank whose sheet gives none.
func Volatility(sigma float64) Option {
	return Option{"Volatility", func(s *settings) { s.volatility = &sigma }}
}

// Severity scales a shock, from 0 to the default of 1. In the paper's model, a
// shocked bank's return is then (1 − severity)·R.
func Severity(share float64) Option {
	return Option{"Severity", func(s *settings) { s.severity = share }}
}

// TargetFailures makes [Stress] find the leverage ratio that keeps each shock
// to at most n failures.
func TargetFailures(n int) Option {
	return Option{"TargetFailures", func(s *settings) { s.targetFailures = &n }}
}

// Rescale lets [Reconstruct] scale all borrowing so that it equals all lending.
func Rescale() Option { return Option{"Rescale", func(s *settings) { s.rescale = true }} }

// configure applies options to the defaults. Allowed names them, separated by spaces.
func configure(options []Option, allowed string) (settings, error) {
	const mostWorkers = 4096
	s := settings{seed: 1, trials: 10_000, target: RandomBank, maxFailures: 200, severity: 1}
	for _, o := range options {
		if o.apply == nil {
			continue
		}
		if names := strings.Fields(allowed); !slices.Contains(names, o.name) {
			return s, fmt.Errorf("the %s option does not apply here; these do: %s", o.name, strings.Join(names, ", "))
		}
		o.apply(&s)
	}
	if s.workers < 0 || s.workers > mostWorkers {
		return s, fmt.Errorf("workers = %d: it must be from 1 to %d, or 0 for all cores", s.workers, mostWorkers)
	}
	if s.workers == 0 {
		s.workers = runtime.GOMAXPROCS(0)
	}
	return s, nil
}

// job reports its tasks as those after done, of a total.
func (s settings) job(done, total int) parallel.Job {
	job := parallel.Job{Workers: s.workers}
	if s.progress != nil {
		job.Progress = func(tasks int) { s.progress(done+tasks, total) }
	}
	return job
}
