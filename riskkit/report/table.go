package report

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"html/template"
	"math"
	"unicode/utf8"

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

	name  string
	whole *frame.Frame
}

type cell struct {
	Text    string
	Numeric bool
	Bar     template.CSS // the width of a bar beside the number
	Room    template.CSS // the least width of the text, which also lines the bars up
}

// A column says how to print one value of each row.
type column[T any] struct {
	header  string
	text    func(T) string
	numeric bool
	size    func(T) float64 // for a bar
	bar     bool
}

func textColumn[T any](header string, text func(T) string) column[T] {
	return column[T]{header: header, text: func(r T) string { return cmp.Or(text(r), missing) }}
}

func figureColumn[T any](header string, text func(T) string) column[T] {
	return column[T]{header: header, text: text, numeric: true}
}

func estimateColumn[T any](header string, value func(T) estimate) column[T] {
	return column[T]{header: header, numeric: true, text: func(r T) string { return value(r).short() },
		size: func(r T) float64 { return value(r).mean }}
}

func textField(header, name string) column[row] {
	return textColumn(header, func(r row) string { return r.text(name) })
}

func numberField(header, name string) column[row] {
	return estimateColumn(header, func(r row) estimate { return exactly(r.number(name)) })
}

func (c column[T]) withBar() column[T] {
	c.bar = true
	return c
}

// newTable shows some of so many rows, and offers whole as a file.
func newTable[T any](s *study, name string, whole *frame.Frame, rows []T, all int, columns ...column[T]) table {
	const unbroken = 13 // a name of up to so many letters stays on one line
	var csv bytes.Buffer
	s.err = cmp.Or(s.err, whole.WriteCSV(&csv))
	t := table{name: name, whole: whole, File: name + ".csv", CSV: dataURL("text/csv;charset=utf-8", csv.Bytes()),
		Saved: words.Count(whole.Len(), "row")}
	if all > len(rows) {
		t.Left = words.Count(all-len(rows), "more row")
	}
	t.Rows = make([][]cell, len(rows))
	for _, c := range columns {
		t.Headers = append(t.Headers, cell{Text: names.Printable(c.header), Numeric: c.numeric && !c.bar})
		longest, widest := 0.0, 0
		for _, r := range rows {
			if c.bar && !math.IsNaN(c.size(r)) {
				longest, widest = max(longest, c.size(r)), max(widest, len(c.text(r)))
			}
		}
		for i, r := range rows {
			out := cell{Text: names.Printable(c.text(r)), Numeric: c.numeric}
			if !c.numeric { // so that a short name is not broken over two lines
				out.Room = template.CSS(fmt.Sprintf("min-width:%dch", min(utf8.RuneCountInString(out.Text), unbroken)))
			}
			if c.bar {
				out.Bar = template.CSS(fmt.Sprintf("width:%.1f%%", pick(c.size(r) > 0, 100*c.size(r)/longest, 0)))
				out.Room = template.CSS(fmt.Sprintf("min-width:%dch", widest))
			}
			t.Rows[i] = append(t.Rows[i], out)
		}
	}
	return t
}

func dataURL(kind string, content []byte) template.URL {
	return template.URL("data:" + kind + ";base64," + base64.StdEncoding.EncodeToString(content))
}
