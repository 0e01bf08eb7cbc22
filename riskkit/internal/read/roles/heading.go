package roles

import (
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A column is what is known of one from its header and the first rows below it.
type column struct {
	name    string
	unit    string   // from a row of units
	sample  []string // its first cells that are not blank
	percent bool     // a workbook shows it as a percentage
	noted   bool     // a note has named it
	at      cells.Place
}

// numeric reports whether most of the column's cells are numbers.
func (c column) numeric() bool { return 2*lists.Count(c.sample, numeral.Is) > len(c.sample) }

// textual reports whether the column has cells, and they are not mostly numbers.
func (c column) textual() bool { return len(c.sample) > 0 && !c.numeric() }

// numberless reports whether the column has cells, and none of them is a number.
func (c column) numberless() bool {
	return len(c.sample) > 0 && !slices.ContainsFunc(c.sample, numeral.Is)
}

// label is the column's header together with its unit.
func (c column) label() string { return strings.TrimSpace(c.name + " " + c.unit) }

// A heading is the header of a table, what is known of each column, and which columns fit each role.
// In long form, the items have a heading too, in which each item stands for a column.
type heading struct {
	table   *cells.Table
	choices Choices
	row     cells.Row // the header
	columns []column
	fits    fits
	parts   map[*Role][]int // for a figure that is the sum of several columns, all but the first of them
	titles  []string        // the rows above the header
	noun    string          // "column", or "item" in long form
}

// best returns the column that fits a role best. There must be one.
func (h *heading) best(role *Role) column { return h.columns[h.fits[role][0].column] }

func (h *heading) names() []string {
	names := make([]string, len(h.columns))
	for i, c := range h.columns {
		names[i] = c.name
	}
	return names
}

// isNamed reports whether the user has named a column for a role. The name "none" counts only if a column has it.
func (h *heading) isNamed(role *Role) bool {
	given, named := h.choices.named(role)
	return named && given != "" && (given != None || h.fits.has(role))
}

// newHeading makes the heading of a table. Above is the rows before the entries, the header included, and below is
// the rest of the head. It uses up the former, and then any row of column numbers or of units.
func newHeading(t *cells.Table, c Choices, header cells.Row, f fits, above, below []cells.Row) *heading {
	for _, found := range f { // a column that is given by number may have no header
		lacking := max(0, found[0].column+1-len(header.Cells))
		header.Cells = append(slices.Clip(header.Cells), make([]string, lacking)...)
	}
	h := &heading{table: t, choices: c, row: header, fits: f, noun: "column"}
	for _, r := range above {
		if r.Line != header.Line {
			h.titles = append(h.titles, strings.Join(lists.Without(r.Cells, isEmpty), " "))
		}
	}
	t.Skip(len(above))
	var units cells.Row
	if len(below) > 1 && header.Line > 0 && h.numbersColumns(&below[0], below[1:]) {
		t.Skip(1)
		t.NoteAt(below[0].Line, note.Format, "skipped this row, which numbers the columns")
		below = below[1:]
	}
	if len(below) > 0 && h.statesUnits(&below[0]) {
		units, below = below[0], below[1:]
		t.Skip(1)
		t.NoteAt(units.Line, note.Format, "this was read as a row of units: %s",
			words.List(lists.Without(units.Cells, numeral.IsBlank)))
	}
	for i, name := range header.Cells {
		col := column{name: oneLine(name), at: header.At(i)}
		if header.Line == 0 && len(below) > 0 {
			col.at.Line = below[0].Line
		}
		if IsUnit(units.Cell(i)) {
			col.unit = units.Cell(i)
		}
		for _, r := range below {
			if cell := r.Cell(i); !numeral.IsBlank(cell) {
				col.sample, col.percent = append(col.sample, cell), col.percent || r.Kind(i) == cells.Percentage
			}
		}
		h.columns = append(h.columns, col)
	}
	return h
}

func isEmpty(cell string) bool { return cell == "" }

// numbersColumns recognises the row with which a reporting form numbers its columns: "1, 2, 3" or
// "c0010, c0020, c0030". If the banks below are numbered too, the row could be an entry, and is left alone.
func (h *heading) numbersColumns(r *cells.Row, below []cells.Row) bool {
	const fewest = 3 // two cells in sequence could be chance
	code := func(cell string) int {
		n, _ := strconv.Atoi(strings.Trim(cell, "cC()[]"))
		return n
	}
	filled := lists.Without(r.Cells, isEmpty)
	if len(filled) < fewest || code(filled[0]) != 1 && code(filled[0]) != 10 {
		return false
	}
	for i, cell := range filled {
		if code(cell) != (i+1)*code(filled[0]) {
			return false
		}
	}
	for role, found := range h.fits {
		if role.Measure == Names && !slices.ContainsFunc(below, func(b cells.Row) bool {
			return code(b.Cell(found[0].column)) != 0 || numeral.Is(b.Cell(found[0].column))
		}) {
			return true
		}
	}
	return false
}

// statesUnits reports whether the row below the header gives the units of the columns, as the second row here does:
//
//	bank,capital,total_assets
//	,EUR m,EUR m
func (h *heading) statesUnits(r *cells.Row) bool {
	startsEmpty := r.Cell(0) == ""
	isAmount := func(cell string) bool {
		return numeral.Is(cell) && (cell != "000" || !startsEmpty) // in a row without a name, "000" means thousands
	}
	if slices.ContainsFunc(r.Cells, isAmount) {
		return false
	}
	hasName, wordsForFigures := false, false
	for role, found := range h.fits {
		switch cell := r.Cell(found[0].column); {
		case role.Measure == Names:
			hasName = hasName || !numeral.IsBlank(cell)
		case IsUnit(cell):
			return true
		case numeral.IsText(cell) && r.Kind(found[0].column).Plain():
			wordsForFigures = true
		}
	}
	// A row that leaves the names blank cannot be an entry. So words in place of its figures are units, even if
	// they are units that we do not know.
	if expectsNames := len(h.fits) > h.fits.figures(); expectsNames && !hasName && wordsForFigures {
		return true
	}
	return startsEmpty && r.Filled() > 0 && lists.All(lists.Without(r.Cells, isEmpty), IsUnit)
}
