package cells

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

const (
	maxSheetColumns = 16_384
	workPerCell     = 30 // XML takes about so much longer to parse than delimited text
)

// A worksheet is parsed whole, because its merged cells are listed after its rows.
type worksheet struct {
	book   *workbook
	part   string
	table  *Table
	parsed bool
	rows   []Row
	count  int // of cells, empty ones included

	row  Row // the one that is being parsed
	cell sheetCell

	codes         map[string]string // how formats pad whole numbers, by stored value
	currencies    map[int][]string  // the first two that formats show, by column
	lastLine      int               // as the worksheet declares it
	formulas      int               // how many have a stored result
	zeros         []Place           // of those whose result is 0; Line is a position in rows here
	merges        []string          // ranges such as A2:A5
	hiddenRows    []int
	hiddenColumns [][2]int // from 1, inclusive
}

// A sheetCell is the cell that is being parsed.
type sheetCell struct {
	column  int
	kind    string // "s" for shared text, "str" or "inlineStr" for its own, "b", "e", "d", or else a number
	style   string // a position in the workbook's styles
	value   []byte
	formula bool
	stored  bool // it has a value, even if that is empty
}

// next gives the next row. The first call parses the worksheet.
func (w *worksheet) next(r *Row) error {
	if !w.parsed {
		w.parsed, w.codes, w.currencies = true, map[string]string{}, map[int][]string{}
		err := w.book.walk(w.part, w.start, w.end)
		if err == nil {
			w.showCodes()
			w.judgeZeros()
			err = w.fillMerged()
		}
		if errors.Is(err, errTooManyCells) {
			return errTooManyCells
		} else if err != nil {
			return fmt.Errorf("line %d: %w", max(1, w.row.Line), damaged(err))
		}
		w.table.Work += workPerCell * w.count
		w.noteHidden()
		w.noteDoubts()
	}
	if len(w.rows) == 0 {
		return io.EOF
	}
	*r, w.rows = w.rows[0], w.rows[1:]
	return nil
}

func (w *worksheet) start(e element) error {
	switch {
	case e.is("row", "c"):
		column := w.cell.column + 1
		if ref := e.attr("r"); ref != "" {
			column = cellPlace(ref).Column
		}
		if column < 0 || column >= maxSheetColumns {
			return fmt.Errorf("there is no cell %s", words.Quote(e.attr("r")))
		}
		w.cell = sheetCell{column: column, kind: e.attr("t"), style: e.attr("s"), value: w.cell.value[:0]}
	case e.is("sheetData", "row"):
		line, err := strconv.Atoi(cmp.Or(e.attr("r"), strconv.Itoa(w.row.Line+1)))
		if err != nil || line <= w.row.Line || line > MaxCells {
			return fmt.Errorf("row %s is out of order", words.Quote(e.attr("r")))
		}
		w.row, w.cell.column = Row{Line: line, Cells: make([]string, 0, len(w.row.Cells))}, -1
		if e.flag("hidden") {
			w.hiddenRows = append(w.hiddenRows, line)
		}
	case e.is("worksheet", "dimension"):
		_, corner, _ := strings.Cut(e.attr("ref"), ":")
		w.lastLine = cellPlace(corner).Line
	case e.is("mergeCell"):
		w.merges = append(w.merges, e.attr("ref"))
	case e.is("cols", "col") && e.flag("hidden") && len(w.hiddenColumns) < maxSheetColumns:
		first, _ := strconv.Atoi(e.attr("min"))
		last, _ := strconv.Atoi(e.attr("max"))
		w.hiddenColumns = append(w.hiddenColumns, [2]int{first, last})
	}
	return nil
}

func (w *worksheet) end(e element, text []byte) error {
	switch {
	case e.is("c", "v"), e.inText():
		w.cell.value, w.cell.stored = append(w.cell.value, text...), true
	case e.is("c", "f"):
		w.cell.formula = true
	case e.is("row", "c"):
		return w.endCell()
	case e.is("sheetData", "row") && len(w.row.Cells) > 0:
		w.row.Cells = slices.Clip(w.row.Cells)
		w.rows = append(w.rows, w.row)
	}
	return nil
}

func (w *worksheet) endCell() error {
	text, kind, err := w.value()
	if text = trim(text); text == "" || err != nil {
		return err
	}
	column := w.cell.column
	if more := column + 1 - len(w.row.Cells); more > 0 {
		if w.count += more; w.count > MaxCells {
			return errTooManyCells
		}
		if err := w.book.growth.Add(CellBytes * more); err != nil {
			return err
		}
		w.row.Cells = append(w.row.Cells, make([]string, more)...)
	}
	w.row.Cells[column], w.row.Kinds = text, put(w.row.Kinds, column, kind)
	if w.cell.formula && kind != Unsaved {
		w.formulas++
		// In shared text, 0 is the number of a text, and in a truth value it is FALSE.
		if strings.TrimSpace(string(w.cell.value)) == "0" && w.cell.kind != "s" && w.cell.kind != "b" {
			w.zeros = append(w.zeros, Place{len(w.rows), column})
		}
	}
	return nil
}

// unsaved is the text of a formula without its result.
const unsaved = "=…"

// value returns the text and the kind of the current cell. A number is as it is stored, not as it is rounded for display.
func (w *worksheet) value() (string, Kind, error) {
	c := w.cell
	stored := string(c.value)
	switch {
	case stored == "" && c.formula && (c.kind != "str" || !c.stored):
		return unsaved, Unsaved, nil
	case stored == "":
		return "", Untyped, nil
	case c.kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(stored))
		if err != nil || i < 0 || i >= len(w.book.strings) {
			return "", Untyped, fmt.Errorf("text number %s is missing", words.Quote(stored))
		}
		return w.book.strings[i], Text, nil
	case c.kind == "b" && (stored == "0" || stored == "false"):
		return "FALSE", Boolean, nil
	case c.kind == "b":
		return "TRUE", Boolean, nil
	case c.kind == "e":
		return stored, Error, nil
	case c.kind == "d":
		return strings.TrimSuffix(strings.TrimSuffix(stored, "Z"), "T00:00:00"), Date, nil
	case c.kind == "str", c.kind == "inlineStr":
		return unescape(stored), Text, nil
	}
	var format numberFormat
	stored = NumberText(strings.TrimSpace(stored))
	if i, _ := strconv.Atoi(c.style); i >= 0 && i < len(w.book.styles) {
		format = w.book.styles[i]
	}
	if format.kind == Date {
		return isoDate(stored, w.book.from1904), Date, nil
	}
	if code := format.code(stored); code != "" && w.codes[stored] == "" {
		w.codes[stored] = code
	}
	if seen := w.currencies[c.column]; format.currency != "" && len(seen) < 2 && !slices.Contains(seen, format.currency) {
		w.currencies[c.column] = append(seen, format.currency)
	}
	return stored, cmp.Or(format.kind, Number), nil
}

// cellPlace reads a reference such as AB12. A malformed one gives a place that is off the sheet.
func cellPlace(ref string) Place {
	const mostLetters = 4       // one more than a column has, and too few to overflow
	const lowerCase = 'a' - 'A' // the bit that makes a letter small
	column, i := 0, 0
	for ; i < len(ref) && i < mostLetters && ref[i]|lowerCase >= 'a' && ref[i]|lowerCase <= 'z'; i++ {
		column = 26*column + int(ref[i]|lowerCase-'a') + 1
	}
	line, _ := strconv.Atoi(ref[i:])
	return Place{line, column - 1}
}
