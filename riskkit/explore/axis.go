package explore

import (
	"strings"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// axes is a layer that draws nothing but the axes, whose scales the others share.
func axes(x, y chart.Scale, xGuide, yGuide object) object {
	channel := func(field string, s chart.Scale, guide object) object {
		scale := object{"domain": []float64{s.Low, s.High}, "nice": false}
		if s.Log {
			scale["type"] = "log"
		} else {
			scale["zero"] = false
		}
		return object{"field": field, "type": "quantitative", "scale": scale, "axis": guide}
	}
	yGuide["minExtent"] = 34
	return object{
		"data": oneRow(), "transform": []object{{"filter": "false"}}, "mark": "point",
		"encoding": object{"x": channel("x", x, xGuide), "y": channel("y", y, yGuide)},
	}
}

// settled rounds the ends of a scale that was fitted to the data, so that every processor writes the same ones.
func settled(s chart.Scale, a chart.Axis) chart.Scale {
	if digits := digitsFor([]float64{s.Low, s.High}); a.Limits == nil {
		s.Low, s.High = chart.Rounded(s.Low, digits), chart.Rounded(s.High, digits)
	}
	return s
}

var superscripts = strings.NewReplacer(strings.Fields("− ⁻ 0 ⁰ 1 ¹ 2 ² 3 ³ 4 ⁴ 5 ⁵ 6 ⁶ 7 ⁷ 8 ⁸ 9 ⁹")...)

// guide gives Vega-Lite the scale's labelled ticks, in place of its own. It also returns the pixels that the labels
// take beyond one line, if they are names that must be slanted.
func guide(title string, s chart.Scale) (g object, taller int) {
	var values []float64
	var labels []string
	longest := 0
	for _, tick := range s.Ticks() {
		if base, exponent, raised := strings.Cut(tick.Label, "^"); raised && s.Names == nil {
			tick.Label = base + superscripts.Replace(exponent)
		}
		if tick.Label != "" {
			values, labels = append(values, chart.Rounded(tick.Value, 15)), append(labels, tick.Label)
			longest = max(longest, textWidth(tick.Label))
		}
	}
	g = object{"title": title, "labelFlush": false, "labelOverlap": false, "grid": s.Names == nil}
	if values != nil {
		g["values"], g["tickCount"] = values, len(values)
		g["labelExpr"] = pick(labels, "indexof("+literal(values)+", datum.value)")
	}
	if s.Names != nil && longest*len(labels) > width {
		g["labelAngle"], taller = -30, longest/2 // the sine of 30° is a half
	}
	return g, taller
}
