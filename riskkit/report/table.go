package report

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"html/template"
	"math"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A table is the first rows of a frame, with a link that saves all of it.
type table struct {
	Caption string
	Headers []cell
	Rows    [][]cell
	Left    string // how many rows are not shown
	File    string
	CSV     template.URL
	Saved   string // how many rows the file has
}

type cell struct {
	Text    string
	Numeric bool
	Bar     template.CSS // the width of a bar beside the number
}

// A column says how to print one value of each row.
type column struct {
	header string
	text   func(row) string
	value  func(row) float64 // nil for text
	bar    bool
}

func textColumn(header, name string) column {
	return column{header: header, text: func(r row) string { return cmp.Or(r.text(name), missing) }}
}

func numberColumn(header, name string, format func(float64) string) column {
	value := func(r row) float64 { return r.number(name) }
	return column{header: header, text: func(r row) string { return format(value(r)) }, value: value}
}

func (c column) withBar() column {
	c.bar = true
	return c
}

// table shows at most some of the rows, and offers whole as a file.
func (s *study) table(file string, whole *frame.Frame, rows []row, most int, columns ...column) table {
	var csv bytes.Buffer
	s.err = cmp.Or(s.err, whole.WriteCSV(&csv))
	t := table{File: file + ".csv", CSV: dataURL("text/csv;charset=utf-8", csv.Bytes()), Saved: words.Count(whole.Len(), "row")}
	if len(rows) > most {
		t.Left, rows = words.Count(len(rows)-most, "more row"), rows[:most]
	}
	t.Rows = make([][]cell, len(rows))
	for _, c := range columns {
		t.Headers = append(t.Headers, cell{Text: c.header, Numeric: c.value != nil && !c.bar})
		longest := 0.0
		for _, r := range rows {
			if c.bar && !math.IsNaN(c.value(r)) {
				longest = max(longest, c.value(r))
			}
		}
		for i, r := range rows {
			out := cell{Text: names.Printable(c.text(r)), Numeric: c.value != nil}
			if c.bar {
				out.Bar = template.CSS(fmt.Sprintf("width:%.1f%%", pick(c.value(r) > 0, 100*c.value(r)/longest, 0)))
			}
			t.Rows[i] = append(t.Rows[i], out)
		}
	}
	return t
}

func dataURL(kind string, content []byte) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(content))
}
