package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/theory"
)

func init() { theories.add(criticalCommand, predictCommand) }

func criticalCommand() *cobra.Command {
	c := newCommand("critical", "Compute the critical degrees k*", "order, critical_degree", "critical --leverage 0.01 --orders 3")
	orders, p := c.Flags().Int("orders", 3, "how many orders, from the first"), c.paramFlags()
	return c.table(func() (*frame.Frame, error) { return riskkit.CriticalDegrees(*p, *orders) })
}

func predictCommand() *cobra.Command {
	c := newCommand("predict", "Predict P(F) on random networks, without simulating", "failures, probability", "predict --method branching --network er --degree 2")
	method := "meanfield"
	c.choice(&method, "method", "first neighbours only, or any distance", "meanfield", "branching")
	maxFailures := new(int)
	c.count(maxFailures, "max-failures", 200, "the last F")
	mean := c.Flags().Bool("mean", false, "one row instead, by both methods: meanfield, branching, truncated")
	byDistance := c.Flags().Bool("by-distance", false, "the branching theory's distance and mean_failures instead")
	finite := c.finiteFlag()
	network, p, files := c.networkFlags(), c.paramFlags(), c.loanFlags()
	c.rivals = []string{"mean", "by-distance", "max-failures"}
	c.needed = nil // scripts may pass --rows and the like without --loans
	return c.table(func() (*frame.Frame, error) {
		law, notes, err := chosenLaw(network, files, *finite)
		var f *frame.Frame
		switch {
		case err != nil:
		case *mean:
			f, err = riskkit.PredictMean(c.Context(), *p, law)
		case *byDistance:
			f, err = riskkit.PredictByDistance(c.Context(), *p, law)
		case method == "branching":
			f, err = riskkit.Branching(c.Context(), *p, law, riskkit.MaxFailures(*maxFailures))
		default:
			f, err = riskkit.MeanField(*p, law, riskkit.MaxFailures(*maxFailures))
		}
		return note.On(f, notes...), err
	})
}

func (c *command) finiteFlag() *bool {
	return c.Flags().Bool("finite", false, "give the theories the degrees and short loops of networks of this --size, not of large ones (er, ba)")
}

// chosenLaw returns the degree law that is measured on --loans, if that is given, or else the law of --network.
func chosenLaw(n *networkFlags, files *fileFlags, finite bool) (law theory.Law, notes note.List, err error) {
	if n.given("loans") {
		if err := n.refuse("with --loans", "network", "size", "degree", "directed", "exponent", "min-degree", "max-degree", "finite"); err != nil {
			return law, nil, err
		}
		net, err := files.network()
		return net.Law().WithLoanExponent(n.loanExponent), append(notesOf(net), note.New(note.Plain, "The theory uses only the number of each bank's counterparties, not the amounts.")), err
	}
	if n.given("size") && !finite {
		unused := notes.Add(note.Unused, "The theory is for large networks, so --size has no effect.")
		if n.kind == "er" || n.kind == "ba" {
			unused.Offer("to use it", note.Option("--finite", "Ensemble.FiniteLaw"))
		}
	}
	e, err := n.ensemble()
	if law = e.Law(); n.kind == "power-law" {
		law = n.powerLaw().WithLoanExponent(n.loanExponent)
	}
	if finite {
		law = law.WithSize(n.size)
	}
	return law, notes, cmp.Or(err, n.refuse("to the theory, which is for reciprocal loans", "directed"))
}
