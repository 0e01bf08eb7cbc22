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
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

type chart struct {
	x, y       axis
	series     []Series
	frames     []*frame.Frame // as they were given, without repeats
	categories levels         // of a text x
	tips       []string
}

// Chart draws series on one pair of axes, which hold still while the controls
// move. Add a [Explorer.Slider] or a [Explorer.Menu] for each column that tells
// the frames' cases apart. A series whose frame lacks that column stays as it is.
//
// Its table is the series' frame. If they have several, it is all their rows,
// under a first column, series, that says whose each is.
func Chart(xLabel, yLabel string, series ...Series) *Explorer {
	c := &chart{x: axis{label: xLabel}, y: axis{label: yLabel}}
	e := &Explorer{view: c}
	var err error
	if c.series, err = split(series); err != nil || len(c.series) == 0 {
		return e.fail(cmp.Or(err, errors.New("the chart has no series")))
	}
	for _, s := range series {
		if !slices.Contains(c.frames, s.frame) {
			c.frames = append(c.frames, s.frame)
		}
		if isNumeric(s.frame, s.x) != isNumeric(series[0].frame, series[0].x) {
			return e.fail(fmt.Errorf("columns %s and %s cannot share an axis, as only one holds numbers", words.Quote(series[0].x), words.Quote(s.x)))
		}
	}
	if first := series[0]; !isNumeric(first.frame, first.x) {
		c.categories, err = levelsOf(first.x, each(len(series), func(i int) *frame.Frame {
			return series[i].frame.Select(series[i].x).Rename(first.x, series[i].x)
		})...)
	}
	return e.fail(err)
}

// adjust changes a chart, and refuses any other kind of explorer.
func (e *Explorer) adjust(method string, change func(c *chart) error) *Explorer {
	if e.ready() != nil {
		return e
	}
	c, ok := e.view.(*chart)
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
	return e.adjust(method, func(c *chart) error {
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

func (c *chart) framesWith(column string) (frames []*frame.Frame, err error) {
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
	return e.adjust("Tooltip", func(c *chart) error {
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
	return e.adjust("LogX", func(c *chart) error {
		if c.x.log = true; c.categories.keys != nil {
			return errors.New("an axis of text cannot be logarithmic")
		}
		return c.x.check()
	})
}

// LogY makes a chart's vertical axis logarithmic. Values that are not positive are left out.
func (e *Explorer) LogY() *Explorer {
	return e.adjust("LogY", func(c *chart) error {
		c.y.log = true
		return c.y.check()
	})
}

// XRange shows only this part of a chart's horizontal axis.
func (e *Explorer) XRange(from, to float64) *Explorer {
	return e.adjust("XRange", func(c *chart) error {
		c.x.limits = &extent{from, to}
		return c.x.check()
	})
}

// YRange shows only this part of a chart's vertical axis.
func (e *Explorer) YRange(from, to float64) *Explorer {
	return e.adjust("YRange", func(c *chart) error {
		c.y.limits = &extent{from, to}
		return c.y.check()
	})
}

func (c *chart) summary() string {
	labels := slices.DeleteFunc([]string{c.y.label, c.x.label}, func(s string) bool { return s == "" })
	return cmp.Or(strings.Join(labels, " against "), names.Column(c.series[0].y))
}

func (c *chart) table() *frame.Frame {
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
	for i, s := range c.series {
		if slices.ContainsFunc(c.series[:i], func(earlier Series) bool { return earlier.frame == s.frame }) {
			continue
		}
		for _, row := range s.frame.Maps() {
			rows = append(rows, append([]any{s.name()}, each(len(columns), func(j int) any { return row[columns[j]] })...))
		}
	}
	first := "series"
	for slices.Contains(columns, first) {
		first += "_"
	}
	return note.On(frame.FromRows(append([]string{first}, columns...), rows), notes...)
}

func (s Series) name() string { return cmp.Or(s.label, s.y) }
