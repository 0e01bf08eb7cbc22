package figure

import (
	"cmp"
	"errors"
	"image/color"
	"slices"
	"strings"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// Chart draws series on one pair of axes.
func Chart(xLabel, yLabel string, series ...Series) *Figure {
	return From(newPlot(xLabel, yLabel)).With(series...)
}

// With adds series to a chart, and fits the axes to all its data.
func (f *Figure) With(series ...Series) *Figure {
	if f.layers == nil {
		f.layers = []*layer{} // it is a chart from now on, even if an empty one
	}
	for _, s := range series {
		if s.err != nil {
			return f.fail(s.err)
		}
		if len(f.layers) > 0 && len(s.layer.y) > 0 && (s.categories == nil) != (f.categories == nil) {
			return f.fail(errors.New("the horizontal axis cannot hold both text and numbers"))
		}
		f.credit(s.frame)
		if s.categories != nil {
			s.layer.x = f.places(s.categories)
		}
		if s.by != "" {
			f.fail(f.addGroups(s))
			continue
		}
		s.layer.colour = f.nextColour(s)
		f.addLayer(&s.layer)
		f.addKey(s.label, &s.layer)
	}
	f.fit()
	return f
}

// places finds where values of text stand on the horizontal axis, and adds the new ones.
func (f *Figure) places(categories []string) []float64 {
	f.categories, _ = distinct(append(f.categories, categories...))
	x := make([]float64, len(categories))
	for i, category := range categories {
		x[i] = float64(slices.Index(f.categories, category))
	}
	return x
}

func (f *Figure) addLayer(l *layer) {
	f.layers = append(f.layers, l)
	f.Add(l)
	if f.categories == nil {
		return
	}
	sideBySide := slices.DeleteFunc(slices.Clone(f.layers), func(l *layer) bool { return l.style != bars })
	for i, l := range sideBySide {
		l.turn, l.turns = i, len(sideBySide)
	}
}

func (f *Figure) addKey(label string, l *layer) {
	if label != "" {
		f.legend = append(f.legend, key{label, l})
	}
}

// nextColour counts a group once, and does not count a band that waits for its line.
func (f *Figure) nextColour(s Series) color.NRGBA {
	used, groups := 0, map[string]bool{}
	for _, l := range f.layers {
		keyed := slices.ContainsFunc(f.legend, func(k key) bool { return k.Thumbnailer == l })
		if l.group == "" && (l.style != band || keyed) || l.group != "" && !groups[l.group] {
			used++
		}
		groups[l.group] = true
	}
	return colours[(cmp.Or(s.number, used+1)-1)%len(colours)]
}

// addGroups adds a layer for each value of the column that a series is split by.
func (f *Figure) addGroups(s Series) error {
	values, rows, err := groups(s.frame, s.by)
	if err != nil {
		return err
	}
	worded := strings.Contains(s.label, "%v")
	for i, value := range values {
		l := s.layer.part(rows[i])
		l.colour = f.nextColour(s)
		if s.number != 0 { // all look alike, so the legend cannot tell them apart
			f.addLayer(l)
			continue
		}
		l.group = s.by + "\x00" + value
		earlier := slices.IndexFunc(f.layers, func(other *layer) bool { return other.group == l.group })
		if earlier >= 0 {
			l.colour = f.layers[earlier].colour
		} else if len(values) > len(colours) {
			l.colour = viridis(0.9 * float64(i) / float64(len(values)-1))
		}
		f.addLayer(l)
		switch {
		case worded:
			f.addKey(strings.ReplaceAll(s.label, "%v", value), l)
		case earlier < 0 && s.label == "":
			f.addKey(setting(s.frame, s.by, value), l)
		case earlier < 0:
			f.addKey(setting(s.frame, s.by, value), &layer{style: swatch, colour: l.colour, group: l.group})
		}
	}
	if !worded && s.number != 0 {
		f.addKey(s.label, &layer{style: s.layer.style, colour: f.nextColour(s)})
	} else if !worded {
		f.addKey(s.label, &layer{style: s.layer.style, colour: slate})
	}
	return nil
}

// groups lists the values of a column, worded and in order of appearance, and the rows that hold each.
func groups(f *frame.Frame, column string) (values []string, rows [][]int, err error) {
	const longest = 50 // a title or a key has more room than a name beside a bar
	texts, err := readable(f, column)
	values, rows = distinct(texts)
	if slices.ContainsFunc(values, func(value string) bool { return utf8.RuneCountInString(value) > longest }) {
		return names.Short(values), rows, err
	}
	for i, value := range values {
		values[i] = names.Printable(value)
	}
	return values, rows, err
}

func distinct(texts []string) (values []string, rows [][]int) {
	index := map[string]int{}
	for row, text := range texts {
		if _, ok := index[text]; !ok {
			index[text], values, rows = len(values), append(values, text), append(rows, nil)
		}
		rows[index[text]] = append(rows[index[text]], row)
	}
	return values, rows
}

// setting names a group: by its value if that is text, and otherwise as in "Λ = 0.03".
func setting(f *frame.Frame, column, value string) string {
	if kind, _ := f.Kind(column); kind == frame.Text {
		return cmp.Or(value, "(missing)")
	}
	return names.Setting(column, cmp.Or(value, "(missing)"))
}

func (l *layer) part(rows []int) *layer {
	return &layer{style: l.style, x: pick(l.x, rows), y: pick(l.y, rows), low: pick(l.low, rows), high: pick(l.high, rows), texts: pick(l.texts, rows)}
}

func pick[T any](values []T, rows []int) (picked []T) {
	if len(values) == 0 {
		return nil
	}
	for _, row := range rows {
		picked = append(picked, values[row])
	}
	return picked
}
