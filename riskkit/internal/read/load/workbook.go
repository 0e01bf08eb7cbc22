package load

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/xuri/excelize/v2"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// maxWorkbookBytes limits a workbook both as stored and as unpacked. A full
// sheet of loans, 1,048,576 rows, unpacks to about a sixth of it.
const maxWorkbookBytes = 1 << 30

// readWorkbook parses the worksheet that is named, or else the only one that parses.
func readWorkbook[T any](name string, r io.Reader, in Input, parse func(*table) (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indexes in a file
			err = fmt.Errorf("%s: the workbook is damaged: %v", name, cause)
		}
	}()
	book, err := openWorkbook(r)
	if err != nil {
		return result, fmt.Errorf("%s: %w", name, err)
	}
	defer func() { _ = book.Close() }()
	sheets := book.GetSheetList()
	if in.Worksheet != "" {
		if !slices.Contains(sheets, in.Worksheet) {
			return result, fmt.Errorf("%s: no worksheet %s among %s", name, words.Quote(in.Worksheet), words.List(sheets))
		}
		sheets = []string{in.Worksheet}
	}
	var fit []string
	var unfit, broken error // a sheet that is some other table, and one that is this table with a fault
	for _, sheet := range sheets {
		parsed, err := readSheet(book, name, sheet, in, len(sheets) > 1, parse)
		switch {
		case err == nil:
			result, fit = parsed, append(fit, sheet)
		case errors.Is(err, errEmpty):
		case errors.Is(err, errOtherTable):
			unfit = cmp.Or(unfit, err)
		default:
			broken = cmp.Or(broken, err)
		}
	}
	switch {
	case len(fit) > 1:
		return result, fmt.Errorf("%s: worksheets %s could each be the table; name one (--worksheet, or --banks-worksheet or --losses-worksheet)", name, words.List(fit))
	case broken != nil:
		return result, broken
	case len(fit) == 0:
		return result, cmp.Or(unfit, fmt.Errorf("%s: %w", name, errEmpty))
	}
	return result, nil
}

func openWorkbook(r io.Reader) (*excelize.File, error) {
	tooLarge := fmt.Errorf("the workbook is over the limit of %d GiB unpacked", maxWorkbookBytes>>30)
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbookBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxWorkbookBytes {
		return nil, tooLarge
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	// The zip reader fails on a part that outgrows its declared size.
	left, isWorkbook := uint64(maxWorkbookBytes), false
	for _, part := range archive.File {
		if part.UncompressedSize64 > left {
			return nil, tooLarge
		}
		left -= part.UncompressedSize64
		isWorkbook = isWorkbook || part.Name == "xl/workbook.xml"
	}
	if !isWorkbook {
		return nil, errors.New("this archive is not an .xlsx workbook; save the table as .xlsx or CSV")
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %w", err)
	}
	return book, nil
}

// mergedCells finds the value of a cell that is merged with those above it, as
// pandas writes a repeated lender. It loads the sheet only if it is asked.
func mergedCells(book *excelize.File, sheet string) func(place) string {
	type span struct {
		first, last int
		value       string
	}
	byColumn := sync.OnceValue(func() map[int][]span {
		spans := map[int][]span{}
		merges, _ := book.GetMergeCells(sheet) // without them, the cell is reported as empty
		for _, m := range merges {
			column, first, _ := excelize.CellNameToCoordinates(m.GetStartAxis())
			_, last, _ := excelize.CellNameToCoordinates(m.GetEndAxis())
			spans[column-1] = append(spans[column-1], span{first, last, trim(m.GetCellValue())})
		}
		for _, column := range spans {
			slices.SortFunc(column, func(a, b span) int { return a.first - b.first })
		}
		return spans
	})
	return func(at place) string {
		spans := byColumn()[at.column]
		if i, _ := slices.BinarySearchFunc(spans, at.line, func(s span, line int) int { return s.last - line }); i < len(spans) && spans[i].first <= at.line {
			return spans[i].value
		}
		return ""
	}
}

func readSheet[T any](book *excelize.File, name, sheet string, in Input, oneOfMany bool, parse func(*table) (T, error)) (result T, err error) {
	name = fmt.Sprintf("%s, worksheet %s", name, words.Quote(sheet))
	rows, err := book.Rows(sheet)
	if err != nil {
		return result, fmt.Errorf("%s: %w (%w)", name, errOtherTable, err)
	}
	defer func() { _ = rows.Close() }()
	line, cells := 0, 0
	t := newTable(name, in, typedNumbers, func() (row, error) {
		if !rows.Next() {
			return row{}, cmp.Or(rows.Error(), io.EOF)
		}
		line++
		values, err := rows.Columns(excelize.Options{RawCellValue: true}) // as stored, not as rounded for display
		if cells += 1 + len(values); cells > maxCells {
			err = errTooManyCells
		}
		if err != nil {
			return row{}, fmt.Errorf("line %d: %w", line, err)
		}
		return row{line: line, cells: values}, nil
	})
	t.merged = mergedCells(book, sheet)
	if oneOfMany {
		t.notef("read this worksheet and no other")
	}
	return parse(t)
}
