package roles

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A grid is all the cells of a matrix file, while we work out where its labels are.
type grid struct {
	table    *cells.Table
	choices  Choices
	filter   *Filter
	titles   []string
	unit     Unit
	labels   string      // "both", "top", "left" or "none"
	top      *cells.Row  // the row of column labels, or nil
	body     []cells.Row // the rows below top
	lastLine [][3]int    // by column and sort of cell, the last line that has such a cell
	width    int
	left     int // the column of row labels, or noColumn
	offset   int // the first column that is not empty
}

const noColumn = -1

// readGrid reads the whole of a table, drops what stands around its matrix, and finds its labels.
func readGrid(t *cells.Table, c Choices) (*grid, error) {
	g := &grid{table: t, choices: c, left: noColumn}
	var err error
	if g.body, err = t.Retain(func(*cells.Row) bool { return true }); err != nil {
		return nil, err
	}
	g.measure()
	g.dropTitles()
	if len(g.body) < 2 {
		return nil, errNoMatrix(t)
	}
	g.measure()
	if g.lacksCorner() {
		g.body[0].Cells = append([]string{""}, g.body[0].Cells...)
	}
	if err := g.applyFilter(); err != nil {
		return nil, err
	}
	g.survey()
	return g, g.findLabels()
}

// lacksCorner reports whether the first row is labels and one cell short, as R's write.table saves a matrix.
func (g *grid) lacksCorner() bool {
	first := g.body[0].Cells
	usesWidth := func(r cells.Row) bool { return r.Cell(g.width-1) != "" }
	return g.table.Delimited() && len(first) == g.width-1 &&
		slices.ContainsFunc(first, numeral.IsText) && slices.ContainsFunc(g.body[1:], usesWidth)
}

// applyFilter picks one of several matrices that are stacked under one header.
func (g *grid) applyFilter() (err error) {
	if g.filter, err = newFilter(g.table, g.body[0], g.choices); g.filter == nil {
		return err
	}
	kept := slices.DeleteFunc(g.body[1:], func(r cells.Row) bool { return !g.filter.Keep(&r) })
	g.body = g.body[:1+len(kept)]
	return g.filter.Finish()
}

// measure sets the grid's width to the commonest width of a row. A workbook cuts rows short, so there it is the greatest.
func (g *grid) measure() {
	counts := map[int]int{}
	g.width = 0
	for _, r := range g.body {
		n := len(r.Cells)
		counts[n]++
		if !g.table.Delimited() {
			g.width = max(g.width, n)
		} else if counts[n] >= counts[g.width] {
			g.width = n
		}
	}
}

// dropTitles takes out the titles above the matrix, a row of units below its first row, and remarks anywhere.
func (g *grid) dropTitles() {
	for len(g.body) > 0 && g.startsWithTitle() {
		g.titles, g.body = append(g.titles, strings.Join(g.body[0].Cells, " ")), g.body[1:]
	}
	if len(g.body) > 2 && IsUnit(g.body[1].Cell(1)) && !slices.ContainsFunc(g.body[1].Cells, numeral.Is) {
		g.table.NoteAt(g.body[1].Line, note.Format, "this was read as a row of units")
		g.unit, g.body = UnitOf(g.body[1].Cells[1]), slices.Delete(g.body, 1, 2)
	}
	var remarks []int
	g.body = slices.DeleteFunc(g.body, func(r cells.Row) bool {
		// A bank that lends nothing also has just one cell, but it is in the header too.
		if !IsRemark(&r, 0) || slices.Contains(g.body[0].Cells, r.First()) {
			return false
		}
		remarks, g.titles = append(remarks, r.Line), append(g.titles, r.First())
		return true
	})
	if remarks != nil {
		g.table.NoteAt(remarks[0], note.Format, "skipped %s", words.Count(len(remarks), "remark"))
	}
}

// startsWithTitle reports whether the first row is words, and either too short
// for the matrix or above a row that is more of a header.
func (g *grid) startsWithTitle() bool {
	first := g.body[0]
	if !numeral.IsText(first.First()) {
		return false
	}
	banks := g.width - 1 // if one column holds labels
	if first.Filled() == 1 || 2*first.Filled() < banks || g.table.Delimited() && len(first.Cells) < banks {
		return true
	}
	return len(g.body) > 1 && first.Filled() < lists.Count(g.body[1].Cells, numeral.IsText)
}

// The sorts of cell.
const (
	anything = iota
	text
	number
)

// survey fills in lastLine, so that holds need not search a column. It stays true when the first row becomes top.
func (g *grid) survey() {
	for _, r := range g.body {
		g.lastLine = append(g.lastLine, make([][3]int, max(0, len(r.Cells)-len(g.lastLine)))...)
		for column, cell := range r.Cells {
			last := &g.lastLine[column]
			switch {
			case cell == "":
				continue
			case numeral.Is(cell):
				last[number] = r.Line
			case !numeral.IsBlank(cell):
				last[text] = r.Line
			}
			last[anything] = r.Line
		}
	}
}

// holds reports whether a column of the body has a cell of some sort.
func (g *grid) holds(column, sort int) bool {
	return column < len(g.lastLine) && len(g.body) > 0 && g.lastLine[column][sort] >= g.body[0].Line
}

// trim narrows the grid to the columns that hold something. In a matrix without labels, an empty column may be a
// bank that borrows nothing, so there it only drops what keeps the grid from being square.
func (g *grid) trim() {
	const labelColumns = 4 // as far to the right as the labels of rows are looked for
	hasLabels := slices.ContainsFunc(g.body, func(r cells.Row) bool {
		return slices.ContainsFunc(r.Cells[:min(len(r.Cells), labelColumns)], numeral.IsText)
	})
	for hasLabels && !g.holds(g.offset, anything) {
		g.offset++ // the table starts further right
	}
	for g.width > g.offset+1 && (hasLabels || g.width > len(g.body)) && !g.holds(g.width-1, anything) {
		g.width-- // separators at the ends of lines
	}
}

// column returns the cells of a column, from some row of the body down.
func (g *grid) column(column, from int) []string {
	cells := make([]string, len(g.body)-from)
	for i, r := range g.body[from:] {
		cells[i] = r.Cell(column)
	}
	return cells
}
