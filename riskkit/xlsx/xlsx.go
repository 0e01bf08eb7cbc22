// Package xlsx writes tables as Excel workbooks, in which numbers are numbers and names are text, so that
// 007 stays 007 and no name is taken for a formula. Reading them needs no import: a riskkit.Source may be one.
// It is a package of its own so that other programs, and notebook cells above all, need not link it.
package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/memory"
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

// Write writes a workbook with a worksheet for each table. A missing value is an empty cell, and an
// infinite one is the text +Inf or -Inf. A table that a worksheet cannot hold is an error.
func Write(w io.Writer, sheets ...Sheet) error {
	if len(sheets) == 0 {
		return errors.New("a workbook needs at least one worksheet")
	}
	book := excelize.NewFile()
	defer func() { _ = book.Close() }() // it only removes temporary files
	for i, sheet := range sheets {
		var err error
		switch {
		case slices.ContainsFunc(sheets[:i], func(other Sheet) bool { return strings.EqualFold(other.Name, sheet.Name) }):
			err = errors.New("another has the same name")
		case i == 0:
			err = book.SetSheetName(book.GetSheetName(0), sheet.Name)
		default:
			_, err = book.NewSheet(sheet.Name)
		}
		if err == nil {
			err = fill(book, sheet.Name, frame.From(sheet.Table))
		}
		if err != nil {
			return fmt.Errorf("worksheet %s: %w", words.Quote(sheet.Name), err)
		}
	}
	return book.Write(w)
}

// fill writes cell by cell, since the library's faster stream rounds numbers to 15 digits.
func fill(book *excelize.File, sheet string, f *frame.Frame) error {
	const (
		narrowest, widest = 14, 60 // characters
		bytesPerCell      = 700
	)
	if f.Len() >= excelize.TotalRows {
		return fmt.Errorf("the table has %s, but a worksheet holds %s; write CSV or Parquet", words.Count(f.Len(), "row"), words.Number(excelize.TotalRows-1))
	}
	need := memory.Need{What: "writing a worksheet of " + words.Count(f.Len(), "row"), Shared: bytesPerCell * float64(f.Len()*len(f.Names()))}
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	if err = cmp.Or(f.Err(), err, need.Check()); err != nil {
		return err
	}
	widths, line := slices.Repeat([]int{narrowest}, len(f.Names())), 0
	setRow := func(values []any) error {
		line++
		for j, value := range values {
			if text, ok := value.(string); ok {
				widths[j] = max(widths[j], len(text)+2)
			}
			if err := setCell(book, sheet, j+1, line, value); err != nil {
				return fmt.Errorf("row %d, column %d: %w", line, j+1, err)
			}
		}
		return nil
	}
	var header []any
	for _, name := range f.Names() {
		header = append(header, name)
	}
	err = cmp.Or(setRow(header), book.SetRowStyle(sheet, 1, 1, bold), rows.Each(f, setRow),
		book.SetPanes(sheet, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	for j, width := range widths {
		column, _ := excelize.ColumnNumberToName(j + 1)
		err = cmp.Or(err, book.SetColWidth(sheet, column, column, float64(min(width, widest))))
	}
	return err
}

var unwritable = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f]|_x[0-9A-Fa-f]{4}_`)

func setCell(book *excelize.File, sheet string, column, line int, value any) error {
	cell, err := excelize.CoordinatesToCellName(column, line)
	if err != nil || value == nil {
		return err
	}
	switch value := value.(type) {
	case float64:
		_, decimals, _ := strings.Cut(strconv.FormatFloat(value, 'f', -1, 64), ".")
		return book.SetCellFloat(sheet, cell, value, len(decimals), 64)
	case string: // the library would change these without a word
		if len(utf16.Encode([]rune(value))) > excelize.TotalCellChars {
			return fmt.Errorf("a cell holds at most %s characters", words.Number(excelize.TotalCellChars))
		}
		if unwritable.MatchString(value) {
			return fmt.Errorf("%s has a control character, or the code for one, which cannot be written", words.Quote(value))
		}
	}
	return book.SetCellValue(sheet, cell, value)
}
