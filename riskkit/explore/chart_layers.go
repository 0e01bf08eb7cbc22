package explore

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

func (c *chart) draw(cs controls) (drawing, error) {
	d, traces := drawing{height: height, datasets: map[string]string{}}, c.traces()
	x, y := c.extents(traces)
	cursor := c.cursor(cs)
	var keys []key
	var behind, hovered []object
	whole := true
	for i, t := range traces {
		if err := t.checkSingle(cs); err != nil {
			return d, err
		}
		p := painter{chart: c, trace: t, name: "series" + strconv.Itoa(i), across: x, up: y}
		p.store(cs)
		d.datasets[p.name], d.notes = p.data.csv(), append(d.notes, note.Of(t.frame)...)
		if layers := p.marks(); t.style == bars || t.style == band {
			behind = append(behind, p.group(layers))
		} else {
			d.layers = append(d.layers, p.group(layers))
		}
		if layers := p.overlay(cs, cursor); layers != nil {
			hovered = append(hovered, p.group(layers))
		}
		if t.label != "" {
			keys = append(keys, t.key())
		}
		whole = whole && (t.style == mark || !slices.ContainsFunc(t.xs, func(x float64) bool { return finite(x) && x != math.Trunc(x) }))
	}
	guide := c.x.guide(x, whole)
	if c.categories.keys != nil {
		guide = categoryGuide(c.x.label, names.Short(c.categories.labels(c.series[0].x)))
	}
	base := []object{axes(c.x.scale(x), guide, c.y.scale(y), c.y.guide(y, false))}
	if cursor >= 0 {
		base = append(base, object{
			"name": "cursor", "data": oneRow(), "transform": []object{{"calculate": pick(c.cursorPlaces(cs[cursor]), at(cursor)), "as": "x"}},
			"mark": object{"type": "rule", "color": "#999", "clip": true}, "encoding": fields("x", "x"),
		})
	}
	if d.layers = slices.Concat(base, behind, d.layers, hovered); keys != nil {
		d.layers = append(d.layers, legend(keys))
	}
	d.growsBy = slices.DeleteFunc(slices.Clone(cs), func(control *control) bool { return len(control.keys) < 2 })
	return d, nil
}

// cursorPlaces gives the x of each value of the control on the x column.
func (c *chart) cursorPlaces(cursor *control) []float64 {
	return each(len(cursor.keys), func(i int) float64 {
		if cursor.numbers == nil {
			return float64(slices.Index(c.categories.keys, cursor.keys[i]))
		}
		return max(-1e300, min(1e300, rounded(cursor.numbers[i], 12)))
	})
}

func oneRow() object { return object{"values": []object{{"x": 0, "y": 0}}} }

// axes is a layer that draws nothing but the axes, whose scales the others share.
func axes(xScale, xGuide, yScale, yGuide object) object {
	channel := func(field string, scale, guide object) object {
		return object{"field": field, "type": "quantitative", "scale": scale, "axis": guide}
	}
	yGuide["minExtent"] = 34
	return object{
		"data": oneRow(), "transform": []object{{"filter": "false"}}, "mark": "point",
		"encoding": object{"x": channel("x", xScale, xGuide), "y": channel("y", yScale, yGuide)},
	}
}

func categoryGuide(title string, labels []string) object {
	guide := object{"title": title, "values": upTo(len(labels)), "tickCount": len(labels), "labelExpr": pick(labels, "datum.value"), "grid": false, "labelOverlap": false, "labelFlush": false}
	if slices.ContainsFunc(labels, func(label string) bool { return 6*len([]rune(label))*len(labels) > width }) {
		guide["labelAngle"] = -40
	}
	return guide
}

// fields makes an encoding from pairs of a channel and a field.
func fields(pairs ...string) object {
	encoding := object{}
	for pair := range slices.Chunk(pairs, 2) {
		channel := object{"field": pair[1]}
		if !strings.HasSuffix(pair[0], "2") {
			channel["type"] = "quantitative"
		}
		encoding[pair[0]] = channel
	}
	return encoding
}

// A painter makes the layers of one series.
type painter struct {
	chart *chart
	trace
	name       string
	across, up extent
	data       dataset
	chosen     []string // conditions on a row
	lines      []line   // of its tooltip
}

// store makes the dataset: x, y, lo and hi, the level of control i as ci or cursor, and tooltip i as ti.
func (p *painter) store(cs controls) {
	p.data.name = p.name
	p.data.add("x", p.xs, digitsFor(p.xs)+2)
	across := number("datum.x", digitsFor(p.xs))
	if p.chart.categories.keys != nil {
		across = pick(p.chart.categories.labels(p.x), "datum.x")
	}
	p.lines = []line{{cmp.Or(p.chart.x.label, names.Column(p.x)), across}}
	digits := digitsFor(p.ys)
	switch p.style {
	case mark:
		p.lines[0].heading = cmp.Or(p.label, p.lines[0].heading)
	case band:
		p.data.add("y", p.ys, digits)
	default:
		p.data.add("y", p.ys, digits)
		p.lines = append(p.lines, line{cmp.Or(p.label, p.chart.y.label, names.Column(p.y)), number("datum.y", digits)})
	}
	if p.lows != nil {
		p.data.add("lo", p.lows, digits)
		p.data.add("hi", p.highs, digits)
		heading := "Interval"
		if p.style == band {
			heading = cmp.Or(p.label, heading)
		}
		p.lines = append(p.lines, line{heading, number("datum.lo", digits-1) + " + ' to ' + " + number("datum.hi", digits-1)})
	}
	for i, c := range cs {
		if field := "c" + strconv.Itoa(i); has(p.frame, c.column) {
			if p.filters(c) {
				p.chosen = append(p.chosen, "datum."+field+" == "+at(i))
			} else {
				field = "cursor"
			}
			p.data.addInts(field, c.places(p.frame, c.column))
		}
	}
	for i, column := range p.chart.tips {
		if has(p.frame, column) {
			p.lines = append(p.lines, line{names.Column(column), p.storeTip("t"+strconv.Itoa(i), column)})
		}
	}
}

// storeTip adds a column to the dataset, and returns the expression that words it.
func (p *painter) storeTip(field, column string) string {
	if values, err := p.frame.Floats(column); err == nil {
		p.data.add(field, values, digitsFor(values))
		return number("datum."+field, digitsFor(values))
	}
	texts, _ := p.frame.Texts(column)
	distinct := slices.Compact(slices.Sorted(slices.Values(append(texts, ""))))
	p.data.addInts(field, each(len(texts), func(row int) int {
		i, _ := slices.BinarySearch(distinct, texts[row])
		return i
	}))
	return pick(distinct, "datum."+field)
}

// group gives layers the rows that the controls choose.
func (p *painter) group(layers []object) object {
	transform := []object{{"filter": strings.Join(append(p.chosen, "isValid(datum.x)"), " && ")}}
	derive := func(field, format string, args ...any) {
		transform = append(transform, object{"calculate": fmt.Sprintf(format, args...), "as": field})
	}
	derive("middle", "datum.x + %.6g", (p.left+p.right)/2)
	if p.style == bars {
		derive("left", "max(datum.x + %.6g, %v)", p.left, p.across.low)
		derive("right", "datum.x + %.6g", p.right)
		derive("base", "%v", max(0, p.up.low))
	}
	if p.lows != nil { // on a log axis, an interval may start at 0
		derive("from", "isValid(datum.lo) && isValid(datum.y) ? max(datum.lo, %v) : null", p.up.low)
		derive("to", "isValid(datum.hi) && isValid(datum.y) ? max(datum.hi, %v) : null", p.up.low)
	}
	return object{"data": p.data.source(), "transform": transform, "layer": layers}
}

// layer draws marks of one type, clipped to the axes. Its name says what it is to the series.
func (p *painter) layer(role, kind string, looks, encoding object) object {
	m := object{"type": kind, "color": palette[p.colour-1], "clip": true}
	maps.Copy(m, looks)
	return object{"name": p.name + "_" + role, "mark": m, "encoding": encoding}
}

func (p *painter) marks() []object {
	point, tip := fields("x", "x", "y", "y"), tooltip(p.lines...)
	var main object
	switch p.style {
	case solid, dashed, steps:
		looks := object{"strokeWidth": 2, "strokeDash": dashes(p.style == dashed)}
		if p.style == steps {
			looks["interpolate"] = "step-after"
		}
		main = p.layer("main", "line", looks, point)
	case dots:
		main = p.layer("main", "circle", object{"size": 32, "opacity": 1}, point)
	case circles:
		main = p.layer("main", "point", object{"size": 75, "strokeWidth": 1.3, "opacity": 1}, point)
	case bars:
		main = p.layer("main", "rect", object{"opacity": 0.4, "tooltip": tip}, fields("x", "left", "x2", "right", "y", "y", "y2", "base"))
	case band:
		return []object{p.layer("main", "area", object{"opacity": 0.22}, fields("x", "x", "y", "to", "y2", "from"))}
	case mark:
		main = p.layer("main", "rule", object{"strokeWidth": 1.5, "strokeDash": dashes(true), "tooltip": tip}, fields("x", "x"))
	}
	if p.lows == nil {
		return []object{main}
	}
	return []object{main, p.layer("interval", "rule", object{"opacity": 0.75}, fields("x", "middle", "y", "to", "y2", "from"))}
}

// overlay is what lies above all series: unseen points that carry the tooltips, and the cursor's readings.
func (p *painter) overlay(cs controls, cursor int) (layers []object) {
	if p.style == mark {
		return nil
	}
	point := fields("x", "middle", "y", "y")
	if p.style != bars {
		layers = append(layers, p.layer("hover", "circle", object{"size": 200, "opacity": 0, "tooltip": tooltip(p.lines...)}, point))
	}
	if cursor < 0 || p.x != cs[cursor].column || p.style == band {
		return layers
	}
	// A reading stands on the side of the cursor that has more room.
	flipped := fmt.Sprintf("%s > %v", at(cursor), 0.8*float64(len(cs[cursor].keys)-1))
	reading := haloed(p.name+"_reading", point, object{
		"text": expr(number("datum.y", digitsFor(p.ys)-1)), "color": palette[p.colour-1], "clip": true, "fontSize": 13, "fontWeight": "bold",
		"dy": -11, "dx": expr(flipped + " ? -7 : 7"), "align": expr(flipped + " ? 'right' : 'left'"),
	})
	return append(layers, object{
		"transform": []object{{"filter": "datum.cursor == " + at(cursor)}},
		"layer":     append(reading, p.layer("dot", "circle", object{"size": 90, "opacity": 1, "tooltip": tooltip(p.lines...)}, point)),
	})
}

func (t trace) key() key {
	const none = "transparent"
	colour := palette[t.colour-1]
	switch t.style {
	case dots:
		return key{label: t.label, shape: "M-.5,0a.5,.5 0 1,0 1,0a.5,.5 0 1,0 -1,0", fill: colour, stroke: none}
	case circles:
		return key{label: t.label, shape: "M-.7,0a.7,.7 0 1,0 1.4,0a.7,.7 0 1,0 -1.4,0", fill: none, stroke: colour}
	case bars:
		return key{label: t.label, shape: "square", fill: colour + "66", stroke: none}
	case band:
		return key{label: t.label, shape: "square", fill: colour + "38", stroke: none}
	}
	return key{label: t.label, shape: stroke, fill: none, stroke: colour, dashed: t.style == dashed || t.style == mark}
}

// stroke is the shape of a line's key.
const stroke = "M-1.7,0H1"
