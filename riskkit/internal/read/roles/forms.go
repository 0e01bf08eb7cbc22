package roles

import (
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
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

// chooseForm picks the figures to read as a balance sheet: those of one of the forms, and any rates.
func (h *heading) chooseForm() []*Role {
	form := h.completeForm()
	hasMoney := slices.ContainsFunc(sheetRoles, func(role *Role) bool {
		return role.Measure == Money && role != TotalLiabilities && h.hasFigure(role)
	})
	onlyRates := !hasMoney && (h.hasFigure(ExternalRate) || h.hasFigure(Volatility))
	ratioNamed := h.isNamed(CapitalRatio)
	// Failing a complete form, take one that the table has begun, so that the refusal names the column that it lacks.
	if form == nil && !onlyRates || ratioNamed && !slices.Contains(form, CapitalRatio) {
		isBegun := func(form []*Role) bool {
			return slices.ContainsFunc(form, h.hasFigure) && ratioNamed == slices.Contains(form, CapitalRatio)
		}
		if i := slices.IndexFunc(forms, isBegun); i >= 0 {
			form = forms[i]
		}
	}
	return slices.Concat(form, lists.Only([]*Role{ExternalRate, Volatility, EquityVolatility}, h.hasFigure))
}

// completeForm returns a form for which the table has every figure, or nil. Of several, it takes the one with most
// of the figures that the user has named, and of those the first.
func (h *heading) completeForm() (best []*Role) {
	// Beside the capital, plain "liabilities" may as well be those to other banks.
	vagueDebts := h.fits.has(TotalLiabilities) && !h.isNamed(TotalLiabilities) &&
		!strings.Contains(headerKey(h.best(TotalLiabilities).name), "tot")
	most := -1
	for _, form := range forms {
		vague := vagueDebts && slices.Equal(form, []*Role{Capital, TotalLiabilities})
		if named := lists.Count(form, h.isNamed); named > most && !vague && lists.All(form, h.hasFigure) {
			best, most = form, named
		}
	}
	return best
}

// hasFigure reports whether the table is meant to give a figure. A loose fit counts only if it holds numbers.
func (h *heading) hasFigure(role *Role) bool {
	counts := func(f fit) bool { return f.rank < loose || h.columns[f.column].numeric() }
	return h.isNamed(role) || slices.ContainsFunc(h.fits[role], counts)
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
		t.Notef(note.Assumed, "there is no capital or other balance-sheet %s, so the sheets come from the ratios",
			h.noun).
			Choose("if a "+h.noun+" holds the capital", h.candidates(Capital)...)
	case len(money) == 1:
		t.Notef(note.Assumed, "there is no total_assets %s, "+
			"so that figure is made up from each bank's lending and the liquidity ratio", h.noun).
			Choose("if another "+h.noun+" holds it", h.candidates(TotalAssets)...)
	case !a.Has(Capital) && h.fits.has(Capital) && !a.Has(CapitalRatio) && h.noun == "item":
		// An unused column of capital needs no such note, since package build compares it with the sheets.
		name := h.best(Capital).name
		t.Notef(note.Guessed, "capital was worked out from %s, and not read from %s",
			strings.Join(slices.Compact(money), ", "), words.Quote(name)).
			Offer("to read it", Capital.Given(name))
	}
}
