// Package rows goes through a dataframe row by row, for the packages that write other formats than CSV,
// and writes a table that is too long to hold.
package rows

import (
	"bytes"
	"io"
	"iter"
	"strconv"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// Each shows visit every row as strings, ints, floats and bools, with nil for a missing value, until it fails.
// The slice is reused.
func Each(f *frame.Frame, visit func(values []any) error) (err error) {
	task, done := progress.Begin("writing the table"), 0
	defer task.End()
	names := f.Names()
	kinds, values := make([]frame.Kind, len(names)), make([]any, len(names))
	for j, name := range names {
		kinds[j], _ = f.Kind(name)
	}
	f.Filter(func(r frame.Row) bool {
		for j, name := range names {
			switch {
			case r.Missing(name):
				values[j] = nil
			case kinds[j] == frame.Int:
				values[j], _ = strconv.Atoi(r.Text(name))
			case kinds[j] == frame.Float:
				values[j] = r.Float(name)
			case kinds[j] == frame.Bool:
				values[j] = r.Bool(name)
			default:
				values[j] = r.Text(name)
			}
		}
		if err == nil {
			err = visit(values)
		}
		done++
		task.Report(done, f.Len())
		return false
	})
	return err
}

// PartSize is the number of rows in each part of a table that is too long to hold.
const PartSize = 1 << 14

// Parts divides the rows of a table into ranges of PartSize, each from its first row up to the next part's.
// A table without rows has one empty part, for its header. The task names the work in the line of progress.
func Parts(task string, rows int) iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		task := progress.Begin(task)
		defer task.End()
		for from := 0; from < max(1, rows) && yield(from, min(from+PartSize, rows)); from += PartSize {
			task.Report(from+PartSize, rows)
		}
	}
}

// WriteParts writes frames that have the same columns as one CSV table.
func WriteParts(w io.Writer, parts iter.Seq[*frame.Frame]) error {
	var text bytes.Buffer
	for part := range parts {
		first := text.Len() == 0
		text.Reset()
		if err := part.WriteCSV(&text); err != nil {
			return err
		}
		lines := text.Bytes()
		if !first {
			_, lines, _ = bytes.Cut(lines, []byte("\n"))
		}
		if _, err := w.Write(lines); err != nil {
			return err
		}
	}
	return nil
}
