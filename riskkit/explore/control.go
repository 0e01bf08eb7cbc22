package explore

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// levels are the distinct values of a column: numbers in rising order, or text in order of appearance. A level is the
// position of a value among them, from 0. The specification's data and expressions hold levels, and never the values.
type levels struct {
	keys    []string
	numbers []float64 // nil for text
	titles  []string  // what a reader sees, if that is not the keys
}

func numberLevels(numbers []float64) (l levels) {
	for _, x := range slices.Sorted(slices.Values(numbers)) {
		if key := chart.NumberKey(x); l.keys == nil || key != l.keys[len(l.keys)-1] {
			l.keys, l.numbers = append(l.keys, key), append(l.numbers, x)
		}
	}
	return l
}

func has(f *frame.Frame, column string) bool { return slices.Contains(f.Names(), column) }

// keysOf returns each row's value in a column, written as the keys of levels are.
func keysOf(f *frame.Frame, column string) ([]string, error) {
	keys, err := f.Texts(column)
	if err != nil {
		return nil, err
	}
	if gaps := f.Filter(func(r frame.Row) bool { return r.Missing(column) }).Len(); gaps > 0 {
		return nil, fmt.Errorf("column %s has %s", words.Quote(column), words.Count(gaps, "missing value"))
	}
	if numbers, err := f.Floats(column); err == nil {
		for i, x := range numbers {
			keys[i] = chart.NumberKey(x)
		}
	}
	return keys, nil
}

// levelsOf gathers a column's values from frames that all have it.
func levelsOf(column string, frames ...*frame.Frame) (l levels, err error) {
	var numbers []float64
	seen := map[string]bool{}
	for _, f := range frames {
		keys, err := keysOf(f, column)
		if err != nil {
			return l, err
		}
		if chart.IsNumeric(f, column) != chart.IsNumeric(frames[0], column) {
			return l, fmt.Errorf("column %s holds numbers in one frame and text in another", words.Quote(column))
		}
		values, _ := f.Floats(column)
		numbers = append(numbers, values...)
		for _, key := range keys {
			if !seen[key] {
				l.keys, seen[key] = append(l.keys, key), true
			}
		}
	}
	switch {
	case l.keys == nil:
		return l, fmt.Errorf("column %s has no rows", words.Quote(column))
	case numbers != nil:
		return numberLevels(numbers), nil
	}
	return l, nil
}

// places returns the level of each row of a frame that the levels were gathered from.
func (l levels) places(f *frame.Frame, column string) []int {
	index := make(map[string]int, len(l.keys))
	for i, key := range l.keys {
		index[key] = i
	}
	keys, _ := keysOf(f, column)
	return each(len(keys), func(row int) int { return index[keys[row]] })
}

// labels are the values as a reader sees them.
func (l levels) labels(column string) []string {
	switch {
	case l.titles != nil:
		return l.titles
	case l.numbers != nil:
		digits := digitsFor(l.numbers)
		short := each(len(l.keys), func(i int) string { return chart.NumberKey(chart.Rounded(l.numbers[i], digits)) })
		if len(slices.Compact(slices.Clone(short))) == len(short) {
			return short
		}
	case column == "model":
		return each(len(l.keys), func(i int) string { return names.Value(l.keys[i]) })
	}
	return l.keys
}

func (l levels) value(level int) any {
	if l.numbers != nil {
		return l.numbers[level]
	}
	return l.keys[level]
}

// step is the gap between evenly spaced numbers, and 0 for any other levels.
func (l levels) step() float64 {
	n := len(l.numbers)
	if n < 2 {
		return 0
	}
	step := (l.numbers[n-1] - l.numbers[0]) / float64(n-1)
	for i, x := range l.numbers {
		if !(math.Abs(x-l.numbers[0]-float64(i)*step) <= 1e-6*step) {
			return 0
		}
	}
	return chart.Rounded(step, 9)
}

// A control is a slider or a menu.
type control struct {
	levels
	column, label string
	slider        bool
	clicked       bool // whether a click on the drawing sets it too; the view then declares it, and params does not
	start         int  // the level
}

func (c *control) startAt(value any) error {
	key := fmt.Sprint(value)
	if v := reflect.ValueOf(value); c.numbers != nil && v.CanFloat() {
		key = chart.NumberKey(v.Float())
	}
	i := slices.Index(c.keys, key)
	if i < 0 {
		return fmt.Errorf("cannot start %s at %s: its values are %s", words.Quote(c.column), words.Quote(key), words.List(c.keys))
	}
	c.start = i
	return nil
}

// menu describes a menu to Vega. It shows the labels but gives the level, so that no expression has to compare text.
func (c *control) menu() object {
	return object{"input": "select", "name": c.label + " ", "options": upTo(len(c.keys)), "labels": c.labels(c.column)}
}

// controls are those of one explorer. A setting is a level for each of them. Settings are numbered like the readings of
// a milometer, with the last control changing fastest.
type controls []*control

func (cs controls) named(column string) *control {
	if i := slices.Index(cs.columns(), column); i >= 0 {
		return cs[i]
	}
	return nil
}

func (cs controls) columns() []string {
	return each(len(cs), func(i int) string { return cs[i].column })
}

// count returns the number of settings, or a very large one if there are more.
func (cs controls) count() int {
	count := 1
	for _, c := range cs {
		count = min(count*len(c.keys), math.MaxInt32)
	}
	return count
}

// startNumber returns the number of the setting at which the controls start.
func (cs controls) startNumber() (number int) {
	for _, c := range cs {
		number = number*len(c.keys) + c.start
	}
	return number
}

// levelsAt returns the level of each control in the setting that has some number.
func (cs controls) levelsAt(number int) []int {
	setting := make([]int, len(cs))
	for i, c := range slices.Backward(cs) {
		setting[i], number = number%len(c.keys), number/len(c.keys)
	}
	return setting
}

// at names the signal, which is a variable in Vega, that holds the current level of control i.
func at(i int) string { return "at" + strconv.Itoa(i) }

// The lengths of a slider, in pixels. One with more steps than the longest has pixels becomes a menu.
const (
	usualSlider   = 129 // what browsers give it
	longestSlider = 480
	thumb         = 16 // the handle, which the steps cannot use
	stepLength    = 4  // the least at which a hand can easily stop on each step
)

// params declares the sliders and menus to Vega-Lite, and for each of them the signal that [at] names.
func (cs controls) params() (params []object) {
	for i, c := range cs {
		step, name := c.step(), "slider"+strconv.Itoa(i)
		switch {
		case c.clicked:
		case c.slider && step > 0 && len(c.keys) <= longestSlider:
			// A slider prints the number that it binds, so it must bind the value itself.
			first := chart.Rounded(c.numbers[0], 12)
			last := chart.Rounded(c.numbers[len(c.numbers)-1]+step/1e4, 12) // rounding must not cost the last step
			bind := object{"input": "range", "name": c.label + " ", "min": first, "max": last, "step": step}
			if length := min(thumb+stepLength*len(c.keys), thumb+longestSlider); length > usualSlider {
				// Vega gives no style to a "range". It does to any other input, and HTML ignores the capital letter.
				bind["input"], bind["style"] = "Range", fmt.Sprintf("width: %dpx", length)
			}
			params = append(params,
				object{"name": name, "value": chart.Rounded(c.numbers[c.start], 12), "bind": bind},
				object{"name": at(i), "expr": fmt.Sprintf("round((toNumber(%s) - (%v)) / %v)", name, first, step)})
		default:
			params = append(params, object{"name": at(i), "value": c.start, "bind": c.menu()})
		}
	}
	return params
}

// prefix starts the words for a control's value: "Λ = " or "Model: ".
func (c *control) prefix() string {
	if c.numbers != nil {
		return c.label + " = "
	}
	return c.label + ": "
}

const between = ",  "

// setting describes the starting values, as in "Λ = 0.03,  Model: Merton".
func (cs controls) setting() string {
	return strings.Join(each(len(cs), func(i int) string { return cs[i].prefix() + cs[i].labels(cs[i].column)[cs[i].start] }), between)
}

// liveSetting is an expression that describes the current values in the same way.
func (cs controls) liveSetting() string {
	parts := each(len(cs), func(i int) string { return literal(cs[i].prefix()) + " + " + pick(cs[i].labels(cs[i].column), at(i)) })
	return strings.Join(parts, " + "+literal(between)+" + ")
}

// mostBytes of data keep a notebook with two explorers small enough to open and to commit.
const mostBytes = 1_000_000

// tooMuch returns the error for an explorer whose data are over the limit. Each control multiplies the data by its
// number of values, so the error says how far to thin the one that has most.
func (cs controls) tooMuch(bytes int) error {
	problem := fmt.Sprintf("the explorer would hold about %.1f MB of data, and the limit is %g MB",
		math.Ceil(float64(bytes)/1e5)/10, mostBytes/1e6)
	if len(cs) == 0 {
		return fmt.Errorf("%s: draw fewer rows", problem)
	}
	c := slices.MaxFunc(cs, func(a, b *control) int { return cmp.Compare(len(a.keys), len(b.keys)) })
	kind := "menu"
	if c.slider {
		kind = "slider"
	}
	thin := fmt.Sprintf("%s: thin the %s for %s, which has %s,", problem, kind, words.Quote(c.column), words.Count(len(c.keys), "value"))
	if keep := int(float64(len(c.keys)) * mostBytes / float64(bytes)); keep >= 2 {
		return fmt.Errorf("%s to %s or fewer", thin, words.Number(keep))
	}
	return fmt.Errorf("%s and draw less at each setting too", thin)
}
