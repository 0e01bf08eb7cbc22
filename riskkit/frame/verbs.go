package frame

import (
	"fmt"
	"math"
	"slices"
)

// A Row is one row, as [Frame.Filter] and [Frame.Derive] pass it. Asking for a
// column that does not exist, or is of another kind, makes the verb fail.
type Row struct {
	frame *Frame
	index int
	err   *error
}

func (r Row) column(name string, kinds ...Kind) (Column, bool) {
	c, err := r.frame.column(name, kinds...)
	if err != nil && r.err != nil && *r.err == nil {
		*r.err = err
	}
	return c, err == nil
}

// Float returns the value in a Float or Int column, or NaN if it is missing.
func (r Row) Float(name string) float64 {
	if c, ok := r.column(name, Float, Int); ok {
		return c.number(r.index)
	}
	return math.NaN()
}

// Text returns the value in any column as text, or "" if it is missing.
func (r Row) Text(name string) string {
	if c, ok := r.column(name); ok {
		return c.text(r.index)
	}
	return ""
}

// Bool returns the value in a Bool column, or false if it is missing.
func (r Row) Bool(name string) bool {
	c, ok := r.column(name, Bool)
	return ok && c.ints[r.index] == 1
}

// Missing reports whether the row has no value in the column.
func (r Row) Missing(name string) bool {
	c, ok := r.column(name)
	return ok && c.isMissing(r.index)
}

func (f *Frame) eachRow(visit func(Row)) error {
	err := f.Err()
	for i := 0; i < f.Len() && err == nil; i++ {
		visit(Row{f, i, &err})
	}
	return err
}

func (f *Frame) take(rows []int) *Frame {
	if f.Err() != nil {
		return f
	}
	return f.derived(takeAll(f.columns, rows))
}

func takeAll(columns []Column, rows []int) []Column {
	out := make([]Column, len(columns))
	for i, c := range columns {
		out[i] = c.take(rows)
	}
	return out
}

// Head returns the first n rows, or all of them if there are fewer.
func (f *Frame) Head(n int) *Frame {
	if n < 0 {
		return Failed(fmt.Errorf("cannot take the first %d rows", n))
	}
	return f.take(sequence(min(n, f.Len())))
}

// Tail returns the last n rows, or all of them if there are fewer. For the tail of
// a distribution, see [Frame.AtLeast] and [ShareAtLeast].
func (f *Frame) Tail(n int) *Frame {
	if n < 0 {
		return Failed(fmt.Errorf("cannot take the last %d rows", n))
	}
	return f.take(sequence(f.Len())[max(0, f.Len()-n):])
}

// Select returns the named columns, in that order.
func (f *Frame) Select(names ...string) *Frame {
	columns, err := f.named(names)
	if err != nil {
		return Failed(err)
	}
	return f.derived(columns)
}

// Drop returns all columns but those named.
func (f *Frame) Drop(names ...string) *Frame {
	if _, err := f.named(names); err != nil {
		return Failed(err)
	}
	return f.Select(slices.DeleteFunc(f.Names(), func(name string) bool { return slices.Contains(names, name) })...)
}

// Rename renames a column. As in gota, the new name comes first. It replaces a column
// that has the new name already, with a note if that held other values.
func (f *Frame) Rename(newName, oldName string) *Frame {
	c, err := f.column(oldName)
	if err != nil {
		return Failed(err)
	}
	if replaced, err := f.column(newName); err == nil && newName != oldName {
		f = f.Drop(newName)
		if !slices.Equal(collect(c, c.text), collect(replaced, replaced.text)) {
			f = f.WithNotes(fmt.Sprintf("Renaming %q replaced an earlier column %q.", oldName, newName))
		}
	}
	columns := slices.Clone(f.columns)
	columns[slices.Index(f.Names(), oldName)].name = newName
	return f.derived(columns)
}

// Filter returns the rows for which keep is true.
func (f *Frame) Filter(keep func(Row) bool) *Frame {
	var rows []int
	err := f.eachRow(func(r Row) {
		if keep(r) {
			rows = append(rows, r.index)
		}
	})
	if err != nil {
		return Failed(err)
	}
	return f.take(rows)
}

// Mutate adds a column, or replaces the one of the same name.
func (f *Frame) Mutate(c Column) *Frame {
	if f.Err() != nil {
		return f
	}
	columns := slices.Clone(f.columns)
	if i := slices.Index(f.Names(), c.name); i >= 0 {
		columns[i] = c
	} else {
		columns = append(columns, c)
	}
	return f.derived(columns)
}

// Derive is [Frame.Mutate] for a Float column that is computed row by row.
func (f *Frame) Derive(name string, value func(Row) float64) *Frame {
	return derive(f, name, value, Floats)
}

// DeriveText is [Frame.Derive] for a Text column, such as a label to group by.
func (f *Frame) DeriveText(name string, value func(Row) string) *Frame {
	return derive(f, name, value, Texts)
}

func derive[T any](f *Frame, name string, value func(Row) T, column func(string, []T) Column) *Frame {
	values := make([]T, f.Len())
	if err := f.eachRow(func(r Row) { values[r.index] = value(r) }); err != nil {
		return Failed(err)
	}
	return f.Mutate(column(name, values))
}

// An Order is a column to sort by, and a direction.
type Order struct {
	name string
	sign int
}

// Sort orders by a column, smallest first.
func Sort(name string) Order { return Order{name, 1} }

// RevSort orders by a column, largest first.
func RevSort(name string) Order { return Order{name, -1} }

// Arrange sorts the rows. Ties keep their order, and missing values go last.
func (f *Frame) Arrange(orders ...Order) *Frame {
	rows := sequence(f.Len())
	for _, order := range slices.Backward(orders) {
		c, err := f.column(order.name)
		if err != nil {
			return Failed(err)
		}
		slices.SortStableFunc(rows, func(i, j int) int {
			switch a, b := c.isMissing(i), c.isMissing(j); {
			case a && b:
				return 0
			case a:
				return 1
			case b:
				return -1
			}
			return order.sign * c.compare(i, j)
		})
	}
	return f.take(rows)
}
