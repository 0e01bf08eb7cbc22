package roles

import (
	"cmp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// Loans reads a table as a list of loans, or else as a matrix. Like each function
// that returns a Reading, it uses up the rows above the entries, and with an
// error it may return as much of the reading as it had.
func Loans(t *cells.Table, c Choices) (*Reading, error) {
	head, err := t.Head()
	if err = cmp.Or(checkNamed(c, slices.Concat(loanRoles, furtherOfLoans)), err); err != nil {
		return nil, err
	}
	if t.Given != nil {
		return graphHeading(t, head, c).readLoans()
	}
	h, err := numberedHeading(t, head, []*Role{Lender, Borrower}, loanRoles, c)
	if err != nil {
		return nil, err
	}
	if h == nil {
		h = findHeading(t, head, loanRoles, c, func(f fits, r *cells.Row, _ []cells.Row) bool {
			hasEnds := f.has(Lender, Borrower) && f[Lender][0].column != f[Borrower][0].column
			return hasEnds && (f.has(Amount) || r.Filled() > 1 && !endsAreNumbered(c, r))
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

// graphHeading is the heading of a graph's edges, whose lender and borrower are known unless the user overrules them.
func graphHeading(t *cells.Table, head []cells.Row, c Choices) *heading {
	f := match(head[0].Cells, loanRoles, c)
	for _, role := range []*Role{Lender, Borrower} {
		if _, named := c.named(role); !named {
			f.settle(role, slices.Index(t.Given, role.Name))
		}
	}
	t.Skip(1)
	header := cells.Row{Cells: head[0].Cells} // it was made up, so it has no line in the file
	return newHeading(t, c, header, f, nil, head[1:])
}

// endsAreNumbered reports whether the user gave the lender and the borrower by their column numbers. Those fit any
// row that is wide enough, so they are no sign that a row is the header.
func endsAreNumbered(c Choices, r *cells.Row) bool {
	lender, _ := c.named(Lender)
	borrower, _ := c.named(Borrower)
	_, first := position(lender, len(r.Cells))
	_, second := position(borrower, len(r.Cells))
	return first && second
}

// readLoans completes the reading of a list whose header has been found.
func (h *heading) readLoans() (*Reading, error) {
	t := h.table
	if h.row.Line > 0 && h.isNamed(Lender) && h.fits.has(Lender, Borrower) && h.couldBeLoan() {
		return nil, t.ErrorAt(h.row.At(0), "this line could be a header or a loan; "+
			"give the columns by their numbers, which start from 1, or add a header")
	}
	roles := loanRoles
	if h.findAmount() {
		roles = []*Role{Lender, Borrower}
		t.Notef(note.Assumed, "there is no amount column, so every loan is 1")
	}
	if i := slices.IndexFunc(h.columns, givesDirection); i >= 0 {
		h.fits.settle(Direction, i)
		roles = append(slices.Clone(roles), Direction)
	}
	r, err := h.read(List, roles, furtherOfLoans, nil)
	if err != nil {
		return r, err
	}
	// Headers such as "source" and "target" do not say which way the money went.
	lender, borrower := r.Columns.Names[r.Columns.Column(Lender)], r.Columns.Names[r.Columns.Column(Borrower)]
	saysWhoLends := strings.Contains(headerKey(lender), "lend") || strings.Contains(headerKey(lender), "credit")
	if h.row.Line > 0 && !h.isNamed(Lender) && !saysWhoLends {
		t.Notef(note.Guessed, "%s was read as the lender and %s as the borrower",
			words.Quote(lender), words.Quote(borrower)).
			Offer("to turn that round", r.TurnedRound()...)
	}
	return r, nil
}

// TurnedRound is the changes that swap the lenders and the borrowers of a list.
func (r *Reading) TurnedRound() []note.Change {
	a := r.Columns
	return []note.Change{Lender.Given(a.Handle(a.Column(Borrower))), Borrower.Given(a.Handle(a.Column(Lender)))}
}

// givesDirection recognises a column that says whether each loan is directed, such as Gephi's "Type".
func givesDirection(c column) bool {
	says := func(cell string) bool {
		return strings.EqualFold(cell, "directed") || strings.EqualFold(cell, "undirected")
	}
	isDirection := func(cell string) bool { return says(cell) || (&Facet{Header: c.name}).Undirected(cell) }
	return headerKey(c.name) == "directed" || slices.ContainsFunc(c.sample, says) && lists.All(c.sample, isDirection)
}

// couldBeLoan reports whether the row that was taken for the header could be a loan between numbered banks. That
// happens when a user counts columns from 0, and the file starts with a loan such as "0,1".
func (h *heading) couldBeLoan() bool {
	lender, borrower := h.best(Lender), h.best(Borrower)
	numbered := numeral.Is(lender.name) && numeral.Is(borrower.name) && lender.numeric()
	return numbered && h.row.Cell(0) != "" && !h.fits.has(Amount)
}

// findAmount reports whether the loans have no amounts, and so are 1 each. That is so if the user says it, or if no
// column could hold them. A column that only hints at an amount becomes a fit, if it is the only one and no
// better column will do.
func (h *heading) findAmount() (none bool) {
	if given, named := h.choices.named(Amount); named {
		return !h.fits.has(Amount) && (given == None || given == "")
	}
	var hinted []fit
	unexplained := false
	for i, c := range h.columns {
		if h.holdsNoAmounts(i) {
			continue
		}
		unexplained = true
		key := headerKey(c.name)
		if Amount.hinted(key) && key != "size" && c.numeric() && !namesCode(c.name) && !IsRatio(c.label()) {
			hinted = append(hinted, fit{i, onlyHinted})
		}
	}
	isFurther := func(f fit) bool { return namesRole(furtherOfLoans, h.columns[f.column].name) }
	if others := lists.Without(hinted, isFurther); len(others) > 0 {
		hinted = others
	}
	willDo := func(f fit) bool {
		c := h.columns[f.column]
		return f.rank <= ownNameQualified || c.numeric() && !numbersLoans(c)
	}
	if len(hinted) == 1 && !slices.ContainsFunc(h.fits[Amount], willDo) {
		h.fits[Amount] = append(h.fits[Amount], hinted[0])
	}
	return !h.fits.has(Amount) && !unexplained
}

// holdsNoAmounts reports whether a column of a list of loans plainly serves some other purpose.
func (h *heading) holdsNoAmounts(i int) bool {
	c := h.columns[i]
	isFilter := func(p Pair) bool { return slices.Contains(findNamed(h.names(), p.Name), fit{i, ownName}) }
	switch {
	case h.fits.isBest(Lender, i), h.fits.isBest(Borrower, i), slices.ContainsFunc(h.choices.Where, isFilter):
		return true
	case c.name == "" && len(c.sample) == 0:
		return true
	case c.name == "" && h.row.Line > 0 && (i < len(h.columns)-1 || !c.numeric()):
		return true // an index or a remark; only numbers in the last column could be amounts that lack their header
	case h.table.Given != nil && !slices.ContainsFunc(c.sample, numeral.Is):
		return true // the edges of a graph may have any attributes
	}
	return hasWord(c.name, "id key label type directed direction kind timeset name") || namesDate(c.name)
}
