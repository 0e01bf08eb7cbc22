package roles

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// numberedHeading serves a table whose columns the user has given by number, and which therefore need not have a
// header. It returns nil for any other table: one in which a key has no number, or some role is given by name.
// A lone key of banks needs no number, if the figures have numbers and the first row is plainly no header.
func numberedHeading(t *cells.Table, head []cells.Row, keys, roles []*Role, c Choices) (*heading, error) {
	width := len(slices.MaxFunc(head, func(a, b cells.Row) int { return len(a.Cells) - len(b.Cells) }).Cells)
	labels, figures, ok := numberedColumns(keys, roles, c, width)
	if !ok || labels == nil && figures == nil {
		return nil, nil
	}
	first := firstEntry(head, labels, figures, roles)
	rowAbove := first > 0 && head[first-1].Filled() > 1 && !isComment(&head[first-1]) // it is no title or comment
	switch {
	case labels == nil && (first < 0 || rowAbove || couldBeHeader(head[first], figures, roles)):
		return nil, nil
	case first < 0:
		return nil, t.Errorf("%w: no row has numbers in column %d, and names in column %d",
			ErrOtherTable, append(figures, labels[0])[0]+1, labels[0]+1)
	}
	header := cells.Row{Cells: make([]string, len(head[first].Cells))}
	if !t.Delimited() { // a workbook cuts rows short, so the first entry may not show the whole width
		header.Cells = make([]string, width)
	}
	if rowAbove && (len(head[first-1].Cells) == len(header.Cells) || !t.Delimited()) {
		header.Line = head[first-1].Line
		copy(header.Cells, head[first-1].Cells)
		t.NoteAt(header.Line, note.Format, "this was taken for the header")
	} else {
		t.NoteAt(head[first].Line, note.Guessed, "there is no header, so the entries were taken to start here; "+
			"if this is a header, give the columns by its names")
	}
	f := match(header.Cells, roles, c)
	for _, role := range roles {
		if given, _ := c.named(role); given != "" && given != None {
			column, _ := position(given, width)
			f.settle(role, column)
		}
	}
	return newHeading(t, c, header, f, head[:first], head[first:]), nil
}

// numberedColumns lists the columns of names and of figures that the user has given by number. It reports false if
// the table needs a header all the same.
func numberedColumns(keys, roles []*Role, c Choices, width int) (labels, figures []int, ok bool) {
	for _, role := range roles {
		given, _ := c.named(role)
		column, numbered := position(given, width)
		needsNumber := slices.Contains(keys, role) && (role != Bank || len(keys) > 1)
		switch {
		case numbered && role.Measure == Names:
			labels = append(labels, column)
		case numbered:
			figures = append(figures, column)
		case needsNumber, given != None && given != "":
			return nil, nil, false
		}
	}
	return labels, figures, true
}

// couldBeHeader reports whether a row that has numbers in the columns of figures may be a header all the same:
// those numbers are years, or they count the columns, or another of its cells names a role.
func couldBeHeader(r cells.Row, figures []int, roles []*Role) bool {
	years := lists.All(figures, func(column int) bool { return IsDate(r.Cell(column)) })
	return years || r.Cell(0) == "" && Counts(r.Cells[1:]) || namesRole(roles, r.Cells...)
}

// namesRecur reports whether a row's lender is a later row's borrower, or the other way round. That is common
// for a loan, and never so for a header.
func namesRecur(r *cells.Row, below []cells.Row, labels []int) bool {
	if len(labels) != 2 || r.Cell(labels[0]) == "" {
		return false
	}
	recurs := func(from, in int) bool {
		name := r.Cell(from)
		return numeral.IsText(name) && slices.ContainsFunc(below, func(b cells.Row) bool { return b.Cell(in) == name })
	}
	return recurs(labels[0], labels[1]) || recurs(labels[1], labels[0])
}

// hasFigures reports whether some columns of a row could hold its figures: none has words in it, and not all are
// empty. A mark such as "n/a" counts as a figure.
func hasFigures(r *cells.Row, figures []int) bool {
	return !slices.ContainsFunc(figures, func(column int) bool { return numeral.IsText(r.Cell(column)) }) &&
		(figures == nil || slices.ContainsFunc(figures, func(column int) bool { return r.Cell(column) != "" }))
}

// firstEntry finds the first row that has names and numbers in the given columns and is not a header, or returns -1.
func firstEntry(head []cells.Row, labels, figures []int, roles []*Role) int {
	onlyNames := figures == nil
	for i, r := range head {
		lacks := func(column int) bool { return column >= len(r.Cells) || onlyNames && r.Cells[column] == "" }
		switch below := head[i+1:]; {
		case slices.ContainsFunc(labels, lacks):
		case !hasFigures(&r, figures) && !namesRecur(&r, below, labels):
		case isComment(&r) && (onlyNames || len(r.First()) == 1): // with figures beside it, "#1" may be a bank
		case len(below) > 0 && (countsColumns(&r, below) || onlyNames && headsNames(&r, below, roles)):
			return i + 1
		default:
			return i
		}
	}
	return -1
}

// countsColumns recognises the header "0,1,2" that pandas gives to columns without names. It could be a loan between
// numbered banks, unless there is a blank above the index or the next row has words in it.
func countsColumns(r *cells.Row, below []cells.Row) bool {
	hasIndex := r.Cell(0) == ""
	counts := r.First() == "0" && Counts(r.Cells[btoi(hasIndex):])
	return counts && (hasIndex || slices.ContainsFunc(below[0].Cells, numeral.IsText))
}

// headsNames reports whether the first row of a list without amounts is its header, and not a loan. It is if it has
// a word above a column of numbers. It also is if it reads as a header, and none of its cells comes again as a bank.
func headsNames(r *cells.Row, below []cells.Row, roles []*Role) bool {
	for column, cell := range r.Cells {
		hasNumber := func(b cells.Row) bool { return numeral.Is(b.Cell(column)) || IsRemark(&b, 0) }
		if numeral.IsText(cell) && lists.All(below, hasNumber) {
			return true
		}
	}
	recurs := func(cell string) bool {
		return slices.ContainsFunc(below, func(b cells.Row) bool { return slices.Contains(b.Cells, cell) })
	}
	return (namesRole(roles, r.Cells...) || namesTwoEnds(r, &below[0])) && !slices.ContainsFunc(r.Cells, recurs)
}

// namesTwoEnds recognises a header such as "node1,node2" or "bank_a,bank_b", unless the next row has such names too.
func namesTwoEnds(r, next *cells.Row) bool {
	stemOf := func(cell string) string { return strings.TrimRight(headerKey(cell), "12abij_") }
	word := stemOf(r.Cell(0))
	if r.Cell(0) == r.Cell(1) || word != stemOf(r.Cell(1)) ||
		!slices.Contains(strings.Fields("v node bank id col"), word) {
		return false
	}
	return !slices.ContainsFunc(next.Cells, func(cell string) bool { return strings.HasPrefix(headerKey(cell), word) })
}
