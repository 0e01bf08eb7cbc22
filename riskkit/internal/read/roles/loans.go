package roles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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
		f := match(head[0].Cells, loanRoles, c)
		for _, role := range []*Role{Lender, Borrower} {
			if _, named := c.named(role); !named {
				f[role] = []fit{{slices.Index(t.Given, role.Name), ownName}}
			}
		}
		t.Skip(1)
		return newHeading(t, c, cells.Row{Cells: head[0].Cells}, f, nil, head[1:]).readLoans() // the file itself has no header line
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

// askForColumns is the refusal for a table without a known header. It offers each way in which the table might be read.
func askForColumns(t *cells.Table, head []cells.Row, c Choices) error {
	const widestList = 8 // a wider table that is mostly numbers is likely to be a matrix, so fewer of its headers are shown
	r, h := head[likeliestHeader(head)], likeliestHeading(t, head, loanRoles, Choices{})
	var ends []int
	for i, col := range h.columns {
		if len(col.sample) > 0 && !col.numeric() && !namesDate(col.name) && Layer.rank(headerKey(col.name)) == 0 {
			ends = append(ends, i)
		}
	}
	shown := words.ListAll(r.Cells)
	if len(r.Cells) > widestList+2*len(ends) {
		shown = words.List(r.Cells)
	} else if ends == nil && len(r.Cells) > 1 {
		ends = []int{0, 1}
	}
	refusal := t.Errorf("%w (line %d has %s)", errNoList, r.Line, shown)
	if lender, _ := c.named(Lender); len(c.Columns) > 0 {
		borrower, _ := c.named(Borrower)
		refusal = t.Errorf("%w has the two columns %s and %s (line %d has %s)", ErrOtherTable, words.Quote(cmp.Or(lender, "lender")), words.Quote(cmp.Or(borrower, "borrower")), r.Line, shown)
	} else {
		refusal.Offer("for a matrix whose rows lend", note.Set("rows", "lend")).Offer("for a matrix whose rows borrow", note.Set("rows", "borrow"))
	}
	if len(ends) != 2 {
		return refusal.Offer("for a list", anyList...)
	}
	names := Assignment{Names: h.names()}
	if !slices.ContainsFunc(h.columns, column.numeric) { // the first row may be a loan
		names.Names = make([]string, len(h.columns))
	}
	borrowers, lenders := h.fits[Borrower], h.fits[Lender]
	h.fits[Lender], h.fits[Borrower] = []fit{{ends[0], ownName}}, []fit{{ends[1], ownName}}
	amount := h.candidates(Amount)
	if _, named := c.named(Amount); named || len(amount) != 1 || amount[0].Open { // a trial then finds what is missing
		amount = nil
	}
	for i := range ends {
		if len(borrowers) > 0 && borrowers[0].column == ends[i] || len(lenders) > 0 && lenders[0].column == ends[1-i] {
			continue // its header says otherwise
		}
		changes := []note.Change{Lender.Given(names.Handle(ends[i])), Borrower.Given(names.Handle(ends[1-i]))}
		refusal.Offer(fmt.Sprintf("for a list in which column %d lends", ends[i]+1), append(changes, amount...)...)
	}
	return refusal
}

var anyList = []note.Change{note.Ask(Lender.Given("NAME")), note.Ask(Borrower.Given("NAME"))}

// errNoMatrix is for a table that is neither a list nor a matrix.
func errNoMatrix(t *cells.Table) error {
	return t.Errorf("%w, and there is no matrix either", errNoList).Offer("for a list", anyList...)
}

func (h *heading) readLoans() (*Reading, error) {
	t := h.table
	if h.row.Line > 0 && h.isNamed(Lender) && h.fits.has(Lender, Borrower) && h.couldBeLoan() {
		return nil, t.ErrorAt(h.row.At(0), "this line could be a header or a loan; give the columns by their numbers, which start from 1, or add a header")
	}
	roles := loanRoles
	if h.findAmount() {
		roles = roles[:2]
		t.Notef(note.Assumed, "there is no amount column, so every loan is 1")
	}
	if i := slices.IndexFunc(h.columns, givesDirection); i >= 0 {
		h.fits[Direction], roles = []fit{{i, ownName}}, append(slices.Clone(roles), Direction)
	}
	r, err := h.read(List, roles, furtherOfLoans, nil)
	if err != nil {
		return r, err
	}
	lender, borrower := r.Columns.Names[r.Columns.Column(Lender)], r.Columns.Names[r.Columns.Column(Borrower)]
	if key := headerKey(lender); h.row.Line > 0 && !h.isNamed(Lender) && !strings.Contains(key, "lend") && !strings.Contains(key, "credit") {
		t.Notef(note.Guessed, "%s was read as the lender and %s as the borrower", words.Quote(lender), words.Quote(borrower)).Offer("to turn that round", r.TurnedRound()...)
	}
	return r, nil
}

// TurnedRound is the changes that swap the lenders and the borrowers of a list.
func (r *Reading) TurnedRound() []note.Change {
	a := r.Columns
	return []note.Change{Lender.Given(a.Handle(a.Column(Borrower))), Borrower.Given(a.Handle(a.Column(Lender)))}
}

// givesDirection recognises a column such as Gephi's "Type".
func givesDirection(c column) bool {
	says := func(cell string) bool {
		return strings.EqualFold(cell, "directed") || strings.EqualFold(cell, "undirected")
	}
	return headerKey(c.name) == "directed" || slices.ContainsFunc(c.sample, says) &&
		!slices.ContainsFunc(c.sample, func(cell string) bool { return !says(cell) && !(&Facet{Header: c.name}).Undirected(cell) })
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
		case isEnd(Lender) || isEnd(Borrower) || asked || c.name == "" && (h.row.Line > 0 && (i < len(h.columns)-1 || !c.numeric()) || len(c.sample) == 0):
		case hasWord(c.name, "id key label type directed direction kind timeset name") || namesDate(c.name) || h.table.Given != nil && !slices.ContainsFunc(c.sample, numeral.Is):
		case Amount.hinted(headerKey(c.name)) && headerKey(c.name) != "size" && c.numeric() && !namesCode(c.name) && !IsRatio(c.label()):
			hinted = append(hinted, fit{i, onlyHinted})
			fallthrough
		default:
			unexplained++
		}
	}
	if others := slices.DeleteFunc(slices.Clone(hinted), func(f fit) bool { return len(match([]string{h.columns[f.column].name}, furtherOfLoans, Choices{})) > 0 }); len(others) > 0 {
		hinted = others
	}
	// A column that only hints at an amount will do where no other can.
	usable := func(f fit) bool { return h.columns[f.column].numeric() && !numbersLoans(h.columns[f.column]) }
	if len(hinted) == 1 && !slices.ContainsFunc(h.fits[Amount], usable) && !slices.ContainsFunc(h.fits[Amount], func(f fit) bool { return f.rank <= ownNameQualified }) {
		h.fits[Amount] = append(h.fits[Amount], hinted[0])
	}
	return !h.fits.has(Amount) && unexplained == 0
}

var errNoList = fmt.Errorf("%w names a lender and a borrower column", ErrOtherTable)
