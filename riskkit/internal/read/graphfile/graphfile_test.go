package graphfile

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// summary writes the banks, the columns, and each edge as source>target or source-target.
func summary(g *Graph) string {
	out := fmt.Sprint(g.Banks, g.Columns)
	for _, e := range g.Edges {
		var texts []string
		for _, v := range e.Values {
			texts = append(texts, v.Text)
		}
		out += fmt.Sprintf(" %s%s%s%v", g.Banks[e.Source], map[bool]string{true: ">", false: "-"}[e.Directed], g.Banks[e.Target], texts)
	}
	return out
}

func read(text string) (*Graph, error) {
	format, ok := Detect([]byte(text))
	if !ok {
		return nil, fmt.Errorf("no format")
	}
	return Read(format, []byte(text), "")
}

var readable = []struct{ name, text, want, note string }{
	{"GraphML from igraph", `<?xml version="1.0" encoding="ISO-8859-1"?><!-- <gexf> --><graphml>
<key id="v" for="node" attr.name="name"/><key id="w" for="edge" attr.name="weight"><default>2</default></key>
<graph edgedefault="directed"><node id="n0"><data key="v">A &amp; Co</data></node><node id="n1"><data key="v">007</data></node><node id="n2"><data key="v">Idle</data></node>
<edge source="n0" target="n1"><data key="w"> 1.5 </data></edge><edge source="n1" target="n0" directed="false"/></graph></graphml>`,
		"[A & Co 007 Idle] [weight] A & Co>007[1.5] 007-A & Co[2]", "undirected ones (1)"},
	{"GraphML from yEd", `<graphml xmlns:y="y"><key id="g" for="node" yfiles.type="nodegraphics"/><graph edgedefault="undirected"><edge source="a" target="b"/>
<node id="a"><data key="g"><y:ShapeNode><y:NodeLabel>Big
Bank<y:LabelModel/></y:NodeLabel><y:NodeLabel>x</y:NodeLabel></y:ShapeNode></data></node><node id="b"/></graph></graphml>`,
		"[Big Bank b] [] Big Bank-b[]", "undirected, so"},
	{"labels that are classes", `<graphml><key id="l" for="node" attr.name="label"/><graph edgedefault="directed"><node id="A"><data key="l">core</data></node><node id="B"><data key="l">core</data></node><edge source="A" target="B"/><edge source="A" target="C"/></graph></graphml>`,
		"[A B C] [] A>B[] A>C[]", `label "core"`},
	{"GEXF from Gephi", `<gexf><graph defaultedgetype="directed"><attributes class="edge"><attribute id="0" title="year"><default>2020</default></attribute></attributes>
<nodes><node id="0" label="A"/><node id="1" label="B"/></nodes><edges><edge id="9" source="0" target="1" weight="3"><attvalues><attvalue for="0" value="2021"/></attvalues></edge><edge source="1" target="0" type="mutual"/></edges></graph></gexf>`,
		"[A B] [year weight] A>B[2021 3] B-A[2020 1]", "each node's label"},
	{"GEXF over time", `<gexf><graph><nodes><node id="A"/><node id="B"/></nodes><edges><edge source="A" target="B" start="2008"/></edges></graph></gexf>`,
		"[A B] [start] A-B[2008]", "certain times"},
	{"GML", "\ufeff# made by\nCreator \"x [y]\"\nVersion 1\ngraph\n[ directed 1 node [ id 1 label \"Cr&#233;dit [1]\" pos 1 pos 2 graphics [ x 1 ] ] node [ id 2 label \"B\" ] edge [ source 2 target 1 key 0 value 1.E+3 ] ]",
		"[Crédit [1] B] [value] B>Crédit [1][1.E+3]", "source lends"},
	{"GML without a direction", `graph [ node [ id 0 name "A" ] node [ id 1 name "B" ] edge [ source 0 target 1 ] ]`, "[A B] [] A-B[]", "in GML means"},
	{"networkx 3.4", `{"nodes":[{"id":1},{"id":0},{"id":[2,3],"pos":[1,2]}],"edges":[{"source":0,"target":1,"weight":1e3,"key":0},{"source":[2,3],"target":1,"weight":null}],"directed":false,"graph":{"a":{}}}`,
		"[1 0 2, 3] [weight] 0-1[1e3] 2, 3-1[]", "undirected"},
	{"networkx 1", `{"directed":true,"nodes":[{"id":"A"},{"id":"B"}],"links":[{"source":1,"target":0}]}`, "[A B] [] B>A[]", "position"},
	{"D3 by position", `{"nodes":[{"name":"A"},{"name":"B"}],"links":[{"source":1,"target":0,"value":2}]}`, "[A B] [value] B>A[2]", "--reciprocal"},
	{"ends by role", `{"edges":[{"debtor":"A","amount":3,"creditor":"B"}]}`, "[B A] [amount] B>A[3]", `"creditor" is read as its source`},
	{"D3 by name", `{"nodes":[{"name":"A"},{"name":"B"}],"links":[{"source":"B","target":"A"}]}`, "[A B] [] B>A[]", "--reciprocal"},
}

func TestRead(t *testing.T) {
	for _, c := range readable {
		g, err := read(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got, notes := summary(g), strings.Join(g.Notes.In(note.Flags), " "); got != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("%s: got %s with notes %q, want %s and %q", c.name, got, notes, c.want, c.note)
		}
	}
}

func TestAFileCutShortIsNeverRead(t *testing.T) {
	for _, c := range readable {
		for end := range len(c.text) {
			if g, err := read(c.text[:end]); err == nil {
				t.Fatalf("%s, cut at %d: %s", c.name, end, summary(g))
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"<graphml><graph/>\n<graph/></graphml>":                                 "line 2: a second graph",
		"<graphml><graph>\n\n<hyperedge/></graph></graphml>":                    "line 3: a hyperedge",
		"<graphml><graph><node id='a'/>\n<node id='a'/></graph></graphml>":      `line 2: the node "a" is already on line 1`,
		"<graphml><graph><edge source='a'/></graph></graphml>":                  "lacks its source or its target",
		"<graphml><graph edgedefault='up'><edge/></graph></graphml>":            `"up" is neither`,
		"<!DOCTYPE graphml [<!ENTITY a 'b'>]><graphml>&a;</graphml>":            "damaged",
		"<graphml>" + strings.Repeat("<a>", 100):                                "nested more than 64",
		"graph [" + strings.Repeat(" a [", 100):                                 "nested more than 64",
		`{"graph":` + strings.Repeat("[", 100):                                  "nested more than 64",
		"graph [ node [ id 0 label \"A\" ]\nedge [ source 0 target 7 ] ]":       `line 2: an edge ends at "7"`,
		"graph [ node [ id 0 ] edge [ source 0 target 0\nweight 1 weight 2 ] ]": `"weight" has two values`,
		"graph [\nnode [ id 0 label Big Bank ] ]":                               `line 2: the key "Bank" has no value`,
		"graph [ ]":                      "no nodes and no edges",
		`{"lender":"A"}`:                 "not a node-link graph",
		"{\"links\":[]}\n{\"links\":[]}": "more follows",
		"{\"links\":[\n{\"source\":\"A\",\"target\":\"B\"},\n{\"source\":\"A\"}]}": "line 3: an edge lacks",
		"{\"links\":[{\"source\":\"A\",\"target\":\"B\",\n\"weight\":NaN}]}":       "line 2: NaN",
		`{"nodes":[{"id":"é"},{"id":"e\u0301"}],"links":[]}`:                       "two nodes have ids",
		"graph [ node [ id 0 " + attributes(maxColumns+1) + "] ]":                  "too many attributes",
		"lender,borrower\ngraph,[\n":                                               "no format",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func attributes(n int) (text string) {
	for i := range n {
		text += "a" + strconv.Itoa(i) + " 1 "
	}
	return text
}

func TestWrittenGraphMLReadsBack(t *testing.T) {
	loans := []network.Loan{{Lender: 1, Borrower: 0, Amount: 0.1 + 0.2}, {Lender: 0, Borrower: 2, Amount: 1e21}}
	net, _ := network.Build([]string{`<A> & "B"`, "中国 银行", "007", "idle"}, slices.Values(loans))
	var out bytes.Buffer
	if err := WriteGraphML(&out, net); err != nil {
		t.Fatal(err)
	}
	g, err := read(out.String())
	if err != nil {
		t.Fatal(err)
	}
	for i, loan := range loans {
		if e := g.Edges[i]; !e.Directed || e.Source != loan.Lender || e.Target != loan.Borrower || e.Values[0] != (Value{fmt.Sprint(loan.Amount), true}) {
			t.Errorf("%v came back as %v", loan, e)
		}
	}
	if !slices.Equal(g.Banks, net.Names) || DeclaredEncoding(out.Bytes()) != "UTF-8" {
		t.Errorf("names %q", g.Banks)
	}
	net.Names[3] = "bell\a"
	if err := WriteGraphML(&out, net); err == nil {
		t.Error("a control character was replaced in silence")
	}
}

func fuzzFormat(f *testing.F, format Format) {
	for _, c := range readable {
		if found, _ := Detect([]byte(c.text)); found == format {
			f.Add(c.text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := Read(format, []byte(text), "")
		if err != nil {
			return
		}
		if _, repeated := repeatedName(g.Banks); repeated || slices.Contains(g.Banks, "") || len(g.NodeValues) != len(g.Banks) {
			t.Fatalf("banks %q", g.Banks)
		}
		for _, e := range g.Edges {
			if int(max(e.Source, e.Target)) >= len(g.Banks) || len(e.Values) != len(g.Columns) {
				t.Fatalf("edge %v", e)
			}
		}
	})
}

func FuzzGraphML(f *testing.F)  { fuzzFormat(f, GraphML) }
func FuzzGEXF(f *testing.F)     { fuzzFormat(f, GEXF) }
func FuzzGML(f *testing.F)      { fuzzFormat(f, GML) }
func FuzzNodeLink(f *testing.F) { fuzzFormat(f, NodeLink) }
