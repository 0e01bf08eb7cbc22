package explore

import (
	"math"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A dataset is columns of numbers. It is stored as CSV in one string, as Jupyter
// would give each number of a JSON array a line of its own.
type dataset struct {
	name    string
	fields  []string
	columns [][]string
}

// add appends a column, in which NaN means missing.
func (d *dataset) add(field string, values []float64, digits int) {
	d.fields = append(d.fields, field)
	d.columns = append(d.columns, each(len(values), func(i int) string { return compact(values[i], digits) }))
}

func (d *dataset) addInts(field string, values []int) { d.add(field, floats(values), 1) }

func (d *dataset) csv() string {
	var text strings.Builder
	text.WriteString(strings.Join(d.fields, ","))
	for row := range d.columns[0] {
		separator := byte('\n')
		for _, column := range d.columns {
			text.WriteByte(separator)
			text.WriteString(column[row])
			separator = ','
		}
	}
	return text.String()
}

// source is how a layer refers to the dataset.
func (d *dataset) source() object {
	parse := object{}
	for _, field := range d.fields {
		parse[field] = "number"
	}
	return object{"name": d.name, "format": object{"type": "csv", "parse": parse}}
}

// compact writes a whole number exactly, and any other to some digits.
func compact(x float64, digits int) string {
	switch {
	case !chart.Finite(x):
		return ""
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// digitsFor gives five significant digits, and more to values that lie close together.
func digitsFor(values []float64) int {
	e := chart.ExtentOf(values...)
	if !(e.Low < e.High) {
		return 5
	}
	return min(15, 5+max(0, int(math.Log10(max(-e.Low, e.High)/(e.High-e.Low)))))
}

func each[T any](n int, value func(i int) T) []T {
	out := make([]T, n)
	for i := range out {
		out[i] = value(i)
	}
	return out
}

func upTo(n int) []int { return each(n, func(i int) int { return i }) }

func floats(values []int) []float64 {
	return each(len(values), func(i int) float64 { return float64(values[i]) })
}
