package roles

import (
	"cmp"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A purpose is what a table with a row for each bank is read for.
type purpose struct {
	roles   []*Role                // those that the user may name, with Bank first
	further []*Role                // those that are read if they are there
	quiet   []*Role                // those that another reading of the same file may use, and so get no note
	wanted  string                 // the columns that are needed, for a refusal
	choose  func(*heading) []*Role // picks the figures to read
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
	r, h, err := readBanks(t, c, purpose{
		roles: bankRoles, further: furtherOfBanks, quiet: []*Role{Lent, Borrowed}, choose: (*heading).chooseForm,
		wanted: "capital, or total_assets and total_liabilities, or external_assets and external_liabilities, " +
			"or liquid_assets, illiquid_assets and senior_liabilities",
	})
	if err != nil {
		return r, err
	}
	h.noteInvented(r.Figures())
	for _, role := range []*Role{Capital, TotalLiabilities, Lent, Borrowed} {
		if r.Layout == List && h.fits.has(role) && !r.Columns.Has(role) && !IsRatio(h.best(role).label()) {
			r.Checks = append(r.Checks, Use{role, h.fits[role][0].column, 1})
		}
	}
	return r, nil
}

// Totals reads a table as each bank's lending and, if it is wanted, its borrowing.
func Totals(t *cells.Table, c Choices, borrowing bool) (*Reading, error) {
	figures, wanted := []*Role{Lent}, "lent"
	if borrowing {
		figures, wanted = append(figures, Borrowed), "lent and borrowed"
	}
	r, h, err := readBanks(t, c, purpose{
		roles: bankRoles, further: furtherOfBanks, quiet: sheetRoles, wanted: wanted,
		choose: func(*heading) []*Role { return figures },
	})
	if err == nil {
		r.HasSheets = slices.ContainsFunc(sheetRoles, func(role *Role) bool {
			return h.fits.has(role) || h.isNamed(role)
		})
	}
	return r, err
}

// Losses reads a table as each bank's loss.
func Losses(t *cells.Table, c Choices) (*Reading, error) {
	c.Columns = renamed(c.Columns, "loss", Loss)
	r, _, err := readBanks(t, c, purpose{
		roles: []*Role{Bank, Loss}, wanted: Loss.Name,
		choose: func(*heading) []*Role { return []*Role{Loss} },
	})
	return r, err
}

// isBare reports whether a table is one row or one column of numbers.
func isBare(head []cells.Row) bool {
	return lists.All(head, func(r cells.Row) bool {
		return (len(head) == 1 || len(r.Cells) <= 1) && lists.All(r.Cells, numeral.Is)
	})
}

// readBanks reads a table of banks for some purpose. It also returns the heading of the figures, which in long form
// is that of the items.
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
		if err := t.Turn(header.Line); err != nil {
			return nil, nil, err
		}
		head, _ = t.Head() // all its rows are in memory now, so this cannot fail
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
