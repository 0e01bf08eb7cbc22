package roles

import (
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// readLong reads a table in long form, which has a row for each bank and item:
//
//	bank,item,value
//	Alder,Capital,5
//	Alder,Total assets,90
//
// The items then stand in for columns, and get their roles in the same way. It returns their heading.
func readLong(t *cells.Table, head []cells.Row, c Choices, p purpose) (*Reading, *heading, error) {
	roles := []*Role{Bank, Items, Values}
	h, err := numberedHeading(t, head, roles, roles, c)
	if err != nil {
		return nil, nil, err
	}
	if h == nil {
		h = findHeading(t, head, roles, c, func(f fits, r *cells.Row, _ []cells.Row) bool {
			return f.has(Items) && r.Filled() >= len(roles)
		})
	}
	if h == nil {
		r := head[likeliestHeader(head)]
		return nil, nil, t.Errorf("cannot apply: %w has that column; line %d has %s",
			ErrOtherTable, r.Line, words.ListAll(r.Cells)).
			Concerning(Items.Given(c.Items))
	}
	r, err := h.read(Long, roles, nil, nil)
	if err != nil {
		return r, nil, err
	}
	rows, err := r.Filter.retain(t, len(h.columns))
	if err != nil {
		return r, nil, err
	}
	items := listItems(t, r, rows)
	if len(items.columns) == 0 {
		return r, nil, t.Errorf("there are no banks below the header")
	}
	items.fits = match(items.names(), p.roles[1:], c)
	for role := range items.fits { // unlike a column, an item cannot be given by its position
		given, _ := c.named(role)
		if items.isNamed(role) && !strings.EqualFold(headerKey(items.best(role).name), headerKey(given)) {
			delete(items.fits, role)
		}
	}
	figures := p.choose(items)
	if len(figures) == 0 {
		figures = []*Role{Capital} // so that the refusal says that it is missing
	}
	var unit Unit
	r.Items, unit, err = items.assign(figures, p.further, p.quiet)
	r.Unit = unit.Or(r.Unit)
	return r, items, err
}

// listItems makes a heading with a column for each item, whose sample is the item's first values.
func listItems(t *cells.Table, r *Reading, rows []cells.Row) *heading {
	const sampled = 100 // as many as the head of a table gives for a column
	h, index := &heading{table: t, choices: r.Choices, noun: "item"}, map[string]int{}
	items, values := r.Columns.Column(Items), r.Columns.Column(Values)
	for _, row := range rows {
		name := t.Label(&row, items)
		if name == "" || name == r.Header.Cell(items) {
			continue
		}
		i, seen := index[name]
		if !seen {
			i, index[name] = len(h.columns), len(h.columns)
			h.columns = append(h.columns, column{name: name, at: row.At(items)})
		}
		if c, cell := &h.columns[i], row.Cell(values); len(c.sample) < sampled && !numeral.IsBlank(cell) {
			c.sample, c.percent = append(c.sample, cell), c.percent || row.Kind(values) == cells.Percentage
		}
	}
	return h
}
