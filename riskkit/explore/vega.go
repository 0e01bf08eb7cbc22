package explore

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"strconv"
	"strings"
)

// Vega reads a field's name as a path, pastes titles into expressions and keys
// JavaScript objects by values. So no text of the user's is ever a field, a
// value in the data or a field's title. Data are numbers under names of our own,
// and text enters an expression only through literal.

type object = map[string]any

// The size of the plotting area, in pixels.
const width, height = 620, 340

// The palette is that of package figure.
const (
	blue, vermilion, green = "#0072b2", "#d55e00", "#009e73"
	purple, orange, sky    = "#cc79a7", "#e69f00", "#56b4e9"
	ink, grey              = "#000000", "#777777"
)

var palette = []string{blue, vermilion, green, purple, orange, sky, ink, grey}

// A drawing is a view's part of a specification.
type drawing struct {
	height   int
	params   []object
	layers   []object
	datasets map[string]string
	growsBy  controls // those whose values multiply the data
	notes    []string // of the frames drawn
	remark   string   // to write under the title
}

func (e *Explorer) specify() (object, error) {
	if err := e.ready(); err != nil {
		return nil, err
	}
	d, err := e.view.draw(e.controls)
	if err != nil {
		return nil, err
	}
	size := 0
	for _, text := range d.datasets {
		size += len(text)
	}
	if size > mostBytes {
		return nil, d.growsBy.tooMuch(size)
	}
	var under []string
	if len(e.controls) > 0 {
		under = append(under, e.controls.liveSetting())
	}
	for _, note := range d.notes {
		if strings.HasPrefix(note, "The loans are reconstructed") {
			under = append(under, literal("Uses loans reconstructed from totals."))
			break
		}
	}
	if d.remark != "" {
		under = append(under, literal(d.remark))
	}
	title := object{"text": cmp.Or(e.title, e.view.summary())}
	if under != nil {
		title["subtitle"] = expr("[" + strings.Join(under, ", ") + "]")
	}
	spec := object{
		"$schema": "https://vega.github.io/schema/vega-lite/v5.json", "description": e.description(), "title": title,
		"width": width, "height": d.height, "padding": 10, "config": config(),
		"datasets": d.datasets, "layer": d.layers,
	}
	// An empty array would reach the notebook as null.
	if params := append(e.controls.params(), d.params...); params != nil {
		spec["params"] = params
	}
	if len(e.controls) > 0 {
		spec["usermeta"] = object{"controls": e.controls.columns()}
	}
	return spec, nil
}

func config() object {
	return object{
		"font": "Helvetica, Arial, sans-serif", "background": "white", "view": object{"stroke": nil},
		"mark":   object{"aria": false},
		"title":  object{"anchor": "start", "frame": "group", "fontSize": 15, "subtitleFontSize": 12.5, "subtitleColor": "#555", "subtitlePadding": 6, "offset": 12, "limit": width + 90, "subtitleLineHeight": 17},
		"axis":   object{"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal", "titlePadding": 8, "gridColor": "#eee"},
		"legend": object{"orient": "bottom", "labelFontSize": 12, "labelLimit": 300, "columnPadding": 18, "rowPadding": 5, "offset": 12},
	}
}

func expr(text string) object { return object{"expr": text} }

// literal writes text, or a list of texts or numbers, for an expression.
func literal(value any) string {
	text, _ := json.Marshal(value)
	for _, word := range reserved {
		text = bytes.ReplaceAll(text, []byte(`"`+word+`"`), []byte(`"`+word[:1]+`"+"`+word[1:]+`"`))
	}
	return string(text)
}

// reserved are the strings that Vega's parser takes for keywords, even between
// quotes: "if", and whatever every JavaScript object has.
var reserved = strings.Fields(`if constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf
	__proto__ __defineGetter__ __defineSetter__ __lookupGetter__ __lookupSetter__`)

// pick is an expression for one of some values.
func pick[T any](values []T, index string) string { return literal(values) + "[" + index + "]" }

// A line of a tooltip is a heading, and an expression for its value.
type line struct{ heading, value string }

// tooltip is an expression for a small table. A space follows each heading, as
// "title", "image", "constructor" and numbers mean something else as keys.
func tooltip(lines ...line) object {
	seen := map[string]bool{}
	entries := each(len(lines), func(i int) string {
		heading := lines[i].heading + " "
		for seen[heading] {
			heading += " "
		}
		seen[heading] = true
		return literal(heading) + ": " + lines[i].value
	})
	return expr("{" + strings.Join(entries, ", ") + "}")
}

// about is an expression that writes a value to some digits.
func about(value string, digits int) string {
	return fmt.Sprintf("format(%[1]s, ',.%d~' + (inrange(abs(%[1]s), [1, 1e12]) ? 'r' : 'g'))", value, digits)
}

// number is [about] for a value that may be missing, or a whole number to be written in full.
func number(value string, digits int) string {
	return fmt.Sprintf("(!isValid(%[1]s) ? '–' : %[1]s %% 1 == 0 && abs(%[1]s) < 1e15 ? format(%[1]s, ',') : %s)", value, about(value, digits))
}

// A key is one entry of a legend.
type key struct {
	label, shape, fill, stroke string
	dashed                     bool
}

// legend is a layer that draws nothing but its keys.
func legend(keys []key, columns int) object {
	guide := object{
		"title": nil, "labelExpr": pick(each(len(keys), func(i int) string { return keys[i].label }), "datum.value"),
		"symbolSize": 150, "symbolStrokeWidth": 1.8, "symbolOpacity": 1, "columns": columns, "gridAlign": "none",
	}
	channel := func(value func(k key) any) object {
		scale := object{"domain": upTo(len(keys)), "range": each(len(keys), func(i int) any { return value(keys[i]) })}
		return object{"field": "key", "type": "nominal", "scale": scale, "legend": guide}
	}
	return object{
		"data": object{"values": []object{{"key": 0}}}, "transform": []object{{"filter": "false"}}, "mark": "point",
		"encoding": object{
			"shape": channel(func(k key) any { return k.shape }), "fill": channel(func(k key) any { return k.fill }),
			"stroke":     channel(func(k key) any { return k.stroke }),
			"strokeDash": channel(func(k key) any { return dashes(k.dashed) }),
		},
	}
}

// haloed writes text with a white rim, which keeps lines from running through it.
func haloed(name string, encoding, looks object) []object {
	looks["type"] = "text"
	rim := maps.Clone(looks)
	rim["stroke"], rim["strokeWidth"], rim["strokeJoin"] = "white", 3, "round"
	return []object{{"mark": rim, "encoding": encoding}, {"name": name, "mark": looks, "encoding": encoding}}
}

func dashes(dashed bool) []int {
	if dashed {
		return []int{5, 3}
	}
	return []int{1, 0}
}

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
	case !finite(x):
		return ""
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatInt(int64(x), 10)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

func finite(x float64) bool { return math.Abs(x) < 1e300 }

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}

// digitsFor gives five significant digits, and more to values that lie close together.
func digitsFor(values []float64) int {
	e := extentOf(values)
	if !(e.low < e.high) {
		return 5
	}
	return min(15, 5+max(0, int(math.Log10(max(-e.low, e.high)/(e.high-e.low)))))
}

type extent struct{ low, high float64 }

// extentOf spans the finite values. Without any, low is above high.
func extentOf(columns ...[]float64) extent {
	e := extent{math.Inf(1), math.Inf(-1)}
	for _, values := range columns {
		for _, x := range values {
			if finite(x) {
				e = extent{min(e.low, x), max(e.high, x)}
			}
		}
	}
	return e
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
