package frame

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Kind is the type of the values in a column.
type Kind int

// The kinds of column.
const (
	Text Kind = iota
	Int
	Float
	Bool
)

// String returns "text", "int", "float" or "bool".
func (k Kind) String() string {
	if k < Text || k > Bool {
		return fmt.Sprintf("Kind(%d)", int(k))
	}
	return [...]string{"text", "int", "float", "bool"}[k]
}

// A Column is a name and an immutable list of values of one kind, any of which
// may be missing. The constructors copy the values they are given.
type Column struct {
	name    string
	kind    Kind
	texts   []string
	ints    []int // also holds Bool, as 0 and 1
	floats  []float64
	missing []bool // nil if nothing is missing; Float uses NaN instead
}

// Texts makes a Text column.
func Texts(name string, values []string) Column {
	return Column{name: name, kind: Text, texts: slices.Clone(values)}
}

// Ints makes an Int column.
func Ints(name string, values []int) Column {
	return Column{name: name, kind: Int, ints: slices.Clone(values)}
}

// Floats makes a Float column, in which NaN means missing.
func Floats(name string, values []float64) Column {
	return Column{name: name, kind: Float, floats: slices.Clone(values)}
}

// Bools makes a Bool column.
func Bools(name string, values []bool) Column {
	c := Column{name: name, kind: Bool, ints: make([]int, len(values))}
	for i, v := range values {
		if v {
			c.ints[i] = 1
		}
	}
	return c
}

// MissingWhere returns the column without the values in the rows chosen.
func (c Column) MissingWhere(chosen func(row int) bool) Column {
	rows := sequence(c.len())
	for i := range rows {
		if chosen(i) {
			rows[i] = absent
		}
	}
	return c.take(rows)
}

// absent, as a row number, stands for a missing value.
const absent = -1

// wholeDigits is the size below which a float holds every whole number, with a digit to spare.
const wholeDigits = 1e15

func sequence(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

func (c Column) len() int { return len(c.texts) + len(c.ints) + len(c.floats) }

func (c Column) numeric() bool { return c.kind == Int || c.kind == Float }

func (c Column) isMissing(i int) bool {
	if c.kind == Float {
		return math.IsNaN(c.floats[i])
	}
	return c.missing != nil && c.missing[i]
}

// take returns the values in some rows, which may repeat or be absent.
func (c Column) take(rows []int) Column {
	out := Column{name: c.name, kind: c.kind}
	switch c.kind {
	case Float:
		out.floats = pick(c.floats, rows, math.NaN())
		return out
	case Text:
		out.texts = pick(c.texts, rows, "")
	default:
		out.ints = pick(c.ints, rows, 0)
	}
	for i, row := range rows {
		if row == absent || c.isMissing(row) {
			if out.missing == nil {
				out.missing = make([]bool, len(rows))
			}
			out.missing[i] = true
		}
	}
	return out
}

func pick[T any](values []T, rows []int, blank T) []T {
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = blank
		if row != absent {
			out[i] = values[row]
		}
	}
	return out
}

// number returns a value of any kind but Text as a float, or NaN if it is missing.
func (c Column) number(i int) float64 {
	switch {
	case c.isMissing(i):
		return math.NaN()
	case c.kind == Float:
		return c.floats[i]
	}
	return float64(c.ints[i])
}

func (c Column) value(i int) any {
	switch {
	case c.isMissing(i):
		return nil
	case c.kind == Text:
		return c.texts[i]
	case c.kind == Int:
		return c.ints[i]
	case c.kind == Float:
		return c.floats[i]
	}
	return c.ints[i] == 1
}

// text writes a value at full precision, or nothing if it is missing.
func (c Column) text(i int) string {
	switch {
	case c.isMissing(i):
		return ""
	case c.kind == Text:
		return c.texts[i]
	case c.kind == Int:
		return strconv.Itoa(c.ints[i])
	case c.kind == Bool:
		return strconv.FormatBool(c.ints[i] == 1)
	}
	const leastPlain = 1e-4 // anything smaller is easier to read with an exponent
	if size := math.Abs(c.floats[i]); size >= leastPlain && size < wholeDigits {
		return strconv.FormatFloat(c.floats[i], 'f', -1, 64)
	}
	return strconv.FormatFloat(c.floats[i], 'g', -1, 64)
}

// compare orders two values that are not missing.
func (c Column) compare(i, j int) int {
	switch c.kind {
	case Text:
		return cmp.Compare(c.texts[i], c.texts[j])
	case Float:
		return cmp.Compare(c.floats[i], c.floats[j])
	}
	return cmp.Compare(c.ints[i], c.ints[j])
}

func (c Column) values() []any {
	out := make([]any, c.len())
	for i := range out {
		out[i] = c.value(i)
	}
	return out
}

// fromValues makes a column from Go values, with nil for a missing one. Ints
// among floats become floats, and so does a column with nothing in it.
func fromValues(name string, values []any) (Column, error) {
	n := len(values)
	var texts []string
	var ints []int
	var floats []float64
	kinds := map[Kind]bool{}
	for i, value := range values {
		text, whole, number := "", 0, math.NaN()
		switch v := value.(type) {
		case nil:
		case string:
			text, kinds[Text] = v, true
		case int:
			whole, number, kinds[Int] = v, float64(v), true
		case float64:
			number, kinds[Float] = v, true
		case bool:
			kinds[Bool] = true
			if v {
				whole = 1
			}
		default:
			return Column{}, fmt.Errorf("column %q, row %d: a %T is not a string, int, float64, bool or nil",
				name, i+1, value)
		}
		if len(kinds) > 1 && (kinds[Text] || kinds[Bool]) {
			return Column{}, fmt.Errorf("column %q, row %d: %#v is not of the same kind as the values above it",
				name, i+1, value)
		}
		texts, ints, floats = append(texts, text), append(ints, whole), append(floats, number)
	}
	c := Column{name: name, kind: Float, floats: floats}
	switch {
	case kinds[Float] || n == 0:
		return c, nil
	case kinds[Text]:
		c = Column{name: name, kind: Text, texts: texts}
	case kinds[Int]:
		c = Column{name: name, kind: Int, ints: ints}
	case kinds[Bool]:
		c = Column{name: name, kind: Bool, ints: ints}
	}
	return c.MissingWhere(func(i int) bool { return values[i] == nil }), nil
}
