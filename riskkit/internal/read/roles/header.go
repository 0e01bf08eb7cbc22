package roles

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A fit is a column whose header could mean a role.
type fit struct{ column, rank int }

// fits lists the columns that could have each role, the best first.
type fits map[*Role][]fit

func (f fits) has(roles ...*Role) bool {
	return !slices.ContainsFunc(roles, func(r *Role) bool { return len(f[r]) == 0 })
}

// takes reports whether a column could have any role.
func (f fits) takes(column int) bool {
	for _, found := range f {
		if slices.ContainsFunc(found, func(x fit) bool { return x.column == column }) {
			return true
		}
	}
	return false
}

// figures counts the roles that hold numbers.
func (f fits) figures() (n int) {
	for role := range f {
		if role.Measure != Names {
			n++
		}
	}
	return n
}

// position reads a column given by its number, from 1.
func position(given string, width int) (int, bool) {
	n, err := strconv.Atoi(given)
	return n - 1, err == nil && n >= 1 && n <= width
}

// oneLine writes a header that wraps in its cell as it can be typed.
func oneLine(header string) string {
	if !strings.ContainsAny(header, "\r\n") {
		return header
	}
	return strings.Join(strings.Fields(header), " ")
}

// findNamed returns the columns that the user may mean by a name: those that
// have it exactly, or else nearly, or else the one with that number.
func findNamed(names []string, given string) (found []fit) {
	given = oneLine(strings.ReplaceAll(given, `\n`, " "))
	key := headerKey(given)
	for rank, same := range []func(string) bool{
		func(name string) bool { return oneLine(name) == given },
		func(name string) bool { return strings.EqualFold(oneLine(name), given) },
		func(name string) bool { return key != "" && len(name) < 200 && headerKey(name) == key },
	} {
		for column, name := range names {
			if name != "" && same(name) {
				found = append(found, fit{column, rank + 1})
			}
		}
		if found != nil {
			return found
		}
	}
	if column, ok := position(given, len(names)); ok {
		return []fit{{column, ownName}}
	}
	return nil
}

// match finds the columns that could have each role. A column that the user has named has no other.
func match(names []string, roles []*Role, c Choices) fits {
	const widest = 500 // anything wider is a matrix, unless the user names its columns
	out, taken := fits{}, map[int]bool{}
	var open []*Role
	for _, role := range roles {
		given, named := c.named(role)
		if !named {
			open = append(open, role)
		} else if found := findNamed(names, given); found != nil {
			out[role], taken[found[0].column] = found, true
		}
	}
	for column, name := range names[:min(len(names), 4*widest)] {
		if name == "" || len(name) > 200 || taken[column] || name[0] <= '9' && numeral.Is(name) || column >= widest && name[len(name)-1] <= '9' {
			continue
		}
		key, narrowed := headerKey(name), narrowedKey(name)
		for _, role := range open {
			if rank := role.rankNarrowed(key, narrowed); rank > 0 {
				out[role] = append(out[role], fit{column, rank})
			}
		}
	}
	for _, found := range out {
		slices.SortStableFunc(found, func(a, b fit) int { return a.rank - b.rank })
	}
	return out
}

// A column is what is known of one before its rows are read.
type column struct {
	name    string
	unit    string   // from a row of units
	sample  []string // its first cells that are not blank
	percent bool     // a workbook shows it as a percentage
	noted   bool     // a note has named it
	at      cells.Place
}

func (c column) numeric() bool {
	return 2*len(slices.DeleteFunc(slices.Clone(c.sample), numeral.Is)) < len(c.sample)
}

func (c column) label() string { return strings.TrimSpace(c.name + " " + c.unit) }

// A heading is the header of a table, and what could be made of it.
type heading struct {
	table   *cells.Table
	choices Choices
	row     cells.Row
	columns []column
	fits    fits
	parts   map[*Role][]int // the columns to add to that of a role, under one heading with it
	titles  []string
	noun    string // "column", or "item" in long form
}

func (h *heading) names() []string {
	names := make([]string, len(h.columns))
	for i, c := range h.columns {
		names[i] = c.name
	}
	return names
}

// checkNamed refuses a role that the user has named, but that this sort of table does not have.
func checkNamed(c Choices, roles []*Role) error {
	var names []string
	for _, role := range roles {
		names = append(names, role.Name)
	}
	for _, p := range c.Columns {
		if !slices.Contains(names, p.Name) {
			return note.Errorf(note.Place{}, "cannot apply: %s is not a role%s; the roles are %s", words.Quote(p.Name), words.Suggest(p.Name, names), strings.Join(names, ", ")).
				Concerning(note.Column(p.Name, p.Value))
		}
	}
	return nil
}

// findHeading looks for the first row that is enough of a header, given the rows
// below it. If there is one, it and the titles above it are used up.
func findHeading(t *cells.Table, head []cells.Row, roles []*Role, c Choices, enough func(f fits, r *cells.Row, below []cells.Row) bool) *heading {
	for i, r := range head {
		if !slices.ContainsFunc(r.Cells, numeral.IsText) && !slices.ContainsFunc(r.Cells, IsDate) && len(c.Columns) == 0 {
			continue
		}
		f, below := match(r.Cells, roles, c), head[i+1:]
		// R's write.table quotes the names of rows, and gives them no header.
		if len(below) > 0 && len(below[0].Cells) == len(r.Cells)+1 && below[0].FirstQuoted && below[0].Cell(len(r.Cells)) != "" && (below[0].Cells[0] == "1" || !enough(f, &r, below)) {
			r = cells.Row{Line: r.Line, Cells: append([]string{""}, r.Cells...)}
			f = match(r.Cells, roles, c)
		}
		if h := stackedHeading(t, head[:min(i+2, len(head))], head[min(i+2, len(head)):], roles, c, enough); h != nil {
			return h
		}
		if enough(f, &r, below) {
			return newHeading(t, c, fitted(t, r, below), f, head[:i+1], below)
		}
	}
	return nil
}

// fitted returns a header as wide as its table. Cells beyond its last name count as columns, such as workings
// beside the table, unless they are in delimited text whose rows differ in length: there they may be half a number.
func fitted(t *cells.Table, header cells.Row, below []cells.Row) cells.Row {
	filled := func(r cells.Row) (width int) {
		for width = len(r.Cells); width > 0 && r.Cells[width-1] == ""; {
			width--
		}
		return width
	}
	width := filled(header)
	if !t.Delimited() || !slices.ContainsFunc(below, func(r cells.Row) bool { return len(r.Cells) != len(header.Cells) && r.Filled() > 1 }) {
		for _, r := range below {
			width = max(width, filled(r))
		}
	}
	header.Cells = append(slices.Clone(header.Cells), make([]string, width)...)[:width]
	return header
}

// newHeading uses up the rows above the entries, and a row of units if there is one.
func newHeading(t *cells.Table, c Choices, header cells.Row, f fits, above, below []cells.Row) *heading {
	for _, found := range f { // a column that is given by number may have no header
		header.Cells = append(slices.Clip(header.Cells), make([]string, max(0, found[0].column+1-len(header.Cells)))...)
	}
	h := &heading{table: t, choices: c, row: header, fits: f, noun: "column"}
	for _, r := range above {
		if r.Line != header.Line {
			h.titles = append(h.titles, strings.Join(slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" }), " "))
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
		t.NoteAt(units.Line, note.Format, "this was read as a row of units: %s", words.List(slices.DeleteFunc(slices.Clone(units.Cells), numeral.IsBlank)))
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

// numbersColumns recognises the "1, 2, 3" or "c0010, c0020, c0030" of a reporting form, above banks that are not numbered.
func (h *heading) numbersColumns(r *cells.Row, below []cells.Row) bool {
	code := func(cell string) int {
		n, _ := strconv.Atoi(strings.Trim(cell, "cC()[]"))
		return n
	}
	filled := slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" })
	if len(filled) < 3 || code(filled[0]) != 1 && code(filled[0]) != 10 {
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

// statesUnits reports whether a row has no numbers, and a unit where a number should be.
func (h *heading) statesUnits(r *cells.Row) bool {
	unnamed := r.Cell(0) == "" // so that "000" is thousands, and not an amount
	if slices.ContainsFunc(r.Cells, func(cell string) bool { return numeral.Is(cell) && (cell != "000" || !unnamed) }) {
		return false
	}
	named, described := false, false
	for role, found := range h.fits {
		cell := r.Cell(found[0].column)
		if role.Measure != Names && IsUnit(cell) {
			return true
		}
		named = named || role.Measure == Names && !numeral.IsBlank(cell)
		described = described || role.Measure != Names && numeral.IsText(cell) && r.Kind(found[0].column).Plain()
	}
	// A row that names no bank, and has words where the figures should be, gives their units even if we do not know them.
	return described && !named && len(h.fits) > h.fits.figures() || r.Cell(0) == "" && slices.ContainsFunc(r.Cells, IsUnit) && !slices.ContainsFunc(r.Cells, func(cell string) bool { return cell != "" && !IsUnit(cell) })
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}

// likeliestHeader is the row to show when no header is known: the first that is about as full as any.
func likeliestHeader(head []cells.Row) (index int) {
	most := 0
	for _, r := range head {
		if !isComment(&r) {
			most = max(most, r.Filled())
		}
	}
	return max(0, slices.IndexFunc(head, func(r cells.Row) bool { return !isComment(&r) && r.Filled() >= cmp.Or(min(most, max(2, most-1)), 1) }))
}

// likeliestHeading is the heading from which to offer columns when no header is known. A row with amounts is none.
func likeliestHeading(t *cells.Table, head []cells.Row, roles []*Role, c Choices) *heading {
	at := likeliestHeader(head)
	if r := head[at]; slices.ContainsFunc(r.Cells, func(cell string) bool { return numeral.Is(cell) && !IsDate(cell) }) || at == len(head)-1 {
		return newHeading(t, c, cells.Row{Cells: make([]string, len(r.Cells))}, fits{}, head[:at], head[at:])
	}
	return newHeading(t, c, head[at], match(head[at].Cells, roles, c), head[:at+1], head[at+1:])
}
