package roles

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// numberedHeading serves a table whose keys, and any other named columns, are
// given by number. The banks need no number if the first row is plainly no header. It may have no header. It is nil for any other table.
func numberedHeading(t *cells.Table, head []cells.Row, keys, roles []*Role, c Choices) (*heading, error) {
	width := len(slices.MaxFunc(head, func(a, b cells.Row) int { return len(a.Cells) - len(b.Cells) }).Cells)
	var labels, figures []int
	for _, role := range roles {
		given, named := c.named(role)
		column, numbered := position(given, width)
		switch {
		case numbered && role.Measure == Names:
			labels = append(labels, column)
		case numbered:
			figures = append(figures, column)
		case named && given != None && given != "" || slices.Contains(keys, role) && (role != Bank || len(keys) > 1):
			return nil, nil
		}
	}
	first := firstEntry(head, labels, figures, roles)
	switch {
	case labels == nil && (figures == nil || first < 0 || couldBeHeader(head[first], figures, roles) || first > 0 && head[first-1].Filled() > 1 && !isComment(&head[first-1])):
		return nil, nil
	case first < 0:
		return nil, t.Errorf("%w: no row has numbers in column %d, and names in column %d", ErrOtherTable, append(figures, labels[0])[0]+1, labels[0]+1)
	}
	header := cells.Row{Cells: make([]string, len(head[first].Cells))}
	if !t.Delimited() {
		header.Cells = make([]string, width)
	}
	if above := head[max(first-1, 0)]; first > 0 && !isComment(&above) && above.Filled() > 1 && (len(above.Cells) == len(header.Cells) || !t.Delimited()) {
		header.Line = above.Line
		copy(header.Cells, above.Cells)
		t.NoteAt(above.Line, note.Format, "this was taken for the header")
	} else {
		t.NoteAt(head[first].Line, note.Guessed, "there is no header, so the entries were taken to start here; if this is a header, give the columns by its names")
	}
	f := match(header.Cells, roles, c)
	for _, role := range roles {
		if given, _ := c.named(role); given != "" && given != None {
			column, _ := position(given, width)
			f[role] = []fit{{column, ownName}}
		}
	}
	return newHeading(t, c, header, f, head[:first], head[first:]), nil
}

// couldBeHeader reports whether a row with numbers for its figures still names a role, or has years for them.
func couldBeHeader(r cells.Row, figures []int, roles []*Role) bool {
	years := !slices.ContainsFunc(figures, func(column int) bool { return !IsDate(r.Cell(column)) })
	return years || r.Cell(0) == "" && Counts(r.Cells[1:]) || len(match(r.Cells, roles, Choices{})) > 0
}

// namesRecur reports whether a row has a name that a later one has in another column, as a loan has and a header has not.
func namesRecur(r *cells.Row, below []cells.Row, labels []int) bool {
	return len(labels) == 2 && r.Cell(labels[0]) != "" && slices.ContainsFunc(below, func(b cells.Row) bool {
		return numeral.IsText(r.Cell(labels[0])) && b.Cell(labels[1]) == r.Cell(labels[0]) || numeral.IsText(r.Cell(labels[1])) && b.Cell(labels[0]) == r.Cell(labels[1])
	})
}

// hasFigures reports whether some columns of a row hold numbers. Some may be blank, and all may say that they are.
func hasFigures(r *cells.Row, figures []int) bool {
	return !slices.ContainsFunc(figures, func(column int) bool { return numeral.IsText(r.Cell(column)) }) &&
		(figures == nil || slices.ContainsFunc(figures, func(column int) bool { return r.Cell(column) != "" }))
}

func isComment(r *cells.Row) bool {
	return strings.IndexAny(r.First(), "#%") == 0 && !IsErrorText(r.First())
}

// firstEntry finds the first row with names and numbers in the given columns that is not a header.
func firstEntry(head []cells.Row, labels, figures []int, roles []*Role) int {
	for i, r := range head {
		lacks := func(column int) bool { return column >= len(r.Cells) || figures == nil && r.Cells[column] == "" }
		if slices.ContainsFunc(labels, lacks) || !hasFigures(&r, figures) && !namesRecur(&r, head[i+1:], labels) ||
			isComment(&r) && (figures == nil || len(r.First()) == 1) {
			continue
		}
		if i+1 < len(head) && headsRows(&r, head[i+1:], figures == nil, roles) {
			return i + 1
		}
		return i
	}
	return -1
}

// headsRows reports whether a row that could be an entry is the header of those below it.
func headsRows(r *cells.Row, below []cells.Row, onlyNames bool, roles []*Role) bool {
	numbersBelow := func(column int) bool {
		return !slices.ContainsFunc(below, func(b cells.Row) bool { return !numeral.Is(b.Cell(column)) && !IsRemark(&b, 0) })
	}
	// pandas numbers columns from 0, with a blank above its index.
	if index := r.Cell(0) == ""; Counts(r.Cells[btoi(index):]) && r.First() == "0" && (index || slices.ContainsFunc(below[0].Cells, numeral.IsText)) {
		return true
	}
	if !onlyNames {
		return false
	}
	for column, cell := range r.Cells {
		if numeral.IsText(cell) && numbersBelow(column) {
			return true
		}
	}
	recurs := func(cell string) bool {
		return slices.ContainsFunc(below, func(b cells.Row) bool { return slices.Contains(b.Cells, cell) })
	}
	stemOf := func(cell string) string { return strings.TrimRight(headerKey(cell), "12abij_") }
	alike := r.Cell(0) != r.Cell(1) && stemOf(r.Cell(0)) == stemOf(r.Cell(1)) && slices.Contains([]string{"v", "node", "bank", "id", "col"}, stemOf(r.Cell(0))) &&
		!slices.ContainsFunc(below[0].Cells, func(cell string) bool { return strings.HasPrefix(headerKey(cell), stemOf(r.Cell(0))) })
	return (len(match(r.Cells, roles, Choices{})) > 0 || alike) && !slices.ContainsFunc(r.Cells, recurs)
}
