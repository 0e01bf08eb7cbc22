package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/theory"
)

type networkFlags struct {
	*command
	kind                 string
	size                 int
	degree, exponent     float64
	minDegree, maxDegree int
	directed             bool
	loanExponent         float64
}

func (c *command) networkFlags() *networkFlags {
	n, flags := &networkFlags{command: c, kind: "er"}, c.Flags()
	c.choice(&n.kind, "network", "family of networks", "er", "ba", "cayley", "power-law")
	c.count(&n.size, "size", 500, "number of banks `N`")
	flags.Float64Var(&n.degree, "degree", 8, "mean degree `z`; even for ba; with --directed, the mean number of creditors and of debtors")
	flags.BoolVar(&n.directed, "directed", false, "make each loan on its own, not in reciprocal pairs, so a bank has nearly 2z counterparties (er, ba)")
	flags.Float64Var(&n.loanExponent, "loan-exponent", 0, "`θ`: a loan between banks with k and l counterparties is (k·l)^θ (default 0, loans of 1)")
	flags.Float64Var(&n.exponent, "exponent", 3, "`γ` of a power-law network")
	c.count(&n.minDegree, "min-degree", 1, "least degree of a power-law network")
	c.count(&n.maxDegree, "max-degree", 0, "greatest degree of a power-law network (default none)")
	return n
}

// A count is a whole number, which may be written as 1e6.
type count struct{ value *int }

func (c count) String() string { return strconv.Itoa(*c.value) }
func (c count) Type() string   { return "int" }
func (c count) Set(text string) error {
	whole, err := strconv.ParseInt(text, 0, 0)
	if err != nil {
		number, err := strconv.ParseFloat(text, 64)
		switch {
		case math.Abs(number) >= math.MaxInt:
			return errors.New("that is too large")
		case err != nil || number != math.Trunc(number):
			return errors.New("use a whole number, such as 5000 or 1e6")
		}
		whole = int64(number)
	}
	*c.value = int(whole)
	return nil
}

// count adds such a flag.
func (c *command) count(value *int, name string, initial int, usage string) {
	*value = initial
	c.Flags().Var(count{value}, name, usage)
}

func (n *networkFlags) powerLaw() theory.Law {
	return theory.PowerLaw(n.exponent, n.minDegree, n.maxDegree)
}

func (n *networkFlags) ensemble() (e riskkit.Ensemble, err error) {
	unused := []string{"exponent", "min-degree", "max-degree"}
	switch n.kind {
	case "er":
		e = riskkit.ErdosRenyi(n.size, n.degree)
	case "power-law":
		e, unused = riskkit.Configuration(n.size, n.powerLaw()), []string{"degree"}
	default:
		if n.degree != math.Trunc(n.degree) || math.Abs(n.degree) > math.MaxInt32 {
			return e, fmt.Errorf("degree z = %v: a %s network needs a whole number", n.degree, n.kind)
		}
		if e = riskkit.CayleyTree(n.size, int(n.degree)); n.kind == "ba" {
			e = riskkit.BarabasiAlbert(n.size, int(n.degree))
		}
	}
	if n.directed {
		e = e.Directed()
	}
	return e.WithLoanExponent(n.loanExponent), n.refuse("to --network "+n.kind, unused...)
}
