package riskkit

import (
	"cmp"
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// LossesByLayer divides what a shock costs among the layers of the loans, such
// as secured and unsecured. There is a row for each, in sorted order:
//
//	layer           missing for loans that have none
//	amount          lent in it
//	losses          on its loans, to all banks
//	credit_losses   the same, to the banks that were not shocked
//	funding_losses  of those banks, on sales to meet its withdrawals, under [CreditFunding]
//
// As in [Stress], losses are those beyond any without the shock. All layers act
// together, which is not the same as running each alone. It takes the options of [Clear].
func LossesByLayer(ctx context.Context, p Params, n *Network, shock Shock, options ...Option) (*frame.Frame, error) {
	defer progress.Begin("clearing").End()
	s, err := runScenario(ctx, p, n, shock, options)
	if err != nil {
		return nil, err
	}
	calm, err := s.Clear(ctx, make([]contagion.Hit, len(s.hits)))
	if err != nil {
		return nil, err
	}
	layers := s.ByLayer(s.hits, calm, s.outcomes)
	slices.SortFunc(layers, func(a, b contagion.Layer) int { return cmp.Compare(a.Name, b.Name) })
	return note.On(frame.New(
		frame.Texts("layer", of(layers, func(l contagion.Layer) string { return l.Name })).MissingWhere(func(i int) bool { return layers[i].Name == "" }),
		frame.Floats("amount", of(layers, func(l contagion.Layer) float64 { return l.Amount })),
		frame.Floats("losses", of(layers, func(l contagion.Layer) float64 { return l.Losses })),
		frame.Floats("credit_losses", of(layers, func(l contagion.Layer) float64 { return l.Credit })),
		frame.Floats("funding_losses", of(layers, func(l contagion.Layer) float64 { return l.Funding })),
	), s.notes...), nil
}
