package main

import (
	"github.com/spf13/cobra"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

func init() { ownNetwork.add(impactCommand) }

func impactCommand() *cobra.Command {
	c := newCommand("impact", "Measure the chains of loans that are each large enough to ruin their lender",
		"bank, susceptibility, diffusion, diffusion_start, diffusion_intermediate;\nor with --summary: fluidity", "impact --loans loans.csv --banks capital.csv")
	summary := c.Flags().Bool("summary", false, "give one row for the whole network")
	system := c.systemFlags()
	return system.everyShock(func(net *riskkit.Network, options []riskkit.Option) (*frame.Frame, error) {
		if *summary {
			return riskkit.Fluidity(c.Context(), *system.params, net, options...)
		}
		return riskkit.Impact(c.Context(), *system.params, net, options...)
	})
}
