package roles

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A headerTest reports whether a row is enough of a header, given the fits of its cells and the rows below it.
type headerTest func(f fits, r *cells.Row, below []cells.Row) bool

// findHeading looks for the first row that is enough of a header, alone or joined with the next.
// If there is one, it and the titles above it are used up. Otherwise it returns nil.
func findHeading(t *cells.Table, head []cells.Row, roles []*Role, c Choices, enough headerTest) *heading {
	for i, r := range head {
		hasLabels := slices.ContainsFunc(r.Cells, numeral.IsText) || slices.ContainsFunc(r.Cells, IsDate)
		if !hasLabels && len(c.Columns) == 0 {
			continue
		}
		f, below := match(r.Cells, roles, c), head[i+1:]
		if mayLackCorner(&r, below) && (below[0].Cells[0] == "1" || !enough(f, &r, below)) {
			r = cells.Row{Line: r.Line, Cells: append([]string{""}, r.Cells...)}
			f = match(r.Cells, roles, c)
		}
		afterNext := min(i+2, len(head))
		if h := stackedHeading(t, head[:afterNext], head[afterNext:], roles, c, enough); h != nil {
			return h
		}
		if enough(f, &r, below) {
			return newHeading(t, c, fitted(t, r, below), f, head[:i+1], below)
		}
	}
	return nil
}

// mayLackCorner recognises what R's write.table saves. It starts each row with a quoted name, which is the row's
// number unless it has been given another. That column has no header, so the header is one cell short.
func mayLackCorner(header *cells.Row, below []cells.Row) bool {
	width := len(header.Cells)
	return len(below) > 0 && len(below[0].Cells) == width+1 && below[0].FirstQuoted && below[0].Cell(width) != ""
}

// fitted returns a header as wide as its table. Cells beyond its last name, such as workings beside the table, count
// as columns. In delimited text with ragged rows they do not, since there such a cell may be the second half of a
// number with a comma in it, which must be refused.
func fitted(t *cells.Table, header cells.Row, below []cells.Row) cells.Row {
	usedWidth := func(r cells.Row) (width int) {
		for width = len(r.Cells); width > 0 && r.Cells[width-1] == ""; {
			width--
		}
		return width
	}
	ragged := func(r cells.Row) bool { return len(r.Cells) != len(header.Cells) && r.Filled() > 1 }
	width := usedWidth(header)
	if !t.Delimited() || !slices.ContainsFunc(below, ragged) {
		for _, r := range below {
			width = max(width, usedWidth(r))
		}
	}
	header.Cells = append(slices.Clone(header.Cells), make([]string, width)...)[:width]
	return header
}

// btoi is 1 for true and 0 for false.
func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// likeliestHeader is the row to show when no header is known: the first that is about as full as any. It may have
// one cell fewer, as a header with a blank corner has, but then at least two, since a title has one.
func likeliestHeader(head []cells.Row) (index int) {
	most := 0
	for _, r := range head {
		if !isComment(&r) {
			most = max(most, r.Filled())
		}
	}
	enough := min(most, max(2, most-1))
	return max(0, slices.IndexFunc(head, func(r cells.Row) bool { return !isComment(&r) && r.Filled() >= enough }))
}

// likeliestHeading is the heading from which to offer columns when no header is known. If the likeliest header holds
// amounts, or is the last row, it is taken for an entry, and the columns have no names.
func likeliestHeading(t *cells.Table, head []cells.Row, roles []*Role, c Choices) *heading {
	at := likeliestHeader(head)
	if r := head[at]; slices.ContainsFunc(r.Cells, isAmount) || at == len(head)-1 {
		return newHeading(t, c, cells.Row{Cells: make([]string, len(r.Cells))}, fits{}, head[:at], head[at:])
	}
	return newHeading(t, c, head[at], match(head[at].Cells, roles, c), head[:at+1], head[at+1:])
}

// isAmount reports whether a cell is a number that cannot be part of a header, as a year can.
func isAmount(cell string) bool { return numeral.Is(cell) && !IsDate(cell) }
