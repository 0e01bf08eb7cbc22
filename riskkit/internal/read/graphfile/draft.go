package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A draft is a graph as its file states it, with edges between ids.
type draft struct {
	nodes, edges table
	undirected   bool // what an edge is unless it says otherwise
	stated       bool // whether the file says so, or leaves it to its format
	notes        []string
}

// A table is nodes or edges, with their attributes.
type table struct {
	ofNodes  bool
	items    []*item
	columns  []string
	index    map[string]int
	defaults map[string]string
}

// An item is a node, which has an id, or an edge.
type item struct {
	line               int
	id, source, target string
	directed           *bool
	values             []string
}

func (t *table) add(line int) *item {
	it := &item{line: line}
	t.items = append(t.items, it)
	return it
}

// several stands for a node's attribute that is a list, or changes over time.
const several = "(several values)"

// set gives an item an attribute. On an edge, a second, different value is an
// error, since it is how dynamic graphs store amounts that change.
func (t *table) set(it *item, name, value string) error {
	if value = strings.TrimSpace(value); value == "" {
		return nil
	}
	column, err := t.column(name, it.line)
	if err != nil {
		return err
	}
	if column >= len(it.values) {
		it.values = append(it.values, make([]string, column+1-len(it.values))...)
	}
	if old := it.values[column]; old != "" && old != value && t.ofNodes {
		value = several
	} else if old != "" && old != value {
		return errorAt(it.line, "%s has two values, %s and %s: if it changes over time, save one date alone", words.Quote(name), words.Quote(old), words.Quote(value))
	}
	it.values[column] = value
	return nil
}

func (t *table) column(name string, line int) (int, error) {
	column, ok := t.index[name]
	if !ok {
		if t.index == nil {
			t.index = map[string]int{}
		}
		column, t.index[name], t.columns = len(t.columns), len(t.columns), append(t.columns, name)
	}
	if len(t.columns) > maxColumns || len(t.columns)*len(t.items) > maxValues {
		return 0, errorAt(line, "there are too many attributes: at most %s, with %s values in all", words.Number(maxColumns), words.Number(maxValues))
	}
	return column, nil
}

func (t *table) setDefault(name, value string, line int) error {
	if t.defaults == nil {
		t.defaults = map[string]string{}
	}
	t.defaults[name] = strings.TrimSpace(value)
	_, err := t.column(name, line)
	return err
}

// row has a value for every column.
func (t *table) row(it *item) []string {
	row := make([]string, len(t.columns))
	copy(row, it.values)
	for i, name := range t.columns {
		row[i] = cmp.Or(row[i], t.defaults[name])
	}
	return row
}

func (d *draft) note(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); !slices.Contains(d.notes, note) {
		d.notes = append(d.notes, note)
	}
}

func (d *draft) finish(format Format) (*Graph, error) {
	if len(d.nodes.items)+len(d.edges.items) == 0 {
		return nil, fmt.Errorf("this %s file has no nodes and no edges", format)
	}
	if len(d.nodes.columns)*len(d.nodes.items) > maxValues || len(d.edges.columns)*len(d.edges.items) > maxValues {
		return nil, fmt.Errorf("there are more than %s values of attributes", words.Number(maxValues))
	}
	g := &Graph{Format: format, NodeColumns: d.nodes.columns, Columns: d.edges.columns}
	positions := make(map[string]int32, len(d.nodes.items))
	for i, node := range d.nodes.items {
		if first, repeated := positions[node.id]; repeated {
			return nil, errorAt(node.line, "the node %s is already on line %d", words.Quote(node.id), d.nodes.items[first].line)
		}
		if strings.TrimSpace(node.id) == "" {
			return nil, errorAt(node.line, "a node has no id")
		}
		positions[node.id] = int32(i)
		g.Banks, g.NodeValues = append(g.Banks, strings.TrimSpace(node.id)), append(g.NodeValues, d.nodes.row(node))
	}
	labelled := d.useLabels(g)
	if err := d.link(g, positions, labelled); err != nil {
		return nil, err
	}
	if name, ok := repeatedName(g.Banks); ok {
		return nil, fmt.Errorf("two nodes have ids that read as %s", words.Quote(name))
	}
	g.Notes = append([]string{d.directions(g)}, d.notes...)
	return g, nil
}

// link adds the edges. An end that no node declares is a new bank, unless names come from labels, which it lacks.
func (d *draft) link(g *Graph, positions map[string]int32, labelled bool) error {
	declared := len(g.Banks)
	find := func(id string) (int32, error) {
		position, ok := positions[id]
		switch {
		case ok:
			return position, nil
		case strings.TrimSpace(id) == "":
			return 0, errors.New("an edge lacks its source or its target: its ends must be called source and target")
		case labelled:
			return 0, fmt.Errorf("an edge ends at %s, which is not the id of any node", words.Quote(id))
		}
		positions[id] = int32(len(g.Banks))
		g.Banks, g.NodeValues = append(g.Banks, strings.TrimSpace(id)), append(g.NodeValues, d.nodes.row(&item{}))
		return positions[id], nil
	}
	for _, edge := range d.edges.items {
		source, first := find(edge.source)
		target, second := find(edge.target)
		if err := cmp.Or(first, second); err != nil {
			return errorAt(edge.line, "%w", err)
		}
		directed := !d.undirected
		if edge.directed != nil {
			directed = *edge.directed
		}
		g.Edges = append(g.Edges, Edge{Line: edge.line, Source: source, Target: target, Directed: directed, Values: d.edges.row(edge)})
	}
	if declared > 0 && len(g.Banks) > declared {
		d.note("Edges name banks that are not among the nodes: %s.", words.List(g.Banks[declared:]))
	}
	return nil
}

// useLabels names the banks by the first attribute that is a label or a name and
// tells them apart. It reports whether that changed any name.
func (d *draft) useLabels(g *Graph) bool {
	for _, wanted := range []string{"label", "name"} {
		column := slices.IndexFunc(g.NodeColumns, func(name string) bool { return strings.EqualFold(name, wanted) })
		if column < 0 {
			continue
		}
		names := make([]string, len(g.Banks))
		for i, id := range g.Banks {
			names[i] = cmp.Or(g.NodeValues[i][column], id)
		}
		if name, ok := repeatedName(names); ok {
			d.note("Several nodes have the %s %s, so that attribute does not name the banks.", wanted, words.Quote(name))
		} else if !slices.Equal(names, g.Banks) {
			g.Banks = names
			d.note("Banks are named by each node's %s.", wanted)
			return true
		}
	}
	return false
}

func repeatedName(names []string) (string, bool) {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		key := network.Key(name)
		if seen[key] {
			return name, true
		}
		seen[key] = true
	}
	return "", false
}

func (d *draft) directions(g *Graph) string {
	undirected, assumed := 0, false
	for i, edge := range g.Edges {
		if !edge.Directed {
			undirected++
		}
		assumed = assumed || !d.stated && d.edges.items[i].directed == nil
	}
	const lends = "each edge's source lends to its target"
	switch {
	case undirected == 0 && assumed:
		return "The file does not say whether the graph is directed, so " + lends + "; --reciprocal makes each a loan both ways."
	case undirected == 0:
		return "The graph is directed: " + lends + "."
	case undirected < len(g.Edges):
		return fmt.Sprintf("Of %s, the undirected ones (%s) are loans both ways. For the rest, %s.", words.Count(len(g.Edges), "edge"), words.Number(undirected), lends)
	case assumed:
		return fmt.Sprintf("The file does not say that the graph is directed, which in %s means that it is not, so each edge is a loan both ways.", g.Format)
	}
	return "The graph is undirected, so each edge is a loan both ways."
}

// direction reads one of the words that the formats have for it.
func direction(word string, line int) (directed *bool, err error) {
	switch strings.ToLower(strings.TrimSpace(word)) {
	case "":
		return nil, nil
	case "directed", "true", "1":
		return new(true), nil
	case "undirected", "mutual", "false", "0":
		return new(false), nil
	}
	return nil, errorAt(line, "%s is neither directed nor undirected", words.Quote(word))
}

// setDirection takes what the file says of the whole graph, if it says anything.
func (d *draft) setDirection(word string, line int) error {
	directed, err := direction(word, line)
	if directed != nil {
		d.undirected, d.stated = !*directed, true
	}
	return err
}
