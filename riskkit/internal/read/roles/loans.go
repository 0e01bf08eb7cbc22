package roles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// Loans reads a table as a list of loans, or else as a matrix. Like each function
// that returns a Reading, it uses up the rows above the entries, and with an
// error it may return as much of the reading as it had.
func Loans(t *cells.Table, c Choices) (*Reading, error) {
	head, err := t.Head()
	if err = cmp.Or(checkNamed(c, loanRoles), err); err != nil {
		return nil, err
	}
	if t.Nodes != nil {
		return graphHeading(t, head, c).readLoans()
	}
	h, err := numberedHeading(t, head, []*Role{Lender, Borrower}, loanRoles, c)
	if err != nil {
		return nil, err
	}
	if h == nil {
		h = findHeading(t, head, loanRoles, c, func(f fits, r *cells.Row, _ []cells.Row) bool {
			return f.has(Lender, Borrower) && f[Lender][0].column != f[Borrower][0].column && (f.has(Amount) || r.Filled() > 1 && !onlyNumbered(c, r))
		})
	}
	switch {
	case h != nil:
		return h.readLoans()
	case len(c.Columns) > 0 || c.Rows == "":
		return nil, askForColumns(t, head, c)
	}
	return readMatrix(t, c)
}

// onlyNumbered reports whether a row has a lender and a borrower only by their
// numbers, while the amount that the user named is on another row.
func onlyNumbered(c Choices, r *cells.Row) bool {
	lender, _ := c.named(Lender)
	borrower, _ := c.named(Borrower)
	_, first := position(lender, len(r.Cells))
	_, second := position(borrower, len(r.Cells))
	return first && second
}

// graphHeading takes the ends of the edges for lender and borrower, unless the user turns them round.
func graphHeading(t *cells.Table, head []cells.Row, c Choices) *heading {
	f := match(head[0].Cells, loanRoles, c)
	for role, column := range map[*Role]int{Lender: cells.SourceColumn, Borrower: cells.TargetColumn} {
		if _, named := c.named(role); !named {
			f[role] = []fit{{column, ownName}}
		}
	}
	return newHeading(t, c, head[0], f, head[:1], head[1:])
}

func askForColumns(t *cells.Table, head []cells.Row, c Choices) error {
	r := head[likeliestHeader(head)]
	flags := func(names ...string) string {
		var out []string
		for i, name := range names {
			out = append(out, c.ColumnFlag(loanRoles[i], name))
		}
		return strings.Join(out, " ")
	}
	if len(c.Columns) > 0 {
		lender, _ := c.named(Lender)
		borrower, _ := c.named(Borrower)
		return t.Errorf("%w has the two columns %s and %s; line %d has %s. Give their names, or their numbers from 1, with %s",
			ErrOtherTable, words.Quote(cmp.Or(lender, "lender")), words.Quote(cmp.Or(borrower, "borrower")), r.Line, words.ListAll(r.Cells), flags("NAME", "NAME"))
	}
	list, shown := "name its columns with "+flags("NAME", "NAME", "NAME"), words.ListAll(r.Cells)
	if len(r.Cells) == 2 {
		list = "give its columns by name or number, as in " + flags("1", "2")
	} else if numeral.Is(r.Cell(2)) && len(r.Cells) < 6 {
		list = "give its columns by number, as in " + flags("1", "2", "3")
	}
	if len(r.Cells) > 8 && len(head) > 1 && 2*len(slices.DeleteFunc(slices.Clone(head[len(head)/2].Cells), numeral.IsText)) > len(r.Cells)+8 {
		shown = words.List(r.Cells) // most likely a matrix
	}
	return t.Errorf("%w names a lender and a borrower column (line %d has %s). For a matrix, say whether its rows lend or borrow with %s lend|borrow; for a list, %s",
		ErrOtherTable, r.Line, shown, c.Flag("rows"), list)
}

func (h *heading) readLoans() (*Reading, error) {
	t, c := h.table, h.choices
	if h.row.Line > 0 && h.isNamed(Lender) && h.fits.has(Lender, Borrower) && h.couldBeLoan() {
		return nil, t.ErrorAt(h.row.At(0), "this line could be a header or a loan; give the columns by their numbers, which start from 1, or add a header")
	}
	roles := loanRoles
	if h.findAmount() {
		roles = roles[:2]
		t.Notef("there is no amount column, so every loan is 1")
	}
	if i := slices.IndexFunc(h.columns, givesDirection); i >= 0 {
		h.fits[Direction], roles = []fit{{i, ownName}}, append(slices.Clone(roles), Direction)
	}
	r, err := h.read(List, roles, nil)
	if err != nil {
		return r, err
	}
	lender, borrower := r.Columns.Names[r.Columns.Column(Lender)], r.Columns.Names[r.Columns.Column(Borrower)]
	if key := headerKey(lender); t.Nodes == nil && !h.isNamed(Lender) && !strings.Contains(key, "lend") && !strings.Contains(key, "credit") {
		t.Notef("%s was read as the lender and %s as the borrower; to turn that round, pass %s %s", words.Quote(lender), words.Quote(borrower), c.ColumnFlag(Lender, borrower), c.ColumnFlag(Borrower, lender))
	}
	if c.Rows != "" {
		t.Notef("this is a loan list, so its header gives the direction and %s does not apply", c.Flag("rows"))
	}
	return r, nil
}

// Undirected reports whether a cell in the column of directions says that its loan runs both ways.
func Undirected(header, cell string) bool {
	cell = strings.ToLower(cell)
	return cell == "undirected" || cell == "mutual" || headerKey(header) == "directed" && (cell == "false" || cell == "0" || cell == "no")
}

// givesDirection recognises a column such as Gephi's "Type".
func givesDirection(c column) bool {
	says := func(cell string) bool {
		return strings.EqualFold(cell, "directed") || strings.EqualFold(cell, "undirected")
	}
	return headerKey(c.name) == "directed" || slices.ContainsFunc(c.sample, says) &&
		!slices.ContainsFunc(c.sample, func(cell string) bool { return !says(cell) && !Undirected(c.name, cell) })
}

// couldBeLoan reports whether the header is two numbers above more numbers, as when columns are counted from 0.
func (h *heading) couldBeLoan() bool {
	lender, borrower := h.columns[h.fits[Lender][0].column], h.columns[h.fits[Borrower][0].column]
	return numeral.Is(lender.name) && numeral.Is(borrower.name) && lender.numeric() && h.row.Cell(0) != "" && !h.fits.has(Amount)
}

// findAmount settles what it can of a doubtful amount column, and reports whether the loans have none.
func (h *heading) findAmount() (none bool) {
	if given, named := h.choices.named(Amount); named {
		return !h.fits.has(Amount) && (given == None || given == "")
	}
	var hinted []fit
	unexplained := 0
	for i, c := range h.columns {
		isEnd := func(role *Role) bool { return len(h.fits[role]) > 0 && h.fits[role][0].column == i }
		asked := slices.ContainsFunc(h.choices.Where, func(p Pair) bool { return slices.Contains(findNamed(h.names(), p.Name), fit{i, ownName}) })
		switch {
		case isEnd(Lender) || isEnd(Borrower) || asked || c.name == "" && (h.row.Line > 0 || len(c.sample) == 0):
		case hasWord(c.name, "id key label type directed direction kind timeset name") || NamesDate(c.name) || h.table.Nodes != nil && !slices.ContainsFunc(c.sample, numeral.Is):
		case Amount.hinted(headerKey(c.name)) && headerKey(c.name) != "size" && c.numeric() && !namesCode(c.name) && !IsRatio(c.label()):
			hinted = append(hinted, fit{i, looseQualified + 1})
			fallthrough
		default:
			unexplained++
		}
	}
	// A column that only hints at an amount will do where no other can.
	usable := func(f fit) bool { return h.columns[f.column].numeric() && !numbersLoans(h.columns[f.column]) }
	if len(hinted) == 1 && !slices.ContainsFunc(h.fits[Amount], usable) && !slices.ContainsFunc(h.fits[Amount], func(f fit) bool { return f.rank <= ownNameQualified }) {
		h.fits[Amount] = append(h.fits[Amount], hinted[0])
		h.table.Notef("%s was read as the amount; to choose, pass %s", words.Quote(h.columns[hinted[0].column].name), h.choices.ColumnFlag(Amount, "NAME"))
	}
	return !h.fits.has(Amount) && unexplained == 0
}

// errNoMatrix is for a table that is neither a list nor a matrix.
func errNoMatrix(t *cells.Table, c Choices) error {
	return t.Errorf("%w, and there is no matrix either; name the columns of a list with %s and %s", errNoList, c.ColumnFlag(Lender, "NAME"), c.ColumnFlag(Borrower, "NAME"))
}

var errNoList = fmt.Errorf("%w names a lender and a borrower column", ErrOtherTable)
