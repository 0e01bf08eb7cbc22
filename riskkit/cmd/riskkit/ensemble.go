package main

import (
	"fmt"
	"math"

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
}

func (c *command) networkFlags() *networkFlags {
	n, flags := &networkFlags{command: c, kind: "er"}, c.Flags()
	c.choice(&n.kind, "network", "family of networks", "er", "ba", "cayley", "power-law")
	flags.IntVar(&n.size, "size", 500, "number of banks `N`")
	flags.Float64Var(&n.degree, "degree", 8, "mean degree `z`; even for ba")
	flags.BoolVar(&n.directed, "directed", false, "make each loan on its own, not in reciprocal pairs (er, ba)")
	flags.Float64Var(&n.exponent, "exponent", 3, "`γ` of a power-law network")
	flags.IntVar(&n.minDegree, "min-degree", 1, "least degree of a power-law network")
	flags.IntVar(&n.maxDegree, "max-degree", 0, "greatest degree of a power-law network (default none)")
	return n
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
	return e, n.refuse("to --network "+n.kind, unused...)
}
