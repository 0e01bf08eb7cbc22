package explore

import (
	"strings"

	"example.com/systemicrisk/riskkit/internal/draw/chart"
)

// axes returns a layer that draws nothing but the axes. Vega-Lite gives the other layers the same scales. A guide is
// its word for an axis's title, ticks and labels.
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

// settled rounds the ends of a scale that was fitted to the data. Their last digits may depend on the processor, and
// the specification should not.
func settled(s chart.Scale, a chart.Axis) chart.Scale {
	if digits := digitsFor([]float64{s.Low, s.High}); a.Limits == nil {
		s.Low, s.High = chart.Rounded(s.Low, digits), chart.Rounded(s.High, digits)
	}
	return s
}

var superscripts = strings.NewReplacer(strings.Fields("− ⁻ 0 ⁰ 1 ¹ 2 ² 3 ³ 4 ⁴ 5 ⁵ 6 ⁶ 7 ⁷ 8 ⁸ 9 ⁹")...)

// guide describes an axis with the ticks of package chart, in place of those that Vega-Lite would choose. If the labels
// are names that must be slanted, it also returns the further height that they need, in pixels.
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
