package load

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A setting is one that has a single value. Exactly one of its fields points to it.
type setting struct {
	name string
	text *string
	on   *bool
}

func (in *Input) settings() []setting {
	return []setting{
		{"worksheet", &in.Worksheet, nil}, {"encoding", &in.Encoding, nil}, {"separator", &in.Separator, nil},
		{"decimal", &in.Decimal, nil},
		{"rows", &in.Rows, nil}, {"labels", &in.Labels, nil}, {"items", &in.Items, nil}, {"values", &in.Values, nil},
		{"negative", &in.Negative, nil}, {"self-loans", &in.SelfLoans, nil}, {"missing", &in.Missing, nil},
		{"rectangular", nil, &in.Rectangular}, {"reciprocal", nil, &in.Reciprocal},
		{"match-by-order", nil, &in.MatchByOrder},
	}
}

// With returns the input with some changes made.
func (in Input) With(changes ...note.Change) Input {
	for _, c := range changes {
		if c.Input != "" { // the only change that a remedy makes to another file is to pick the date of the loans
			in.loanDate = c.Value
			continue
		}
		switch c.Setting {
		case "where":
			in.Where = append(slices.Clip(in.Where), roles.Pair{Name: c.Name, Value: c.Value})
		case "column":
			in.Columns = lists.Without(in.Columns, func(p roles.Pair) bool { return p.Name == c.Name })
			in.Columns = append(in.Columns, roles.Pair{Name: c.Name, Value: c.Value})
		case "exclude":
			in.Exclude = append(slices.Clip(in.Exclude), c.Value)
		case "scale":
			in.Scale, _ = strconv.ParseFloat(c.Value, 64)
		}
		for _, s := range in.settings() {
			if s.name == c.Setting && s.on != nil {
				*s.on = true
			} else if s.name == c.Setting {
				*s.text = c.Value
			}
		}
	}
	return in
}

// changes lists all that the user has said of the input.
func (in Input) changes() (all []note.Change) {
	for _, s := range in.settings() {
		if s.on != nil && *s.on {
			all = append(all, note.Set(s.name, ""))
		} else if s.text != nil && *s.text != "" {
			all = append(all, note.Set(s.name, *s.text))
		}
	}
	for _, p := range in.Columns {
		all = append(all, note.Column(p.Name, p.Value))
	}
	for _, p := range in.Where {
		all = append(all, note.Where(p.Name, p.Value))
	}
	if in.Scale != 0 {
		all = append(all, note.Set("scale", fmt.Sprint(in.Scale)))
	}
	return append(all, note.Exclude(in.Exclude...)...)
}

// noteUnused points out the settings that have no effect on a table. They are no error, since earlier releases
// accepted them.
func (in Input) noteUnused(t *cells.Table, layout roles.Layout, ignored string) {
	for _, c := range in.changes() {
		among := func(list string) bool { return slices.Contains(strings.Fields(list), c.Setting) }
		switch {
		case among(ignored):
			t.Notef(note.Unused, "does not apply to this sort of table").Concerning(c)
		case among(ofMatrix) && layout != roles.Square:
			t.Notef(note.Unused, "does not apply, since this is a loan list and not a matrix").Concerning(c)
		case c.Setting == "separator" && !t.Delimited(), c.Setting == "encoding" && t.Encoding == "":
			t.Notef(note.Unused, "does not apply to this format, which is %s", t.Format).Concerning(c).Weigh(note.Minor)
		}
	}
}
