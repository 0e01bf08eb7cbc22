package roles

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
)

var errNoList = fmt.Errorf("%w names a lender and a borrower column", ErrOtherTable)

// askForColumns is the refusal for a table without a known header. It offers each way to read the table.
func askForColumns(t *cells.Table, head []cells.Row, c Choices) error {
	// A table that is wider than this, and mostly numbers, is likely to be a matrix. Fewer of its headers are shown.
	const widestList = 8
	r, h := head[likeliestHeader(head)], likeliestHeading(t, head, loanRoles, Choices{})
	var ends []int // the columns that could name banks
	for i, col := range h.columns {
		if col.textual() && !namesDate(col.name) && Layer.rank(headerKey(col.name)) == 0 {
			ends = append(ends, i)
		}
	}
	shown := words.ListAll(r.Cells)
	if len(r.Cells) > widestList+2*len(ends) {
		shown = words.List(r.Cells)
	} else if ends == nil && len(r.Cells) > 1 {
		ends = []int{0, 1} // the banks may be numbered
	}
	var refusal *note.Note
	if len(c.Columns) > 0 {
		lender, _ := c.named(Lender)
		borrower, _ := c.named(Borrower)
		refusal = t.Errorf("%w has the two columns %s and %s (line %d has %s)", ErrOtherTable,
			words.Quote(cmp.Or(lender, "lender")), words.Quote(cmp.Or(borrower, "borrower")), r.Line, shown)
	} else {
		refusal = t.Errorf("%w (line %d has %s)", errNoList, r.Line, shown).
			Offer("for a matrix whose rows lend", note.Set("rows", "lend")).
			Offer("for a matrix whose rows borrow", note.Set("rows", "borrow"))
	}
	if len(ends) != 2 {
		return refusal.Offer("for a list", anyList...)
	}
	_, amountNamed := c.named(Amount)
	return h.offerLists(refusal, ends, amountNamed)
}

// offerLists adds to a refusal the two ways to read a list whose banks stand in two columns: either may lend.
func (h *heading) offerLists(refusal *note.Note, ends []int, amountNamed bool) *note.Note {
	names := Assignment{Names: h.names()}
	if !slices.ContainsFunc(h.columns, column.numeric) { // the first row may be a loan, so offer columns by number
		names.Names = make([]string, len(h.columns))
	}
	byHeader := fits{Lender: h.fits[Lender], Borrower: h.fits[Borrower]}
	h.fits.settle(Lender, ends[0]) // so that neither end is offered as the amount
	h.fits.settle(Borrower, ends[1])
	// The amount is named only if one column could be it. Otherwise, trying the remedy finds what else it needs.
	amount := h.candidates(Amount)
	if amountNamed || len(amount) != 1 || amount[0].Open {
		amount = nil
	}
	for i, lender := range ends {
		borrower := ends[1-i]
		if byHeader.isBest(Borrower, lender) || byHeader.isBest(Lender, borrower) {
			continue
		}
		changes := []note.Change{Lender.Given(names.Handle(lender)), Borrower.Given(names.Handle(borrower))}
		refusal.Offer(fmt.Sprintf("for a list in which column %d lends", lender+1), append(changes, amount...)...)
	}
	return refusal
}

// anyList is the remedy of naming the lender and the borrower, for the user to fill in.
var anyList = []note.Change{note.Ask(Lender.Given("NAME")), note.Ask(Borrower.Given("NAME"))}

// errNoMatrix is for a table that is neither a list nor a matrix.
func errNoMatrix(t *cells.Table) error {
	return t.Errorf("%w, and there is no matrix either", errNoList).Offer("for a list", anyList...)
}
