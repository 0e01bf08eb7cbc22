package riskkit

import (
	"context"
	"fmt"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/random/reconstruct"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Method is a way to reconstruct a network from totals.
type Method string

const (
	// MaxEntropy spreads each bank's loans as evenly as the totals allow.
	MaxEntropy Method = "max-entropy"
	// MinDensity makes about as few loans as the totals allow, at random,
	// pairing small banks with large ones (Anand, Craig and von Peter 2015).
	MinDensity Method = "min-density"
)

var rescaleSetting = newSetting("Rescale", false)

// Rescale lets [Reconstruct] scale all borrowing so that it equals all lending.
func Rescale() Option { return rescaleSetting.to(true) }

// Reconstruct builds a network from a table of bank, lent and borrowed, such as
// [Network.Describe] returns. It meets the totals, and no bank lends to itself.
// The network and every result from it carry a note that it is reconstructed.
// It takes the options Seed and Rescale.
func Reconstruct(ctx context.Context, totals Source, method Method, options ...Option) (*Network, error) {
	s, err := configure(options, seedSetting, rescaleSetting)
	if err != nil {
		return nil, err
	}
	if method != MaxEntropy && method != MinDensity {
		return nil, fmt.Errorf("unknown method %q: use %s or %s", method, MaxEntropy, MinDensity)
	}
	table, err := load.ReadTotals(load.Input(totals))
	if err != nil {
		return nil, err
	}
	feasible, err := reconstruct.NewTotals(table.Names, table.Lent, table.Borrowed, rescaleSetting.in(s))
	if err != nil {
		return nil, err
	}
	var net *network.Network
	if method == MaxEntropy {
		net, err = feasible.MaxEntropy()
	} else {
		net, err = feasible.MinDensity(ctx, generate.NewRand(seedSetting.in(s)))
	}
	if err != nil {
		return nil, err
	}
	return &Network{net.WithNotes(table.Notes)}, nil
}
