package explore

import (
	"fmt"
	"strings"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// zoneRoom is the space, in bars, for the names of the zones.
const zoneRoom = 1.1

func (w *waterfall) draw(cs controls) (drawing, error) {
	var levels, places []int
	var from, amounts []float64
	for level, a := range w.accounts {
		for place, s := range w.steps(a) {
			levels, places, from, amounts = append(levels, level), append(places, place), append(from, s.from), append(amounts, s.amount)
		}
	}
	data := &dataset{name: "steps"}
	data.addInts("c0", levels)
	data.addInts("x", places)
	data.add("from", from, 6)
	data.add("amount", amounts, 6)
	steps := w.steps(w.accounts[0])
	ofStep := func(value func(s step) any) string {
		return pick(each(len(steps), func(i int) any { return value(steps[i]) }), "datum.x")
	}
	right, y := float64(len(steps))-0.5+zoneRoom, chart.Scale{Extent: w.extent()}
	yGuide, _ := guide("Amount", y)
	yGuide["grid"] = false
	xGuide := object{
		"title": nil, "values": upTo(len(steps)), "grid": false, "labelOverlap": false, "labelFlush": false,
		"labelExpr": pick(each(len(steps), func(i int) []string { return strings.Split(steps[i].label, "\n") }), "datum.value"),
	}
	bars := object{
		"data": data.source(),
		"transform": []object{
			{"filter": "datum.c0 == " + at(0)}, {"calculate": "datum.from + datum.amount", "as": "to"},
			{"calculate": "max(datum.from, datum.to)", "as": "top"},
			{"calculate": "datum.x - 0.35", "as": "left"}, {"calculate": "datum.x + 0.35", "as": "right"},
			{"calculate": fmt.Sprintf("datum.x + (datum.x < %d ? 0.65 : 0.35)", len(steps)-1), "as": "next"},
		},
		"layer": []object{
			{"encoding": fields("x", "left", "x2", "next", "y", "to"), "mark": object{"type": "rule", "color": grey}},
			{"name": "steps", "encoding": fields("x", "left", "x2", "right", "y", "from", "y2", "to"), "mark": object{
				"type": "rect", "fill": expr(ofStep(func(s step) any { return chart.CSS(s.colour) })),
				"tooltip": tooltip(
					line{"Item", ofStep(func(s step) any { return strings.ReplaceAll(s.label, "\n", " ") })},
					line{"Amount", about("datum.amount", 5)}),
			}},
			{"name": "amounts", "encoding": fields("x", "x", "y", "top"),
				"mark": object{"type": "text", "dy": -9, "fontSize": 12, "text": expr(about("datum.amount", 3))}},
		},
	}
	status := pick(each(len(w.accounts), func(i int) int { return w.accounts[i].status }), at(0))
	repaid := pick(each(len(w.accounts), func(i int) float64 { return chart.Rounded(w.accounts[i].repaid, 4) }), at(0))
	verdict := headlineMark(fmt.Sprintf("%s + ': it repays ' + %s + ' of the ' + %s + ' that it owes other banks.'",
		pick(each(len(statuses), func(i int) string { return statuses[i].title }), "status"), about("repaid", 4),
		about(literal(w.owed), 4)))
	verdict["x"], verdict["y"] = 8, 14
	return drawing{
		width: width, height: drawing{}.room(cs, axisHeight), datasets: map[string]string{data.name: data.csv()},
		params: []object{{"name": "status", "expr": status}, {"name": "repaid", "expr": repaid}},
		layers: []object{
			axes(chart.Scale{Extent: chart.Extent{Low: -0.6, High: right}}, y, xGuide, yGuide), w.zoneLayers(right), bars,
			{"name": "headline", "data": oneRow(), "mark": verdict},
		},
	}, nil
}

// zoneLayers shade the three cases, and light up the one in which the available amount lies.
func (w *waterfall) zoneLayers(right float64) object {
	zones := w.zones()
	rows := each(len(zones), func(i int) object {
		return object{"status": i, "left": -0.6, "right": right, "low": chart.Rounded(zones[i].Low, 6),
			"high": chart.Rounded(zones[i].High, 6), "middle": chart.Rounded((zones[i].Low+zones[i].High)/2, 6)}
	})
	colours := each(len(statuses), func(i int) string { return chart.CSS(statuses[i].colour) })
	titles := each(len(statuses), func(i int) []string { return strings.Fields(statuses[i].title) })
	return object{"data": object{"values": rows}, "layer": []object{
		{"encoding": fields("x", "left", "x2", "right", "y", "low", "y2", "high"), "mark": object{
			"type": "rect", "fill": expr(pick(colours, "datum.status")), "opacity": expr("datum.status == status ? 0.2 : 0.05"),
		}},
		{"transform": []object{{"filter": "datum.status < 2"}}, "encoding": fields("x", "left", "x2", "right", "y", "low"),
			"mark": object{"type": "rule", "color": grey, "strokeDash": dashes(true)}},
		{"transform": []object{{"filter": "datum.status == 0"}}, "encoding": fields("x", "right", "y", "low"), "mark": object{
			"type": "text", "align": "right", "dx": -6, "dy": -7, "color": "#555", "text": expr("'Owed: ' + " + about("datum.low", 4)),
		}},
		{"encoding": fields("x", "right", "y", "middle"), "mark": object{
			"type": "text", "align": "right", "dx": -6, "dy": -7, "fontSize": 12, "text": expr(pick(titles, "datum.status")),
			"color": expr("datum.status == status ? 'black' : '#888'"), "fontWeight": expr("datum.status == status ? 'bold' : 'normal'"),
		}},
	}}
}
