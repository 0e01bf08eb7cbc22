package graphfile

import "cmp"

// readGEXF follows gexf.net, versions 1.1 to 1.3.
func (d *draft) readGEXF(data []byte) error {
	d.undirected = true
	titles := map[*table]map[string]string{&d.nodes: {}, &d.edges: {}}
	class := func(attribute *element) *table {
		if attribute.parent != nil && attribute.parent.attr("class") == "edge" {
			return &d.edges
		}
		return &d.nodes
	}
	graphs := 0
	start := func(e *element) (err error) {
		switch {
		case e.is("gexf", "graph"):
			if graphs++; graphs > 1 {
				return secondGraph(e.line)
			}
			return d.setDirection(e.attr("defaultedgetype"), e.line)
		case e.is("attributes", "attribute"):
			titles[class(e)][e.attr("id")] = cmp.Or(e.attr("title"), e.attr("id"))
		case e.is("nodes", "node"):
			e.open(&d.nodes)
			return d.nodes.set(e.item, "label", e.attr("label"))
		case e.is("edges", "edge"):
			return d.openGEXFEdge(e)
		case e.is("attvalues", "attvalue") && e.item != nil:
			key := cmp.Or(e.attr("for"), e.attr("id"))
			if title := cmp.Or(titles[e.table][key], key); title != "networkx_key" {
				return e.table.set(e.item, title, e.attr("value"))
			}
		case e.Name.Local == "spell" && e.table == &d.edges:
			d.note(dynamicNote)
		}
		return nil
	}
	err := walk(data, start, func(e *element) error {
		if e.is("attribute", "default") {
			return class(e.parent).setDefault(titles[class(e.parent)][e.parent.attr("id")], string(e.text), e.line)
		}
		return nil
	})
	// Gephi leaves out a weight of 1, which is the format's default.
	if _, weighted := d.edges.index["weight"]; err == nil && weighted && d.edges.defaults["weight"] == "" {
		return d.edges.setDefault("weight", "1", 1)
	}
	return err
}

const dynamicNote = "Some edges exist only at certain times. All of them are read, as if they existed at once."

func (d *draft) openGEXFEdge(e *element) (err error) {
	e.open(&d.edges)
	if e.item.directed, err = direction(e.attr("type"), e.line); err != nil {
		return err
	}
	for _, name := range []string{"weight", "label", "kind", "start", "end", "timestamp"} {
		if err := d.edges.set(e.item, name, e.attr(name)); err != nil {
			return err
		}
	}
	if cmp.Or(e.attr("start"), e.attr("end"), e.attr("timestamp"), e.attr("timestamps"), e.attr("intervals")) != "" {
		d.note(dynamicNote)
	}
	return nil
}
