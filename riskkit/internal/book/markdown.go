package book

import (
	"slices"
	"strconv"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	rendering "github.com/yuin/goldmark/renderer/html"
	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

// markdown renders text as Jupyter does: the formulas are taken out first, so that Markdown finds no emphasis, table
// or list in them, and put back afterwards. Bare addresses do not become links, since one may be the name of a bank.
func markdown(text string) *html.Node {
	var f formulas
	var markup strings.Builder
	converter := goldmark.New(goldmark.WithExtensions(extension.Table, extension.Strikethrough),
		goldmark.WithRendererOptions(rendering.WithUnsafe())) // what HTML it lets through is sanitised below
	_ = converter.Convert([]byte(f.takeOut(text)), &markup) // it fails only if it cannot write
	root := sanitised(markup.String())
	for _, n := range slices.Collect(root.Descendants()) {
		f.putBack(n)
	}
	for _, n := range slices.Collect(root.Descendants()) {
		if n.DataAtom == atom.Code && attribute(n, "class") == "language-go" {
			coloured := &html.Node{Type: html.RawNode, Data: string(highlight(textOf(n)))}
			for n.FirstChild != nil {
				n.RemoveChild(n.FirstChild)
			}
			n.AppendChild(coloured)
		}
	}
	return root
}

// formulas are the TeX of a text, each with its delimiters.
type formulas []string

// While Markdown is rendered, a formula's number stands in its place, between two characters for private use.
const opening, closing = "\uf8f0", "\uf8f1"

var (
	placeholder = pattern.Lazy(opening + `(\d+)` + closing)
	// formulaOrCode also matches what must be passed over, because a dollar sign in it starts no formula.
	formulaOrCode = pattern.Lazy("(?ms)" + strings.Join([]string{
		"^[ >]*```.*?^[ >]*```", "^[ >]*~~~.*?^[ >]*~~~", "``[^\n]*?``", "`[^`\n]*`", // code
		`(\$\$.+?\$\$|\\begin\{(?:align|equation|gather)\*?\}.+?\\end\{(?:align|equation|gather)\*?\})`, // displayed
		`\\[^\n]`,                               // an escaped character
		`(\$(?:\\.|[^\\$\n]|\n[^\\$\n])+\$\d?)`, // within a paragraph
	}, "|"))
	quoteMarks = pattern.Lazy(`\n *>`)
)

// takeOut returns the text with a numbered placeholder for each formula, and keeps the formulas.
func (f *formulas) takeOut(text string) string {
	var out strings.Builder
	for text = strings.ReplaceAll(text, opening, "\ufffd"); ; {
		at := formulaOrCode().FindStringSubmatchIndex(text)
		if at == nil {
			return out.String() + text
		}
		out.WriteString(text[:at[0]])
		found, isFormula := text[at[0]:at[1]], at[2] >= 0 || at[4] >= 0
		if at[4] >= 0 && !strings.HasSuffix(found, "$") {
			// A digit follows the closing dollar sign. If one follows the opening sign too, as in "from $5 to $10",
			// these are prices.
			if found = found[:len(found)-1]; startsWithDigit(found[1:]) {
				found, isFormula = "$", false
			}
		}
		if text = text[at[0]+len(found):]; !isFormula {
			out.WriteString(found)
			continue
		}
		// Within a quotation, the > that starts each further line is no part of the formula.
		if line := out.String(); strings.HasPrefix(strings.TrimSpace(line[strings.LastIndex(line, "\n")+1:]), ">") {
			found = quoteMarks().ReplaceAllString(found, "\n")
		}
		out.WriteString(opening + strconv.Itoa(len(*f)) + closing)
		*f = append(*f, found)
	}
}

func startsWithDigit(s string) bool { return s != "" && '0' <= s[0] && s[0] <= '9' }

// source spells out the formulas in a text as they were written.
func (f formulas) source(text string) string {
	return placeholder().ReplaceAllStringFunc(text, func(found string) string {
		if i, err := strconv.Atoi(strings.Trim(found, opening+closing)); err == nil && i < len(f) {
			return f[i]
		}
		return found
	})
}

// putBack makes each formula in a node an element of the class math, whose text is the TeX until KaTeX replaces it.
func (f formulas) putBack(n *html.Node) {
	for i := range n.Attr {
		if key := n.Attr[i].Key; key == "alt" || key == "title" {
			n.Attr[i].Val = f.source(n.Attr[i].Val)
		}
	}
	if n.Type != html.TextNode {
		return
	}
	if within(n, atom.Code) {
		n.Data = f.source(n.Data)
	}
	for at := placeholder().FindStringIndex(n.Data); at != nil; at = placeholder().FindStringIndex(n.Data) {
		tex, class := f.source(n.Data[at[0]:at[1]]), "math"
		if strings.HasPrefix(tex, "$$") || !strings.HasPrefix(tex, "$") {
			class = "math display"
		}
		span := element(atom.Span, "class", class)
		span.AppendChild(textNode(tex))
		n.Parent.InsertBefore(textNode(n.Data[:at[0]]), n)
		n.Parent.InsertBefore(span, n)
		n.Data = n.Data[at[1]:]
	}
}
