// Package xlsx writes tables as Excel workbooks, in which numbers are numbers and names are text, so that
// 007 stays 007 and no name is taken for a formula. Reading them needs no import: a riskkit.Source may be one.
package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/rows"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A Sheet is a table, and the name of its worksheet.
type Sheet struct {
	Name  string
	Table frame.Table
}

// Save writes a workbook to a file, whole or not at all.
func Save(path string, sheets ...Sheet) error {
	return atomicfile.Write(path, func(w io.Writer) error { return Write(w, sheets...) })
}

// Write writes a workbook with a worksheet for each table. A missing value is an empty cell, and an infinite
// one is the text +Inf or -Inf. A table that a worksheet cannot hold is an error, and then nothing is written.
func Write(w io.Writer, sheets ...Sheet) error {
	if len(sheets) == 0 {
		return errors.New("a workbook needs at least one worksheet")
	}
	var checked []worksheet
	for _, sheet := range sheets {
		s := worksheet{name: sheet.Name, table: frame.From(sheet.Table)}
		if err := cmp.Or(s.checkName(checked), s.measure()); err != nil {
			return fmt.Errorf("worksheet %s: %w", words.Quote(sheet.Name), err)
		}
		checked = append(checked, s)
	}
	return writeWorkbook(w, checked)
}

// Excel's limits. It counts the length of a text in UTF-16 units.
const (
	mostRows    = 1<<20 - 1 // under the header
	mostColumns = 1 << 14
	longestText = 1<<15 - 1
	longestName = 31
)

// A worksheet is a sheet that is being checked or written.
type worksheet struct {
	name   string
	table  *frame.Frame
	widths []int // of the columns, in characters
}

func (s *worksheet) checkName(earlier []worksheet) error {
	switch {
	case slices.ContainsFunc(earlier, func(other worksheet) bool { return strings.EqualFold(other.name, s.name) }):
		return errors.New("another has the same name")
	case s.name == "" || length(s.name) > longestName:
		return fmt.Errorf("its name must have from 1 to %d characters", longestName)
	case strings.ContainsAny(s.name, `:\/?*[]`) || strings.Trim(s.name, "'") != s.name:
		return errors.New(`its name cannot have any of : \ / ? * [ ], or an apostrophe at either end`)
	}
	return checkText(s.name)
}

// measure checks that the table fits in a worksheet, and makes each column wide enough for its texts.
func (s *worksheet) measure() error {
	const narrowest, widest, padding = 14, 60, 2
	columns := len(s.table.Names())
	switch {
	case s.table.Err() != nil:
		return s.table.Err()
	case s.table.Len() > mostRows:
		return tooMany(s.table.Len(), "row", mostRows)
	case columns > mostColumns:
		return tooMany(columns, "column", mostColumns)
	}
	s.widths = slices.Repeat([]int{narrowest}, max(1, columns)) // Excel refuses an empty list of widths
	return s.eachRow(func(row int, values []any) error {
		for j, value := range values {
			text, _ := value.(string)
			if err := checkText(text); err != nil {
				return fmt.Errorf("row %d, column %d: %w", row, j+1, err)
			}
			s.widths[j] = min(widest, max(s.widths[j], len(text)+padding))
		}
		return nil
	})
}

func tooMany(count int, what string, most int) error {
	return fmt.Errorf("the table has %s, but a worksheet holds %s; write CSV or Parquet", words.Count(count, what), words.Number(most))
}

// eachRow visits the header as row 1, and then the rows of the table.
func (s *worksheet) eachRow(visit func(row int, values []any) error) error {
	var header []any
	for _, name := range s.table.Names() {
		header = append(header, name)
	}
	row := 1
	if err := visit(row, header); err != nil {
		return err
	}
	return rows.Each(s.table, func(values []any) error {
		row++
		return visit(row, values)
	})
}

// unwritable matches the characters that XML cannot hold, and text such as _x0007_, which Excel would take for one.
var unwritable = pattern.Lazy(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]|_x[0-9A-Fa-f]{4}_`)

func checkText(text string) error {
	switch {
	case text == "":
	case len(text) > longestText && length(text) > longestText:
		return fmt.Errorf("a cell holds at most %s characters", words.Number(longestText))
	case !utf8.ValidString(text):
		return fmt.Errorf("%s is not valid UTF-8", words.Quote(text))
	case unwritable().MatchString(text):
		return fmt.Errorf("%s has a control character, or the code for one, which cannot be written", words.Quote(text))
	}
	return nil
}

func length(text string) int { return len(utf16.Encode([]rune(text))) }
