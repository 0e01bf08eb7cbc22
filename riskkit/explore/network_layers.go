package explore

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
)

const (
	mostLoans    = 5000 // the largest are drawn; all are cleared
	fewLoans     = 60   // that can each be seen, with its arrow
	mostLabelled = 12   // loans that fall short and say what they repay; more labels would pile up
	headline     = 26   // pixels above the drawing
)

// How a bank is drawn: untouched, standing after a loss, failed or shocked.
var fates = []key{
	{label: "Safe", shape: "circle", fill: "#cfe8f7", stroke: blue},
	{label: "Takes a loss", shape: "circle", fill: "#fbd98a", stroke: "#a87400"},
	{label: "Failed", shape: "circle", fill: vermilion, stroke: "#803800"},
	{label: "Shocked", shape: "square", fill: ink, stroke: ink},
}

// causes are why a bank fails, where a model tells them apart. The dataset's field failed counts them from 1.
var causes = []string{"", "insolvent", "illiquid", "both"}

// rounds is the most that any cascade has.
func (v *network) rounds() int {
	return len(slices.MaxFunc(v.cascades, func(a, b cascade) int { return len(a) - len(b) }))
}

// outcomes makes the dataset with a row for each touched bank in each setting and round. A row's key is (setting ×
// rounds + round) × banks + bank. The field cut is the share of the bank's debt that is unpaid, and passed is the
// greatest share that a lender loses, if that differs.
func (v *network) outcomes() *dataset {
	var keys, failed []int
	var values, paid, losses []float64
	rounds := v.rounds()
	for number, c := range v.cascades {
		for round, outcomes := range c {
			for _, o := range outcomes {
				keys = append(keys, (number*rounds+round)*len(v.banks)+o.bank)
				failed = append(failed, bit(o.failed)+max(0, slices.Index(causes, o.cause)))
				// Shortfalls are stored, as rounding could hide a small one in the share repaid.
				values, paid, losses = append(values, 1-o.value), append(paid, 1-o.paid), append(losses, o.loss+o.sales)
				if !(math.Abs(o.paid-o.value) > 1e-9) {
					paid[len(paid)-1] = math.NaN()
				}
			}
		}
	}
	d := &dataset{name: "outcomes"}
	d.addInts("key", keys)
	d.addInts("failed", failed)
	d.add("cut", values, 4)
	d.add("passed", paid, 4)
	d.add("loss", losses, 4)
	return d
}

func (v *network) draw(cs controls) (drawing, error) {
	d := drawing{width: planWidth, growsBy: v.controls, notes: v.notes, params: v.signals(cs), keys: fates}
	d.remark = "An arrow runs from lender to borrower. Point at one to see what it repays. A larger dot lends and borrows more."
	if len(v.loans) > 0 {
		d.keys = append(slices.Clone(fates), key{label: "Loan repaid", shape: stroke, fill: "transparent", stroke: "#bbb"},
			key{label: "Not repaid in full", shape: "M-1.7,0H.9M.2,-.45L1,0L.2,.45", fill: "transparent", stroke: vermilion})
	}
	switch {
	case len(v.loans) > mostLoans:
		d.remark = fmt.Sprintf("An arrow runs from lender to borrower. Only the largest %s of %s loans are drawn.",
			words.Number(mostLoans), words.Number(len(v.loans)))
	case slices.Contains(v.layout.Minor, true):
		d.remark = "An arrow runs from lender to borrower. Small loans and shortfalls are faint. A larger dot lends and borrows more."
	}
	p, outcomes := v.plan(d.room(cs, 0)), v.outcomes()
	banks, loans := p.bankData(), p.loanData()
	exposure := v.storeExposures(loans, p.drawn())
	d.height, d.datasets = int(p.height), map[string]string{}
	for _, data := range []*dataset{outcomes, banks, loans} {
		d.datasets[data.name] = data.csv()
	}
	// Each bank, and each loan by its borrower, looks up its outcome at the current setting.
	lookUp := func(more ...object) []object {
		found := outcomes.fields[1:]
		texts := each(len(found), func(i int) string { return found[i] + "Text" }) // Vega-Lite does not parse what it looks up
		return slices.Concat([]object{
			{"calculate": "firstKey + datum.bank", "as": "wanted"},
			{"lookup": "wanted", "from": object{"data": outcomes.source(), "key": "key", "fields": found}, "as": texts},
		}, each(len(found), func(i int) object { return object{"calculate": "toNumber(datum." + texts[i] + ")", "as": found[i]} }), more)
	}
	if len(p.loans) > 0 {
		d.layers = append(d.layers, object{"data": loans.source(), "layer": loanLayers(p), "transform": lookUp(
			object{"calculate": "(isValid(datum.passed) ? datum.passed : datum.cut || 0) * " + exposure, "as": "unpaid"},
			object{"calculate": "datum.amount * interest", "as": "owed"},
		)})
	}
	d.layers = append(d.layers, object{"data": banks.source(), "layer": v.bankLayers(p, cs[0]), "transform": lookUp(
		object{"calculate": "datum.bank == shocked ? 3 : datum.failed ? 2 : datum.loss > 0 ? 1 : 0", "as": "fate"},
		object{"calculate": "indexof(offered, datum.bank)", "as": "level"},
	)})
	return d, nil
}

// storeExposures adds a field for each model under which the loans to one bank fare differently. It returns an
// expression for a loan's exposure under the chosen model.
func (v *network) storeExposures(loans *dataset, drawn []int) string {
	byModel := each(len(v.exposures), func(model int) string {
		if !slices.ContainsFunc(v.exposures[model], func(share float64) bool { return share != 1 }) {
			return "1"
		}
		field := fmt.Sprint("exposure", model)
		loans.add(field, chart.Pick(v.exposures[model], drawn), 4)
		return "datum." + field
	})
	if menu := slices.Index(v.controls.columns(), modelColumn); menu >= 0 {
		return "[" + strings.Join(byModel, ", ") + "][" + at(menu) + "]"
	}
	return byModel[0]
}

// signals declares the variables that the layers read. The chief one is firstKey, the key in [network.outcomes] of bank
// 0 at the current setting and round. Adding a bank's number to it gives that bank's key.
func (v *network) signals(cs controls) []object {
	number, interest := "0", literal(v.interest[0])
	for i, c := range v.controls {
		if number = fmt.Sprintf("(%s) * %d + %s", number, len(c.keys), at(i)); c.column == modelColumn {
			interest = pick(v.interest, at(i))
		}
	}
	last, round := "0", "0"
	if v.byRound {
		last, round = pick(each(len(v.cascades), func(i int) int { return len(v.cascades[i]) - 1 }), number), at(len(cs)-1)
	}
	return []object{
		{"name": at(0), "expr": "picked_level"},
		{"name": "names", "expr": literal(v.banks)},
		{"name": "offered", "expr": literal(each(len(cs[0].keys), func(i int) int { return v.index[cs[0].keys[i]] }))},
		{"name": "shocked", "expr": "offered[" + at(0) + "]"},
		{"name": "interest", "expr": interest},
		{"name": "settled", "expr": round + " >= " + last},
		{"name": "firstKey", "expr": fmt.Sprintf("((%s) * %d + min(%s, %s)) * %d", number, v.rounds(), round, last, len(v.banks))},
	}
}

// pixels is [fields] for positions that need no scale.
func pixels(pairs ...string) object {
	encoding := fields(pairs...)
	for name, channel := range encoding {
		if !strings.HasSuffix(name, "2") {
			channel.(object)["scale"], channel.(object)["axis"] = nil, nil
		}
	}
	return encoding
}

// loanLayers draws every loan in grey, and over it in red, with an arrowhead, any that is not repaid in full. When
// there are few loans, all have arrowheads, and the red ones say what they pay.
func loanLayers(p plan) []object {
	const paid, angle = "datum.owed * (1 - datum.unpaid)", "atan2(datum.y2 - datum.y, datum.x2 - datum.x)"
	largest := slices.MaxFunc(p.loans, func(a, b layout.Loan) int { return cmp.Compare(a.Amount, b.Amount) }).Amount
	repaid := "datum.unpaid < 0.01 ? " + about(paid, 5) + " : " + about(paid, 3) // a small shortfall must show
	weight := fmt.Sprintf("sqrt(datum.unpaid * datum.amount / %.5g)", largest)
	tip := tooltip(line{"Borrower", "names[datum.bank]"}, line{"Lender", "names[datum.lender]"},
		line{"Owed", about("datum.owed", 5)}, line{"Repaid", repaid})
	whole, tips := pixels("x", "x", "y", "y", "x2", "x2", "y2", "y2"), pixels("x", "x2", "y", "y2")
	short := []object{{"filter": "datum.unpaid > 0"}}
	arrow := func(colour string, size, opacity any) object {
		return object{"type": "point", "shape": "triangle-right", "filled": true, "color": colour, "size": size,
			"opacity": opacity, "angle": expr(angle + " * 180 / PI"), "tooltip": tip}
	}
	// Among many loans, small shortfalls fade so that large ones stand out.
	faint := max(0.2, min(1, 250/float64(len(p.loans))))
	strong, thinnest := expr("min(1, (datum.minor ? 0.08 : 0.3) + 1.5 * "+weight+")"), "0.7"
	if len(p.loans) <= fewLoans {
		strong, thinnest = expr("1"), "1.2"
	}
	layers := []object{
		{"name": "loans", "encoding": whole, "mark": object{"type": "rule", "color": "#ccc",
			"opacity": expr(fmt.Sprintf("datum.minor ? 0.12 : %.2f", faint)), "tooltip": tip}},
		{"name": "short", "transform": short, "encoding": whole,
			"mark": object{"type": "rule", "color": vermilion, "opacity": strong,
				"strokeWidth": expr(thinnest + " + 2.3 * " + weight), "tooltip": tip}},
		{"name": "arrows", "transform": short, "encoding": tips, "mark": arrow(vermilion, expr("45 + 60 * "+weight), strong)},
	}
	if len(p.loans) > fewLoans {
		return layers
	}
	beside := append(slices.Clone(short),
		object{"joinaggregate": []object{{"op": "count", "as": "shortfalls"}}},
		object{"filter": fmt.Sprint("datum.shortfalls <= ", mostLabelled)},
		object{"calculate": "0.45 * datum.x + 0.55 * datum.x2 - 7 * sin(" + angle + ")", "as": "textX"},
		object{"calculate": "0.45 * datum.y + 0.55 * datum.y2 + 9 * cos(" + angle + ")", "as": "textY"})
	repaid = "'paid ' + (" + repaid + ")"
	align := expr(fmt.Sprintf("abs(sin(%[1]s)) < 0.25 ? 'center' : sin(%[1]s) > 0 ? 'right' : 'left'", angle))
	return slices.Concat(
		[]object{{"transform": []object{{"filter": "datum.unpaid == 0"}}, "encoding": tips, "mark": arrow("#bbb", 45, 1)}}, layers,
		[]object{{"transform": beside, "layer": haloed("repaid", pixels("x", "textX", "y", "textY"),
			object{"text": expr(repaid), "align": align, "color": "#a34700", "fontSize": 11, "tooltip": tip})}})
}

// bankLayers draws the banks, on which a click moves the menu of shocks, with their names and the sentence that sums up
// the cascade.
func (v *network) bankLayers(p plan, menu *control) []object {
	byFate := func(value func(k key) string) object {
		return expr(pick(each(len(fates), func(i int) string { return value(fates[i]) }), "datum.fate"))
	}
	states, lostOn := []string{"Standing", "Failed", "Failed: insolvent", "Failed: illiquid", "Failed: insolvent and illiquid"}, "loans"
	if v.funded {
		lostOn = "loans and sales"
	}
	tip := tooltip(
		line{"Bank", "names[datum.bank]"}, line{"State", pick(states, "datum.failed || 0")},
		line{"Loss on its " + lostOn, about("(datum.loss || 0)", 4)}, line{"Share of its debt unpaid", "format(datum.cut || 0, '.3~p')"})
	dots := object{
		"name": "banks", "encoding": pixels("x", "x", "y", "y"),
		"mark": object{
			"type": "point", "opacity": 1, "strokeWidth": 1.2, "size": expr("pow(2 * datum.radius, 2)"),
			"cursor": expr("datum.level >= 0 ? 'pointer' : 'default'"),
			"shape":  byFate(func(k key) string { return k.shape }), "fill": byFate(func(k key) string { return k.fill }),
			"stroke":  byFate(func(k key) string { return k.stroke }),
			"tooltip": tip,
		},
		"params": []object{{
			"name": "picked", "value": []object{{"level": menu.start}}, "bind": object{"level": menu.menu()},
			"select": object{"type": "point", "fields": []string{"level"}, "toggle": false, "clear": false,
				"on": "click[event.item && event.item.datum && event.item.datum.level >= 0]"},
		}},
	}
	layers := []object{dots}
	if slices.ContainsFunc(v.banks, func(name string) bool { return len(name) > 2 }) {
		// A name for which there is no room appears only while its bank is the shocked one.
		text := expr("datum.named || datum.fate == 3 ? " + pick(p.names, "datum.bank") + " : ''")
		looks := object{"text": text, "dx": expr("datum.dx"), "dy": expr("datum.dy"), "fontSize": nameSize, "tooltip": tip}
		layers = append(haloed("names", pixels("x", "x", "y", "y"), looks), dots)
	} else if len(v.banks) <= mostNumbered { // the names fit inside
		layers = []object{dots, {"name": "names", "encoding": pixels("x", "x", "y", "y"), "mark": object{
			"type": "text", "text": expr("names[datum.bank]"), "dy": 1, "fontSize": 12, "fontWeight": "bold",
			"color": expr("datum.fate > 1 ? 'white' : 'black'"), "tooltip": tip,
		}}}
	}
	count := "(datum.failures == 1 ? '1 other bank has' : (datum.failures || 'No') + (datum.failures ? ' other banks have' : ' other bank has'))"
	text := count + " + ' failed' + (settled ? '' : ' so far') + '. Losses on " + lostOn + ": ' + " + about("datum.losses", 3) + " + '.'"
	if v.byRound {
		text += " + (settled ? ' The cascade has settled.' : '')"
	}
	return append(layers, object{
		"name": "headline", "mark": headlineMark(text),
		"transform": []object{
			{"calculate": "datum.fate == 2 ? 1 : 0", "as": "counted"},
			{"aggregate": []object{{"op": "sum", "field": "counted", "as": "failures"}, {"op": "sum", "field": "loss", "as": "lost"}}},
			{"calculate": "datum.lost || 0", "as": "losses"},
		},
	})
}

// headlineMark writes the result in words, at the top left of the plotting area.
func headlineMark(text string) object {
	return object{"type": "text", "x": 0, "y": 10, "align": "left", "fontSize": 14, "fontWeight": "bold", "color": "#333",
		"text": expr(text)}
}
