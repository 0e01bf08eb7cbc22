package cells

import (
	"maps"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// This file has what can be done only once the whole of a worksheet is parsed.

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
		w.table.NoteAt(w.rows[w.zeros[0].Line].Line, note.Damaged,
			"read %s as the 0 stored for it, which may only stand in for a result; %s",
			words.Count(len(w.zeros), "formula"), Recalculate)
	}
}

// Recalculate is the way to give formulas their results.
const Recalculate = "recalculate the workbook in a spreadsheet, and save it again"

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
		w.table.NoteAt(lines[0], note.Guessed, "read %s like any other; a filter in the workbook does not apply here",
			words.Count(len(lines), "hidden row"))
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
		w.table.Notef(note.Damaged,
			"the worksheet says that it has %d rows, but ends at row %d, so it may be damaged; "+
				"check it in a spreadsheet", w.lastLine, w.row.Line)
	}
	for _, column := range slices.Sorted(maps.Keys(w.currencies)) {
		if shown := w.currencies[column]; len(shown) > 1 {
			w.table.Notef(note.Units,
				"column %d is formatted in both %s and %s, but all amounts were taken to be in one currency; "+
					"convert them", column+1, shown[0], shown[1])
		}
	}
}
