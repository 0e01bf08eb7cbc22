package graphfile

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Time is the attribute that a graph which changes is given, to say when each of its values holds.
const Time = "time"

// A gexf reads the format of gexf.net, versions 1.1 to 1.3.
type gexf struct {
	*draft
	titles map[*table]map[string]string // of attributes, by id
	graphs int

	moment string         // to read; if it is empty, everything is read
	times  []string       // that the file gives
	exists map[*item]bool // at the moment, of the edges that say when they do
	clash  error          // an edge has two values, and no moment chooses between them
}

func (d *draft) readGEXF(text io.Reader, moment string) error {
	d.undirected = true
	d.edges.declare("weight", "double")
	titles := map[*table]map[string]string{&d.nodes: {}, &d.edges: {}}
	g := &gexf{draft: d, titles: titles, moment: moment, exists: map[*item]bool{}}
	err := walk(text, g.start, func(e *element) error {
		if e.is("attribute", "default") {
			class := g.class(e.parent)
			return class.setDefault(titles[class][e.parent.attr("id")], string(e.text), e.line)
		}
		return nil
	})
	// Gephi leaves out a weight of 1, which is the format's default.
	if _, weighted := d.edges.index["weight"]; err == nil && weighted && d.edges.defaults["weight"] == "" {
		err = d.edges.setDefault("weight", "1", 1)
	}
	return cmp.Or(err, g.settleTime())
}

// class returns the table that an attribute is declared for: the edges or the nodes.
func (g *gexf) class(attribute *element) *table {
	if attribute.parent != nil && attribute.parent.attr("class") == "edge" {
		return &g.edges
	}
	return &g.nodes
}

func (g *gexf) start(e *element) (err error) {
	switch {
	case e.is("gexf", "graph"):
		if g.graphs++; g.graphs > 1 {
			return secondGraph(e.line)
		}
		return g.setDirection(e.attr("defaultedgetype"), e.line)
	case e.is("attributes", "attribute"):
		title := cmp.Or(e.attr("title"), e.attr("id"))
		g.titles[g.class(e)][e.attr("id")] = title
		if title == Time {
			g.moment = "" // the file's own attribute is what was meant
		}
		g.class(e).declare(title, e.attr("type"))
	case e.is("nodes", "node"):
		e.open(&g.nodes)
		return g.nodes.set(e.item, "label", Value{Text: e.attr("label")})
	case e.is("edges", "edge"):
		e.open(&g.edges)
		e.item.directed, err = direction(e.attr("type"), e.line)
		for _, name := range []string{"weight", "label", "kind", "start", "end", "timestamp"} {
			err = cmp.Or(err, g.edges.set(e.item, name, Value{Text: e.attr(name)}))
		}
		fallthrough
	case e.Name.Local == "spell" && e.table == &g.edges:
		if dated, holds := g.when(e); dated {
			g.exists[e.item] = g.exists[e.item] || holds
		}
	case e.is("attvalues", "attvalue") && e.item != nil:
		return g.setValue(e)
	}
	return err
}

// setValue gives a node or an edge the value of an attribute, unless that does not hold at the moment.
func (g *gexf) setValue(e *element) error {
	key := cmp.Or(e.attr("for"), e.attr("id"))
	title := cmp.Or(g.titles[e.table][key], key)
	dated, holds := g.when(e)
	if dated && e.table == &g.edges && strings.EqualFold(title, "weight") {
		g.exists[e.item] = g.exists[e.item] || holds
	}
	if title == "networkx_key" || !holds {
		return nil
	}
	err := e.table.set(e.item, title, Value{Text: e.attr("value")})
	if dated && errors.Is(err, errTwoValues) {
		g.clash, err = cmp.Or(g.clash, err), nil
	}
	return err
}

// when reports whether an element says at what times it holds, and whether it holds at the moment. GEXF has three ways
// to say it: single times, a list of intervals, and a start and an end, either of which may be left out of the span.
func (g *gexf) when(e *element) (dated, holds bool) {
	stamps := strings.FieldsFunc(e.attr("timestamp")+","+e.attr("timestamps"), func(r rune) bool {
		return strings.ContainsRune("<>[], ", r)
	})
	var spans [][2]string
	for _, stamp := range stamps {
		spans = append(spans, [2]string{stamp, stamp})
	}
	for _, interval := range intervals().FindAllStringSubmatch(e.attr("intervals"), -1) {
		spans = append(spans, [2]string{interval[1], interval[2]})
	}
	start, end := cmp.Or(e.attr("start"), e.attr("startopen")), cmp.Or(e.attr("end"), e.attr("endopen"))
	if start != "" || end != "" {
		spans = append(spans, [2]string{start, end})
	}
	for _, span := range spans {
		g.times = append(g.times, cmp.Or(span[0], span[1]))
		begun := span[0] == "" || compareTimes(span[0], g.moment) <= 0
		over := span[1] != "" && compareTimes(g.moment, span[1]) > 0
		holds = holds || begun && !over
	}
	atOpenEnd := g.moment == e.attr("startopen") || g.moment == e.attr("endopen")
	return spans != nil, spans == nil || g.moment == "" || holds && !atOpenEnd
}

var intervals = pattern.Lazy(`[\[(]\s*([^,\s]+)\s*,\s*([^\])\s]+)`)

// compareTimes orders numbers by their value, and dates, which GEXF writes from the year down, as text.
func compareTimes(a, b string) int {
	x, first := strconv.ParseFloat(a, 64)
	if y, second := strconv.ParseFloat(b, 64); first == nil && second == nil {
		return cmp.Compare(x, y)
	}
	return strings.Compare(a, b)
}

// settleTime drops the edges that do not exist at the moment. If no moment was chosen, it offers the latest few.
func (g *gexf) settleTime() error {
	const offered = 4
	slices.SortFunc(g.times, compareTimes)
	g.times = slices.Compact(g.times)
	var choices []note.Change
	for _, time := range g.times[max(0, len(g.times)-offered):] {
		choices = append(choices, note.Where(Time, time))
	}
	switch {
	case g.clash != nil:
		return note.Errorf(note.Place{}, "%w", g.clash).Choose("to read the graph at one time", choices...)
	case g.times != nil && g.moment != "":
		g.edges.items = slices.DeleteFunc(g.edges.items, func(edge *item) bool {
			exists, dated := g.exists[edge]
			return dated && !exists
		})
		return cmp.Or(g.nodes.setDefault(Time, g.moment, 1), g.edges.setDefault(Time, g.moment, 1))
	case len(g.times) == 1:
		g.notes.Add(note.Format, "some edges or values hold only at certain times, and all of them at %s", g.times[0])
	case len(g.times) > 1:
		g.notes.Add(note.Dates,
			"some edges or values hold only at certain times (%s), but all were read as if they held at once",
			words.List(g.times)).
			Choose("to read the graph at one time", choices...)
	}
	return nil
}
