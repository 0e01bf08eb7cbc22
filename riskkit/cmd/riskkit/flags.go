package main

import (
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit"
)

func (c *command) paramFlags() *riskkit.Params {
	p, flags := riskkit.Paper(), c.Flags()
	flags.Float64Var(&p.ExternalRate, "external-rate", p.ExternalRate, "gross return `R` outside the network")
	flags.Float64Var(&p.InterbankRate, "interbank-rate", p.InterbankRate, "gross interbank rate `r`")
	flags.Float64Var(&p.Liquidity, "liquidity", p.Liquidity, "liquid assets over total assets, `f`")
	flags.Float64Var(&p.Leverage, "leverage", p.Leverage, "net worth over total assets, `Λ`")
	c.params = &p
	return c.params
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value   *string
	allowed []string
}

func (c choice) String() string { return *c.value }
func (c choice) Type() string   { return "name" }
func (c choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return fmt.Errorf("use %s", strings.Join(c.allowed, ", "))
	}
	*c.value = value
	return nil
}

// choice adds such a flag. Its default is what value holds now.
func (c *command) choice(value *string, name, usage string, allowed ...string) {
	c.Flags().Var(choice{value, allowed}, name, usage+": "+strings.Join(allowed, ", "))
}

func (c *command) seedFlag() *uint64 { return c.Flags().Uint64("seed", 1, "random seed") }

func (c *command) workersFlag() *int {
	return c.Flags().Int("workers", 0, "number of threads, which does not affect the result (default all cores)")
}
