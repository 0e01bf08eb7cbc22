package book

import (
	"cmp"
	"fmt"
	"html/template"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/cell/notebook"
)

// A page is made from a notebook or a Markdown file. Its exported fields are for the templates.
type page struct {
	File, Title string
	Cells       []cell
	Sections    []section

	given, source string            // its path as the user would know it, and in full
	anchors       map[string]string // the id of each heading, by its slug
	links         []*html.Node      // with the pictures; until resolveLinks, their addresses are as the author wrote them
	tables        int               // how many so far, which numbers their downloads
	unrun         int               // how many code cells have not been run
}

type section struct{ ID, Title string }

// A cell is prose, or code and its outputs.
type cell struct {
	Prose   *html.Node
	Code    template.HTML
	Open    bool   // whether the code is shown at first
	Fold    string // if it is not empty, the whole cell is folded away under these words
	Outputs []output
}

func newPage(path string) (*page, error) {
	source, err := realPath(path)
	name := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	return &page{File: name + ".html", given: path, source: source, anchors: map[string]string{}}, err
}

func realPath(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	return filepath.EvalSymlinks(path)
}

// Address is the page's file as a link spells it.
func (p *page) Address() string { return address(p.File) }

func address(file string) string { return (&url.URL{Path: file}).String() }

// Name is the title, or else the name of the file.
func (p *page) Name() string { return cmp.Or(p.Title, strings.TrimSuffix(p.File, ".html")) }

// Number is the digits that start the name of the file, by which other notebooks may refer to it.
func (p *page) Number() string {
	return strings.TrimSuffix(p.File, strings.TrimLeft(p.File, "0123456789"))
}

func readMarkdown(path string) (*page, error) {
	p, err := newPage(path)
	if err != nil {
		return nil, err
	}
	text, err := os.ReadFile(path)
	p.Cells = []cell{{Prose: p.prose(string(text), nil)}}
	return p, err
}

// setUp matches a cell that only finds the module or imports packages, which a reader has no need to see.
var setUp = pattern.Lazy(`\A(import \(|[!%][^%])`)

// flagsRepeated matches what GoNB prints in answer to %goflags, which is not a result and is left out of the book.
var flagsRepeated = pattern.Lazy(`\A%goflags=.*\n?\z`)

func readNotebook(path string) (*page, error) {
	cells, err := notebook.Read(path)
	if err != nil {
		return nil, err
	}
	p, err := newPage(path)
	for _, c := range cells {
		source := string(c.Source)
		switch {
		case strings.TrimSpace(source) == "":
		case slices.Contains(c.Metadata.Tags, "export") && len(c.Outputs) == 0: // it only writes files
		case c.Kind == "markdown":
			p.Cells = append(p.Cells, cell{Prose: p.prose(source, c.Attachments)})
		case c.Kind == "code":
			p.Cells = append(p.Cells, p.code(c))
		default:
			p.Cells = append(p.Cells, cell{Outputs: []output{{Text: source}}})
		}
	}
	return p, err
}

func (p *page) code(c notebook.Cell) cell {
	hidden := c.Metadata.Jupyter
	c.Outputs = slices.DeleteFunc(c.Outputs, func(o notebook.Output) bool { return flagsRepeated().MatchString(string(o.Text)) })
	onlySetsUp := len(c.Outputs) == 0 && setUp().MatchString(string(c.Source))
	out := cell{Code: highlight(string(c.Source)), Open: !hidden.SourceHidden && !onlySetsUp}
	if slices.Contains(c.Metadata.Tags, "solution") {
		out.Fold, out.Open = "The solution in code", true
	} else if hidden.OutputsHidden {
		out.Fold = "Code and output"
	}
	if c.Count == nil {
		p.unrun++
	}
	for _, o := range c.Outputs {
		out.Outputs = append(out.Outputs, p.output(o))
	}
	return out
}

// prose renders Markdown, and notes its headings.
func (p *page) prose(text string, attachments map[string]notebook.Bundle) *html.Node {
	root := p.adopt(markdown(text))
	for n := range root.Descendants() {
		switch n.DataAtom {
		case atom.H1, atom.H2, atom.H3, atom.H4, atom.H5, atom.H6:
			p.addHeading(n)
		case atom.Img:
			name, _ := url.PathUnescape(attribute(n, "src"))
			if picture := pictureIn(attachments[strings.TrimPrefix(name, "attachment:")]); picture != "" {
				setAttribute(n, "src", string(picture))
			}
		default:
			if id := attribute(n, "id"); id != "" {
				p.anchors[slug(id)] = id
			}
		}
	}
	return root
}

// adopt notes the links of a part of the page, and lets its tables scroll sideways on a narrow screen.
func (p *page) adopt(root *html.Node) *html.Node {
	for _, n := range slices.Collect(root.Descendants()) {
		switch n.DataAtom {
		case atom.A, atom.Img:
			p.links = append(p.links, n)
		case atom.Table:
			scroller := element(atom.Div, "class", "scroll")
			n.Parent.InsertBefore(scroller, n)
			n.Parent.RemoveChild(n)
			scroller.AppendChild(n)
		}
	}
	return root
}

// addHeading gives a heading the id that Jupyter would, with a number if an earlier one has the same.
func (p *page) addHeading(n *html.Node) {
	title := strings.TrimSpace(textOf(n))
	first := cmp.Or(attribute(n, "id"), strings.ReplaceAll(title, " ", "-"), "heading")
	id := first
	for i := 1; p.anchors[slug(id)] != ""; i++ {
		id = fmt.Sprint(first, "-", i)
	}
	setAttribute(n, "id", id)
	p.anchors[slug(id)] = id
	if title = strings.ReplaceAll(title, "$", ""); n.DataAtom == atom.H1 {
		p.Title = cmp.Or(p.Title, title)
	} else if n.DataAtom == atom.H2 {
		p.Sections = append(p.Sections, section{id, title})
	}
}

var punctuation = pattern.Lazy(`[^\p{L}\p{N}_-]`)

// slug is how git hosts name a heading. A link in their style and one in Jupyter's have the same slug.
func slug(id string) string { return punctuation().ReplaceAllString(strings.ToLower(id), "") }
