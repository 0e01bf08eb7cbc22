package riskkit

import (
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// A Shock is what befalls some banks at once.
type Shock struct {
	banks  []string
	losses func() (*load.LossTable, error)
}

// Fail gives the named banks the model's full shock. In the paper's model, that
// is the loss of their whole external investment.
func Fail(banks ...string) Shock { return Shock{banks: slices.Clone(banks)} }

// Losses takes amounts off external assets, from a table of bank and
// external_asset_loss. In the paper's model they come off liquid assets. The
// shock reads its source once, however often it is used.
func Losses(source Source) Shock { return Shock{losses: once(source, load.ReadLosses)} }

// losses reads the table of a shock, and scales it.
func (s *system) losses(shock Shock, scale float64) ([]contagion.Hit, error) {
	table, err := shock.losses()
	if err != nil {
		return nil, err
	}
	losses, err := table.Apply(s.Net)
	s.notes = append(s.notes, losses.Notes...)
	return of(losses.Amounts, func(loss float64) contagion.Hit { return contagion.Hit{Loss: scale * loss} }), err
}

func (s *system) hits(shock Shock) ([]contagion.Hit, error) {
	if shock.losses != nil {
		return s.losses(shock, s.Severity)
	}
	hits := make([]contagion.Hit, s.Net.Size())
	if len(shock.banks) == 0 {
		return nil, errors.New("the shock names no bank")
	}
	for _, name := range shock.banks {
		bank, err := s.Net.Find(name)
		if err != nil {
			return nil, err
		}
		hits[bank].Share = s.Severity
	}
	return hits, nil
}
