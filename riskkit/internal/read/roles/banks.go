package roles

import (
	"cmp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// forms are the ways to state a balance sheet. The first that a table has is used.
var forms = [][]*Role{
	{Liquid, Illiquid, Senior},
	{ExternalAssets, ExternalLiabilities},
	{Capital, TotalAssets},
	{CapitalRatio, TotalAssets},
	{Capital, ExternalAssets},
	{Capital, ExternalLiabilities},
	{Capital, TotalLiabilities},
	{Capital},
	{TotalAssets, TotalLiabilities},
	{TotalAssets, ExternalLiabilities},
	{ExternalAssets, TotalLiabilities},
}

// A purpose is what a table with a row for each bank is read for.
type purpose struct {
	roles   []*Role // that the user may name
	further []*Role
	quiet   []*Role // that another reading of the same file may use
	wanted  string
	choose  func(*heading) []*Role // the figures to read
}

// Sheets reads a table as balance sheets.
func Sheets(t *cells.Table, c Choices) (*Reading, error) {
	head, err := t.Head()
	if err != nil {
		return nil, err
	}
	if isBare(head) && len(c.Columns)+len(c.Where) == 0 && c.Items == "" {
		return &Reading{Choices: c, Layout: Bare}, nil
	}
	wanted := "capital, or total_assets and total_liabilities, or external_assets and external_liabilities, or liquid_assets, illiquid_assets and senior_liabilities"
	r, h, err := readBanks(t, c, purpose{bankRoles, furtherOfBanks, []*Role{Lent, Borrowed}, wanted, (*heading).chooseForm})
	if err == nil {
		h.noteInvented(r.Figures())
		for _, role := range []*Role{Capital, TotalLiabilities, Lent, Borrowed} {
			if found := h.fits[role]; len(found) > 0 && !r.Columns.Has(role) && r.Layout == List && !IsRatio(h.columns[found[0].column].label()) {
				r.Checks = append(r.Checks, Use{role, found[0].column, 1})
			}
		}
	}
	return r, err
}

// Totals reads a table as each bank's lending and, if it is wanted, its borrowing.
func Totals(t *cells.Table, c Choices, borrowing bool) (*Reading, error) {
	figures, wanted := []*Role{Lent}, "lent"
	if borrowing {
		figures, wanted = append(figures, Borrowed), "lent and borrowed"
	}
	r, h, err := readBanks(t, c, purpose{bankRoles, furtherOfBanks, sheetRoles, wanted, func(*heading) []*Role { return figures }})
	if err == nil {
		r.HasSheets = slices.ContainsFunc(sheetRoles, func(role *Role) bool { return h.fits.has(role) || h.isNamed(role) })
	}
	return r, err
}

// Losses reads a table as each bank's loss.
func Losses(t *cells.Table, c Choices) (*Reading, error) {
	c.Columns = renamed(c.Columns, "loss", Loss)
	r, _, err := readBanks(t, c, purpose{[]*Role{Bank, Loss}, nil, nil, Loss.Name, func(*heading) []*Role { return []*Role{Loss} }})
	return r, err
}

// renamed lets the user call a role by a shorter name.
func renamed(columns []Pair, short string, role *Role) []Pair {
	columns = slices.Clone(columns)
	for i := range columns {
		if columns[i].Name == short {
			columns[i].Name = role.Name
		}
	}
	return columns
}

// isBare reports whether a table is one row or one column of numbers.
func isBare(head []cells.Row) bool {
	return !slices.ContainsFunc(head, func(r cells.Row) bool {
		return len(head) > 1 && len(r.Cells) > 1 || slices.ContainsFunc(r.Cells, func(cell string) bool { return !numeral.Is(cell) })
	})
}

// readBanks also returns the heading of the figures, which in long form is the list of items.
func readBanks(t *cells.Table, c Choices, p purpose) (*Reading, *heading, error) {
	head, err := t.Head()
	if err = cmp.Or(checkNamed(c, slices.Concat(p.roles, p.further)), err); err != nil {
		return nil, nil, err
	}
	if c.Items != "" {
		return readLong(t, head, c, p)
	}
	if header := head[likeliestHeader(head)]; isTurned(header, head, c, p) {
		t.Notef(note.Guessed, "the banks stand across the columns, so the table was transposed")
		err = t.Turn(header.Line)
		if head, _ = t.Head(); err != nil {
			return nil, nil, err
		}
	}
	h, err := numberedHeading(t, head, []*Role{Bank}, p.roles, c)
	if h == nil && err == nil {
		h, err = findBankHeading(t, head, c, p)
	} else if _, named := c.named(Bank); err == nil && !named && !h.fits.has(Bank) {
		err = h.findBanks()
	}
	if err != nil {
		return nil, nil, err
	}
	roles := p.choose(h)
	if h.fits.has(Bank) || h.isNamed(Bank) {
		roles = append([]*Role{Bank}, roles...)
	}
	r, err := h.read(List, roles, p.further, p.quiet)
	return r, h, err
}

// isTurned reports whether a table has a column for each bank: no row is a header of figures,
// but one of the first columns names each figure once, and has numbers beside it.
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
	entries := slices.DeleteFunc(slices.Clone(head), func(r cells.Row) bool { return r.Line <= header.Line || !isEntry(r) })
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

// findBankHeading looks for a header with a bank column and a figure. Failing
// that, the banks are in the only column that can hold them, or only numbered.
func findBankHeading(t *cells.Table, head []cells.Row, c Choices, p purpose) (*heading, error) {
	_, bankNamed := c.named(Bank)
	for _, enough := range []func(f fits, r *cells.Row, below []cells.Row) bool{
		func(f fits, r *cells.Row, _ []cells.Row) bool {
			// pandas and R give the column of names no header.
			return f.figures() > 0 && (f.has(Bank) || !bankNamed && r.Cell(0) == "" && len(r.Cells) > 1)
		},
		func(f fits, r *cells.Row, below []cells.Row) bool {
			hasNumber := slices.ContainsFunc(r.Cells, numeral.Is) // as a row of long form has, above an item such as "CET1 ratio"
			for role, found := range f {
				if role.Measure != Names && len(below) > 0 && (numeral.Is(below[0].Cell(found[0].column)) || !hasNumber && IsUnit(below[0].Cell(found[0].column))) {
					return true
				}
			}
			return false
		},
		func(f fits, r *cells.Row, below []cells.Row) bool { // only the banks, or figures that are named but absent
			return f.has(Bank) && (len(c.Columns) > btoi(bankNamed) && r.Filled() > 1 || r.Filled() == 1 && len(below) > 0 && !slices.ContainsFunc(below, func(b cells.Row) bool { return b.Filled() > 1 }))
		},
	} {
		if h := findHeading(t, head, p.roles, c, enough); h != nil {
			if first := h.columns[0]; !bankNamed && h.fits.has(Bank) && h.fits[Bank][0].rank >= loose && first.name == "" && len(first.sample) > 0 && !first.numeric() {
				delete(h.fits, Bank) // names without a header are likelier
			}
			if t.Turned && !bankNamed {
				h.fits[Bank] = []fit{{0, ownName}}
			}
			if !h.fits.has(Bank) && !bankNamed {
				return h, h.findBanks()
			}
			return h, nil
		}
	}
	return nil, askForBanks(t, head, c, p)
}

// findBanks looks for the banks in a table where no header names them.
func (h *heading) findBanks() error {
	var texts []int
	for i, c := range h.columns {
		if !c.numeric() && len(c.sample) > 0 {
			texts = append(texts, i)
		}
	}
	switch first := h.columns[0]; {
	case first.name == "" && len(first.sample) > 0 && !h.fits.takes(0):
		if h.fits[Bank] = []fit{{0, ownName}}; first.numeric() && texts != nil {
			h.table.Notef(note.Guessed, "the numbers in column 1 were read as the banks").Choose("if that column has their names", h.offers(Bank, texts)...)
		}
	case len(texts) == 1:
		h.fits[Bank] = []fit{{texts[0], ownName}}
		h.table.Notef(note.Format, "%s is the only column of text, so it was read as the banks", words.Quote(h.columns[texts[0]].name))
	case len(texts) == 0 && Counts(first.sample) && !h.fits.takes(0) && !h.choices.MatchByOrder:
		h.fits[Bank] = []fit{{0, ownName}}
		h.table.Notef(note.Guessed, "column 1, %s, counts the rows, so it was read as the banks", words.Quote(first.name))
	case len(texts) > 1 || h.fits.figures() < len(h.columns) && !h.choices.MatchByOrder:
		refusal := h.table.Errorf("%w names a bank column; line %d has %s", ErrOtherTable, h.columns[0].at.Line, words.ListAll(h.row.Cells)).Choose(ifItIs(Bank), h.candidates(Bank)...)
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

// askForBanks is the error for a table without a known header. It spots ratios and long form.
func askForBanks(t *cells.Table, head []cells.Row, c Choices, p purpose) error {
	h := likeliestHeading(t, head, p.roles, c)
	figure := append(p.choose(h), Capital)[0]
	if err := h.onlyAsRatio(figure); err != nil {
		return err
	}
	refusal := t.Errorf("%w has a bank column and %s; line %d has %s", ErrOtherTable, p.wanted, h.columns[0].at.Line, words.ListAll(head[likeliestHeader(head)].Cells))
	if len(h.columns) > len(head) && !slices.ContainsFunc(h.columns, func(c column) bool { return !c.numeric() }) {
		refusal.Text += ". If each column is a bank, transpose the table, or add a first column that names the figures"
	}
	const long = "if it has a row for each bank and item"
	for _, col := range h.columns {
		switch {
		case col.numeric() || len(match(col.sample, p.roles[1:], Choices{})) == 0:
		case allDifferent(col.sample):
			refusal.Text += ". The figures seem to stand in rows: transpose the table, or give each bank one column, under one row of names"
			return refusal
		case col.name != "":
			return refusal.Offer(long, Items.Given(col.name))
		}
	}
	if h.fits.has(Bank) && !allDifferent(h.columns[h.fits[Bank][0].column].sample) {
		refusal.Choose(long, h.candidates(Items)...)
	}
	if h.candidates(figure) == nil && figure == Capital { // which the assets and the liabilities also give
		figure = TotalAssets
	}
	return refusal.Choose(ifItIs(figure), h.candidates(figure)...)
}

// chooseForm picks the first complete form with every figure that the user has named, and the rates.
func (h *heading) chooseForm() []*Role {
	has := func(role *Role) bool {
		return h.isNamed(role) || slices.ContainsFunc(h.fits[role], func(f fit) bool { return f.rank < loose || h.columns[f.column].numeric() })
	}
	best, most := []*Role(nil), -1
	for _, form := range forms {
		// Beside capital, plain "liabilities" may as well be those to other banks.
		vague := form[0] == Capital && slices.Contains(form, TotalLiabilities) && h.fits.has(TotalLiabilities) &&
			!h.isNamed(TotalLiabilities) && !strings.Contains(headerKey(h.columns[h.fits[TotalLiabilities][0].column].name), "tot")
		named := len(slices.DeleteFunc(slices.Clone(form), func(role *Role) bool { return !h.isNamed(role) }))
		if named > most && !vague && !slices.ContainsFunc(form, func(role *Role) bool { return !has(role) }) {
			best, most = form, named
		}
	}
	onlyRates := (has(ExternalRate) || has(Volatility)) && !slices.ContainsFunc(sheetRoles, func(role *Role) bool { return role.Measure == Money && role != TotalLiabilities && has(role) })
	if best == nil && !onlyRates || h.isNamed(CapitalRatio) && best[0] != CapitalRatio { // a form that is begun, whose missing column is then named
		if i := slices.IndexFunc(forms, func(form []*Role) bool {
			return slices.ContainsFunc(form, has) && h.isNamed(CapitalRatio) == (form[0] == CapitalRatio)
		}); i >= 0 {
			best = forms[i]
		}
	}
	best = slices.Clone(best)
	for _, role := range []*Role{ExternalRate, Volatility, EquityVolatility} {
		if has(role) {
			best = append(best, role)
		}
	}
	return best
}

// noteInvented says which figures will not come from the table, and which of its figures are passed over.
func (h *heading) noteInvented(a Assignment) {
	var money []string
	for _, use := range a.Uses {
		if (use.Role.Measure == Money || use.Role == CapitalRatio) && !use.Role.Further {
			money = append(money, use.Role.Name)
		}
	}
	switch t := h.table; {
	case money == nil:
		t.Notef(note.Assumed, "there is no capital or other balance-sheet %s, so the sheets come from the ratios", h.noun).Choose("if a "+h.noun+" holds the capital", h.candidates(Capital)...)
	case len(money) == 1:
		t.Notef(note.Assumed, "there is no total_assets %s, so that figure is made up from each bank's lending and the liquidity ratio", h.noun).
			Choose("if another "+h.noun+" holds it", h.candidates(TotalAssets)...)
	case !a.Has(Capital) && h.fits.has(Capital) && !a.Has(CapitalRatio) && h.noun == "item": // a column is compared with it instead
		name := h.columns[h.fits[Capital][0].column].name
		t.Notef(note.Guessed, "capital was worked out from %s, and not read from %s", strings.Join(slices.Compact(money), ", "), words.Quote(name)).Offer("to read it", Capital.Given(name))
	}
}
