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

// Entries reads a table that gives one figure for each value of a key, or for
// each pair of values of two keys. With two keys it may be in wide form.
func Entries(t *cells.Table, c Choices, keys []*Role, figure *Role) (*Reading, error) {
	roles := append(slices.Clone(keys), figure)
	c.oneRow = true
	if figure == Loss {
		c.Columns = renamed(c.Columns, "loss", Loss)
	}
	head, err := t.Head()
	if err = cmp.Or(checkNamed(c, roles), err); err != nil {
		return nil, err
	}
	for i := 1; i < len(head); i++ {
		shared := func(s span) bool { return s.heading != "" && len(s.columns) > 1 }
		if upper, lower := &head[i-1], &head[i]; isStacked(upper, lower, head[i+1:]) && len(match(upper.Cells, keys, c)) > 0 && slices.ContainsFunc(spans(upper, lower), shared) {
			return nil, t.ErrorAt(upper.At(-1), "the header has two rows, with headings over several columns; keep one column for each amount, under one name")
		}
	}
	h, err := numberedHeading(t, head, keys, roles, c)
	if err != nil {
		return nil, err
	}
	if h == nil {
		h = findHeading(t, head, roles, c, func(f fits, r *cells.Row, _ []cells.Row) bool { return f.has(keys...) && r.Filled() > len(keys) })
	}
	if h != nil && len(keys) == 2 && h.fits.has(Asset) && h.fits[Asset][0].rank >= loose && h.columns[h.fits[Asset][0].column].numeric() && len(c.Columns) == 0 &&
		allDifferent(h.columns[h.fits[Bank][0].column].sample) {
		delete(h.fits, Asset) // a column of numbers called "Securities", beside banks that come once each, is one asset of several
	} else if h != nil {
		return h.read(List, roles, nil, nil)
	} else if _, named := c.named(figure); len(keys) == 2 && !named {
		h = findHeading(t, head, roles, c, func(f fits, r *cells.Row, below []cells.Row) bool {
			isTitle := r.Filled() == 1 && slices.ContainsFunc(below, func(b cells.Row) bool { return b.Filled() > 2 })
			return (f.has(keys[0]) || f.has(keys[1]) || r.Cell(0) == "" && len(c.Columns) == 0) && !f.has(figure) && len(r.Cells) > 1 && !isTitle &&
				(len(below) == 0 || r.Filled() >= below[0].Filled()-1 && r.Filled() > btoi(r.Cell(0) != ""))
		})
	}
	if h != nil {
		return h.readWide(keys, figure)
	}
	h = likeliestHeading(t, head, roles, c)
	refusal := t.Errorf("%w has the columns that are needed; line %d has %s", ErrOtherTable, h.columns[0].at.Line, words.ListAll(head[likeliestHeader(head)].Cells))
	for _, role := range roles {
		if _, named := c.named(role); !named && !h.fits.has(role) {
			return nil, refusal.Choose(ifItIs(role), h.candidates(role)...)
		}
	}
	return nil, refusal
}

// readWide takes the key that has a column for the rows, or else the first, and each other column of numbers for a value of the other key.
func (h *heading) readWide(keys []*Role, figure *Role) (*Reading, error) {
	down, across := keys[0], keys[1]
	if !h.fits.has(down) && h.fits.has(across) {
		down, across = across, down
	} else if !h.fits.has(down) {
		h.fits[down] = []fit{{0, ownName}}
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
	for i, c := range h.columns {
		switch {
		case i == key:
		case r.Filter.Has(i):
			a.Reasons[i] = filters
		case c.name == "" || len(c.sample) > 0 && !slices.ContainsFunc(c.sample, numeral.Is) || namesDate(c.name) && !strings.ContainsAny(c.name, "0123456789"):
			a.Reasons[i] = "it holds no amounts"
		case notice.IsTotal(c.name) || IsMemorandum(c.name):
			a.Reasons[i] = "it is a total, or a part of another"
		case slices.ContainsFunc([]string{"_code", "_id", "_lei"}, func(end string) bool { return strings.HasSuffix("_"+headerKey(c.name), end) }):
			a.Reasons[i] = "it holds codes"
		case down == Bank && len(match([]string{c.name}, []*Role{Capital, TotalAssets, TotalLiabilities, ExternalAssets, ExternalLiabilities, Volatility, Lent, Borrowed}, Choices{})) > 0 && stem(headerKey(c.name)) != "equity":
			a.Reasons[i] = "it is a figure of the balance sheet"
		default:
			a.Uses = append(a.Uses, Use{figure, i, 1})
		}
	}
	r.Columns, r.Unit = a, titleUnit(append(h.titles, h.columns[key].name))
	if len(a.Uses) == 1 {
		return r, h.missing(across)
	}
	var labels []string
	for _, use := range a.Uses[1:] {
		labels = append(labels, a.Names[use.Column])
	}
	given, _ := h.choices.named(down)
	if _, numbered := position(given, len(a.Names)); numbered && a.Names[key] != "" && down.rank(headerKey(a.Names[key])) == 0 && !Counts(labels) &&
		!slices.ContainsFunc(labels, func(label string) bool { return numeral.IsText(label) || IsDate(label) }) {
		return r, h.table.ErrorAt(h.row.At(a.Uses[1].Column), "this row has amounts where each %s should have its name; add a header", across.Name)
	}
	h.noteIgnored(a, nil)
	h.table.Notef(note.Guessed, "read with a row for each %s, and a column for each %s: %s", down.Name, across.Name, words.List(labels))
	return r, nil
}
