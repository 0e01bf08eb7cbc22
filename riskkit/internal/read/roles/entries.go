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
	if figure == Loss {
		c.Columns = renamed(c.Columns, "loss", Loss)
	}
	head, err := t.Head()
	if err = cmp.Or(checkNamed(c, roles), err); err != nil {
		return nil, err
	}
	h, err := numberedHeading(t, head, keys, roles, c)
	if err != nil {
		return nil, err
	}
	if h == nil {
		h = findHeading(t, head, roles, c, func(f fits, r *cells.Row, _ []cells.Row) bool { return f.has(keys...) && r.Filled() > len(keys) })
	}
	if h != nil {
		return h.read(List, roles, nil, nil)
	}
	if _, named := c.named(figure); len(keys) == 2 && !named {
		c.oneRow = true
		h = findHeading(t, head, roles, c, func(f fits, r *cells.Row, below []cells.Row) bool {
			return (f.has(keys[0]) || f.has(keys[1]) || r.Cell(0) == "" && len(c.Columns) == 0) && !f.has(figure) && len(r.Cells) > 1 &&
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
			return nil, refusal.Choose("to name the "+role.Name, h.candidates(role)...)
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
		case notice.IsTotal(c.name):
			a.Reasons[i] = "it is a total"
		case down == Bank && len(match([]string{c.name}, []*Role{Capital, TotalAssets, TotalLiabilities, ExternalAssets, ExternalLiabilities, Volatility, Lent, Borrowed}, Choices{})) > 0 && !strings.HasPrefix(headerKey(c.name), "equit"):
			a.Reasons[i] = "it is a figure of the balance sheet"
		default:
			a.Uses = append(a.Uses, Use{figure, i, 1})
		}
	}
	r.Columns, r.Unit = a, titleUnit(append(h.titles, h.columns[key].name))
	if len(a.Uses) == 1 {
		return r, h.missing(across)
	}
	h.noteIgnored(a, nil)
	h.table.Notef(note.Format, "read with a row for each %s, and %s with one for each %s", down.Name, words.Count(len(a.Uses)-1, "column"), across.Name)
	return r, nil
}
