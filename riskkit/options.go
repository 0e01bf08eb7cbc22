package riskkit

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// An Option changes a default. Each helper lists the options that it takes, and
// refuses any other.
type Option struct {
	apply func(settings) key
}

// A setting is what one kind of Option changes. It is declared beside the helpers that use it.
type setting[T any] struct {
	name    string // of the function that makes its Option
	initial T
}

// A key is a setting of any type, so that settings of different types can share a map or a list.
type key interface{ optionName() string }

// settings hold the values that options gave.
type settings map[key]any

func newSetting[T any](name string, initial T) *setting[T] { return &setting[T]{name, initial} }

func (k *setting[T]) optionName() string { return k.name }

// to makes the Option that gives the setting a value.
func (k *setting[T]) to(value T) Option {
	return Option{func(s settings) key {
		s[k] = value
		return k
	}}
}

func (k *setting[T]) given(s settings) bool {
	_, ok := s[k]
	return ok
}

// in returns the value that an option gave the setting, or else its default.
func (k *setting[T]) in(s settings) T {
	if value, ok := s[k].(T); ok {
		return value
	}
	return k.initial
}

var (
	seedSetting     = newSetting("Seed", uint64(1))
	trialsSetting   = newSetting("Trials", 10_000)
	workersSetting  = newSetting("Workers", 0)
	progressSetting = newSetting[func(done, total int)]("Progress", nil)
)

// Seed chooses the random draws. The default is 1. The same seed gives the
// same result with any number of workers.
func Seed(seed uint64) Option { return seedSetting.to(seed) }

// Trials is the number of networks, or of scenarios, to draw. The default is 10,000.
func Trials(n int) Option { return trialsSetting.to(n) }

// Workers is the number of goroutines. The default, or 0, is one for each core.
func Workers(n int) Option { return workersSetting.to(n) }

// Progress is told how many shocks are done, or for a search or a fire sale, how far it has come. Work with
// several phases may count up to a total more than once. Its calls do not overlap. Without it, a notebook that
// imports package show still has a line of progress for as long as slow work lasts.
func Progress(report func(done, total int)) Option { return progressSetting.to(report) }

// configure applies options, and refuses any that changes a setting other than those allowed.
// Unless an option asks for the progress, it goes to the task that the helper has begun.
func configure(options []Option, allowed ...key) (settings, error) {
	const mostWorkers = 4096
	s := settings{}
	for _, o := range options {
		if o.apply == nil {
			continue
		}
		if changed := o.apply(s); !slices.Contains(allowed, changed) {
			names := each(len(allowed), func(i int) string { return allowed[i].optionName() })
			return s, fmt.Errorf("the %s option does not apply here; these do: %s", changed.optionName(), strings.Join(names, ", "))
		}
	}
	if task := progress.Current(); task != nil && !progressSetting.given(s) && slices.Contains(allowed, key(progressSetting)) {
		s[progressSetting] = task.Report
	}
	if workers := workersSetting.in(s); workers < 0 || workers > mostWorkers {
		return s, fmt.Errorf("workers = %d: it must be from 1 to %d, or 0 for all cores", workers, mostWorkers)
	}
	return s, nil
}

// only returns the options that were given for some settings, to pass on to another helper.
func (s settings) only(keys ...key) (options []Option) {
	for _, k := range keys {
		if value, ok := s[k]; ok {
			options = append(options, Option{func(to settings) key {
				to[k] = value
				return k
			}})
		}
	}
	return options
}

func (s settings) workers() int {
	if workers := workersSetting.in(s); workers > 0 {
		return workers
	}
	return runtime.GOMAXPROCS(0)
}

// job returns a job with the chosen number of workers. Its progress counts on from done towards total, so that several
// jobs in turn can fill one bar.
func (s settings) job(done, total int) parallel.Job {
	job := parallel.Job{Workers: s.workers()}
	if report := progressSetting.in(s); report != nil {
		job.Progress = func(tasks int) { report(done+tasks, total) }
	}
	return job
}
