package riskkit

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

const (
	systemOptions = "Sheets Under Volatility Severity"
	stressOptions = systemOptions + " Workers Progress"
)

// A system is a network with its balance sheets and model, ready to be shocked.
type system struct {
	contagion.System
	settings
	notes []string
}

func newSystem(ctx context.Context, p Params, n *Network, options []Option, allowed string) (*system, error) {
	settings, err := configure(options, allowed)
	if err = cmp.Or(err, p.Validate()); err != nil {
		return nil, err
	}
	if n.Size() == 0 {
		return nil, errNoBanks
	}
	s := &system{settings: settings, notes: n.Notes(), System: contagion.System{
		Net: n.net, Params: p, Model: settings.model.m, Severity: settings.severity, FromRatios: true,
	}}
	if s.sheets != nil {
		sheets, err := load.ReadSheets(load.Input(*s.sheets), n.net, p)
		if err != nil {
			return nil, err
		}
		s.Net, s.Sheets, s.FromRatios, s.notes = sheets.Net, sheets.Sheets, sheets.FromRatios, append(s.notes, sheets.Notes...)
	}
	if s.volatility != nil {
		if err := s.fillVolatility(*s.volatility); err != nil {
			return nil, err
		}
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	failed, err := s.FailedUnshocked(ctx)
	if failed != nil {
		s.notes = append(s.notes, fmt.Sprintf("These fail without any shock: %s.", words.List(failed)))
	}
	return s, err
}

func (s *system) fillVolatility(sigma float64) error {
	if sigma < 0 || network.CheckAmount(sigma) != nil {
		return fmt.Errorf("volatility = %v: it must be a finite number, and not negative", sigma)
	}
	s.Sheets = each(s.Net.Size(), func(bank int) contagion.Sheet {
		sheet := s.Sheet(int32(bank))
		if math.IsNaN(sheet.Volatility) {
			sheet.Volatility = sigma
		}
		return sheet
	})
	return nil
}
