package roles

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A grid is a whole matrix file, and where its labels are.
type grid struct {
	table   *cells.Table
	choices Choices
	filter  *Filter
	titles  []string
	unit    Unit
	labels  string      // "both", "top", "left" or "none"
	top     *cells.Row  // nil without column labels
	body    []cells.Row // the rows below top
	last    [][3]int    // see survey
	width   int
	left    int // the column of row labels, or noColumn
	offset  int // the first column that is not empty
}

const noColumn = -1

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
	lastFilled := func(r cells.Row) bool { return r.Cell(g.width-1) != "" }
	if first := &g.body[0]; t.Delimited() && len(first.Cells) == g.width-1 && slices.ContainsFunc(g.body[1:], lastFilled) && slices.ContainsFunc(first.Cells, numeral.IsText) {
		first.Cells = append([]string{""}, first.Cells...) // R's write.table has no corner cell
	}
	if err := g.applyFilter(); err != nil {
		return nil, err
	}
	g.survey()
	return g, g.findLabels()
}

// applyFilter picks one of several matrices that are stacked under one header.
func (g *grid) applyFilter() (err error) {
	if g.filter, err = newFilter(g.table, g.body[0], g.choices); g.filter == nil {
		return err
	}
	g.body = append(g.body[:1], slices.DeleteFunc(g.body[1:], func(r cells.Row) bool { return !g.filter.Keep(&r) })...)
	return g.filter.Finish()
}

// measure takes the commonest width of a row. Workbooks cut rows short, so there it takes the greatest.
func (g *grid) measure() {
	counts := map[int]int{}
	g.width = 0
	for _, r := range g.body {
		n := len(r.Cells)
		if counts[n]++; g.table.Delimited() && counts[n] >= counts[g.width] || !g.table.Delimited() && n > g.width {
			g.width = n
		}
	}
}

// dropTitles also drops remarks, and a row of units.
func (g *grid) dropTitles() {
	for len(g.body) > 0 && g.startsWithTitle() {
		g.titles, g.body = append(g.titles, strings.Join(g.body[0].Cells, " ")), g.body[1:]
	}
	if len(g.body) > 2 && len(g.body[1].Cells) > 1 && IsUnit(g.body[1].Cells[1]) && !slices.ContainsFunc(g.body[1].Cells, numeral.Is) {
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
	if first.Filled() == 1 || 2*first.Filled() < g.width-1 || g.table.Delimited() && len(first.Cells) < g.width-1 {
		return true
	}
	texts := func(r cells.Row) int {
		return len(slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return !numeral.IsText(cell) }))
	}
	return len(g.body) > 1 && first.Filled() < texts(g.body[1])
}

// What a cell may hold.
const (
	anything = iota
	text
	number
)

// survey finds the last line on which each column holds each sort of cell.
func (g *grid) survey() {
	for _, r := range g.body {
		g.last = append(g.last, make([][3]int, max(0, len(r.Cells)-len(g.last)))...)
		for column, cell := range r.Cells {
			last := &g.last[column]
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

// holds reports whether a column of the body has such a cell.
func (g *grid) holds(column, sort int) bool {
	return column < len(g.last) && len(g.body) > 0 && g.last[column][sort] >= g.body[0].Line
}

func (g *grid) column(column, from int) []string {
	cells := make([]string, len(g.body)-from)
	for i, r := range g.body[from:] {
		cells[i] = r.Cell(column)
	}
	return cells
}

// Counts reports whether labels only number the banks, from 0 or 1, as a
// program does: 1, 2, … or V1, V2, … or X1, X2, ….
func Counts(labels []string) bool {
	for _, prefix := range []string{"", "V", "X"} {
		for start := range 2 {
			all := len(labels) > 1
			for i := 0; i < len(labels) && all; i++ {
				all = wholeLabel(labels[i]) == prefix+strconv.Itoa(start+i)
			}
			if all {
				return true
			}
		}
	}
	return false
}

// wholeLabel writes 2.0 and 2.000e+00 as 2, and leaves any other label as it is.
func wholeLabel(label string) string {
	if !strings.ContainsAny(label, ".,") {
		return label
	}
	if x, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64); err == nil && x == math.Trunc(x) && x >= 0 && x < 1e15 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return label
}

// findLabels decides whether the first row and column are labels or amounts.
func (g *grid) findLabels() error {
	hasText := slices.ContainsFunc(g.body, func(r cells.Row) bool { return slices.ContainsFunc(r.Cells[:min(len(r.Cells), 4)], numeral.IsText) })
	for hasText && !g.holds(g.offset, anything) {
		g.offset++ // the table starts further right
	}
	for g.width > g.offset+1 && (hasText || g.width > len(g.body)) && !g.holds(g.width-1, anything) {
		g.width-- // separators at the ends of lines
	}
	for _, r := range g.body {
		if err := g.table.CheckWidth(&r, g.width); err != nil {
			return err
		}
	}
	labels := g.choices.Labels
	if labels == "" {
		var err error
		if labels, err = g.guessLabels(); err != nil {
			return err
		}
	}
	g.labels = labels
	if labels == "both" || labels == "top" {
		g.top, g.body = &g.body[0], g.body[1:]
	}
	if labels == "both" || labels == "left" {
		g.left = g.labelColumn()
	}
	return nil
}

func (g *grid) guessLabels() (string, error) {
	first, rows, columns := g.body[0], len(g.body), g.width-g.offset
	across := make([]string, columns)
	for j := range across {
		across[j] = first.Cell(g.offset + j)
	}
	corner, down := across[0], g.column(g.offset, 0)
	textAcross, textDown := slices.ContainsFunc(across[1:], numeral.IsText), slices.ContainsFunc(down[1:], numeral.IsText)
	amounts := len(slices.DeleteFunc(slices.Clone(across), notice.LooksLikeTotal))
	switch {
	case textAcross && !textDown && corner != "" && amounts == rows-1:
		return "top", nil
	case !textAcross && corner != "" && rows == columns-1 && (textDown || Counts(down)):
		return "left", nil
	case textAcross || textDown || numeral.IsText(corner):
		return "both", nil
	case rows == columns+1 && Counts(across):
		return "top", nil
	}
	return g.guessNumericLabels(across, down)
}

// guessNumericLabels decides for a grid that has nothing but numbers in it.
func (g *grid) guessNumericLabels(across, down []string) (string, error) {
	blankCorner, integers := numeral.IsBlank(across[0]), couldBeLabels(across[1:], isInteger) && couldBeLabels(down[1:], isInteger)
	across, down = sortedLabels(across[1:]), sortedLabels(down[1:])
	emptyDiagonal, same := len(across) == len(down), slices.Equal(across, down)
	for i, r := range g.body {
		emptyDiagonal = emptyDiagonal && numeral.IsBlank(r.Cell(g.offset+i))
	}
	// Fractions are labels only if they are the same on both sides.
	switch numbered := same && Counts(g.column(g.offset, 1)); {
	case !couldBeLabels(across, numeral.Is) || !couldBeLabels(down, numeral.Is) || !same && !integers:
		return "none", nil
	case !blankCorner && !numbered:
		return "none", nil
	case blankCorner && !emptyDiagonal && (same || g.body[0].Cell(g.offset) == ""), blankCorner && same && !g.symmetric() && couldBeLabels(across, isInteger):
		return "both", nil
	case !numbered && (!integers || g.body[0].Cell(g.offset) != ""):
		return "none", nil
	}
	return "", g.table.ErrorAt(g.body[0].At(g.offset), "the first row and column could be labels or amounts").
		Offer("if they are labels", note.Set("labels", "both")).Offer("if they are amounts", note.Set("labels", "none"))
}

func sortedLabels(cells []string) []string {
	labels := make([]string, len(cells))
	for i, cell := range cells {
		labels[i] = wholeLabel(cell)
	}
	slices.Sort(labels)
	return labels
}

func isInteger(cell string) bool {
	_, err := strconv.ParseUint(cell, 10, 64)
	return err == nil
}

// couldBeLabels reports whether cells are two or more distinct numbers of some sort.
func couldBeLabels(cells []string, sort func(string) bool) bool {
	return len(cells) > 1 && !slices.ContainsFunc(cells, func(cell string) bool { return !sort(cell) }) && allDifferent(cells)
}

// symmetric reports whether the square grid could be reciprocal loans.
func (g *grid) symmetric() bool {
	for i, r := range g.body {
		for j := range i {
			if r.Cell(g.offset+j) != g.body[j].Cell(g.offset+i) {
				return false
			}
		}
	}
	return true
}

// labelColumn finds the column whose cells are the names in the header. It may
// follow an index or other descriptions of the bank, or if it has words, be anywhere.
func (g *grid) labelColumn() int {
	if g.top == nil {
		return g.offset
	}
	inHeader := map[string]bool{}
	for _, cell := range g.top.Cells {
		inHeader[strings.ToLower(cell)] = cell != ""
	}
	best, most := g.offset, 0
	for column := g.offset; column < g.width; column++ {
		afterIndex := column == g.offset+1 && Counts(g.column(g.offset, 0))
		if g.filter.Has(column) {
			best += btoi(best == column)
			continue
		}
		if column > g.offset && !g.holds(column, text) && (!afterIndex || g.width-column <= len(g.body)) {
			continue
		}
		matches := len(slices.DeleteFunc(g.column(column, 0), func(cell string) bool { return !inHeader[strings.ToLower(cell)] }))
		if matches > most || matches == most && afterIndex && (most > 0 || g.holds(column, text)) {
			best, most = column, matches
		}
	}
	return best
}
