package roles

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A span is a heading in the upper row of a header of two rows, and the columns that it stands over.
type span struct {
	heading string
	columns []int
}

// spans finds the headings of an upper row. One goes on over the blanks or the repeats to its right,
// as merged cells are saved, until the lower row has a gap.
func spans(upper, lower *cells.Row) (all []span) {
	for column := range max(len(upper.Cells), len(lower.Cells)) {
		heading, n := upper.Cell(column), len(all)
		if n > 0 && (heading == "" || heading == all[n-1].heading) && lower.Cell(column) != "" && lower.Cell(column-1) != "" {
			all[n-1].columns = append(all[n-1].columns, column)
		} else {
			all = append(all, span{heading, []int{column}})
		}
	}
	return all
}

// isStacked reports whether two rows have the shape of one header: neither holds amounts, the lower has labels
// over numbers, and a heading covers several columns or else the names of the banks have theirs in the upper row.
func isStacked(upper, lower *cells.Row, below []cells.Row) bool {
	isAmount := func(cell string) bool { return numeral.Is(cell) && !IsDate(cell) }
	isLabel := func(cell string) bool { return !numeral.IsBlank(cell) && !IsUnit(cell) && cell != "000" }
	first := slices.IndexFunc(upper.Cells, isLabel)
	if slices.ContainsFunc(upper.Cells, isAmount) || slices.ContainsFunc(lower.Cells, isAmount) || first >= 0 && lower.Cell(first) != "" && slices.ContainsFunc(lower.Cells, numeral.Is) {
		return false
	}
	overNumbers := false
	for column, cell := range lower.Cells {
		overNumbers = overNumbers || isLabel(cell) && lower.Kind(column) <= cells.Date && slices.ContainsFunc(below, func(r cells.Row) bool { return numeral.Is(r.Cell(column)) })
	}
	title := upper.Filled() == 1 && upper.First() == upper.Cell(slices.Index(lower.Cells, lower.First()))
	return overNumbers && !title && (first >= 0 && lower.Cell(first) == "" || upper.Cell(0) == "" && lower.Cell(0) != "" && upper.Filled() > 1 ||
		slices.ContainsFunc(spans(upper, lower), func(s span) bool { return s.heading != "" && len(s.columns) > 1 }))
}

// joined names a column by its heading and its own label, in the first way that the user or a role would know it by.
// Brackets hold the part that only qualifies the other.
func joined(s span, label string, roles []*Role, c Choices) string {
	if s.heading == "" || label == "" || label == s.heading {
		return oneLine(cmp.Or(label, s.heading))
	}
	known := func(name string) bool { return len(match([]string{name}, roles, Choices{})) > 0 }
	named := func(name string) bool {
		return slices.ContainsFunc(slices.Concat(c.Columns, c.Where), func(p Pair) bool {
			return headerKey(name) == headerKey(p.Value) || headerKey(name) == headerKey(p.Name)
		})
	}
	part, version := label+" ("+s.heading+")", s.heading+" ("+label+")"
	ways := []string{s.heading + " " + label, label + " " + s.heading, part}
	switch isVersion := !slices.ContainsFunc(tokens(label), func(word string) bool { return !slices.Contains(versions, word) }); {
	case !known(label) && (isVersion || IsDate(label) || IsUnit(label)):
		return oneLine(version)
	case IsDate(s.heading) || IsUnit(s.heading):
		return oneLine(part)
	case len(s.columns) == 1 && !known(label): // one of several parts is never their whole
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
var versions = strings.Fields("amount value gross net average opening closing start end current previous book market fair name id code")

// stackedHeading reads the last two of some rows as one header, if they are one. If the lower would do alone,
// the upper must change something, since it may be only a title.
func stackedHeading(t *cells.Table, above, below []cells.Row, roles []*Role, c Choices, enough func(fits, *cells.Row, []cells.Row) bool) *heading {
	if len(above) < 2 || len(below) == 0 || c.oneRow || !isStacked(&above[len(above)-2], &above[len(above)-1], below) {
		return nil
	}
	upper, lower := &above[len(above)-2], &above[len(above)-1]
	all, header := spans(upper, lower), cells.Row{Line: lower.Line}
	for _, s := range all {
		for _, column := range s.columns {
			header.Cells = append(header.Cells, joined(s, lower.Cell(column), slices.Concat(roles, furtherOfBanks, furtherOfLoans), c))
		}
	}
	f, alone := match(header.Cells, roles, c), match(lower.Cells, roles, c)
	sameColumns := func(a, b []fit) bool { return len(a) == 1 && len(b) == 1 && a[0].column == b[0].column }
	parts := findParts(all, header.Cells, f, roles, c)
	if !enough(f, &header, below) || enough(alone, lower, below) && maps.EqualFunc(f, alone, sameColumns) && !slices.ContainsFunc(upper.Cells, IsUnit) {
		return nil
	}
	if len(below) > 1 && below[0].Filled() == 1 && below[0].Cell(0) != "" && header.Cells[0] == "" { // pandas names its index on a row of its own
		header.Cells[0], above, below = below[0].Cells[0], append(slices.Clip(above), cells.Row{Line: lower.Line}), below[1:]
	}
	t.NoteAt(upper.Line, note.Format, "this row and the next were read as one header: %s", words.List(header.Cells))
	h := newHeading(t, c, fitted(t, header, below), f, above, below)
	h.parts = parts
	return h
}

// findParts gives the capital, or total assets or liabilities, if they have no column, to the parts under a heading of that name.
// The first part becomes the role's fit, and it returns the rest.
func findParts(all []span, names []string, f fits, roles []*Role, c Choices) map[*Role][]int {
	parts := map[*Role][]int{}
	for _, s := range all {
		noPart := func(column int) bool {
			name := names[column]
			return IsRatio(name) || IsMemorandum(name) || hasWord(name, "total sum weighted rwa") || s.heading != "" && Capital.rank(headerKey(name)) > 0 && hasWord(s.heading, "liabilities")
		}
		for role := range match([]string{s.heading}, roles, c) {
			if (role == TotalAssets || role == TotalLiabilities || role == Capital) && !f.has(role) && len(s.columns) > 1 && !slices.ContainsFunc(s.columns, noPart) {
				f[role], parts[role] = []fit{{s.columns[0], loose}}, s.columns[1:]
			}
		}
	}
	return parts
}
