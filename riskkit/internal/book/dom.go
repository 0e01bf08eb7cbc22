package book

import (
	"html/template"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// newPolicy allows text, tables, links and pictures, and nothing that runs or that could pose as the book's own parts.
func newPolicy() *bluemonday.Policy {
	inert := regexp.MustCompile(`^(image/(png|jpeg|gif|webp)|text/csv)[;,]`)
	p := bluemonday.UGCPolicy()
	p.RequireNoFollowOnLinks(false)
	p.AllowURLSchemes("attachment")
	p.AllowURLSchemeWithCustomPolicy("data", func(u *url.URL) bool { return inert.MatchString(u.Opaque) })
	p.AllowAttrs("download").OnElements("a")
	p.AllowAttrs("class").Matching(regexp.MustCompile(`^language-\w+$`)).OnElements("code")
	p.AllowStyles("text-align").OnElements("th", "td")
	return p
}

var plainPolicy = sync.OnceValue(newPolicy)

// styledPolicy also keeps styles. What it returns must go in a sandboxed frame, where they cannot reach the page.
var styledPolicy = sync.OnceValue(func() *bluemonday.Policy {
	p := newPolicy().AllowUnsafe(true).AllowElements("style")
	p.AllowAttrs("class").Globally()
	p.AllowStyles("width", "min-width").Globally()
	return p
})

// sanitised parses HTML from a notebook into a tree of its own, so that a stray end tag cannot close the page's.
func sanitised(markup string) *html.Node {
	root := element(atom.Div)
	nodes, err := html.ParseFragment(strings.NewReader(plainPolicy().Sanitize(markup)), root)
	if err != nil { // it is nested too deeply
		nodes = []*html.Node{textNode(markup)}
	}
	for _, n := range nodes {
		root.AppendChild(n)
	}
	return root
}

// element takes the names and values of its attributes in turn.
func element(tag atom.Atom, attributes ...string) *html.Node {
	n := &html.Node{Type: html.ElementNode, DataAtom: tag, Data: tag.String()}
	for pair := range slices.Chunk(attributes, 2) {
		setAttribute(n, pair[0], pair[1])
	}
	return n
}

func textNode(text string) *html.Node { return &html.Node{Type: html.TextNode, Data: text} }

func attribute(n *html.Node, name string) string {
	if i := slices.IndexFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name }); i >= 0 {
		return n.Attr[i].Val
	}
	return ""
}

// setAttribute removes the attribute if the value is empty.
func setAttribute(n *html.Node, name, value string) {
	if n.Attr = slices.DeleteFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name }); value != "" {
		n.Attr = append(n.Attr, html.Attribute{Key: name, Val: value})
	}
}

func textOf(root *html.Node) string {
	var text strings.Builder
	for n := range root.Descendants() {
		if n.Type == html.TextNode {
			text.WriteString(n.Data)
		}
	}
	return text.String()
}

// within reports whether a node lies inside an element of some kind.
func within(n *html.Node, tag atom.Atom) bool {
	return slices.ContainsFunc(slices.Collect(n.Ancestors()), func(a *html.Node) bool { return a.DataAtom == tag })
}

// inner writes what a node contains.
func inner(root *html.Node) (template.HTML, error) {
	var markup strings.Builder
	for n := range root.ChildNodes() {
		if err := html.Render(&markup, n); err != nil {
			return "", err
		}
	}
	return template.HTML(markup.String()), nil
}
