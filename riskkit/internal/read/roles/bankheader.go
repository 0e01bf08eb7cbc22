package roles

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// isTurned reports whether a table has a column for each bank, as this one has:
//
//	Item,Alder,Birch
//	Capital,5,7
//	Total assets,90,120
//
// No row may be a header of figures. One of the first columns must name figures, each once, with numbers beside them.
func isTurned(header cells.Row, head []cells.Row, c Choices, p purpose) bool {
	const labelColumns = 3 // such as a code, the item and its unit
	isEntry := func(r cells.Row) bool { return slices.ContainsFunc(r.Cells, numeral.Is) }
	isHeader := func(r cells.Row) bool {
		return r.Filled() > 1 && match(r.Cells, p.roles, c).figures() > 0 && (!isEntry(r) || r.Line <= header.Line)
	}
	noBank := func(cell string) bool { return IsDate(cell) || Values.rank(headerKey(cell)) > 0 }
	if header.Filled() < 2 || slices.ContainsFunc(header.Cells, noBank) || slices.ContainsFunc(head, isHeader) {
		return false
	}
	entries := lists.Only(head, func(r cells.Row) bool { return r.Line > header.Line && isEntry(r) })
	for column := range labelColumns {
		var items []string
		for _, r := range entries {
			items = append(items, r.Cell(column))
		}
		if !slices.ContainsFunc(items, numeral.Is) && allDifferent(items) && match(items, p.roles, c).figures() > 0 {
			return true
		}
	}
	return false
}

// findBankHeading finds the header of a table of banks, and the column that names them.
func findBankHeading(t *cells.Table, head []cells.Row, c Choices, p purpose) (*heading, error) {
	for _, enough := range []headerTest{c.headsBanksAndFigures, headsFigures, c.headsBanks} { // the surest first
		if h := findHeading(t, head, p.roles, c, enough); h != nil {
			return h, h.settleBanks()
		}
	}
	return nil, askForBanks(t, head, c, p)
}

// headsBanksAndFigures accepts a row that names the banks and a figure. pandas and R give the column of names no
// header, so an empty first cell will do for the banks.
func (c Choices) headsBanksAndFigures(f fits, r *cells.Row, _ []cells.Row) bool {
	_, bankNamed := c.named(Bank)
	return f.figures() > 0 && (f.has(Bank) || !bankNamed && r.Cell(0) == "" && len(r.Cells) > 1)
}

// headsFigures accepts a row that names a figure, above a number or a unit. A unit does not count if the row has
// numbers in it: that is a row of long form, above one whose item reads as a unit, such as "CET1 ratio".
func headsFigures(f fits, r *cells.Row, below []cells.Row) bool {
	if len(below) == 0 {
		return false
	}
	hasNumber := slices.ContainsFunc(r.Cells, numeral.Is)
	for role, found := range f {
		under := below[0].Cell(found[0].column)
		if role.Measure != Names && (numeral.Is(under) || !hasNumber && IsUnit(under)) {
			return true
		}
	}
	return false
}

// headsBanks accepts a row that names only the banks. Either the table has no other column, or the user has named
// figures that it lacks, and the refusal should then list the columns of this row.
func (c Choices) headsBanks(f fits, r *cells.Row, below []cells.Row) bool {
	_, bankNamed := c.named(Bank)
	figuresNamed := len(c.Columns) > btoi(bankNamed)
	oneColumn := r.Filled() == 1 && len(below) > 0 && lists.All(below, func(b cells.Row) bool { return b.Filled() <= 1 })
	return f.has(Bank) && (oneColumn || figuresNamed && r.Filled() > 1)
}

// settleBanks finds the column of the banks, unless the user has named it or a header plainly does.
func (h *heading) settleBanks() error {
	if _, named := h.choices.named(Bank); named {
		return nil
	}
	switch first := h.columns[0]; {
	case h.table.Turned:
		h.fits.settle(Bank, 0)
	case !h.fits.has(Bank):
		return h.findBanks()
	case h.fits[Bank][0].rank >= loose && first.name == "" && first.textual():
		delete(h.fits, Bank) // a first column of names without a header is likelier than a loose fit
		return h.findBanks()
	}
	return nil
}

// findBanks looks for the banks in a table where no header names them. If the table holds nothing but figures, it
// finds none, and the banks are then numbered.
func (h *heading) findBanks() error {
	var texts []int
	for i, c := range h.columns {
		if c.textual() {
			texts = append(texts, i)
		}
	}
	switch first := h.columns[0]; {
	case first.name == "" && len(first.sample) > 0 && !h.fits.takes(0):
		h.fits.settle(Bank, 0)
		if first.numeric() && texts != nil {
			h.table.Notef(note.Guessed, "the numbers in column 1 were read as the banks").
				Choose("if that column has their names", h.offers(Bank, texts)...)
		}
	case len(texts) == 1:
		h.fits.settle(Bank, texts[0])
		h.table.Notef(note.Format, "%s is the only column of text, so it was read as the banks",
			words.Quote(h.best(Bank).name))
	case len(texts) == 0 && Counts(first.sample) && !h.fits.takes(0) && !h.choices.MatchByOrder:
		h.fits.settle(Bank, 0)
		h.table.Notef(note.Guessed, "column 1, %s, counts the rows, so it was read as the banks", words.Quote(first.name))
	case len(texts) > 1 || h.fits.figures() < len(h.columns) && !h.choices.MatchByOrder:
		refusal := h.table.Errorf("%w names a bank column; line %d has %s",
			ErrOtherTable, first.at.Line, words.ListAll(h.row.Cells))
		refusal.Choose(ifItIs(Bank), h.candidates(Bank)...)
		if texts == nil {
			refusal.Offer("if the rows are in the order of the banks", note.Set("match-by-order", ""))
		}
		return refusal
	}
	return nil
}

func allDifferent(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

// askForBanks is the refusal for a table without a known header. It looks for the likely causes: a ratio in place of
// an amount, a table that needs transposing, and long form.
func askForBanks(t *cells.Table, head []cells.Row, c Choices, p purpose) error {
	h := likeliestHeading(t, head, p.roles, c)
	figure := append(p.choose(h), Capital)[0]
	if err := h.onlyAsRatio(figure); err != nil {
		return err
	}
	refusal := t.Errorf("%w has a bank column and %s; line %d has %s",
		ErrOtherTable, p.wanted, h.columns[0].at.Line, words.ListAll(head[likeliestHeader(head)].Cells))
	if len(h.columns) > len(head) && lists.All(h.columns, column.numeric) {
		refusal.Text += ". If each column is a bank, transpose the table, or add a first column that names the figures"
	}
	const long = "if it has a row for each bank and item"
	for _, col := range h.columns {
		switch {
		case col.numeric() || !namesRole(p.roles[1:], col.sample...): // its cells are not the names of figures
		case allDifferent(col.sample):
			refusal.Text += ". The figures seem to stand in rows: " +
				"transpose the table, or give each bank one column, under one row of names"
			return refusal
		case col.name != "":
			return refusal.Offer(long, Items.Given(col.name))
		}
	}
	if h.fits.has(Bank) && !allDifferent(h.best(Bank).sample) {
		refusal.Choose(long, h.candidates(Items)...)
	}
	if figure == Capital && h.candidates(Capital) == nil { // it can be worked out from the assets and the liabilities
		figure = TotalAssets
	}
	return refusal.Choose(ifItIs(figure), h.candidates(figure)...)
}
