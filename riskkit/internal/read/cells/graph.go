package cells

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/read/graphfile"
)

// graphTable presents the edges or the nodes of a graph, under a header on line 1.
func (s Source) graphTable(d *decoder, format graphfile.Format, r io.Reader) (*Table, error) {
	text, err := memory.ReadAll(r)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(text) {
		const copies = 5 // as a string, as lines, decoded, joined, and as bytes again
		if err := (memory.Need{What: "decoding it", Shared: copies * float64(len(text))}).Check(); err != nil {
			return nil, err
		}
		lines := strings.Split(string(text), "\n")
		for i := range lines {
			if err := d.decode(&Row{Line: i + 1, Cells: lines[i : i+1]}); err != nil {
				return nil, err
			}
		}
		text = []byte(strings.Join(lines, "\n"))
	}
	g, err := graphfile.Read(format, text, s.Time)
	if err != nil {
		return nil, err
	}
	t := nodeTable(d.table.Name, g)
	if !s.Nodes {
		t = edgeTable(d.table.Name, g)
	}
	t.Encoding, t.Notes = d.table.Encoding, append(d.table.Notes, t.Notes...)
	return t, nil
}

// withValues makes a row of some text, followed by the values of attributes.
func (r *Row) withValues(values []graphfile.Value, first ...string) error {
	r.Cells, r.Kinds = append(r.Cells[:0], first...), slices.Repeat([]Kind{Text}, len(first)+len(values))
	for _, v := range values {
		r.Cells = append(r.Cells, v.Text)
		if v.Number {
			r.Kinds[len(r.Cells)-1] = Number
		}
	}
	return nil
}

func nodeTable(name string, g *graphfile.Graph) *Table {
	return Generated(name+", nodes", string(g.Format), len(g.Banks)+1, func(i int, r *Row) error {
		if i == 0 {
			return r.withValues(nil, append([]string{"bank"}, g.NodeColumns...)...)
		}
		return r.withValues(g.NodeValues[i-1], g.Banks[i-1])
	})
}

func edgeTable(name string, g *graphfile.Graph) *Table {
	t := Generated(name, string(g.Format), len(g.Edges)+1, func(i int, r *Row) error {
		if i == 0 {
			return r.withValues(nil, append([]string{"source", "target", "direction"}, g.Columns...)...)
		}
		e, direction := g.Edges[i-1], "undirected"
		r.Line = e.Line
		if e.Directed {
			direction = "directed"
		}
		return r.withValues(e.Values, g.Banks[e.Source], g.Banks[e.Target], direction)
	})
	t.Given, t.Declared, t.Notes = []string{"lender", "borrower", "direction"}, slices.Clone(g.Banks), g.Notes
	trimAll(t.Declared)
	for i := range t.Notes {
		t.Notes[i].Place.File = name
	}
	return t
}
