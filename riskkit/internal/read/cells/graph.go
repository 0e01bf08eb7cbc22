package cells

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/read/graphfile"
)

// The first columns of the table of a graph's edges. Their attributes follow.
const (
	SourceColumn = iota
	TargetColumn
	DirectionColumn // "directed" or "undirected"
)

// graphTable presents the edges or the nodes of a graph, under a header on line 1.
func graphTable(d *decoder, format graphfile.Format, r io.Reader, nodes bool) (*Table, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return nil, err
	}
	if !utf8.Valid(text) {
		lines := strings.Split(string(text), "\n")
		for i := range lines {
			if err := d.decode(&Row{Line: i + 1, Cells: lines[i : i+1]}); err != nil {
				return nil, err
			}
		}
		text = []byte(strings.Join(lines, "\n"))
	}
	g, err := graphfile.Read(format, bytes.NewReader(text))
	if err != nil {
		return nil, err
	}
	t := nodeTable(d.table.Name, g)
	if !nodes {
		t = edgeTable(d.table.Name, g)
	}
	t.Encoding, t.Notes = d.table.Encoding, append(d.table.Notes, t.Notes...)
	return t, nil
}

func nodeTable(name string, g *graphfile.Graph) *Table {
	return generated(name+", nodes", string(g.Format), len(g.Banks)+1, func(i int) (int, []string) {
		if i == 0 {
			return 1, append([]string{"bank"}, g.NodeColumns...)
		}
		return i + 1, append([]string{g.Banks[i-1]}, g.NodeValues[i-1]...)
	})
}

func edgeTable(name string, g *graphfile.Graph) *Table {
	var cells []string
	t := generated(name, string(g.Format), len(g.Edges)+1, func(i int) (int, []string) {
		if i == 0 {
			return 1, append([]string{"source", "target", "direction"}, g.Columns...)
		}
		e, direction := g.Edges[i-1], "undirected"
		if e.Directed {
			direction = "directed"
		}
		cells = append(append(cells[:0], g.Banks[e.Source], g.Banks[e.Target], direction), e.Values...)
		return e.Line, cells
	})
	t.Nodes = append([]string{}, g.Banks...)
	trimAll(t.Nodes)
	for _, note := range g.Notes {
		t.Notef("%s", strings.ToLower(note[:1])+strings.TrimSuffix(note[1:], "."))
	}
	return t
}
