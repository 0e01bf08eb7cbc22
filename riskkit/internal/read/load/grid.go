package load

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// maxCells allows a matrix of 10,000 banks.
const maxCells = 101_000_000

var errTooManyCells = fmt.Errorf("the table is over the limit of %s cells; use a loan list", words.Number(maxCells))

// A grid is a whole matrix file, and where its labels are.
type grid struct {
	*table
	top    *row  // nil without column labels
	body   []row // the rows below top
	width  int
	left   int // the column of row labels, or noColumn
	offset int // the first column that is not empty
}

const noColumn = -1

func (t *table) readGrid() (*grid, error) {
	g, cells := &grid{table: t, left: noColumn}, 0
	err := t.each(func(r row) error {
		if cells += len(r.cells); cells > maxCells {
			return t.errorAt(place{r.line, 0}, "%w", errTooManyCells)
		}
		r.cells = slices.Clone(r.cells)
		g.body = append(g.body, r)
		return nil
	})
	if err != nil {
		return nil, err
	}
	g.measure()
	g.dropTitles()
	if len(g.body) < 2 {
		return nil, t.errorf("%w names a lender and a borrower column, and there is no matrix either", errOtherTable)
	}
	g.measure()
	if first := &g.body[0]; t.text && len(first.cells) == g.width-1 && g.anyIn(g.width-1, 1, notEmpty) && slices.ContainsFunc(first.cells, isText) {
		first.cells = append([]string{""}, first.cells...) // R's write.table has no corner cell
	}
	return g, g.findLabels()
}

// measure takes the commonest width of a row. Workbooks cut rows short, so there it takes the greatest.
func (g *grid) measure() {
	counts := map[int]int{}
	g.width = 0
	for _, r := range g.body {
		n := len(r.cells)
		if counts[n]++; g.text && counts[n] >= counts[g.width] || !g.text && n > g.width {
			g.width = n
		}
	}
}

func (g *grid) dropTitles() {
	for len(g.body) > 0 && g.startsWithTitle() {
		g.body = g.body[1:]
	}
	var remarks skipped
	g.body = slices.DeleteFunc(g.body, func(r row) bool {
		// A bank that lends nothing also has just one cell, but it is in the header too.
		if !isRemark(r, 0) || slices.Contains(g.body[0].cells, r.first()) {
			return false
		}
		remarks.add(r.line)
		return true
	})
	remarks.note(g.table, "remark")
}

// startsWithTitle reports whether the first row is words, and either too short
// for the matrix or above a row that is more of a header.
func (g *grid) startsWithTitle() bool {
	first := g.body[0]
	if !isText(first.first()) {
		return false
	}
	if first.filled() == 1 || 2*first.filled() < g.width-1 || g.text && len(first.cells) < g.width-1 {
		return true
	}
	texts := func(r row) int {
		return len(slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return !isText(cell) }))
	}
	return len(g.body) > 1 && first.filled() < texts(g.body[1])
}

func notEmpty(cell string) bool { return cell != "" }

func isText(cell string) bool { return !isNumber(cell) && !isBlank(cell) }

// anyIn reports whether a column has such a cell, from a row of the body on.
func (g *grid) anyIn(column, from int, is func(string) bool) bool {
	return slices.ContainsFunc(g.body[from:], func(r row) bool { return is(r.cell(column)) })
}

func (g *grid) column(column, from int) []string {
	cells := make([]string, len(g.body)-from)
	for i, r := range g.body[from:] {
		cells[i] = r.cell(column)
	}
	return cells
}

// counts reports whether labels only number the banks, from 0 or 1, as a
// program does: 1, 2, … or V1, V2, … or X1, X2, ….
func counts(labels []string) bool {
	for _, prefix := range []string{"", "V", "X"} {
		for start := range 2 {
			all := len(labels) > 1
			for i := 0; i < len(labels) && all; i++ {
				all = labels[i] == prefix+strconv.Itoa(start+i)
			}
			if all {
				return true
			}
		}
	}
	return false
}

// findLabels decides whether the first row and column are labels or amounts.
func (g *grid) findLabels() error {
	hasText := slices.ContainsFunc(g.body, func(r row) bool { return slices.ContainsFunc(r.cells[:min(len(r.cells), 4)], isText) })
	for hasText && !g.anyIn(g.offset, 0, notEmpty) {
		g.offset++ // the table starts further right
	}
	for g.width > g.offset+1 && (hasText || g.width > len(g.body)) && !g.anyIn(g.width-1, 0, notEmpty) {
		g.width-- // separators at the ends of lines
	}
	for _, r := range g.body {
		if err := g.checkWidth(r, g.width); err != nil {
			return err
		}
	}
	labels := g.input.Labels
	if labels == "" {
		var err error
		if labels, err = g.guessLabels(); err != nil {
			return err
		}
	}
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
		across[j] = first.cell(g.offset + j)
	}
	corner, down := across[0], g.column(g.offset, 0)
	textAcross, textDown := slices.ContainsFunc(across[1:], isText), slices.ContainsFunc(down[1:], isText)
	amounts := len(slices.DeleteFunc(slices.Clone(across), looksLikeTotal))
	switch {
	case textAcross && !textDown && corner != "" && amounts == rows-1:
		return "top", nil
	case !textAcross && corner != "" && rows == columns-1 && (textDown || counts(down)):
		return "left", nil
	case textAcross || textDown || isText(corner):
		return "both", nil
	case rows == columns+1 && counts(across):
		return "top", nil
	}
	return g.guessNumericLabels(across, down)
}

// guessNumericLabels decides for a grid that has nothing but numbers in it.
func (g *grid) guessNumericLabels(across, down []string) (string, error) {
	corner := across[0]
	across, down = slices.Sorted(slices.Values(across[1:])), slices.Sorted(slices.Values(down[1:]))
	emptyDiagonal := len(across) == len(down)
	for i, r := range g.body {
		emptyDiagonal = emptyDiagonal && r.cell(g.offset+i) == ""
	}
	switch same := slices.Equal(across, down); {
	case !couldBeLabels(across) || !couldBeLabels(down):
		return "none", nil
	case corner != "" && (!same || !counts(g.column(g.offset, 1))):
		return "none", nil
	case corner == "" && (!emptyDiagonal || same && !g.symmetric()):
		return "both", nil
	}
	return "", g.errorAt(place{g.body[0].line, g.offset}, "the first row and column could be labels or amounts; say which with --labels both|none")
}

// couldBeLabels reports whether sorted cells are two or more distinct whole numbers.
func couldBeLabels(cells []string) bool {
	whole := !slices.ContainsFunc(cells, func(s string) bool { _, err := strconv.ParseUint(s, 10, 64); return err != nil })
	return len(cells) > 1 && whole && len(slices.Compact(slices.Clone(cells))) == len(cells)
}

// symmetric reports whether the square grid could be reciprocal loans.
func (g *grid) symmetric() bool {
	for i, r := range g.body {
		for j := range i {
			if r.cell(g.offset+j) != g.body[j].cell(g.offset+i) {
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
	for _, cell := range g.top.cells {
		inHeader[strings.ToLower(cell)] = cell != ""
	}
	best, most := g.offset, 0
	for column := g.offset; column < g.width; column++ {
		afterIndex := column == g.offset+1 && counts(g.column(g.offset, 0))
		if column > g.offset && !g.anyIn(column, 0, isText) && (!afterIndex || g.width-column <= len(g.body)) {
			continue
		}
		matches := len(slices.DeleteFunc(g.column(column, 0), func(cell string) bool { return !inHeader[strings.ToLower(cell)] }))
		if matches > most || matches == most && afterIndex && (most > 0 || g.anyIn(column, 0, isText)) {
			best, most = column, matches
		}
	}
	return best
}
