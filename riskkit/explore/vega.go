package explore

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// A user's text, such as the name of a bank or a column, could break a specification in three ways. Vega takes a dot
// or a bracket in a field's name for a path. It pastes a field's title into an expression. And it uses values as the
// keys of JavaScript objects, where "constructor" already means something. So the data are only numbers, under field
// names of our own, and text enters an expression only through the function literal.

// An object is a JSON object of the specification.
type object = map[string]any

// The palette's colours that the drawings name.
var (
	blue, vermilion = chart.CSS(chart.Blue), chart.CSS(chart.Vermilion)
	ink, grey       = chart.CSS(chart.Ink), chart.CSS(chart.Grey)
)

// expr marks text as an expression, which Vega works out again whenever a control moves.
func expr(text string) object { return object{"expr": text} }

// literal writes a value, or a list of them, as it must stand in an expression. A reserved word is split, as in
// "i"+"f".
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

// pick is an expression that takes one of some values, at an index that is itself an expression.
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
	return fmt.Sprintf("(!isValid(%[1]s) ? '–' : %[1]s %% 1 == 0 && abs(%[1]s) < 1e15 ? format(%[1]s, ',') : %s)", value,
		about(value, digits))
}

// A key is one entry of a legend.
type key struct {
	label, shape, fill, stroke string
	dashed                     bool
}

// textWidth is roughly that of a label, in pixels.
func textWidth(text string) int { return 6 * utf8.RuneCountInString(text) }

// legendColumns is how many keys stand side by side.
func legendColumns(keys []key) int {
	const symbol = 38 // with its gaps
	total, widest := 0, 0
	for _, k := range keys {
		total, widest = total+symbol+textWidth(k.label), max(widest, symbol+textWidth(k.label))
	}
	if total > width+80 {
		return max(2, width/widest)
	}
	return len(keys)
}

// legend is a layer that draws nothing but its keys.
func legend(keys []key) object {
	guide := object{
		"title": nil, "labelExpr": pick(each(len(keys), func(i int) string { return keys[i].label }), "datum.value"),
		"symbolSize": 150, "symbolStrokeWidth": 1.8, "symbolOpacity": 1,
		"columns": expr(fmt.Sprint(narrow, " ? 1 : ", legendColumns(keys))), "gridAlign": "none",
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
