package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A draft is a graph as its file states it, with edges between ids.
type draft struct {
	nodes, edges table
	undirected   bool // what an edge is unless it says otherwise
	stated       bool // whether the file says so, or leaves it to its format
	notes        note.List
}

// takeFields serves GML and JSON, in which a node's id and an edge's ends are attributes like any other. It takes them
// out of the attributes. It also drops an edge's id, and the key that networkx gives to parallel edges, since those
// only count the edges.
func (d *draft) takeFields() (err error) {
	d.nodes.take("id", func(it *item, text string) { it.id = text })
	d.edges.take("id", func(*item, string) {})
	d.edges.take("key", func(*item, string) {})
	d.edges.take("directed", func(it *item, text string) {
		if err == nil {
			it.directed, err = direction(text, it.line)
		}
	})
	namesOfEnds := [][2]string{{"source", "target"}, {"lender", "borrower"}, {"creditor", "debtor"}, {"from", "to"}}
	for i, ends := range namesOfEnds {
		if d.edges.find(ends[0]) < 0 || d.edges.find(ends[1]) < 0 {
			continue
		}
		d.edges.take(ends[0], func(it *item, text string) { it.source = text })
		d.edges.take(ends[1], func(it *item, text string) { it.target = text })
		if i > 0 {
			d.notes.Add(note.Format, "each edge's %q is read as its source, and its %q as its target", ends[0], ends[1])
		}
		break
	}
	return err
}

// finish makes the graph: it names the banks, and turns the ids at the ends of each edge into positions.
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
			return nil, errorAt(node.line, "the node %s is already on line %d",
				words.Quote(node.id), d.nodes.items[first].line)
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
	d.noteDirections(g)
	g.Notes = d.notes.Tidy()
	return g, nil
}

// link adds the edges. An end that no node declares is a new bank. If the banks are named by their labels, it is an
// error instead, since such a bank has no label.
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
		g.Edges = append(g.Edges,
			Edge{Line: edge.line, Source: source, Target: target, Directed: directed, Values: d.edges.row(edge)})
	}
	if declared > 0 && len(g.Banks) > declared {
		d.notes.Add(note.Names, "edges name banks that are not among the nodes: %s", words.List(g.Banks[declared:]))
	}
	return nil
}

// useLabels names the banks by the first attribute that is a label or a name and
// tells them apart. It reports whether that changed any name.
func (d *draft) useLabels(g *Graph) bool {
	for _, wanted := range []string{"label", "name"} {
		column := d.nodes.find(wanted)
		if column < 0 {
			continue
		}
		names := make([]string, len(g.Banks))
		for i, id := range g.Banks {
			names[i] = cmp.Or(g.NodeValues[i][column].Text, id)
		}
		if name, ok := repeatedName(names); ok {
			d.notes.Add(note.Guessed, "several nodes have the %s %s, so that attribute does not name the banks",
				wanted, words.Quote(name))
		} else if !slices.Equal(names, g.Banks) {
			g.Banks = names
			d.notes.Add(note.Format, "banks are named by each node's %s", wanted)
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

func (d *draft) noteDirections(g *Graph) {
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
		d.notes.Add(note.Guessed, "the file does not say whether the graph is directed, so "+lends).
			Offer("to make each a loan both ways", note.Set("reciprocal", ""))
	case undirected == 0:
		d.notes.Add(note.Format, "the graph is directed: "+lends)
	case undirected < len(g.Edges):
		d.notes.Add(note.Format, "of %s, the undirected ones (%s) are loans both ways. For the rest, %s",
			words.Count(len(g.Edges), "edge"), words.Number(undirected), lends)
	case assumed:
		d.notes.Add(note.Guessed,
			"the file does not say that the graph is directed, which in %s means that it is not, "+
				"so each edge is a loan both ways", g.Format)
	default:
		d.notes.Add(note.Format, "the graph is undirected, so each edge is a loan both ways")
	}
}

// direction reads a word that says whether an edge is directed. It returns nil for an empty one.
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
