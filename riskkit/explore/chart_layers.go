package explore

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

func (c *chartView) draw(cs controls) (drawing, error) {
	d := drawing{width: width, narrows: c.X.Names == nil, datasets: map[string]string{}}
	x, y := c.Scales(0)
	x, y = settled(x, c.X), settled(y, c.Y)
	cursor := c.cursor(cs)
	var behind, hovered []object
	for i, t := range c.Traces {
		if err := checkSingle(t, cs); err != nil {
			return d, err
		}
		p := painter{view: c, Trace: t, name: "series" + strconv.Itoa(i), across: x.Extent, up: y.Extent}
		p.store(cs)
		d.datasets[p.name], d.notes = p.data.csv(), append(d.notes, note.Of(t.Frame)...)
		if layers := p.marks(); t.Style == chart.Bars || t.Style == chart.Band {
			behind = append(behind, p.group(layers))
		} else {
			d.layers = append(d.layers, p.group(layers))
		}
		if layers := p.overlay(cs, cursor); layers != nil {
			hovered = append(hovered, p.group(layers))
		}
	}
	xGuide, taller := guide(c.X.Label, x)
	yGuide, _ := guide(c.Y.Label, y)
	base := []object{axes(x, y, xGuide, yGuide)}
	if cursor >= 0 {
		base = append(base, object{
			"name": "cursor", "data": oneRow(),
			"transform": []object{{"calculate": pick(c.cursorPlaces(cs[cursor]), at(cursor)), "as": "x"}},
			"mark":      object{"type": "rule", "color": "#999", "clip": true}, "encoding": fields("x", "x"),
		})
	}
	d.layers = slices.Concat(base, behind, d.layers, hovered)
	d.keys = each(len(c.Legend), func(i int) key { return keyOf(*c.Legend[i]) })
	d.height = d.room(cs, axisHeight+taller)
	d.growsBy = slices.DeleteFunc(slices.Clone(cs), func(control *control) bool { return len(control.keys) < 2 })
	return d, nil
}

// filters reports whether a control picks among the rows of a series. It does if the series' frame has its column,
// unless the series runs along that column: there the control is a cursor, and all rows stay in view.
func (c *control) filters(f *frame.Frame, along string) bool {
	return has(f, c.column) && c.column != along
}

// levelsIn returns the level of each point of a trace.
func (c *control) levelsIn(t *chart.Trace) []int {
	return chart.Pick(c.places(t.Frame, c.column), t.Rows)
}

// checkSingle refuses a line or bars with two values in one place, which means that a control was forgotten.
func checkSingle(t *chart.Trace, cs controls) error {
	settings := make([]string, len(t.X))
	for _, c := range cs {
		if c.filters(t.Frame, t.Along) {
			for point, level := range c.levelsIn(t) {
				settings[point] += " " + strconv.Itoa(level)
			}
		}
	}
	clash, found := t.Clash(func(point int) string { return settings[point] })
	if !found {
		return nil
	}
	advice := "remove the repeated row"
	if clash.Column != "" {
		advice = fmt.Sprintf("they differ in %s, so give that column a Slider, a Menu or By", words.Quote(clash.Column))
	}
	return fmt.Errorf("series %s has two rows at one setting where %s: %s", words.Quote(cmp.Or(t.Label, t.YColumn)), clash.Where, advice)
}

// cursor returns the number of the control that is on the x column, or −1.
func (c *chartView) cursor(cs controls) int {
	return slices.IndexFunc(cs, func(control *control) bool {
		return slices.ContainsFunc(c.Traces, func(t *chart.Trace) bool { return t.Along == control.column })
	})
}

// cursorPlaces gives the x of each value of the control on the x column.
func (c *chartView) cursorPlaces(cursor *control) []float64 {
	places := make([]float64, len(cursor.keys))
	copy(places, cursor.numbers)
	for _, t := range c.Traces {
		if t.Along == cursor.column && cursor.numbers == nil {
			for point, level := range cursor.levelsIn(t) {
				places[level] = t.X[point]
			}
		}
	}
	return each(len(places), func(i int) float64 { return max(-1e300, min(1e300, chart.Rounded(places[i], 12))) })
}

// oneRow is the data of a layer that draws a single thing, since Vega-Lite draws a mark for each row.
func oneRow() object { return object{"values": []object{{"x": 0, "y": 0}}} }

// fields makes an encoding, which tells Vega-Lite which field of the data sets each channel, such as x. It takes a
// channel and its field in turn. The far ends x2 and y2 may not have a type of their own.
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
	*chart.Trace
	view       *chartView
	name       string
	across, up chart.Extent // of the two axes
	data       dataset
	chosen     []string // what a row must satisfy to be drawn at the current setting
	lines      []line   // of its tooltip
}

// store makes the series' dataset, and the lines of its tooltip. The fields are x and y; lo and hi for an interval; c0,
// c1 and so on for the level of each control, or cursor for the one on the x column; and t0, t1 and so on for the
// further columns of the tooltip.
func (p *painter) store(cs controls) {
	p.data.name = p.name
	xs, ys := placed(p.view.X, p.X), placed(p.view.Y, p.Y)
	p.data.add("x", xs, digitsFor(xs)+2)
	across := number("datum.x", digitsFor(xs))
	if p.view.X.Names != nil {
		across = pick(p.view.X.Names, "datum.x")
	}
	p.lines = []line{{cmp.Or(p.view.X.Label, names.Column(p.XColumn)), across}}
	digits := digitsFor(ys)
	switch p.Style {
	case chart.Mark:
		p.lines[0].heading = cmp.Or(p.Label, p.lines[0].heading)
	case chart.Band:
		p.data.add("y", ys, digits)
	default:
		p.data.add("y", ys, digits)
		p.lines = append(p.lines, line{cmp.Or(p.Label, p.view.Y.Label, names.Column(p.YColumn)), number("datum.y", digits)})
	}
	if p.Low != nil && p.Style != chart.Mark {
		p.data.add("lo", p.Low, digits)
		p.data.add("hi", p.High, digits)
		heading := "Interval"
		if p.Style == chart.Band {
			heading = cmp.Or(p.Label, heading)
		}
		p.lines = append(p.lines, line{heading, number("datum.lo", digits-1) + " + ' to ' + " + number("datum.hi", digits-1)})
	}
	for i, c := range cs {
		if field := "c" + strconv.Itoa(i); has(p.Frame, c.column) {
			if c.filters(p.Frame, p.Along) {
				p.chosen = append(p.chosen, "datum."+field+" == "+at(i))
			} else {
				field = "cursor"
			}
			p.data.addInts(field, c.levelsIn(p.Trace))
		}
	}
	for i, column := range p.view.tips {
		if has(p.Frame, column) {
			p.lines = append(p.lines, line{names.Column(column), p.storeTip("t"+strconv.Itoa(i), column)})
		}
	}
}

// placed turns the values that an axis has no place for into NaN.
func placed(a chart.Axis, values []float64) []float64 {
	return each(len(values), func(i int) float64 {
		if a.Fits(values[i]) {
			return values[i]
		}
		return math.NaN()
	})
}

// storeTip adds a column to the dataset, and returns the expression that words it.
func (p *painter) storeTip(field, column string) string {
	if values, err := p.Frame.Floats(column); err == nil {
		p.data.add(field, chart.Pick(values, p.Rows), digitsFor(values))
		return number("datum."+field, digitsFor(values))
	}
	texts, _ := p.Frame.Texts(column)
	texts = chart.Pick(texts, p.Rows)
	distinct := slices.Compact(slices.Sorted(slices.Values(append(texts, ""))))
	p.data.addInts(field, each(len(texts), func(row int) int {
		i, _ := slices.BinarySearch(distinct, texts[row])
		return i
	}))
	return pick(distinct, "datum."+field)
}

// group puts some layers together, and gives them the rows that the controls choose, with the fields that bars and
// intervals are drawn from.
func (p *painter) group(layers []object) object {
	transform := []object{{"filter": strings.Join(append(p.chosen, "isValid(datum.x)"), " && ")}}
	derive := func(field, format string, args ...any) {
		transform = append(transform, object{"calculate": fmt.Sprintf(format, args...), "as": field})
	}
	derive("middle", "datum.x + %.6g", (p.Left+p.Right)/2)
	if p.Style == chart.Bars {
		derive("left", "max(datum.x + %.6g, %v)", p.Left, p.across.Low)
		derive("right", "datum.x + %.6g", p.Right)
		derive("base", "%v", max(0, p.up.Low))
	}
	if p.Low != nil { // on a log axis, an interval may start at 0
		derive("from", "isValid(datum.lo) && isValid(datum.y) ? max(datum.lo, %v) : null", p.up.Low)
		derive("to", "isValid(datum.hi) && isValid(datum.y) ? max(datum.hi, %v) : null", p.up.Low)
	}
	return object{"data": p.data.source(), "transform": transform, "layer": layers}
}

// layer draws marks of one kind, clipped to the axes. It is named after the series and its role there, such as
// "series0_interval".
func (p *painter) layer(role, kind string, looks, encoding object) object {
	m := object{"type": kind, "color": chart.CSS(p.Colour), "clip": true}
	maps.Copy(m, looks)
	return object{"name": p.name + "_" + role, "mark": m, "encoding": encoding}
}

// marks returns the layers that draw the series itself, and its error bars.
func (p *painter) marks() []object {
	point, tip := fields("x", "x", "y", "y"), tooltip(p.lines...)
	var main object
	switch p.Style {
	case chart.Solid, chart.Dashed, chart.Steps:
		looks := object{"strokeWidth": 2, "strokeDash": dashes(p.Style == chart.Dashed)}
		if p.Style == chart.Steps {
			looks["interpolate"] = "step-after"
		}
		main = p.layer("main", "line", looks, point)
	case chart.Dots:
		main = p.layer("main", "circle", object{"size": 32, "opacity": 1}, point)
	case chart.Circles:
		main = p.layer("main", "point", object{"size": 75, "strokeWidth": 1.3, "opacity": 1}, point)
	case chart.Bars:
		main = p.layer("main", "rect", object{"color": chart.CSS(p.Paint()), "tooltip": tip},
			fields("x", "left", "x2", "right", "y", "y", "y2", "base"))
	case chart.Band:
		return []object{p.layer("main", "area", object{"color": chart.CSS(p.Paint())}, fields("x", "x", "y", "to", "y2", "from"))}
	case chart.Mark:
		main = p.layer("main", "rule", object{"strokeWidth": 1.5, "strokeDash": dashes(true), "tooltip": tip}, fields("x", "x"))
	}
	if p.Low == nil || p.Style == chart.Mark {
		return []object{main}
	}
	return []object{main, p.layer("interval", "rule", object{"opacity": 0.75}, fields("x", "middle", "y", "to", "y2", "from"))}
}

// overlay returns the layers that lie above all series: invisible points that carry the tooltips, and the value that
// the cursor reads off.
func (p *painter) overlay(cs controls, cursor int) (layers []object) {
	if p.Style == chart.Mark {
		return nil
	}
	point := fields("x", "middle", "y", "y")
	if p.Style != chart.Bars {
		layers = append(layers, p.layer("hover", "circle", object{"size": 200, "opacity": 0, "tooltip": tooltip(p.lines...)}, point))
	}
	if cursor < 0 || p.Along != cs[cursor].column || p.Style == chart.Band {
		return layers
	}
	// A reading stands to the right of the cursor, except near the right edge.
	flipped := fmt.Sprintf("%s > %v", at(cursor), 0.8*float64(len(cs[cursor].keys)-1))
	reading := haloed(p.name+"_reading", point, object{
		"text": expr(number("datum.y", digitsFor(p.Y)-1)), "color": chart.CSS(p.Colour), "clip": true,
		"fontSize": 13, "fontWeight": "bold", "dy": -11,
		"dx": expr(flipped + " ? -7 : 7"), "align": expr(flipped + " ? 'right' : 'left'"),
	})
	return append(layers, object{
		"transform": []object{{"filter": "datum.cursor == " + at(cursor)}},
		"layer":     append(reading, p.layer("dot", "circle", object{"size": 90, "opacity": 1, "tooltip": tooltip(p.lines...)}, point)),
	})
}

func keyOf(look chart.Look) key {
	const none = "transparent"
	colour := chart.CSS(look.Paint())
	switch look.Style {
	case chart.Dots:
		return key{label: look.Label, shape: "M-.5,0a.5,.5 0 1,0 1,0a.5,.5 0 1,0 -1,0", fill: colour, stroke: none}
	case chart.Circles:
		return key{label: look.Label, shape: "M-.7,0a.7,.7 0 1,0 1.4,0a.7,.7 0 1,0 -1.4,0", fill: none, stroke: colour}
	case chart.Bars, chart.Band, chart.Swatch:
		return key{label: look.Label, shape: "square", fill: colour, stroke: none}
	}
	dashed := look.Style == chart.Dashed || look.Style == chart.Mark
	return key{label: look.Label, shape: stroke, fill: none, stroke: colour, dashed: dashed}
}

// stroke is the shape of a line's key.
const stroke = "M-1.7,0H1"
