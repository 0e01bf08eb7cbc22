package graphfile

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A table is nodes or edges, with their attributes.
type table struct {
	ofNodes  bool
	items    []*item
	columns  []string
	index    map[string]int
	defaults map[string]string
	numeric  map[string]bool // the attributes that the file declares to be numbers
}

// An item is a node, which has an id, or an edge.
type item struct {
	line               int
	id, source, target string
	directed           *bool
	values             []Value
}

func (t *table) add(line int) *item {
	it := &item{line: line}
	t.items = append(t.items, it)
	return it
}

// several stands for a node's attribute that is a list, or changes over time.
const several = "(several values)"

var errTwoValues = errors.New("two values")

// set gives an item an attribute. On an edge, a second, different value is an
// error, since it is how dynamic graphs store amounts that change.
func (t *table) set(it *item, name string, value Value) error {
	if value.Text = strings.TrimSpace(value.Text); value.Text == "" {
		return nil
	}
	column, err := t.column(name, it.line)
	if err != nil {
		return err
	}
	if column >= len(it.values) {
		it.values = append(it.values, make([]Value, column+1-len(it.values))...)
	}
	if old := it.values[column].Text; old != "" && old != value.Text && t.ofNodes {
		value = Value{Text: several}
	} else if old != "" && old != value.Text {
		return errorAt(it.line, "%s has %w, %s and %s, as if it changed over time",
			words.Quote(name), errTwoValues, words.Quote(old), words.Quote(value.Text))
	}
	it.values[column] = value
	return nil
}

// column returns the position of an attribute, which it adds if it is new.
func (t *table) column(name string, line int) (int, error) {
	column, ok := t.index[name]
	if !ok {
		if t.index == nil {
			t.index = map[string]int{}
		}
		column, t.index[name], t.columns = len(t.columns), len(t.columns), append(t.columns, name)
	}
	if len(t.columns) > maxColumns || len(t.columns)*len(t.items) > maxValues {
		return 0, errorAt(line, "there are too many attributes: at most %s, with %s values in all",
			words.Number(maxColumns), words.Number(maxValues))
	}
	return column, nil
}

func (t *table) setDefault(name, value string, line int) error {
	if t.defaults == nil {
		t.defaults = map[string]string{}
	}
	t.defaults[name] = strings.TrimSpace(value)
	_, err := t.column(name, line)
	return err
}

// row has a value for every column.
func (t *table) row(it *item) []Value {
	row := make([]Value, len(t.columns))
	copy(row, it.values)
	for i, name := range t.columns {
		row[i] = Value{cmp.Or(row[i].Text, t.defaults[name]), row[i].Number || t.numeric[name]}
	}
	return row
}

// declare takes the type that a file gives an attribute.
func (t *table) declare(name, kind string) {
	if t.numeric == nil {
		t.numeric = map[string]bool{}
	}
	numbers := strings.Fields("byte short int integer long float double bigdecimal biginteger")
	t.numeric[name] = slices.Contains(numbers, strings.ToLower(kind))
}

// find returns the column of an attribute, or -1. Case counts, unless no attribute has the name as it is spelt.
func (t *table) find(name string) int {
	if column := slices.Index(t.columns, name); column >= 0 {
		return column
	}
	return slices.IndexFunc(t.columns, func(other string) bool { return strings.EqualFold(other, name) })
}

// take removes an attribute, and hands each item's value to use.
func (t *table) take(name string, use func(it *item, text string)) {
	column := t.find(name)
	if column < 0 {
		return
	}
	for _, it := range t.items {
		if column < len(it.values) {
			use(it, it.values[column].Text)
			it.values = slices.Delete(it.values, column, column+1)
		}
	}
	t.columns, t.index = slices.Delete(t.columns, column, column+1), nil
}
