package book

import (
	"encoding/base64"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"example.com/systemicrisk/riskkit/frame"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type object = map[string]any

func prose(text string) object { return object{"cell_type": "markdown", "source": text} }

func code(source string, outputs ...object) object {
	return object{"cell_type": "code", "source": source, "execution_count": 1, "outputs": outputs}
}

func shows(mime string, content any) object {
	return object{"output_type": "display_data", "data": object{mime: content}}
}

// A project is a folder with a go.mod, in which files are made for a test.
type project string

func newProject(t testing.TB) project {
	p := project(filepath.Join(t.TempDir(), "project"))
	p.file("go.mod", "module test")
	return p
}

func (p project) file(name, content string) string {
	path := filepath.Join(string(p), name)
	must(0, os.MkdirAll(filepath.Dir(path), 0o777))
	must(0, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func (p project) notebook(name string, cells ...object) string {
	return p.file(name+".ipynb", string(must(json.Marshal(object{"nbformat": 4, "cells": append([]object{}, cells...)}))))
}

// A site is a book that has been written.
type site struct {
	folder string
	notes  []string
}

func write(t testing.TB, o Options) site {
	t.Helper()
	o.Out = filepath.Join(t.TempDir(), "book")
	notes, err := Write(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return site{o.Out, notes}
}

func (s site) text(file string) string {
	return string(must(os.ReadFile(filepath.Join(s.folder, file))))
}

func (s site) elements(file string, tag atom.Atom) (found []*html.Node) {
	for n := range must(html.Parse(strings.NewReader(s.text(file)))).Descendants() {
		if n.DataAtom == tag && (within(n, atom.Main) || tag == atom.Script) {
			found = append(found, n)
		}
	}
	return found
}

// links gives the address of each link by its words.
func (s site) links(file string) map[string]string {
	links := map[string]string{}
	for _, a := range s.elements(file, atom.A) {
		links[textOf(a)] = attribute(a, "href")
	}
	return links
}

func TestFormulasAreKeptFromMarkdown(t *testing.T) {
	for text, want := range map[string][]string{
		`$a_1 * b_2 * c$ and $x<y$`:                   {`$a_1 * b_2 * c$`, `$x<y$`},
		"$$a\n- b\n+ c$$":                             {"$$a\n- b\n+ c$$"},
		"> $$a\n> + b$$":                              {"$$a\n + b$$"},
		"| p |\n| - |\n| $p(l|k)$ |":                  {`$p(l|k)$`},
		`$\{1\}$, $\$$ and $\times$2`:                 {`$\{1\}$`, `$\$$`, `$\times$`},
		`\begin{align}a &= b\\c &= d\end{align}`:      {`\begin{align}a &= b\\c &= d\end{align}`},
		"`$HOME` and `$PATH`, then $k$":               {`$k$`},
		"```sh\necho $A $B\n```\n\n    $c$ $d$":       nil,
		`from $5 to $10, and \$x\$`:                   nil,
		"one $ here\n\nand $ there":                   nil,
		"<span>&#36;</span>x<span>&#36;</span>":       nil,
		"$a$ and a forged " + opening + "0" + closing: {`$a$`},
	} {
		var got []string
		root := markdown(text)
		for n := range root.Descendants() {
			if strings.HasPrefix(attribute(n, "class"), "math") {
				got = append(got, textOf(n))
			}
		}
		if !slices.Equal(got, want) || strings.Contains(textOf(root), opening) {
			t.Errorf("%q has the formulas %q in %q, want %q", text, got, textOf(root), want)
		}
	}
}

func TestHighlightingKeepsEveryCharacter(t *testing.T) {
	const source = "!*echo \"<a>\n%%\nfor x := 1e-9; x % 2 != 0; f(`a\n%b`, '\"') { // <b>&amp; 中国\n"
	markup := string(highlight(source))
	if got := textOf(sanitised(markup)); got != source {
		t.Errorf("got %q", got)
	}
	for _, want := range []string{`"cp">%%<`, `"k">for<`, `"m">1e-9<`, `"nf">f<`, "\"s\">`a\n%b`<", `"c">// &lt;b&gt;`} {
		if !strings.Contains(markup, want) {
			t.Errorf("%s is not in %s", want, markup)
		}
	}
}

// hostile would run a script, were it taken for HTML.
const hostile = `</pre></script></title>"'><img src=x onerror="window.attacked=1"><script>window.attacked=1</script>$x$`

func hostileNotebook(p project) string {
	table := frame.New(frame.Texts("bank", []string{hostile, "=1+1"}), frame.Floats("loss", []float64{-1, 2}))
	spec := object{"title": hostile, "data": object{"values": []object{{"x": 1}}}, "mark": "point"}
	return p.notebook("a #1 & <b>",
		prose("# `"+hostile+"`\n\n"+hostile+" [link](javascript:attacked=1) </div></main><a href='data:text/html,x'>x</a>"),
		code("// "+hostile, object{"output_type": "stream", "name": "stdout", "text": []string{hostile}},
			object{"output_type": "error", "traceback": []string{"\x1b[31m" + hostile}},
			shows("text/plain", hostile), shows("text/html", table.HTML(9)), shows("text/html", hostile), shows("text/markdown", hostile),
			shows("text/html", "<style>body { display: none }</style>"+hostile), shows("application/javascript", "attacked=1"),
			shows("image/svg+xml", `<svg xmlns="http://www.w3.org/2000/svg" onload="attacked=1"/>`),
			shows("application/vnd.vegalite.v5+json", spec)))
}

func TestNothingFromANotebookCanRun(t *testing.T) {
	s := write(t, Options{Notebooks: []string{hostileNotebook(newProject(t))}, Title: hostile})
	const file = "a #1 & <b>.html"
	for _, name := range []string{file, contentsFile} {
		for n := range must(html.Parse(strings.NewReader(s.text(name)))).Descendants() {
			active := regexp.MustCompile(`^(javascript:|data:text/html)|<script|onerror=`)
			for _, a := range n.Attr {
				if strings.HasPrefix(a.Key, "on") || active.MatchString(a.Val) && a.Key != "id" {
					t.Errorf("%s: %s has %s=%q", name, n.Data, a.Key, a.Val)
				}
			}
			isData := attribute(n, "type") == "application/json"
			if n.DataAtom == atom.Script && !isData && strings.Contains(textOf(n), "attacked") || n.DataAtom == atom.Style && within(n, atom.Body) {
				t.Errorf("%s has the %s %q", name, n.Data, textOf(n))
			}
		}
	}
	shown := slices.Concat(s.elements(file, atom.Td)[:1], s.elements(file, atom.Pre)[1:], s.elements(contentsFile, atom.H1))
	for _, n := range shown {
		if textOf(n) != hostile {
			t.Errorf("%s holds %q", n.Data, textOf(n))
		}
	}
	if len(shown) != 5 || strings.Contains(attribute(s.elements(file, atom.Iframe)[0], "sandbox"), "scripts") {
		t.Errorf("%d elements hold the text, or the frame may run scripts", len(shown))
	}
}

func TestATableDownloadsWholeOrSaysThatItDoesNot(t *testing.T) {
	table := frame.New(frame.Texts("bank", []string{"=1+1", "B"}), frame.Floats("loss", []float64{-1.0 / 3, 2}))
	whole := shows("text/html", table.HTML(1))
	whole["data"].(object)["text/csv"] = "every,row\n"
	s := write(t, Options{Notebooks: []string{newProject(t).notebook("n", code("x", whole, shows("text/html", table.HTML(1))))}})
	for words, want := range map[string]string{
		"Download as CSV": "every,row\n", "Download as CSV, as far as it is shown": "bank,loss\n'=1+1,-0.33333\n",
	} {
		_, encoded, _ := strings.Cut(s.links("n.html")[words], ",")
		if got := string(must(base64.StdEncoding.DecodeString(encoded))); got != want {
			t.Errorf("%q gives %q", words, got)
		}
	}
}

func TestLinksStayInsideTheBook(t *testing.T) {
	p := newProject(t)
	p.file("docs/guide.md", "# Guide\n## Two words, and $k$\n[back](../n/one.ipynb#set-up) [data](../data/a%20b.csv) [go](x.go)")
	p.notebook("docs/starter")
	p.file("docs/x.go", "package x")
	p.file("data/a b.csv", "x\n")
	p.file(".hidden", "")
	p.file("../outside.txt", "")
	p.notebook("n/three")
	one := p.notebook("n/one", prose(`# One
## Set-up
[here](#Set-up) [two](two.ipynb) [guide](../docs/guide.md#two-words-and-k) [web](https://example.com/a.ipynb) [top](two.ipynb#No)
[starter](../docs/starter.ipynb) [three](three.ipynb) [gone](gone.md) [hidden](../.hidden) [outside](../../outside.txt) [play](book/playground.html)`))
	s := write(t, Options{Notebooks: []string{one, p.notebook("n/two"), one}})
	for file, want := range map[string]map[string]string{
		"one.html": {
			"here": "one.html#Set-up", "two": "two.html", "guide": "docs-guide.html#Two-words,-and-$k$", "top": "two.html",
			"web": "https://example.com/a.ipynb", "Next two": "two.html", "starter": "files/docs/starter.ipynb",
		},
		"two.html":        {"Previous One": "one.html"},
		"docs-guide.html": {"back": "one.html#Set-up", "data": "files/data/a%20b.csv", "go": "files/docs/x.go.txt"},
	} {
		if got := s.links(file); !maps.Equal(got, want) {
			t.Errorf("%s has the links %q, want %q", file, got, want)
		}
	}
	if len(s.notes) != 6 || s.text("files/data/a b.csv") != "x\n" || !strings.Contains(s.text("one.html"), "<span>gone</span>") {
		t.Errorf("the notes are %q", s.notes)
	}
}

func TestSolutionsAndSetUpAreFolded(t *testing.T) {
	solution, export := code("answer()", shows("text/plain", "42")), code("export()")
	solution["metadata"], export["metadata"] = object{"tags": []string{"solution"}}, object{"tags": []string{"export"}}
	flags := code("%goflags -race", object{"output_type": "stream", "name": "stdout", "text": "%goflags=[\"-race\"]\n"})
	s := write(t, Options{Notebooks: []string{newProject(t).notebook("n", flags, code("import (\n)"), code("%%\nrun()"), solution, export)}})
	var open []bool
	for _, details := range s.elements("n.html", atom.Details) {
		open = append(open, slices.ContainsFunc(details.Attr, func(a html.Attribute) bool { return a.Key == "open" }))
	}
	if answer := s.elements("n.html", atom.Pre)[4]; !slices.Equal(open, []bool{false, false, true, false, true}) || !within(answer, atom.Details) {
		t.Errorf("the folds are open: %v", open)
	}
}

func TestMistakesLeaveNoBook(t *testing.T) {
	p := newProject(t)
	good := p.notebook("good")
	for want, o := range map[string]Options{
		"missing.ipynb":          {Notebooks: []string{good, "missing.ipynb"}},
		"this is not a notebook": {Notebooks: []string{good, p.file("text.ipynb", "words")}},
		"cell 1 is not in":       {Notebooks: []string{p.notebook("odd", object{"source": "", "outputs": 3})}},
		"would become Good.html": {Notebooks: []string{good, p.notebook("other/Good")}},
		"become index.html":      {Notebooks: []string{p.notebook("index")}},
		"npm install vega@":      {Notebooks: []string{good}, Scripts: string(p)},
	} {
		o.Out = filepath.Join(t.TempDir(), "book")
		if _, err := Write(t.Context(), o); err == nil || !strings.Contains(err.Error(), want) || exists(o.Out) {
			t.Errorf("got %v, want %q and no folder", err, want)
		}
	}
}

func TestTheBookAndASavedExplorerLoadTheSameVega(t *testing.T) {
	saved := string(must(os.ReadFile("../../explore/page.html")))
	for _, l := range must((&book{}).placeLibraries()) {
		if tag := l.Address + `" integrity="` + l.Integrity; strings.HasPrefix(l.release, "vega") && !strings.Contains(saved, tag) {
			t.Errorf("a saved explorer lacks %s", tag)
		}
	}
}
