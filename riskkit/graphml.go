package riskkit

import (
	"io"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/read/graphfile"
)

// WriteGraphML writes the network for Gephi, igraph or networkx. An edge runs
// from lender to borrower, and its weight is the amount. A node has the bank's
// name, and what it has lent and borrowed. Banks without loans are kept.
func (n *Network) WriteGraphML(w io.Writer) error { return graphfile.WriteGraphML(w, n.inner()) }

// SaveGraphML is [Network.WriteGraphML] to a file, which is written whole or not at all.
func (n *Network) SaveGraphML(path string) error { return atomicfile.Write(path, n.WriteGraphML) }
