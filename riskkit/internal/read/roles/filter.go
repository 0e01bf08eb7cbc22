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

// A condition is the values that one column may have. It also gathers what a refusal needs if one of them is absent.
type condition struct {
	column   int
	name     string
	wanted   []string
	matched  []bool         // for each wanted value, whether a row that met every condition had it
	verdict  map[string]int // the position in wanted of each value seen, or -1
	seen     distinctList   // the values of all rows
	eligible distinctList   // the values of the rows that met the other conditions
}

// A distinctList keeps the first few different values.
type distinctList struct {
	values []string
	has    map[string]bool
}

// mostValues bounds the memory spent on a column in which every row differs.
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

// newFilter makes the filter that the choices ask for. It returns nil if every row is to be kept.
func newFilter(t *cells.Table, header cells.Row, c Choices) (*Filter, error) {
	if len(c.Where) == 0 {
		return nil, nil
	}
	f := &Filter{table: t}
	for _, p := range c.Where {
		found := findNamed(header.Cells, p.Name)
		if len(found) == 0 {
			return nil, t.Errorf("cannot apply: %w has the column %s%s; there are %s",
				ErrOtherTable, words.Quote(p.Name), words.Suggest(p.Name, header.Cells), words.ListAll(header.Cells)).
				Concerning(note.Where(p.Name, p.Value))
		}
		if len(found) > 1 {
			return nil, t.ErrorAt(header.At(found[1].column),
				"could mean column %d or this one; give the number in place of the name", found[0].column+1).
				Concerning(note.Where(p.Name, p.Value))
		}
		f.allow(found[0].column, p.Name, strings.TrimSpace(p.Value))
	}
	return f, nil
}

// allow adds a value to those that a column may have.
func (f *Filter) allow(column int, name, value string) {
	i := slices.IndexFunc(f.conditions, func(c *condition) bool { return c.column == column })
	if i < 0 {
		i = len(f.conditions)
		f.conditions = append(f.conditions, &condition{column: column, name: name, verdict: map[string]int{}})
	}
	if c := f.conditions[i]; indexOfValue(c.wanted, value) < 0 {
		c.wanted, c.matched = append(c.wanted, value), append(c.matched, false)
	}
}

// indexOfValue returns the position of a value among some others, or -1. It lets 2022 match the 2022.0 that a program
// made of it, and a date match its midnight.
func indexOfValue(values []string, value string) int {
	bare := func(s string) string {
		s = strings.TrimSuffix(strings.TrimSuffix(s, " 00:00:00"), "T00:00:00")
		if whole, ok := strings.CutSuffix(s, ".0"); ok {
			if _, err := strconv.Atoi(whole); err == nil {
				return whole
			}
		}
		return s
	}
	return slices.IndexFunc(values, func(other string) bool { return bare(other) == bare(value) })
}

// find returns the position of a cell among the wanted values, or -1.
func (c *condition) find(cell string) int {
	i, known := c.verdict[cell]
	if !known {
		i = indexOfValue(c.wanted, cell)
		c.seen.add(cell)
		if len(c.verdict) < mostValues {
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
		failed.eligible.add(f.table.Label(r, failed.column))
	}
	if failures > 0 {
		f.Dropped++
		return false
	}
	for _, c := range f.conditions {
		cell := f.table.Label(r, c.column)
		c.matched[c.find(cell)] = true
		c.eligible.add(cell)
	}
	return true
}

// Finish refuses a wanted value that no row had, and lists those that exist. A value that is nowhere in its column
// comes first, since it may be why the other conditions match nothing.
func (f *Filter) Finish() error {
	if f == nil || f.done {
		return nil
	}
	f.done = true
	for _, c := range f.conditions {
		for i, wanted := range c.wanted {
			if !c.matched[i] && indexOfValue(c.seen.values, wanted) < 0 {
				return f.refuse(c, wanted, "", c.seen.values)
			}
		}
	}
	for _, c := range f.conditions {
		if i := slices.Index(c.matched, false); i >= 0 {
			return f.refuse(c, c.wanted[i], " that meets the other conditions", c.eligible.values)
		}
	}
	return nil
}

// refuse is the refusal of a wanted value, among rows of some scope that have other values.
func (f *Filter) refuse(c *condition, wanted, scope string, values []string) error {
	const hardToScan = 10 // among so many values, the nearest is worth pointing out
	if len(values) == 0 {
		return f.table.Errorf("matches no row that meets the other conditions").Concerning(note.Where(c.name, wanted))
	}
	if len(values) >= hardToScan {
		scope += words.Suggest(wanted, values)
	}
	return f.table.Errorf("matches no row%s; the values there are %s", scope, words.ListAll(values)).
		Concerning(note.Where(c.name, wanted))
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
		isEntry := value != header.Cells[column] && !IsRemark(r, len(header.Cells)) && !notice.IsTotal(value)
		if value != "" && isEntry && filter.Keep(r) {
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
