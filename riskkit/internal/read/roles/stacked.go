package roles

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A span is a heading in the upper row of a stacked header, and the columns that it stands over. A stacked header
// has two rows, as here, where "Assets" spans two columns, whose labels are "Loans" and "Cash":
//
//	Bank,Assets,,Capital
//	,Loans,Cash,
type span struct {
	heading string
	columns []int
}

// isShared reports whether a heading stands over several columns.
func (s span) isShared() bool { return s.heading != "" && len(s.columns) > 1 }

// spans finds the headings of an upper row. Merged cells are saved as blanks or as repeats, so a heading goes on
// over those to its right, until the lower row has a gap.
func spans(upper, lower *cells.Row) (all []span) {
	for column := range max(len(upper.Cells), len(lower.Cells)) {
		heading, last := upper.Cell(column), len(all)-1
		goesOn := last >= 0 && (heading == "" || heading == all[last].heading)
		if goesOn && lower.Cell(column) != "" && lower.Cell(column-1) != "" {
			all[last].columns = append(all[last].columns, column)
		} else {
			all = append(all, span{heading, []int{column}})
		}
	}
	return all
}

// isStacked reports whether two rows have the shape of one header. Neither may hold amounts, and the lower must have
// a label over a column of numbers. Then it is enough that a heading covers several columns, or that only one of
// the rows has a header for the first column.
func isStacked(upper, lower *cells.Row, below []cells.Row) bool {
	isLabel := func(cell string) bool { return !numeral.IsBlank(cell) && !IsUnit(cell) && cell != "000" }
	if slices.ContainsFunc(upper.Cells, isAmount) || slices.ContainsFunc(lower.Cells, isAmount) {
		return false
	}
	first := slices.IndexFunc(upper.Cells, isLabel)
	if first >= 0 && lower.Cell(first) != "" && slices.ContainsFunc(lower.Cells, numeral.Is) {
		return false // the lower row is a bank, with amounts that look like years
	}
	overNumbers := false
	for column, cell := range lower.Cells {
		hasNumber := func(r cells.Row) bool { return numeral.Is(r.Cell(column)) }
		if isLabel(cell) && lower.Kind(column) <= cells.Date && slices.ContainsFunc(below, hasNumber) {
			overNumbers = true
		}
	}
	isTitle := upper.Filled() == 1 && upper.First() == upper.Cell(slices.Index(lower.Cells, lower.First()))
	if !overNumbers || isTitle {
		return false
	}
	firstInUpper := first >= 0 && lower.Cell(first) == ""
	firstInLower := upper.Cell(0) == "" && lower.Cell(0) != "" && upper.Filled() > 1
	return firstInUpper || firstInLower || slices.ContainsFunc(spans(upper, lower), span.isShared)
}

// joined makes one header of a column's heading and its label, in the first way that the user or a role would know
// it by. Brackets hold whichever only qualifies the other: "Loans (Assets)" is a part of the assets, whereas
// "Assets (2030)" is a version of them.
func joined(s span, label string, roles []*Role, c Choices) string {
	if s.heading == "" || label == "" || label == s.heading {
		return oneLine(cmp.Or(label, s.heading))
	}
	known := func(name string) bool { return namesRole(roles, name) }
	named := func(name string) bool {
		return slices.ContainsFunc(slices.Concat(c.Columns, c.Where), func(p Pair) bool {
			return headerKey(name) == headerKey(p.Value) || headerKey(name) == headerKey(p.Name)
		})
	}
	part, version := label+" ("+s.heading+")", s.heading+" ("+label+")"
	ways := []string{s.heading + " " + label, label + " " + s.heading, part}
	isVersion := lists.All(tokens(label), func(word string) bool { return slices.Contains(versions, word) })
	switch {
	case !known(label) && (isVersion || IsDate(label) || IsUnit(label)):
		return oneLine(version)
	case IsDate(s.heading) || IsUnit(s.heading):
		return oneLine(part)
	case len(s.columns) == 1 && !known(label): // a lone column may be all of its heading, but one of several cannot
		ways = append(ways, version)
	}
	for _, fits := range []func(string) bool{named, known} {
		if i := slices.IndexFunc(ways, fits); i >= 0 {
			return oneLine(ways[i])
		}
	}
	return oneLine(part)
}

// versions are labels that say which version of a figure a column has, and not which part of it.
var versions = strings.Fields(`amount value gross net average opening closing start end current previous
	book market fair name id code`)

// stackedHeading reads the last two rows of above as one header, or returns nil if they are not one.
func stackedHeading(t *cells.Table, above, below []cells.Row, roles []*Role, c Choices, enough headerTest) *heading {
	if len(above) < 2 || len(below) == 0 || c.oneRow {
		return nil
	}
	upper, lower := &above[len(above)-2], &above[len(above)-1]
	if !isStacked(upper, lower, below) {
		return nil
	}
	all, header := spans(upper, lower), cells.Row{Line: lower.Line}
	withFurther := slices.Concat(roles, furtherOfBanks, furtherOfLoans)
	for _, s := range all {
		for _, column := range s.columns {
			header.Cells = append(header.Cells, joined(s, lower.Cell(column), withFurther, c))
		}
	}
	f, alone := match(header.Cells, roles, c), match(lower.Cells, roles, c)
	parts := findParts(all, header.Cells, f, roles, c)
	// If the lower row would do alone, and the upper changes no role and gives no unit, the upper is only a title.
	sameColumn := func(a, b []fit) bool { return len(a) == 1 && len(b) == 1 && a[0].column == b[0].column }
	addsNothing := maps.EqualFunc(f, alone, sameColumn) && !slices.ContainsFunc(upper.Cells, IsUnit)
	if !enough(f, &header, below) || addsNothing && enough(alone, lower, below) {
		return nil
	}
	// Under a header of two rows, pandas puts the name of its index on a third.
	if len(below) > 1 && below[0].Filled() == 1 && below[0].Cell(0) != "" && header.Cells[0] == "" {
		header.Cells[0] = below[0].Cells[0]
		above, below = append(slices.Clip(above), cells.Row{Line: lower.Line}), below[1:]
	}
	t.NoteAt(upper.Line, note.Format, "this row and the next were read as one header: %s", words.List(header.Cells))
	h := newHeading(t, c, fitted(t, header, below), f, above, below)
	h.parts = parts
	return h
}

// findParts serves a table in which the capital, the total assets or the total liabilities have no column, but a
// heading of that name stands over their parts. The first part becomes the role's fit in f, and it returns the rest.
func findParts(all []span, names []string, f fits, roles []*Role, c Choices) map[*Role][]int {
	parts := map[*Role][]int{}
	for _, s := range all {
		// The columns under a heading cannot be added up if any of them is no part of it.
		noPart := func(column int) bool {
			name := names[column]
			capitalAmongDebts := Capital.rank(headerKey(name)) > 0 && hasWord(s.heading, "liabilities")
			return IsRatio(name) || IsMemorandum(name) || hasWord(name, "total sum weighted rwa") || capitalAmongDebts
		}
		for role := range match([]string{s.heading}, roles, c) {
			hasParts := role == TotalAssets || role == TotalLiabilities || role == Capital
			if hasParts && !f.has(role) && len(s.columns) > 1 && !slices.ContainsFunc(s.columns, noPart) {
				f[role], parts[role] = []fit{{s.columns[0], loose}}, s.columns[1:]
			}
		}
	}
	return parts
}
