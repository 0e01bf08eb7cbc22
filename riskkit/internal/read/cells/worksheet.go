package cells

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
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

	row  Row
	cell sheetCell

	codes         map[string]string // how formats pad whole numbers, by stored value
	currencies    map[int][]string  // that formats show, by column
	lastLine      int               // as the worksheet declares it
	formulas      int
	zeros         []Place // of the formulas whose stored result is 0, with the row's position in place of its line
	merges        []string
	hiddenRows    []int
	hiddenColumns [][2]int // from 1, inclusive
}

// A sheetCell is the cell that is being parsed.
type sheetCell struct {
	column          int
	kind, style     string
	value           []byte
	formula, stored bool
}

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
		if w.formulas++; strings.TrimSpace(string(w.cell.value)) == "0" && w.cell.kind != "s" && w.cell.kind != "b" {
			w.zeros = append(w.zeros, Place{len(w.rows), column})
		}
	}
	return nil
}

// unsaved is the text of a formula without its result.
const unsaved = "=…"

// judgeZeros looks at the formulas that are stored with the result 0, which is what XlsxWriter, and so pandas,
// writes for any formula. If all are so, in a workbook that asks to be recalculated, none was worked out.
func (w *worksheet) judgeZeros() {
	switch all := len(w.zeros) == w.formulas; {
	case w.zeros == nil || w.zeros[len(w.zeros)-1].Line >= len(w.rows):
	case all && w.book.stale:
		for _, at := range w.zeros {
			w.rows[at.Line].Cells[at.Column], w.rows[at.Line].Kinds[at.Column] = unsaved, Unsaved
		}
	case w.book.stale || all && w.formulas > 1:
		w.table.NoteAt(w.rows[w.zeros[0].Line].Line, note.Damaged, "read %s as the 0 stored for it, which may only stand in for a result; %s",
			words.Count(len(w.zeros), "formula"), Recalculate)
	}
}

// Recalculate is the way to give formulas their results.
const Recalculate = "recalculate the workbook in a spreadsheet, and save it again"

// value gives a number as it is stored, and not as it is rounded for display.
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
	if format.currency != "" && len(w.currencies[c.column]) < 2 && !slices.Contains(w.currencies[c.column], format.currency) {
		w.currencies[c.column] = append(w.currencies[c.column], format.currency)
	}
	return stored, cmp.Or(format.kind, Number), nil
}

// showCodes gives a number that is padded anywhere the same name everywhere,
// so that one bank does not become both 007 and 7.
func (w *worksheet) showCodes() {
	for i := 0; i < len(w.rows) && len(w.codes) > 0; i++ {
		for column, cell := range w.rows[i].Cells {
			if code := w.codes[cell]; code != "" {
				w.rows[i].Shown = put(w.rows[i].Shown, column, code)
			}
		}
	}
}

// fillMerged names each cell that is merged with those above it, as pandas
// writes a repeated lender. Its value stays empty, so that no amount counts twice.
func (w *worksheet) fillMerged() error {
	for _, ref := range w.merges {
		from, to, _ := strings.Cut(ref, ":")
		first, last := cellPlace(from), cellPlace(to)
		top, found := slices.BinarySearchFunc(w.rows, first.Line, func(r Row, line int) int { return r.Line - line })
		if !found || w.rows[top].Cell(first.Column) == "" {
			continue
		}
		kind, name := w.rows[top].Kind(first.Column), w.table.Label(&w.rows[top], first.Column)
		for i := top + 1; i < len(w.rows) && w.rows[i].Line <= last.Line; i++ {
			if w.count += 1 + max(0, first.Column-len(w.rows[i].Shown)); w.count > MaxCells {
				return errTooManyCells
			}
			if r := &w.rows[i]; r.Cell(first.Column) == "" {
				r.Kinds, r.Shown = put(r.Kinds, first.Column, kind), put(r.Shown, first.Column, name)
			}
		}
	}
	return nil
}

func (w *worksheet) noteHidden() {
	var lines []int
	width := 0
	for _, r := range w.rows {
		if _, hidden := slices.BinarySearch(w.hiddenRows, r.Line); hidden {
			lines = append(lines, r.Line)
		}
		width = max(width, len(r.Cells))
	}
	if lines != nil {
		w.table.NoteAt(lines[0], note.Guessed, "read %s like any other; a filter in the workbook does not apply here", words.Count(len(lines), "hidden row"))
	}
	if i := slices.IndexFunc(w.hiddenColumns, func(span [2]int) bool { return span[0] <= width }); i >= 0 {
		w.table.Notef(note.Format, "hidden columns, from column %d, were read like any other", w.hiddenColumns[i][0])
	}
	if w.table.Hidden {
		w.table.Notef(note.Guessed, "this worksheet is hidden")
	}
}

// noteDoubts points out rows that may have been lost, and currencies that only the formats show.
func (w *worksheet) noteDoubts() {
	if w.lastLine > w.row.Line {
		w.table.Notef(note.Damaged, "the worksheet says that it has %d rows, but ends at row %d, so it may be damaged; check it in a spreadsheet", w.lastLine, w.row.Line)
	}
	for _, column := range slices.Sorted(maps.Keys(w.currencies)) {
		if shown := w.currencies[column]; len(shown) > 1 {
			w.table.Notef(note.Units, "column %d is formatted in both %s and %s, but all amounts were taken to be in one currency; convert them", column+1, shown[0], shown[1])
		}
	}
}

// cellPlace reads a reference such as AB12. What is wrong with it comes back as a place off the sheet.
func cellPlace(ref string) Place {
	column, i := 0, 0
	for ; i < len(ref) && i < 4 && ref[i]|0x20 >= 'a' && ref[i]|0x20 <= 'z'; i++ {
		column = 26*column + int(ref[i]|0x20-'a') + 1
	}
	line, _ := strconv.Atoi(ref[i:])
	return Place{line, column - 1}
}
