package chart

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// IsNumeric reports whether a frame has a column of numbers.
func IsNumeric(f *frame.Frame, column string) bool {
	kind, _ := f.Kind(column)
	return kind == frame.Int || kind == frame.Float
}

// Rounded keeps some significant digits.
func Rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// NumberKey writes a number to 12 digits, so that values that differ only by rounding, such as 0.1 + 0.2 and 0.3, have
// the same key.
func NumberKey(x float64) string {
	if x == math.Trunc(x) && math.Abs(x) < 1e15 {
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(Rounded(x, 12), 'g', -1, 64)
}

// Readable returns a column as a reader should see it: numbers are rounded, and the names of models are spelt out. If
// that would make two different values look alike, or the column is the banks' names, it is left as it is.
func Readable(f *frame.Frame, column string) ([]string, error) {
	kind, err := f.Kind(column)
	if err != nil {
		return nil, err
	}
	var texts []string
	for _, record := range f.Select(column).Records()[1:] {
		texts = append(texts, record[0])
	}
	if column == "bank" {
		return texts, nil
	}
	worded, meaning := slices.Clone(texts), map[string]string{}
	for i, text := range texts {
		worded[i] = names.Value(text)
		if x, err := strconv.ParseFloat(text, 64); err == nil && kind == frame.Float {
			worded[i], text = names.Number(x), NumberKey(x)
		}
		if other, ok := meaning[worded[i]]; ok && other != text {
			return texts, nil
		}
		meaning[worded[i]] = text
	}
	return worded, nil
}

// Groups lists the distinct values of a column, as [Readable] gives them and in order of appearance, and the rows that
// hold each.
func Groups(f *frame.Frame, column string) (values []string, rows [][]int, err error) {
	const longest = 50 // a title or a key has more room than a name beside a bar
	texts, err := Readable(f, column)
	values, rows = Distinct(texts)
	if slices.ContainsFunc(values, func(value string) bool { return utf8.RuneCountInString(value) > longest }) {
		return names.Short(values), rows, err
	}
	for i, value := range values {
		values[i] = names.Printable(value)
	}
	return values, rows, err
}

// Distinct lists texts in order of appearance, and where each appears.
func Distinct(texts []string) (values []string, rows [][]int) {
	index := map[string]int{}
	for row, text := range texts {
		if _, ok := index[text]; !ok {
			index[text], values, rows = len(values), append(values, text), append(rows, nil)
		}
		rows[index[text]] = append(rows[index[text]], row)
	}
	return values, rows
}

// Setting names a group: by its value if that is text, and otherwise as in "Λ = 0.03".
func Setting(f *frame.Frame, column, value string) string {
	if kind, _ := f.Kind(column); kind == frame.Text {
		return cmp.Or(value, "(missing)")
	}
	return names.Setting(column, cmp.Or(value, "(missing)"))
}

// Keep filters a frame by the numbers of its rows.
func Keep(f *frame.Frame, wanted func(row int) bool) *frame.Frame {
	row := -1
	return f.Filter(func(frame.Row) bool {
		row++
		return wanted(row)
	})
}
