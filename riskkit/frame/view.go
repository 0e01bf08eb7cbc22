package frame

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// viewRows is how many rows [Frame.String] shows.
const viewRows = 25

// String is [Frame.Text] for the first 25 rows.
func (f *Frame) String() string { return f.Text(viewRows) }

// Text lays out at most maxRows rows in aligned columns, with floats rounded
// for reading. A count of the rows left out and the notes follow.
func (f *Frame) Text(maxRows int) string {
	if err := f.Err(); err != nil {
		return "error: " + err.Error()
	}
	cells := f.view(maxRows)
	widths := make([]int, len(f.columns))
	for _, row := range cells {
		for j, cell := range row {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	var lines []string
	for _, row := range cells {
		for j, c := range f.columns {
			if c.numeric() {
				row[j] = fmt.Sprintf("%*s", widths[j], row[j])
			} else {
				row[j] = fmt.Sprintf("%-*s", widths[j], row[j])
			}
		}
		lines = append(lines, strings.TrimRight(strings.Join(row, "  "), " "))
	}
	return strings.Join(append(lines, f.footer(len(cells)-1)...), "\n")
}

// HTML is [Frame.Text] as an HTML table. Values stay text: they are escaped,
// and marked so that MathJax leaves them alone.
func (f *Frame) HTML(maxRows int) string {
	if err := f.Err(); err != nil {
		return "<p>error: " + html.EscapeString(err.Error()) + "</p>"
	}
	cells := f.view(maxRows)
	var b strings.Builder
	b.WriteString("<div class=\"tex2jax_ignore mathjax_ignore\"><table>\n<thead>")
	for i, row := range cells {
		tag, end := "td", "</tr>\n"
		if i == 0 {
			tag, end = "th", "</tr></thead><tbody>\n"
		}
		b.WriteString("<tr>")
		for j, cell := range row {
			align := "left"
			if f.columns[j].numeric() {
				align = "right"
			}
			fmt.Fprintf(&b, `<%s style="text-align:%s">%s</%s>`, tag, align, html.EscapeString(cell), tag)
		}
		b.WriteString(end)
	}
	b.WriteString("</tbody></table>")
	for _, line := range f.footer(len(cells) - 1) {
		b.WriteString("\n<div><small>" + html.EscapeString(line) + "</small></div>")
	}
	return b.String() + "</div>"
}

func (f *Frame) footer(shown int) []string {
	var lines []string
	if shown < f.Len() {
		lines = append(lines, fmt.Sprintf("… %s more of %s", words.Number(f.Len()-shown), words.Count(f.Len(), "row")))
	}
	for _, note := range f.Notes() {
		lines = append(lines, "Note: "+note)
	}
	return lines
}

// view returns the header and the first rows as they are shown.
func (f *Frame) view(maxRows int) [][]string {
	cells := make([][]string, 1+max(0, min(maxRows, f.Len())))
	for _, c := range f.columns {
		cells[0] = append(cells[0], printable(c.name))
		for i := range len(cells) - 1 {
			cells[i+1] = append(cells[i+1], c.shown(i))
		}
	}
	return cells
}

func (c Column) shown(i int) string {
	switch {
	case c.isMissing(i):
		return "–"
	case c.kind != Float:
		return printable(c.text(i))
	}
	const digits, leastWhole = 5, 1e4 // a number with that many digits before the point is shown whole
	if size := math.Abs(c.floats[i]); size >= leastWhole && size < wholeDigits {
		return strconv.FormatFloat(c.floats[i], 'f', 0, 64)
	}
	return strconv.FormatFloat(c.floats[i], 'g', digits, 64)
}

func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, s)
}
