package graphfile

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A bank's name stands three times: networkx goes by the id, Gephi by the label and igraph by the name.
const graphMLHead = xml.Header + `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="name" for="node" attr.name="name" attr.type="string"/>
  <key id="lent" for="node" attr.name="lent" attr.type="double"/>
  <key id="borrowed" for="node" attr.name="borrowed" attr.type="double"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
  <graph edgedefault="directed">
`

const (
	graphMLNode = `    <node id="%s"><data key="label">%[1]s</data><data key="name">%[1]s</data>` +
		`<data key="lent">%s</data><data key="borrowed">%s</data></node>` + "\n"
	graphMLEdge = `    <edge source="%s" target="%s"><data key="weight">%s</data></edge>` + "\n"
)

// WriteGraphML writes a directed graph in which an edge runs from lender to borrower, weighted by the amount.
func WriteGraphML(w io.Writer, net *network.Network) error {
	names := make([]string, net.Size())
	for i, name := range net.Names {
		var escaped strings.Builder
		_ = xml.EscapeText(&escaped, []byte(name)) // it puts RuneError for what XML cannot hold
		names[i] = escaped.String()
		if strings.Count(names[i], string(utf8.RuneError)) != strings.Count(name, string(utf8.RuneError)) {
			return fmt.Errorf("the name %s has a character that GraphML cannot hold", words.Quote(name))
		}
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	_, _ = out.WriteString(graphMLHead)
	for i, name := range names {
		_, _ = fmt.Fprintf(out, graphMLNode, name, number(net.Lent[i]), number(net.Borrowed[i]))
	}
	for loan := range net.All() {
		_, _ = fmt.Fprintf(out, graphMLEdge, names[loan.Lender], names[loan.Borrower], number(loan.Amount))
	}
	_, _ = out.WriteString("  </graph>\n</graphml>\n")
	return out.Flush()
}
