package frame

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/csvtext"
	"example.com/systemicrisk/riskkit/internal/base/progress"
)

const byteOrderMark = "\ufeff"

// WriteCSV writes the frame as UTF-8 with a header, commas and LF line ends.
// Floats have every digit, and a missing value is an empty cell. Text that
// could be taken for another kind is quoted, and text that a spreadsheet would
// run as a formula gets a leading apostrophe. [ReadCSV] undoes both.
func (f *Frame) WriteCSV(w io.Writer) error {
	if err := f.Err(); err != nil {
		return err
	}
	task := progress.Begin("writing the table")
	defer task.End()
	out := bufio.NewWriter(w)
	cells := make([]string, len(f.columns))
	for row := -1; row < f.Len(); row++ {
		task.Report(row+1, f.Len())
		for j, c := range f.columns {
			switch {
			case row < 0:
				cells[j] = textCell(c.name)
			case c.kind == Text && !c.isMissing(row):
				cells[j] = textCell(c.texts[row])
			default:
				cells[j] = c.text(row)
			}
		}
		if _, err := out.WriteString(strings.Join(cells, ",") + "\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}

func textCell(s string) string {
	s = csvtext.Guard(s)
	if s == "" || strings.ContainsAny(s, ",;|\"\t\r\n"+byteOrderMark) || s != strings.TrimSpace(s) || looksTyped(s) {
		return `"` + strings.ReplaceAll(s, `"`, `""`) + `"`
	}
	return s
}

// looksTyped reports whether this or another reader might not take s for text.
func looksTyped(s string) bool {
	if s == "true" || s == "false" || s == "NA" {
		return true
	}
	if !strings.ContainsAny(s[:1], "0123456789.IiNn") { // a sign is guarded already
		return false
	}
	_, err := strconv.ParseFloat(s, 64)
	return err == nil
}

// SaveCSV writes the frame to a file as [Frame.WriteCSV] does, creating missing
// folders. If it fails or is interrupted, the old file stays as it was.
func (f *Frame) SaveCSV(path string) error {
	if err := f.Err(); err != nil {
		return err
	}
	if ext := strings.ToLower(filepath.Ext(path)); ext == ".xlsx" || ext == ".xls" {
		return fmt.Errorf("cannot write %s: tables are saved as CSV, so name the file .csv", path)
	}
	return atomicfile.Write(path, f.WriteCSV)
}
