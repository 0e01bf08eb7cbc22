package explore

import (
	"cmp"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
)

// Sizes, in pixels.
const (
	width = 620 // of a chart's plotting area
	// wholeHeight is for an explorer and its controls. On a screen of 1366×768, JupyterLab shows 504 of a notebook.
	wholeHeight               = 490
	leastHeight, mostHeight   = 140, 340 // of a plotting area
	titleHeight, lineHeight   = 42, 17   // the title with the padding, and a line under it or in the legend
	axisHeight, controlHeight = 40, 25
	legendGap                 = 12
)

// narrow is an expression that is true on a phone. The book redraws an explorer at a smaller width there, if the field
// narrows of its usermeta allows that.
const narrow = "width < 500"

// textLimit is the longest that a line above the plotting area may be.
var textLimit = expr("width + (" + narrow + " ? 15 : 90)")

// A drawing is a view's part of a specification.
type drawing struct {
	width, height int
	narrows       bool // whether it can be drawn at any width
	keys          []key
	params        []object
	layers        []object
	datasets      map[string]string
	growsBy       controls  // those whose values multiply the data
	notes         note.List // of the frames drawn
	remark        string    // to write under the title
}

// room returns the height of the plotting area: what is left by the title, the legend, the controls and an axis of the
// given height.
func (d drawing) room(cs controls, axis int) int {
	taken := titleHeight + lineHeight*len(d.subtitle(cs)) + axis + controlHeight*len(cs)
	if len(d.keys) > 0 {
		taken += legendGap + (lineHeight+2)*((len(d.keys)-1)/legendColumns(d.keys)+1)
	}
	return max(leastHeight, min(mostHeight, wholeHeight-taken))
}

// specify makes the whole specification from the view's drawing.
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
	if len(d.keys) > 0 {
		d.layers = append(d.layers, legend(d.keys))
	}
	if lines := d.subtitle(e.controls); lines != nil { // Vega-Lite's own subtitle may not be an expression
		d.layers = append(d.layers, object{"name": "subtitle", "data": oneRow(), "mark": object{
			"type": "text", "text": expr("[" + strings.Join(lines, ", ") + "]"), "x": 0, "y": 2 - lineHeight*len(lines),
			"align": "left", "fontSize": 12.5, "lineHeight": lineHeight, "color": "#555", "limit": textLimit,
		}})
	}
	spec := object{
		"$schema": "https://vega.github.io/schema/vega-lite/v5.json", "description": e.description(),
		"title": object{"text": cmp.Or(e.title, e.view.summary())},
		"width": d.width, "height": d.height, "padding": 10, "config": config(),
		"datasets": d.datasets, "layer": d.layers,
	}
	// An empty array would reach the notebook as null.
	if params := append(e.controls.params(), d.params...); params != nil {
		spec["params"] = params
	}
	if len(e.controls) > 0 {
		spec["usermeta"] = object{"controls": e.controls.columns(), "narrows": d.narrows}
	}
	return spec, nil
}

// subtitle gives an expression for each line under the title.
func (d drawing) subtitle(cs controls) (lines []string) {
	if len(cs) > 0 {
		lines = append(lines, cs.liveSetting())
	}
	if d.remark != "" {
		lines = append(lines, literal(d.remark))
	}
	if d.notes.Has(note.Reconstructed) {
		lines = append(lines, literal("Uses loans reconstructed from totals."))
	}
	if d.notes.Has(note.FailedAtStart) {
		lines = append(lines, literal("Some banks fail without any shock. The notes of the explorer's table name them."))
	}
	return lines
}

// config sets the look of every explorer. It names every colour, because JupyterLab's dark theme would otherwise write
// white text on our white ground.
func config() object {
	return object{
		"font": "Helvetica, Arial, sans-serif", "background": "white", "view": object{"stroke": nil},
		"mark": object{"aria": false},
		"title": object{"color": ink, "anchor": "start", "frame": "group", "fontSize": expr(narrow + " ? 12 : 15"),
			"offset": 6, "limit": textLimit},
		"axis": object{
			"labelFontSize": 12, "titleFontSize": 13, "titleFontWeight": "normal", "titlePadding": 8,
			"labelColor": ink, "titleColor": ink, "domainColor": grey, "tickColor": grey, "gridColor": "#eee",
		},
		"legend": object{"orient": "bottom", "labelColor": ink, "labelFontSize": 12, "labelLimit": 300,
			"columnPadding": 18, "rowPadding": 5, "offset": legendGap},
	}
}
