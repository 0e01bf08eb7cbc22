package roles

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// findLabels decides whether the first row and column are labels or amounts, and sets top and left.
func (g *grid) findLabels() (err error) {
	g.trim()
	for _, r := range g.body {
		if err := g.table.CheckWidth(&r, g.width); err != nil {
			return err
		}
	}
	if g.labels = g.choices.Labels; g.labels == "" {
		if g.labels, err = g.guessLabels(); err != nil {
			return err
		}
	}
	if g.labels == "both" || g.labels == "top" {
		g.top, g.body = &g.body[0], g.body[1:]
	}
	if g.labels == "both" || g.labels == "left" {
		g.left = g.labelColumn()
	}
	return nil
}

// guessLabels says on which sides the labels are. It goes by where there are words, and by the shape: a matrix is
// square, so labels on one side only leave it a row or a column too large.
func (g *grid) guessLabels() (string, error) {
	first, rows, columns := g.body[0], len(g.body), g.width-g.offset
	across := make([]string, columns)
	for j := range across {
		across[j] = first.Cell(g.offset + j)
	}
	corner, down := across[0], g.column(g.offset, 0)
	textAcross := slices.ContainsFunc(across[1:], numeral.IsText)
	textDown := slices.ContainsFunc(down[1:], numeral.IsText)
	banksAcross := columns - lists.Count(across, notice.LooksLikeTotal)
	switch {
	case textAcross && !textDown && corner != "" && banksAcross == rows-1:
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

// guessNumericLabels decides for a grid that has nothing but numbers in it, given its first row and column.
//
// A blank corner suggests labels. But a matrix without labels has one too if its whole diagonal is blank. And its
// first row and column are the same, as labels would be, if all its loans are reciprocal.
func (g *grid) guessNumericLabels(across, down []string) (string, error) {
	blankCorner, emptyCorner := numeral.IsBlank(across[0]), across[0] == "" // a blank may be a mark such as "-"
	integers := couldBeLabels(across[1:], isInteger) && couldBeLabels(down[1:], isInteger)
	across, down = sortedLabels(across[1:]), sortedLabels(down[1:])
	same := slices.Equal(across, down)
	numbered := same && Counts(g.column(g.offset, 1))
	blankDiagonal := len(across) == len(down)
	for i, r := range g.body {
		blankDiagonal = blankDiagonal && numeral.IsBlank(r.Cell(g.offset+i))
	}
	switch {
	case !couldBeLabels(across, numeral.Is) || !couldBeLabels(down, numeral.Is):
		return "none", nil
	case !integers && !same: // fractions are labels only if they are the same on both sides
		return "none", nil
	case !blankCorner && !numbered:
		return "none", nil
	case blankCorner && !blankDiagonal && (same || emptyCorner):
		return "both", nil
	case blankCorner && same && !g.symmetric() && couldBeLabels(across, isInteger):
		return "both", nil
	case !numbered && (!integers || !emptyCorner):
		return "none", nil
	}
	return "", g.table.ErrorAt(g.body[0].At(g.offset), "the first row and column could be labels or amounts").
		Offer("if they are labels", note.Set("labels", "both")).
		Offer("if they are amounts", note.Set("labels", "none"))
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
	return len(cells) > 1 && lists.All(cells, sort) && allDifferent(cells)
}

// symmetric reports whether the grid, which must be square, is its own mirror image, as reciprocal loans are.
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

// labelColumn finds the column of row labels, which is the one with most of the names in the top row. A column of
// words may stand anywhere. One of numbers must come first, or straight after an index that counts the rows.
func (g *grid) labelColumn() int {
	if g.top == nil {
		return g.offset
	}
	inTop := map[string]bool{}
	for _, cell := range g.top.Cells {
		inTop[strings.ToLower(cell)] = cell != ""
	}
	best, most := g.offset, 0
	for column := g.offset; column < g.width; column++ {
		if g.filter.Has(column) { // it tells stacked matrices apart, so it cannot be the labels, even by default
			best += btoi(best == column)
			continue
		}
		afterIndex := column == g.offset+1 && Counts(g.column(g.offset, 0))
		leavesSquare := g.width-column > len(g.body) // enough columns follow it for every bank
		if column > g.offset && !g.holds(column, text) && (!afterIndex || !leavesSquare) {
			continue
		}
		matches := lists.Count(g.column(column, 0), func(cell string) bool { return inTop[strings.ToLower(cell)] })
		if matches > most || matches == most && afterIndex && (most > 0 || g.holds(column, text)) {
			best, most = column, matches
		}
	}
	return best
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
	const exactBelow = 1e15 // a float holds every whole number below this
	if !strings.ContainsAny(label, ".,") {
		return label
	}
	x, err := strconv.ParseFloat(strings.Replace(label, ",", ".", 1), 64)
	if err == nil && x == math.Trunc(x) && x >= 0 && x < exactBelow {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return label
}
