package explore

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

const (
	mostLoans    = 5000 // the largest are drawn; all are cleared
	mostNamed    = 30   // banks whose names are all written
	mostLabelled = 60   // loans whose repayments are written
	mostWorded   = 16   // loans that also say what is owed
	headline     = 30   // pixels above the drawing
)

// How a bank is drawn: untouched, standing after a loss, failed or shocked.
var fates = []key{
	{label: "Safe", shape: "circle", fill: "#cfe8f7", stroke: blue},
	{label: "Takes a loss", shape: "circle", fill: "#fbd98a", stroke: "#a87400"},
	{label: "Failed", shape: "circle", fill: vermilion, stroke: "#803800"},
	{label: "Shocked", shape: "square", fill: ink, stroke: ink},
}

// rounds is the most that any cascade has.
func (v *network) rounds() int {
	return len(slices.MaxFunc(v.cascades, func(a, b cascade) int { return len(a) - len(b) }))
}

// outcomes has a row for each touched bank, under a key made of its setting, round and number.
func (v *network) outcomes() *dataset {
	var keys, failed []int
	var values, paid, losses []float64
	rounds := v.rounds()
	for number, c := range v.cascades {
		for round, outcomes := range c {
			for _, o := range outcomes {
				keys, failed = append(keys, (number*rounds+round)*len(v.banks)+o.bank), append(failed, 0)
				if o.failed {
					failed[len(failed)-1] = 1
				}
				// Shortfalls are stored, as rounding could hide a small one in the share repaid.
				values, paid, losses = append(values, 1-o.value), append(paid, 1-o.paid), append(losses, o.loss)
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

// A plan is where the banks stand, in pixels from the top left.
type plan struct {
	x, y, radius []float64
	height       float64
	loans        []loan
}

type loan struct {
	borrower, lender int
	amount           float64
}

func (v *network) layOut() (p plan) {
	size, list := len(v.banks), v.net.LoanList()
	p.loans = each(len(list), func(i int) loan { return loan{v.index[list[i].Borrower], v.index[list[i].Lender], list[i].Amount} })
	points := layout.Place(size, each(len(list), func(i int) [2]int { return [2]int{p.loans[i].borrower, p.loans[i].lender} }))
	p.x, p.y = each(size, func(i int) float64 { return points[i].X }), each(size, func(i int) float64 { return points[i].Y })
	wide, tall, margin := max(slices.Max(p.x), 1e-9), max(slices.Max(p.y), 1e-9), 18.0
	if size <= mostNamed {
		margin = 34
	}
	across := min((width-3*margin)/wide, 220)
	down := min(across, (440-2*margin)/tall)
	across, p.height = min(across, 1.7*down), math.Round(headline+2*margin+down*tall)
	business := make([]float64, size)
	for _, l := range p.loans {
		business[l.borrower] += l.amount
		business[l.lender] += l.amount
	}
	usual, busiest := max(3, min(11, 52/math.Sqrt(float64(size)))), max(slices.Max(business), 1e-300)
	for i := range size {
		p.x[i], p.y[i] = math.Round(width/2+(p.x[i]-wide/2)*across), math.Round(p.height-margin-p.y[i]*down)
		p.radius = append(p.radius, usual*(0.7+0.7*math.Sqrt(business[i]/busiest)))
	}
	return p
}

func (p plan) bankData() *dataset {
	d := &dataset{name: "banks"}
	d.addInts("bank", upTo(len(p.x)))
	d.add("x", p.x, 4)
	d.add("y", p.y, 4)
	d.add("radius", p.radius, 2)
	// A name goes above (−1) or below (1), away from the bank's steepest loan.
	steepest := make([]float64, len(p.x))
	for _, l := range p.loans {
		down := math.Sin(math.Atan2(p.y[l.lender]-p.y[l.borrower], p.x[l.lender]-p.x[l.borrower]))
		for _, end := range [][2]int{{l.borrower, 1}, {l.lender, -1}} {
			if math.Abs(down) > math.Abs(steepest[end[0]])+1e-9 {
				steepest[end[0]] = down * float64(end[1])
			}
		}
	}
	d.add("side", each(len(p.x), func(i int) float64 { return math.Copysign(1, 0.3-steepest[i]) }), 1)
	return d
}

// loanData runs each loan from the rim of its borrower to that of its lender.
// Where two banks lend to each other, the loans run side by side.
func (p plan) loanData() *dataset {
	loans := slices.Clone(p.loans)
	slices.SortStableFunc(loans, func(a, b loan) int { return cmp.Compare(b.amount, a.amount) })
	loans = loans[:min(len(loans), mostLoans)]
	drawn := map[[2]int]bool{}
	for _, l := range loans {
		drawn[[2]int{l.borrower, l.lender}] = true
	}
	ends := each(len(loans), func(i int) [4]float64 {
		from, to, aside := loans[i].borrower, loans[i].lender, 0.0
		sin, cos := math.Sincos(math.Atan2(p.y[to]-p.y[from], p.x[to]-p.x[from]))
		if drawn[[2]int{to, from}] && len(loans) <= mostLabelled {
			aside = 3.5
		} else if drawn[[2]int{to, from}] {
			aside = 0.01
		}
		start, end := p.radius[from], -p.radius[to]-4
		return [4]float64{p.x[from] + start*cos - aside*sin, p.y[from] + start*sin + aside*cos, p.x[to] + end*cos - aside*sin, p.y[to] + end*sin + aside*cos}
	})
	d := &dataset{name: "loans"}
	d.addInts("bank", each(len(loans), func(i int) int { return loans[i].borrower }))
	d.addInts("lender", each(len(loans), func(i int) int { return loans[i].lender }))
	d.add("amount", each(len(loans), func(i int) float64 { return loans[i].amount }), 5)
	for j, field := range []string{"x", "y", "x2", "y2"} {
		d.add(field, each(len(loans), func(i int) float64 { return math.Round(10*ends[i][j]) / 10 }), 4)
	}
	return d
}

func (v *network) draw(cs controls) (drawing, error) {
	p, outcomes := v.plan, v.outcomes()
	banks, loans := p.bankData(), p.loanData()
	d := drawing{height: int(p.height), growsBy: v.controls, notes: v.notes, params: v.signals(cs), datasets: map[string]string{}}
	for _, data := range []*dataset{outcomes, banks, loans} {
		d.datasets[data.name] = data.csv()
	}
	switch d.remark = "Arrows run from borrower to lender, thicker where more goes unpaid."; {
	case len(p.loans) > mostLoans:
		d.remark += fmt.Sprintf(" Only the largest %s of %s loans are drawn.", words.Number(mostLoans), words.Number(len(p.loans)))
	case len(p.loans) <= mostLabelled:
		d.remark += " Numbers say what is paid."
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
	keys := slices.Clone(fates)
	if len(p.loans) > 0 {
		d.layers = append(d.layers, object{"data": loans.source(), "layer": loanLayers(p), "transform": lookUp(
			object{"calculate": "isValid(datum.passed) ? datum.passed : datum.cut || 0", "as": "unpaid"},
			object{"calculate": "datum.amount * interest", "as": "owed"},
		)})
		keys = append(keys, key{label: "Loan repaid", shape: stroke, fill: "transparent", stroke: "#bbb"},
			key{label: "Not repaid in full", shape: "M-1.7,0H.9M.2,-.45L1,0L.2,.45", fill: "transparent", stroke: vermilion})
	}
	d.layers = append(d.layers, object{"data": banks.source(), "layer": v.bankLayers(cs[0]), "transform": lookUp(
		object{"calculate": "datum.bank == shocked ? 3 : datum.failed ? 2 : datum.loss > 0 ? 1 : 0", "as": "fate"},
		object{"calculate": "indexof(offered, datum.bank)", "as": "level"},
	)}, legend(keys))
	return d, nil
}

// signals turn the controls' levels into the key of the first bank's outcome.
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

func loanLayers(p plan) []object {
	const paid, angle = "datum.owed * (1 - datum.unpaid)", "atan2(datum.y2 - datum.y, datum.x2 - datum.x)"
	largest := slices.MaxFunc(p.loans, func(a, b loan) int { return cmp.Compare(a.amount, b.amount) }).amount
	repaid := "datum.unpaid < 0.01 ? " + about(paid, 5) + " : " + about(paid, 3) // a small shortfall must show
	weight := fmt.Sprintf("sqrt(datum.unpaid * datum.amount / %.5g)", largest)
	tip := tooltip(line{"Borrower", "names[datum.bank]"}, line{"Lender", "names[datum.lender]"}, line{"Owed", about("datum.owed", 5)}, line{"Repaid", repaid})
	whole, tips, short := pixels("x", "x", "y", "y", "x2", "x2", "y2", "y2"), pixels("x", "x2", "y", "y2"), []object{{"filter": "datum.unpaid > 0"}}
	arrow := func(colour string, size, opacity any) object {
		return object{"type": "point", "shape": "triangle-right", "filled": true, "color": colour, "size": size, "opacity": opacity, "angle": expr(angle + " * 180 / PI"), "tooltip": tip}
	}
	// Among many loans, small shortfalls fade so that large ones stand out.
	faint, strong, thinnest := max(0.2, min(1, 250/float64(len(p.loans)))), expr("0.25 + 0.75 * min(1, 2 * "+weight+")"), "0.7"
	if len(p.loans) <= mostLabelled {
		strong, thinnest = expr("1"), "1.2"
	}
	layers := []object{
		{"name": "loans", "encoding": whole, "mark": object{"type": "rule", "color": "#ccc", "opacity": rounded(faint, 2), "tooltip": tip}},
		{"name": "short", "transform": short, "encoding": whole, "mark": object{"type": "rule", "color": vermilion, "opacity": strong, "strokeWidth": expr(thinnest + " + 2.3 * " + weight), "tooltip": tip}},
		{"name": "arrows", "transform": short, "encoding": tips, "mark": arrow(vermilion, expr("45 + 60 * "+weight), strong)},
	}
	if len(p.loans) > mostLabelled {
		return layers
	}
	beside := append(slices.Clone(short),
		object{"calculate": "0.45 * datum.x + 0.55 * datum.x2 - 7 * sin(" + angle + ")", "as": "textX"},
		object{"calculate": "0.45 * datum.y + 0.55 * datum.y2 + 9 * cos(" + angle + ")", "as": "textY"})
	if len(p.loans) <= mostWorded {
		repaid = "(" + repaid + ") + ' of ' + " + about("datum.owed", 4)
	}
	align := expr(fmt.Sprintf("abs(sin(%[1]s)) < 0.25 ? 'center' : sin(%[1]s) > 0 ? 'right' : 'left'", angle))
	return slices.Concat(
		[]object{{"transform": []object{{"filter": "datum.unpaid == 0"}}, "encoding": tips, "mark": arrow("#bbb", 45, 1)}}, layers,
		[]object{{"transform": beside, "layer": haloed("repaid", pixels("x", "textX", "y", "textY"), object{"text": expr(repaid), "align": align, "color": "#a34700", "fontSize": 11, "tooltip": tip})}})
}

func (v *network) bankLayers(menu *control) []object {
	byFate := func(value func(k key) string) object {
		return expr(pick(each(len(fates), func(i int) string { return value(fates[i]) }), "datum.fate"))
	}
	tip := tooltip(
		line{"Bank", "names[datum.bank]"}, line{"State", "datum.failed ? 'Failed' : 'Standing'"},
		line{"Loss on its loans", about("(datum.loss || 0)", 4)}, line{"Share of its debt unpaid", "format(datum.cut || 0, '.3~p')"})
	dots := object{
		"name": "banks", "encoding": pixels("x", "x", "y", "y"),
		"mark": object{
			"type": "point", "opacity": 1, "strokeWidth": 1.2, "size": expr("pow(2 * datum.radius, 2)"), "cursor": expr("datum.level >= 0 ? 'pointer' : 'default'"),
			"shape": byFate(func(k key) string { return k.shape }), "fill": byFate(func(k key) string { return k.fill }), "stroke": byFate(func(k key) string { return k.stroke }),
			"tooltip": tip,
		},
		"params": []object{{
			"name": "picked", "value": []object{{"level": menu.start}}, "bind": object{"level": menu.menu()},
			"select": object{"type": "point", "fields": []string{"level"}, "toggle": false, "clear": false, "on": "click[event.item && event.item.datum && event.item.datum.level >= 0]"},
		}},
	}
	layers := []object{dots}
	switch {
	case len(v.banks) > mostNamed:
	case slices.ContainsFunc(v.banks, func(name string) bool { return len(name) > 2 }):
		looks := object{"text": expr(pick(names.Short(v.banks), "datum.bank")), "dy": expr("datum.side * (datum.radius + 9)"), "fontSize": 11}
		layers = append(haloed("names", pixels("x", "x", "y", "y"), looks), dots)
	default: // the names fit inside
		layers = []object{dots, {"name": "names", "encoding": pixels("x", "x", "y", "y"), "mark": object{
			"type": "text", "text": expr("names[datum.bank]"), "dy": 1, "fontSize": 12, "fontWeight": "bold", "color": expr("datum.fate > 1 ? 'white' : 'black'"), "tooltip": tip,
		}}}
	}
	count := "(datum.failures == 1 ? '1 other bank has' : (datum.failures || 'No') + (datum.failures ? ' other banks have' : ' other bank has'))"
	text := count + " + ' failed' + (settled ? '' : ' so far') + '. Losses on loans: ' + " + about("datum.losses", 3) + " + '.'"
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
	return object{"type": "text", "x": 0, "y": 10, "align": "left", "fontSize": 14, "fontWeight": "bold", "color": "#333", "text": expr(text)}
}
