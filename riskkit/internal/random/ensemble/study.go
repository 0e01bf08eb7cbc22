package ensemble

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"strings"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

// An Axis is a parameter, by its column name, and the values that it takes.
type Axis struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

// SetParam sets a financial parameter by its column name.
func SetParam(p *model.Params, name string, value float64, others ...string) error {
	names := []string{"external_rate", "interbank_rate", "liquidity", "leverage"}
	for i, field := range []*float64{&p.ExternalRate, &p.InterbankRate, &p.Liquidity, &p.Leverage} {
		if names[i] == name {
			*field = value
			return nil
		}
	}
	return fmt.Errorf("cannot vary %q: use one of %s", name, strings.Join(append(others, names...), ", "))
}

// A Study is an experiment, repeated along an axis if it has one. Every point
// has the same seed, so it equals the experiment run alone.
type Study struct {
	Experiment
	Axis   *Axis
	Finite bool // whether the theories beside a sweep use the size of its networks
}

// Points returns the experiments of the study, once it knows all to be valid.
func (s Study) Points() ([]Experiment, error) {
	if s.Axis == nil {
		return []Experiment{s.Experiment}, s.Validate()
	}
	if len(s.Axis.Values) == 0 {
		return nil, errors.New("the sweep has no values")
	}
	points := make([]Experiment, len(s.Axis.Values))
	for i, value := range s.Axis.Values {
		e := s.Experiment
		err := e.set(s.Axis.Name, value)
		if err == nil {
			err = e.Validate()
		}
		if err != nil {
			return nil, err
		}
		points[i] = e
	}
	return points, nil
}

// set changes anything that a sweep can vary.
func (e *Experiment) set(name string, value float64) error {
	switch {
	case (name == "degree" || name == "size") && e.Network.Kind == generate.Configuration:
		return fmt.Errorf("cannot vary the %s of a configuration model, which follows its degree law", name)
	case (name == "size" || name == "shocked") && (value != math.Trunc(value) || math.Abs(value) > math.MaxInt32):
		return fmt.Errorf("%s = %v: it must be a whole number of banks", map[string]string{"size": "size N", "shocked": "shocked banks n"}[name], value)
	}
	switch name {
	case "degree":
		e.Network.Degree = value
	case "size":
		e.Network.Size = int(value)
	case "shocked":
		e.Shocked = int(value)
	case "loan_exponent":
		e.Network.LoanExponent = value
	default:
		return SetParam(&e.Params, name, value, "degree", "size", "loan_exponent", "shocked")
	}
	return nil
}

// Slice returns the trials of part index, from 1, of count equal parts.
func (s Study) Slice(index, count int) (first, end int) {
	return s.Trials * (index - 1) / count, s.Trials * index / count
}

// Run tallies some of the trials of each point. Progress, which may be nil, counts shocks.
// If memory is short it uses fewer workers, or refuses before it starts.
func (s Study) Run(ctx context.Context, first, end, workers int, progress func(done, total int)) ([]Tally, error) {
	points, err := s.Points()
	if err != nil {
		return nil, err
	}
	done, total, teams := 0, 0, make([]int, len(points))
	for i, e := range points {
		if teams[i] = workers; !e.shared() {
			teams[i] = max(1, min(workers, end-first))
		}
		if teams[i], err = e.need().Workers(teams[i]); err != nil {
			return nil, err
		}
		total += (end - first) * e.ShocksPerNetwork()
	}
	var report func(int)
	if progress != nil {
		report = func(shocks int) { progress(done+shocks, total) }
	}
	tallies := make([]Tally, len(points))
	for i, e := range points {
		if i > 0 && points[i-1].Network.Size >= largeNetwork {
			runtime.GC() // so that this point reuses the memory of the last
		}
		if tallies[i], err = e.Run(ctx, first, end, teams[i], report); err != nil {
			return nil, err
		}
		done += (end - first) * e.ShocksPerNetwork()
	}
	return tallies, nil
}
