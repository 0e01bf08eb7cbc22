package graphfile

import (
	"cmp"
	"io"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// readGraphML follows graphml.graphdrawing.org. Graphs inside nodes, which are
// how yEd stores groups, are flattened.
func (d *draft) readGraphML(text io.Reader) error {
	names := map[string]string{} // of attributes, by key
	graphs := 0
	start := func(e *element) (err error) {
		switch {
		case e.is("graphml", "key"):
			names[e.attr("id")] = cmp.Or(e.attr("attr.name"), e.attr("id"))
			if e.attr("for") != "edge" {
				d.nodes.declare(names[e.attr("id")], e.attr("attr.type"))
			}
			if e.attr("for") != "node" {
				d.edges.declare(names[e.attr("id")], e.attr("attr.type"))
			}
		case e.is("graphml", "graph"):
			if graphs++; graphs > 1 {
				return secondGraph(e.line)
			}
		case e.is("node", "graph"):
			d.notes.Add(note.Names, "some nodes are groups that hold other nodes, and each is read as a bank of its own").
				Offer("to leave one out", note.Ask(note.Set("exclude", "NAME")))
		case e.is("graph", "node"):
			e.open(&d.nodes)
		case e.is("graph", "edge"):
			e.open(&d.edges)
			e.item.directed, err = direction(cmp.Or(e.attr("directed"), e.parent.attr("edgedefault")), e.line)
		case e.is("graph", "hyperedge"):
			return errorAt(e.line, "a hyperedge joins several nodes, so it is not a loan: "+
				"save it as an edge for each pair")
		}
		return err
	}
	end := func(e *element) error {
		switch text := string(e.text); {
		case e.is("key", "default"):
			return d.graphMLDefault(e.parent.attr("for"), names[e.parent.attr("id")], text, e.line)
		case e.is("node", "data") && e.item != nil, e.is("edge", "data") && e.item != nil:
			return e.table.set(e.item, cmp.Or(names[e.attr("key")], e.attr("key")), Value{Text: text})
		case e.Name.Local == "NodeLabel" && e.table == &d.nodes && !d.nodes.has(e.item, "label"):
			// yEd draws labels in elements of its own. A node may have several, and the first is its name.
			return d.nodes.set(e.item, "label", Value{Text: strings.Join(strings.Fields(text), " ")})
		case e.Name.Local == "EdgeLabel" && e.table == &d.edges && !d.edges.has(e.item, "label"):
			return d.edges.set(e.item, "label", Value{Text: text})
		}
		return nil
	}
	return walk(text, start, end)
}

func (d *draft) graphMLDefault(domain, name, value string, line int) error {
	switch domain {
	case "node":
		return d.nodes.setDefault(name, value, line)
	case "edge":
		return d.edges.setDefault(name, value, line)
	case "", "all":
		return cmp.Or(d.nodes.setDefault(name, value, line), d.edges.setDefault(name, value, line))
	}
	return nil
}

func (t *table) has(it *item, name string) bool {
	column, ok := t.index[name]
	return ok && column < len(it.values) && it.values[column].Text != ""
}
