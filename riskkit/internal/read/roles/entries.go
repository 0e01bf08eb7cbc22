package roles

import (
	"cmp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// Entries reads a table that gives one figure for each value of a key, or for each pair of values of two keys.
// With two keys it may be in wide form, in which the values of one key head the columns:
//
//	bank,Bonds,Mortgages
//	Alder,10,25
func Entries(t *cells.Table, c Choices, keys []*Role, figure *Role) (*Reading, error) {
	roles := append(slices.Clone(keys), figure)
	c.oneRow = true
	if figure == Loss {
		c.Columns = renamed(c.Columns, "loss", Loss)
	}
	head, err := t.Head()
	if err = cmp.Or(checkNamed(c, roles), err, refuseStacked(t, head, keys, c)); err != nil {
		return nil, err
	}
	h, err := numberedHeading(t, head, keys, roles, c)
	if err != nil {
		return nil, err
	}
	if h == nil {
		h = findHeading(t, head, roles, c, func(f fits, r *cells.Row, _ []cells.Row) bool {
			return f.has(keys...) && r.Filled() > len(keys)
		})
	}
	switch _, figureNamed := c.named(figure); {
	case h != nil && len(keys) == 2 && h.assetIsOneOfSeveral():
		delete(h.fits, Asset)
	case h != nil:
		return h.read(List, roles, nil, nil)
	case len(keys) == 2 && !figureNamed:
		h = findHeading(t, head, roles, c, headsWideForm(keys, figure, c))
	}
	if h == nil {
		return nil, askForEntries(t, head, roles, c)
	}
	return h.readWide(keys, figure)
}

// refuseStacked refuses a header of two rows. In wide form the headers are names, which cannot be guessed from two.
func refuseStacked(t *cells.Table, head []cells.Row, keys []*Role, c Choices) error {
	for i := 1; i < len(head); i++ {
		upper, lower := &head[i-1], &head[i]
		if !isStacked(upper, lower, head[i+1:]) || len(match(upper.Cells, keys, c)) == 0 {
			continue
		}
		if slices.ContainsFunc(spans(upper, lower), span.isShared) {
			return t.ErrorAt(upper.At(-1), "the header has two rows, with headings over several columns; "+
				"keep one column for each amount, under one name")
		}
	}
	return nil
}

// assetIsOneOfSeveral reports whether the column that seems to name the assets is itself one asset in wide form.
// That is so of a column of numbers with a header such as "Securities", beside banks that come once each.
func (h *heading) assetIsOneOfSeveral() bool {
	guessed := len(h.choices.Columns) == 0 && h.fits.has(Asset) && h.fits[Asset][0].rank >= loose
	return guessed && h.best(Asset).numeric() && allDifferent(h.best(Bank).sample)
}

// headsWideForm accepts a row that names one key, or leaves its corner empty, and has labels for the amounts below it.
func headsWideForm(keys []*Role, figure *Role, c Choices) headerTest {
	return func(f fits, r *cells.Row, below []cells.Row) bool {
		hasKey := f.has(keys[0]) || f.has(keys[1]) || r.Cell(0) == "" && len(c.Columns) == 0
		isTitle := r.Filled() == 1 && slices.ContainsFunc(below, func(b cells.Row) bool { return b.Filled() > 2 })
		hasLabels := len(below) == 0 || r.Filled() >= below[0].Filled()-1 && r.Filled() > btoi(r.Cell(0) != "")
		return hasKey && hasLabels && !isTitle && !f.has(figure) && len(r.Cells) > 1
	}
}

// askForEntries is the refusal for a table without a known header. It offers columns for the first role that has none.
func askForEntries(t *cells.Table, head []cells.Row, roles []*Role, c Choices) error {
	h := likeliestHeading(t, head, roles, c)
	refusal := t.Errorf("%w has the columns that are needed; line %d has %s",
		ErrOtherTable, h.columns[0].at.Line, words.ListAll(head[likeliestHeader(head)].Cells))
	for _, role := range roles {
		if _, named := c.named(role); !named && !h.fits.has(role) {
			return refusal.Choose(ifItIs(role), h.candidates(role)...)
		}
	}
	return refusal
}

// readWide reads a table in wide form. One key runs down the rows: the one that has a column, or else the first.
// The other runs across, and each remaining column of amounts is one of its values.
func (h *heading) readWide(keys []*Role, figure *Role) (*Reading, error) {
	down, across := keys[0], keys[1]
	if !h.fits.has(down) && h.fits.has(across) {
		down, across = across, down
	} else if !h.fits.has(down) {
		h.fits.settle(down, 0)
	}
	key, err := h.choose(down)
	if err != nil {
		return nil, err
	}
	r := &Reading{Choices: h.choices, Layout: Wide, Header: h.row, Across: across}
	if r.Filter, err = newFilter(h.table, h.row, h.choices); err != nil {
		return nil, err
	}
	a := Assignment{Names: h.names(), Uses: []Use{{down, key, 1}}, Reasons: make([]string, len(h.columns))}
	var labels []string
	for i, c := range h.columns {
		switch reason := c.whyNotAcross(down); {
		case i == key:
		case r.Filter.Has(i):
			a.Reasons[i] = filters
		case reason != "":
			a.Reasons[i] = reason
		default:
			a.use(figure, i)
			labels = append(labels, c.name)
		}
	}
	r.Columns, r.Unit = a, titleUnit(append(h.titles, h.columns[key].name))
	if labels == nil {
		return r, h.missing(across)
	}
	// A key that is given by number fits any row, so what was taken for the header may be the first entry.
	given, _ := h.choices.named(down)
	_, numbered := position(given, len(a.Names))
	keyIsName := a.Names[key] != "" && down.rank(headerKey(a.Names[key])) == 0
	isLabel := func(label string) bool { return numeral.IsText(label) || IsDate(label) }
	if numbered && keyIsName && !Counts(labels) && !slices.ContainsFunc(labels, isLabel) {
		return r, h.table.ErrorAt(h.row.At(a.Uses[1].Column),
			"this row has amounts where each %s should have its name; add a header", across.Name)
	}
	h.noteIgnored(a, nil)
	h.table.Notef(note.Guessed, "read with a row for each %s, and a column for each %s: %s",
		down.Name, across.Name, words.List(labels))
	return r, nil
}

// whyNotAcross says why a column of a table in wide form is no asset, scenario or bank, or returns "" if it is one.
func (c column) whyNotAcross(down *Role) string {
	key := headerKey(c.name)
	lastWord := key[strings.LastIndex(key, "_")+1:]
	sheetFigures := []*Role{
		Capital, TotalAssets, TotalLiabilities, ExternalAssets, ExternalLiabilities, Volatility, Lent, Borrowed,
	}
	switch {
	case c.name == "", c.numberless():
		return "it holds no amounts"
	case namesDate(c.name) && !strings.ContainsAny(c.name, "0123456789"): // "Year" holds dates, but "Year 1" amounts
		return "it holds no amounts"
	case notice.IsTotal(c.name) || IsMemorandum(c.name):
		return "it is a total, or a part of another"
	case lastWord == "code" || lastWord == "id" || lastWord == "lei":
		return "it holds codes"
	case down == Bank && namesRole(sheetFigures, c.name) && stem(key) != "equity": // equity is also an asset to hold
		return "it is a figure of the balance sheet"
	}
	return ""
}
