// Package explore makes figures that a reader can play with: a [Chart] of any
// dataframe, a [Network] in which to shock a bank, and a [BalanceSheet].
//
// An explorer is a Vega-Lite specification that holds the results for every
// setting of its controls, so it needs no running kernel. show.Plot puts it in a
// notebook, with a still picture for viewers that cannot draw it. If it could not
// be made, it holds the error, which showing or saving it reports.
package explore

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"example.com/systemicrisk/riskkit/figure"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/model"
)

// An Explorer is a figure with controls. Its methods change it and return it, so that they chain.
type Explorer struct {
	view     view
	title    string
	controls controls
	err      error
}

// A view is what one kind of explorer draws.
type view interface {
	// draw returns the layers for every setting of the controls, and the data that they read.
	draw(controls) (drawing, error)
	// still draws the setting at which the controls start.
	still(controls) *figure.Figure
	table() *frame.Frame
	summary() string
}

func (e *Explorer) fail(err error) *Explorer {
	e.err = cmp.Or(e.err, err)
	return e
}

// ready reports what is known to be wrong without drawing.
func (e *Explorer) ready() error {
	if e == nil || e.view == nil && e.err == nil {
		return errors.New("the explorer is empty")
	}
	return e.err
}

// Err returns the first error met in making the explorer.
func (e *Explorer) Err() error {
	_, err := e.specify()
	return err
}

// Titled sets the title. The values of the controls are written under it.
func (e *Explorer) Titled(title string) *Explorer {
	e.title = title
	return e
}

// Start sets where a column's control starts, which is also what the still
// picture shows. The value must be one of those that the control offers.
func (e *Explorer) Start(column string, value any) *Explorer {
	if e.ready() != nil {
		return e
	}
	c := e.controls.named(column)
	if c == nil {
		return e.fail(fmt.Errorf("cannot start %s, which has no slider or menu so far%s", words.Quote(column),
			words.Suggest(column, e.controls.columns())))
	}
	return e.fail(c.startAt(value))
}

// StartAt is [Explorer.Start] for whichever of external_rate, interbank_rate,
// liquidity and leverage have a control.
func (e *Explorer) StartAt(p model.Params) *Explorer {
	values := []float64{p.ExternalRate, p.InterbankRate, p.Liquidity, p.Leverage}
	for i, column := range []string{"external_rate", "interbank_rate", "liquidity", "leverage"} {
		if e.controls.named(column) != nil {
			e.Start(column, values[i])
		}
	}
	return e
}

// Table returns the results behind the explorer, for every setting and at full
// precision. [Chart], [Network] and [BalanceSheet] each give the columns.
func (e *Explorer) Table() *frame.Frame {
	if err := e.ready(); err != nil {
		return frame.Failed(err)
	}
	return e.view.table()
}

// String describes the explorer in a line.
func (e *Explorer) String() string {
	if err := e.ready(); err != nil {
		return "error: " + err.Error()
	}
	return "Explorer: " + e.description()
}

func (e *Explorer) description() string {
	text := cmp.Or(e.title, e.view.summary())
	if len(e.controls) > 0 {
		text += ", at " + e.controls.setting()
	}
	return text
}

func (e *Explorer) still() (*figure.Figure, error) {
	if err := e.Err(); err != nil {
		return nil, err
	}
	f := e.view.still(e.controls)
	if e.title == "" {
		return f.Titled(e.controls.setting()), nil
	}
	return f.Titled(e.title).Subtitled(e.controls.setting()), nil
}

// PNG draws the still picture, with the controls where they start.
func (e *Explorer) PNG() ([]byte, error) {
	f, err := e.still()
	if err != nil {
		return nil, err
	}
	return f.PNG()
}

// VegaLite returns the specification, as JSON for Vega-Lite 5.
func (e *Explorer) VegaLite() ([]byte, error) {
	spec, err := e.specify()
	if err != nil {
		return nil, err
	}
	return json.Marshal(spec)
}

// Save writes a file, whole or not at all, creating missing folders. A name that
// ends in .vl.json gives the specification, .html a web page, and .png, .svg or
// .pdf the still picture.
func (e *Explorer) Save(path string) error {
	var render func() ([]byte, error)
	switch strings.ToLower(filepath.Ext(path)) {
	case ".json":
		render = e.VegaLite
	case ".html":
		render = e.page
	case ".png", ".svg", ".pdf":
		f, err := e.still()
		if err != nil {
			return err
		}
		return f.Save(path)
	default:
		return fmt.Errorf("cannot write %s: an explorer is saved as .vl.json, .html, .png, .svg or .pdf", path)
	}
	content, err := render()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := w.Write(append(content, '\n'))
		return err
	})
}
