// Package shard stores parts of a Monte Carlo study, and puts them together.
//
// A shard is two lines: a JSON record, and the SHA-256 of that line in hex.
// Shards that users have stored must go on merging. So the JSON only ever gains
// fields, and any change to the networks that a seed draws needs a new version.
// So does a new setting, which an older riskkit would otherwise ignore. A shard
// has the lowest version that can express its study.
package shard

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/random/ensemble"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/model"
)

const (
	format   = "riskkit-shard"
	version  = 3 // the latest
	maxCount = 1_000_000
	maxBytes = 1 << 30
)

// A Shard is part Index, from 1, of Count parts of a study.
type Shard struct {
	Format     string           `json:"format"`
	Version    int              `json:"version"`
	Index      int              `json:"shard"`
	Count      int              `json:"shards"`
	Experiment experiment       `json:"experiment"`
	Tallies    []ensemble.Tally `json:"tallies"`
}

type experiment struct {
	ExternalRate  float64         `json:"external_rate"`
	InterbankRate float64         `json:"interbank_rate"`
	Liquidity     float64         `json:"liquidity"`
	Leverage      float64         `json:"leverage"`
	Network       generate.Spec   `json:"network"`
	Shock         ensemble.Target `json:"shock"`
	Trials        int             `json:"trials"`
	Seed          uint64          `json:"seed,string"`
	Sweep         *ensemble.Axis  `json:"sweep"`
	Shocked       int             `json:"shocked,omitempty"` // left out for 1
	Finite        bool            `json:"finite,omitempty"`
}

// version returns 3 if the experiment asks for the finite theories, 2 if it sets or
// varies the loan exponent or the number of shocked banks, and otherwise 1.
func (e experiment) version() int {
	if e.Finite {
		return 3
	}
	if e.Network.LoanExponent != 0 || e.Shocked != 0 || e.Sweep != nil && (e.Sweep.Name == "loan_exponent" || e.Sweep.Name == "shocked") {
		return 2
	}
	return 1
}

// New describes a shard that has yet to be run.
func New(s ensemble.Study, index, count int) (*Shard, error) {
	if count < 1 || count > maxCount || index < 1 || index > count {
		return nil, fmt.Errorf("shard %d/%d: it must be I/N with 1 ≤ I ≤ N ≤ %d", index, count, maxCount)
	}
	points, err := s.Points()
	if err != nil {
		return nil, err
	}
	s.Experiment = points[0] // so that the value which a sweep overrides cannot tell shards apart
	p := s.Params
	e := experiment{p.ExternalRate, p.InterbankRate, p.Liquidity, p.Leverage, s.Network, s.Target, s.Trials, s.Seed, s.Axis, 0, s.Finite}
	if s.Shocked > 1 {
		e.Shocked = s.Shocked
	}
	if e.Network.LoanExponent == 0 {
		e.Network.LoanExponent = 0 // and not −0, which JSON would keep
	}
	return &Shard{Format: format, Version: e.version(), Index: index, Count: count, Experiment: e}, nil
}

// Study returns the study that the shard is part of.
func (s *Shard) Study() ensemble.Study {
	e := s.Experiment
	return ensemble.Study{Axis: e.Sweep, Finite: e.Finite, Experiment: ensemble.Experiment{
		Params:  model.Params{ExternalRate: e.ExternalRate, InterbankRate: e.InterbankRate, Liquidity: e.Liquidity, Leverage: e.Leverage},
		Network: e.Network, Target: e.Shock, Shocked: cmp.Or(e.Shocked, 1), Trials: e.Trials, Seed: e.Seed,
	}}
}

// Write writes the shard.
func (s *Shard) Write(w io.Writer) error {
	record, err := json.Marshal(s)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "%s\n%x\n", record, sha256.Sum256(record))
	return err
}

var (
	errDamaged = errors.New("is cut short or damaged")
	opening    = []byte(`{"format":"` + format + `"`)
)

func read(path string) (*Shard, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot be read (%w)", errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }()
	data, err := memory.ReadAll(io.LimitReader(file, maxBytes))
	if err != nil {
		return nil, fmt.Errorf("cannot be read (%w)", cmp.Or(errors.Unwrap(err), err))
	}
	return parse(data)
}

func parse(data []byte) (*Shard, error) {
	if !bytes.HasPrefix(data, opening) && !bytes.HasPrefix(opening, data) {
		return nil, errors.New("is not a riskkit shard")
	}
	record, sum, _ := bytes.Cut(data, []byte("\n"))
	record = bytes.TrimSuffix(record, []byte("\r"))
	var s Shard
	err := json.Unmarshal(record, &s)
	if s.Version > version {
		return nil, fmt.Errorf("has format version %d, and needs a newer riskkit", s.Version)
	}
	if err != nil || s.Version != s.Experiment.version() || string(bytes.TrimSpace(sum)) != fmt.Sprintf("%x", sha256.Sum256(record)) || !s.complete() {
		return nil, errDamaged
	}
	return &s, nil
}

// complete reports whether the tallies are those of the shard's trials.
func (s *Shard) complete() bool {
	study := s.Study()
	points, err := study.Points()
	if _, bad := New(study, s.Index, s.Count); err != nil || bad != nil || len(points) != len(s.Tallies) {
		return false
	}
	first, end := study.Slice(s.Index, s.Count)
	for i, t := range s.Tallies {
		if t.Networks != end-first || t.Shocks() != t.Networks*points[i].ShocksPerNetwork() || len(t.Squares) != len(t.Counts) ||
			slices.ContainsFunc(t.Counts, func(count int) bool { return count < 0 }) {
			return false
		}
	}
	return true
}
