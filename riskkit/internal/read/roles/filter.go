package roles

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
)

// A Filter keeps the rows that have, in each of some columns, one of the values asked for.
type Filter struct {
	Dropped int // rows, so far

	table      *cells.Table
	conditions []*condition
	done       bool
}

type condition struct {
	column  int
	name    string
	wanted  []string
	matched []bool          // by a row that met every condition
	verdict map[string]int  // the position in wanted of each value seen, or -1
	seen    [2]distinctList // the values of all rows, and of those that met the other conditions
}

// A distinctList keeps the first few different values.
type distinctList struct {
	values []string
	has    map[string]bool
}

const mostValues = 10_000

func (d *distinctList) add(value string) {
	if d.has == nil {
		d.has = map[string]bool{}
	}
	if len(d.values) < mostValues && !d.has[value] {
		value = strings.Clone(value)
		d.values, d.has[value] = append(d.values, value), true
	}
}

// newFilter returns nil if every row is to be kept.
func newFilter(t *cells.Table, header cells.Row, c Choices) (*Filter, error) {
	if len(c.Where) == 0 {
		return nil, nil
	}
	f := &Filter{table: t}
	for _, p := range c.Where {
		found := findNamed(header.Cells, p.Name)
		if len(found) == 0 {
			return nil, t.Errorf("cannot apply: %w has the column %s%s; there are %s", ErrOtherTable, words.Quote(p.Name), words.Suggest(p.Name, header.Cells), words.ListAll(header.Cells)).
				Concerning(note.Where(p.Name, p.Value))
		}
		if len(found) > 1 {
			return nil, t.ErrorAt(header.At(found[1].column), "could mean column %d or this one; give the number in place of the name", found[0].column+1).
				Concerning(note.Where(p.Name, p.Value))
		}
		i := slices.IndexFunc(f.conditions, func(c *condition) bool { return c.column == found[0].column })
		if i < 0 {
			i, f.conditions = len(f.conditions), append(f.conditions, &condition{column: found[0].column, name: p.Name, verdict: map[string]int{}})
		}
		if c, value := f.conditions[i], strings.TrimSpace(p.Value); !slices.ContainsFunc(c.wanted, func(other string) bool { return sameValue(other, value) }) {
			c.wanted, c.matched = append(c.wanted, value), append(c.matched, false)
		}
	}
	return f, nil
}

// sameValue lets 2022 match the 2022.0 that a program made of it, and a date match its midnight.
func sameValue(cell, wanted string) bool {
	bare := func(s string) string {
		s = strings.TrimSuffix(strings.TrimSuffix(s, " 00:00:00"), "T00:00:00")
		if whole, ok := strings.CutSuffix(s, ".0"); ok {
			if _, err := strconv.Atoi(whole); err == nil {
				return whole
			}
		}
		return s
	}
	return bare(cell) == bare(wanted)
}

func (c *condition) find(cell string) int {
	i, known := c.verdict[cell]
	if !known {
		i = slices.IndexFunc(c.wanted, func(wanted string) bool { return sameValue(cell, wanted) })
		if c.seen[0].add(cell); len(c.verdict) < mostValues {
			c.verdict[strings.Clone(cell)] = i
		}
	}
	return i
}

// Has reports whether the filter looks at a column.
func (f *Filter) Has(column int) bool {
	return f != nil && slices.ContainsFunc(f.conditions, func(c *condition) bool { return c.column == column })
}

// Keep reports whether a row is wanted. A nil filter, or one that has finished, wants all.
func (f *Filter) Keep(r *cells.Row) bool { return f == nil || f.done || f.keep(r) }

func (f *Filter) keep(r *cells.Row) bool {
	var failed *condition
	failures := 0
	for _, c := range f.conditions {
		if c.find(f.table.Label(r, c.column)) < 0 {
			failed, failures = c, failures+1
		}
	}
	if failures == 1 {
		failed.seen[1].add(f.table.Label(r, failed.column))
	}
	if failures > 0 {
		f.Dropped++
		return false
	}
	for _, c := range f.conditions {
		cell := f.table.Label(r, c.column)
		c.matched[c.find(cell)] = true
		c.seen[1].add(cell)
	}
	return true
}

// Finish refuses a value that no row had, and lists those that exist.
func (f *Filter) Finish() error {
	if f == nil || f.done {
		return nil
	}
	f.done = true
	for among, scope := range []string{"", " that meets the other conditions"} {
		for _, c := range f.conditions {
			values := c.seen[among].values
			for i, wanted := range c.wanted {
				if c.matched[i] || among == 0 && slices.ContainsFunc(values, func(cell string) bool { return sameValue(cell, wanted) }) {
					continue
				}
				if len(values) == 0 {
					return f.table.Errorf("matches no row that meets the other conditions").Concerning(note.Where(c.name, wanted))
				}
				return f.table.Errorf("matches no row%s%s; the values there are %s", scope, nearest(wanted, values), words.ListAll(values)).Concerning(note.Where(c.name, wanted))
			}
		}
	}
	return nil
}

// nearest suggests a value only where there are too many to take in.
func nearest(wanted string, values []string) string {
	if len(values) < 10 {
		return ""
	}
	return words.Suggest(wanted, values)
}

// retain applies the filter to the whole table at once.
func (f *Filter) retain(t *cells.Table, width int) ([]cells.Row, error) {
	rows, err := t.Retain(func(r *cells.Row) bool { return f == nil || IsRemark(r, width) || f.Keep(r) })
	if err == nil {
		err = f.Finish()
	}
	return rows, err
}

// Distinct lists the values of a column in the rows that the choices keep. It is nil if the table has no such column.
func Distinct(t *cells.Table, c Choices, name string) ([]string, error) {
	head, err := t.Head()
	at := slices.IndexFunc(head, func(r cells.Row) bool { return r.Filled() > 1 && findNamed(r.Cells, name) != nil })
	if at < 0 {
		return nil, err
	}
	header := head[at]
	filter, err := newFilter(t, header, c)
	if err != nil {
		return nil, err
	}
	t.Skip(at + 1)
	var found distinctList
	column := findNamed(header.Cells, name)[0].column
	err = t.Each(func(r *cells.Row) error {
		value := t.Label(r, column)
		if value != "" && value != header.Cells[column] && !IsRemark(r, len(header.Cells)) && !notice.IsTotal(value) && filter.Keep(r) {
			found.add(value)
		}
		return nil
	})
	if len(found.values) == mostValues {
		return nil, t.Errorf("column %s has %s values or more", words.Quote(name), words.Number(mostValues))
	}
	slices.SortFunc(found.values, CompareDates)
	return found.values, cmp.Or(err, filter.Finish())
}
