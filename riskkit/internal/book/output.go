package book

import (
	"cmp"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/cell/display"
	"example.com/systemicrisk/riskkit/internal/cell/notebook"
)

// An output is shown in the first of these forms that it has. Text also describes the others.
type output struct {
	Explorer json.RawMessage // a Vega-Lite specification, for which Picture stands in until it is drawn
	Picture  template.URL
	Document string // HTML with styles of its own, such as a report
	Markup   *html.Node
	Text     string
	Warning  bool
}

var terminalColours = pattern.Lazy("\x1b\\[[0-9;]*[A-Za-z]")

func (p *page) output(o notebook.Output) output {
	if o.Data == nil {
		text := cmp.Or(string(o.Text), strings.Join(o.Traceback, "\n"), o.Message)
		return output{Text: terminalColours().ReplaceAllString(text, ""), Warning: o.Name != "stdout"}
	}
	form := func(mime display.MIME) string { return o.Data.Text(string(mime)) }
	out := output{Text: form(display.Text), Explorer: o.Data[string(display.VegaLite)], Picture: pictureIn(o.Data)}
	switch markup, text := form(display.HTML), cmp.Or(form(display.Markdown), form("text/latex")); {
	case out.Explorer != nil || out.Picture != "":
	case strings.Contains(markup, "<style"):
		out.Document = `<!doctype html><body style="margin:0">` + styledPolicy().Sanitize(markup)
	case markup != "":
		out.Markup = p.withDownloads(p.adopt(sanitised(markup)), form(display.CSV))
	case text != "":
		out.Markup = p.withDownloads(p.adopt(markdown(text)), "")
	}
	return out
}

// pictureIn returns a bundle's picture, if it has one. In an img element, even SVG can run no script.
func pictureIn(b notebook.Bundle) template.URL {
	for _, mime := range []string{"image/png", "image/jpeg", "image/gif"} {
		if content, err := base64.StdEncoding.DecodeString(b.Text(mime)); err == nil && len(content) > 0 {
			return dataURL(mime, content)
		}
	}
	if svg := b.Text("image/svg+xml"); svg != "" {
		return dataURL("image/svg+xml", []byte(svg))
	}
	return ""
}

func dataURL(mime string, content []byte) template.URL {
	return template.URL("data:" + mime + ";base64," + base64.StdEncoding.EncodeToString(content))
}

// withDownloads puts a link under each table. It gives the whole dataframe if the output holds that as CSV, and
// otherwise the rows and digits that are shown.
func (p *page) withDownloads(root *html.Node, whole string) *html.Node {
	tables := slices.DeleteFunc(slices.Collect(root.Descendants()), func(n *html.Node) bool { return n.DataAtom != atom.Table })
	for _, table := range tables {
		content, words := whole, "Download as CSV"
		if whole == "" || len(tables) > 1 {
			content, words = shownRows(table), "Download as CSV, as far as it is shown"
		}
		p.tables++
		link := element(atom.A, "class", "download", "href", string(dataURL("text/csv;charset=utf-8", []byte(content))),
			"download", fmt.Sprintf("%s-table-%d.csv", strings.TrimSuffix(p.File, ".html"), p.tables))
		link.AppendChild(textNode(words))
		table.Parent.Parent.InsertBefore(link, table.Parent.NextSibling) // its parent is what lets it scroll
	}
	return root
}

func shownRows(table *html.Node) string {
	const missing = "–" // as a frame shows it
	var records [][]string
	for row := range table.Descendants() {
		if row.DataAtom != atom.Tr {
			continue
		}
		var record []string
		for c := range row.ChildNodes() {
			if c.Type != html.ElementNode {
				continue
			}
			text := textOf(c)
			if _, err := strconv.ParseFloat(text, 64); text == missing {
				text = ""
			} else if err != nil {
				text = csvtext.Guard(text)
			}
			record = append(record, text)
		}
		records = append(records, record)
	}
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(records) // it fails only if it cannot write
	return text.String()
}
