package explore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// A chartView is the view of [Chart].
type chartView struct {
	chart.Chart
	series []Series
	frames []*frame.Frame // as they were given, without repeats
	tips   []string
}

// Chart draws series on one pair of axes, which hold still while the controls
// move. Add a [Explorer.Slider] or a [Explorer.Menu] for each column that tells
// the frames' cases apart. A series whose frame lacks that column stays as it is.
//
// Its table is the series' frame. If they have several, it is all their rows,
// under a first column, series, that says whose each is.
func Chart(xLabel, yLabel string, series ...Series) *Explorer {
	c := &chartView{series: slices.Clone(series)}
	c.X.Label, c.Y.Label = xLabel, yLabel
	e := &Explorer{view: c}
	for _, s := range series {
		before := len(c.Traces)
		e.fail(c.Add(chart.Series(s)))
		if groups := c.Traces[before:]; len(groups) > len(chart.Palette) && groups[0].Group.Column != "" {
			e.fail(fmt.Errorf("column %s has %s, too many for %d colours: give it a slider or a menu",
				words.Quote(groups[0].Group.Column), words.Count(len(groups), "value"), len(chart.Palette)))
		}
	}
	for _, t := range c.Traces {
		if !slices.Contains(c.frames, t.Frame) {
			c.frames = append(c.frames, t.Frame)
		}
	}
	if len(c.Traces) == 0 {
		e.fail(errors.New("the chart has no series"))
	}
	return e
}

// adjust changes a chart, and refuses any other kind of explorer.
func (e *Explorer) adjust(method string, change func(c *chartView) error) *Explorer {
	if e.ready() != nil {
		return e
	}
	c, ok := e.view.(*chartView)
	if !ok {
		return e.fail(fmt.Errorf("%s is only for an explorer made by Chart", method))
	}
	return e.fail(change(c))
}

// Slider gives a chart a slider over the values of a column. Values that are not
// evenly spaced numbers get a menu. On the x column, a slider is a cursor that
// reads off each series. An empty label stands for the column's usual one.
func (e *Explorer) Slider(column, label string) *Explorer {
	return e.control("Slider", &control{column: column, label: label, slider: true})
}

// Menu gives a chart a menu of the values of a column.
func (e *Explorer) Menu(column, label string) *Explorer {
	return e.control("Menu", &control{column: column, label: label})
}

func (e *Explorer) control(method string, added *control) *Explorer {
	return e.adjust(method, func(c *chartView) error {
		if e.controls.named(added.column) != nil {
			return fmt.Errorf("column %s already has a control", words.Quote(added.column))
		}
		frames, err := c.framesWith(added.column)
		if err != nil {
			return err
		}
		added.label = cmp.Or(added.label, names.Column(added.column))
		if added.levels, err = levelsOf(added.column, frames...); err == nil {
			e.controls = append(e.controls, added)
		}
		return err
	})
}

func (c *chartView) framesWith(column string) (frames []*frame.Frame, err error) {
	var all []string
	for _, f := range c.frames {
		if all = append(all, f.Names()...); has(f, column) {
			frames = append(frames, f)
		}
	}
	if frames == nil {
		err = fmt.Errorf("no series has a column %s%s", words.Quote(column), words.Suggest(column, all))
	}
	return frames, err
}

// Tooltip adds columns to a chart's tooltips, which already give x, y and any interval.
func (e *Explorer) Tooltip(columns ...string) *Explorer {
	return e.adjust("Tooltip", func(c *chartView) error {
		for _, column := range columns {
			if _, err := c.framesWith(column); err != nil {
				return err
			}
		}
		c.tips = append(c.tips, columns...)
		return nil
	})
}

// LogX makes a chart's horizontal axis logarithmic. Values that are not positive are left out.
func (e *Explorer) LogX() *Explorer {
	return e.adjust("LogX", func(c *chartView) error {
		c.X.Log = true
		return c.X.Check()
	})
}

// LogY makes a chart's vertical axis logarithmic. Values that are not positive are left out.
func (e *Explorer) LogY() *Explorer {
	return e.adjust("LogY", func(c *chartView) error {
		c.Y.Log = true
		return c.Y.Check()
	})
}

// XRange shows only this part of a chart's horizontal axis.
func (e *Explorer) XRange(from, to float64) *Explorer {
	return e.adjust("XRange", func(c *chartView) error {
		c.X.Limits = &chart.Extent{Low: from, High: to}
		return c.X.Check()
	})
}

// YRange shows only this part of a chart's vertical axis.
func (e *Explorer) YRange(from, to float64) *Explorer {
	return e.adjust("YRange", func(c *chartView) error {
		c.Y.Limits = &chart.Extent{Low: from, High: to}
		return c.Y.Check()
	})
}

func (c *chartView) summary() string {
	labels := slices.DeleteFunc([]string{c.Y.Label, c.X.Label}, func(s string) bool { return s == "" })
	return cmp.Or(strings.Join(labels, " against "), names.Column(c.Traces[0].YColumn))
}

func (c *chartView) table() *frame.Frame {
	if len(c.frames) == 1 {
		return c.frames[0]
	}
	var columns []string
	var notes note.List
	for _, f := range c.frames {
		notes = append(notes, note.Of(f)...)
		for _, name := range f.Names() {
			if !slices.Contains(columns, name) {
				columns = append(columns, name)
			}
		}
	}
	var rows [][]any
	for _, f := range c.frames {
		name := c.Traces[slices.IndexFunc(c.Traces, func(t *chart.Trace) bool { return t.Frame == f })].Series
		for _, row := range f.Maps() {
			rows = append(rows, append([]any{name}, each(len(columns), func(j int) any { return row[columns[j]] })...))
		}
	}
	first := "series"
	for slices.Contains(columns, first) {
		first += "_"
	}
	return note.On(frame.FromRows(append([]string{first}, columns...), rows), notes...)
}
